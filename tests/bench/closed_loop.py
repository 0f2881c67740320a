"""Takes pacxd's advice for a real HAProxy, and sees whether it holds on new traffic."""

import random
from pathlib import Path
from typing import Any, Sequence

from harness import pacxd_json
from live import Daemon
from proxy import haproxy
from tools import fresh, show

RATE, MEAN_HOLD_S, LENGTH_S, TOO_FEW = 100, 0.08, 90, 9
STICKY_SERVERS, TOO_FEW_EACH = ("a", "b", "c", "d"), 3


def trial(work: Path, slots: int, seed: int, sticky: Sequence[str] = ()) -> Any:
    chance, load, at = random.Random(seed), [], 0.0
    while (at := at + chance.expovariate(RATE)) < LENGTH_S:
        load.append((at, round(chance.expovariate(1 / MEAN_HOLD_S), 4),
                     chance.choice(sticky) if sticky else None))
    daemon = Daemon(work)
    fresh(daemon.db)
    daemon.use_source(udp=daemon.port, format="haproxy")
    daemon.start(ingest=None, model={"target": 0.95})
    with haproxy(work, slots, daemon.port, sticky=sticky) as play:
        assert play(load) == len(load)
        daemon.await_count("sessions", len(load))
    daemon.stop()
    return {basis: pacxd_json("report", "-c", daemon.config, "--basis", basis)["switches"][0][
        "classes"][0] for basis in ("forecast", "replay")}


def closed_loop(work: Path) -> None:
    advice = trial(work, TOO_FEW, seed=1)
    show(f"share that queued with {TOO_FEW} slots",
         f"{1 - advice['replay']['observed_no_wait']:.1%}")
    for seed, (basis, advised) in enumerate(advice.items(), 2):
        seen = trial(work, advised["recommended"], seed)[basis]["observed_no_wait"]
        show(f"with {basis}'s {advised['recommended']}, on a new seed: predicted, seen",
             f"{1 - advised['p_no_wait']:.1%}, {1 - seen:.1%}", "5% or less", seen >= 0.95)
    advised = trial(work, TOO_FEW_EACH, 4, STICKY_SERVERS)["forecast"]
    seen = trial(work, advised["maxconn"], 5, STICKY_SERVERS)["forecast"]["observed_no_wait"]
    show(f"sticky, with maxconn {advised['maxconn']}: share promised, served",
         f"{advised['chance']:.1%}, {seen:.1%}", "within 3 points",
         abs(advised["chance"] - seen) <= 0.03)
