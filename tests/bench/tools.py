"""What the benchmarks share: timing, inputs and the lines of results."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from harness import PACXD

ROUNDS = int(os.environ.get("ROUNDS", 5))
MILLION = 1_000_000


def timed(*command: object) -> float:
    began = time.perf_counter()
    subprocess.run([str(word) for word in command], check=True, capture_output=True)
    return time.perf_counter() - began


def medians(*contestants: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """They take turns, so that a slow spell of the machine falls on all."""
    results = [[contestant() for contestant in contestants] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results)]


def show(what: str, figure: str, target: str = "", met: bool = True) -> None:
    verdict = f"{'met' if met else 'MISSED'}: {target}" if target else ""
    print(f"{what:<52} {figure:>30}  {verdict}", flush=True)


def fresh(db: Path) -> Path:
    for path in db.parent.glob(db.name + "*"):
        path.unlink()
    return db


def simulate(log: Path, *options: object) -> Path:
    if not log.exists():
        with open(log, "wb") as out:
            subprocess.run([PACXD, "simulate", *map(str, options)], stdout=out, check=True)
    return log


def pacx_log(work: Path, lines: int) -> Path:
    """Of the built-in switch, which writes a million lines in nine months."""
    return simulate(work / f"pacx-{lines}.log", "--lines", lines, "--start", "2015-01-05")


def import_s(db: Path, log: Path, *options: object) -> float:
    return timed(PACXD, "import", "--db", fresh(db), *options, log)


def peak_mb(work: Path, *command: object) -> float:
    timed("/usr/bin/time", "-o", work / "peak", "-f", "%M", *command)
    return int((work / "peak").read_text()) * 1024 / 1e6


def import_peak_mb(db: Path, log: Path, *options: object) -> float:
    return peak_mb(db.parent, PACXD, "import", "--db", fresh(db), *options, log)
