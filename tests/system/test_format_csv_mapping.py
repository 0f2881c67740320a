"""How a table's columns are found, checked against its rows, and told."""

import pytest

from sites import lines

DAY = "2026-05-11"
ALL = "class, outcome, wait_s, hold_s"


def load(site, table, *arguments):
    """Imports a table with no reject, in which @ stands for the date. Returns what was said."""
    done = site.run("import", "--db", site.db, *arguments,
                    site.write("in.csv", table.replace("@", DAY + " ")))
    assert site.reasons() == []
    return done.stderr


def refuse(site, table, *arguments):
    message = site.refuse(table.replace("@", DAY + " "), *arguments)
    assert not site.db.exists() or site.sessions() == []
    return message


@pytest.mark.parametrize("header", [
    "Call Start,Queue Name,Wait Time,Talk Time,Status",
    "started_at,skill,waitSeconds,billsec,result",
    "Date/Time,QUEUE,Time in Queue,Talk (sec),Disposition",
    "Offered,Hunt Group,Ring Time,Duration,Call Result"])
@pytest.mark.parametrize("words", ["Answered Missed Busy", "ANSWERED NO_ANSWER CONGESTION"])
def test_usual_headings_and_words(site, header, words):
    served, lost, refused = words.split()
    said = load(site, f"""
        {header},Note
        @09:00:00,help,30,200,{served},a
        @09:01:00,sales,75,0,{lost},b
        @09:02:00,sales,0,0,{refused},c
        """)
    assert site.sessions(ALL) == [("help", "completed", 30, 200), ("sales", "abandoned", 75, None),
                                  ("sales", "refused", None, None)]
    start, queue, wait, hold, outcome = header.split(",")
    assert (f"start={start}, wait={wait}, hold={hold}, outcome={outcome}, class={queue}; "
            "not used: Note") in said


@pytest.mark.parametrize("header, served, lost", [
    ("Start,End,Wait Time,Talk Time,Status", "@09:03:50,30,200,Answered", "@09:02:15,75,0,Lost"),
    ("Offered,Answered,Ended", "@09:00:30,@09:03:50", ",@09:02:15"),
    ("Start,Answer Time,End", "00:00:30,@09:03:50", None),
    ("Start,Answer Time,End", "09:00:30,09:03:50", ",09:02:15"),
    ("Start,Answered,Wait,Talk", "Y,30,200", "N,75,0"),
    ("Start,Abandoned,Wait,Talk", "0,30,200", "1,75,"),
    ("Start,Wait,Talk", "30,200", "75,0"),
    ("Start,Hold Time,Talk Time", "30,200", "75,0"),
    ("calldate,duration,billsec,disposition", "230,200,ANSWERED", "75,0,NO ANSWER"),
    ("Start,Wait,Duration,Status", "30,230,Answered", "75,75,Abandoned"),
    ("Start,Wait,Duration,End", "30,230,@09:03:50", None),
    ("Start,Wait,Duration,End", "30,200,@09:03:50", None),
    ("created_at,started_at,completed_at,conclusion", "@09:00:30,@09:03:50,failure",
     ",@09:02:15,cancelled"),
    ("Start,Wait,Talk,Hold,End", "30,140,60,@09:03:50", "75,0,0,@09:02:15"),
    ("Start,Wait,Talk,Hold,End", "30,200,60,@09:03:50", "75,0,0,@09:02:15"),
    ("Start,Wait,Talk,Wrap Up,End", "30,155,45,@09:03:50", "75,0,0,@09:02:15"),
    ("Start,Wait,Talk,End", "30000,200000,@09:03:50", "75000,0,@09:02:15"),
    ("Start,Wait,Talk,End", "0:30,3:20,@09:03:50", "1:15,0:00,@09:02:15"),
    ("Start,Wait (mm:ss),Talk (mm:ss)", "0:30,3:20", "1:15,0:00"),
])
def test_one_pair_of_calls_in_many_shapes(site, header, served, lost):
    load(site, f"{header}\n@09:00:00,{served}\n" + (f"@09:01:00,{lost}\n" if lost else ""))
    assert site.sessions() == [("completed", 30, 200), ("abandoned", 75, None)][:2 if lost else 1]
    assert site.starts()[0] == f"{DAY}T09:00:00"


def test_a_start_may_be_that_of_the_service(site):
    assert "connected=Start" in load(site, "Start,Wait,Talk,End\n@09:05:00,300,70,@09:06:10\n")
    assert site.sessions("requested_at, wait_s, hold_s") == [(f"{DAY}T09:00:00.000Z", 300, 70)]


def test_dates_may_have_columns_of_their_own_below_a_title(site):
    load(site, """
        Start date,2026-05-01,End date,2026-05-31
        Start Date,Start Time,End Date,End Time
        13/05/2026,23:50,2026-05-15T00:00:00,00:20
        """)
    assert site.sessions("requested_at, hold_s") == [("2026-05-13T23:50:00.000Z", 88200)]


def test_a_heading_may_say_that_its_times_are_utc(site):
    load(site, "Start (UTC),End (UTC)\n@09:00:00,09:01:00\n", "--timezone", "Asia/Tokyo")
    assert site.sessions("requested_at, hold_s") == [(f"{DAY}T09:00:00.000Z", 60)]


ON_HOLD = """
    Start,End,Wait,Spoke,Hold
    @09:00:00,@09:08:30,10,500,0
    @09:01:00,@09:09:55,15,500,20
    """


def test_it_stops_where_the_lengths_do_not_reach_the_end(site):
    message = refuse(site, ON_HOLD)
    assert all(part in message for part in ["line 2", "2 of 2 rows", "'Hold'", "--columns"])


@pytest.mark.parametrize("rows", [
    "@09:00:00,@09:01:00,20,0\n@09:20:00,@09:23:00,3,5", "@09:00:00,@09:10:00,0,560",
    "@09:00:00,@09:10:00,0,0"])
def test_no_unit_and_no_rounding_is_stretched_to_make_rows_add_up(site, rows):
    assert "do not reach the end" in refuse(site, f"Start,End,Wait,Hold\n{rows}\n")


@pytest.mark.parametrize("rows", ["@09:00,@09:10,560\n", "@09:00:00,@09:10:00,560\n" * 12])
def test_times_may_be_rounded_to_the_minute(site, rows):
    assert "the end is after" not in load(site, "Start,End,Duration\n" + rows)
    assert set(site.sessions("hold_s")) == {560}


@pytest.mark.parametrize("columns, sessions", [
    ("hold=Spoke", [(10, 500), (15, 500)]), ("hold=4, on_hold=Hold", [(10, 500), (15, 520)]),
    ("hold=none", [(10, 500), (15, 520)]), ("hold=Spoke,wait=rest", [(10, 500), (35, 500)])])
def test_columns_settles_it(site, columns, sessions):
    load(site, ON_HOLD, "--columns", columns)
    assert site.sessions("wait_s, hold_s") == sessions


@pytest.mark.parametrize("flag, value, words", [
    ("--columns", "hold", "not a pair"), ("--columns", "hodl=Talk", "'hodl' is not known"),
    ("--outcomes", "Weg=gone", "'gone' is not known"), ("--unit", "5", "ms, s, min")])
def test_a_slip_in_a_flag_is_explained(site, flag, value, words):
    assert words in site.refuse(ON_HOLD, flag, value, status=2)


def test_a_row_that_stops_adding_up_late_is_told(site):
    said = load(site, "start,hold,end\n" + "@09:00:00,60,@09:01:00\n" * 1200
                + "@10:00:00,60,@10:30:00\n")
    assert f"row of {DAY}T10:00:00" in said and set(site.sessions("hold_s")) == {60}


def test_an_unused_heading_is_named_with_the_nearest(site):
    said = load(site, "start,wiat,hold,colour\n@09:00,5,9,red\n")
    assert "not used: wiat (wait?), colour" in said


def test_an_unknown_outcome_with_no_length_is_a_reject(site):
    table = f"Start,Wait,Talk,Status\n{DAY} 09:00,5,60,Bedient\n{DAY} 09:01,40,0,Aufgelegt\n"
    assert site.load(table)["rejects"] == 1 and "--outcomes" in site.reasons()[0]
    other = site.other()
    load(other, table, "--outcomes", "aufgelegt=abandoned")
    assert other.sessions() == [("completed", 5, 60), ("abandoned", 40, None)]


def test_an_unknown_outcome_with_a_length_is_told_once(site):
    said = load(site, "Start,Duration,Status\n" + "@09:00,25,Verpasst\n@09:01,60,Answered\n" * 2)
    assert said.count("'Verpasst' is not known") == 1 and "Answered" not in said


def test_other_columns_do_not_disturb_a_table_with_the_plain_names(site):
    load(site, """
        start,wait,hold,total,job,connected,created,state,status
        @09:00:00,4,60,19.99,1.2,yes,2026-01-01 00:00:00,TX,200
        @09:01:00,0,0,5,1.3,yes,2026-01-01 00:00:00,OH,404
        """)
    assert site.sessions(ALL) == [("all", "completed", 4, 60), ("all", "completed", 0, 0)]


def test_a_feed_that_is_described_in_full_keeps_its_class_and_its_hold(site):
    load(site, "In,Out,Talk,Queue,Status\n@09:00,@09:30,60,a,Answered\n@09:01,@09:02,0,b,Missed\n",
         *site.feed(format="csv", columns={"start": "In", "end": "Out", "hold": "Talk"}))
    assert site.sessions(ALL) == [("all", "completed", 0, 60), ("all", "abandoned", 60, None)]


def test_fractions_of_a_day(site):
    lengths = f"{30 / 86400:.9f},{200 / 86400:.8f}\n"
    assert "--unit" in refuse(site, "start,wait,hold\n@09:00:00," + lengths)
    load(site, "start,wait,hold\n@09:00:00," + lengths, "--unit", "d")
    assert "in days" in load(site, "start,wait,hold\n46153.5," + lengths)
    load(site, "start,wait,hold\n@13:00:00,0.25,0.123456\n")
    assert site.sessions("wait_s, hold_s") == [(30, 200), (30, 200), (0.25, 0.123)]


@pytest.mark.parametrize("cell, seconds", [
    ("2-01:00:00", 176400), ("0 days 00:03:20", 200), ("PT3M20S", 200)])
def test_lengths_as_other_programs_write_them(site, cell, seconds):
    load(site, f"start,hold\n@09:00:00,{cell}\n")
    assert site.sessions("hold_s") == [seconds]


def test_asterisks_master_file_has_no_header(site):
    row = ('"","{}","400","in","""Al, B"" <7>","SIP/7-1","SIP/8-2","Dial","SIP/8,30","@09:0{}:00",'
           '{},"@{}",{},{},"{}","DOCUMENTATION","1778490000.1",""\n')
    assert "the format is csv" in load(
        site, row.format(71, 0, '"@09:00:09"', "09:01:09", 69, 60, "ANSWERED")
        + row.format(72, 1, "", "09:01:25", 25, 0, "NO ANSWER")
        + row.format(73, 2, "", "09:02:00", 0, 0, "BUSY"))
    assert site.sessions("terminal, outcome, wait_s, hold_s") == [
        ("71", "completed", 9, 60), ("72", "abandoned", 25, None), ("73", "refused", None, None)]


SACCT = lines(f"""
    JobID|User|Partition|Submit|Start|End|Elapsed|AllocCPUS|State|
    51|jo|big|{DAY}T06:00:00|{DAY}T06:30:00|2026-05-12T07:30:00|1-01:00:00|64|TIMEOUT|
    51.batch|||{DAY}T06:30:00|{DAY}T06:30:00|2026-05-12T07:30:00|1-01:00:00|64|CANCELLED|
    51.0|||{DAY}T06:30:00|{DAY}T06:30:00|{DAY}T07:30:00|01:00:00|64|COMPLETED|
    52_1|al|small|{DAY}T06:01:00|None|{DAY}T06:11:00|00:00:00|0|CANCELLED by 700|
    53|al|small|{DAY}T06:02:00|{DAY}T06:04:00|{DAY}T06:04:00|00:00:00|2|CANCELLED by 700|
    54|al|small|{DAY}T06:03:00|{DAY}T06:04:00|{DAY}T06:09:00|00:05:00|2|CANCELLED by 0|
    55|cy|small|{DAY}T06:04:00|{DAY}T06:05:00|Unknown|00:10:00|4|RUNNING|
    56|cy|small|{DAY}T06:05:00|Unknown|Unknown|00:00:00|4|PENDING|
    """)


@pytest.mark.parametrize("table", [SACCT, SACCT.lower().replace("|", ",")], ids=["", "resaved"])
def test_slurms_accounting(site, table):
    load(site, table)
    assert site.sessions("class, terminal, units, outcome, wait_s, hold_s") == [
        ("big", "jo", 64, "completed", 1800, 90000), ("small", "al", 1, "abandoned", 600, None),
        ("small", "al", 2, "abandoned", 120, None), ("small", "al", 2, "completed", 60, 300),
        ("small", "cy", 4, "open", 60, None)]


def test_a_later_export_ends_a_job_that_was_running(site):
    load(site, SACCT)
    load(site, SACCT.replace("Unknown|00:10:00|4|RUNNING", f"{DAY}T06:25:00|00:20:00|4|COMPLETED"))
    assert site.sessions()[4:] == [("completed", 60, 1200)]


def test_a_dot_in_another_schedulers_id_is_no_step(site):
    load(site, "JobID,start,elapsed\n12.0,@09:00:00,60\n")
    assert site.sessions() == [("completed", 0, 60)]


def test_a_followed_table_keeps_its_mapping_across_a_restart(daemon, tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text(f"Start,Talk,End\n{DAY} 09:00:00,20,{DAY} 09:20:00\n")
    daemon.use_source(file=str(path), format="csv")
    daemon.start().await_count("sessions", 1)
    daemon.await_log("hold=Talk in minutes")
    daemon.stop()
    with path.open("a") as file:
        file.write(f"{DAY} 10:00:00,30,\n")
    daemon.start().await_count("sessions", 2)
    assert daemon.rows("SELECT hold_s FROM sessions ORDER BY 1") == [(1200,), (1800,)]


def test_a_feed_rejects_the_rows_that_an_import_would_ask_about(daemon):
    daemon.use_source(listen=daemon.port, format="csv")
    daemon.start().store(f"start,hold,end\n{DAY} 09:00:00,5,{DAY} 09:07:20\n"
                         f"{DAY} 09:01:00,70,{DAY} 09:02:10\n")
    assert daemon.rows("SELECT hold_s FROM sessions") == [(70,)]
    assert "do not reach the end" in daemon.value("SELECT reason FROM rejects")
