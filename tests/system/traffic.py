"""Logs with known contents, and queueing formulas written apart from pacxd's."""

import heapq
import math
import random
from collections import namedtuple

from times import iso, ms

MINUTE, HOUR, DAY = 60, 3600, 86400
MONDAY_MS = ms("2026-03-02")

# Times here are seconds, and a start counts from that Monday.
Call = namedtuple("Call", "start hold label wait terminal units outcome",
                  defaults=["2", 0, "", 1, "completed"])


def when_ms(seconds):
    return MONDAY_MS + round(seconds * 1000)


def when(seconds):
    return iso(when_ms(seconds))


def between(start, end):
    return ["--from", when(start), "--to", when(end)]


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


def lost_when_full(calls, ports):
    """The calls that find a port, where there is no queue."""
    ends, kept = [], []
    for call in calls:
        ends = [end for end in ends if end > call.start]
        if len(ends) < ports:
            ends.append(call.start + call.hold)
            kept.append(call)
    return kept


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
