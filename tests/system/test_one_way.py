"""One way from history to advice: every caller gets the same count, and the count behaves."""

import heapq
import random
import sys

import pytest
from pytest import approx

from harness import ROOT, pacxd, pacxd_json
from licences import denied, hold, load
from live import free_port, get
from sites import says
from traffic import DAY, HOUR, Call, least_ports, lost_when_full, poisson, when, when_ms

sys.path.append(str(ROOT / "tests/bench"))
import capping  # noqa: E402

WEEK = 7 * DAY


def eight_users(weeks, hold_s, seed=1):
    """Each has one port at a time. They rest half as long in every third week."""
    draw, calls = random.Random(seed), []
    for user in range(8):
        at = 0
        while (at := at + draw.expovariate((1 + (at // WEEK % 3 == 1)) / hold_s)) < weeks * WEEK:
            calls.append(Call(round(at, 3), round(draw.expovariate(1 / hold_s), 3),
                              terminal=user + 1))
            at += calls[-1].hold + 0.002
    return sorted(calls)


def wandering(seed, weeks=6):
    """A class of two dozen users whose weeks differ, on too few seats. They leave, or poll."""
    draw = random.Random(seed)
    levels = [draw.uniform(0.6, 1) for _ in range(weeks)]
    requests, at = [], 0
    while (at := at + draw.expovariate(8 / HOUR)) < weeks * WEEK:
        if 8 <= at % DAY / HOUR < 18 and draw.random() < levels[int(at // WEEK)]:
            requests.append(capping.Request(capping.START + round(at),
                                            1 + round(draw.expovariate(1 / HOUR)), 1,
                                            f"u{draw.randrange(24)}@h"))
    return requests


def load_capped(site, requests, seats, user):
    site.load("".join(capping.licence_log(requests, seats, user, 1)).encode(), "--format", "flexlm")
    return site.configure(switches={"flexlm": {"classes": {"f": {"ports": seats}}}})


def test_a_busy_class_is_advised_as_a_quiet_one(site):
    calls = eight_users(4, 25)
    assert len(calls) > 410_000
    site.load_calls(calls)
    for count in 100_000, 390_000, 410_000:
        found = site.only_class("--to", when(calls[count].start))
        assert (found["requests"], found["recommended"], found["chance"]) == (count, 8, 1)


def test_eight_users_are_never_advised_more_than_eight(site):
    site.load_calls(eight_users(10, 1800))
    found = site.only_class()
    assert [row["ports"] for row in found["record"]] == [
        site.only_class("--to", row["from"])["recommended"] for row in found["record"]] == [8] * 8
    assert site.only_class("--growth", "0.01%")["recommended"] == found["recommended"] == 8
    assert site.json("plan")["switches"][0]["classes"][0]["peak_ports"] <= 8


@pytest.mark.parametrize("seed", range(4))
def test_the_record_the_backtest_and_the_report_agree_for_each_date(site, seed):
    requests = wandering(seed)
    load_capped(site, requests, 7 + seed, capping.USERS[seed])
    site.load_calls(poisson(20, 900, 6 * WEEK, seed, "g"), "flexlm")
    site.configure(switches={"flexlm": {
        "classes": {"f": {"ports": 7 + seed}, "g": {"ports": 12, "min": 9}},
        **({"ports": 24} if seed % 2 else {})}})
    classes = site.switch("--to", when(6 * WEEK))["classes"]
    then = {week: site.switch("--to", when(week * WEEK))["classes"] for week in range(1, 6)}
    scores = site.json("backtest", "--by-class")["classes"]
    for place, found in enumerate(classes):
        assert [(row["ports"], row["promised"]) for row in found["record"]] == [
            (each[place]["recommended"], approx(each[place]["chance"])) for each in then.values()]
        assert scores[place]["bases"]["forecast"]["ports"] == sum(
            then[week][place]["recommended"] for week in range(2, 6))


@pytest.mark.parametrize("user", capping.USERS[1::2], ids=lambda user: user.name)
def test_the_daemon_gives_the_reports_count_and_rate_day_after_day(daemon, user):
    lines = list(capping.licence_log(wandering(5, weeks=3), 7, user, 1))
    log, web = daemon.folder / "lmgrd.log", free_port()
    log.write_text("")
    daemon.use_clock(when_ms(3 * WEEK + DAY))
    daemon.use_source(file=str(log), format="flexlm")
    daemon.start(http={"listen": web}, switches={"main": {"classes": {"f": {"ports": 7}}}})
    for start, end in (0, len(lines) // 2), (len(lines) // 2, len(lines)):
        with log.open("a") as file:
            file.writelines(lines[start:end])
        daemon.until(lambda: daemon.value("SELECT lines FROM feed") == end)
        daemon.move_to(daemon.clock.now + 600_000)
        daemon.run_now()
        report = daemon_report(daemon)
        assert daemon.value("SELECT ports FROM recommendations WHERE chosen "
                            "ORDER BY run_ms DESC") == report["recommended"]
        assert (report["demand"]["hidden"] > 0) == (not user.logged)
        newest = "SELECT arrivals_per_hour FROM estimates ORDER BY computed_ms DESC"
        daemon.until(lambda: daemon.value(newest) == approx(report["arrivals_per_hour"]))
    assert f'class="f"}} {report["recommended"]}\n' in get(web, "/metrics").text


def daemon_report(daemon):
    return pacxd_json("report", "-c", daemon.config, env=daemon.env)["switches"][0]["classes"][0]


@pytest.mark.parametrize("seed", range(4))
def test_more_growth_a_stricter_target_or_a_shorter_wait_never_lowers_the_advice(site, seed):
    load_capped(site, wandering(10 + seed), 8 + 2 * seed, capping.USERS[seed])

    def advice(option, values):
        return [site.only_class(option, value)["recommended"] for value in values]

    growths = advice("--growth", ["-20%", "0%", "0.01%", "2%", "5%", "10%", "15%", "25%", "50%"])
    targets = advice("--target", ["80%", "90%", "95%", "98%", "99%", "99.5%", "99.9%"])
    waits = advice("--target", [f"95% within {wait}" for wait in ("1h", "10m", "1m", "1s")])
    assert (growths, targets, waits) == (sorted(growths), sorted(targets), sorted(waits))
    assert growths[1] == growths[2] < growths[-1] and targets[0] < targets[-1]


def test_growth_never_lowers_the_advice_on_the_real_log(site):
    site.load_real("flexlm-autodesk.log", "Europe/Madrid")
    steps = [site.classes("--growth", f"{percent}%") for percent in range(0, 41, 5)]
    for label in steps[0]:
        counts = [each[label]["recommended"] or 0 for each in steps]
        assert counts == sorted(counts), label


@pytest.mark.parametrize("seed", range(4))
def test_moving_a_history_by_whole_weeks_changes_nothing(site, seed):
    def figures(weeks):
        moved = [each._replace(at=each.at - weeks * WEEK) for each in wandering(20 + seed, 4)]
        found = load_capped(site.other(str(weeks)), moved, 7, capping.USERS[seed]).only_class(
            "--growth", "10%")
        return {key: found[key] for key in ("recommended", "ports", "chance", "demand", "what_if")}

    assert figures(0) == figures(1) == figures(7)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_daily_cycle_is_not_taken_for_retries(site, seed):
    requests = capping.simulated(12, 3600, 30, True, 1, seed)
    found = load_capped(site, requests, 8, capping.USERS[0]).only_class()
    assert found["demand"]["retry_gap_s"] == 60
    # Eight seats are under half of the need, and the capping test allows a tenth at 0.7 of it.
    calls = [Call(each.at, each.hold) for each in requests]
    assert found["ports"]["replay"] == approx(least_ports(
        lambda ports: len(lost_when_full(calls, ports)) / len(calls)), rel=0.1)


def test_hidden_demand_is_in_the_observed_shares(site):
    found = load_capped(site, wandering(30), 5, capping.USERS[3]).only_class()
    demand = found["demand"]
    share = demand["hidden"] / (demand["hidden"] + demand["requests"])
    assert share > 0.2
    assert (found["observed_refused"], found["observed_no_wait"]) == approx((share, 1 - share))
    assert f"({100 * share:.1f}%) were turned away" in found["text"]
    assert f"{100 * share:.1f}% of requests were turned away" in site.json("report")["headline"]
    assert "100%" not in site.text("report").split("Add")[0]


def test_a_stated_range_holds_the_next_days_advice(site):
    site.load_lines(pacxd("simulate").stdout)
    site.config.write_text(f"database: {site.db}\n" + pacxd("simulate", "--switches").stdout)
    end = site.query("SELECT max(requested_ms) FROM sessions")[0] / 1000 - when_ms(0) / 1000
    reports = [site.switch("--to", when(end - hours * HOUR))["classes"]
               for hours in range(72, -1, -6)]
    ranges = 0
    for place, classes in enumerate(reports[:-4]):
        for found in (each for each in classes if "The need is between" in each["text"]):
            ranges += 1
            assert all(found["demand"]["ports_low"] <= each["recommended"]
                       <= found["demand"]["ports_high"] for later in reports[place:place + 9]
                       for each in later if each["class"] == found["class"]), found["class"]
    assert ranges > 5


def backfilled(calls, ports):
    """Each job gets the first start at which it fits among those booked before it."""
    booked, result = [], []
    for call in calls:
        booked = [each for each in booked if each[1] > call.start]
        for start in sorted({call.start, *(end for _, end, _ in booked)}):
            moments = [start, *(at for at, _, _ in booked if start < at < start + call.hold)]
            if all(sum(units for at, end, units in booked if at <= moment < end)
                   <= ports - call.units for moment in moments):
                break
        booked.append((start, start + call.hold, call.units))
        result.append(call._replace(wait=start - call.start))
    return result


def jobs():
    draw = random.Random(4)
    return [Call(round(call.start), 1 + round(call.hold), units=draw.choice([1, 1, 2, 4, 12]))
            for call in poisson(3, HOUR, 2 * WEEK, seed=4)]


def test_small_jobs_pass_large_ones_if_the_log_shows_that_they_did(site):
    found = site.load_calls(backfilled(jobs(), 18)).configure({"2": {"ports": 18}}).only_class()
    assert found["evidence"]["replay_no_wait"] == approx(found["observed_no_wait"], abs=0.005)
    assert found["observed_no_wait"] < 0.7 and not says(found, "does not work as the replay")


def test_a_replay_that_is_far_from_what_happened_is_in_the_headline(site):
    # Last come, first served: many more are served within a minute than in order of arrival.
    calls, ends, stack, done = poisson(28, 600, 2 * WEEK, seed=5), [0] * 5, [], []
    for call in [*calls, Call(1e9, 0)]:
        while stack and ends[0] <= call.start:
            last = stack.pop()
            start = max(heapq.heappop(ends), last.start)
            heapq.heappush(ends, start + last.hold)
            done.append(last._replace(wait=round(start - last.start, 3)))
        stack.append(call)
    site.load_calls(done).configure({"2": {"ports": 5}})
    report = site.json("report", "--target", "90% within 5m")
    [details] = [each for each in report["switches"][0]["classes"][0]["warning_details"]
                 if each["code"] == "replay_differs"]
    assert details["severity"] == "grave" and details["figures"]["observed"] == approx(
        sum(call.wait <= 300 for call in done) / len(done), abs=0.002)
    assert "far from what happened" in report["headline"]


def test_the_real_cluster_replays_as_it_ran(site):
    site.load_real("../traces/hpc-kth-sp2-1996.csv.gz")
    label = site.only_class()["class"]
    site.configure(switches={"csv": {"classes": {label: {"ports": 100}}}})
    found = site.only_class("--target", "70% within 1h", "--what-if", f"{label}=100")
    assert found["observed_in_time"] == approx(0.73, abs=0.005)
    assert found["what_if"]["replay"]["chance"] == approx(0.73, abs=0.03)


@pytest.mark.parametrize("classes", [
    {"a": {"ports": 1}, "b": {"ports": 2}, "both": {"includes": ["a", "b"]}},
    {"both": {"includes": ["a", "b"], "ports": 3}}], ids=["apart", "together"])
def test_a_pool_of_classes_that_refused_apart_had_no_idle_ports(site, classes):
    lines = [each for day in range(12) for at in [day * DAY + 9 * HOUR] for each in
             hold(at, HOUR, "ana@a", feature="a") + denied(at + 60, "ben@b", feature="a")
             + hold(at + 3 * HOUR, HOUR, "cy@c", feature="b")]
    found = load(site, lines, classes).only_class()
    assert (found["current_ports"], found["ports"]["replay"]) == (3, 2)
    assert found["observed_refused"] == approx(1 / 3) and not says(found, "idle")
