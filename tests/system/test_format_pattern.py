"""Logs that a site describes with regular expressions."""

import pytest

from sites import Site

ON = {"match": r"^(?<time>.+) on (?<terminal>\S+) (?<class>\S+)$", "event": "connect"}


def feed(site, *patterns, **keys):
    return site.feed(format="pattern", patterns=list(patterns or [ON]), **keys)


def test_every_group_is_used(site):
    match = r"(?<time>.*),(?<switch>.*),(?<terminal>.*),(?<class>.*),(?<port>.*),(?<units>.*)"
    site.load("2026-04-07 08:00, s1 ,Zoë,007,p,3\n2026-04-07 08:01,,t,c,,\n",
              *feed(site, {"match": match, "event": "connect"}))
    assert site.sessions("switch, terminal, class, port, units") == [
        ("s1", "Zoë", "7", "p", 3), ("main", "t", "c", None, 1)]


def test_a_class_keeps_its_first_spelling_and_answers_to_any(site):
    site.configure(switches={"csv": {"classes": {"2": {"ports": 5}}}})
    site.load("start,hold,class\n2026-04-07 08:00:01,600,02\n2026-04-07 08:01:01,600,2\n")
    site.load("start,hold\n2026-04-07 08:02:01,600\n", "--class", "002")
    assert site.query("SELECT class FROM sessions") == ["02"] * 3
    for name in "2", "02", "csv/002":
        found = site.only_class("--class", name, "--what-if", f"{name}=3")
        assert (found["class"], found["current_ports"], found["peak_in_use"],
                found["what_if"]["ports"]) == ("02", 5, 3, 3)
    assert site.only_class("--pool", "both=2")["requests"] == 3


def test_an_id_lets_a_terminal_hold_several_ports(site):
    site.load("""
        2026-04-07 08:00 take 1 jo
        2026-04-07 08:01 take 2 jo
        2026-04-07 08:02 give 2
        2026-04-07 08:05 give 1
        """, *feed(site,
                   {"match": r"(?<time>.+) take (?<id>\d+) (?<terminal>\w+)", "event": "connect"},
                   {"match": r"(?<time>.+) give (?<id>\d+)", "event": "disconnect"},
                   **{"class": "lab"}))
    assert site.sessions("class, hold_s") == [("lab", 300), ("lab", 60)]


def test_the_first_match_decides_and_no_match_is_a_reject(site):
    summary = site.load("2026-04-07 08:00 on test lab\n2026-04-07 08:00 on jo lab\nhello\n",
                        *feed(site, {"match": " test ", "event": "ignore"}, ON))
    assert (summary["events"], summary["ignored"]) == (1, 1)
    assert site.reasons() == ["no pattern matches"]


@pytest.mark.parametrize("match", [r"^on (?<terminal>\w+) (?<class>\w+)",
                                   r"^(?<time>.{15}) gw \S+ on (?<terminal>\w+) (?<class>\w+)",
                                   r"\bon (?<terminal>\w+) (?<class>\w+)"])
def test_a_syslog_header_gives_the_time(site, match):
    site.load("Apr  7 08:00:01 gw portd: on jo lab\n",
              *feed(site, {"match": match, "event": "connect"}))
    assert site.starts() == ["2026-04-07T08:00:01"]


@pytest.mark.parametrize("keys", [{}, {"time_format": "%b %d %H:%M:%S"}])
def test_december_read_in_january_is_last_year(tmp_path, keys):
    site = Site(tmp_path, now="2026-01-01T00:00:10Z")
    site.load("Dec 31 23:59:58 on a lab\nJan  1 00:00:02 on b lab\n", *feed(site, **keys))
    assert site.starts() == ["2025-12-31T23:59:58", "2026-01-01T00:00:02"]


def test_the_first_date_gives_the_year_of_an_old_log(site):
    log = "Feb 29 10:00:00 on a lab\nDec 30 10:00:00 on b lab\nJan 2 10:00:00 on c lab\n"
    site.load(log, *feed(site), "--date", "2020-02-29")
    assert [at[:10] for at in site.starts()] == ["2020-02-29", "2020-12-30", "2021-01-02"]


def test_times_alone_need_the_first_date(site):
    log = "23:00 on a lab\n01:00 on b lab\n"
    assert "--date" in site.refuse(log, *feed(site))
    site.load(log, *feed(site, date="2026-04-07"))
    assert site.starts() == ["2026-04-07T23:00:00", "2026-04-08T01:00:00"]


def test_pm_after_a_fraction_is_kept(site):
    site.load("07/04/26 08:00:01.25 PM on a lab\n",
              *feed(site, time_format="%d/%m/%y %I:%M:%S.%f %p"))
    assert site.starts() == ["2026-04-07T20:00:01.250"]


@pytest.mark.parametrize("pattern, complaint", [
    ({"match": "(open", "event": "ignore"}, "at character"),
    ({"match": "(?<user>.*)", "event": "ignore"}, "'user' means nothing"),
    ({"match": "(?<terminal>.*)", "event": "connect"}, "(?<class>"),
    ({"match": "(?J)(?<port>a)|(?<port>b)", "event": "disconnect"}, "two groups"),
    ({"match": "x", "event": "login"}, "connect, queue"),
    ({"match": "x"}, "both match and event"),
])
def test_a_faulty_pattern_is_explained(site, pattern, complaint):
    assert complaint in site.refuse("x\n", *feed(site, pattern), status=2)


def session(match):
    return {"match": match, "event": "session"}


@pytest.mark.parametrize("length, seconds", [
    ("00:02'01", 121), ("00:01'02\"", 62), ("00:03:06.0", 186), ("0:08:24", 504), ("02:19", 139),
    ("0'09", 9), ("0:10.30", 630), ("139", 139), ("2m", 120)])
def test_a_session_from_its_end_and_its_length(site, length, seconds):
    site.load(f"2026-04-07 08:30:00 {length}\n",
              *feed(site, session(r"(?<date>\S+) (?<end>\S+) (?<hold>\S+)")))
    assert site.sessions("class, ended_at, hold_s") == [
        ("all", "2026-04-07T08:30:00.000Z", seconds)]


def test_ringing_holds_the_port_and_waiting_does_not(site):
    site.load("""
        2026-04-07 08:00:00,5,10,60
        2026-04-07 08:01:00,,10,
        2026-04-07 08:02:00,5,,
        2026-04-07 08:03:00,,,
        2026-04-07 08:04:00,,,99:59:59
        2026-04-07 08:05:00,,,1:75
        """, *feed(site, session("(?<time>.*),(?<wait>.*),(?<ring>.*),(?<hold>.*)")))
    assert site.sessions() == [("completed", 5, 70), ("completed", 0, 10), ("abandoned", 5, None)]
    assert [reason[:16] for reason in site.reasons()] == ["an absurd length", "a length cannot "]


def test_a_session_from_its_start_and_its_end(site):
    site.load("11/ 5/02 23:59:30 00:01:00\n",
              *feed(site, session(r"(?<date>.{8}) (?<time>\S+) (?<end>\S+)"), date_order="mdy"))
    assert site.sessions("requested_at, hold_s") == [("2002-11-05T23:59:30.000Z", 90)]


HEADING = {"match": r"^REPORT (?<date>\S+)", "event": "date"}


def test_the_date_stands_only_in_page_headings(site):
    site.load("""
        REPORT 02/03/26
        09:00:00 60
        23:59:30 60
        07:00:00 60
        REPORT 16/03/26
        10:00:00 60
        """, *feed(site, HEADING, session(r"^(?<time>\S+) (?<hold>\d+)$")))
    assert site.starts() == ["2026-03-02T09:00:00", "2026-03-02T23:59:30", "2026-03-03T07:00:00",
                             "2026-03-16T10:00:00"]


def test_a_later_heading_gives_the_year_of_the_lines_before_it(site):
    site.load("12:31 09:00:00 60\nREPORT 01/01/04\n01:02 09:00:00 60\n",
              *feed(site, HEADING, session(r"^(?<date>\S+) (?<time>\S+) (?<hold>\d+)$")))
    assert site.starts() == ["2003-12-31T09:00:00", "2004-01-02T09:00:00"]


@pytest.mark.parametrize("pattern, complaint", [
    (session("(?<time>.*)"), "needs a group hold"),
    (session("(?<hold>.*)(?<transfer>)"), "(?<port>"),
    (session("(?<hold>.*) (?<date>.*)"), "no time"),
    ({"match": "x", "event": "date"}, "captures no date"),
    ({"match": "(?<hold>.*)", "event": "restart"}, "only for 'event: session'")])
def test_a_faulty_session_pattern_is_explained(site, pattern, complaint):
    assert complaint in site.refuse("x\n", *feed(site, pattern), status=2)


def test_the_noun_trunk_brings_no_lines_with_it(site):
    site.load("start,hold,class\n2026-04-07 08:00:00,60,a\n2026-04-07 08:00:00,60,b\n",
              "--switch", "0")
    text = site.configure(switches={"0": {"noun": "trunk"}}).text("report")
    assert "Every group met" in text and "1 trunk for a" in text and "Every line" not in text
