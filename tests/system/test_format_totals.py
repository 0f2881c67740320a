"""Tables of totals by interval: how they are read and kept, and what is planned from them."""

import csv
import gzip
import heapq
import random
from collections import defaultdict

import pytest
from pytest import approx

from live import START
from sites import real_log, says
from times import DAY, HOUR, MINUTE, iso, ms

HALF = 30 * MINUTE


def table(rows, first=START, step=HALF, header="start,offered,aht"):
    return header + "\n" + "".join(f"{iso(first + i * step)},{','.join(map(str, row))}\n"
                                   for i, row in enumerate(rows))


def stored(site, columns="started_ms, length_s, offered, abandoned, mean_hold_s"):
    return site.query(f"SELECT {columns} FROM totals ORDER BY started_ms, class")


SAME = {
    "plain": "Start,Queue,Calls Offered,Abandoned,Handle Time\n2026-03-13 08:00,a,12,2,90\n"
             "2026-03-13 08:30,a,0,0,\n2026-03-13 09:30,a,1020,20,210\n",
    "ranges and parts": "Queue report\n\nDate,Interval,Offered,Abandoned %,Abandoned,Avg Talk,"
                        "Avg Hold,Avg ACW\n03/13/2026,08:00-08:30,12,17%,2,0:01:00,10,20\n"
                        "03/13/2026,8:30 AM - 9:00 AM,0,0%,0,0,0,0\n"
                        "03/13/2026,09:30-10:00,1020,2%,20,0:03:00,0,30\nTotal,,1032,2%,22,,,\n",
    "minutes": "\ufeffInterval Start;Calls;Abandons;AHT (min)\r\n13.03.2026 09:30;1.020;20;3,5\r\n"
               "13.03.2026 08:30;0;0;-\r\n13.03.2026 08:00;12;2;1,5\r\n",
    "sums, by the end": "Interval End\tAnswered\tAbandoned\tTotal Handle Time\n"
                        "2026-03-13 08:29:59\t10\t2\t0:15:00\n2026-03-13 08:59:59\t0\t0\t0\n"
                        "2026-03-13 09:59:59\t1000\t20\t210000\n"}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_way_of_saving_gives_the_same_totals(site, text):
    summary, at = site.load(text), ms("2026-03-13T08:00")
    assert (summary["format"], summary["rejects"], summary["sessions"]) == ("totals", 0, 0)
    assert stored(site) == [(at, 1800, 12, 2, 90), (at + HALF, 1800, 0, 0, None),
                            (at + 3 * HALF, 1800, 1020, 20, 210)]
    assert site.load(text)["repeats"] == 3 and site.sessions() == []


SUMS = [(count, 180 * count + count % 7) for count in (3, 9, 20, 41, 60, 33, 12, 5, 80)]


@pytest.mark.parametrize("text, flags, cause", [
    (table([(12, 97), (18, 157)], header="Start,Calls Offered,Handle Time"), ["--format", "csv"],
     "use the format totals"),
    (table([(12,), (18,), (9,)], header="start,calls"), [], "needs the mean handling time"),
    (table([(12, ""), (18, 0)]), [], "no row has a handling time"),
    (table([(12, 97)]), [], "--interval"),
    (table([(900, 97), (800, 99)], step=DAY), [], "a minute to an hour"),
    (table(SUMS, header="start,calls,talk time"), [], "total_hold=HEADING"),
    (table([(12, 3.2), (18, 2.9)]), [], "--unit"),
    (table([(12, "3:20"), (18, "2:55")]), [], "minutes or hours"),
    (table([(1, 60), (2, 60)]) + table([(3, 60), (4, 60)], header=""), [], "another row for this")])
def test_what_cannot_be_read_surely_is_an_error(site, text, flags, cause):
    assert cause in site.refuse(text, *flags)
    assert not site.db.exists() or site.sessions() == []


@pytest.mark.parametrize("text, flags, hold_s", [
    (table([(12, 97)]), ["--interval", "30m"], 97),
    (table(SUMS, header="start,calls,talk time"), ["--columns", "total_hold=talk time"], 181),
    (table(SUMS, header="start,calls,talk time"), ["--columns", "hold=talk time"], 543),
    (table([(12, "3:20"), (18, "2:55")]), ["--unit", "min"], 200)])
def test_each_question_has_its_answer(site, text, flags, hold_s):
    site.load(text, *flags)
    assert stored(site, "length_s, mean_hold_s")[0] == (1800, hold_s)


def test_calls_with_a_flag_for_offered_are_still_sessions(site):
    assert site.load(table([(1, 97), (1, 60)], header="Start,Offered,Handle Time"))["sessions"] == 2


def test_a_later_export_completes_an_interval_and_a_finer_one_is_refused(site):
    site.load(table([(12, 97), (3, 60)]))
    assert site.load(table([(12, 97), (15, 80), (7, 70)]))["events"] == 2
    assert site.load(table([(12, 97), (3, 60)]))["events"] == 0
    assert "overlaps another" in site.refuse(table([(6, 97), (6, 97)], step=HALF // 2))
    assert stored(site, "offered, mean_hold_s") == [(12, 97), (15, 80), (7, 70)]
    assert site.only_class()["requests"] == 34


def test_steady_totals_need_what_poisson_traffic_needs(site):
    """10 erlangs. A request finds at most 18 in use 99.3% of the time, and 17 only 98.6%."""
    draw = random.Random(1)
    rows = [(count := round(draw.gauss(100, 10)), 5, round(draw.gauss(180, 180 / count ** 0.5)))
            for _ in range(14 * 48)]
    site.load(table(rows, header="start,offered,abandoned,aht"))
    switch, offered = site.switch(), sum(row[0] for row in rows)
    [found] = switch["classes"]
    assert (found["requests"], found["ports"]["replay"]) == (offered, 19)
    assert found["mean_hold_s"] == approx(sum(n * hold for n, _, hold in rows) / offered, rel=1e-3)
    assert found["observed_abandoned"] == approx(5 * len(rows) / offered)
    assert (found["observed_in_time"], found["observed_mean_wait_s"]) == (None, None)
    assert says(switch, "rests on totals") and "rests on totals" in site.text("plan")

    # The draws do not depend on where the window, and so its pieces, begin.
    peak = ms(found["peak_at"].removesuffix("Z"))
    part = site.only_class("--from", iso(peak - HOUR - 7), "--to", iso(peak + HOUR))
    assert (part["peak_in_use"], part["peak_at"]) == (found["peak_in_use"], found["peak_at"])


def test_forget_takes_out_the_intervals_that_begin_in_its_span(site):
    site.load(table([(10, 60)] * 144))
    span = "--from", iso(START + DAY), "--to", iso(START + 2 * DAY)
    assert site.json("forget", *span, "--yes")["switches"][0]["totals"] == 48
    switch = site.switch()
    assert (switch["classes"][0]["requests"], switch["gap_s"]) == (960, approx(86400, abs=1))
    assert site.load(table([(10, 60)] * 144))["events"] == 48 and site.switch()["gap_s"] == 0


def served_in_time(calls, roster):
    """First come, first served, with nobody giving up. An agent ends a call before leaving."""
    ends, now, in_time = [], 0, 0
    for start, hold in sorted(calls):
        now = max(now, start)
        while True:
            while ends and ends[0] <= now:
                heapq.heappop(ends)
            if len(ends) < roster.get(now // HALF * HALF, 1):
                break
            now = min(ends[:1] + [now // HALF * HALF + HALF])
        heapq.heappush(ends, now + hold)
        in_time += now - start <= 20_000
    return in_time / len(calls)


@pytest.mark.parametrize("week", ["1999-02-14", "1999-02-21"])
def test_the_banks_totals_plan_a_week_that_serves_its_real_calls(site, week):
    with gzip.open(real_log("../traces/calls-bank-1999-jan-feb.csv.gz"), "rt") as file:
        calls = [(ms(row["start"].replace(" ", "T")), row["outcome"] == "completed",
                  float(row["hold"] or 0))
                 for row in csv.DictReader(file) if row["class"] == "main"]
    first, intervals = ms(week + "T00:00"), defaultdict(list)
    for start, served, hold in calls:
        if first - 28 * DAY <= start < first:
            intervals[start // HALF * HALF].append(hold if served else None)
    site.load("Start,Calls Offered,Handle Time\n" + "".join(
        f"{iso(at)},{len(holds)},{sum(known) / len(known) if known else 0:.0f}\n"
        for at, holds in sorted(intervals.items())
        for known in [[hold for hold in holds if hold is not None]]))
    plan = csv.DictReader(site.text("plan", "--target", "80%", "--within", "20s", "--to", week,
                                    "--csv").splitlines())
    roster = {ms(row["start"][:16].replace(" ", "T")): int(row["ports"]) for row in plan}

    # One who gave up is given the hold of one who did not.
    draw, holds = random.Random(1), [hold for _, served, hold in calls if served]
    coming = [(start, round(1000 * (hold if served else draw.choice(holds))))
              for start, served, hold in calls if first <= start < first + 7 * DAY]
    share, hours = served_in_time(coming, roster), sum(roster.values()) / 2
    print(f"{share:.1%} on {hours} agent-hours")
    assert share >= 0.8 and hours <= 720
