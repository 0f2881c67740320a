"""pacxd simulate: that a scenario's keys shape its lines as they say."""

import json
import time
from collections import Counter

import pytest
from pytest import approx

from harness import pacxd
from sites import Site
from times import ms

CLASS = {"class": 2, "ports": 50, "arrivals_per_hour": 100, "mean_hold": "2m"}


def lines_of(scenario, *flags, **options):
    return pacxd("simulate", "-", *flags, input=json.dumps(scenario), **options)


def test_a_seed_fixes_the_lines():
    first, again, other = [pacxd("simulate", "--seed", seed, "--lines", 500).stdout
                           for seed in (7, 7, 8)]
    assert first == again != other and first.count("\n") == 500


def test_paced_lines_take_their_time():
    began = time.monotonic()
    lines = pacxd("simulate", "--lines", 5, "--speed", 20000).stdout.splitlines()
    paced_ms = (ms(lines[-1].split()[0]) - ms("2026-03-02")) / 20000
    assert (time.monotonic() - began) * 1000 >= paced_ms - 1 > 50


def test_the_built_in_switch_has_34_classes_on_208_ports(tmp_path):
    site = Site(tmp_path).load_lines(pacxd("simulate").stdout)
    site.config.write_text(f"database: {site.db}\n" + pacxd("simulate", "--switches").stdout)
    switch = site.switch()
    assert (len(switch["classes"]), switch["ports"], switch["feasible"]) == (34, 208, True)
    assert all(each["peak_in_use"] <= each["current_ports"] for each in switch["classes"])
    assert site.sql("SELECT count(*) FROM rejects") == [(0,)]
    assert max(map(len, site.text("report").splitlines())) <= 100


def test_the_profile_the_week_and_growth_scale_the_rate():
    text = lines_of({"days": 14, "timezone": "+02:00", "growth": "100%",
                     "classes": [{**CLASS, "mean_hold": "1s"}],
                     "profile": [0] * 9 + [30, 10] + [0] * 13, "week": [1] + [0] * 6}).stdout
    hours = Counter(line[:13] for line in text.splitlines() if " CONNECT" in line)
    assert hours == approx({
        f"2026-03-0{2 + 7 * week}T0{hour}": rate * (1 + week + (hour + 2.5) / 168)
        for week in (0, 1) for hour, rate in [(7, 3000), (8, 1000)]}, rel=0.12)


@pytest.mark.parametrize("more, actions", [
    ({}, {"QUEUE"}), ({"patience": "1m"}, {"QUEUE", "ABANDON"}), ({"queue": False}, {"BUSY"})])
def test_a_full_class(more, actions):
    text = lines_of({"days": 1, "classes": [{**CLASS, "ports": 4, **more}]}).stdout
    assert {line.split()[2] for line in text.splitlines()} == {"CONNECT", "DISCONNECT"} | actions


def test_every_fault_of_a_scenario_is_reported():
    said = lines_of({"week": [1], "dayz": 3, "classes": [{"class": 2}]}, status=2).stderr
    assert "7 factors" in said and "'days'" in said and "mean_hold" in said
