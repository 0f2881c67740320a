"""Takes pacxd's advice for a real HAProxy, and sees whether it holds on new traffic."""

import random
from pathlib import Path
from typing import Any

from harness import pacxd_json
from live import Daemon
from proxy import haproxy
from tools import fresh, show

RATE, MEAN_HOLD_S, LENGTH_S, TOO_FEW = 100, 0.08, 90, 9


def trial(work: Path, slots: int, seed: int) -> Any:
    chance, load, at = random.Random(seed), [], 0.0
    while (at := at + chance.expovariate(RATE)) < LENGTH_S:
        load.append((at, round(chance.expovariate(1 / MEAN_HOLD_S), 4)))
    daemon = Daemon(work)
    fresh(daemon.db)
    daemon.use_source(udp=daemon.port, format="haproxy")
    daemon.start(ingest=None, model={"target": 0.95})
    with haproxy(work, slots, daemon.port) as play:
        assert play(load) == len(load)
        daemon.await_count("sessions", len(load))
    daemon.stop()
    return pacxd_json("report", "-c", daemon.config, "--what-if", f"pool={slots}")[
        "switches"][0]["classes"][0]


def closed_loop(work: Path) -> None:
    before = trial(work, TOO_FEW, seed=1)
    show(f"share that queued with {TOO_FEW} slots", f"{1 - before['observed_no_wait']:.1%}")
    show("slots advised for 95%, by each basis", " ".join(map(str, before["ports"].values())))
    advised = before["recommended"]
    replay = pacxd_json("report", "-c", work / "site.yaml", "--basis", "replay", "--what-if",
                        f"pool={advised}")["switches"][0]["classes"][0]["what_if"]["p_no_wait"]
    show(f"share predicted to queue with {advised}: forecast, replay",
         f"{1 - before['p_no_wait']:.1%}, {1 - replay:.1%}")
    after = trial(work, advised, seed=2)["observed_no_wait"]
    show(f"share that queued with {advised}, on a new seed", f"{1 - after:.1%}", "5% or less",
         after >= 0.95)
