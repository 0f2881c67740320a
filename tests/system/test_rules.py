"""The rules of use, held against remedies.py and against logs that can be worked by hand."""

import random

import pytest
from pytest import approx

import licences
import remedies
import times
from licences import hold
from live import START, session
from sites import says
from traffic import DAY, HOUR, MINUTE, Call

REPLAY = ["--basis", "replay", "--window", "all"]


def office(seed, days=42):
    """Three heavy users on two hosts each, and twenty others. A few holds last for days."""
    draw = random.Random(seed)
    return [Call(round(day * DAY + draw.uniform(8, 17) * HOUR),
                 round(draw.expovariate(1 / (3 * DAY if draw.random() < 0.02 else 2 * HOUR))) + 1,
                 "cad", terminal=f"u{user}@pc{draw.randrange(2)}")
            for day in range(days) for user in range(23)
            for _ in range(4 if user < 3 else draw.random() < 0.5)]


@pytest.mark.parametrize("flags, change", [
    (["--max-hold", "12h"], lambda asked: remedies.max_hold(asked, 12 * times.HOUR)),
    (["--max-per-user", "2"], lambda asked: remedies.max_per_user(asked, 2)),
    (["--without", "u0,u1", "--without", "u2"],
     lambda asked: remedies.without(asked, {"u0", "u1", "u2"})),
    (["--without", "u0", "--max-hold", "4h", "--max-per-user", "1"],
     lambda asked: remedies.max_per_user(
         remedies.max_hold(remedies.without(asked, {"u0"}), 4 * times.HOUR), 1))])
def test_a_rule_agrees_with_a_separate_replay(site, flags, change):
    site.load_calls(office(1))
    asked = remedies.requests_of(site, "cad")
    found, ruled = site.only_class(*REPLAY, *flags), change(asked)
    assert found["recommended"] == remedies.need(ruled) < remedies.need(asked)
    assert found["chance"] == approx(remedies.served(ruled, found["recommended"]), abs=0.002)


def test_who_pays(site):
    site.load_calls(office(2))
    asked = remedies.requests_of(site, "cad")
    over = [each.hold - 12 * times.HOUR for each in asked if each.hold > 12 * times.HOUR]
    found = site.only_class(*REPLAY, "--max-hold", "12h")
    assert found["rules"] == {"max_hold_s": 12 * HOUR, "cut": len(over),
                              "cut_hours": approx(sum(over) / times.HOUR, rel=0.01),
                              "ports_if_back": remedies.need(asked)}
    assert says(found, f"if they all do at once, it needs {remedies.need(asked)}")

    delays = [(each.user, wait) for each, wait in remedies.own_waits(asked, 2) if wait > 0]
    rules = site.only_class(*REPLAY, "--max-per-user", "2")["rules"]
    assert rules["delayed"] == len(delays)
    assert rules["longest_delay_s"] == max(wait for _, wait in delays) / 1000
    assert {each["user"]: each["requests"] for each in rules["delayed_users"]} == {
        user: sum(other == user for other, _ in delays) for user, _ in delays}


def test_a_hold_of_weeks_is_cut_once(site):
    """Each week is read apart, and must not give the hold a fresh limit."""
    busy = [Call(i * 5 * MINUTE, MINUTE, terminal="bob") for i in range(28 * 288)]
    site.load_calls([*(Call(i, 27 * DAY, terminal=f"u{i}") for i in range(5)), *busy])
    found = site.only_class(*REPLAY, "--max-hold", "12h", "--what-if", "2=5")
    assert site.only_class(*REPLAY)["recommended"] == 6
    assert found["rules"]["cut"] == 5

    # With five ports, only bob's requests of the first twelve hours wait, or queue behind those.
    ruled = remedies.max_hold(remedies.requests_of(site, "2"), 12 * times.HOUR)
    assert found["what_if"]["chance"] == approx(remedies.served(ruled, 5), abs=2e-4)


@pytest.mark.parametrize("basis", ["average", "busiest", "replay", "forecast"])
def test_every_basis_sizes_as_for_a_log_that_kept_the_rule(site, basis):
    calls = office(3, days=21)
    kept = [each._replace(hold=min(each.hold, HOUR)) for each in calls
            if not each.terminal.startswith("u0@")]
    flags = ["--basis", basis, "--from", "2026-03-02", "--to", "2026-03-23"]
    ruled = site.load_calls(calls).only_class(*flags, "--max-hold", "1h", "--without", "u0")
    plain = site.other().load_calls(kept).only_class(*flags)
    assert ruled["recommended"] == plain["recommended"] < site.only_class(*flags)["recommended"]
    assert ruled["chance"] == approx(plain["chance"], abs=0.002)


def test_the_plan_and_the_backtest_keep_the_rule_too(site):
    calls = office(4, days=35)
    other = site.other().load_calls([each._replace(hold=min(each.hold, HOUR)) for each in calls])
    site.load_calls(calls)

    def planned(where, *flags):
        return where.json("plan", "--to", "2026-04-06", *flags)["switches"][0]["classes"][0]

    ruled = planned(site, "--max-hold", "1h")
    assert ruled["port_hours"] == planned(other)["port_hours"] < planned(site)["port_hours"]
    assert says(ruled, "A limit of 60 min cuts")
    flags = ["--train", "14d", "--from", "2026-03-02"]
    scores = [where.json("backtest", *flags, *more) for where, more in (
        (site, ["--max-hold", "1h"]), (other, []), (site, []))]
    assert scores[0]["bases"]["replay"] == scores[1]["bases"]["replay"]
    assert scores[0]["bases"]["replay"] != scores[2]["bases"]["replay"]


def test_a_class_s_own_rule_wins(site):
    lines = [line for day in range(30) for feature in ("a", "b", "c") for user in ("ann", "Bo, Jr")
             for line in hold(day * DAY, HOUR, f"{user}@pc", feature=feature)]
    licences.load(site, lines)
    site.configure(model={"without": ["Bo, Jr"], "max_hold": "10m"}, switches={"flexlm": {
        "classes": {"b": {"without": [], "max_hold": "none"}, "c": {"without": "ann"}}}})
    found = site.switch(*REPLAY)["classes"]
    assert [each["recommended"] for each in found] == [1, 2, 1]
    assert [each.get("rules", {}).get("cut") for each in found] == [30, None, 30]
    assert site.switch(*REPLAY, "--without", "ann")["classes"][0]["recommended"] == 0


def test_a_request_over_the_limit_runs_alone_and_is_named(site):
    site.load_calls([Call(day * DAY + i, HOUR, terminal="ann", units=4)
                     for day in range(30) for i in range(2)])
    found = site.only_class(*REPLAY, "--max-per-user", "2")
    assert found["recommended"] == 4 and says(found, "60 requests alone are over the limit")


@pytest.mark.parametrize("command", ["report", "options", "plan", "backtest"])
def test_a_rule_that_makes_no_sense_is_refused(site, command):
    def refusal(where, *flags):
        return where.run(command, "-c", where.config, *flags, status=2).stderr

    site.load_calls([Call(i * HOUR, 60) for i in range(50)])
    assert "max_per_user: the log names no users" in refusal(site, "--max-per-user", "2")
    assert "without: the log names no users" in refusal(site, "--without", "ann")
    assert "give 1 to" in refusal(site, "--max-per-user", "0")
    assert "not a duration" in refusal(site, "--max-hold", "12")
    site.load_calls([Call(0, 60, "cad", terminal="ann@pc")])
    assert "no user 'anne'; did you mean 'ann'?" in refusal(site, "--without", "anne")
    assert "did you mean 'ann'?" in refusal(site, "--without", "ann@pc")
    assert "the log of class 2 names no users" in refusal(
        site.configure({"2": {"max_per_user": 1}}))
    polled = site.other()
    polled.load("time,in use\n2026-03-02 08:00,4\n2026-03-02 08:05,2\n")
    assert "max_hold: the log has only counts" in refusal(polled, "--max-hold", "1h")


def test_a_rule_that_changes_nothing_says_so_once(site):
    site.load_calls([Call(i * HOUR, 60, label) for i in range(99) for label in "ab"])
    report = site.json("report", "--max-hold", "1h")
    assert report["warnings"] == ["The rules changed no request in the window."]
    assert site.json("report", "--max-hold", "30s")["warnings"] == []


def test_the_daemon_warns_of_a_rule_that_it_cannot_apply(daemon, receiver):
    daemon.use_clock()
    daemon.start(model={"without": ["anne"]}, webhooks=[{"url": receiver.url, "style": "slack"}])
    daemon.store(session(START - 60_000, "ann"))
    daemon.run_now()
    assert "the log has no user 'anne'; did you mean 'ann'?" in receiver.post(0).json["text"]
