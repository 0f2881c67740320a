"""pacxd import: detection, inputs, repeats, the summary, and files as people save them."""

import gzip
import lzma
import os
import pty
import random
import subprocess
from datetime import datetime, timedelta

import pytest

from harness import PACXD, PATIENCE_S, environment
from times import ms

WHOLE = ["csv", "haproxy", "ipoffice"]
FORMATS = ["pacx", "flexlm", "asterisk", *WHOLE]
HEADS = {"csv": "start,wait,hold,class,terminal\n",
         "flexlm": " 7:00:00 (lmgrd) TIMESTAMP 4/17/2026\n"}
EVERYTHING = "class, terminal, port, units, requested_ms, connected_ms, ended_ms, outcome"
SEED = 11


def call_lines(name, i, at, wait, hold):
    """The lines that tell of one call, each with the time at which it is written."""
    on, off = at + timedelta(seconds=wait), at + timedelta(seconds=wait + hold)
    who, kind = f"Zoë{i}", 1 + i % 2
    steps = zip([at, on, off], {
        "pacx": [f"{verb} TERM={who} CLASS={kind}" for verb in ["QUEUE", "CONNECT", "DISCONNECT"]],
        "flexlm": [f'(acme) {verb}: "{kind}" {who}@ws' for verb in ["QUEUED", "OUT", "IN"]],
        "asterisk": [f"|c.{i}|{kind}|NONE|ENTERQUEUE||{who}|1",
                     f"|c.{i}|{kind}|SIP/{i}|CONNECT|{wait}|x|1",
                     f"|c.{i}|{kind}|SIP/{i}|COMPLETEAGENT|{wait}|{hold}|1"]}.get(name, []))
    if name == "asterisk":
        return [(time, f"{time.timestamp():.0f}{text}") for time, text in steps]
    if name not in WHOLE:
        return [(time, f"{time:{'%FT%TZ' if name == 'pacx' else '%T'}} {text}")
                for time, text in steps]
    return [(off, {
        "csv": f"{at:%F %T},{wait},{hold},{kind},{who}",
        "haproxy": f"192.0.2.{i}:5000 [{at:%d/%b/%Y:%T}.000] in {kind}/s "
                   f"{wait * 1000}/0/{(wait + hold) * 1000} 9 -- 1/1/1/1/0 0/0",
        "ipoffice": f"{at:%Y/%m/%d %T},00:{hold // 60:02}:{hold % 60:02},{wait},{who},I,2,2,,0,{i},"
                    f"0,E2,Al,T900{kind},Line {kind}.1,0,0"}[name])]


def rows(name, count=40):
    draw, start = random.Random(SEED), datetime.fromisoformat("2026-04-17T08:00:00Z")
    print("seed", SEED)
    told = [line for i in range(count) for line in call_lines(
        name, i, start + timedelta(seconds=draw.randrange(7200)), draw.randrange(60),
        draw.randrange(1, 3000))]
    return [text + "\n" for _, text in sorted(told, key=lambda line: line[0])]


def log(name, some=None):
    return HEADS.get(name, "") + "".join(rows(name) if some is None else some)


def sessions_of(site, name):
    clean = site.other("clean")
    clean.load(log(name))
    return clean.sessions(EVERYTHING)


@pytest.mark.parametrize("name", FORMATS)
def test_the_format_is_detected_and_named(site, name):
    done = site.run("import", "--db", site.db, site.write("in.log", log(name)))
    assert f"the format is {name}" in done.stderr and "\r" not in done.stderr
    assert site.sessions("outcome") == ["completed"] * 40
    assert site.query("SELECT DISTINCT switch FROM sessions") == [name]


def test_gzip_and_standard_input(site):
    packed = gzip.compress(log("pacx", rows("pacx")[:50]).encode())
    packed += gzip.compress(log("pacx", rows("pacx")[50:]).encode())
    piped, both = site.other("piped"), site.other("both")
    site.load(packed)
    piped.load_files("-", input=log("pacx"))
    with open(site.folder / "in.log", "rb") as file:
        both.load_files("-", stdin=file)
    expected = sessions_of(site, "pacx")
    assert [each.sessions(EVERYTHING) for each in [site, piped, both]] == [expected] * 3


def test_a_gzip_file_cut_short_fails_and_can_be_given_again(site):
    packed = gzip.compress(log("pacx").encode())
    assert "cut short" in site.refuse(packed[:len(packed) // 2])
    site.load(packed)
    assert site.sessions(EVERYTHING) == sessions_of(site, "pacx")


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_given_again_or_grown_counts_once(site, name):
    half = log(name, rows(name)[:25])
    first = site.load(half)
    again = site.load(half)
    assert (again["events"], again["sessions"], again["repeats"]) == (0, 0, first["events"])
    assert site.load(log(name))["sessions"] == 40 - first["sessions"]
    assert site.load(log(name).replace("\n", "\r\n").encode("utf-16"))["events"] == 0
    assert site.sessions(EVERYTHING) == sessions_of(site, name)


@pytest.mark.parametrize("name", FORMATS)
def test_rotated_and_overlapping_files_are_read_oldest_first(site, name):
    told = rows(name)
    site.load_files(site.write("log", log(name, told[25:])), site.write("log.1", b""),
                    site.write("log.2.gz", gzip.compress(log(name, told[:30]).encode())))
    assert site.sessions(EVERYTHING) == sessions_of(site, name)


def test_identical_lines_stay_two_and_rejects_are_kept_once(site):
    text = "2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1\n" * 2 + "noise\n"
    site.load(text)
    site.load(text)
    assert (len(site.sessions()), len(site.reasons())) == (2, 1)
    assert site.load(text, "--keep-repeats")["sessions"] == 2
    assert site.load(text, "--switch", "second")["sessions"] == 2


def test_a_session_is_no_repeat_for_sharing_its_start_with_one_and_its_end_with_another(site):
    site.load("start,hold\n2026-04-07 08:00:00,10\n2026-04-07 08:00:30,30\n")
    assert site.load("start,hold\n2026-04-07 08:00:00,60\n")["sessions"] == 1


def test_a_last_line_that_was_half_written_is_not_stored_twice(site):
    text = "2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1\n2026-04-07T08:01:00Z BUSY TERM=2 CLASS=17\n"
    site.load(text[:-2])
    assert site.load(text)["rejects"] == 0 and site.sessions("class") == ["1", "17"]


def test_the_same_file_in_another_zone_is_refused(site):
    site.load(log("csv"), "--timezone", "Europe/Oslo")
    assert "--timezone Europe/Oslo" in site.refuse(log("csv"))
    assert len(site.sessions()) == 40


@pytest.mark.parametrize("name", WHOLE)
def test_the_order_of_whole_sessions_does_not_matter(site, name):
    shuffled, told = site.other("shuffled"), rows(name, 200)
    site.load(log(name, told))
    random.Random(SEED).shuffle(told)
    shuffled.load(log(name, told[:90]))
    shuffled.load(log(name, told[90:]))
    assert shuffled.sessions(EVERYTHING) == site.sessions(EVERYTHING)
    assert shuffled.report() == site.report()


SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "title": lambda text: ("Usage in April, by the night shift\n\n" + text).encode(),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_log_reads_the_same_however_it_was_saved(site, name):
    expected = sessions_of(site, name)
    for saving, save in SAVINGS.items():
        each = site.other(saving)
        assert each.load(save(log(name)))["rejects"] <= (saving == "title"), saving
        assert each.sessions(EVERYTHING) == expected, saving


@pytest.mark.parametrize("text", [
    "sep=;\nSTART;HOLD;CLASS\n17.04.2026 20:00;1.234,5;Büro\n;;\n",
    'Calls,,\n,,\n"Start","Hold","Class"\n"4/17/2026 8:00 PM","1,234.5","Büro"\n',
    " start , hold , class ,\n 17-Apr-26 20:00:00 , 1234.5 , Büro ,\n",
    "start\thold\tclass\n46129.8333333\t0:20:34.5\tBüro\n",
    "start,hold,class\n1776456000,1\u00a0234.5,Büro\n",
    "start,hold,class\n2026-04-17T22:00:00+02:00,1.2345E+03,Büro\n",
])
def test_a_table_reads_the_same_from_any_spreadsheet(site, text):
    assert site.load(text)["rejects"] == 0
    assert site.sessions("requested_ms, hold_s, class") == [
        (ms("2026-04-17T20:00:00Z"), 1234.5, "Büro")]


MIXED = """
    # a comment
    2026-04-07T08:00:00Z CONNECT TERM=1 CLASS=2 PORT=3
    2026-04-07T08:10:00Z DISCONNECT TERM=8
    2026-04-07T08:20:00Z CONNECT TERM=4
    2026-04-07T08:30:00Z DISCONNECT TERM=1
    2026-04-07T08:40:00Z QUEUE TERM=5
    """


def test_the_summary_accounts_for_every_line(site):
    assert site.load(MIXED) == {
        "format": "pacx", "timezone": "UTC", "files": 1, "lines": 6, "events": 3, "sessions": 1,
        "orphans": 1, "repeats": 0, "missing": 0, "unfinished": 0, "ignored": 1, "rejects": 2,
        "rejects_by_reason": {"no class": 2}, "from": "2026-04-07T08:00:00.000Z",
        "to": "2026-04-07T08:30:00.000Z"}
    shown = " ".join(site.run("import", "--db", "second.db", "in.log").stdout.split())
    for part in ["lines 6", "events 3", "sessions 1", "orphans 1", "rejects 2",
                 "2 no class (first at in.log:4)", "time span 2026-04-07T08:00:00.000Z to"]:
        assert part in shown


def test_a_dry_run_shows_each_line_and_stores_nothing(site):
    shown = site.run("import", "--db", site.db, "--dry-run", site.write("in.log", MIXED)).stdout
    readings = [line.split("-> ")[1] for line in shown.splitlines() if "-> " in line]
    assert readings[:2] == [
        "ignored", "2026-04-07T08:00:00.000Z connect switch=pacx class=2 terminal=1 port=3"]
    assert readings[3] == "rejected: no class" and len(readings) == 6
    assert not site.db.exists()


def test_a_terminal_gets_a_progress_bar_that_is_wiped_at_the_end(site):
    ours, theirs = pty.openpty()
    subprocess.run([PACXD, "import", "--db", site.db, site.write("in.log", log("pacx"))],
                   cwd=site.folder, env=environment(PACXD_CLOCK="clock"), stderr=theirs,
                   stdout=subprocess.DEVNULL, timeout=PATIENCE_S, check=True)
    os.write(theirs, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"in.log [###" in shown and b"100% 120 lines" in shown and shown.endswith(b"\r\033[KEND")


@pytest.mark.parametrize("content, arguments, message", [
    ("Dear diary\n", [], "no line is understood in any format"),
    (b"", [], "is empty"),
    ("Dear diary\n", ["--format", "haproxy"], "line 1, 'Dear diary'"),
    ("\n# nothing\n", ["--format", "pacx"], "no line is understood as pacx"),
    (lzma.compress(b"text"), [], "xzcat"),
    (b"PK\3\4 and so on", [], "save it as CSV"),
    (bytes(byte | 0x80 for byte in b"2026-04-07T08:00:00Z RESTART\r\n" * 20), [], "parity"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_log_with_no_line_understood_fails(site, content, arguments, message):
    assert message in site.refuse(content, *arguments)


@pytest.mark.parametrize("path", ["absent.log", "."])
def test_a_file_that_cannot_be_read_stops_the_import_before_it_begins(site, path):
    good = site.write("good.log", log("pacx"))
    assert f"cannot read {path}" in site.run("import", "--db", site.db, good, path, status=1).stderr
    assert not site.db.exists()


@pytest.mark.parametrize("arguments, message", [
    (["--format", "xml"], "flexlm"), (["--format", "pattern"], "--feed"),
    (["--feed", "absent"], "no feed is named"), (["--timezone", "Mars/Olympus"], "Europe/Berlin"),
    (["--date", "01/02/2026"], "like 2026-03-02"), (["--time-format", "%F %I:%M"], "%p"),
    (["--switch", "a\033[2J"], "control characters")])
def test_wrong_usage(site, arguments, message):
    assert message in site.refuse(log("pacx"), *arguments, status=2)
