"""How a configuration file is decoded, and how its errors are told."""

import pytest

from sites import lines

GOOD = lines("""
    # Büro
    timezone: Europe/Berlin
    feeds:
      - name: main
        switch: Büro
        format: csv
        date_order: mdy
        columns: {start: Beginn, hold: Länge}
    """)


@pytest.mark.parametrize("content", [
    GOOD.encode(), GOOD.encode("utf-8-sig"), GOOD.encode("cp1252"), GOOD.encode("utf-16-le"),
    GOOD.replace("\n", "\r\n").encode("utf-16"), GOOD.replace("\n", " \r\r").encode(),
    GOOD.replace(" ", "\u00a0").encode(), f"---\n{GOOD}...\n".encode(), GOOD.rstrip().encode(),
    GOOD.replace("date_order: mdy", "Date-Order: MDY").replace("csv", "CSV").encode(),
    GOOD.replace("format: csv", "<<: {format: csv, switch: other}").encode(),
    b'{"timezone": "Europe/Berlin", "feeds": [{"name": "main", "switch": "B\\u00fcro", "format": '
    b'"csv", "date_order": "mdy", "columns": {"start": "Beginn", "hold": "L\\u00e4nge"}}]}',
], ids=lambda content: "")
def test_a_configuration_reads_the_same_however_it_was_saved(site, content):
    site.load("Beginn,Länge\n04/07/2026 10:00,5\n", "-c", site.write("site.yaml", content),
              "--feed", "main")
    assert site.sessions("switch, requested_at, hold_s") == [
        ("Büro", "2026-04-07T08:00:00.000Z", 5)]


def test_the_database_is_found_beside_the_configuration(site):
    beside = site.other("etc")
    beside.write("site.yaml", "database: site.db\n")
    site.run("import", "-c", "etc/site.yaml", "-", input="2026-04-07T08:00:00Z BUSY TERM=1 CLASS=1")
    assert len(beside.sessions()) == 1


def test_every_error_is_listed_with_its_line(site):
    found = site.complaints("""
        databse: site.db
        timezone: Europe/Atlantis
        retention: 400
        feeds:
          - name: a
            listen: 127.0.0.1:70000
            format: csv
            time_format: '%F %Q'
            outcomes: {X: vanished}
          - name: b
            patterns: []
        switches:
          "1":
            ports: -3
            classes:
              "2": {min: 9, max: 4}
              "02": {}
        model:
          target: 99
          basis: hunch
          window: 3M
        """)
    expected = [
        (1, "did you mean 'database'?"), (2, "Europe/Atlantis"), (3, "not a duration"),
        (6, "1 to 65535"), (8, "time_format"), (9, "'vanished'"), (11, "format: pacx"),
        (14, "whole number"), (16, "above its max"), (17, "leading zeros"), (19, "between 0 and 1"),
        (20, "average, busiest, replay or forecast"), (21, "not a duration")]
    assert len(found) == len(expected), found
    for complaint, (line, words) in zip(found, expected):
        assert complaint.startswith(f"{line}: ") and words in complaint


@pytest.mark.parametrize("text, line, words", [
    ("model:\n\twindow: 7d\n", 2, "spaces, not tabs"),
    ('feeds:\n- {name: "a\\d"}\n', 2, "single quotes"),
    ('feeds:\n- {name: "a\\b"}\n', 2, "single quotes"),
    ('feeds:\n- {name: "a\\0b"}\n', 2, "single quotes"),
    ("feeds:\n- name: a\n  time_format: %F\n", 3, "quote"),
    ("retention: 7d\nretention: 8d\n", 2, "twice"),
    ("Retention: 7d\nretention: 8d\n", 2, "twice"),
    ("switches:\n  “1”: {ports: 4}\n", 2, "straight"),
    ("retention:\n", 1, "no value"),
    ("retention: [7d]\n", 1, "single value"),
    ("model: {target: '0,99'}\n", 1, "decimal point"),
    ("model: *usual\n", 1, "no anchor"),
    ("feeds: {name: a}\n", 1, "must be a list"),
    ("retention: 7d\n---\nretention: 8d\n", 3, "second document"),
    ("just words\n", 1, "keys with values"),
])
def test_a_slip_is_explained(site, text, line, words):
    [complaint] = site.complaints(text)
    assert complaint.startswith(f"{line}: ") and words in complaint


def test_a_missing_configuration_is_wrong_usage(site):
    assert "absent.yaml: cannot read" in site.run("report", "-c", "absent.yaml", status=2).stderr
