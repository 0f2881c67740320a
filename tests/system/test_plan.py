"""pacxd plan. Plans are scored by the replay of tests/bench/plan.py, which shares no code."""

import csv
import io
import math
import random
import re
from fractions import Fraction
from html.parser import HTMLParser

import pytest
from pytest import approx

from plans import SERVICE, WEEK, bench, column, office, only_class, plan, share_in_time, traces
from sites import says
from times import ms
from traffic import DAY, HOUR, Call, between, poisson, regular, when, when_ms


def repeated(calls, weeks):
    return [call._replace(start=call.start + week * WEEK)
            for week in range(weeks) for call in calls]


def test_steady_traffic_meets_the_target_on_about_erlangs_ports(site):
    calls = office(poisson(60, 180, 8 * WEEK, seed=1))
    found = plan(site.load_calls([call for call in calls if call.start < 4 * WEEK]), 4, *SERVICE)
    assert [ms(start) for start in column(found, "start")] == [
        when_ms(4 * WEEK + i * 1800) for i in range(336)]
    assert [ports > 0 for ports in column(found)] == [
        i < 240 and 18 <= i % 48 < 34 for i in range(336)]
    assert found["port_hours"] == sum(column(found)) / 2
    assert found["port_hours"] == approx(40 * bench.erlang_c_ports(3, 180, 0.8, 20), rel=0.08)
    assert found["requests"] == approx(2400, rel=0.04) and found["warnings"] == []
    achieved = share_in_time(calls, 4 * WEEK, column(found) * 4, 20)
    assert achieved >= 0.79 and found["in_time"] == approx(achieved, abs=0.04)


@pytest.mark.parametrize("sizes, flags, patience", [
    ([1], [], math.inf), ([2, 4, 8], [], math.inf), ([1], ["--queue=false"], 0)])
def test_the_stated_share_is_that_of_a_replay_in_which_nobody_leaves(site, sizes, flags, patience):
    # The weeks are the same, so each was tried on the very plan that is printed.
    draw = random.Random(2)
    holds = {round(call.start): math.ceil(call.hold) for call in office(poisson(20, 400, WEEK, 2))}
    calls = repeated([Call(at, hold, units=draw.choice(sizes)) for at, hold in holds.items()], 2)
    site.load_calls([Call(0, 1, "starts the log"), *calls])
    found = plan(site, 2, *SERVICE, "--class", "2", "--hidden-demand=false", *flags)
    achieved = share_in_time(calls, 0, column(found) * 2, 20, patience)
    assert found["replay"]["in_time"] == approx(achieved) and 0.8 <= achieved < 0.83
    assert all(ports % min(sizes) == 0 and not 0 < ports < max(sizes) for ports in column(found))


def test_callers_who_gave_up_are_planned_for_and_leave_only_if_asked(site):
    calls = [call._replace(wait=5, hold="", outcome="abandoned") if i % 3 == 0 else call
             for i, call in enumerate(office(poisson(60, 180, 2 * WEEK, seed=3)))]
    site.load_calls(calls)
    staying, leaving = plan(site, 2, *SERVICE), plan(site, 2, *SERVICE, "--patience", "measured")
    assert staying["replay"]["requests"] == len(calls)
    assert sum(column(staying, "load")) / 80 == approx(3, rel=0.08)
    assert (staying["replay"]["some_leave"], leaving["replay"]["some_leave"]) == (False, True)
    assert leaving["port_hours"] < staying["port_hours"]


def test_nothing_after_the_window_reaches_the_plan(site):
    calls = office(poisson(20, 180, 2 * WEEK, seed=4))
    before = site.load_calls([*calls, Call(2 * WEEK - 60, 600)])
    after = site.other().load_calls([*calls, Call(2 * WEEK - 60, 9000), *[
        Call(2 * WEEK + i, 500, label) for i in range(300) for label in ["2", "new"]]])
    assert plan(before, 2, *SERVICE) == plan(after, 2, *SERVICE)


def test_long_holds_go_by_the_ports_in_use(site):
    # Ten come just before 09:00 every day, and stay until 17:00.
    site.load_calls([Call(day * DAY + 9 * HOUR - 10 + i, 8 * HOUR + 10 - i)
                     for day in range(21) for i in range(10)])
    assert column(plan(site, 3, "--hidden-demand=false")) == ([0] * 17 + [10] * 17 + [0] * 14) * 7


@pytest.mark.parametrize("end, hours, at_two", [("2026-03-23", 167, 0), ("2025-10-20", 169, 2)])
def test_intervals_follow_the_clock_when_it_changes(site, end, hours, at_two):
    # In Berlin's wall-clock time: four calls in each hour, and twenty from 09:00 to 10:00.
    rows = [f"{bench.stamp(ms(end) / 1000 - hour * HOUR + i * 170)},160"
            for hour in range(1, 337) for i in range(20 if -hour % 24 == 9 else 4)]
    site.configure(timezone="Europe/Berlin").load("\n".join(["start,hold", *rows, ""]),
                                                  "-c", site.config)
    flags = ["--to", end, "--interval", "1h"]
    rows = list(csv.DictReader(io.StringIO(site.text("plan", *flags, "--csv"))))
    assert [ms(row["start"]) - ms(rows[0]["start"]) for row in rows] == [
        i * HOUR * 1000 for i in range(hours)]
    assert [row["time"] for row in rows if float(row["requests"]) > 10] == ["09:00"] * 7
    assert sum((row["day"], row["time"]) == ("Sun", "02:00") for row in rows) == at_two
    assert ("02:00*" in site.text("plan", *flags)) == (at_two == 2)


def test_closed_hours_get_no_ports(site):
    found = plan(site.load_calls(regular(12, 60, 2 * WEEK)), 2, "--hours", "Mon-Fri 09:00-17:15")
    day = [0] * 18 + [6] * 16 + [3] + [0] * 13
    assert column(found, "requests") == approx(day * 5 + [0] * 96)
    assert column(found, "open") == [ports > 0 for ports in column(found)] == [
        count > 0 for count in day * 5 + [0] * 96]


def test_gaps_and_silent_days_do_not_lower_the_forecast(site):
    gap = (8 * DAY + 6 * HOUR, 8 * DAY + 18 * HOUR)
    site.load_calls([call for call in regular(6, 60, 4 * WEEK)
                     if not gap[0] <= call.start < gap[1] and call.start // DAY != 23])
    site.sql("INSERT INTO gap SELECT NULL, feed, ?, ?, 'stopped' FROM event LIMIT 1",
             *map(when_ms, gap))
    found = plan(site, 4)
    assert column(found, "requests") == approx([3] * 336)
    assert says(found, "1 day had far fewer requests")


def test_one_week_s_surge_is_not_staffed_every_week(site):
    surge = [Call(9 * DAY + 13 * HOUR + i * 4, 60) for i in range(400)]
    found = plan(site.load_calls(regular(60, 60, 4 * WEEK) + surge), 4)
    assert max(column(found, "requests")) == approx(30, rel=0.05)


def test_a_short_history_and_a_new_class_say_so(site):
    site.load_calls([Call(25 * DAY, 60, "rare"), *(call._replace(start=call.start + 25 * DAY)
                                                   for call in regular(12, 60, 3 * DAY))])
    found = plan(site, 4, "--class", "2")
    assert column(found, "requests") == approx([6] * 336) and min(column(found)) > 0
    assert says(found, "history is short: with 3 d") and not found["replay"]["held_out"]
    assert says(plan(site, 4, "--class", "rare"), "only 1 completed session,")
    done = site.run("plan", "-c", site.config, "--from", when(25 * DAY), "--csv")
    assert "57% of the week was never observed" in done.stderr


def test_a_class_that_is_used_once_is_planned_for_that_use(site):
    site.load_calls([Call(0, 60, "old"), *(Call(9 * DAY + 9 * HOUR + i, 600) for i in range(12))])
    found = plan(site, 3, "--class", "2", "--hidden-demand=false")
    assert found["replay"]["in_time"] == 1 and max(column(found)) >= 12
    assert says(found, "too unlike to foretell one another")


def test_a_clear_rise_goes_on(site):
    site.load_calls([call._replace(start=call.start + week * WEEK) for week in range(3)
                     for call in office(regular(16 * 1.25 ** week, 120, WEEK))])
    found = plan(site, 3, *SERVICE)
    assert found["requests"] == approx(40 * 16 * 1.25 ** 3, rel=0.02)
    assert says(found, "rose by 25% a week")


def test_a_class_too_busy_to_hold_is_read_in_pieces(site):
    # Growth counts towards the size of a piece: these are 407,000 requests.
    site.load_calls(regular(110, 100, 2 * WEEK))
    found = plan(site, 2, "--growth", "1000%", "--interval", "1h", "--hidden-demand=false")
    assert found["replay"]["requests"] == 11 * 110 * 336 and found["replay"]["in_time"] >= 0.99
    assert column(found, "load") == approx([11 * 110 * 100 / HOUR] * 168, rel=0.01)


def test_pools_bounds_and_shrinkage(site):
    site.load_calls(office(poisson(25, 300, 2 * WEEK, 5, "a") + poisson(25, 300, 2 * WEEK, 6, "b")))
    apart = [plan(site, 2, *SERVICE, "--class", label) for label in ["a", "0/b"]]
    pooled = plan(site, 2, *SERVICE, "--pool", "all=*", "--shrinkage", "30%", "--anonymous")
    assert pooled["requests"] == approx(sum(each["requests"] for each in apart), rel=0.02)
    assert pooled["port_hours"] < sum(each["port_hours"] for each in apart)
    assert 7 in column(pooled) and column(apart[0], "rostered") == column(apart[0])
    assert column(pooled, "rostered") == [math.ceil(n / Fraction(7, 10)) for n in column(pooled)]
    bound = plan(site.configure({"all": {"includes": ["a", "b"], "min": 1, "max": 5}}), 2, *SERVICE)
    assert (min(column(bound)), max(column(bound))) == (1, 5)
    assert says(bound, "misses the target, with a max of 5 ports")


def test_eight_users_with_one_port_each_never_get_more_than_eight(site):
    draw, calls = random.Random(8), []
    for user in range(1, 9):
        start = 0
        while (start := start + draw.expovariate(1 / 1200)) < 10 * WEEK:
            calls.append(Call(round(start), math.ceil(draw.expovariate(1 / HOUR)), terminal=user))
            start += calls[-1].hold + 1
    found = only_class(site.load_calls(calls).json("plan", "--target", "99.9%"))
    assert max(column(found)) == 8 and says(found, "No interval gets over 8 ports")
    anonymous = site.other().load_calls([call._replace(terminal="") for call in calls])
    assert only_class(anonymous.json("plan", "--target", "99.9%"))["peak_ports"] > 8


def test_the_plan_covers_its_horizon_and_carries_a_rise_on(site):
    site.load_calls([call._replace(start=call.start + week * WEEK) for week in range(3)
                     for call in office(regular(40 * 1.1 ** week, 120, WEEK))])
    week, longer = plan(site, 3, *SERVICE), plan(site, 3, *SERVICE, "--horizon", "21d")
    assert longer["intervals"][:336] == week["intervals"]
    assert [sum(column(longer, "requests")[i * 336:][:336]) for i in range(3)] == approx(
        [40 * 40 * 1.1 ** ahead for ahead in (3, 4, 5)], rel=0.02)
    assert plan(site, 3, *SERVICE, "--horizon", "2d")["intervals"] == week["intervals"][:96]
    later = plan(site, 3, *SERVICE, "--start", when(4 * WEEK))
    assert later["intervals"] == longer["intervals"][336:672]
    assert "Fri 10 Apr" in site.text("plan", *between(0, 3 * WEEK), "--horizon", "21d")

    done = site.configure(model={"horizon": "1y"}).run("plan", "-c", site.config, "--csv")
    assert len(done.stdout.splitlines()) == 1 + 8 * 336 and "8 weeks at most" in done.stderr


def test_a_flag_that_changes_nothing_says_so(site):
    site.load_calls(regular(1, 60, DAY))
    assert "--basis is for 'pacxd report'" in site.run(
        "plan", "-c", site.config, "--basis", "replay").stderr


def test_occupancy_is_shown_and_capped(site):
    site.load_calls(regular(12, 300, 2 * WEEK) * 10)  # Ten ports are busy at all times.
    flags = ["--hidden-demand=false", "--interval", "1h"]
    free, capped = plan(site, 2, *flags), plan(site, 2, *flags, "--max-occupancy", "80%")
    assert (set(column(free)), free["occupancy"]) == ({10}, approx(1))
    assert column(capped) == [13] * 168 and column(capped, "occupancy") == approx([10 / 13] * 168)
    assert (free["max_occupancy"], capped["max_occupancy"]) == (None, 0.8)
    site.configure({"2": {"max_occupancy": "50%", "max": 18}}, model={"max_occupancy": 0.8})
    own = plan(site, 2, *flags)
    assert set(column(own)) == {18} and says(own, "over the max_occupancy of 50%")


def test_the_record_has_the_plans_that_were_given_and_what_came(site):
    calls = office(poisson(30, 240, 4 * WEEK, seed=9))
    record = plan(site.load_calls(calls), 4, *SERVICE)["record"]
    assert [ms(week["from"]) for week in record] == [when_ms(i * WEEK) for i in (1, 2, 3)]
    for i, week in enumerate(record, 1):
        given = plan(site, i, *SERVICE)
        came = [call for call in calls if call.start // WEEK == i]
        assert (week["port_hours"], week["forecast"], week["promised"]) == approx(
            (given["port_hours"], given["requests"], given["in_time"]))
        assert week["requests"] == len(came)
        assert week["achieved"] == approx(share_in_time(came, i * WEEK, column(given), 20))
    assert plan(site, 4, "--record=false")["record"] == []


def test_the_days_add_up_to_the_total_as_they_are_printed(site):
    site.load_calls(poisson(7, 400, 2 * WEEK, seed=10))
    text = site.text("plan", "--interval", "20m", "--shrinkage", "15%", "--record=false", "--brief")
    *days, total = [[Fraction(row.split()[i].replace(",", "")) for i in (-6, -4, -3)]
                    for row in text.split("\n\n")[-1].splitlines()[1:]]
    assert len(days) >= 7 and [sum(figures) for figures in zip(*days)] == total
    assert f"{float(total[1]):,g} port-hours" in text


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_every_form_has_the_same_figures_and_keeps_text_as_text(site):
    label = '=<script>"a",b</script>'
    site.load_calls(office(poisson(40, 300, 2 * WEEK, 7, label)))
    flags = [*between(0, 2 * WEEK), *SERVICE, "--shrinkage", "25%"]
    found = plan(site, 2, *flags[4:])
    figures = list(zip(column(found), column(found, "rostered")))
    rows = list(csv.DictReader(io.StringIO(site.text("plan", *flags, "--csv"))))
    assert [(int(row["ports"]), int(row["rostered"])) for row in rows] == figures
    assert (found["class"], rows[0]["class"]) == (label, "'" + label)

    text = site.text("plan", *flags)
    assert max(map(len, text.splitlines())) <= 100
    at_ten = [word for line in text.splitlines() if line.startswith("10:00")
              for word in line.split()[1:]]
    assert list(zip(map(int, at_ten[1::4]), map(int, at_ten[2::4]))) == figures[20:240:48]
    assert text.startswith(site.text("plan", *flags, "--brief"))

    page = Page(site.text("plan", *flags, "--html"))
    assert label in page.text and not page.tags & {"script", "img", "iframe"}
    assert [(int(a), int(b)) for a, b in re.findall(r" (\d+)/(\d+) ", page.text)] == [
        figures[day * 48 + slot] for slot in range(18, 34) for day in range(5)]


def test_refusals(site):
    site.load_calls(regular(1, 60, DAY))
    for flags, status, words in [
            ("--interval 7m", 2, "divide a day"), ("--interval 1m", 2, "--interval"),
            ("--shrinkage 100%", 2, "--shrinkage"), ("--csv --html", 2, "only one of"),
            ("--to soon", 2, "--to: "), ("--from 2026-03-02 --to 2026-03-01", 2, "later than"),
            ("--pool all=2,9", 2, "no class '9'"), ("--class 9", 1, "a class '9'"),
            ("--start soon", 2, "--start: "), ("--max-occupancy 85", 2, "percentage"),
            ("--to 2020-01-01", 1, "no request came"), ("--hours Sun", 1, "no request came")]:
        done = site.run("plan", "-c", site.config, *flags.split(), status=status)
        assert words in done.stderr and done.stdout == ""


def test_february_at_the_bank(tmp_path):
    scores, _ = bench.try_case(traces(), bench.CASES["bank"], tmp_path)
    assert scores["Erlang C"].share < 0.8 <= scores["pacxd plan"].share
    assert scores["pacxd plan, some leave"].share >= 0.8
    assert max(scores["pacxd plan"].weekly_hours) <= 720
