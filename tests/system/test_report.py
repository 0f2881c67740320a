"""pacxd report: its numbers, on logs whose contents are known.

Expected values are the 1982 report's, a real log's, or come from the formulas in traffic.py.
"""

import csv
import io
import math

import pytest
from pytest import approx

from harness import pacxd
from sites import Site, says
from traffic import (DAY, HOUR, MINUTE, Call, between, chain_no_wait, erlang_b, erlang_c,
                     least_ports, poisson, regular, served, when)

WEEK = between(0, 7 * DAY)
AVERAGE = [*WEEK, "--basis", "average"]


@pytest.fixture(scope="module")
def ten_erlangs_site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("ten")).load_calls(regular(20, 1800, 7 * DAY, terminals=30))


@pytest.fixture
def ten_erlangs(ten_erlangs_site):
    return ten_erlangs_site.configure()


@pytest.fixture(scope="module")
def three_classes_site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("three")).load_calls(
        regular(24, 27.8 * MINUTE, 7 * DAY, "1") + regular(60, 5 * MINUTE, 7 * DAY, "2")
        + regular(2, 45 * MINUTE, 7 * DAY, "10"))


@pytest.fixture
def three_classes(three_classes_site):
    return three_classes_site.configure()


@pytest.fixture(scope="module")
def figure_1(tmp_path_factory):
    """Class 2 of the report: 141 terminals, 1,522 requests in 3,900 min, 14 in the busiest 30."""
    calls = regular(1522 / 65, 1666.539, 65 * HOUR, terminals=141)
    for i in (100, 200):
        calls[i] = calls[i]._replace(start=calls[500].start + i / 100)
    return Site(tmp_path_factory.mktemp("figure")).load_calls(calls)


def recommended(switch):
    return [each["recommended"] for each in switch["classes"]]


def test_json_has_the_fixed_shape(ten_erlangs):
    report = ten_erlangs.configure({"2": {"ports": 16}}, budget=256).json("report", *WEEK)
    [switch] = report["switches"]
    [found] = switch["classes"]
    assert (report["schema"], report["from"], report["to"]) == (1, when(0), when(7 * DAY))
    assert (switch["switch"], switch["ports"], switch["feasible"]) == ("0", 256, True)
    steady = least_ports(lambda ports: 1 - erlang_c(10, ports))
    expected = {
        "class": "2", "requests": 3360, "terminals": 30, "population": None,
        "arrivals_per_hour": 20, "mean_hold_s": 1800, "peak_in_use": 10, "observed_no_wait": 1,
        "busiest": {"start": when(0), "requests": 10},
        "current_ports": 16, "warnings": []}
    assert {key: found[key] for key in expected} == expected
    advised = found["recommended"]
    assert found["ports"] == {"average": steady, "busiest": steady, "replay": 10,
                              "forecast": advised}
    assert 10 <= advised <= 13 and found["p_no_wait"] >= 0.99
    assert switch["spare"] == 256 - advised
    assert report["moves"][0]["text"].startswith(
        "class 2: All 3,360 requests were served at once; the peak was 10 ports. "
        f"Free {16 - advised}, from 16 to {advised} ports")


def test_the_default_window_ends_at_the_newest_event(site):
    report = site.load_calls(regular(1, 60, 40 * DAY)).json("report")
    newest = 40 * DAY - HOUR + 60
    assert (report["from"], report["to"]) == (when(newest - 28 * DAY), when(newest))
    assert site.only_class("--window", "2d")["requests"] == 48


def test_preset_1982_prints_figure_1(figure_1):
    found = figure_1.only_class(*between(0, 65 * HOUR), "--preset", "1982", "--class", "2")
    assert (found["ports"]["average"], found["ports"]["busiest"]) == (18, 20)
    assert (found["recommended"], found["population"]) == (20, 141)
    rows = {row["ports"]: row for row in found["table"]}
    for basis, ports, chance, wait_min in [
            ("average", 9, 0.05066, 50.13781), ("average", 12, 0.66245, 4.25728),
            ("average", 18, 0.99321, 0.03843), ("busiest", 10, 0.01342, 62.54070),
            ("busiest", 15, 0.79733, 1.79493), ("busiest", 20, 0.99098, 0.04599)]:
        assert rows[ports][basis]["chance"] == approx(chance, abs=1e-5)
        assert rows[ports][basis]["mean_wait_s"] / 60 == approx(wait_min, abs=1e-5, rel=2e-5)


@pytest.mark.parametrize("flags, expected", [
    ("--criterion no-wait --preset 1982", (19, 21)), ("--population finite", (20, 22))])
def test_the_corrections_ask_for_more_than_figure_1(figure_1, flags, expected):
    ports = figure_1.only_class(*between(0, 65 * HOUR), *flags.split())["ports"]
    assert (ports["average"], ports["busiest"]) == expected


@pytest.mark.parametrize("allocator, budget, ports, share", [
    ("greedy", 40, [21, 12, 6], 0.99419), ("optimal", 40, [21, 12, 6], 0.99419),
    ("greedy", 30, [16, 9, 5], 0.90891), ("optimal", 30, [17, 11, 2], 0.95436),
    ("greedy", 26, [14, 8, 4], 0.79181), ("optimal", 26, [15, 9, 2], 0.87223)])
def test_a_budget_is_shared_out(three_classes, allocator, budget, ports, share):
    switch = three_classes.switch(*AVERAGE, "--ports", budget, "--allocator", allocator)
    assert recommended(switch) == ports
    assert (switch["feasible"], switch["spare"]) == (True, budget - sum(ports))
    assert sum(each["arrivals_per_hour"] * each["p_no_wait"] for each in switch["classes"]) / 86 \
        == approx(share, abs=1e-5)
    assert says(switch["classes"][2], "under its target by the budget") == (budget < 40)


@pytest.mark.parametrize("allocator", ["greedy", "optimal"])
def test_an_infeasible_budget_gives_the_least_ports(three_classes, allocator):
    switch = three_classes.configure(budget=19).switch(*AVERAGE, "--allocator", allocator)
    assert recommended(switch) == [12, 6, 2]
    assert (switch["feasible"], switch["shortfall"], switch["spare"]) == (False, 1, 0)
    assert says(switch, "Infeasible")
    assert "1 port short" in three_classes.text("report", *AVERAGE)


@pytest.mark.parametrize("allocator", ["greedy", "optimal"])
def test_a_budget_binds_replay_and_forecast(site, allocator):
    calls = {"1": poisson(40, 600, 7 * DAY, 1, "1"), "2": poisson(10, 900, 7 * DAY, 2, "2")}
    site.load_calls(calls["1"] + calls["2"])
    switch = site.switch(*between(0, 8 * DAY), "--ports", 16, "--allocator", allocator)
    for basis in ("replay", "forecast"):
        assert sum(each["ports"][basis] for each in switch["classes"]) == 16

    def at_once(first):
        return sum(call.wait == 0 for call in served(calls["1"], first)
                   + served(calls["2"], 16 - first))

    if allocator == "optimal":
        assert switch["classes"][0]["ports"]["replay"] == max(range(7, 14), key=at_once)


def test_bounds_and_targets_are_per_class(three_classes):
    three_classes.configure({"1": {"max": 15}, "2": {"target": "90%"}, "10": {"min": 9}})
    switch = three_classes.switch(*AVERAGE)
    assert recommended(switch) == [15, least_ports(lambda s: 1 - erlang_c(5, s), 0.9), 9]
    assert says(switch["classes"][0], "under its target by its max")
    assert switch["classes"][0]["p_no_wait"] == approx(1 - erlang_c(11.12, 15))
    assert recommended(three_classes.switch(*AVERAGE, "--ports", 27)) == [12, 6, 9]


def test_hours_follow_the_local_clock(site):
    # Denver is 7 hours behind. Its night has twice the traffic of its day.
    calls = regular(6, 60, 5 * DAY)
    site.load_calls(calls + [call for call in calls if call.start % DAY < 15 * HOUR])
    found = site.switch(*between(0, 5 * DAY), "--timezone", "America/Denver",
                        "--hours", "Mon-Thu 08:00-17:00")
    assert found["observed_s"] == 4 * 9 * HOUR
    assert (found["classes"][0]["requests"], found["classes"][0]["arrivals_per_hour"]) == (216, 6)


@pytest.mark.parametrize("rate, idle", [("calibrated", 20), ("per-terminal", 30)])
@pytest.mark.parametrize("queue", [True, False], ids=["waiting", "engset"])
def test_a_finite_population(ten_erlangs, rate, idle, queue):
    def chance(ports):
        return chain_no_wait(lambda n: (30 - n) * 10 / idle, lambda n: min(n, ports), ports,
                             31 if queue else ports + 1)

    ten_erlangs.configure({"2": {"queue": queue}})
    found = ten_erlangs.only_class(*AVERAGE, "--population", "finite", "--rate", rate)
    assert (found["population"], found["recommended"]) == (30, least_ports(chance))
    assert found["p_no_wait"] == approx(chance(found["recommended"]))


@pytest.mark.parametrize("how, sizes", [
    ("none", [2, 1]), ("time", [1.25, 0.75]), ("connects", [1.75, 0.25])])
def test_terminals_are_reapportioned(site, how, sizes):
    # Terminal a has class 1 three times for 300 s in all, and class 2 once for 900 s.
    site.load_calls([Call(i * HOUR, 100, "1", terminal="a") for i in range(3)]
                    + [Call(4 * HOUR, 900, "2", terminal="a"),
                       Call(5 * HOUR, 50, "1", terminal="b")])
    classes = site.switch("--population", "finite", "--reapportion", how)["classes"]
    assert [each["population"] for each in classes] == approx(sizes)
    assert [each["terminals"] for each in classes] == [2, 1]


def test_a_service_level(ten_erlangs):
    def in_time(ports):
        return 1 - erlang_c(10, ports) * math.exp(-max(ports - 10, 0) * 200 / 1800)

    flags = [*AVERAGE, "--target", "80% within 200s"]
    found = ten_erlangs.only_class(*flags)
    assert found["recommended"] == least_ports(in_time, 0.8) == 14
    assert (found["chance"], found["p_no_wait"]) == approx((in_time(14), 1 - erlang_c(10, 14)))
    assert f"{100 * in_time(14):.1f}%" in ten_erlangs.text("report", *flags)


def test_a_class_without_a_queue_is_sized_by_erlang_b(ten_erlangs):
    found = ten_erlangs.configure({"2": {"queue": False}}).only_class(*AVERAGE)
    assert found["recommended"] == least_ports(lambda ports: 1 - erlang_b(10, ports)) == 18
    assert (found["p_no_wait"], found["mean_wait_s"]) == approx((1 - erlang_b(10, 18), 0))


def erlang_a(load, leaving):
    return lambda ports: chain_no_wait(
        lambda n: load, lambda n: min(n, ports) + max(n - ports, 0) * leaving, ports)


def test_a_given_patience(ten_erlangs):
    found = ten_erlangs.configure({"2": {"patience": "3m", "target": 0.8}}).only_class(*AVERAGE)
    assert found["recommended"] == least_ports(erlang_a(10, 10), 0.8)
    assert found["p_no_wait"] == approx(erlang_a(10, 10)(found["recommended"]))


def test_patience_is_measured(site):
    # Each five requests wait 300 s in all, and one of them leaves.
    site.load_calls(
        call._replace(wait=60, **({"hold": "", "outcome": "abandoned"} if i % 5 == 0 else {}))
        for i, call in enumerate(regular(20, 1800, 7 * DAY)))
    found = site.only_class(*AVERAGE, "--patience", "measured")
    ports = least_ports(erlang_a(10, 6))
    assert (found["erlang_a"]["patience_s"], found["erlang_a"]["ports"]) == (300, ports)
    assert (found["recommended"], found["p_no_wait"]) == (ports, approx(erlang_a(10, 6)(ports)))


def test_what_if_by_the_steady_model(ten_erlangs):
    found = ten_erlangs.only_class(*AVERAGE, "--what-if", "0/2=14")["what_if"]
    waiting = erlang_c(10, 14)
    assert (found["ports"], found["p_no_wait"]) == (14, approx(1 - waiting))
    assert found["mean_wait_s"] == approx(waiting * 1800 / 4)
    assert found["p95_wait_s"] == approx(math.log(waiting / 0.05) * 1800 / 4)


def test_replay_and_its_what_if(site):
    calls = poisson(30, 600, 7 * DAY, seed=5)
    site.load_calls(served(calls, 7)).configure({"2": {"ports": 7}})

    def waits(ports):
        return sorted(call.wait for call in served(calls, ports))

    def at_once(ports):
        return waits(ports).count(0) / len(calls)

    flags = [*between(0, 8 * DAY), "--basis", "replay"]
    found = site.only_class(*flags, "--what-if", "2=8")
    assert found["recommended"] == least_ports(at_once)
    assert found["evidence"]["replay_no_wait"] == found["observed_no_wait"] == approx(at_once(7))
    assert found["current"]["mean_wait_s"] == approx(found["observed_mean_wait_s"])
    assert found["what_if"]["p_no_wait"] == approx(at_once(8))
    assert found["what_if"]["mean_wait_s"] == approx(sum(waits(8)) / len(calls))
    assert found["what_if"]["p95_wait_s"] == waits(8)[math.ceil(0.95 * len(calls)) - 1]
    assert site.only_class(*flags, "--target", "90% within 1m")["recommended"] == least_ports(
        lambda ports: sum(wait <= 60 for wait in waits(ports)) / len(calls), 0.9)


def test_growth(site):
    site.load_calls(poisson(120, 300, 7 * DAY, seed=6)).configure({"2": {"ports": 17}})
    found = site.only_class(*AVERAGE, "--growth", "20%")
    load = 1.2 * found["arrivals_per_hour"] * found["mean_hold_s"] / HOUR
    assert found["recommended"] == least_ports(lambda ports: 1 - erlang_c(load, ports))
    assert found["what_if"]["ports"] == 17
    assert found["what_if"]["p_no_wait"] == approx(1 - erlang_c(load, 17))
    assert found["what_if"]["replay"]["p_no_wait"] == approx(1 - erlang_c(load, 17), abs=0.04)


def test_requests_of_several_ports(site):
    site.load_calls(call._replace(units=4) for call in regular(6, 1800, 7 * DAY))
    found = site.only_class(*WEEK)
    assert (found["peak_in_use"], found["ports"]["replay"], found["approximate"]) == (12, 12, True)
    assert found["ports"]["average"] == least_ports(lambda ports: 1 - erlang_c(12, ports))
    assert found["ports"]["forecast"] in (12, 16)
    assert not says(found, "up to 4 ports each")
    assert says(site.only_class(*AVERAGE), "up to 4 ports each")


def test_a_network_of_switches(site):
    site.load_calls(regular(4, 1800, 7 * DAY, "170"), "0")
    site.load_calls(regular(2, 1800, 7 * DAY, "171") + regular(6, 1800, 7 * DAY, "172"), "1")
    site.load_calls(regular(20, 1800, 7 * DAY, "2"), "2")
    site.configure(switches={
        "0": {"classes": {"170": {"transit": "1", "ports": 4}}},
        "1": {"classes": {"171": {"transit": "0", "ports": 3}, "172": {"transit": "2"}}}})
    ports = {load: least_ports(lambda s: 1 - erlang_c(load, s)) for load in (1, 2, 3, 10)}
    chance = {load: 1 - erlang_c(load, count) for load, count in ports.items()}
    network = site.json("report", *AVERAGE)["network"]
    assert network["links"] == [
        {"between": ["0", "1"], "current_ports": 7, "ports": ports[1] + ports[2]},
        {"between": ["1", "2"], "current_ports": None, "ports": ports[3]}]
    assert network["paths"] == [
        {"from": "0", "to": "2", "class": "2", "hops": 2,
         "p_no_wait": approx(chance[2] * chance[3] * chance[10])},
        {"from": "1", "to": "2", "class": "2", "hops": 1,
         "p_no_wait": approx(chance[3] * chance[10])}]
    assert "Interconnects" in site.text("report", *AVERAGE)


def test_csv_matches_json_and_holds_no_formula(site):
    labels = ["-2+3", "=1+1", "@everyone", 'a"b,\\']
    site.load_calls(call for label in labels for call in regular(2, 600, 7 * DAY, label))
    rows = list(csv.DictReader(io.StringIO(site.text("report", *WEEK, "--csv"))))
    assert [row["class"] for row in rows] == ["'-2+3", "'=1+1", "'@everyone", 'a"b,\\']
    for row, found, label in zip(rows, site.switch(*WEEK)["classes"], labels):
        assert found["class"] == label
        assert row["current_ports"] == row["what_if_ports"] == ""
        assert int(row["ports_average"]) == found["ports"]["average"]
        for key in ("requests", "arrivals_per_hour", "mean_hold_s", "recommended", "p_no_wait"):
            assert float(row[key]) == approx(found[key])


def test_csv_of_a_class_table(ten_erlangs):
    rows = csv.DictReader(io.StringIO(ten_erlangs.text("report", *WEEK, "--csv", "--class", "2")))
    chances = {int(row["ports"]): float(row["average_chance"]) for row in rows}
    assert chances == approx({ports: 1 - erlang_c(10, ports) for ports in range(10, 21)})


def test_text_leads_with_the_moves_and_fits_a_terminal(site):
    label = "a_feature_with_a_long_name"
    site.load_calls(calls := served(poisson(30, 600, 7 * DAY, 7, label), 7))
    site.configure({label: {"ports": 7, "name": "The solver"}}, budget=40)
    flags = ["--evidence", "--class", label, "--what-if", f"{label}=9"]
    advised = site.only_class()["recommended"]
    text = site.text("report", *flags)
    waited = sum(call.wait > 0 for call in calls) / len(calls)
    assert text.startswith(f"{100 * waited:.1f}% of requests were not served at once. "
                           f"Give {advised - 7} spare ports to {label}.")
    assert "busiest" not in site.text("report") and "busiest" in site.text("report", "--evidence")
    assert f"The budget of 40 leaves {40 - advised} spare." in text
    assert all(basis in text for basis in ("average", "busiest", "replay", "forecast"))
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize("flags, words", [
    ("--class 99", "no class '99'"), ("--what-if 99=3", "no class '99'"),
    ("--what-if 2", "like 2=18"), ("--csv --json", "only one of"), ("--target 1", "between"),
    ("--from 2026-03-05 --to 2026-03-03", "later than"), ("--preset 1983", "1982"),
    ("--hours Someday", "Mon-Fri")])
def test_wrong_usage(ten_erlangs, flags, words):
    assert words in pacxd("report", "--db", ten_erlangs.db, *flags.split(), status=2).stderr


def test_replay_matches_the_real_proxy(site):
    # The proxy had 22 slots, and 2,645 of its 4,610 requests waited, for 11.916 s over all.
    found = site.load_real("haproxy-http.log").only_class("--what-if", "default=22")
    assert found["observed_no_wait"] == approx(1 - 2645 / 4610)
    assert found["what_if"]["replay"]["p_no_wait"] == approx(0.4262, abs=0.005)
    assert found["what_if"]["replay"]["mean_wait_s"] == approx(11.916, rel=0.01)
    assert found["evidence"]["ports"] == 22
    assert found["evidence"]["steady_no_wait"] > 0.6
