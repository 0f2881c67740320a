"""Each limit that import or the configuration can reach, under caps on memory and CPU time."""

import os
import resource
import sqlite3
from contextlib import closing

import pytest

from sites import Site

AT = "2026-04-07T08:00:00Z"
GOOD = f"{AT} BUSY TERM=good CLASS=good\n"
MIB = 1 << 20


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    if os.environ.get("PACXD_SANITIZED") != "1":  # The sanitizers reserve terabytes.
        resource.setrlimit(resource.RLIMIT_AS, (1024 * MIB, 1024 * MIB))


class CappedSite(Site):
    def run(self, *arguments, **options):
        return super().run(*arguments, preexec_fn=cap, **options)


@pytest.fixture
def site(tmp_path):
    return CappedSite(tmp_path)


@pytest.mark.parametrize("size, events", [(8192, 2), (8193, 1), (MIB, 1), (16 * MIB, 1)])
def test_line(site, size, events):
    line = f"{AT} CONNECT TERM=1 CLASS=1".encode().rjust(size)
    assert site.load(line + b"\n" + GOOD.encode(), "--format", "pacx")["events"] == events
    assert site.reasons() == ["longer than the limit of 8192 bytes"] * (2 - events)
    assert all(length < 1000 for length in site.query("SELECT length(line) FROM rejects"))


@pytest.mark.parametrize("field", ["TERM", "CLASS", "PORT", "PACX"])
def test_label(site, field):
    def line(label):
        fields = {"TERM": 1, "CLASS": 1, field: label}
        return f"{AT} CONNECT " + " ".join(f"{key}={text}" for key, text in fields.items()) + "\n"

    assert site.load(line("é" * 100) + line("é" * 100 + "x"))["events"] == 1
    assert site.reasons() == ["a label is longer than the limit of 200 bytes"]


def test_a_captured_label_is_never_cut_short(site):
    feed = site.feed(format="pattern", patterns=[
        {"match": r"(?<time>\S+) (?<terminal>\S+) (?<class>\S+)", "event": "busy"}])
    site.load(f"{AT} t {'x' * 200}\n{AT} t {'x' * 5000}\n{AT} t {'0' * 300}7\n", *feed)
    assert site.sessions("class") == ["x" * 200]


def test_units(site):
    site.load("".join(f"{AT} CONNECT TERM={units} CLASS=1 UNITS={units}\n"
                      for units in [10**6, 10**6 + 1, 2**32 + 1, 10**30]))
    assert site.sessions("units") == [10**6] and len(site.reasons()) == 3


@pytest.mark.parametrize("fields", ["CLASS={}", "CLASS=1 PACX={}"])
def test_classes_and_switches(site, fields):
    summary = site.load("".join(f"{AT} BUSY TERM=1 {fields.format(i % 10010)}\n"
                                for i in range(10011)))
    assert summary["sessions"] == 10001
    assert summary["rejects_by_reason"] == {"more classes or switches than the limit of 10000": 10}


@pytest.mark.parametrize("table, field", [("terminal", "TERM={}"), ("port", "TERM=good PORT={}")])
def test_names(site, table, field):
    """Sixteen million names take too long to write, so the database is told that it has them."""
    site.load(f"{AT} BUSY TERM=good CLASS=1 PORT=good\n")
    with closing(sqlite3.connect(site.db)) as db, db:
        db.execute("UPDATE meta SET value = 15999999 WHERE key = ?", [f"{table}_count"])
    summary = site.load("".join(f"{AT} BUSY CLASS=2 {field.format(name)}\n" for name in "aba"))
    assert summary["sessions"] == 2 and "limit of 16000000" in site.reasons()[0]


def test_open_sessions(site):
    summary = site.load("".join(f"{AT} CONNECT TERM={i} CLASS=1\n" for i in range(100005))
                        + f"{AT} DISCONNECT TERM=7\n{AT} CONNECT TERM=next CLASS=1\n"
                        + "2026-04-15T08:00:00Z CONNECT TERM=later CLASS=1\n")
    assert summary["rejects_by_reason"] == {"more open sessions than the limit of 100000": 5}
    assert site.query("SELECT terminal, outcome FROM sessions WHERE outcome != 'open' "
                      "ORDER BY 1") == [("0", "cut"), ("7", "completed")]


def test_many_licences_of_one_user(site):
    summary = site.load("9:00:00 (lmgrd) TIMESTAMP 4/7/2026\n"
                        + '9:00:00 (acme) OUT: "draw" jo@ws (2 licenses)\n' * 30000
                        + '9:00:01 (acme) IN: "draw" jo@ws\n' * 60000)
    assert (summary["sessions"], summary["orphans"]) == (30000, 0)


def test_rejects_kept(site):
    assert site.load(GOOD + "".join(f"x{i}\n" for i in range(100010)))["rejects"] == 100010
    assert site.query("SELECT count(*), sum(line = 'x100009') FROM rejects") == [(100000, 1)]


@pytest.mark.parametrize("mebibytes", [24, 33])
def test_undated_bytes(site, mebibytes):
    filler = b"9:00:01 (acme) " + b"x" * 1008 + b"\n"
    log = (b'9:00:00 (acme) OUT: "draw" jo@ws\n' + filler * 1024 * mebibytes
           + b"9:00:02 (lmgrd) TIMESTAMP 4/7/2026\n")
    if mebibytes < 32:
        assert site.load(log)["sessions"] == 1
    else:
        assert "--date" in site.refuse(log)


def test_patterns(site):
    patterns = [{"match": f"^p{i}$", "event": "ignore"} for i in range(257)]
    feed = site.feed(format="pattern", patterns=patterns[:256])
    assert site.load("p255\n", *feed)["ignored"] == 1
    assert "more than 256" in site.refuse("p1\n", *site.feed(format="pattern", patterns=patterns),
                                          status=2)


@pytest.mark.parametrize("match", ["^(a+)+$", "(a|aa)+$", "(a*)(a*)(a*)(a*)(a*)[bc]"])
def test_a_pattern_that_backtracks_without_end_costs_only_its_lines(site, match):
    feed = site.feed(format="pattern", patterns=[{"match": "^ok", "event": "ignore"},
                                                 {"match": match, "event": "ignore"},
                                                 {"match": "(?<time>.*Z)", "event": "restart"}])
    summary = site.load(f"{'a' * 8000}!\n{'a' * 70}!\n" * 20 + f"{AT}\n", *feed)
    assert (summary["events"], summary["rejects"]) == (1, 40)
    assert "match limit" in site.reasons()[0]


def test_document_size(site):
    site.load(GOOD, "-c", site.write("site.yaml", b"#" * MIB))
    assert "larger than 1048576 bytes" in site.complaints(b"#" * (MIB + 1))[0]


@pytest.mark.parametrize("text, words", [
    ("[" * 18 + "]" * 18, "16 levels of nesting"),
    ("[" * 1000000, "16 levels of nesting"),
    ("{a: " * 200000, "16 levels of nesting"),
    ("[" + "1," * 300000 + "]", "200000 values"),
    ("[&a x" + ", *a" * 1001 + "]", "1000 aliases"),
    ("[" + "&a x, " * 1001 + "]", "1000 anchors"),
    ("a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(30)),
     "once aliases are written out"),
    ("a: &a [*a]", "no anchor"),
    ("feeds: [" + "{name: a}, " * 257 + "]", "more than 256"),
    ("webhooks: [" + "{url: 'http://localhost/'}, " * 33 + "]", "more than 32"),
    ("feeds: [{name: a, format: csv, outcomes: {cut: [" + "x, " * 257 + "]}}]", "up to 256"),
    ("feeds: [{name: a, switch: " + "x" * 201 + "}]", "200 bytes"),
    ("switches: {a: {ports: 1000001}}", "0 to 1000000"),
    ("switches: {a: {classes: {" + "".join(f"{i}: , " for i in range(10001)) + "}}}",
     "more than 10000"),
], ids=lambda value: value[:24])
def test_document_shape(site, text, words):
    [complaint] = site.complaints(text)
    assert words in complaint


def test_a_flood_of_errors_is_cut_short(site):
    found = site.complaints("".join(f"key{i}: 1\n" for i in range(45000)) + "MODEL:\n" * 45000)
    assert len(found) == 201 and found[-1].endswith("more errors")


def test_the_largest_lists_of_classes_are_read(site):
    classes = "".join(f"0{i}: , " for i in range(10000))
    text = f"switches:\n  s: &s {{classes: {{{classes}}}}}\n"
    site.load(GOOD, "-c", site.write("site.yaml", text + "".join(f"  {i}: *s\n" for i in range(8))))
