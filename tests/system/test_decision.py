"""The decision: which ports go where, what it costs, and what is said once or not at all."""

import random
import re
from collections import Counter

from pytest import approx

import licences
from live import START, session
from sites import says
from traffic import DAY, HOUR, Call, between, poisson, regular, served

FORTNIGHT = 14 * DAY


def pinned(**moves):
    """Classes whose advice is fixed by their bounds, each given as (today, advised)."""
    return {label: {"ports": today, "min": advised, "max": advised}
            for label, (today, advised) in moves.items()}


def load_light(site, labels):
    return site.load_calls([call for label in labels for call in regular(1, 60, 3 * DAY, label)])


def steps_of(report):
    return [(step["kind"], step["ports"], step["from_class"], step["to_class"])
            for step in report["steps"]]


def words(site, *flags):
    return " ".join(site.text("report", *flags).split())


def test_spare_ports_are_used_first_and_then_those_of_other_classes(site):
    classes = pinned(a=(4, 12), b=(10, 4), c=(20, 5), d=(3, 5))
    load_light(site, classes).configure(classes, budget=39)
    report = site.json("report")
    assert steps_of(report) == [("spare", 2, None, "a"), ("move", 6, "b", "a"),
                                ("move", 2, "c", "d"), ("free", 13, "c", None)]
    assert ("Give 2 spare ports to a. Move 6 ports from b to a and 2 from c to d. "
            "Free 13 ports from c.") in words(site)
    told = {move["class"]: move["text"] for move in report["moves"]}
    assert "Take 2 from the spare ports and 6 from b." in told["a"] and "Give 6 to a." in told["b"]

    site.configure(pinned(a=(4, 12), b=(10, 4), c=(5, 5), d=(5, 5)))
    assert steps_of(site.json("report")) == [("move", 6, "b", "a"), ("add", 2, None, "a")]


def test_the_steps_bring_about_every_move_and_cost_what_the_moves_cost(site):
    draw, labels = random.Random(4), [f"c{number}" for number in range(24)]
    load_light(site, labels)
    for spare in 0, 7, 500:
        classes = pinned(**{label: (draw.randint(1, 20), draw.randint(1, 20)) for label in labels})
        for each in classes.values():
            each["price"] = draw.randint(1, 9) * 100
        changes = {label: each["min"] - each["ports"] for label, each in classes.items()}
        budget = sum(each["ports"] for each in classes.values()) + spare
        report = site.configure(classes, budget=budget).json("report")
        made, totals = Counter(), Counter()
        for kind, ports, giver, taker in steps_of(report):
            made.update({giver: -ports, taker: ports})
            totals[kind] += ports
        assert {label: made[label] for label in labels} == changes
        assert totals["spare"] == min(spare, sum(max(n, 0) for n in changes.values()))
        assert not (totals["add"] and totals["free"])
        assert sum(step["cost"] for step in report["steps"]) == approx(
            sum(classes[label]["price"] * n for label, n in changes.items()))
        text = words(site)
        assert all(step["text"].removeprefix("Move ").replace(" ports", "").replace(" port", "")
                   in re.sub(" ports?", "", text)
                   for step in report["steps"] if step["kind"] == "move")


def test_one_feature_s_licences_are_not_moved_to_another(site):
    lines = [line for hour in range(72) for feature in ("cad", "mesh")
             for line in licences.hold(hour * HOUR, 60, "ann@pc", feature=feature)]
    licences.load(site, lines, pinned(cad=(2, 5), mesh=(9, 3)))
    assert steps_of(site.json("report")) == [("add", 3, None, "cad"), ("free", 6, "mesh", None)]


def test_the_alert_pairs_its_moves(daemon, receiver):
    daemon.use_clock(START + 1000 * HOUR)
    daemon.start(webhooks=[{"url": receiver.url, "style": "slack"}],
                 switches={"main": {"classes": pinned(**{"2": (4, 10), "30": (16, 10)})}})
    daemon.store(session(START, 1, 2) + session(START, 2, 30))
    daemon.run_now()
    headline, taker, *_ = receiver.post(0).json["text"].splitlines()
    assert "Move 6 ports from class 30 to class 2." in headline and "Take 6 from class 30." in taker


def test_nearby_counts_agree_with_a_replay_and_the_price(site):
    calls = poisson(30, 600, FORTNIGHT, seed=2)
    site.load_calls(served(calls, 8)).configure({"2": {"ports": 8, "price": 50}})
    found = site.only_class()
    rows, advised = found["nearby"], found["recommended"]
    assert [row["ports"] for row in rows] == list(range(6, advised + 3))
    for row in rows:
        at_once = sum(call.wait == 0 for call in served(calls, row["ports"])) / len(calls)
        assert row["replayed"] == approx(at_once, abs=0.005)
        assert (row["cost"], row["cost_change"]) == (50 * row["ports"], 50 * (row["ports"] - 8))
        assert row["under_target"] == (row["ports"] < advised)


def test_a_what_if_gives_the_target_s_share_at_the_top(site):
    calls = poisson(30, 600, FORTNIGHT, seed=2)
    flags = "--target", "90% within 2m", "--basis", "replay", "--what-if", "2=7"
    site.load_calls(served(calls, 8))
    in_time = sum(call.wait <= 120 for call in served(calls, 7)) / len(calls)
    top, page = site.text("report", *flags).split("\n\n")[0], site.text("report", *flags, "--html")
    for text in top, page.split("id='decision'")[1].split("</section>")[0]:
        said = re.search(r"With 7 ports, class 2 would serve (\S+)% within 2 min, which mis", text)
        assert float(said[1]) == approx(100 * in_time, abs=0.5)


def test_a_short_history_is_said_once(site):
    labels = "a", "b", "c"
    site.load_calls([call for label in labels for call in regular(60, 300, 8 * DAY, label)])
    site.configure({label: {"ports": 20} for label in labels})
    assert words(site).count("no record yet") == 1
    assert site.text("report", "--html").count("no record yet") == 1

    flags = between(0, 2 * HOUR)
    assert all(says(each, "a whole day") for each in site.switch(*flags)["classes"])
    assert words(site, *flags).count("a whole day") == 1
    assert site.text("report", *flags, "--html").split("id='all'")[0].count("a whole day") == 1


def test_a_surge_that_barely_moves_the_need_is_not_mentioned(site):
    surge = [Call(9.5 * DAY + i / 100, 1.5 * HOUR) for i in range(60)]
    site.load_calls(poisson(25, 4 * HOUR, 28 * DAY, seed=1) + surge)
    found = site.only_class("--basis", "replay")
    assert 0 < found["recommended"] - found["odd_day"]["ports_without"] <= 4
    assert "surge" not in words(site, "--basis", "replay")


def test_a_kept_count_that_is_expected_to_miss_says_so(site):
    calls = poisson(30, 600, 2 * HOUR, seed=1)
    site.load_calls(served(calls, 20)).configure({"2": {"ports": 20, "max": 3}})
    found = site.only_class()
    assert found["under_target"] and found["chance"] < 0.9
    assert f"{100 * found['chance']:.1f}% served at once, under the target of 99%" in words(site)


def test_one_account_with_nearly_all_the_hours_is_named(site):
    robot = [Call(hour * HOUR, 4.9 * HOUR, terminal="robot") for hour in range(240)]
    others = [Call(hour * HOUR + 60, 0.1 * HOUR, terminal=f"p{hour % 5}") for hour in range(240)]
    assert says(site.load_calls(robot + others).only_class(),
                "One terminal, robot, accounts for 98.0% of the hours")
    assert "robot" not in site.text("report", "--anonymous")


def test_a_long_name_is_cut_with_an_ellipsis(site):
    label = "é" * 40
    load_light(site, [label, "b"])
    assert re.search(r"for é{20,39}…", site.json("report")["headline"])


def test_a_pool_has_the_same_word_as_the_other_classes(site):
    load_light(site, "ab").configure(switches={"0": {
        "noun": "agent", "classes": {"team": {"includes": ["a", "b"]}}}})
    for command in "report", "plan":
        for text in site.text(command), site.text(command, "--html"):
            assert "Queue team" in text and not re.search("[Pp]ool team", text)


def test_a_window_that_was_never_observed_has_no_rates(site):
    site.load_calls(regular(6, 60, DAY)).configure({"2": {"ports": 4}})
    site.load_calls([call._replace(start=call.start + 40 * DAY) for call in regular(6, 60, DAY)])
    text = words(site, *between(10 * DAY, 11 * DAY))
    assert "not observed time." in text and "rates are over" not in text


def test_a_plan_explains_why_unlike_forecasts_get_the_same_ports(site):
    site.load_calls(poisson(40, 300, 21 * DAY, seed=3))
    for flags in [], ["--html"]:
        assert "different forecasts can get the same ports" in " ".join(
            site.text("plan", *flags).split())
