"""A database of an older format: reading it as it is, and migrating it."""

import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness import PACXD, ROOT
from live import START, session, wait_for
from times import DAY, HOUR, iso

MORE = """
    WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {count})
    INSERT INTO event SELECT {first} + i * {step}, i + 8, 1, 1, 4, 2, 0, 1 FROM n;
    INSERT INTO session SELECT 1, at_ms, seq, 2, 0, 1, 4, NULL, 0 FROM event WHERE seq >= 8;
    UPDATE meta SET value = 8 + {count} WHERE key = 'next_seq';
    UPDATE switch SET first_ms = {first};
    PRAGMA journal_mode = WAL;"""


def load_dump(site, number):
    with closing(sqlite3.connect(site.db)) as db:
        db.executescript((ROOT / f"tests/system/released/format-{number}.sql").read_text())


def make_format_1(site, count=10, first=START - 365 * DAY, step=HOUR):
    """The released sample, with a run of refusals a year before it."""
    with closing(sqlite3.connect(site.db)) as db:
        db.executescript((ROOT / "tests/system/released/format-1.sql").read_text())
        db.executescript(MORE.format(count=count, first=first, step=step))
    return site.query("SELECT name FROM sqlite_schema WHERE type = 'view'")


def migrate(site):
    site.load("# nothing but\n2026-03-02T08:00:01Z CONNECT TERM=1 CLASS=2\n", "--switch", "main")
    assert site.query("PRAGMA user_version") == [4]


def test_every_row_is_kept_and_the_coverage_worked_out(site):
    views = make_format_1(site)
    before = [site.query(f"SELECT * FROM {view}") for view in views]
    migrate(site)
    assert [site.query(f"SELECT * FROM {view}") for view in views] == before and all(before)
    assert site.query("SELECT started_ms, ended_ms FROM coverage WHERE feed = 'main'") == [
        (START - 365 * DAY, START - 365 * DAY + 9 * HOUR), (START, START + 19000)]
    assert site.query("SELECT sessions FROM class_hour") == [1] * 10 + [4]


def test_readers_take_it_as_it_is(site):
    def answers():
        return [site.json("report", "--window", "400d", "--to", iso(START + HOUR)),
                site.json("status")["newest_event_at"],
                site.json("forget", "--switch", "main")]

    make_format_1(site)
    contents = site.db.read_bytes()
    before = answers()
    assert "</html>" in site.text("report", "--html") and site.json("advise")["findings"]
    assert before[0]["switches"][0]["observed_s"] == 10 * 3600
    assert site.db.read_bytes() == contents
    migrate(site)
    assert answers() == before


def test_its_open_sessions_go_on_and_older_logs_leave_them_be(site):
    make_format_1(site)
    site.load(f"{iso(START + HOUR)} DISCONNECT TERM=open\n", "--switch", "main")
    site.load(session(START + 60_000, "between"), "--switch", "main")
    site.load(session(START - HOUR, "older") + f"{iso(START - 9)} CONNECT TERM=endless CLASS=2\n",
              "--switch", "main")
    assert site.query("SELECT terminal, outcome, hold_s FROM sessions WHERE terminal > 'a' "
                      "ORDER BY 1") == [("between", "completed", 0.5), ("endless", "cut", None),
                                        ("older", "completed", 0.5), ("open", "completed", 3600)]


@pytest.mark.parametrize("flags", [["--switch", "main"], ["--from", iso(START)]])
def test_what_is_forgotten_of_it_pairs_in_any_order(site, flags):
    make_format_1(site)
    site.text("forget", *flags, "--yes")
    for line in [f"{iso(START + HOUR)} DISCONNECT TERM=9\n",
                 f"{iso(START)} CONNECT TERM=9 CLASS=2\n"]:
        site.load(line, "--switch", "main")
    assert site.query(f"SELECT hold_s FROM sessions WHERE requested_ms >= {START}") == [3600]


def test_a_kill_in_the_middle_leaves_one_whole_format(site):
    """The kill comes as the first pages are written, which is long before the commit."""
    count = 200_000
    make_format_1(site, count, START - (count + 1) * HOUR, HOUR)
    wal = site.folder / "site.db-wal"
    with subprocess.Popen([PACXD, "forget", "--db", site.db, "--to", "1971-01-01", "--yes"],
                          stdout=subprocess.DEVNULL) as job:
        wait_for(lambda: job.poll() is not None or wal.exists() and wal.stat().st_size > 0)
        job.kill()
    [version] = site.query("PRAGMA user_version")
    tables = site.query("SELECT name FROM sqlite_schema")
    print("the kill left format", version)
    assert ("stretch" in tables) == (version == 4) and site.query("PRAGMA quick_check") == ["ok"]
    migrate(site)
    assert site.query("SELECT sum(sessions) FROM class_hour") == [count + 4]
    assert site.query("SELECT sum(events) FROM stretch") == [count + 7]


def test_format_2_is_read_as_it_is_and_then_takes_counts(site):
    def answers():
        return [site.json("report")["switches"], site.json("forget", "--switch", "main"),
                site.json("plan")]

    load_dump(site, 2)
    contents, before = site.db.read_bytes(), answers()
    assert site.db.read_bytes() == contents and before[0][0]["classes"][0]["requests"] == 4
    site.text("forget", "--to", "1971-01-01", "--yes")
    assert site.query("PRAGMA user_version") == [4] and answers() == before
    site.load("time,in use\n2026-03-02 08:00,4\n")
    assert site.query("SELECT switch, in_use FROM counts") == [("counts", 4)]


def test_format_3_keeps_its_counts_and_totals(site):
    load_dump(site, 3)
    site.text("forget", "--to", "1971-01-01", "--yes")
    assert site.query("SELECT in_use, capacity, queued, reserved FROM counts") == [
        (3, 8, 4, 2), (0, 8, 0, 0)]
    assert site.query("SELECT offered, mean_hold_s FROM totals") == [(12, 97), (0, None)]
    assert [site.classes()[name]["peak_in_use"] > 0 for name in ("solver", "all")] == [True, True]


def test_format_3_keeps_its_zone_its_ports_and_its_refusal_of_another_zone(site):
    """It knew a log by the FNV-1a hash of the switch, and the number and text of the first row."""
    row, mark = "2026-03-02 08:00,60", 0xcbf29ce484222325
    for byte in f"csv 2 {row}".encode():
        mark = (mark ^ byte) * 0x100000001b3 % 2 ** 64
    load_dump(site, 3)
    site.sql("INSERT INTO saved_log VALUES (?, 'Europe/Oslo', ?, 2, 0, 'csv')", (mark >> 2) + 1,
             START - HOUR)
    site.sql("REPLACE INTO meta VALUES ('zone', 'Europe/Oslo')")
    before = site.json("recorded")
    assert (before["timezone"], before["ports"][0]["lasting"]) == ("Europe/Oslo", True)
    assert "--timezone Europe/Oslo" in site.refuse(f"start,hold\n{row}\n")
    assert site.query("PRAGMA user_version") == [4] and site.json("recorded") == before


def test_format_4_knows_its_lines_again(site):
    log = ("start,hold,terminal\n2026-03-02 08:00,60,Zoë\n2026-03-02 08:01,x,b\n"
           "2026-03-02 08:02,3600,c\n")
    load_dump(site, 4)
    assert "--timezone Europe/Oslo" in site.refuse(log)
    assert site.load(log, "--replace")["replaced"] == 1
    assert site.query("SELECT requested_ms, hold_s FROM sessions WHERE switch = 'office'") == [
        (START, 60), (START + 120_000, 3600)]
