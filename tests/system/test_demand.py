"""From sessions to demand: what the report makes of a pool that is full."""

import random
import statistics
import sys

import pytest
from pytest import approx

from harness import ROOT, pacxd
from licences import RESERVED, denied, hold, line, load, log_of
from sites import real_log, says
from times import MINUTE as MINUTE_MS
from traffic import (DAY, HOUR, MINUTE, Call, between, erlang_b, least_ports, lost_when_full,
                     poisson, regular, served, when, when_ms)

sys.path.append(str(ROOT / "tests/bench"))
import capping  # noqa: E402

NINE = 9 * HOUR


@pytest.mark.parametrize("pause", [1, 30, 120, 600])
def test_retries_are_one_request(site, pause):
    tries = [each for n in range(10) for each in denied(NINE + 60 + n * pause, "ben@b")]
    found = load(site, hold(NINE, 3 * HOUR, "ana@a") + tries).only_class()
    assert (found["demand"]["requests"], found["ports"]["replay"]) == (2, 2)
    assert found["demand"]["retries"] == found["requests"] - 2
    assert (found["observed_refused"], found["busiest"]["requests"]) == (0.5, 2)


def test_a_grant_ends_the_request_and_gives_it_its_hold(site):
    # The store merges tries that are under a minute apart, so only the events show the last one.
    tries = [each for at in range(NINE + 60, NINE + HOUR, 30) for each in denied(at, "ben@b")]
    load(site, hold(NINE, HOUR, "ana@a") + tries + hold(NINE + HOUR + 5, 600, "ben@b"))
    found = site.only_class("--what-if", "cad=1", "--basis", "replay")
    assert (found["requests"], found["demand"]["requests"]) == (3, 2)
    assert (found["observed_no_wait"], found["observed_refused"]) == (0.5, 0.5)
    assert (found["what_if"]["p_no_wait"], found["what_if"]["mean_wait_s"]) == (0.5, 0)


def test_the_gap_is_set_or_learnt_and_the_preset_folds_nothing(site):
    # Each day another user is refused, and tries again every 40 minutes.
    load(site, [each for day in range(10) for each in hold(day * DAY + NINE, 5 * HOUR, "ana@a") + [
        denial for n in range(6)
        for denial in denied(day * DAY + NINE + 9 + n * 2400, f"u{day}@b")]])
    for flags, requests in [("", 20), ("--retry-gap 15m", 70), ("--retry-gap 1h", 20),
                            ("--retry-gap 0s", 70), ("--preset 1982", 70)]:
        assert site.only_class(*flags.split())["demand"]["requests"] == requests, flags


@pytest.mark.parametrize("terminal, requests", [
    ("5550100", 2), ("", 4), ("anonymous", 4), ("192.0.2.7", 4), ("2001:db8::1", 4)])
def test_redials_are_folded_unless_the_terminal_is_shared(site, terminal, requests):
    site.load_calls([Call(0, 900, terminal="other"), Call(1000, 60, terminal=terminal)] + [
        Call(at, "", wait=30, terminal=terminal, outcome="abandoned") for at in (100, 400)])
    found = site.only_class()
    assert (found["requests"], found["demand"]["requests"]) == (4, requests)
    assert found["observed_abandoned"] == 0.5


def test_a_denial_that_another_pool_served_is_no_refusal(site):
    found = load(site, [each for n in range(3) for each in denied(NINE + n * 300, f"u{n}@h")
                        + hold(NINE + n * 300 + n, HOUR, f"u{n}@h")]).only_class()
    assert (found["demand"]["requests"], found["observed_refused"]) == (3, 0)
    assert found["observed_no_wait"] == 1


@pytest.mark.parametrize("code, refused", [(-4, 1), (-24, 1), (-26, 1), (-101, 1), (-194, 1),
                                           (-10, 0), (-38, 0), (-87, 0), (-40, 0)])
def test_every_denial_that_means_none_is_free(site, code, refused):
    load(site, hold(NINE, 60, "a@h") + denied(NINE + 5, "b@h", f"(Why. ({code},147))", units=25))
    assert site.query("SELECT units FROM sessions WHERE outcome = 'refused'") == [25] * refused


def test_idle_reserved_seats_are_named_and_not_cut(site):
    lines = [each for day in range(12) for n in range(3)
             for each in hold(day * DAY + NINE + n, 2 * HOUR, f"u{n}@h")]
    lines += [each for day in range(12) for each in denied(day * DAY + NINE + 600, "v@h", RESERVED)]
    found = load(site, lines, {"cad": {"ports": 9}}).only_class()
    assert (found["observed_refused"], found["recommended"]) == (0.25, 9)
    assert says(found, "12 requests were refused because the idle licences are reserved")


@pytest.mark.parametrize("returned", [True, False])
def test_seats_held_until_a_shutdown_keep_their_length(site, returned):
    end = NINE + 8 * HOUR
    lines = [line(NINE + n * 900, "OUT", f"u{n}@h", units=8) for n in range(3)]
    lines += hold(NINE + HOUR, 1, "v@h") + [(end, "(acme) EXITING DUE TO SIGNAL 15")]
    lines += [line(end, "IN", f"u{n}@h", units=8, tail="(SHUTDOWN)") for n in range(3 * returned)]
    found = load(site, lines + hold(end + HOUR, 1, "v@h")).only_class()
    assert (found["ports"]["replay"], found["outcomes"]["cut"]) == (25, 0 if returned else 3)
    assert site.query("SELECT sum(orphans) FROM feed") == [0]


@pytest.mark.parametrize("ports", [{"2": {"ports": 9}}, None], ids=["known", "plain"])
def test_demand_that_left_no_line_is_put_back(site, ports):
    calls = poisson(60, 600, 14 * DAY, seed=1)
    kept = lost_when_full(calls, 9)
    found = site.load_calls(kept).configure(ports).only_class()
    need, demand = least_ports(lambda s: 1 - erlang_b(10, s)), found["demand"]
    assert found["time_full"] == approx(erlang_b(10, 9), abs=0.02)
    assert demand["hidden"] == approx(len(calls) - len(kept), rel=0.1)
    assert found["ports"]["replay"] == approx(need, abs=1)
    assert demand["ports_low"] <= 10 and need <= found["recommended"] < demand["ports_high"]
    assert "without a line in the log" in found["text"]
    for flag in ("--hidden-demand=false", "--preset=1982"):
        assert site.only_class(flag)["ports"]["replay"] == 9


@pytest.mark.parametrize("calls", [
    poisson(20, 600, 14 * DAY, seed=2), regular(7, 1800, 14 * DAY),
    [Call(day * DAY + NINE + i, 8 * HOUR) for day in range(14) for i in range(10)]],
    ids=["random", "timetable", "office"])
def test_a_peak_that_equals_the_ports_hides_nothing(site, calls):
    site.load_calls(calls)
    peak = site.only_class()["peak_in_use"]
    for ports in (None, {"2": {"ports": peak}}):
        found = site.configure(ports).only_class()
        assert found["demand"]["hidden"] == 0
        assert found["ports"]["replay"] == least_ports(
            lambda s: sum(call.wait == 0 for call in served(calls, s)) / len(calls))


@pytest.mark.parametrize("full", [
    {}, {"retry_every": "90s", "retry_for": "1h"}, {"silent": True},
    {"queue": True, "patience": "2m", "retry_every": "5m", "retry_for": "30m"}],
    ids=["leaves", "polls", "silent", "redials"])
def test_the_simulators_true_need_is_found(site, full):
    pool = {"class": 2, "arrivals_per_hour": 20, "mean_hold": "30m", "queue": False, **full}
    need = least_ports(lambda ports: 1 - erlang_b(10, ports))
    site.simulate({"days": 28, "classes": [{**pool, "ports": 12}]}, seed=1)
    found = site.configure({"2": {"ports": 12}}).only_class()
    assert found["ports"]["replay"] == approx(need, rel=0.15)
    assert found["arrivals_per_hour"] == approx(20, rel=0.05)
    assert (found["demand"]["retries"] > 500) == ("retry_every" in full)


@pytest.fixture(scope="module", params=["simulated", "with real"])
def uncapped(request):
    real = capping.real_classes(real_log("")) if request.param == "with real" else []
    return [*real, *capping.simulated_classes()]


@pytest.mark.parametrize("user", capping.USERS, ids=lambda user: user.name)
def test_capping(uncapped, user):
    ratios = capping.ratios(uncapped, 0.7, user)
    assert statistics.median(ratios.values()) == approx(1, abs=0.15)
    # For the class that needs only 4 seats, the draws alone move the unlogged case from 5 to 7.
    if not user.logged and "aa_r" in ratios:
        assert ratios.pop("aa_r") * 4 in (5, 6, 7)
    assert 0.6 <= min(ratios.values()) and max(ratios.values()) <= 1.4


def test_replay_at_todays_ports_agrees_with_what_happened(site):
    site.load_lines(pacxd("simulate").stdout)
    site.config.write_text(f"database: {site.db}\n" + pacxd("simulate", "--switches").stdout)
    full = [each for each in site.switch()["classes"] if each["observed_no_wait"] < 0.99]
    assert len(full) >= 3
    for each in full:
        assert each["evidence"]["replay_no_wait"] == approx(each["observed_no_wait"], abs=0.02)


def test_a_class_that_refuses_is_replayed_so(site):
    calls = [call._replace(hold=600) for call in poisson(30, 600, 7 * DAY, seed=3)]
    kept = set(lost_when_full(calls, 6))
    site.load_calls(call if call in kept else call._replace(hold="", outcome="refused")
                    for call in calls)
    found = site.only_class("--what-if", "2=8", "--basis", "replay")
    assert found["what_if"]["p_no_wait"] == approx(len(lost_when_full(calls, 8)) / len(calls))
    assert found["what_if"]["mean_wait_s"] == 0 and "were refused" in found["text"]


def test_counts_that_whole_jobs_fill(site):
    site.load_calls(call._replace(units=32) for call in poisson(1, HOUR, 21 * DAY, seed=4))
    found = site.only_class()
    assert found["recommended"] % 32 == found["ports"]["replay"] % 32 == 0
    chances = [site.only_class("--what-if", f"2={ports}")["what_if"] for ports in (31, 64, 95)]
    assert (chances[0]["p_no_wait"], chances[0]["mean_wait_s"]) == (0, None)
    assert chances[0]["replay"]["mean_wait_s"] is None
    assert chances[1]["p_no_wait"] == chances[2]["p_no_wait"]
    assert site.only_class("--ports", 95)["recommended"] == 64


def test_the_real_log_of_large_jobs_and_an_unused_feature(site):
    site.load_real("flexlm-ansys.log", "America/Detroit")
    site.configure(switches={"flexlm": {"classes": {"hfss_desktop": {"ports": 25}}}})
    classes = {each["class"]: each for each in site.switch()["classes"]}
    assert classes["aa_r_hpc"]["recommended"] in (32, 64)
    assert all(each["demand"]["hidden"] == 0 for each in classes.values())
    over_all = {each["class"]: each for each in site.switch("--window", "all")["classes"]}
    assert over_all["hfss_desktop"]["recommended"] == classes["hfss_desktop"]["recommended"] == 1


def test_unused_classes_are_cut_after_a_long_watch(site):
    site.load_calls(regular(2, 600, 30 * DAY) + [Call(20 * DAY, 60, "once")])
    site.configure({"once": {"ports": 25}, "never": {"ports": 12}, "spare": {"ports": 9, "min": 2}})
    for flags, expected in [([], [0, 1, 2]), (["--window", "14d"], [12, 25, 9])]:
        assert [each["recommended"] for each in site.switch(*flags)["classes"][1:]] == expected
    never = site.switch("--window", "14d", "--ports", 5)["classes"][1]
    assert never["recommended"] == 0 and not says(never, "no cut is advised")


def test_thin_data_buys_no_more_readily_than_it_cuts(site):
    few = served([Call(day * DAY + i, 600) for day in range(3) for i in range(3)], 2)
    found = site.load_calls(few).configure({"2": {"ports": 2}}).only_class()
    assert (found["ports"]["replay"], found["recommended"]) == (3, 2)
    many = site.other().load_calls(served(poisson(600, 60, HOUR, seed=5), 10))
    assert many.configure({"2": {"ports": 10}}).only_class()["recommended"] > 14


def changing_ports(before, after):
    calls = poisson(40, 900, 14 * DAY, seed=6)
    return (served([call for call in calls if call.start < 6 * DAY], before),
            served([call for call in calls if call.start > 7 * DAY], after))


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "seen"])
@pytest.mark.parametrize("before, after", [(12, 30), (16, 12)])
def test_use_is_held_against_the_ports_of_its_time(site, before, after, recorded):
    first, second = changing_ports(before, after)
    for calls, ports in (first, before), (second, after):
        site.configure({"2": {"ports": ports}})
        site.load_calls(calls, "0", *(["-c", site.config] if recorded else []))
    found = site.only_class()
    assert found["observed_no_wait"] == approx(
        sum(call.wait == 0 for call in second) / len(second), abs=0.005)
    assert found["observed_since"] and not says(found, "lost lines")
    assert f"Since the change from {before} ports" in found["text"]


def test_the_daemon_records_a_change_of_ports(daemon):
    def switches(ports):
        return {"main": {"classes": {"2": {"ports": ports}}}}

    daemon.use_clock(when_ms(HOUR))
    daemon.start(switches=switches(16))
    daemon.store(f"{when(0)} CONNECT TERM=1 CLASS=2\n{when(60)} DISCONNECT TERM=1\n")
    daemon.move_to(when_ms(2 * HOUR))
    for ports in 16, 25:
        assert daemon.reload(switches=switches(ports))
    daemon.await_count("configured_ports", 2)
    assert daemon.rows("SELECT ports, since_ms FROM configured_ports ORDER BY 2")[1] == (
        25, when_ms(60) + 1)


def test_ports_that_are_never_free_are_named(site):
    draw, lines, whole = random.Random(7), [], []
    for call in poisson(8, HOUR, 90 * DAY, seed=7):
        pair = hold(round(call.start), round(call.hold) + 1, f"u{draw.randrange(40)}@h")
        whole += pair
        lines += pair[:1] if draw.random() < 0.001 else pair
    lost = sorted(set(whole) - set(lines))
    end = max(lines)[0]
    found, truth = load(site, lines).only_class(), load(site.other(), whole).only_class()
    assert found["never_free"] == approx(sum(at < end - 28 * DAY for at, _ in lost), abs=1)
    assert {each["terminal"] for each in found["never_free_terminals"]} <= {
        message.split()[-1] for _, message in lost}
    assert found["recommended"] > truth["recommended"] + 8 and truth["never_free"] == 0
    assert found["ports_without_never_free"] == approx(truth["recommended"], abs=2)
    assert says(found, "never free") and says(found, "held by u")
    assert "@h" not in site.text("report", "--anonymous", "--json")


def test_the_need_without_stuck_seats_is_never_the_greater(site):
    classes = site.load_real("flexlm-ansys.log", "America/Detroit").classes().values()
    stuck = [each for each in classes if each["never_free_terminals"]]
    assert stuck and all(0 < each["ports_without_never_free"] <= each["recommended"]
                         for each in stuck)


@pytest.mark.parametrize("user", capping.USERS, ids=lambda user: user.name)
def test_six_users_are_never_advised_more_than_six_seats(site, user):
    draw, requests = random.Random(3), []
    for name in "abcdef":
        at = capping.START
        while (at := at + round(draw.expovariate(1 / (8 * HOUR)))) < capping.START + 56 * DAY:
            requests.append(capping.Request(at, 1 + round(draw.expovariate(1 / (9 * HOUR))), 1,
                                            f"{name}@h"))
            at += requests[-1].hold + 4 * HOUR
    site.load("".join(capping.licence_log(sorted(requests), 4, user, 1)).encode(),
              "--format", "flexlm")
    site.configure(switches={"flexlm": {"classes": {"f": {"ports": 4}}}})
    for horizon in "7d", "1y":
        found = site.only_class("--horizon", horizon)
        assert 4 < found["recommended"] <= found["demand"]["ports_high"] <= 6
    assert site.only_class("--what-if", "f=6")["what_if"]["chance"] == 1


def test_the_real_log_buys_no_whole_job_on_a_guess_and_cuts_no_new_feature(site):
    site.load_real("flexlm-ansys.log", "America/Detroit").configure(switches={"flexlm": {
        "classes": {"aa_r_hpc": {"ports": 32}, "ansoft_distrib_engine": {"ports": 25}}}})
    found = {each["class"]: each for each in site.switch()["classes"]}
    assert (found["aa_r_hpc"]["recommended"], found["aa_r_hpc"]["demand"]["hidden"]) == (32, 0)
    # It was first used a week before the log ends.
    assert found["ansoft_distrib_engine"]["recommended"] == 25


def test_a_pool_has_the_ports_and_the_price_of_its_classes(site):
    site.load_calls(call for label in "abc" for call in regular(6, 60, 7 * DAY, label))
    site.configure({"a": {"ports": 6, "price": 100}, "b": {"ports": 12, "price": 300},
                    "c": {"ports": 9}})
    pooled, _ = site.switch("--pool", "ab=a,b")["classes"]
    assert (pooled["current_ports"], pooled["price"]) == (18, 300)
    assert site.only_class("--pool", "a=b,c")["current_ports"] == 27


def test_pools(site):
    site.load_calls(Call(i * 600, 500, str(i % 4 + 1)) for i in range(2000))
    site.load_calls(regular(1, 60, 7 * DAY, "fax"))

    def replay(*flags):
        return {each["class"]: (each["ports"]["replay"], each["current_ports"])
                for each in site.switch(*flags)["classes"]}

    assert len(replay()) == 5
    assert replay("--pool", "all=*") == {"all": (2, None)}
    site.configure({"1": {"ports": 1}, "2": {"ports": 2}})
    assert replay("--pool", "a=01,2", "--pool", "b=3,4") == {
        "a": (1, 3), "b": (1, None), "fax": (1, None)}
    site.configure({"lines": {"includes": ["1", "2", "3", "4"], "ports": 4},
                    "rest": {"includes": "*"}})
    assert replay() == {"lines": (1, 4), "rest": (1, None)}
    assert replay("--pool", "all=*") == {"all": (2, None)}
    assert "no class '9'" in site.run("report", "-c", site.config, "--pool", "a=9", status=2).stderr
    assert "included twice" in site.complaints(
        "switches: {s: {classes: {a: {includes: [x]}, b: {includes: [x]}}}}")[0]


def test_lines_of_one_channel_are_told_to_be_pooled(site):
    rows = "".join(
        f"2026/03/02 {9 + i // 6:02}:{i % 6}0:00,00:04:00,3,555{i},I,200,5550100,,0,{1000 + i},0,"
        f"E201,Desk,T900{i % 3 + 1},Line {i % 3 + 1}.0,0,0\n" for i in range(36))
    site.load(rows, "--format", "ipoffice")
    assert says(site.switch(), "3 lines have one channel each") and says(site.switch(), "--pool")
    assert site.only_class("--pool", "trunks=*")["ports"]["replay"] == 1


@pytest.mark.parametrize("agents, warned", [(["201", "201"], True), (["201", "202"], False)])
def test_an_agent_who_seems_to_have_two_calls(site, agents, warned):
    start = when_ms(NINE) // 1000
    site.load("".join(sorted(
        f"{start + 60 * i + after}|{i}.1|sales|{who}|{what}\n" for i, agent in enumerate(agents)
        for after, who, what in [(0, "NONE", f"ENTERQUEUE||555{i}|1"),
                                 (2, f"Local/{agent}@q", f"CONNECT|2|{i}.2|1"),
                                 (602, f"Local/{agent}@q", "COMPLETECALLER|2|600|1")])),
              "--format", "asterisk")
    assert says(site.only_class(), "agent still seemed to have another") == warned


def test_the_daemon_tells_of_a_capped_licence_log(daemon, receiver):
    requests = capping.simulated(4, 5400, 25, True, 1, seed=8)
    need = capping.true_need(requests)
    seats, log = round(0.7 * need), daemon.folder / "lmgrd.log"
    log.write_text("".join(capping.licence_log(requests, seats, capping.USERS[1], seed=1)))
    daemon.use_clock(when_ms(29 * DAY))
    daemon.use_source(file=str(log), format="flexlm")
    daemon.start(webhooks=[{"url": receiver.url, "style": "ntfy", "alerts": False}],
                 switches={"main": {"classes": {"f": {"ports": seats}}}})
    daemon.until(lambda: daemon.value("SELECT lines FROM feed") == log.read_text().count("\n"))
    daemon.run_now()
    text = receiver.post(0, daemon.clock.nudge).body.decode()
    advised = daemon.value("SELECT ports FROM recommendations WHERE chosen")
    assert advised == approx(need, rel=0.25) and advised > seats
    assert "were refused" in text.splitlines()[0]
    assert f"Add {advised - seats}, from {seats} to {advised} licences" in text
    assert "weeks' advice would have served" in text


def test_the_live_estimate_is_not_inflated_by_retries(daemon):
    lines = hold(0, 2 * HOUR, "ana@a") + [
        each for at in range(60, 90 * MINUTE, 120) for each in denied(at, "ben@b")]
    daemon.use_clock(when_ms(2 * HOUR))
    daemon.use_source(file=str(log := daemon.folder / "lmgrd.log"), format="flexlm")
    log.write_text(log_of(lines))
    daemon.start()
    daemon.until(lambda: daemon.count("sessions WHERE outcome = 'completed'"))
    daemon.move_to(when_ms(2 * HOUR) + 2 * MINUTE_MS)
    daemon.until(lambda: daemon.value("SELECT max(mean_hold_s) FROM estimates"))
    assert daemon.rows("SELECT arrivals_per_hour, busiest_per_hour FROM estimates "
                       "ORDER BY computed_ms DESC")[0] == approx((1, 4), rel=0.01)


def test_nothing_before_from_reaches_the_demand(site):
    site.load_calls(regular(60, 600, 7 * DAY) + [Call(8 * DAY + i * HOUR, 60) for i in range(99)])
    assert site.only_class(*between(8 * DAY, 13 * DAY))["recommended"] == 1
