"""Scores `pacxd plan` beside per-interval Erlang C, on weeks that neither has seen.

    python3 tests/bench/plan.py TRACES [NAME...]

The name `rosters` holds what `plan --roster` says of the bank's February against the same replay.

TRACES is the folder of the traces that docs/evidence/data.md credits. The replay and Erlang C are
written here, and share nothing with the product. $PACXD is the program; by default build/pacxd.
"""

import csv
import gzip
import heapq
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple

PACXD = os.environ.get("PACXD", str(Path(__file__).resolve().parents[2] / "build" / "pacxd"))
HALF_HOUR, DAY, WEEK = 1800, 86400, 7 * 86400
SLOTS, HISTORY_WEEKS = WEEK // HALF_HOUR, 4


class Request(NamedTuple):
    at: float
    hold: float
    units: int = 1
    patience: float = math.inf


class Case(NamedTuple):
    source: str  # a trace's file, or nothing for seeded traffic
    label: str  # the class; "*" pools them all
    first: str  # the first week that is planned
    weeks: int
    share: float
    within: int
    peak_an_hour: float = 0  # of seeded traffic, as are the rest
    hold: float = 0
    day_spread: float = 0
    weekly_rise: float = 0


CASES = {
    "bank": Case("calls-bank-1999-jan-feb.csv.gz", "main", "1999-02-01", 4, 0.8, 20),
    "bank-pooled": Case("calls-bank-1999-jan-feb.csv.gz", "*", "1999-02-01", 4, 0.9, 10),
    "ci": Case("ci-bitcoin-core-2025.csv.gz", "*", "2025-10-02", 2, 0.9, 60),
    "kth": Case("hpc-kth-sp2-1996.csv.gz", "*", "1997-02-03", 8, 0.8, 600),
    "chargers": Case("ev-perth-kinross.csv.gz", "*", "2019-03-04", 8, 0.95, 0),
    "fire": Case("fire-rvfd.csv.gz", "*", "2019-03-04", 8, 0.95, 0),
    "bicycles": Case("bikes-pittsburgh.csv.gz", "*", "2016-08-01", 8, 0.95, 0),
    "kth-later": Case("hpc-kth-sp2-1996.csv.gz", "*", "1997-06-02", 8, 0.8, 600),
    "chargers-earlier": Case("ev-perth-kinross.csv.gz", "*", "2018-06-04", 8, 0.99, 0),
    "fire-earlier": Case("fire-rvfd.csv.gz", "*", "2015-09-07", 8, 0.9, 0),
    "bicycles-spring": Case("bikes-pittsburgh.csv.gz", "*", "2017-04-03", 8, 0.9, 0),
    "steady": Case("", "all", "2026-02-02", 4, 0.8, 20, 120, 180),
    "varying": Case("", "all", "2026-02-02", 4, 0.8, 20, 300, 240, day_spread=0.15),
    "growing": Case("", "all", "2026-02-02", 4, 0.8, 20, 120, 180, weekly_rise=0.06),
    "long-holds": Case("", "all", "2026-02-02", 4, 0.95, 0, 10, 3 * 3600),
}


def seconds(text: str) -> float:
    return datetime.fromisoformat(text.removesuffix("Z")).replace(tzinfo=timezone.utc).timestamp()


def stamp(at: float) -> str:
    return datetime.fromtimestamp(at, timezone.utc).strftime("%Y-%m-%d %H:%M:%S")


def replay(requests: Sequence[Request], start: float, ports: Sequence[int], within: float,
           interval: float = HALF_HOUR) -> list[bool]:
    """Whether each is served in time, first come first served. A port that goes finishes first."""
    ends: list[tuple[float, int]] = []
    in_use, front, most, result = 0, start, max(ports), []
    for request in requests:
        now, latest = max(request.at, front), request.at + request.patience
        while request.units <= most and now <= latest and now < math.inf:
            while ends and ends[0][0] <= now:
                in_use -= heapq.heappop(ends)[1]
            place = int((now - start) // interval)
            if in_use + request.units <= ports[min(place, len(ports) - 1)]:
                heapq.heappush(ends, (now + request.hold, request.units))
                in_use, front = in_use + request.units, now
                result.append(now - request.at <= within)
                break
            change = start + (place + 1) * interval if place + 1 < len(ports) else math.inf
            now = min(change, ends[0][0] if ends else math.inf)
        else:
            front = max(front, latest) if request.units <= most else front
            result.append(False)
    return result


def erlang_c_ports(load: float, hold: float, share: float, within: float) -> int:
    ports, blocking = 0, 1.0
    while load > 0:
        ports += 1
        blocking = load * blocking / (ports + load * blocking)
        if ports > load:
            waits = ports * blocking / (ports - load * (1 - blocking))
            if 1 - waits * math.exp((load - ports) * within / hold) >= share:
                break
    return ports


def erlang_c_plan(requests: Sequence[Request], start: float, case: Case) -> list[int]:
    """As staffing tools do it: each half hour's mean arrivals, times the mean hold."""
    past = [each for each in requests if start - HISTORY_WEEKS * WEEK <= each.at < start]
    hold = sum(each.hold for each in past) / len(past)
    units = [0] * SLOTS
    for each in past:
        units[int((each.at - start) // HALF_HOUR) % SLOTS] += each.units
    return [erlang_c_ports(count / HISTORY_WEEKS * hold / HALF_HOUR, hold, case.share, case.within)
            for count in units]


def pacxd_plan(db: Path, start: float, case: Case) -> tuple[list[int], float]:
    which = ["--pool", "all=*"] if case.label == "*" else ["--class", case.label]
    done = subprocess.run(
        [PACXD, "plan", "--db", str(db), "--to", stamp(start), "--json", "--record=false", *which,
         "--target", f"{case.share} within {case.within}s"], check=True, capture_output=True)
    [plan] = json.loads(done.stdout)["switches"][0]["classes"]
    assert seconds(plan["intervals"][0]["start"]) == start
    return [each["ports"] for each in plan["intervals"]], plan["in_time"]


def seeded_rows(case: Case, start: float, end: float) -> Iterator[dict[str, str]]:
    """Open from 8 to 20 with two humps, at half the rate on Saturday, and closed on Sunday."""
    draw = random.Random(1)
    for day in range(int((end - start) // DAY)):
        level = ([1.2, 1, 1, 1, 0.9, 0.5, 0][day % 7] * (1 + case.weekly_rise) ** (day / 7)
                 * draw.lognormvariate(0, case.day_spread))
        hour = 8.0
        while level > 0 and (hour := hour + draw.expovariate(level * case.peak_an_hour)) < 20:
            if draw.random() < 0.3 + 0.7 * math.sin((hour - 8) * math.pi / 6) ** 2:
                yield {"start": stamp(start + day * DAY + hour * 3600), "class": "all",
                       "hold": str(math.ceil(draw.expovariate(1 / case.hold))), "units": "1",
                       "wait": "0", "outcome": "completed"}


def rows_of(traces: Path, case: Case) -> list[dict[str, str]]:
    start = seconds(case.first) - HISTORY_WEEKS * WEEK
    end = seconds(case.first) + case.weeks * WEEK
    if not case.source:
        return list(seeded_rows(case, start, end))
    low, high = stamp(start), stamp(end)
    with gzip.open(traces / case.source, "rt") as file:
        return [row for row in csv.DictReader(file)
                if low <= row["start"] < high and case.label in ("*", row["class"])]


def requests_of(rows: Sequence[dict[str, str]], leaving: bool) -> list[Request]:
    """All of them. One that was never served gets the hold of one that was, drawn at random."""
    draw = random.Random(1)
    holds = [float(row["hold"]) for row in rows if row["outcome"] == "completed"]
    return sorted((Request(seconds(row["start"]),
                           float(row["hold"]) if row["outcome"] == "completed"
                           else draw.choice(holds), int(row["units"]),
                           float(row["wait"]) if leaving and row["outcome"] == "abandoned"
                           else math.inf) for row in rows), key=lambda each: each.at)


class Score(NamedTuple):
    share: float
    weekly_shares: list[float]
    weekly_hours: list[float]


def score(requests: Sequence[Request], case: Case, plans: Sequence[Sequence[int]]) -> Score:
    """One replay of all the weeks, so that a queue runs on from one into the next."""
    start = seconds(case.first)
    coming = [each for each in requests if each.at >= start]
    served = replay(coming, start, [ports for plan in plans for ports in plan], case.within)
    weeks: list[list[bool]] = [[] for _ in plans]
    for each, in_time in zip(coming, served):
        weeks[int((each.at - start) // WEEK)].append(in_time)
    return Score(sum(served) / len(served), [sum(week) / len(week) for week in weeks if week],
                 [sum(plan) * HALF_HOUR / 3600 for plan in plans])


def load(rows: Sequence[dict[str, str]], work: Path) -> Path:
    log, db = work / "trace.csv", work / "trace.db"
    with log.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    subprocess.run([PACXD, "import", "--db", str(db), "--timezone", "UTC", str(log)], check=True,
                   capture_output=True)
    return db


def try_case(traces: Path, case: Case, work: Path) -> tuple[dict[str, Score], float]:
    """Each method's score, and the mean share that pacxd said to expect."""
    rows = rows_of(traces, case)
    db = load(rows, work)
    starts = [seconds(case.first) + week * WEEK for week in range(case.weeks)]
    plans, expected = zip(*(pacxd_plan(db, start, case) for start in starts))
    requests = requests_of(rows, leaving=False)
    usual = [erlang_c_plan(requests, start, case) for start in starts]
    scores = {"pacxd plan": score(requests, case, plans), "Erlang C": score(requests, case, usual)}
    if any(row["outcome"] == "abandoned" for row in rows):
        leaving = requests_of(rows, leaving=True)
        scores["pacxd plan, some leave"] = score(leaving, case, plans)
        scores["Erlang C, some leave"] = score(leaving, case, usual)
    return scores, sum(expected) / len(expected)


class RosterScore(NamedTuple):
    expected: float
    achieved: float
    replayed: float  # here


def score_roster(db: Path, requests: Sequence[Request], case: Case,
                 rosters: Sequence[Sequence[int]]) -> RosterScore:
    """Each week is scored on its own, and counts by the requests that came."""
    path, sums, count = db.with_name("roster.csv"), [0.0, 0.0, 0.0], 0
    for week, ports in enumerate(rosters):
        start = seconds(case.first) + week * WEEK
        path.write_text("start,ports\n" + "".join(
            f"{stamp(start + i * HALF_HOUR)},{each}\n" for i, each in enumerate(ports)))
        done = subprocess.run(
            [PACXD, "plan", "--db", str(db), "--roster", str(path), "--json", "--record=false",
             "--target", f"{case.share} within {case.within}s"], check=True, capture_output=True)
        said = json.loads(done.stdout)["switches"][0]["classes"][0]["roster"]
        served = replay([each for each in requests if start <= each.at < start + WEEK], start,
                        ports, case.within)
        shares = [said["in_time"], said["achieved"], sum(served) / len(served)]
        sums = [total + share * len(served) for total, share in zip(sums, shares)]
        count += len(served)
    return RosterScore(*(total / count for total in sums))


def try_rosters(traces: Path, case: Case, work: Path, *names: str) -> dict[str, RosterScore]:
    rows = rows_of(traces, case)
    db, requests = load(rows, work), requests_of(rows, leaving=False)
    starts = [seconds(case.first) + week * WEEK for week in range(case.weeks)]
    plans = [pacxd_plan(db, start, case)[0] for start in starts]
    rosters = {
        "The plan": plans,
        "The plan, less one": [[ports - (ports > 1) for ports in plan] for plan in plans],
        "The plan, plus one": [[ports + (ports > 0) for ports in plan] for plan in plans],
        "Erlang C": [erlang_c_plan(requests, start, case) for start in starts],
        **{f"{flat} whenever open": [[flat * (ports > 0) for ports in plan] for plan in plans]
           for flat in (6, 8)}}
    return {name: score_roster(db, requests, case, rosters[name]) for name in names or rosters}


def print_rosters(traces: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        for name, each in try_rosters(traces, CASES["bank"], Path(work)).items():
            print(f"{name:<20} expected {each.expected:.1%}, achieved {each.achieved:.1%}, "
                  f"replayed here {each.replayed:.1%}")


def main(arguments: Sequence[str]) -> None:
    if list(arguments[1:]) == ["rosters"]:
        return print_rosters(Path(arguments[0]))
    if not arguments or not set(arguments[1:]) <= set(CASES):
        sys.exit(f"usage: plan.py TRACES [NAME...], where a name is one of {', '.join(CASES)}")
    for name in arguments[1:] or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as work:
            scores, expected = try_case(Path(arguments[0]), case, Path(work))
        print(f"{name}: {case.share:.0%} within {case.within} s, {case.weeks} weeks; "
              f"pacxd expected {expected:.1%}")
        for method, (share, shares, hours) in scores.items():
            print(f"  {method:<24}{share:6.1%} in time (weeks {min(shares):.1%} to "
                  f"{max(shares):.1%}), {sum(hours) / len(hours):,.0f} hours a week "
                  f"({min(hours):,.0f} to {max(hours):,.0f})", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
