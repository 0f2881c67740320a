"""Where the history begins and ends, what is observed, and pairing in any order of arrival."""

import itertools
import resource

import pytest
from pytest import approx

from sites import says
from traffic import DAY, HOUR, Call, between, regular, when, when_ms


def shifted(calls, seconds):
    return [call._replace(start=call.start + seconds) for call in calls]


def hourly_lines(first_day, days, terminal="busy"):
    return [(at + offset, f"{step} TERM={terminal} CLASS=2")
            for at in range(first_day * DAY, (first_day + days) * DAY, HOUR)
            for offset, step in [(0, "CONNECT"), (600, "DISCONNECT")]]


def text_of(lines):
    return "".join(f"{when(at)} {text}\n" for at, text in sorted(lines, key=lambda line: line[0]))


def week(number):
    """Five seats are taken in each week, and given back in the next."""
    return hourly_lines(7 * number, 7) + [
        ((7 * number + 3) * DAY + seat, f"{step} TERM=w{of}s{seat} CLASS=2") for seat in range(5)
        for step, of in [("CONNECT", number), ("DISCONNECT", number - 1)] if 0 <= of < 2]


@pytest.mark.parametrize("order", [*itertools.permutations(["0", "1", "2"]), ["1", "01", "2"],
                                   ["2", "12", "012"]], ids="-".join)
def test_the_order_of_imports_does_not_matter(site, order):
    for weeks in order:
        site.load_lines(text_of(line for number in weeks for line in week(int(number))))
    assert sorted(site.sessions("outcome, hold_s")) == (
        [("completed", 600)] * 21 * 24 + [("completed", 7 * DAY)] * 10)
    assert site.query("SELECT count(*) FROM events WHERE class ISNULL") == [0]
    assert site.query("SELECT sum(orphans) FROM feed") == [0]
    assert site.switch()["gap_s"] == 0


def test_the_summary_counts_what_an_older_log_has_become(site):
    assert site.load(text_of(week(2)))["orphans"] == 5
    summary = site.load(text_of(week(1)))
    assert (summary["sessions"], summary["orphans"]) == (7 * 24 + 5, 5)
    assert site.query("SELECT count(*), min(at_ms) FROM orphan") == [(5, when_ms(10 * DAY))]


@pytest.mark.parametrize("step", [1, -1])
def test_two_logs_that_part_within_one_second(site, step):
    texts = [f"{when(0)} CONNECT TERM=a CLASS=2 PORT=1\n{when(60)} DISCONNECT PORT=1\n",
             f"{when(60)} CONNECT TERM=b CLASS=2 PORT=1\n{when(90)} DISCONNECT PORT=1\n"]
    for text in texts[::step]:
        site.load_lines(text)
    assert site.sessions("terminal, hold_s") == [("a", 60), ("b", 30)]


def test_a_long_older_log_is_paired_in_steps(site):
    """One seat is held right through both logs."""
    def lines(first):
        return [(10 * n + offset, f"{step} TERM={n % 7} CLASS=2")
                for n in range(first, first + 40000)
                for offset, step in [(0, "CONNECT"), (25, "DISCONNECT")]]

    site.load_lines(text_of([*lines(40000), (799000, "DISCONNECT TERM=long")]))
    site.load_lines(text_of([(0, "CONNECT TERM=long CLASS=2"), *lines(0)]))
    assert site.query("SELECT outcome, hold_s, count(*) FROM sessions GROUP BY 1, 2") == [
        ("completed", 25, 80000), ("completed", 799000, 1)]


def test_sessions_are_cut_at_a_missing_log_until_it_comes(site):
    site.load_lines(text_of(week(0))).load_lines(text_of(week(2)))
    assert site.query("SELECT DISTINCT outcome, ended_ms FROM sessions "
                      "WHERE terminal LIKE 'w0%'") == [("cut", when_ms(7 * DAY - HOUR + 600))]
    assert site.switch()["gap_s"] == 7 * DAY + HOUR - 600
    site.load_lines(text_of(week(1)))
    assert set(site.sessions("outcome")) == {"completed"} and site.switch()["gap_s"] == 0


def test_a_silence_that_one_log_runs_through_is_observed(site):
    before = [(0, "CONNECT TERM=long CLASS=2"), *hourly_lines(0, 3)]
    after = [*hourly_lines(13, 3), (15 * DAY + 1, "DISCONNECT TERM=long")]
    site.load_lines(text_of(before)).load_lines(text_of(after))
    assert site.query("SELECT outcome FROM sessions WHERE terminal = 'long'") == ["cut"]
    site.load_lines(text_of(before + after))
    assert site.query("SELECT hold_s FROM sessions WHERE terminal = 'long'") == [15 * DAY + 1]
    assert site.switch()["gap_s"] == 0


RUNS = ["7:00:00 (lmgrd) FlexNet Licensing (v11) started on host (linux) (2/2/2026)\n"
        "7:00:00 (tools) Server started on host for: mesh\n"
        '7:30:00 (tools) OUT: "mesh" kim@a\n7:45:00 (tools) OUT: "mesh" lee@b\n',
        "7:00:00 (lmgrd) FlexNet Licensing (v11) started on host (linux) (5/4/2026)\n"
        "7:00:00 (tools) Server started on host for: mesh\n"
        '8:00:00 (tools) OUT: "mesh" kim@a\n8:20:00 (tools) IN: "mesh" kim@a\n']


@pytest.mark.parametrize("step", [1, -1])
def test_the_holds_of_a_licence_server_end_with_their_run(site, step):
    site.load("".join(RUNS[::step]))
    assert site.sessions("outcome, ended_at") == [
        *[("cut", "2026-02-02T07:45:00.000Z")] * 2, ("completed", "2026-05-04T08:20:00.000Z")]


def test_seats_that_come_back_at_a_shutdown_are_neither_cut_nor_orphans(site):
    summary = site.load("""
        6:00:00 (lmgrd) TIMESTAMP 5/4/2026
        6:10:00 (tools) OUT: "mesh" kim@a  (4 licenses)
        6:20:00 (tools) OUT: "mesh" lee@b  (3 licenses)
        9:00:00 (tools) EXITING DUE TO SIGNAL 15
        9:00:00 (tools) IN: "mesh" lee@b  (3 licenses) (SHUTDOWN)
        9:00:00 (tools) IN: "mesh" kim@a  (4 licenses) (SHUTDOWN)
        """)
    assert site.sessions("hold_s") == [170 * 60, 160 * 60] and summary["orphans"] == 0


@pytest.mark.parametrize("first_ends, holds", [(True, [37, 20]), (False, [None, 20])])
def test_a_call_that_enters_its_queue_again_while_with_an_agent(site, first_ends, holds):
    summary = site.load("1777000000|c.1|help|NONE|ENTERQUEUE||4711|1\n"
                        "1777000003|c.1|help|ana|CONNECT|3|c.2|1\n"
                        "1777000019|c.1|help|NONE|ENTERQUEUE||4711|1\n"
                        "1777000020|c.1|help|ben|CONNECT|1|c.3|1\n"
                        + "1777000040|c.1|help|ana|COMPLETECALLER|3|37|1\n" * first_ends
                        + "1777000040|c.1|help|ben|COMPLETECALLER|1|20|1\n")
    assert site.sessions("hold_s") == holds and summary["orphans"] == 0
    assert "open" not in site.sessions("outcome")


@pytest.mark.parametrize("files", [1, 2])
def test_denials_are_merged_whatever_one_line_is_dated(site, files):
    def denials(minute):
        return "".join(f'9:{minute}:{second}0 (tools) DENIED: "mesh" kim@a  (In use. (-4,342))\n'
                       for second in range(3))

    today = "9:00:00 (lmgrd) TIMESTAMP 5/4/2026\n"
    ahead = '9:00:00 (lmgrd) TIMESTAMP 5/5/2026\n9:01:00 (tools) OUT: "mesh" lee@b\n'
    for text in [today + denials(10) + ahead + today + denials(20)] if files == 1 else [
            ahead, today + denials(10)[:len(denials(10)) // 3], today + denials(10) + denials(20)]:
        site.load(text)
    assert site.sessions("outcome") == ["refused", "refused", "open"]


def test_the_months_between_two_logs_are_not_observed(site):
    month = regular(2, 60, 30 * DAY)
    site.load_calls(month).load_calls(shifted(month, -365 * DAY))
    switch = site.switch("--window", "400d")
    assert switch["observed_s"] == approx(60 * DAY, abs=HOUR)
    assert switch["gap_s"] == approx(335 * DAY, abs=HOUR)
    assert switch["classes"][0]["arrivals_per_hour"] == approx(2, rel=0.002)


@pytest.mark.parametrize("first_day", [0, 10, 21])
def test_each_switch_is_over_its_own_time(site, first_day):
    site.load_calls(shifted(regular(6, 60, 7 * DAY), first_day * DAY), "a")
    site.load_calls(regular(6, 60, 28 * DAY), "b")
    assert [switch["classes"][0]["arrivals_per_hour"] for switch in site.report()["switches"]] == (
        approx([6, 6], rel=0.002))


def test_a_window_that_reaches_past_the_log_is_observed_only_where_the_log_is(site):
    site.load_calls(regular(6, 60, 7 * DAY))
    assert site.switch(*between(-7 * DAY, 21 * DAY))["observed_s"] == 7 * DAY - 540


def test_one_line_from_long_ago_does_not_make_thin_data_enough(site):
    site.load_calls([Call(-26 * 365 * DAY, 60), *regular(60, 60, 3 * HOUR)])
    found = site.configure({"2": {"ports": 30}}).only_class()
    assert says(found, "Thin data") and found["recommended"] == 30


@pytest.mark.parametrize("strays, events", [
    (shifted(regular(60, 30, 600), 5 * 365 * DAY), "20 events are"),
    ([Call(-60 * DAY + 120 * DAY, 60)], "2 events are"),
    ([Call(-60 * DAY, 45 * DAY)], "1 event is"),
], ids=["ahead of the clock", "months late", "a long hold"])
def test_the_window_stays_on_the_data(site, strays, events):
    calls = shifted(regular(6, 60, 14 * DAY), -70 * DAY)
    site.load_calls(strays).load_calls(calls)
    report = site.report()
    assert report["to"] == when(calls[-1].start + 60)
    assert says(report["switches"][0], f"{events} dated far beyond the others")
    assert report["switches"][0]["classes"][0]["arrivals_per_hour"] == approx(6, rel=0.002)


def test_a_start_that_is_dated_years_early_does_not_hold_a_port_since(site):
    site.load_lines(text_of([(-26 * 365 * DAY, "CONNECT TERM=x CLASS=2"), *hourly_lines(0, 2)]))
    assert site.sessions("outcome") == ["cut"] + ["completed"] * 48


def test_a_switch_that_is_all_ahead_of_the_clock_does_not_take_the_window(site):
    site.load_calls(regular(6, 60, DAY)).load_calls([Call(5 * 365 * DAY, 60)], "new")
    assert site.report()["to"] == when(DAY - 540)


def test_a_sparse_log_has_no_strays(site):
    site.load_calls(Call(-day * DAY, 60) for day in [0, 9, 30, 37, 52, 75, 80, 99])
    report = site.report("--window", "200d")
    assert (report["from"], report["to"], report["warnings"]) == (when(-99 * DAY), when(60), [])


@pytest.mark.parametrize("row", ["{at},{n}\n", "{at} BUSY TERM={n} CLASS=2\n"])
def test_many_rows_of_one_time(site, row):
    """Comparing each with each would take an hour, and so pass the cap."""
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

    def load(numbers):
        return site.load("start,hold\n" * ("," in row) + "".join(
            row.format(at=when(0), n=n) for n in numbers), preexec_fn=cap)["sessions"]

    assert (load(range(100000)), load(range(150000, 50000, -1))) == (100000, 50001)


def test_an_hour_has_a_new_revision_whenever_its_sessions_change(site):
    def hours():
        return site.query(f"SELECT hour - {when_ms(0) // 3600000}, sessions, revision "
                          "FROM class_hour")

    site.load_lines(text_of([(0, "CONNECT TERM=a CLASS=2"), (10, "BUSY TERM=b CLASS=2"),
                             (2 * HOUR, "BUSY TERM=b CLASS=2"), (3 * HOUR, "BUSY TERM=b CLASS=2")]))
    first = hours()
    assert [row[:2] for row in first] == [(0, 2), (2, 1), (3, 1)]
    site.load_lines(text_of([(HOUR, "DISCONNECT TERM=a")]))
    second = hours()
    assert second[0][1] == 2 and second[0][2] > first[0][2] and second[1:] == first[1:]
    site.text("forget", *between(3 * HOUR, 4 * HOUR), "--yes")
    assert hours()[:2] == second[:2] and hours()[2][1] == 0 and hours()[2][2] > second[0][2]
