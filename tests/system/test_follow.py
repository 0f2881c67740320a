"""The file feed: each line once, whatever happens to the file or the daemon."""

import gzip
import os
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness import pacxd
from live import START, all_sessions, sessions
from times import DAY, iso, ms


@pytest.fixture
def log(daemon, tmp_path):
    daemon.use_source(file=str(tmp_path / "pacx.log"))
    return tmp_path / "pacx.log"


def append(path, text):
    with open(path, "ab") as file:
        file.write(text.encode() if isinstance(text, str) else text)


def shift(log):
    for number in 3, 2, 1:
        for ending in "", ".gz":
            if os.path.exists(f"{log}.{number}{ending}"):
                os.rename(f"{log}.{number}{ending}", f"{log}.{number + 1}{ending}")


def rename(log):
    shift(log)
    log.rename(f"{log}.1")
    log.touch()


def copy_and_truncate(log):
    shift(log)
    shutil.copy(log, f"{log}.1")
    os.truncate(log, 0)


def rename_and_pack(log):
    rename(log)
    with open(f"{log}.1", "rb") as plain, gzip.open(f"{log}.1.gz", "wb") as packed:
        shutil.copyfileobj(plain, packed)
    shutil.copystat(f"{log}.1", f"{log}.1.gz")
    os.unlink(f"{log}.1")


def rename_by_date(log):
    log.rename(f"{log}-202603{10 + len(list(log.parent.glob('pacx.log-*')))}")
    log.touch()


def assert_each_once(daemon, count):
    daemon.until(lambda: daemon.count("events") >= 2 * count)
    daemon.stop()
    assert daemon.rows("SELECT terminal, outcome FROM sessions ORDER BY requested_ms") == [
        (str(number), "completed") for number in range(count)]
    assert (daemon.count("events"), daemon.count("rejects")) == (2 * count, 0)


ROTATIONS = [rename, copy_and_truncate, rename_and_pack, rename_by_date]


@pytest.mark.parametrize("rotate", ROTATIONS)
def test_rotation_while_it_reads(daemon, log, rotate):
    append(log, sessions(0, 10))
    daemon.start()
    for first in 10, 30, 50:
        daemon.await_count("events", 2 * first)
        append(log, sessions(first, 10))
        rotate(log)
        append(log, sessions(first + 10, 10))
    assert_each_once(daemon, 70)
    assert daemon.count("gaps") == 0


@pytest.mark.parametrize("rotate", ROTATIONS)
@pytest.mark.parametrize("absence", ["stopped", "killed", "frozen"])
def test_two_rotations_while_it_is_away(daemon, log, rotate, absence):
    append(log, sessions(900, 5))
    rotate(log)  # older than anything it was asked to read
    append(log, sessions(0, 10))
    daemon.start().await_count("events", 20)
    if absence == "frozen":
        daemon.process.send_signal(signal.SIGSTOP)
        os.waitpid(daemon.process.pid, os.WUNTRACED)
    else:
        daemon.stop() if absence == "stopped" else daemon.kill()
    for first in 10, 30:
        append(log, sessions(first, 20))
        rotate(log)
    append(log, sessions(50, 40))  # longer than what was read, so its size tells nothing
    daemon.process.send_signal(signal.SIGCONT) if absence == "frozen" else daemon.start()
    assert_each_once(daemon, 90)
    assert daemon.count("gaps") == 0


@pytest.mark.parametrize("rotate", [rename, copy_and_truncate])
def test_rotation_of_a_file_last_seen_empty(daemon, log, rotate):
    log.touch()
    os.utime(log, (1, 1))
    daemon.start().await_log("following")
    daemon.stop()
    append(log, sessions(0, 10))
    rotate(log)
    append(log, sessions(10, 10))
    assert_each_once(daemon.start(), 20)


def test_a_renamed_file_is_read_until_its_writer_moves_on(daemon, log):
    append(log, sessions(0, 1))
    daemon.start().await_count("events", 2)
    rename(log)
    for number in 1, 2:
        append(f"{log}.1", sessions(number, 1))
        daemon.await_count("events", 2 * number + 2)
    append(log, sessions(3, 1))
    assert_each_once(daemon, 4)


def test_a_half_written_line_waits_for_its_end_across_a_restart(daemon, log):
    append(log, sessions(0, 1) + f"{iso(START + 9000)} CONNECT TERM=5 CLASS=1")
    daemon.start().await_count("events", 2)
    daemon.stop()
    append(log, "7\n")
    daemon.start().await_count("events", 3)
    assert daemon.value("SELECT class FROM events WHERE terminal = '5'") == "17"


def test_a_line_cut_by_truncation_is_a_reject(daemon, log):
    append(log, sessions(0, 1) + f"{iso(START + 9000)} CONNECT TERM=5 CLASS=1")
    daemon.start().await_count("events", 2)
    copy_and_truncate(log)
    append(log, sessions(1, 1))
    daemon.await_count("events", 4)
    assert daemon.rows("SELECT reason FROM rejects") == [("cut off before its line end",)]


def test_a_file_that_comes_later(daemon, log):
    daemon.start().await_log("No such file")
    append(log, sessions(0, 3))
    assert_each_once(daemon, 3)


def test_a_file_rotated_out_of_sight_leaves_a_gap(daemon, log):
    append(log, sessions(0, 3))
    daemon.start().await_count("events", 6)
    daemon.stop()
    log.unlink()
    append(log, sessions(3, 5))
    assert_each_once(daemon.start(), 8)
    assert "rotated away" in daemon.value("SELECT reason FROM gaps")


@pytest.mark.parametrize("as_feed", [False, True])
def test_what_was_imported_is_not_stored_again(daemon, log, as_feed):
    daemon.configure()
    options = ["--feed", "main"] if as_feed else ["--switch", "main"]
    append(log, sessions(0, 10))
    pacxd("import", "-c", daemon.config, *options, log)
    append(log, sessions(10, 10))
    daemon.start().await_count("events", 40)
    daemon.stop()
    append(log, sessions(20, 10))
    pacxd("import", "-c", daemon.config, *options, log)
    append(log, sessions(30, 10))
    assert_each_once(daemon.start(), 40)


def test_identical_lines_on_both_sides_of_a_restart_are_two(daemon, log):
    for count in 1, 2:
        append(log, f"{iso(START)} BUSY TERM=1 CLASS=2\n")
        daemon.start().await_count("events", count)
        daemon.stop()


def test_a_utf16_table_keeps_its_header_through_a_restart_and_a_rotation(daemon, log):
    def row(number):
        return f"{number}.5;{iso(START + number * 60_000)}\r\n"

    daemon.feed["format"] = "csv"
    append(log, ("hold;start\r\n" + row(1)).encode("utf-16"))
    daemon.start().await_count("sessions", 1)
    daemon.stop()
    append(log, row(2).encode("utf-16-le"))
    daemon.start().await_count("sessions", 2)
    rename(log)
    append(log, f"start,hold\n{iso(START + 180_000)},3.5\n")
    daemon.await_count("sessions", 3)
    assert daemon.rows("SELECT hold_s FROM sessions ORDER BY 1") == [(1.5,), (2.5,), (3.5,)]
    assert daemon.count("rejects") == 0


def test_a_licence_log_keeps_its_date_through_a_restart_and_a_rotation(daemon, log, tmp_path):
    parts = ['23:10:00 (acme) OUT: "cad" ann@pc\n23:20:00 (lmgrd) TIMESTAMP 3/4/2026\n',
             '23:30:00 (acme) IN: "cad" ann@pc\n23:50:00 (acme) OUT: "cad" bob@pc\n',
             ' 0:20:00 (acme) IN: "cad" bob@pc\n']
    daemon.feed.update(format="flexlm", switch="flexlm")
    append(log, parts[0])
    daemon.start().await_count("events", 1)
    daemon.stop()
    append(log, parts[1])
    daemon.start().await_count("events", 3)
    rename(log)
    append(log, parts[2])
    daemon.await_count("events", 4)
    assert daemon.rows("SELECT requested_ms, hold_s FROM sessions ORDER BY 1") == [
        (ms("2026-03-04T23:10"), 1200), (ms("2026-03-04T23:50"), 1800)]
    pacxd("import", "--db", tmp_path / "imported.db", "-", input="".join(parts))
    assert all_sessions(daemon.db) == all_sessions(tmp_path / "imported.db")


@pytest.mark.parametrize("rotate", ROTATIONS)
def test_a_header_alone_does_not_pass_for_the_new_file(daemon, log, rotate):
    daemon.feed["format"] = "csv"
    append(log, "start,hold\n")
    os.utime(log, (1, 1))
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed"))
    daemon.stop()
    append(log, f"{iso(START)},1\n{iso(START)},2\n")
    rotate(log)
    append(log, f"start,hold\n{iso(START)},3\n")
    daemon.start().await_count("sessions", 3)


def test_a_database_beside_the_log_keeps_its_locks(daemon, tmp_path):
    log = tmp_path / "site.log"
    daemon.use_source(file=str(log))
    append(log, sessions(0, 10))
    daemon.start().await_count("events", 20)
    log.write_text(sessions(10, 1))
    daemon.await_count("events", 22)
    with closing(sqlite3.connect(daemon.db)) as db:  # which removes the WAL if it seems to be alone
        db.execute("SELECT count(*) FROM events").fetchall()
    assert os.path.exists(f"{daemon.db}-wal")
    append(log, sessions(11, 1))
    assert_each_once(daemon, 12)


def test_a_missed_run_waits_until_the_file_is_read(daemon, log, receiver):
    clock = daemon.use_clock()
    log.touch()
    daemon.start(schedule={"at": "02:00"}, webhooks=[{"url": receiver.url}]).stop()
    append(log, sessions(0, 30000))
    clock.now += 2 * DAY
    daemon.start()
    assert receiver.post(0).json["data"]["switches"][0]["classes"][0]["requests"] == 30000


def table(first, end):
    return "".join(f"{iso(START + n * 60_000)},{n % 500 + 10}\n" for n in range(first, end))


@pytest.mark.parametrize("running", [True, False])
@pytest.mark.parametrize("edit, extra", [
    (["sed", "-i", "100s/,.*/,999/"], 0), (["sed", "-i", "100s/,.*/,99999/"], 1),
    (["sh", "-c", 'tail -n 3000 "$0" > "$0.new" && cat "$0.new" > "$0" && rm "$0.new"'], 0),
], ids=["as long", "longer", "trimmed"])
def test_an_edited_file_is_not_stored_again(daemon, log, edit, extra, running):
    daemon.feed["format"] = "csv"
    append(log, "start,hold\n" + table(0, 5000))
    daemon.start().await_count("sessions", 5000)
    if not running:
        daemon.stop()
    subprocess.run([*edit, log], check=True)
    append(log, table(5000, 5001))
    if not running:
        daemon.start()
    daemon.until(lambda: daemon.count(f"sessions WHERE requested_ms = {START + 5000 * 60_000}"))
    daemon.stop()
    assert (daemon.count("sessions"), daemon.count("gaps")) == (5001 + extra, 0)
    assert "rewritten" in daemon.log or "replaced by a copy" in daemon.log


def test_an_edited_licence_log_is_dated_afresh(daemon, log):
    lines = ['23:10:00 (acme) OUT: "cad" ann@pc\n', "23:20:00 (lmgrd) TIMESTAMP 3/4/2026\n",
             ' 8:00:00 (acme) IN: "cad" ann@pc\n', ' 9:00:00 (acme) OUT: "cad" bob@pc\n']
    daemon.feed["format"] = "flexlm"
    append(log, "# to be removed\n" + "".join(lines[:3]))
    daemon.start().await_count("events", 2)
    daemon.stop()
    log.write_text("".join(lines))
    daemon.start().until(lambda: daemon.count("events WHERE terminal = 'bob@pc'"))
    assert daemon.count("events") == 3


def test_identical_lines_on_both_sides_of_a_rotation_are_two(daemon, log):
    daemon.start()
    for count in 1, 2:
        append(log, f"# file {count}\n{iso(START)} BUSY TERM=1 CLASS=2\n")
        daemon.await_count("events", count)
        rename(log)


def test_a_renamed_feed_goes_on_where_it_was(daemon, log):
    daemon.feed["switch"] = "site"
    append(log, sessions(0, 10))
    daemon.start().await_count("events", 20)
    daemon.feed["name"] = "second"
    assert daemon.reload()
    daemon.stop()
    append(log, sessions(10, 10))
    rename(log)
    daemon.feed["name"] = "third"
    assert_each_once(daemon.start(), 20)


@pytest.mark.parametrize("import_first", [True, False])
def test_an_import_that_names_no_switch_and_a_feed_of_the_same_file(daemon, log, import_first):
    append(log, sessions(0, 10))
    if import_first:
        pacxd("import", "--db", daemon.db, log)
    append(log, sessions(10, 10))
    daemon.start().await_count("events", 40)
    pacxd("import", "--db", daemon.db, log)
    assert_each_once(daemon, 20)
    assert daemon.rows("SELECT DISTINCT switch FROM sessions") == [("main",)]


def test_rotated_files_whose_numbers_rise_are_read_in_the_order_of_their_events(daemon, log):
    append(log, sessions(0, 10))
    os.utime(log, (1, 1))
    daemon.start().await_count("events", 20)
    daemon.stop()
    for number, written in enumerate([100, 300, 200]):
        append(log, sessions(10 + 10 * number, 10))
        os.utime(log.rename(f"{log}.{number}"), (written, written))
    append(log, sessions(40, 10))
    assert_each_once(daemon.start(), 50)
    assert daemon.rows("SELECT occurred_ms FROM events ORDER BY seq") == daemon.rows(
        "SELECT occurred_ms FROM events ORDER BY 1")


def test_lines_from_years_ahead_do_not_disturb_those_that_follow(daemon, log):
    daemon.use_clock()
    append(log, f"{iso(START + 1800 * DAY)} RESTART\n" + sessions(1800 * 86400, 5))
    daemon.start().await_count("events", 11)
    append(log, f"{iso(START)} CONNECT TERM=now CLASS=2\n")
    daemon.await_count("sessions WHERE terminal = 'now' AND outcome = 'open'", 1)
    append(log, f"{iso(START + 9000)} DISCONNECT TERM=now\n")
    daemon.await_count("sessions WHERE terminal = 'now' AND hold_s = 9", 1)
