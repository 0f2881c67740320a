"""Ordinary slips, each with its correction. What is right is what a fresh database says."""

import gzip
import os
import re
import time

import pytest

import exchange
from harness import pacxd, strict_json
from live import START, all_sessions, free_port, get, session, sessions
from sites import says
from times import DAY as DAY_MS, HOUR as HOUR_MS, MINUTE as MINUTE_MS, SECOND, iso, ms
from traffic import DAY, HOUR, between, lost_when_full, poisson, regular, when, when_ms

TABLE = "start,hold,terminal\n" + "".join(
    f"2026-03-{2 + n % 9:02} {8 + n // 9:02}:15:00,{60 + n},t{n}\n" for n in range(36))
VIEWS = ["sessions", "events", "counts", "totals", "checkouts", "capacities", "rejects", "gaps",
         "coverage", "configured_ports", "feed", "switch", "class", "zone", "reading"]


def contents(site):
    return {view: site.query(f"SELECT * FROM {view}") for view in VIEWS}


def follow(daemon, text, **keys):
    path = daemon.folder / "site.log"
    path.write_text(text)
    daemon.use_clock(ms("2026-06-01"))
    daemon.use_source(file=str(path), **keys)
    return path


def await_lines(daemon, count):
    daemon.until(lambda: daemon.value("SELECT lines FROM feed WHERE name = 'main'") == count)


def command(daemon, name, *flags, **options):
    return pacxd(name, "-c", daemon.config, *flags, env=daemon.env, **options)


# The same lines, read twice


@pytest.mark.parametrize("log, wrong, right", [
    (TABLE, ["--timezone", "Asia/Tokyo"], ["--timezone", "Europe/Oslo"]),
    ("start,hold\n03/03/2026 08:00,5\n03/04/2026 08:00,5\n", ["--date-order", "mdy"],
     ["--date-order", "dmy"]),
    ("a,b,c\n2026-03-02 08:00,5,70\n", ["--columns", "start=a,hold=b"],
     ["--columns", "start=a,hold=c"]),
    ("start,hold,result\n2026-03-02 08:00,5,ok\n2026-03-02 08:01,5,test\n",
     ["--outcomes", "ok=completed,test=completed"], ["--outcomes", "ok=completed,test=ignore"]),
    ((TABLE + "2026-03-04 19:00:00,5,Пётр\n").encode("cp1251"), [], ["--encoding", "cp1251"]),
    ((TABLE + "2026-03-04 19:00:00,5,Пётр\n").encode("cp1251"), ["--encoding", "cp866"],
     ["--encoding", "cp1251"]),
    ('9:00:00 (a) OUT: "cad" kim@w\n9:30:00 (a) IN: "cad" kim@w\n', ["--date", "2026-02-03"],
     ["--date", "2026-03-02"]),
    ("time,in use\n2026-03-02 08:00,4\n2026-03-02 08:05,6\n", ["--timezone", "Asia/Tokyo"], []),
    ("start,offered,aht\n2026-03-02 08:00,4,90\n2026-03-02 08:30,6,80\n", ["--unit", "min"], []),
], ids=["zone", "date order", "columns", "outcomes", "no encoding", "encoding", "date", "counts",
        "totals"])
def test_a_second_reading_is_refused_or_replaces_the_first(site, log, wrong, right):
    fresh = site.other()
    fresh.load(log, *right)
    site.load(log, *wrong)
    before = contents(site)
    refusal = site.refuse(log, *right)
    assert "--replace" in refusal and "in.log" in refusal and contents(site) == before
    assert all(flag in refusal for flag in wrong if wrong[0] != "--unit")
    site.load(log, *right, "--replace")
    assert site.sessions("*") == fresh.sessions("*") and site.report() == fresh.report()


def test_a_few_lines_from_the_middle_are_known_and_only_they_are_replaced(site):
    rows = TABLE.splitlines(True)
    site.load(TABLE)
    site.refuse(rows[0] + rows[20], "--timezone", "+01:00")
    shown = site.run("import", "--db", site.db, "--timezone", "+01:00", "--replace", "-",
                     input=rows[0] + rows[20]).stdout
    assert re.search(r"replaced +1 ", shown) and len(site.sessions()) == 36
    assert site.query("SELECT requested_at FROM sessions WHERE terminal = 't19'") == [
        "2026-03-03T09:15:00.000Z"]


def test_the_same_line_on_another_day_is_another_line(site):
    def day(number, user):
        return (f'2:00:00 (a) OUT: "cad" cron@w\n2:10:00 (a) IN: "cad" cron@w\n'
                f'9:00:0{number} (a) OUT: "cad" {user}@w\n9:30:00 (a) IN: "cad" {user}@w\n')

    site.load(day(2, "kim"), "--date", "2026-03-02")
    site.load(day(3, "lee"), "--date", "2026-03-03")
    for number, zone in (4, "UTC"), (5, "Europe/London"):
        site.load(f"0:00:00 (lmgrd) TIMESTAMP 3/{number}/2026\n" + day(2, "kim"),
                  "--timezone", zone)
    assert len(site.sessions()) == 8


def test_two_pools_may_have_the_same_counts(site):
    for label in "ab":
        site.load("time,in use\n2026-03-02 08:00,0\n2026-03-02 08:05,0\n", "--class", label)
    assert site.query("SELECT class FROM counts ORDER BY 1") == list("aabb")


def test_a_wrong_switch_is_kept_apart_with_a_warning_until_it_is_replaced(site):
    site.load(TABLE, "--switch", "typo")
    said = site.run("import", "--db", site.db, "--switch", "right", "in.log").stderr
    assert "under the switch typo" in said and "--replace" in said
    site.load(TABLE, "--switch", "right", "--replace")
    assert site.query("SELECT name FROM switch") == ["right"] and len(site.sessions()) == 36


def test_a_total_that_a_wrong_reading_took_the_place_of_comes_back(site):
    first, second = (f"start,offered,aht\n2026-03-02 {hour}:00,{count},90\n"
                     f"2026-03-02 {hour}:30,{count},90\n" for hour, count in [(10, 4), (11, 9)])
    site.load(first)
    site.load(second, "--timezone", "+01:00")
    site.load(second, "--replace")
    assert site.query("SELECT offered FROM totals ORDER BY started_ms") == [4, 4, 9, 9]


def test_a_followed_log_is_refused_in_another_zone(daemon):
    path = follow(daemon, TABLE, format="csv")
    daemon.start().await_count("sessions", 36)
    for how in ["--db", daemon.db], ["-c", daemon.config]:
        assert "followed" in pacxd("import", *how, "--timezone", "Asia/Tokyo", path, status=1,
                                   env=daemon.env).stderr
    assert daemon.count("sessions") == 36


def test_a_feed_does_not_double_what_was_imported_in_another_zone(daemon):
    path = follow(daemon, TABLE, format="csv")
    pacxd("import", "--db", daemon.db, "--timezone", "Asia/Tokyo", path, env=daemon.env)
    await_lines(daemon.start(), 37)
    assert daemon.count("sessions") == 36 and "--replace" in daemon.log
    command(daemon, "import", "--feed", "main", "--replace", path)
    assert daemon.rows("SELECT switch, count(*), min(requested_at) FROM sessions GROUP BY 1") == [
        ("main", 36, "2026-03-02T08:15:00.000Z")]


def test_a_feed_whose_zone_is_corrected_says_how_to_mend_its_past(daemon):
    path = follow(daemon, TABLE, format="csv", timezone="Asia/Tokyo")
    daemon.start().await_count("sessions", 36)
    del daemon.feed["timezone"]
    assert daemon.reload()
    with open(path, "a") as file:
        file.write("2026-03-12 08:00:00,5,new\n")
    daemon.await_count("sessions", 37)
    assert "--timezone Asia/Tokyo" in daemon.log and "--replace" in daemon.log
    command(daemon, "import", "--replace", path)
    assert daemon.rows("SELECT count(*), min(requested_at) FROM sessions") == [
        (37, "2026-03-02T08:15:00.000Z")]


@pytest.mark.parametrize("how", ["-c", "--db"])
def test_older_logs_are_imported_beside_the_followed_one(daemon, how):
    path = follow(daemon, sessions(50, 50))
    (daemon.folder / "site.log.1").write_text(sessions(0, 50))
    os.utime(f"{path}.1", (path.stat().st_mtime - 60,) * 2)
    daemon.start().await_count("events", 100)
    pacxd("import", how, daemon.config if how == "-c" else daemon.db, f"{path}.1", path,
          env=daemon.env)
    assert daemon.rows("SELECT switch, count(*) FROM sessions GROUP BY 1") == [("main", 100)]


HALF = TABLE + "2026-03-12 08:00:00,36"
WHOLE = HALF + "00,last\n"


@pytest.mark.parametrize("texts", [(HALF, WHOLE), (WHOLE, HALF), (HALF[:-9], HALF, HALF, WHOLE)],
                         ids=["half first", "whole first", "in parts"])
def test_a_half_written_line_gives_way_to_the_whole(site, texts):
    for text in texts:
        site.load(text)
    assert site.sessions("hold_s")[36:] == [3600] and site.reasons() == []


@pytest.mark.parametrize("feed_first", [True, False])
def test_a_feed_reads_the_whole_of_a_line_that_was_imported_half_written(daemon, feed_first):
    path = follow(daemon, HALF, format="csv")
    daemon.configure()
    if feed_first:
        daemon.start().await_count("sessions", 36)
    command(daemon, "import", path)
    if not feed_first:
        daemon.start().until(lambda: daemon.value("SELECT position FROM feed"))
    with open(path, "a") as file:
        file.write(WHOLE.removeprefix(HALF))
    daemon.await_count("sessions WHERE hold_s = 3600", 1)
    assert daemon.count("sessions") == 37


def test_a_switchs_records_are_replaced_whole(site):
    text, fresh = exchange.Layout().text(exchange.calls(1, 2, 20)), site.other()
    fresh.load(text)
    site.load(text, "--timezone", "Asia/Tokyo")
    site.refuse(text)
    site.load(text, "--replace")
    assert site.sessions("*") == fresh.sessions("*") != []


def test_what_is_forgotten_stays_so_when_the_followed_file_is_trimmed(daemon):
    def gap_s():
        return strict_json(command(daemon, "report", "--json").stdout)["switches"][0]["gap_s"]

    lines = [session(START + n * HOUR_MS, n) for n in range(96)]
    path = follow(daemon, "".join(lines))
    daemon.start().await_count("sessions WHERE outcome = 'completed'", 96)
    command(daemon, "forget", "--from", iso(START + DAY_MS), "--to", iso(START + 2 * DAY_MS),
            "--yes")
    before = all_sessions(daemon.db), gap_s()
    assert len(before[0]) == 72 and before[1] == 25 * HOUR - 0.5
    path.write_text("".join(lines[5:]))
    await_lines(daemon, 2 * (96 + 91))
    assert (all_sessions(daemon.db), gap_s()) == before
    command(daemon, "import", path)
    assert daemon.count("sessions") == 96


def test_missed_rotations_keep_their_days_when_a_file_states_no_date(daemon):
    def day(number):
        return (f"0:30:00 (lmgrd) TIMESTAMP 3/{number}/2026\n" * (number != 3) + "".join(
            f'{hour}:00:00 (acme) OUT: "cad" u{number}@w\n' for hour in (9, 15)))

    path = follow(daemon, day(2), format="flexlm")
    daemon.start().await_count("events", 2)
    daemon.stop()
    path.rename(f"{path}.3")
    for number, ending in (3, ".2"), (4, ".1"), (5, ""):
        path.with_name(path.name + ending).write_text(day(number))
        os.utime(f"{path}{ending}", (time.time() + number,) * 2)
    daemon.start().await_count("events", 8)
    assert daemon.rows("SELECT DISTINCT terminal, substr(occurred_at, 1, 10) FROM events") == [
        (f"u{number}@w", f"2026-03-0{number}") for number in (2, 3, 4, 5)]


# An import that fails


LONG_LOG = "".join(session(START + n * SECOND, n, "new") + f"noise {n}\n" * (n % 50 == 0)
                   for n in range(6000))
FAILURES = {
    "nothing understood": ["noise\n" * 6022, "--format", "pacx"],
    "cut short": [gzip.compress(LONG_LOG.encode())[:-300]],
    "ambiguous": [TABLE + "03/04/2026 08:00,5,t\n"],
    "clashing counts": ["time,used,capacity\n" + "".join(
        f"2026-03-02 08:0{n // 2},{n},30\n" for n in range(20)), "--format", "counts"]}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("flags", [[], ["--keep-repeats"]], ids=["rehearsed", "undone"])
def test_an_import_that_fails_leaves_nothing(site, failure, flags):
    before = contents(site.load_calls(regular(6, 60, DAY)))
    site.configure(switches={"new": {"classes": {"new": {"ports": 80}}}})
    site.refuse(*FAILURES[failure], *flags, "-c", site.config, "--switch", "new",
                "--timezone", "Asia/Tokyo")
    assert contents(site) == before


def test_a_file_that_fails_takes_those_before_it_along(site):
    site.run("import", "--db", site.db, site.write("a.log", sessions(0, 9)),
             site.write("b.csv", TABLE + "03/04/2026 08:00,5,t\n"), status=1)
    assert not any(contents(site).values())


# What a configuration leaves behind


FULL_POOL = lost_when_full(poisson(40, 900, 14 * DAY, seed=26), 8)


def load_with(site, ports, calls=FULL_POOL):
    return site.configure({"2": {"ports": ports}}).load_calls(calls, "0", "-c", site.config)


def pass_days(site, days):
    site.write("clock", (site.now_ms + days * DAY_MS).to_bytes(8, "little"))


@pytest.mark.parametrize("then", ["report", "import", "forget"])
def test_ports_that_were_configured_only_for_an_import_are_corrected(site, then):
    right = load_with(site.other(), 8).json("report")
    assert right["switches"][0]["classes"][0]["recommended"] > 8
    load_with(site, 80).configure({"2": {"ports": 8}})
    if then == "forget":
        site.text("forget", "--switch", "0", "--yes")
        assert site.query("SELECT * FROM configured_ports") == []
    if then != "report":
        assert load_with(site, 8).query("SELECT ports FROM configured_ports") == [8]
    assert site.json("report") == right


@pytest.mark.parametrize("minutes, recorded", [(10, [(8,)]), (120, [(80,), (8,)])])
def test_ports_are_history_once_the_daemon_has_had_them_for_an_hour(daemon, minutes, recorded):
    daemon.use_clock()
    daemon.start(switches={"main": {"classes": {"2": {"ports": 80}}}}).store(sessions(0, 5))
    daemon.move_to(START + minutes * MINUTE_MS)
    assert daemon.reload(switches={"main": {"classes": {"2": {"ports": 8}}}})
    daemon.await_count("configured_ports WHERE ports = 8", 1)
    assert daemon.rows("SELECT ports FROM configured_ports ORDER BY since_ms") == recorded


def test_past_ports_are_listed_corrected_and_forgotten(site):
    def periods(*flags):
        return [(each["ports"], each["from"], each["to"])
                for each in site.json("recorded", *flags)["ports"]]

    first = [call for call in FULL_POOL if call.start + call.hold < 7 * DAY]
    change = iso(max(when_ms(call.start) + round(call.hold * 1000) for call in first) + 1)
    pass_days(load_with(site, 80, first), 2)
    load_with(load_with(site, 80, first), 8)
    assert periods() == [(80, None, change), (8, change, None)]
    assert re.search(r"0 +2 +80 ", site.text("recorded")) and "calls.csv" in site.text("recorded")
    assert periods("--class", "2", "--ports", 9, *between(DAY, 2 * DAY)) == [
        (80, None, when(DAY)), (9, when(DAY), when(2 * DAY)), (80, when(2 * DAY), change),
        (8, change, None)]
    fresh = load_with(site.other(), 8)
    pass_days(fresh, 2)
    assert site.json("report") != fresh.json("report")
    assert periods("--class", "2", "--ports", 8, "--from", when(2 * DAY)) == [
        (80, None, when(DAY)), (9, when(DAY), when(2 * DAY)), (8, when(2 * DAY), None)]
    site.text("forget", "--to", when(DAY), "--yes")
    assert [ports for ports, *_ in periods()] == [9, 8]
    assert periods("--class", "2", "--ports", 8) == [(8, None, None)]
    assert load_with(site, 8).json("report") == fresh.json("report")
    assert "no such class" in site.run("recorded", "-c", site.config, "--class", "x", "--ports", 1,
                                       status=1).stderr


@pytest.mark.parametrize("log", [TABLE, "time,in use\n2026-03-02 08:00,4\n2026-03-02 18:00,6\n"],
                         ids=["sessions", "counts"])
def test_the_zone_goes_with_the_switch_that_brought_it(site, log):
    site.load(log, "--switch", "near", "--timezone", "Europe/Oslo")
    before = site.report()
    site.load(log, "--switch", "far", "--timezone", "Asia/Tokyo")
    assert site.report()["timezone"] == site.json("recorded")["timezone"] == "Asia/Tokyo"
    site.text("forget", "--switch", "far", "--yes")
    assert site.report() == before
    site.text("recorded", "--set-timezone", "America/Lima")
    assert site.report()["timezone"] == "America/Lima"


def test_the_gaps_that_a_log_showed_are_forgotten_with_it(site):
    site.load("".join(f"{when(HOUR * n)} BUSY TERM=1 CLASS=2 SEQ={n}\n" for n in (1, 2, 9)))
    assert len(site.query("SELECT * FROM gaps")) == 1
    site.text("forget", "--switch", "pacx", "--yes")
    assert site.query("SELECT * FROM gaps") == []


def test_no_counter_falls(daemon):
    def counters():
        return {name: float(value) for name, value in re.findall(
            r"(?m)^(pacxd_\w+_(?:total|bucket|count|sum)\{.*\}) (\S+)$", get(web, "/metrics").text)}

    web, requests = free_port(), 'pacxd_requests_total{switch="main",class="2"}'
    daemon.start(http={"listen": web}).store(
        sessions(0, 100) + session(START + 100 * SECOND, "long", hold_ms=HOUR_MS)
        + f"{iso(START + HOUR_MS + 101 * SECOND)} CONNECT TERM=open CLASS=2\n")
    daemon.until(lambda: counters().get(requests) == 102)
    before = counters()
    for span in ["--to", iso(START + 60 * SECOND)], ["--from", iso(START + 200 * SECOND)]:
        command(daemon, "forget", *span, "--yes")
    daemon.store(session(START + 2 * HOUR_MS, "new"))
    assert daemon.count("sessions") == 42
    daemon.until(lambda: counters()[requests] != 102)
    after = counters()
    assert after[requests] == 103 and all(after[name] >= before[name] for name in before)


# Days that are missing


def office(days):
    return [call for call in regular(6, 300, 26 * DAY)
            if call.start // DAY % 7 < 5 and 8 <= call.start % DAY // HOUR < 17
            and call.start // DAY in days]


@pytest.mark.parametrize("files", [[range(26)], [range(7 * n, 7 * n + 7) for n in range(4)]],
                         ids=["one log", "weekly logs"])
def test_missing_weekdays_are_named_and_weekends_are_not(site, files):
    for days in files:
        site.load_calls(office(set(days) - {15, 16}))
    [warning] = [each for each in site.switch()["warnings"] if "Nothing is logged" in each]
    assert "from 2026-03-16 16:55 to 2026-03-19 08:00" in warning
    site.configure(calendar=[{"date": "2026-03-17", "to": "2026-03-18", "demand": "0%"}])
    assert not says(site.switch(), "Nothing is logged")
    assert not says(site.configure().load_calls(office({15, 16})).switch(), "Nothing is logged")
