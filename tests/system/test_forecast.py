"""The forecast: its chances come true, it follows change, and it shows its record."""

import sys

import pytest
from pytest import approx

from harness import ROOT
from sites import Site, real_log, says
from traffic import DAY, HOUR, between, erlang_c, least_ports, poisson, regular, served, when

sys.path.append(str(ROOT / "tests/bench"))
import forecast  # noqa: E402

WEEK = 7 * DAY


def need(load, target=0.99):
    return least_ports(lambda ports: 1 - erlang_c(load, ports), target)


def phases(*parts, seed=1):
    """Poisson calls of 10 minutes, from pairs of a load and a length."""
    calls, start = [], 0
    for number, (load, length) in enumerate(parts):
        calls += [call._replace(start=call.start + start)
                  for call in poisson(6 * load, 600, length, seed + number)]
        start += length
    return calls


def chances(found):
    return {row["ports"]: row["forecast"]["chance"] for row in found["table"]}


@pytest.mark.parametrize("load, hold", [(3, 300), (10, 600), (30, 300)])
def test_on_steady_traffic_the_chances_are_true_at_every_count(site, load, hold):
    site.load_calls(poisson(load * HOUR / hold, hold, 8 * WEEK, seed=load))
    curves = []
    for target in 0.8, 0.95, 0.99:
        found = site.only_class("--class", "2", "--target", target)
        curves.append(curve := chances(found))
        assert found["recommended"] == min(ports for ports in curve if curve[ports] >= target)
        assert found["recommended"] == approx(need(load, target), abs=1)
        for ports in (ports for ports in curve if ports > load):
            assert curve[ports] == approx(1 - erlang_c(load, ports), abs=0.02)
    assert all(curve[ports] == curves[2][ports] for curve in curves for ports in curve)


def test_one_curve_gives_today_the_what_if_and_the_advice(site):
    site.load_calls(served(phases((5, 3 * WEEK)), 8)).configure({"2": {"ports": 8}})
    found = site.only_class("--class", "2", "--what-if", "2=10")
    curve = chances(found)
    assert (found["current"]["chance"], found["what_if"]["chance"], found["chance"]) == (
        curve[8], curve[10], curve[found["recommended"]])
    assert curve[8] == approx(found["observed_no_wait"], abs=0.03)
    assert set(found["headroom"]) == {"ports", "spread", "size", "doubt", "trend"}


def test_nothing_after_to_reaches_it(tmp_path):
    past = phases((5, 5 * WEEK))
    reports = [Site(tmp_path / str(load)).load_calls(past + [
        call._replace(start=call.start + 5 * WEEK) for call in phases((load, WEEK))]
    ).only_class("--to", when(5 * WEEK), "--class", "2") for load in (1, 20)]
    assert reports[0] == reports[1]


def test_it_looks_beyond_the_window_but_not_before_from(site):
    # Every second Monday is busy, and the window of one week has none.
    site.load_calls(phases(*[(12, DAY), (3, 13 * DAY)] * 4))
    assert site.only_class("--window", "7d")["recommended"] >= need(8)
    assert site.only_class("--from", when(7 * WEEK))["recommended"] <= need(3) + 2


def test_growth_is_followed_and_given_as_the_reason(site):
    site.load_calls(phases(*[(6 * 1.1 ** week, WEEK) for week in range(7)]))
    today = site.only_class()["ports"]["replay"]
    found = site.configure({"2": {"ports": today}}).only_class("--hidden-demand=false")
    assert found["recommended"] == approx(need(6 * 1.1 ** 7), abs=2)
    assert found["recommended"] >= need(6 * 1.1 ** 7) and found["headroom"]["trend"] > 1


def test_a_class_that_met_its_target_is_told_why_to_buy(site):
    calls = phases(*[(6 * 1.1 ** week, WEEK) for week in range(7)])
    today = need(6 * 1.1 ** 6)
    found = site.load_calls(served(calls, today)).configure({"2": {"ports": today}}).only_class()
    assert found["observed_no_wait"] >= 0.99 and found["recommended"] > today
    assert "It has met its target so far, but demand is growing" in found["text"]


@pytest.mark.parametrize("before, after, weeks", [(5, 10, 1), (10, 5, 3)])
def test_a_step_is_followed(site, before, after, weeks):
    site.load_calls(phases((before, 5 * WEEK), (after, weeks * WEEK)))
    assert need(after) <= site.only_class()["recommended"] <= 1.35 * need(after)


@pytest.mark.parametrize("target", ["99%", "95% within 1m", "90%"])
def test_an_odd_day_is_named_with_the_advice_without_it(site, target):
    site.load_calls(phases((4, 19 * DAY), (24, DAY), (4, DAY)))
    found = site.only_class("--target", target)
    calm = site.other().load_calls(phases((4, 3 * WEEK))).only_class("--target", target)
    assert found["odd_day"]["date"] == "2026-03-21"
    assert found["odd_day"]["ports_without"] == approx(calm["recommended"], abs=1)
    assert says(found, f"2026-03-21 drives the advice: without that day it needs "
                       f"{found['odd_day']['ports_without']} ports, not {found['recommended']}")
    brief = " ".join(site.text("report", "--brief", "--target", target).split())
    assert "one surge drives the number" in brief and "2026-03-21" in brief


def test_an_odd_day_does_not_set_the_advice_for_months(site):
    # The odd day needed 27 ports, and the others 10. It stays in the doubt for twelve weeks.
    site.load_calls(phases((4, 2 * WEEK), (16, DAY), (4, 13 * WEEK)))
    assert site.only_class("--to", when(8 * WEEK + DAY))["recommended"] <= need(4) + 2
    assert site.only_class()["recommended"] <= need(4) + 1


def test_the_record_is_what_earlier_reports_advised(site):
    calls = [call for call in phases((4, 3 * WEEK), (6, 2 * WEEK)) if call.start % WEEK < 6 * DAY]
    site.load_calls(calls)
    found = site.only_class("--to", when(5 * WEEK))
    assert [(row["from"], row["to"]) for row in found["record"]] == [
        (when(week * WEEK), when((week + 1) * WEEK)) for week in range(1, 5)]
    for week, row in enumerate(found["record"], 1):
        then = site.only_class("--to", when(week * WEEK))
        waits = [call.wait for call in served(
            [call for call in calls if call.start // WEEK == week], row["ports"])]
        assert (row["ports"], row["promised"]) == (then["recommended"], approx(then["chance"]))
        assert row["achieved"] == approx(waits.count(0) / len(waits))
    steady = site.only_class("--to", when(3 * WEEK))
    assert "The last 2 weeks' advice would have served" in steady["text"]
    assert says(found, "its past advice would have served") and "advice" not in found["text"]


def test_a_poor_record_is_said_beside_the_advice(site):
    site.load_calls(phases((2, 3 * WEEK), (10, WEEK)))
    assert says(site.only_class(), "record here is poor")
    assert "record is poor" in site.json("report")["headline"]


def test_the_advice_does_not_move_by_one_port_on_noise(site):
    # At this load 11 ports serve 99% at once, to within a tenth of a point.
    assert 1 - erlang_c(4.7, 11) == approx(0.99, abs=0.001)
    site.load_calls(phases((4.7, 6 * WEEK)))
    for today in 11, 12:
        site.configure({"2": {"ports": today}})
        found = [site.only_class("--to", when(day * DAY)) for day in range(28, 43, 2)]
        assert {each["ports"]["forecast"] for each in found} <= {11, 12}
        assert {each["recommended"] for each in found} == {today}
    assert site.configure({"2": {"ports": 14}}).only_class()["recommended"] in (11, 12)


def test_a_year_covers_the_busy_season(tmp_path):
    site = Site(tmp_path, now="2028-01-01T00:00:00Z")
    site.load_calls(call._replace(hold=call.hold * 6) for call in phases(
        (0.5, 20 * WEEK), (2, 10 * WEEK), (0.5, 42 * WEEK), (2, 10 * WEEK), (0.5, 13 * WEEK)))
    week, year = site.only_class(), site.switch("--horizon", "1y")
    assert week["recommended"] < need(12) - 3 <= year["classes"][0]["recommended"] <= 1.5 * need(12)
    assert not says(year, "shorter than the horizon")
    assert says(site.switch("--horizon", "1y", *between(0, 9 * WEEK)), "shorter than the horizon")


def test_a_class_whose_requests_are_older_than_the_forecasts_memory(tmp_path):
    site = Site(tmp_path, now="2028-01-01T00:00:00Z")
    site.load_calls(regular(6, 1800, WEEK, "old") + regular(1 / 12, 60, 60 * WEEK))
    assert 3 <= site.switch("--window", "all")["classes"][1]["recommended"] <= 5


def test_the_eight_real_traces(tmp_path):
    scores = [forecast.score(forecast.weekly(forecast.load(trace, real_log(""), tmp_path)),
                             "forecast") for trace in forecast.TRACES]
    total = forecast.overall(scores)
    assert total.served >= 0.99 and total.ports <= 1.3 and total.off <= 0.03, scores
