"""pacxd report: what it says when the data or the ports give reason for doubt."""

import re

import pytest
from pytest import approx

from sites import says
from traffic import DAY, HOUR, Call, between, poisson, regular, served, when, when_ms

WEEK = between(0, 7 * DAY)


def assert_plain(site, *flags):
    for style in ([], ["--csv"]):
        text = site.text("report", *flags, *style)
        assert not re.search(r"\b(nan|inf)\b|-\d[\d.]* (ms|s|min|h)\b", text, re.IGNORECASE), text


def test_ordinary_traffic_has_no_warning(site):
    site.load_calls(served(poisson(30, 600, 14 * DAY, seed=1), 9)).configure({"2": {"ports": 9}})
    report = site.json("report")
    [switch] = report["switches"]
    assert report["warnings"] == switch["warnings"] == switch["classes"][0]["warnings"] == []


@pytest.mark.parametrize("calls, words", [
    (regular(1 / 6, 60, 7 * DAY), "28 completed sessions are too few"),
    (regular(2000, 1.8, HOUR), "60 min is too short to show the load of a whole day")])
def test_thin_data_advises_no_cut(site, calls, words):
    found = site.load_calls(calls).configure({"2": {"ports": 16}}).only_class()
    assert says(found, words) and says(found, "no cut is advised")
    assert found["recommended"] == 16
    assert all(0 < ports < 16 for ports in found["ports"].values())
    assert says(site.only_class("--ports", 10), "forces a cut")


def test_less_than_a_week_is_noted_but_may_be_cut(site):
    switch = site.load_calls(regular(6, 60, 3 * DAY)).configure({"2": {"ports": 16}}).switch()
    assert says(switch, "a whole week") and switch["recommended"] < 16


@pytest.mark.parametrize("backlog, hours", [(False, 4), (True, 8)])
def test_a_gap_is_not_observed_unless_the_backlog_comes(site, backlog, hours):
    site.load_calls(call for call in regular(60, 30, 8 * HOUR)
                    if backlog or not 2 * HOUR <= call.start < 6 * HOUR)
    site.sql("INSERT INTO gap (feed, started_ms, ended_ms, reason) SELECT id, ?, ?, 'down' "
             "FROM feed", when_ms(2 * HOUR), when_ms(6 * HOUR))
    switch = site.switch(*between(0, 8 * HOUR))
    [found] = switch["classes"]
    assert (switch["observed_s"], switch["gap_s"]) == (hours * HOUR, (8 - hours) * HOUR)
    assert (found["requests"], found["arrivals_per_hour"]) == (60 * hours, 60)
    assert says(switch, "down for 4 h in 1 gap") == (not backlog)


def test_cut_sessions_stay_out_of_the_mean_hold(site):
    found = site.load_lines(
        f"{when(0)} CONNECT TERM=1 CLASS=2 PORT=1\n{when(900)} CONNECT TERM=2 CLASS=2 PORT=1\n"
        f"{when(960)} DISCONNECT TERM=2\n").only_class()
    assert (found["requests"], found["mean_hold_s"]) == (2, 60)
    assert says(found, "1 of 2 sessions had no end reported")


def test_bursty_arrivals(site):
    site.simulate({"days": 7, "classes": [
        {"class": 2, "ports": 99, "arrivals_per_hour": 30, "mean_hold": "5m", "burst": 4}]}, seed=2)
    assert not says(site.only_class(), "bursty")
    found = site.only_class("--basis", "average")
    assert says(found, "bursty") and found["ports"]["average"] < found["ports"]["replay"]


def test_long_holds(site):
    # Ten users start together each morning, and stay for eight hours.
    site.load_calls(Call(day * DAY + i, 8 * HOUR) for day in range(7) for i in range(10))
    found = site.only_class(*WEEK)
    assert not says(found, "busiest 30 minutes overstate")
    assert says(site.only_class(*WEEK, "--basis", "busiest"), "busiest 30 minutes overstate")
    assert found["ports"]["busiest"] > 160 and found["ports"]["replay"] == 10
    assert found["recommended"] in (10, 11)


def test_a_surge_is_named_by_its_date(site):
    site.load_calls(regular(6, 1800, 14 * DAY) + [Call(9.5 * DAY + i, 1800) for i in range(60)])
    found = site.only_class()
    assert says(found, "surge on 2026-03-11 drives the advice: without that day it needs")
    assert found["odd_day"]["ports_without"] in (3, 4)  # three are in use on every other day


def test_a_class_that_has_stopped(site):
    site.load_calls(regular(6, 60, 28 * DAY) + regular(6, 60, 7 * DAY, "3"))
    live, stopped = site.switch()["classes"]
    assert says(stopped, "No request has come since 2026-03-08") and live["warnings"] == []


def test_a_cut_that_the_budget_forces_is_doubted_in_the_headline(site):
    site.load_calls(poisson(30, 600, 14 * DAY, seed=1)).configure({"2": {"ports": 12}}, budget=7)
    assert "the budget leaves it under its target" in site.json("report")["headline"]


def test_overload_and_use_above_the_ports(site):
    site.load_calls(regular(20, 1800, 7 * DAY)).configure({"2": {"ports": 8}})
    flags = [*WEEK, "--basis", "average", "--what-if", "2=0", "--class", "2"]
    found = site.only_class(*flags)
    assert says(found, "Use reached 10 ports, above the 8 configured")
    assert says(found, "10.0 erlangs is more than 8 ports can carry")
    assert found["current"] == {"chance": 0, "p_no_wait": 0, "mean_wait_s": None}
    assert found["what_if"]["p95_wait_s"] is None
    assert "endless" in site.text("report", *flags)
    assert_plain(site, *flags)


def test_waits_at_varying_use_give_no_guess_of_the_ports(site):
    calls = poisson(30, 600, 7 * DAY, seed=3)
    site.load_calls(call._replace(wait=i % 2 * 30) for i, call in enumerate(calls))
    found = site.only_class()
    assert says(found, "ports vary or are shared") and found["evidence"] is None


def test_a_class_with_no_completed_session(site):
    site.load_lines(f"{when(0)} CONNECT TERM=1 CLASS=2\n{when(5)} QUEUE TERM=2 CLASS=2\n"
                    f"{when(9)} BUSY TERM=3 CLASS=3\n")
    site.configure({"3": {"ports": 4}, "4": {"ports": 5}})
    report = site.json("report")
    waiting, refused, unused = report["switches"][0]["classes"]
    assert "no completed session" in report["headline"]
    assert says(waiting, "2 requests but no completed session") and says(unused, "No request")
    assert waiting["mean_hold_s"] is waiting["recommended"] is waiting["ports"]["replay"] is None
    assert (refused["recommended"], unused["recommended"]) == (4, 5)
    assert_plain(site, "--class", "2", "--what-if", "2=3")


@pytest.mark.parametrize("hold", [0, 60])
@pytest.mark.parametrize("flags", ["", "--preset 1982", "--growth -90%", "--queue=false --ports 0"])
def test_one_session_has_a_number_for_each_basis(site, hold, flags):
    found = site.load_calls([Call(0, hold, terminal="a")]).only_class(*flags.split())
    assert all(ports >= 1 for ports in found["ports"].values())
    assert says(found, "Thin data")
    assert_plain(site, "--class", "2", "--what-if", "2=1", *flags.split())


def test_a_finite_population_needs_terminals(site):
    found = site.load_calls(regular(6, 60, DAY)).only_class("--population", "finite")
    assert found["population"] is None and says(found, "names no terminals")


def test_the_limit_of_ports(site):
    found = site.load_calls([Call(i, 3600, units=900000) for i in range(2)]).only_class()
    assert found["recommended"] == 1000000 and says(found, "reaches the limit")


def test_a_vast_allocation_falls_back_on_the_greedy_one(site):
    site.load_calls(Call(0, 60, label, units=1000 + i) for label in "12" for i in range(90))
    switch = site.switch(*between(0, DAY), "--ports", 100000)
    assert 99000 < switch["recommended"] <= 100000 and says(switch, "the greedy one made it")


def test_a_vast_network_is_cut_short(site):
    site.load_calls([Call(0, 60)]).configure({f"t{i}": {"transit": f"s{i}"} for i in range(70)})
    assert says(site.json("report"), "limit of 64 switches")


def test_switches_that_have_nothing_to_show(site):
    site.load_calls(regular(6, 60, DAY), "old").load_calls([Call(60 * DAY, 60)], "new")
    report = site.configure({"2": {"ports": 3}}).json("report")
    assert says(report, "Switch old has no session in the window")
    assert says(report, "configured switch 0 has no events")


def test_a_stray_date_does_not_drag_the_window(site):
    site.load_calls(regular(6, 60, DAY)).load_calls([Call(7 * 365 * DAY, 60)])
    report = site.json("report")
    assert says(report["switches"][0], "dated far beyond the others")
    assert report["switches"][0]["classes"][0]["arrivals_per_hour"] == approx(6, rel=0.01)
