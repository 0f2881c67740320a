"""pacxd's own line format, and the rules of time and counting that all formats share."""

import pytest


GOOD = "2026-04-07T09:00:00Z CONNECT TERM=99 CLASS=9\n"


def minutely(*reports):
    return "".join(f"2026-04-07T08:{i:02}:00Z {report}\n" for i, report in enumerate(reports))


def test_a_wait_and_a_hold_are_one_request(site):
    summary = site.load("""
        2026-04-07T08:00:00.250Z PACX=3 QUEUE TERM=7 CLASS=4
        2026-04-07T08:01:30.250Z PACX=3 CONNECT TERM=7 CLASS=4 PORT=12
        2026-04-07T08:11:30.750Z PACX=3 DISCONNECT TERM=7 CLASS=4 PORT=12
        """)
    assert (summary["events"], summary["sessions"]) == (3, 1)
    assert site.sessions("switch, class, terminal, port, units, wait_s, hold_s, outcome") == [
        ("3", "4", "7", "12", 1, 90, 600.5, "completed")]
    assert site.query("SELECT kind FROM events ORDER BY seq") == ["queue", "connect", "disconnect"]
    assert site.classes()["4"]["requests"] == 1


ON, WAIT = "CONNECT TERM=1 CLASS=2 PORT=5", "QUEUE TERM=1 CLASS=2"


@pytest.mark.parametrize("reports, sessions, orphans", [
    ([ON], [("open", 0, None)], 0),
    ([WAIT], [("waiting", None, None)], 0),
    ([ON, "DISCONNECT TERM=1"], [("completed", 0, 60)], 0),
    ([ON, "DISCONNECT PORT=5"], [("completed", 0, 60)], 0),
    ([WAIT, "DISCONNECT TERM=1"], [("abandoned", 60, None)], 0),
    ([WAIT, "ABANDON TERM=1"], [("abandoned", 60, None)], 0),
    (["BUSY TERM=1 CLASS=2"], [("refused", None, None)], 0),
    (["DISCONNECT TERM=1", "ABANDON TERM=2", "DISCONNECT PORT=3"], [], 3),
    ([ON, "ABANDON TERM=1"], [("open", 0, None)], 1),
    ([ON, ON], [("cut", 0, None), ("open", 0, None)], 0),
    ([ON, WAIT], [("cut", 0, None), ("waiting", None, None)], 0),
    ([WAIT, "CONNECT TERM=1 CLASS=3"], [("cut", None, None), ("open", 0, None)], 0),
    ([ON, "QUEUE TERM=2 CLASS=2", "RESTART", "DISCONNECT TERM=1"],
     [("cut", 0, None), ("cut", None, None)], 1),
    ([ON, "PACX=b RESTART", "PACX=b DISCONNECT PORT=5", "DISCONNECT PORT=5"],
     [("completed", 0, 180)], 1),
])
def test_actions(site, reports, sessions, orphans):
    assert site.load(minutely(*reports))["orphans"] == orphans
    assert site.sessions() == sessions


def test_a_second_connect_on_a_port_cuts_the_first_out_of_the_mean_hold(site):
    site.load(minutely(ON, "BUSY TERM=8 CLASS=3", "CONNECT TERM=2 CLASS=2 PORT=5",
                       "DISCONNECT PORT=5"))
    assert site.query("SELECT outcome FROM sessions WHERE terminal = '1'") == ["cut"]
    assert site.classes()["2"]["mean_hold_s"] == 60


@pytest.mark.parametrize("line", [
    "2026-04-07T06:00:00Z CONNECT TERM=7 CLASS=4",
    "2026-04-07 08:00:00 CONNECT TERM=7 CLASS=4",
    "2026-04-07T01:00:00-05:00 connect term=007 Class=04",
    "\tCLASS=4 \t TERM=7  Connect 2026-04-07T08:00:00 ",
    "Apr  7 08:00:00 gw pacx[4]: CONNECT TERM=7 CLASS=4",
    "<134>1 2026-04-07T06:00:00Z gw pacx - - - CONNECT TERM=7 CLASS=4",
    "<134>May  1 00:00:00 gw pacx: 2026-04-07T06:00:00Z CONNECT TERM=7 CLASS=4",
])
def test_spellings_of_one_line(site, line):
    site.load(line.encode(), "--timezone", "Europe/Berlin", "--switch", "00")
    assert site.sessions("requested_at, switch, terminal, class") == [
        ("2026-04-07T06:00:00.000Z", "0", "7", "4")]


def test_labels_are_text_and_numbers_sort_as_numbers(site):
    site.load(minutely(*(f"CONNECT TERM={i} CLASS={name} UNITS={i + 1}"
                         for i, name in enumerate(["10", "09", "0x", "Büro", "000"]))))
    assert list(site.classes()) == ["0", "9", "10", "0x", "Büro"]
    assert site.sessions("units") == [1, 2, 3, 4, 5]


def test_blank_lines_and_comments_are_skipped(site):
    summary = site.load(b"\n \t\n# CONNECT TERM=1 CLASS=1\n  # more\n" + GOOD.encode())
    assert (summary["ignored"], summary["rejects"], summary["events"]) == (4, 0, 1)


@pytest.mark.parametrize("report, reason", [
    ("CONNECT CLASS=2", "no terminal"),
    ("QUEUE TERM=1", "no class"),
    ("BUSY TERM=1", "no class"),
    ("DISCONNECT CLASS=2", "no terminal or port"),
    ("ABANDON PORT=2", "no terminal"),
    ("TERM=1 CLASS=2", "no action"),
    ("HANGUP TERM=1", "unknown action"),
    ("CONNECT TERM=1 CLAS=2", "unknown field"),
    ("CONNECT TERM= CLASS=2", "no value"),
    ("CONNECT TERM=1 CLASS=2 SEQ=x", "SEQ"),
    ("CONNECT TERM=1 CLASS=2 UNITS=0", "UNITS"),
    ("CONNECT TERM=1 CLASS=2026-04-07T08:00:01Z QUEUE TERM=2 CLASS=3", "run together"),
    ("CONNECT TERM=1 CLASS=2 TERM=3", "run together"),
])
def test_a_faulty_line_is_kept_with_its_reason(site, report, reason):
    assert site.load(minutely(report) + GOOD)["events"] == 1
    [(line, found)] = site.query("SELECT line, reason FROM rejects")
    assert line == minutely(report).strip() and reason in found


@pytest.mark.parametrize("time, reason", [
    ("", "no time"), ("2026-02-30T08:00:00Z", "cannot be read"), ("2026-04-07", "no time of day"),
    ("1969-12-31T08:00:00Z", "before 1970")])
def test_a_saved_line_needs_a_real_time(site, time, reason):
    site.load(f"{GOOD}{time} {ON}\n")
    assert reason in site.reasons()[0]


def test_sequence_numbers_reveal_repeated_and_missing_lines(site):
    summary = site.load("""
        2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1 SEQ=10
        2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1 SEQ=10
        2026-04-07T08:00:01Z BUSY TERM=1 CLASS=1 SEQ=11
        2026-04-07T08:00:01Z BUSY TERM=1 CLASS=1 SEQ=500 PACX=b
        2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1 SEQ=10
        2026-04-07T08:05:00Z BUSY TERM=1 CLASS=1 SEQ=15
        2026-04-07T08:06:00Z BUSY TERM=1 CLASS=1 SEQ=0
        """)
    assert (summary["events"], summary["rejects"], summary["missing"]) == (5, 2, 3)
    assert site.query("SELECT started_at, ended_at FROM gaps") == [
        ("2026-04-07T08:00:01.000Z", "2026-04-07T08:05:00.000Z")]


@pytest.mark.parametrize("zone, start, end", [
    ("Europe/Berlin", "2025-10-26 02:50", "2025-10-26 02:10"),
    ("America/Denver", "2026-03-08 01:50", "2026-03-08 03:10"),
    ("America/Denver", "2025-11-02 01:50", "2025-11-02 01:10"),
    ("Australia/Lord_Howe", "2026-04-05 01:50", "2026-04-05 01:40"),
])
def test_a_hold_across_a_clock_change_keeps_its_length(site, zone, start, end):
    site.load(f"{start}:00 {ON}\n{end}:00 DISCONNECT TERM=1\n", "--timezone", zone)
    assert site.sessions("hold_s") == [20 * 60]


def test_a_clock_set_back_gives_no_negative_hold(site):
    site.load(f"2026-04-07T08:30:00Z {ON}\n2026-04-07T08:00:00Z DISCONNECT TERM=1\n")
    assert site.sessions() == [("cut", 0, None)]


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("year", [2099, 2027])
def test_one_line_from_the_future_does_not_drag_the_window_along(site, place, year):
    log = [f"2026-06-01T08:00:00Z {ON}\n", "2026-06-01T09:00:00Z DISCONNECT TERM=1\n"]
    log.insert(place, f"{year}-06-01T08:30:00Z BUSY TERM=3 CLASS=2\n")
    site.load("".join(log))
    assert site.report()["to"].startswith("2026-06-01T09:00")
    assert site.classes()["2"]["requests"] == 1


def test_a_class_without_a_completed_session_is_explained(site):
    site.load(minutely(WAIT, "ABANDON TERM=1", "BUSY TERM=2 CLASS=2"))
    found = site.classes()["2"]
    assert found["requests"] == 2 and found["mean_hold_s"] is None and found["warnings"]
    assert "nan" not in site.run("report", "--db", site.db).stdout.lower().split()


def test_a_load_above_the_ports_is_explained(site):
    site.load(minutely(*(f"CONNECT TERM={i} CLASS=2" for i in range(20)),
                       *(f"DISCONNECT TERM={i}" for i in range(20))))
    [switch] = site.report("--ports", 2)["switches"]
    wait_s = switch["classes"][0]["mean_wait_s"]
    assert not switch["feasible"] and (wait_s is None or wait_s >= 0)
    assert switch["warnings"] + switch["classes"][0]["warnings"]
    assert "nan" not in site.run("report", "--db", site.db, "--ports", 2).stdout.lower().split()
