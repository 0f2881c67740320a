"""Tables whose rows are not simply requests: ring groups, wrap-up, jobs and RADIUS accounting."""

import random
import sqlite3
from contextlib import closing

import pytest

from sites import real_log
from test_format_csv_mapping import DAY, load
from times import iso, ms


def cdr(channel, start, answer, end, disposition):
    """A row of Master.csv. Times are seconds after nine."""
    def at(second):
        return "" if second is None else f'"{DAY} 09:{second // 60:02}:{second % 60:02}"'
    return (f'"","700","6","in","A","SIP/t-{channel}","SIP/x","Dial","",{at(start)},{at(answer)},'
            f'{at(end)},{end - start},{end - answer if answer else 0},"{disposition}","BILLING"\n')


GROUP = [cdr(1, 0, None, 8, "NO ANSWER"), cdr(1, 0, None, 0, "BUSY"), cdr(1, 0, 8, 68, "ANSWERED"),
         cdr(2, 100, None, 100, "BUSY"), cdr(2, 100, None, 120, "NO ANSWER"),
         cdr(3, 200, None, 200, "BUSY"), cdr(3, 200, None, 200, "BUSY"),
         cdr(4, 300, None, 315, "NO ANSWER"), cdr(4, 320, 324, 400, "ANSWERED"),
         cdr(4, 400, 403, 450, "ANSWERED"), cdr(1, 900, 902, 910, "ANSWERED")]
CALLS = [("completed", 8, 60), ("abandoned", 20, None), ("refused", None, None),
         ("completed", 24, 126), ("completed", 2, 8)]


@pytest.mark.parametrize("order", [1, -1])
def test_the_rows_of_a_ring_group_are_one_call(site, order):
    for _ in range(2):
        load(site, "".join(GROUP[::order]))
        assert site.sessions() == CALLS


def test_calls_whose_rows_are_mixed_through_a_long_table(site):
    chance, rows, calls = random.Random(21), [], []
    for call in range(2000):
        start, wait = ms(f"{DAY}T00:00:00Z") + call * 9000, chance.randrange(1, 30)
        phones, answerer = chance.randrange(1, 5), chance.randrange(5)
        calls.append((start, "completed", wait, 90, f"p{answerer}") if answerer < phones
                     else (start, "abandoned", wait, None, None))
        rows += [(call + chance.randrange(20), f"c{call},{iso(start)},{wait}," +
                  (f"90,Answered,p{phone}" if phone == answerer else "0,No answer,"))
                 for phone in range(phones)]
    load(site, "Call ID,Start,Wait,Talk,Status,Agent\n"
         + "".join(f"{row}\n" for _, row in sorted(rows)))
    assert site.sessions("requested_ms, outcome, wait_s, hold_s, port") == calls
    apart = site.other()
    apart.load_files("--columns", "call=none", site.folder / "in.csv")
    assert len(apart.sessions()) == len(rows)


def test_a_followed_call_is_not_told_again_after_a_restart(daemon):
    path = daemon.folder / "Master.csv"
    path.write_text("".join(GROUP[:6]))
    daemon.use_source(file=str(path), format="csv")
    daemon.start().await_count("sessions", 3)
    daemon.stop()
    path.write_text("".join(GROUP))
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed") == len(GROUP))
    assert CALLS == daemon.rows(
        "SELECT outcome, wait_s, hold_s FROM sessions ORDER BY requested_ms")


@pytest.mark.parametrize("header, row, columns, hold", [
    ("Talk,Hold,ACW", "100,20,45", None, 165), ("Talk,Wrap Up,End", "100,45,@09:01:40", None, 145),
    ("Talk,Wrap (min),End", "100,1,@09:02:40", None, 160),
    ("Handle Time,Wrap", "145,45", None, 145),
    ("Talk,Wrap", "100,45", "wrap=none", 100), ("Spoke,Notes", "100,45", "hold=Spoke+Notes", 145),
    ("A,B,C", "100,20,45", "hold=A + 3 + C", 165), ("A+B,A,B", "7,100,45", "hold=A+B", 7),
    ("Talk,Wrap,Hold", "100,45,20", "hold=Talk+Wrap+Hold", 165)])
def test_wrap_up_is_part_of_the_hold(site, header, row, columns, hold):
    said = load(site, f"Start,{header}\n@09:00:00,{row}\n", *["--columns", columns] * bool(columns))
    assert site.sessions() == [("completed", 0, hold)] and "warning" not in said


@pytest.mark.parametrize("columns", ["hold=Talk+Warp", "hold=Talk+Wrap+Wrap+Wrap", "hold=Talk+"])
def test_a_sum_of_columns_that_are_not_there(site, columns):
    assert "lacks a column" in site.refuse(f"Start,Talk,Wrap\n{DAY} 09:00,1,2\n",
                                           "--columns", columns)


@pytest.mark.parametrize("heading, column", [
    ("gpus_asked", "units"), ("Wrap Time", "wrap"), ("wiat", "wait"), ("Queeu Name", "class"),
    ("Colour", None)])
def test_an_unused_column_that_would_change_the_answer_is_a_warning(site, heading, column):
    table = f"Start,Duration,{heading}\n@09:00,60,4\n@09:01,60,2\n"
    assert (f"in.csv: warning: the column '{heading}'" in load(site, table)) == bool(column)
    for choice in ["3", "none"] * bool(column):
        assert "warning" not in load(site.other(choice), table, "--columns", f"{column}={choice}")


@pytest.mark.parametrize("never", [
    "1970-01-01T00:00:00", "1970-01-01 01:00:00", "1969-12-31T19:00:00"])
def test_a_job_that_never_started_gave_up(site, never):
    load(site, f"""
        job_id,n_cores,submit_time,start_time,end_time
        7,16,@06:00:00,{never},@06:00:09
        8,6,@06:01:00,@06:01:30,@06:02:30
        9,1,@06:02:00,{never},@06:02:01
        """)
    assert site.sessions("units, outcome, wait_s, hold_s") == [
        (16, "abandoned", 9, None), (6, "completed", 30, 60), (1, "abandoned", 1, None)]


SACCT = """
    JobID|User|Partition|Submit|Eligible|Start|End|AllocCPUS|State
    1|al|a|@06:00:00|@06:10:00|@06:11:00|@06:12:00|2|REQUEUED
    1|al|a|@06:12:00|@06:14:00|@06:20:00|@06:30:00|2|COMPLETED
    2|al|b,a|@06:15:00|Unknown|None|@06:16:00|0|CANCELLED by 7
    3|al|a|@06:16:00|@09:00:00|None|@06:18:00|0|CANCELLED by 7
    4|al|b|@06:17:00|Unknown|@06:17:30|@06:18:30|8|RUNNING
    """


@pytest.mark.parametrize("flags", [[], ["--columns", "start=Eligible"]])
def test_a_job_waits_from_when_it_is_eligible(site, flags):
    load(site, SACCT, *flags)
    assert site.sessions("class, outcome, wait_s, hold_s") == [
        ("a", "completed", 60, 60), ("a", "completed", 360, 600), ("b", "abandoned", 60, None),
        ("a", "abandoned", 120, None), ("b", "completed", 30, 60)]


def test_a_job_with_no_time_of_arrival_did_not_wait(site):
    load(site, "JobID|Partition|Eligible|Start|End|State\n"
               "1|a|@06:00:00|@06:01:00|@06:02:00|FAILED\n"
               "2|a|Unknown|@06:03:00|@06:05:00|COMPLETED\n")
    assert site.sessions() == [("completed", 60, 60), ("completed", 0, 120)]


def test_jobs_that_gave_up_are_marked_as_no_retries(site):
    table = site.write("in.txt", SACCT.replace("@", DAY + "T"))
    assert site.run("import", "--dry-run", table).stdout.count("id=job") == 2


@pytest.mark.parametrize("end", ["", "|"])
def test_saccts_slips_get_saccts_remedies(site, end):
    rows = "".join(f"{job}|{name}|a|{DAY}T06:00:00|{DAY}T06:01:00|FAILED{end}\n"
                   for job, name in enumerate(["x", "y|z"]))
    assert "--noheader" in site.refuse(rows, "--format", "csv")
    assert "--noheader" in site.refuse(rows)
    site.load(f"JobID|JobName|Partition|Start|End|State{end}\n" + rows)
    assert "--delimiter" in site.reasons()[-1] and len(site.sessions()) == 1


def test_radius_rows_without_a_stop_are_no_sessions(site):
    said = load(site, """
        AcctSessionId,UserName,AcctStartTime,AcctStopTime,AcctSessionTime
        s1,al,@08:00:00,NULL,0
        s1,al,@08:00:00,@08:20:00,1200
        s2,jo,@08:05:00,,600
        s3,cy,@08:06:00,@08:07:00,60
        s3,cy,@08:06:00,@08:07:00,60
        """)
    assert site.sessions("terminal, hold_s") == [("al", 1200), ("cy", 60)]
    assert said.count("no stop time") == 1


@pytest.mark.parametrize("table, columns, wait", [
    ("end,hold\n@00:01:00,200", None, 0), ("Call End,Duration\n@00:01:00,0:03:20", None, 0),
    (f"Date,End Time,Ring,Talk\n{DAY},00:01:00,10,200", None, 10),
    (f"End Date,End Time,Length\n{DAY},00:01:00,200", None, 0),
    ("Hangup,Duration,billsec\n@00:01:00,210,200", None, 10),
    ("Time,Duration\n@00:01:00,200", "end=Time", 0), ("@00:01:00,200", "end=1,hold=2", 0)])
def test_a_table_may_have_an_end_and_a_length(site, table, columns, wait):
    load(site, table + "\n", *["--columns", columns] * bool(columns))
    assert site.sessions("connected_at, wait_s, hold_s") == [
        ("2026-05-10T23:57:40.000Z", wait, 200)]


def test_ids_that_a_spreadsheet_has_rounded_join_nothing(site):
    load(site, "uniqueid,start,hold\n1.78E+09,@09:00:00,60\n1.78E+09,@09:00:10,70\n")
    assert site.sessions("hold_s") == [60, 70]


@pytest.mark.parametrize("header, row, hold", [("Start,Talk,End", "30,", 1800),
                                               ("Start,Talk,Wrap", "30,5", 35)])
def test_a_mapping_that_release_1_1_saved(daemon, header, row, hold):
    """It had the talk in minutes, and is kept unless the header has a column that is new."""
    path = daemon.folder / "calls.csv"
    path.write_text(f"{header}\n")
    daemon.use_source(file=str(path), format="csv")
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed") == 1)
    daemon.stop()
    sources = " ".join({0: "1 0 2 0", 2: "2 60000 0 0"}.get(i, "0 0 0 0") for i in range(20))
    with closing(sqlite3.connect(daemon.db)) as db, db:
        db.execute("UPDATE feed SET parser_state = parser_state || ?",
                   [f"mapping 0 0 0 0 0 0 {sources}\n"])
    path.write_text(f"{header}\n{DAY} 09:00:00,{row}\n")
    daemon.start().await_count("sessions", 1)
    assert daemon.value("SELECT hold_s FROM sessions") == hold


@pytest.mark.parametrize("name, sessions", [
    ("asterisk-ring-group.csv", [("all", 1, "completed", 6, 120)] * 4),
    ("asterisk-table-named-times.csv", [("help", 1, "completed", 30, 300)]),
    ("csv-cores.csv", [("all", 4, "completed", 120, 1800), ("all", 2, "abandoned", 6, None),
                       ("all", 8, "completed", 0, 600)]),
    ("csv-radacct.csv", [("all", 1, "completed", 0, hold) for hold in (1800, 3600, 300)]),
    ("flexlm-short-in.log", [("draw", 1, "completed", 0, 1800)] * 2)])
def test_the_field_cases(site, name, sessions):
    assert site.load_files(real_log("").parent / "cases" / name)["rejects"] == 0
    assert site.sessions("class, units, outcome, wait_s, hold_s") == sessions


def test_one_bad_cell_does_not_turn_time_on_hold_into_a_wait(site):
    summary = site.load(f"Start,Talk,Hold\n{DAY} 09:00,#REF!,15\n{DAY} 09:01,60,15\n")
    assert summary["rejects"] == 1 and site.sessions() == [("completed", 0, 75)]
