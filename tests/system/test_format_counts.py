"""Tables of polled counts: how they are read and kept, and what is advised from them."""

import csv
import gzip
import random
import re
from itertools import accumulate

import pytest
from pytest import approx

from live import START
from sites import real_log, says
from times import DAY, HOUR, MINUTE, iso, ms

STEP = 5 * MINUTE


def table(levels, first=START, step=STEP, header="time,in use"):
    """A level of None is a poll that was missed."""
    return header + "\n" + "".join(f"{iso(first + i * step)},{level}\n"
                                   for i, level in enumerate(levels) if level is not None)


def stored(site, columns="class, polled_ms, in_use"):
    return site.query(f"SELECT {columns} FROM counts ORDER BY polled_ms, class")


def office(seed, days, load=12):
    """Sessions of an hour on average, as (start, end), in ten hours of each day."""
    draw = random.Random(seed)
    starts = [START + day * DAY + draw.randrange(10 * HOUR)
              for day in range(days) for _ in range(10 * load)]
    return [(start, start + round(draw.expovariate(1 / HOUR))) for start in starts]


def polled(sessions, first, last):
    """The ports that (start, end, units) hold at each poll."""
    changes = [0] * ((last - first) // STEP + 2)
    for start, end, *units in sessions:
        for time, sign in (start, 1), (end, -1):
            changes[min(max(-((first - time) // STEP), 0), len(changes) - 1)] += sign * sum(
                units or [1])
    return list(accumulate(changes[:-1]))


def need_at_rises(levels):
    needs = sorted(need for before, after in zip(levels, levels[1:])
                   for need in range(before + 1, after + 1))
    return needs[-(len(needs) // 100) - 1], len(needs)


SAME = {
    "long": "time,class,in use\n2026-03-13 08:00,cad,3\n2026-03-13 08:00,cam,1200\n"
            "2026-03-13 08:05,cad,4\n2026-03-13 08:10,cad,0\n2026-03-13 08:10,cam,7\n",
    "grafana": 'sep=,\n"Time","cad","cam"\n2026-03-13 08:00:00,3,1200\n'
               "2026-03-13 08:05:00,4,undefined\n2026-03-13 08:10:00,0,7\n",
    "epoch, newest first": "Time,cad,cam,Note\n1773389400000,0,7,ok\n1773389100000,4,NaN,down\n"
                           "1773388800000,3,1200,\n",
    "spreadsheet": "\ufeffUse of seats;;;\r\n;;;\r\nDate;Time;cad;cam\r\n"
                   "13.03.2026;08:00;3;1.200\r\n"
                   "13.03.2026;08:05;4,0;\r\n13.03.2026;08:10;0;7\r\nTotal;;7;1.207\r\n",
    "two exports": "Timestamp\tMetric\tValue\n2026-03-13T08:00Z\tcam\t1200\n"
                   "2026-03-13T08:10Z\tcam\t7\nFeature,When,Licenses used\ncad,2026-03-13 08:00,3\n"
                   "cad,2026-03-13 08:05,4\ncad,2026-03-13 08:10,0\n"}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_way_of_saving_gives_the_same_counts(site, text):
    summary, at = site.load(text), ms("2026-03-13T08:00")
    assert (summary["format"], summary["rejects"], summary["sessions"]) == ("counts", 0, 0)
    assert stored(site) == [("cad", at, 3), ("cam", at, 1200), ("cad", at + STEP, 4),
                            ("cad", at + 2 * STEP, 0), ("cam", at + 2 * STEP, 7)]
    assert site.load(text)["repeats"] == 5 and site.sessions() == []


def test_columns_can_be_named(site):
    text = "Zeit,Ort,Belegt,Frei\n2026-03-02 08:00:00.250,Nord,3,5\n"
    site.load(text, "--columns", "time=Zeit,class=Ort,in_use=3")
    site.load(text, *site.feed(format="counts", file="-", columns={"time": 1, "in_use": "Frei"}))
    assert stored(site, "switch, class, polled_ms, in_use") == [
        ("counts", "Nord", START + 250, 3), ("main", "all", START + 250, 5)]


@pytest.mark.parametrize("text, flags, cause", [
    (table([1, 2, 3]) + table([4, 5, 6], header=""), [], "another count for this time"),
    ("time,cad,cad\n2026-03-02 08:00,1,2\n", ["--format", "counts"], "two columns have one"),
    ("time,used\n2026-03-02 08:00,1.2 K\n", ["--format", "counts"], "line 2, '2026-03-02 08:00,1"),
    ("time,used\n2026-03-02 08:00,-1\n", ["--format", "counts"], "from 0 to 1000000"),
    ("time,used\n01/02/2026 08:00,1\n", [], "day first or month first"),
    ('time,used\n2026-03-02 08:00,"1,234"\n', [], "a fraction or thousands"),
    ("start,sekunden\n2026-03-02 08:00:07,31\n2026-03-02 08:03:50,200\n2026-03-02 08:04:02,9\n",
     [], "--format counts")])
def test_what_cannot_be_read_surely_is_an_error(site, text, flags, cause):
    assert cause in site.refuse(text, *flags)


def test_sessions_with_a_count_are_still_sessions(site):
    assert site.load("start,hold,count\n2026-03-02 08:00,60,2\n")["format"] == "csv"


def test_a_switch_keeps_one_kind_of_history(site):
    calls = "start,hold\n2026-03-02 08:00,60\n"
    site.load(calls, "--switch", "a")
    assert "the switch has sessions" in site.refuse(table([1]), "--switch", "a")
    site.load(table([1]), "--switch", "b")
    assert site.load(calls, "--switch", "b")["rejects"] == 1
    assert (len(site.sessions()), len(stored(site))) == (1, 1)


def test_the_repeated_hour_is_two_hours(site):
    times = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    site.load("time,used\n" + "".join(f"2025-10-26 {at},{i}\n" for i, at in enumerate(times)),
              "--timezone", "Europe/Madrid")
    assert stored(site, "polled_ms, in_use") == [
        (ms("2025-10-25T23:30") + i * HOUR // 2, i) for i in range(6)]


def test_the_need_is_the_percentile_of_the_count_at_the_rises(site):
    levels = polled(office(1, 20), START, START + 20 * DAY)
    site.load(table(levels))
    found, (need, rises) = site.only_class(), need_at_rises(levels)
    assert (found["ports"]["replay"], found["requests"]) == (need, rises)
    assert (found["peak_in_use"], sum(found["hours_in_use"])) == (
        max(levels), approx(sum(levels[:-1]) * STEP / HOUR))
    assert [found[key] for key in ("mean_hold_s", "mean_wait_s", "observed_mean_wait_s",
                                   "observed_no_wait", "arrivals_per_hour")] == [None] * 5
    text = " ".join(site.text("report").split())
    assert "rests on polled counts" in text and "met its target" not in text
    assert "</html>" in (page := site.text("report", "--html")) and "Mean hold" not in page
    assert "nan" not in (text + site.text("report", "--evidence", "--class", "all")).split()


def test_the_order_and_the_overlap_of_files_change_nothing(site):
    levels, other = polled(office(2, 21), START, START + 21 * DAY), site.other()
    site.load(table(levels))
    for first, end in (4000, len(levels)), (0, 2500), (2000, 4001):
        other.load(table(levels[first:end], START + first * STEP))
    assert other.switch() == site.switch() and stored(other) == stored(site)


def test_a_gap_is_not_quiet(site):
    levels = polled(office(3, 10), START, START + 10 * DAY)
    levels[100:102] = [None] * 2  # too few for a gap
    levels[600:900] = [None] * 300
    site.load(table(levels))
    switch = site.switch()
    assert (switch["gap_s"], switch["observed_s"]) == (300 * 300, 10 * 86400 - 300 * 300)
    held = [levels[99] if i in (100, 101) else level or 0 for i, level in enumerate(levels[:-1])]
    assert sum(switch["classes"][0]["hours_in_use"]) == approx(sum(held) * STEP / HOUR)


def test_a_change_of_pace_is_no_gap(site):
    site.load(table([1, 2] * 30, step=MINUTE))
    site.load(table([1, 2] * 30, START + HOUR, step=HOUR // 2))
    assert site.switch()["gap_s"] == 0


@pytest.mark.parametrize("header, more", [("time,used", ""), ("time,used,capacity", ",12")])
def test_at_a_ceiling_the_need_is_at_least(site, header, more):
    wanted = polled(office(4, 14), START, START + 14 * DAY)
    site.load(table([f"{min(level, 12)}{more}" for level in wanted], header=header))
    found = site.only_class()
    assert says(found, "at least") and found["recommended"] >= 12
    assert found["current_ports"] == (12 if more else None)
    assert ("at_ceiling", "grave") in [(each["code"], each["severity"])
                                       for each in found["warning_details"]]
    assert found["chance"] is None and "1 class was often full" in site.text("report")
    assert not re.search(r"\bnan\b", site.text("report", "--html")) and found["nearby"] == []
    assert "ceiling cannot show" in site.text("report", "--what-if", f"{found['class']}=14")
    site.load(table(wanted), "--switch", "free")
    assert not says(site.json("report")["switches"][1]["classes"][0], "at least")


def test_a_pool_that_stays_full_is_not_cut(site):
    """Nearly all its rises are to a low count, and one is to the ceiling, where it stays."""
    site.load(table(["1,8", "2,8"] * 2000 + ["8,8"] * 288 + ["1,8"], header="time,used,capacity"))
    found = site.only_class("--basis", "replay")
    assert (found["ports"]["replay"], found["recommended"]) == (2, 8)


def test_the_queue_shows_the_need_above_the_ceiling(site):
    wanted = polled(office(4, 14), START, START + 14 * DAY)
    site.load(table([f"{min(level, 12)},12,{max(level - 12, 0)}" for level in wanted],
                    header="time,used,capacity,queued"))
    found = site.only_class()
    assert found["peak_in_use"] == 12 and found["chance"] >= 0.99
    assert found["ports"]["replay"] == approx(need_at_rises(wanted)[0], abs=2)


def test_configured_ports_come_before_stated_ones(site):
    site.load(table(["1,8", "2,8", "1,9"], header="time,used,capacity"), "--switch", "0")
    assert site.only_class()["current_ports"] == 9
    assert site.configure({"all": {"ports": 5}}).only_class()["current_ports"] == 5


def test_a_pool_may_join_counts_to_another_switchs_sessions(site):
    """One session lasts through all the polls, and over the cuts between the weeks."""
    levels = polled(office(8, 16), START + HOUR, START + 16 * DAY)
    site.load(table(levels, START + HOUR), "--switch", "a")
    site.load(f"start,hold\n{iso(START)},{16 * 86400}\n", "--switch", "b")
    pool = site.classes("--pool", "both=a/all,b/all")["both"]
    assert (pool["peak_in_use"], pool["mean_hold_s"]) == (max(levels) + 1, None)


def test_large_counts_take_no_more_work(site):
    levels = polled(office(5, 7), START, START + 7 * DAY)
    site.load(table([30_000 * level for level in levels]))
    found = site.only_class()
    assert found["peak_in_use"] == approx(30_000 * max(levels), rel=0.002)
    assert found["requests"] < 100 * need_at_rises(levels)[1]


def test_forget_takes_out_a_span_and_leaves_it_unobserved(site):
    levels = polled(office(6, 6), START, START + 6 * DAY)
    site.load(table(levels))
    before = site.switch()
    span = "--from", iso(START + 290 * STEP), "--to", iso(START + 700 * STEP)
    [gone] = site.json("forget", *span, "--yes")["switches"]
    assert gone["counts"] == 410 and site.switch()["gap_s"] == 410 * 300
    assert stored(site, "in_use") == levels[:290] + levels[700:]
    assert site.load(table(levels))["events"] == 410 and site.switch() == before
    site.text("forget", "--switch", "counts", "--yes")
    assert site.query("SELECT count(*) FROM switch UNION SELECT count(*) FROM poll_hour") == [0]


def test_a_followed_table_takes_over_its_import_and_expires(daemon, site):
    text, log = table(["1,8", "2,8"] * 1440, header="time,used,capacity"), daemon.folder / "p.csv"
    site.load(text)
    log.write_text(text)
    daemon.use_source(file=str(log), format="counts")
    daemon.use_clock(START + 11 * DAY)
    daemon.start()
    daemon.until(lambda: daemon.value("SELECT lines FROM feed WHERE name = 'main'") == 2881)
    daemon.stop()
    with log.open("a") as out:
        out.write(f"{iso(START + 10 * DAY)},5,8\n")
    daemon.start(retention="2d")
    daemon.until(lambda: daemon.rows("SELECT switch, min(polled_ms), count(*) FROM counts") == [
        ("main", START + 8 * DAY, 577)], daemon.clock.nudge)
    daemon.until(lambda: daemon.value("SELECT min(stated_ms) FROM capacities") > START + 8 * DAY)


def test_the_daemon_agrees_with_the_report_as_counts_come_early_and_late(daemon, site):
    """Its weeks are busy enough to be kept from one run to the next."""
    levels = polled(office(7, 22, load=400), START, START + 22 * DAY)
    daemon.use_clock(START + 30 * DAY)
    daemon.start()
    for first, end in (0, 1900), (2100, 4000), (4000, len(levels)), (1900, 2100):
        site.load(table(levels[first:end], START + first * STEP))
        daemon.run_now()
        found = site.only_class()
        assert daemon.rows("SELECT ports, p_no_wait FROM recommendations WHERE chosen")[-1] == (
            found["recommended"], approx(found["p_no_wait"], abs=1e-9))
    assert found["requests"] > 15_000


@pytest.mark.parametrize("name", [
    "flexlm-autodesk.log", "flexlm-ansys.log", "../traces/bikes-pittsburgh.csv.gz",
    "../traces/ci-bitcoin-core-2025.csv.gz", "../traces/ev-perth-kinross.csv.gz",
    "../traces/fire-rvfd.csv.gz", "../traces/hpc-kth-sp2-1996.csv.gz",
    "../traces/calls-bank-1999-jan-feb.csv.gz"])
def test_real_demand_polled_needs_what_its_sessions_need(site, name):
    """The last four weeks of each, as a pool with enough ports would have shown them."""
    if name.endswith(".gz"):
        with gzip.open(real_log(name), "rt") as file:
            rows = [(row["class"], ms(row["start"].replace(" ", "T")), float(row["hold"]),
                     int(row["units"])) for row in csv.DictReader(file) if row["hold"]]
    else:
        log = site.other()
        log.load_files(real_log(name))
        rows = log.query("SELECT class, requested_ms, hold_s, units FROM sessions WHERE hold_s")
    last = max(row[1] for row in rows) // STEP * STEP
    first, classes, needs = last - 28 * DAY, {}, {}
    for label, start, hold_s, units in rows:
        if start + hold_s * 1000 > first and hold_s > 0:
            classes.setdefault(label, []).append((start, start + round(hold_s * 1000), units))
    for label, sessions in classes.items():
        changes = sorted(change for start, end, units in sessions
                         for change in ((start, units), (end, -units)))
        found = sorted(level for (at, units), level in zip(changes, accumulate(
            units for _, units in changes)) if units > 0 and at >= first)
        if len(found) >= 200:
            needs[label] = found[-(len(found) // 100) - 1]
    columns = zip(*(polled(classes[label], first, last) for label in needs))
    site.load(table([",".join(map(str, row)) for row in columns], first,
                    header="time," + ",".join(f'"{label}"' for label in needs)))
    advised = site.classes("--basis", "replay")
    assert needs and {label: advised[label]["ports"]["replay"] for label in needs} == {
        label: approx(need, rel=0.1, abs=1) for label, need in needs.items()}
