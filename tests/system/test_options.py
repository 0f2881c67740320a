"""The searches for remedies, held against the brute force of remedies.py."""

import csv
import json
import random
import re

import pytest
from pytest import approx

import licences
import remedies
from licences import denied, hold
from live import START
from sites import real_log
from test_rules import REPLAY, office
from times import ms
from traffic import DAY, HOUR, MINUTE, Call, poisson, served

PRICES = {"price": 4000, "named_price": 1000, "overflow_price": 3}


def options_of(site, *flags):
    return {each["class"]: each for switch in site.json("options", *flags)["switches"]
            for each in switch["classes"]}


def of_kind(found, kind):
    return [each for each in found["options"] if each["kind"] == kind]


def check_against_brute_force(site, label, prices, *flags, by_holder=False):
    """Returns the kinds that were found."""
    whole = site.json("options", *REPLAY, *flags, "--class", label)
    [found] = whole["switches"][0]["classes"]
    asked = remedies.requests_of(site, label, by_holder)
    span_ms, price = ms(whole["to"]) - ms(whole["from"]), prices["price"]
    [buy] = of_kind(found, "buy")
    assert (buy["ports"], buy["cost"]) == (remedies.need(asked), price * remedies.need(asked))
    costs = [each["cost"] for each in found["options"] if each["kind"] != "pool"]
    assert costs == sorted(costs) and costs[-1] == buy["cost"] and costs.count(costs[-1]) == 1

    for each in of_kind(found, "max_hold"):
        limit = each["max_hold_s"] * 1000
        assert each["ports"] == remedies.need(remedies.max_hold(asked, limit))
        assert each["affected"] == approx(sum(one.hold > limit for one in asked) / len(asked),
                                          abs=0.002)
    for each in of_kind(found, "max_per_user"):
        limit = each["max_per_user"]
        assert each["ports"] == remedies.need(remedies.max_per_user(asked, limit))
        assert each["delayed"] == sum(wait > 0 for _, wait in remedies.own_waits(asked, limit))
    if "named_price" in prices:
        [named] = of_kind(found, "named")
        assert named["cost"] == remedies.named_cost(asked, named["users"], price, 1000)
        assert named["cost"] <= 1.03 * remedies.least_named_cost(asked, price, 1000, mixed=6)
    [rents] = of_kind(found, "overflow")
    by_count = [remedies.overflow_cost(asked, owned, price, prices["overflow_price"], span_ms)
                for owned in range(buy["ports"] + 1)]
    assert rents["cost"] == approx(by_count[rents["ports"]], rel=0.001)
    assert rents["cost"] <= 1.001 * min(by_count)
    assert rents["affected"] == approx(
        len(list(remedies.rented(asked, rents["ports"]))) / len(asked), abs=0.002)
    return {each["kind"] for each in found["options"]}


def test_made_up_demand(site):
    site.load_calls(office(5)).configure({"cad": PRICES})
    assert check_against_brute_force(site, "cad", PRICES) == {
        "buy", "named", "overflow", "max_hold", "max_per_user"}


@pytest.mark.parametrize("name, zone, label, by_holder", [
    ("flexlm-autodesk.log", "Europe/Madrid", "64300ACD_F", False),
    ("flexlm-autodesk.log", "Europe/Madrid", "64300ACD_F", True),
    ("flexlm-ansys.log", "America/Detroit", "hfss_solve", False),
    ("flexlm-ansys.log", "America/Detroit", "hfsshpc", True)])
def test_real_licence_logs(site, name, zone, label, by_holder):
    site.load_real(name, zone).configure(switches={"flexlm": {"classes": {label: PRICES}}})
    kinds = check_against_brute_force(
        site, label, PRICES, *["--count-by", "user-host"] * by_holder, by_holder=by_holder)
    assert kinds >= {"named", "overflow", "max_hold"}


def test_real_ci_jobs(site):
    prices = {"price": 1200, "overflow_price": 0.75}
    site.load_files("--timezone", "UTC", real_log("../traces/ci-bitcoin-core-2025.csv.gz"))
    site.configure(switches={"csv": {"classes": {"windows": prices}}})
    assert "overflow" in check_against_brute_force(site, "windows", prices)


def test_each_count_is_the_report_s_under_that_rule(site):
    site.load_calls(office(6)).configure({"cad": PRICES})
    found = options_of(site)["cad"]
    flags = {"buy": lambda row: [], "named": lambda row: ["--without", ",".join(row["users"])],
             "max_hold": lambda row: ["--max-hold", f"{row['max_hold_s']:.0f}s"],
             "max_per_user": lambda row: ["--max-per-user", row["max_per_user"]]}
    rows = [row for row in found["options"] if row["kind"] in flags]
    assert {row["kind"] for row in rows} == set(flags)
    for row in rows:
        reported = site.only_class(*flags[row["kind"]](row))
        assert (row["ports"], row["chance"]) == (reported["recommended"], reported["chance"])
    assert site.only_class()["options"] == found["options"]


def test_many_requests_are_searched_without_replays(site):
    """Ten users hold a port nearly all the time, among 400 who come and go."""
    draw = random.Random(1)
    calls = [each._replace(terminal=f"u{draw.randrange(400)}")
             for each in poisson(330, 60, 14 * DAY, 1)]
    calls += [Call(hour * HOUR, HOUR - 1, terminal=f"heavy{user}")
              for hour in range(14 * 24) for user in range(10)]
    site.load_calls(calls).configure({"2": {"price": 4000, "named_price": 1000}})
    [named] = of_kind(options_of(site, *REPLAY)["2"], "named")
    heavy = {f"heavy{user}" for user in range(10)}
    assert len(calls) > 100_000 and set(named["users"]) >= heavy
    assert named["cost"] <= 1.03 * remedies.named_cost(
        remedies.requests_of(site, "2"), heavy, 4000, 1000)


def two_teams(changes):
    """Four people work all day, and ten drop in. The four may be others in the second fortnight."""
    return [line for day in range(28) for line in (
        *(line for i in range(4) for line in hold(
            day * DAY + 8 * HOUR + i, 9 * HOUR,
            f"{'new' if changes and day >= 14 else 'old'}{i}@a")),
        *(line for i in range(10) for line in hold(
            day * DAY + 9 * HOUR + i * 40 * MINUTE, 30 * MINUTE, f"guest{i}@b")))]


@pytest.mark.parametrize("changes", [False, True])
def test_a_saving_is_checked_on_the_second_half(site, changes):
    licences.load(site, two_teams(changes), {"cad": {"price": 1000, "named_price": 250}})
    [named] = of_kind(options_of(site, *REPLAY)["cad"], "named")
    text = " ".join(site.text("options", *REPLAY).split())

    # Five floating seats cost 5,000. Four named and one floating cost 2,000, but 6,000 if the four
    # have left.
    assert named["later_saving"] == approx(-0.2 if changes else 0.6)
    assert named["fades"] == changes == ("it cost 20% more than buying" in text)
    assert ("named seats" in (site.json("report", *REPLAY)["cheaper"] or "")) != changes


def test_nobody_who_has_left_is_named(site):
    gone = [line for day in range(14) for i in range(3)
            for line in hold(day * DAY + 7 * HOUR, 12 * HOUR, f"gone{i}@a")]
    licences.load(site, two_teams(False) + gone, {"cad": {"price": 1000, "named_price": 250}})

    def named(window):
        [row] = of_kind(options_of(site, "--window", window, "--horizon", "28d")["cad"], "named")
        return {user.rstrip("0123") for user in row["users"]}

    assert (named("28d"), named("10d")) == ({"gone", "old"}, {"old"})


def test_the_lines_for_the_server_and_the_three_forms(site):
    lines = [line for each in office(5) for line in hold(each.start, each.hold, each.terminal)]
    licences.load(site, lines, {"cad": {"price": 4000, "named_price": 1000}})
    rows, text = options_of(site, *REPLAY)["cad"]["options"], site.text("options", *REPLAY)
    expected = {
        "buy": lambda row: [], "max_hold": lambda row: [f"TIMEOUT cad {row['max_hold_s']:.0f}"],
        "named": lambda row: [f"EXCLUDE cad USER {user}" for user in row["users"]],
        "max_per_user": lambda row: [f"MAX {row['max_per_user']} cad USER {each['user']}"
                                     for each in row["delayed_users"]]}
    assert {row["kind"] for row in rows} == set(expected)
    for row in rows:
        assert row["lines"] == expected[row["kind"]](row)
        assert all(f"      {line}\n" in text for line in row["lines"][:12])
        assert re.search(rf" {row['ports']} +{row['cost']:,.0f} ", text)
    table = list(csv.DictReader(site.text("options", *REPLAY, "--csv").splitlines()))
    assert [(row["kind"], int(row["ports"]), float(row["cost"])) for row in table] == [
        (row["kind"], row["ports"], row["cost"]) for row in rows]
    assert "EXCLUDE" not in site.text("options", "--brief")


def test_without_prices_it_ranks_by_ports_and_shows_only_what_saves(site):
    site.load_calls([*office(7), *(Call(i * HOUR, 60, "steady") for i in range(1000))])
    found = options_of(site, *REPLAY)
    ports = [row["ports"] for row in found["cad"]["options"] if row["kind"] != "pool"]
    assert ports == sorted(ports) and len(ports) > 2 and ports.count(ports[-1]) == 1
    assert {row["cost"] for row in found["cad"]["options"]} == {None}
    assert found["steady"]["note"] == "No other way saves anything."


def test_prices_that_cannot_be_used_say_so(site):
    site.load_calls([Call(i * HOUR, 60) for i in range(200)])
    site.configure({"2": {"price": 10, "named_price": 1}})
    assert "names no users, so named_price cannot be used" in options_of(site)["2"]["note"]
    [complaint] = site.complaints('switches: {"0": {classes: {a: {overflow_price: 1}}}}')
    assert "class a needs a price too" in complaint


def test_pooling_shows_both_sides(site):
    site.load_calls([*poisson(30, 300, 14 * DAY, 1, "a"), *poisson(20, 300, 14 * DAY, 2, "b")])
    site.configure({"a": {"price": 100}, "b": {"price": 100}})
    a, b = (remedies.requests_of(site, label) for label in "ab")
    apart, pooled = remedies.need(a) + remedies.need(b), remedies.need(sorted(a + b))
    sides = (pooled, apart, 100 * pooled, 100 * apart)

    def figures(row):
        return row["ports"], row["ports_apart"], row["cost"], row["cost_apart"]

    assert pooled < apart
    assert [figures(*of_kind(each, "pool")) for each in options_of(site, *REPLAY).values()] == [
        sides, sides]
    assert figures(*of_kind(options_of(site, *REPLAY, "--pool", "x=a,b")["x"], "pool")) == sides
    assert figures(site.only_class(*REPLAY, "--pool", "x=*")["apart"]) == sides
    for command, flags in ("options", []), ("report", ["--pool", "x=a,b"]):
        text = " ".join(site.text(command, *REPLAY, *flags).split())
        assert f"Pooled, they need {pooled}" in text

    alone = sum(each["port_hours"] for each in site.json("plan")["switches"][0]["classes"])
    [together] = site.json("plan", "--pool", "x=a,b")["switches"][0]["classes"]
    assert together["apart"] == {"classes": 2, "port_hours": approx(alone, abs=0.1)}
    assert "Planned apart, its 2 classes need" in " ".join(
        site.text("plan", "--pool", "x=a,b").split())


def test_licence_features_are_never_pooled(site):
    licences.load(site, [line for day in range(30) for at, feature in ((0, "a"), (2 * HOUR, "b"))
                         for line in hold(day * DAY + at, HOUR, "ann@pc", feature=feature)])
    assert site.json("options")["pools"] == []


def test_the_report_and_the_page_name_the_cheaper_way(site):
    licences.load(site, two_teams(False), {"cad": {"price": 1000, "named_price": 250}})
    sentence = ("A cheaper way for feature cad: buy 4 named seats, and 1 licence would do in "
                "place of 5. That costs 3,000 a year less.")
    assert sentence in " ".join(site.text("report", *REPLAY).split())
    page = site.text("report", *REPLAY, "--html")
    assert sentence in page and "EXCLUDE cad USER old0" in page
    site.configure()
    assert site.json("report", *REPLAY)["cheaper"] is None


def test_the_nightly_alert_names_it(daemon, receiver):
    start = (START - ms("2026-03-02")) // 1000 - 28 * DAY
    log = daemon.folder / "lmgrd.log"
    log.write_text(licences.log_of([(at + start, text) for at, text in two_teams(False)]))
    daemon.use_clock()
    daemon.start(feeds=[{"name": "main", "file": str(log), "format": "flexlm"}],
                 model={"basis": "replay"}, webhooks=[{"url": receiver.url, "style": "slack"}],
                 switches={"main": {"classes": {"cad": {"price": 1000, "named_price": 250}}}})
    daemon.await_count("sessions WHERE outcome = 'completed'", 28 * 14)
    daemon.run_now()
    assert "buy 4 named seats" in receiver.post(0).json["text"]


def test_anonymous_gives_each_person_one_number_and_names_no_host(site):
    lines = [*two_teams(False), *denied(3 * DAY + 10 * HOUR, "guest9@secretpc"),
             *(line for day in range(28) for user, length in (("guest0@b", 3), ("old0@c", 1))
               for line in hold(day * DAY, length * HOUR, user, feature="plot"))]
    site.load(licences.log_of(lines).encode(), "--switch", "secretserver")
    site.configure(switches={"secretserver": {"classes": {"cad": {"price": 9, "named_price": 2}}}})
    for command, forms in (("report", ["--html", "--json", "--csv", "--evidence"]),
                           ("options", ["--json", "--csv", "--anonymous"]),
                           ("shortages", ["--json", "--csv", "--anonymous"])):
        for form in forms:
            text = site.text(command, "--anonymous", form)
            assert "cad" in text and not re.search(r"secret|old\d|guest\d", text), (command, form)

    def heaviest(*flags):
        return [use["terminal"] for each in site.switch(*flags)["classes"]
                for use in each["top_terminals"]]

    pairs = set(zip(heaviest(), heaviest("--anonymous")))
    assert len(pairs) == len(dict(pairs)) == len({alias for _, alias in pairs}) < len(heaviest())
    assert json.loads(site.text("report", "--json", "--anonymous"))["switches"][0]["switch"] == "A"


def test_no_flat_count_is_suggested_for_agents_who_work_shifts(site):
    site.load_calls(served(poisson(20, 10 * MINUTE, 14 * DAY, 1), 4))
    site.configure(switches={"0": {"noun": "agent", "classes": {"2": PRICES}}})
    found = options_of(site)["2"]
    assert of_kind(found, "overflow") and not of_kind(found, "max_hold")
    assert "pacxd plan" in found["note"] and site.json("report")["cheaper"] is None
