"""The capping test: does pacxd find the true need from the log of a pool that is too small?

Take requests that never lacked a seat, and the N seats that serve 99% of them at once. Offer them
to fewer, write the log that a licence server would, and ask pacxd for its `replay` count.
`capping.py [LOGS]` prints the ratios to N, with the real licence logs of that folder if given.
"""

import heapq
import json
import random
import sqlite3
import statistics
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import datetime, timezone
from pathlib import Path
from typing import Callable, Iterator, NamedTuple, Optional

from harness import PACXD

TARGET = 0.99
CAPS = 0.5, 0.7, 0.9
BUSY_CLASS = 200  # completed sessions
DAY = 86400
START = 1772409600  # a Monday
LICENCE_LOGS = "flexlm-ansys.log", "flexlm-autodesk.log"


class Request(NamedTuple):
    at: int
    hold: int
    units: int
    user: str


class User(NamedTuple):
    """What one does who finds no seat. Times are seconds."""
    name: str
    logged: bool = True
    persistence: float = 0  # the mean time for which they go on trying
    pause: Callable[[random.Random], float] = lambda draw: 0


USERS = [User("leaves"),
         User("polls", persistence=3600, pause=lambda draw: 90),
         User("retries", persistence=1800, pause=lambda draw: 60 + draw.expovariate(1 / 240)),
         User("unlogged", logged=False)]


def served_at_once(requests: list[Request], seats: int) -> float:
    """First come, first served."""
    ends: list[tuple[int, int]] = []
    idle, front, count = seats, 0, 0
    for at, hold, units, _ in (each for each in requests if each.units <= seats):
        front = max(front, at)
        while ends and (ends[0][0] <= front or idle < units):
            end, freed = heapq.heappop(ends)
            front, idle = max(front, end), idle + freed
        heapq.heappush(ends, (front + hold, units))
        idle -= units
        count += front == at
    return count / len(requests)


def true_need(requests: list[Request]) -> int:
    low, high = 1, sum(each.units for each in requests)
    while low < high:
        middle = (low + high) // 2
        enough = served_at_once(requests, middle) >= TARGET
        low, high = (low, middle) if enough else (middle + 1, high)
    return low


def licence_log(requests: list[Request], seats: int, user: User, seed: int) -> Iterator[str]:
    draw = random.Random(seed)
    plan = [(each.at, 1, place, each.at + user.persistence * draw.expovariate(1))
            for place, each in enumerate(requests)]
    idle, day = seats, None
    while plan:
        at, asks, place, deadline = heapq.heappop(plan)
        _, hold, units, name = requests[place]
        moment = datetime.fromtimestamp(at, timezone.utc)
        what = f'"f" {name}' + (f"  ({units} licenses)" if units > 1 else "")
        if moment.date() != day:
            day = moment.date()
            yield f"{moment:%H:%M:%S} (lmgrd) TIMESTAMP {moment:%m/%d/%Y}\n"
        if not asks:
            idle += units
            yield f"{moment:%H:%M:%S} (v) IN: {what}\n"
        elif units <= idle:
            idle -= units
            heapq.heappush(plan, (at + hold, 0, place, 0))
            yield f"{moment:%H:%M:%S} (v) OUT: {what}\n"
        else:
            if user.logged:
                yield f"{moment:%H:%M:%S} (v) DENIED: {what}  (All are in use. (-4,342))\n"
            if at < (again := at + round(user.pause(draw))) <= deadline:
                heapq.heappush(plan, (again, 1, place, deadline))


def pacxd(*arguments: object) -> bytes:
    return subprocess.run([PACXD, *map(str, arguments)], check=True, capture_output=True).stdout


def answer(requests: list[Request], seats: int, user: User, seed: int = 1) -> int:
    with tempfile.TemporaryDirectory() as name:
        log, config = Path(name) / "lmgrd.log", Path(name) / "site.yaml"
        log.write_text("".join(licence_log(requests, seats, user, seed)))
        config.write_text(json.dumps({"database": "site.db", "timezone": "UTC", "switches": {
            "flexlm": {"classes": {"f": {"ports": seats}}}}}))
        pacxd("import", "-c", config, "--format", "flexlm", log)
        report = json.loads(pacxd("report", "-c", config, "--window", "all", "--json"))
    return int(report["switches"][0]["classes"][0]["ports"]["replay"])


def real_classes(logs: Path) -> Iterator[tuple[str, list[Request]]]:
    for name in LICENCE_LOGS:
        with tempfile.TemporaryDirectory() as folder:
            pacxd("import", "--db", f"{folder}/site.db", "--timezone", "UTC", logs / name)
            with closing(sqlite3.connect(f"{folder}/site.db")) as db:
                rows = db.execute(
                    "SELECT class, requested_ms / 1000, CAST(hold_s AS INTEGER), units, terminal "
                    "FROM sessions WHERE outcome = 'completed' ORDER BY 2, 3").fetchall()
        for label in sorted({row[0] for row in rows}):
            requests = [Request(*row[1:]) for row in rows if row[0] == label]
            if len(requests) >= BUSY_CLASS:
                yield label, requests


def simulated(per_hour: float, hold: float, users: int, office: bool, batch: float,
              seed: int) -> list[Request]:
    """Four weeks. A batch is one user's jobs, a few seconds apart; `batch` is their mean number."""
    draw = random.Random(seed)
    requests, at = [], 0.0
    while (at := at + draw.expovariate(per_hour / batch / 3600)) < 28 * DAY:
        working = at // DAY % 7 < 5 and 8 <= at % DAY / 3600 < 17
        if office and not working and draw.random() > 0.03:
            continue
        user, start = f"u{draw.randrange(users)}@host", START + at
        while True:
            requests.append(Request(round(start), 1 + round(draw.expovariate(1 / hold)), 1, user))
            start += draw.uniform(1, 10)
            if draw.random() < 1 / batch:
                break
    return sorted(requests)


def simulated_classes() -> Iterator[tuple[str, list[Request]]]:
    yield "steady", simulated(20, 1800, 300, False, 1, seed=1)
    yield "office", simulated(12, 7200, 80, True, 1, seed=2)
    yield "small", simulated(2, 5400, 15, True, 1, seed=3)
    yield "batches", simulated(8, 3600, 40, True, 3, seed=4)


def ratios(classes: list[tuple[str, list[Request]]], cap: float, user: User) -> dict[str, float]:
    needs = {label: true_need(requests) for label, requests in classes}
    return {label: answer(requests, max(round(cap * needs[label]), 1), user) / needs[label]
            for label, requests in classes}


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def main(logs: Optional[Path]) -> None:
    real = list(real_classes(logs)) if logs else []
    classes = real + list(simulated_classes())
    print("| A user who finds no seat |", " | ".join(f"Cap {cap}" for cap in CAPS), "|")
    for user in USERS:
        found = [ratios(classes, cap, user) for cap in CAPS]
        print(f"| {user.name} |", " | ".join(spread(list(each.values())) for each in found), "|")
        if real:
            print("| real classes alone |", " | ".join(
                spread([each[label] for label, _ in real]) for each in found), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
