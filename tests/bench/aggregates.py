"""A year of one-minute counts for 50 classes: the import, the report, and the memory of each."""

import math
import random
import time
from pathlib import Path

from harness import PACXD
from tools import fresh, peak_mb, show

CLASSES, MINUTES, WEEK = 50, 365 * 1440, 7 * 1440
FIRST_S = 1_704_067_200  # Monday 1 January 2024
MEAN_HOLD_MINUTES = 30


def weeks_of_use(load: float, draw: random.Random) -> list[str]:
    """Five weeks of an office whose busy hours carry this load, counted each minute."""
    changes = [0] * (5 * WEEK)
    for minute in range(len(changes)):
        working = minute % WEEK < 5 * 1440 and 8 * 60 <= minute % 1440 < 18 * 60
        rate = load / MEAN_HOLD_MINUTES * (1 if working else 0.1)
        at = draw.expovariate(rate)
        while at < 1:
            changes[minute] += 1
            end = minute + math.floor(at + draw.expovariate(1 / MEAN_HOLD_MINUTES))
            if end < len(changes):
                changes[end] -= 1
            at += draw.expovariate(rate)
    level, levels = 0, []
    for change in changes:
        level += change
        levels.append(str(level))
    return levels


def write_year(path: Path) -> Path:
    """The classes have loads of 2 to 100 ports."""
    draw = random.Random(1)
    rows = [",".join(row) for row in zip(*(weeks_of_use(2 * n + 2, draw) for n in range(CLASSES)))]
    with path.open("w") as out:
        out.write("Time," + ",".join(f"pool{n}" for n in range(CLASSES)) + "\n")
        for minute in range(MINUTES):
            stamp = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(FIRST_S + 60 * minute))
            out.write(f"{stamp},{rows[minute % len(rows)]}\n")
    return path


def counts(work: Path) -> None:
    table, db = write_year(work / "counts.csv"), fresh(work / "counts.db")
    for command, most_s in ("import", 60), ("report", 10):
        logs = [table] if command == "import" else []
        began = time.perf_counter()
        memory_mb = peak_mb(work, PACXD, command, "--db", db, "--timezone", "UTC", *logs)
        taken_s = time.perf_counter() - began
        show(f"{command} of a year of minutes for {CLASSES} classes",
             f"{taken_s:.1f} s, {memory_mb:.0f} MB", f"under {most_s} s and 100 MB",
             taken_s < most_s and memory_mb < 100)
    show("its database", f"{db.stat().st_size / 1e6:.0f} MB")
