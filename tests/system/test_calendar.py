"""Odd days and the calendar, in plans and in the report."""

import functools

import pytest
from pytest import approx

from plans import SERVICE, WEEK, column, office, only_class, plan, share_in_time
from sites import says
from traffic import DAY, HOUR, Call, between, poisson, regular, when

LAST_MONDAY, COMING_WEDNESDAY = 21, 30
QUICK = [*SERVICE, "--record=false"]


def date(day):
    return when(day * DAY)[:10]


@functools.cache
def usual():
    return office(poisson(100, 180, 4 * WEEK, seed=1))


def days_like(day, demand, seed):
    """One weekday in each of twelve weeks from `day` on, so that its share is not luck."""
    return [call._replace(start=call.start + (day + 7 * week) * DAY + 9 * HOUR)
            for week in range(12) for call in poisson(100 * demand, 180, 8 * HOUR, seed + week)]


def with_day(calls, day, more):
    return [call for call in calls if call.start // DAY != day] + [
        call for call in more if call.start // DAY == day]


def steady(demands, weeks=4, label="2"):
    """Twenty calls an hour, times each day's entry in `demands`."""
    return [call._replace(start=call.start + day * DAY) for day in range(7 * weeks)
            for call in regular(20 * demands.get(day, 1), 300, DAY, label)]


def daily(found):
    requests = column(found, "requests")
    return [sum(requests[i:i + 48]) for i in range(0, len(requests), 48)]


@pytest.mark.parametrize("demand, cause", [(0.3, "low"), (1.8, "high")])
def test_an_odd_day_is_named_and_leaves_next_week_alone(site, demand, cause):
    ordinary = plan(site.load_calls(usual()), 4, *QUICK)
    odd = with_day(usual(), LAST_MONDAY, days_like(LAST_MONDAY, demand, 100))
    found = plan(site.other().load_calls(odd), 4, *QUICK)
    [day] = found["odd_days"]
    assert (day["date"], day["cause"]) == (date(LAST_MONDAY), cause) and not ordinary["odd_days"]
    assert day["demand"] == approx(demand, rel=0.1) and says(found, "Mon 2026-03-23 at ")
    assert found["port_hours"] == approx(ordinary["port_hours"], rel=0.05)
    assert share_in_time(days_like(28, 1, 200), 4 * WEEK, column(found) * 12, 20) == approx(
        0.8, abs=0.05)


def test_a_week_that_is_busy_throughout_is_a_new_level(site):
    found = plan(site.load_calls(steady(dict.fromkeys(range(21, 28), 1.8))), 4, *QUICK)
    assert found["odd_days"] == [] and min(daily(found)) > 1.3 * 480


def test_a_known_day_is_planned_for_and_changes_no_other(site):
    site.load_calls(usual())
    ordinary = plan(site, 4, *QUICK)
    found = plan(site, 4, *QUICK, "--day", f"{date(COMING_WEDNESDAY)}=180%")
    for others in slice(0, 96), slice(144, 336):
        assert found["intervals"][others] == ordinary["intervals"][others]
    assert daily(found)[2] == approx(1.8 * daily(ordinary)[2])
    assert share_in_time(days_like(COMING_WEDNESDAY, 1.8, 300), 4 * WEEK, column(found) * 12,
                         20) == approx(0.8, abs=0.05)


def test_entries_span_days_close_them_and_give_way_to_the_flag(site):
    name = "<b>Mailing</b>"
    site.load_calls(steady({})).configure(calendar=[
        {"date": date(28), "name": "Closed", "demand": "0%"},
        {"date": date(30), "to": date(32), "name": name, "demand": 1.5}])
    found = plan(site, 4, *QUICK, "--day", f"{date(32)}..{date(33)}=50%")
    assert daily(found) == approx([0, 480, 720, 720, 240, 240, 480])
    assert column(found)[:48] == [0] * 48
    assert found["calendar"][1] == {"date": date(30), "name": name, "demand": 1.5,
                                    "origin": "given"}
    flags = between(0, 4 * WEEK)
    assert f"Wed 1 Apr to Fri 3 Apr ({name}) at 150%" in " ".join(site.text("plan", *flags).split())
    assert name not in site.text("plan", *flags, "--html")
    assert "changes nothing" in site.run("plan", "-c", site.config, "--day", "2062-04-01=2").stderr


def test_a_past_day_is_left_out_and_tells_what_its_namesake_will_bring(site):
    # The first mailing lies before the window, and neither is odd enough to be found unaided.
    site.load_calls(steady({9: 1.3, 51: 1.2}, weeks=8)).configure(calendar=[
        *({"date": date(day), "name": "Mailing"} for day in (9, 51, 59)),
        {"date": date(60), "name": "Launch"},
        {"date": "2025-03-01", "name": "Fair", "demand": "200%"},
        {"date": date(61), "name": "fair"}])
    found = only_class(site.json("plan", "--to", date(56), *QUICK))
    assert daily(found) == approx([480, 480, 480, 1.25 * 480, 480, 960, 480])
    assert [day["origin"] for day in found["calendar"]] == ["learnt", "unknown", "learnt"]
    assert found["odd_days"] == [{"date": date(51), "cause": "calendar", "name": "Mailing",
                                  "requests": 576, "demand": approx(1.2)}]
    assert says(found, f"no demand for {date(60)}")


def test_an_entry_for_one_class_scales_its_part_of_a_pool(site):
    site.load_calls(regular(10, 300, 2 * WEEK, "a") + regular(30, 300, 2 * WEEK, "b"))
    site.configure(calendar=[{"date": date(15), "class": "a", "demand": "300%"}])
    assert daily(plan(site, 2, "--class", "a"))[:2] == approx([240, 720])
    assert daily(plan(site, 2, "--class", "b"))[:2] == approx([720, 720])
    assert daily(plan(site, 2, "--pool", "all=*"))[:2] == approx([960, 1440])


def test_the_report_learns_nothing_from_a_past_day_of_the_calendar(site):
    calls = office(regular(12, 400, 4 * WEEK))  # Two ports are enough.
    surge = [Call(24 * DAY + 10 * HOUR + i * 20, 400) for i in range(200)]
    flags = [*between(0, 4 * WEEK), "--hidden-demand=false"]
    without = site.other().load_calls(calls).only_class(*flags)
    unknown = site.load_calls(calls + surge).only_class(*flags)
    known = site.configure(calendar=[{"date": date(24)}]).only_class(*flags)
    assert known["ports"]["forecast"] == without["ports"]["forecast"] < 10
    assert unknown["ports"]["forecast"] >= 20
    assert known["ports"]["replay"] == unknown["ports"]["replay"]


def test_a_wrong_calendar_is_refused_at_its_line(site):
    faults = site.complaints("""
        calendar:
          - {date: 2026-02-30}
          - {date: 04/05/2026}
          - {name: Easter}
          - {date: 2026-05-07, to: 2026-05-06}
          - {date: 2026-05-07, to: 2062-05-08}
          - {date: 2026-06-01, demand: 180}
          - {date: 2026-06-02, demand: +80%}
          - {date: 2026-07-01, to: 2026-07-03}
          - {date: 2026-07-03}
        """)
    expected = ["not a date", "not a date", "needs a date", "ends before", "check the years",
                "percentage", "has a sign", "2026-07-03 is in the calendar already"]
    assert len(faults) == len(expected)
    for fault, words, line in zip(faults, expected, [2, 3, 4, 5, 6, 7, 8, 10]):
        assert fault.startswith(f"{line}:") and words in fault

    site.load_calls(regular(1, 60, DAY))
    site.write("site.yaml", "calendar:\n  - {date: 2026-03-04, class: slaes, demand: 2}\n")
    assert "site.yaml:2: the calendar names a class 'slaes'" in site.run(
        "plan", "--db", site.db, "-c", "site.yaml", status=1).stderr
    for day in "2026-03-04", "2026-13-04=2", "2026-03-04=lots", "2026-03-05..2026-03-04=2":
        assert "--day: " in site.run("plan", "--db", site.db, "--day", day, status=2).stderr
