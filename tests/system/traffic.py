"""Logs with known contents, and queueing formulas written apart from pacxd's."""

import csv
import heapq
import json
import math
import os
import random
import sqlite3
from collections import namedtuple
from contextlib import closing
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from harness import pacxd, pacxd_json

MINUTE, HOUR, DAY = 60, 3600, 86400
MONDAY = datetime(2026, 3, 2, tzinfo=timezone.utc)

# Times are seconds, and a start counts from MONDAY.
Call = namedtuple("Call", "start hold label wait terminal units outcome",
                  defaults=["2", 0, "", 1, "completed"])

BANK_FEED = {
    "name": "bank", "file": "unused", "format": "csv", "timezone": "Asia/Jerusalem",
    "time_format": "%y%m%d %H:%M:%S",
    "columns": {"date": "date", "start": "vru_exit", "wait": "q_time", "hold": "ser_time",
                "class": "type"},
    "outcomes": {"AGENT": "completed", "HANG": "abandoned", "PHANTOM": "ignore"}}


def iso(seconds):
    moment = MONDAY + timedelta(milliseconds=round(seconds * 1000))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def unix_ms(seconds):
    return round((MONDAY.timestamp() + seconds) * 1000)


def between(start, end):
    return ["--from", iso(start), "--to", iso(end)]


def regular(per_hour, hold, length, label="2", terminals=0):
    return [Call(i * HOUR / per_hour, hold, label, terminal=i % terminals + 1 if terminals else "")
            for i in range(round(length * per_hour / HOUR))]


def poisson(per_hour, hold, length, seed, label="2"):
    print("seed", seed)
    draw = random.Random(seed)
    calls, start = [], 0
    while (start := start + draw.expovariate(per_hour / HOUR)) < length:
        calls.append(Call(round(start, 3), round(draw.expovariate(1 / hold), 3), label))
    return calls


def served(calls, ports):
    """The calls with the waits they meet, first come first served."""
    free_ms, result = [0] * ports, []
    for call in calls:
        start_ms = round(call.start * 1000)
        begin_ms = max(heapq.heappop(free_ms), start_ms)
        heapq.heappush(free_ms, begin_ms + round(call.hold * 1000))
        result.append(call._replace(wait=(begin_ms - start_ms) / 1000))
    return result


def erlang_b(load, ports):
    terms = [load ** n / math.factorial(n) for n in range(ports + 1)]
    return terms[-1] / sum(terms)


def erlang_c(load, ports):
    lost = erlang_b(load, ports)
    return min(lost / (1 - load / ports * (1 - lost)), 1) if load < ports else 1


def chain_no_wait(births, deaths, ports, states=400):
    """The share of a birth-death chain's arrivals that find a port."""
    weights = [1]
    for n in range(1, states):
        weights.append(weights[-1] * births(n - 1) / deaths(n))
    seen = [births(n) * weight for n, weight in enumerate(weights)]
    return sum(seen[:ports]) / sum(seen)


def least_ports(chance, target=0.99):
    return next(ports for ports in range(1, 150) if chance(ports) >= target)


def real_log(name):
    if not os.environ.get("PACXD_REAL_LOGS"):
        pytest.skip("PACXD_REAL_LOGS is not set")
    return Path(os.environ["PACXD_REAL_LOGS"]) / name


class Site:
    """A database and its configuration, in a folder of their own."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder, self.db, self.config = folder, folder / "site.db", folder / "site.yaml"
        self.configure()

    def configure(self, classes=None, budget=None, **sections):
        """`classes` and `budget` are those of switch 0."""
        switch = {"classes": classes or {}, **({} if budget is None else {"ports": budget})}
        switches = {"switches": {"0": switch}} if classes or budget is not None else {}
        self.config.write_text(json.dumps({"database": str(self.db), **switches, **sections}))
        return self

    def load(self, calls, switch="0"):
        path = self.folder / "calls.csv"
        with path.open("w", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(["start", "hold", "class", "wait", "terminal", "units", "outcome"])
            rows.writerows([iso(call.start), *call[1:]]
                           for call in sorted(calls, key=lambda call: call.start))
        pacxd("import", "--db", self.db, "--format", "csv", "--switch", switch, path)
        return self

    def load_lines(self, text):
        pacxd("import", "--db", self.db, "--format", "pacx", "--switch", "0", "-", input=text)
        return self

    def load_real(self, name, zone="UTC"):
        how = ["--feed", "bank"] if name == "bank-calls.tsv" else []
        self.configure(timezone=zone, **({"feeds": [BANK_FEED]} if how else {}))
        pacxd("import", "-c", self.config, *how, real_log(name))
        return self

    def simulate(self, scenario, seed):
        print("seed", seed)
        path = self.folder / "scenario.yaml"
        path.write_text(json.dumps(scenario))
        return self.load_lines(pacxd("simulate", path, "--seed", seed).stdout)

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.db)) as db, db:
            return db.execute(statement, values).fetchall()

    def text(self, command, *flags, **options):
        return pacxd(command, "-c", self.config, *flags, **options).stdout

    def json(self, command, *flags):
        return pacxd_json(command, "-c", self.config, *flags)

    def switch(self, *flags):
        [only] = self.json("report", *flags)["switches"]
        return only

    def only_class(self, *flags):
        [only] = self.switch(*flags)["classes"]
        return only


def says(holder, words):
    return any(words in warning for warning in holder["warnings"])
