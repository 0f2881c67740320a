"""What the tests of plans share. Plans are scored by the replay of tests/bench/plan.py."""

import importlib.util
import math

import pytest

from harness import PACXD, ROOT
from sites import real_log
from traffic import DAY, HOUR, between

WEEK = 7 * DAY
SERVICE = ["--target", "80% within 20s"]

spec = importlib.util.spec_from_file_location("bench_plan", ROOT / "tests" / "bench" / "plan.py")
bench = importlib.util.module_from_spec(spec)
spec.loader.exec_module(bench)
bench.PACXD = PACXD


def only_class(printed):
    [switch] = printed["switches"]
    [only] = switch["classes"]
    return only


def plan(site, weeks, *flags):
    return only_class(site.json("plan", *between(0, weeks * WEEK), *flags))


def column(found, key="ports"):
    return [each[key] for each in found["intervals"]]


def office(calls):
    return [call for call in calls if call.start % WEEK < 5 * DAY
            and 9 * HOUR <= call.start % DAY < 17 * HOUR]


def share_in_time(calls, start, ports, within, patience=math.inf):
    served = bench.replay([bench.Request(call.start, call.hold, call.units, patience)
                           for call in calls if call.start >= start], start, ports, within)
    return sum(served) / len(served)


def traces():
    folder = real_log("..") / "traces"
    if not (folder / bench.CASES["bank"].source).exists():
        pytest.skip("the traces are not beside PACXD_REAL_LOGS")
    return folder
