"""What is put round a line in any format, and files that are in none."""

import json
import logging.handlers
import socket

import pytest

from harness import pacxd, strict_json

LOGS = {
    "pacx": ["2026-04-07T08:00:00Z CONNECT CLASS=lab TERM=zoë",
             "2026-04-07T08:01:00Z DISCONNECT TERM=zoë"],
    "csv": ["start,hold,class,terminal", '2026-04-07 08:00:00,60,"lab",zoë'],
    "flexlm": [" 0:00:01 (lmgrd) TIMESTAMP 4/7/2026", ' 8:00:00 (v) OUT: "lab" zoë@pc',
               ' 8:01:00 (v) IN: "lab" zoë@pc'],
    "haproxy": ["zoë:4 [07/Apr/2026:08:00:00.000] in lab/a 0/1/60000 5 -- 1/1/0/0/0 0/0"],
    "asterisk": ["1775548800|a|lab|NONE|ENTERQUEUE||zoë|1", "1775548800|a|lab|x|CONNECT|0|b|0",
                 "1775548860|a|lab|x|COMPLETEAGENT|0|60|1"]}


def docker(line):
    return json.dumps({"log": line + "\n", "stream": "stdout", "time": "2026-04-07T08:05:00.1Z"})


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize("wrap", [docker, "2026-04-07T08:05:00.123456789Z stdout F {}".format])
def test_a_containers_lines_are_unwrapped(site, name, wrap):
    summary = site.load("".join(wrap(line) + "\n" for line in LOGS[name]))
    assert (summary["format"], summary["rejects"]) == (name, 0)
    assert site.sessions("class, replace(terminal, '@pc', ''), hold_s") == [("lab", "zoë", 60)]


def test_half_of_dockers_line_is_a_reject(site):
    [line] = LOGS["haproxy"]
    assert site.load(f"{docker(line)}\n{docker(line)[:-30]}\n")["rejects"] == 1


@pytest.mark.parametrize("match", [r"^on (?<terminal>\S+)$", r'"log": "on (?<terminal>\w+)'])
def test_a_pattern_may_be_for_the_line_or_for_its_envelope(site, match):
    site.load(docker("on t1") + "\n", *site.feed(
        format="pattern", patterns=[{"match": match, "event": "connect"}], **{"class": "lab"}))
    assert site.sessions("terminal, requested_at") == [("t1", "2026-04-07T08:05:00.100Z")]


@pytest.mark.parametrize("header", [
    "Apr  7 08:00:00 gw pacx", "<14>Apr  7 08:00:00 gw pacx[7]", "<14>Apr  7 08:00:00 gw",
    "2026-04-07T08:00:00Z gw pacx"])
def test_a_syslog_tag_needs_no_colon(site, header):
    site.load(f"{header} PACX=3 CONNECT TERM=1 CLASS=2\n")
    assert site.sessions("switch, requested_at") == [("3", "2026-04-07T08:00:00.000Z")]


def test_pythons_syslog_over_tcp(daemon):
    daemon.start()
    handler = logging.handlers.SysLogHandler(("127.0.0.1", daemon.port),
                                             socktype=socket.SOCK_STREAM)
    for terminal in 1, 2:
        handler.emit(logging.makeLogRecord({"msg": f"CONNECT TERM={terminal} CLASS=2"}))
    daemon.await_count("sessions", 2)
    handler.close()
    assert daemon.count("rejects") == 0


@pytest.mark.parametrize("zone, hour", [("CET-1CEST", "06"), ("UTC-8", "00")])
def test_tz_is_read_as_the_c_library_reads_it(zone, hour):
    summary = pacxd("import", "--dry-run", "--json", "-", env={"TZ": zone},
                    input="2026-04-07 08:00:00 BUSY TERM=1 CLASS=2\n").stdout
    assert strict_json(summary)["from"] == f"2026-04-07T{hour}:00:00.000Z"


@pytest.mark.parametrize("content, words", [
    ("SERVER lic1 0011 27000\nVENDOR acme\nFEATURE draw acme 1.0 permanent 5 SIGN=AA\n",
     ["'SERVER lic1 0011 27000'", "licence file"]),
    ("Server names\nalpha\nbeta\n", ["'Server names'", "--format"]),
    ("von;bis\n2026-04-07 08:00;2026-04-07 09:00\n", ["'von;bis'", "--columns"]),
    ("start,hold\nsoon,5\nlater,6\n", ["as csv, line 2", "time cannot be read"]),
    ("Apr  7 08:00:00 gw haproxy[9]: Proxy web started.\n"
     + "Apr  7 08:00:01 gw haproxy[9]: app 0 17 200\n" * 2, ["--log-format"]),
    ("JobID    Start  End\n-------- ------ ---\n", ["sacct -a -D -P"]),
])
def test_no_format_is_guessed_for_a_file_that_fits_none(site, content, words):
    message = site.refuse(content)
    assert "the format is" not in message and all(word in message for word in words)
