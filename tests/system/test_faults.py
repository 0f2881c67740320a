"""Crashes, a full disk, locks, and databases that must not be touched."""

import os
import random
import resource
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from harness import PACXD, pacxd, pacxd_json
from live import (LONG, START, Daemon, all_sessions, dial, free_port, get, query, send, session,
                  sessions, wait_for)
from times import DAY, HOUR, MINUTE, iso


def test_kill_at_random_moments(daemon, tmp_path):
    """The pauses choose the moments; the outcome does not depend on them."""
    kills, seed = 200 if LONG else 12, 1982
    print("seed", seed)
    chance, log, whole = random.Random(seed), tmp_path / "pacx.log", tmp_path / "whole.db"
    traffic = pacxd("simulate", "--lines", kills * 2500).stdout
    cuts = [0, *sorted(chance.sample(range(len(traffic)), kills - 1)), len(traffic)]
    pacxd("import", "--db", whole, "-", input=traffic)
    log.touch()
    daemon.use_source(file=str(log))
    daemon.settings["ingest"]["commit_batch"] = 500
    committed = unfinished = 0
    for first, last in zip(cuts, cuts[1:]):
        daemon.start().await_log("following")
        with open(log, "a") as file:
            file.write(traffic[first:last])
        time.sleep(chance.random() ** 2 * 0.03)
        seen = daemon.value("SELECT events FROM feed")
        daemon.kill()
        assert daemon.rows("PRAGMA integrity_check") == [("ok",)]
        assert daemon.count("event") >= max(seen, committed)
        committed = daemon.count("event")
        unfinished += committed < traffic.count("\n", 0, last)
    print(f"{unfinished} of {kills} kills came with lines still to store")
    daemon.start().await_count("event", kills * 2500)
    assert all_sessions(daemon.db) == all_sessions(whole)
    assert daemon.count("rejects") == 0


@contextmanager
def locked(daemon):
    with closing(sqlite3.connect(daemon.db, isolation_level=None, timeout=120)) as db:
        db.execute("BEGIN IMMEDIATE")
        yield


@contextmanager
def size_limited(daemon):
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (4096, limits[1]))
    yield
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)


@contextmanager
def filled(daemon):
    with open(daemon.folder / "filler", "wb", 0) as filler, pytest.raises(OSError):
        while True:
            filler.write(bytes(4096))
    yield
    os.unlink(daemon.folder / "filler")


@pytest.fixture
def small_disk(tmp_path):
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "none", tmp_path]).returncode:
        pytest.skip("cannot mount a file system")
    yield
    subprocess.run(["umount", "-l", tmp_path], check=True)


@pytest.mark.parametrize("fault", [locked, size_limited, filled])
def test_tcp_waits_out_a_store_that_cannot_write(request, daemon, fault):
    if fault is filled:
        request.getfixturevalue("small_disk")
    web = free_port()
    daemon.settings["ingest"]["buffer"] = 1000
    daemon.start(http={"listen": web})
    with dial(daemon.port) as peer:
        peer.sendall(sessions(0, 1000).encode())
        daemon.await_count("events", 2000)
        with fault(daemon):
            sender = threading.Thread(target=peer.sendall, args=[sessions(1000, 29000).encode()])
            sender.start()
            daemon.until(lambda: get(web, "/healthz").status == 503)
            metrics = get(web, "/metrics").text
            assert "pacxd_store_up 0" in metrics
            assert int(metrics.split("\npacxd_store_buffered_lines ")[1]) < 2500  # and one read
        sender.join()
        daemon.await_count("events", 60000)
    assert daemon.count("sessions WHERE outcome = 'completed'") == 30000
    assert daemon.rows("PRAGMA integrity_check") == [("ok",)]
    assert get(web, "/healthz").status == 200
    daemon.stop()


def test_a_file_waits_out_a_store_that_cannot_write(daemon, tmp_path):
    daemon.use_source(file=str(tmp_path / "pacx.log"))
    daemon.settings["ingest"]["buffer"] = 1000
    daemon.start()
    with size_limited(daemon):
        (tmp_path / "pacx.log").write_text(sessions(0, 5000))
        daemon.await_log("cannot commit")
    daemon.await_count("events", 10000)


@pytest.mark.parametrize("source", ["serial", "udp"])
def test_lines_that_cannot_wait_are_held_and_then_counted_as_a_gap(daemon, terminal, source):
    def deliver(text):
        if source == "serial":
            return terminal.write(text)
        with socket.socket(type=socket.SOCK_DGRAM) as peer:
            peer.sendto(text.encode(), ("127.0.0.1", daemon.port))

    terminal.plug()
    daemon.use_source(**{source: str(terminal.link) if source == "serial" else daemon.port})
    daemon.settings["ingest"]["buffer"] = 100
    daemon.start()
    with size_limited(daemon):
        deliver(sessions(0, 80))
        daemon.await_log("lines are being dropped")
    daemon.until(lambda: daemon.value("SELECT lines + dropped FROM feed") == 160)
    dropped = pacxd_json("status", "--db", daemon.db)["feeds"][0]["dropped"]
    assert daemon.count("events") == 160 - dropped >= 100 and dropped > 0
    assert daemon.count("sessions WHERE outcome = 'completed' AND terminal + 0 < 50") == 50
    assert daemon.rows("SELECT reason FROM gaps") == [
        (f"{dropped} line{'s' * (dropped > 1)} dropped: the buffer was full",)]


def test_a_stop_that_cannot_store_says_so(daemon):
    daemon.start()
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (4096, 4096))
    send(daemon.port, sessions(0, 5))
    daemon.stop(status=1)
    assert "10 lines could not be written" in daemon.log


def test_a_receiver_that_hangs_holds_nothing_up(daemon, receiver):
    receiver.answers = ["hang"]
    daemon.start(webhooks=[{"url": receiver.url, "timeout": "5m"}]).store(sessions(0, 100))
    daemon.run_now()
    receiver.post(0)
    daemon.store(sessions(100, 10000))
    daemon.stop()
    assert daemon.count("events") == 20200
    assert pacxd_json("status", "--db", daemon.db)["undelivered"] == 1


def test_a_long_reader_does_not_stop_ingest_and_the_wal_shrinks_afterwards(daemon):
    wal = Path(f"{daemon.db}-wal")
    daemon.start()
    with closing(sqlite3.connect(daemon.db, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM events").fetchall()
        stored = 0
        while wal.stat().st_size < 8 << 20:
            daemon.store(sessions(stored, 5000))
            stored += 5000
        assert reader.execute("SELECT count(*) FROM events").fetchall() == [(0,)]
    daemon.until(lambda: wal.stat().st_size <= 4 << 20, lambda: daemon.store("\n"))
    assert daemon.count("events") == 2 * stored


def test_the_wal_shrinks_after_a_flood(daemon):
    wal, count = Path(f"{daemon.db}-wal"), 50_000
    daemon.start(ingest={"commit_interval": "1m", "commit_batch": 2 * count, "buffer": 4 * count})
    daemon.store("".join(session(START + n * 1000, n % 500, n % 34) for n in range(count)))
    assert wal.stat().st_size > 4 << 20
    assert daemon.rows("SELECT requested_ms, terminal, class FROM sessions ORDER BY 1") == [
        (START + n * 1000, str(n % 500), str(n % 34)) for n in range(count)]
    assert daemon.reload(ingest={"commit_interval": "5ms"})
    daemon.until(lambda: wal.stat().st_size <= 4 << 20, lambda: daemon.store("\n"))


@pytest.mark.skipif(os.getuid() != 0, reason="needs to become another user")
def test_a_member_of_the_group_can_query_while_it_runs_and_afterwards():
    def count_as(group):
        script = ("import sqlite3, sys; "
                  "print(*sqlite3.connect(sys.argv[1]).execute('SELECT count(*) FROM events'))")
        return subprocess.run([sys.executable, "-c", script, daemon.db], user=65534, group=group,
                              extra_groups=[], cwd="/", capture_output=True, text=True).stdout

    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chmod(folder, 0o755)
        daemon = Daemon(Path(folder)).start()
        try:
            daemon.store(sessions(0, 2))
            assert count_as(os.getgid()) == "(4,)\n"
        finally:
            daemon.stop()
        assert count_as(os.getgid()) == "(4,)\n"
        assert count_as(65534) == ""
        assert {path.stat().st_mode & 0o777 for path in Path(folder).glob("site.db*")} == {0o640}


def test_a_second_daemon_is_told_who_has_the_database(daemon):
    daemon.start()
    assert f"'pacxd run', process {daemon.process.pid}" in pacxd(
        "run", "-c", daemon.config, status=1).stderr


def test_serial_lines_are_stored_while_an_import_runs(daemon, terminal, spawn):
    """The import reads from a pipe, so it lasts for as long as the test needs."""
    terminal.plug()
    daemon.use_source(serial=str(terminal.link))
    daemon.start().until(lambda: daemon.value("SELECT state FROM feed") == "up")
    terminal.write(sessions(0, 1))
    daemon.await_count("events", 2)
    job = spawn(PACXD, "import", "--db", daemon.db, "--switch", "main", "-", stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL, text=True)
    for number in range(1, 6):
        job.stdin.write("".join(session(START - 365 * DAY + (number * 10000 + n) * 1000, n % 50)
                                for n in range(10000)))
        terminal.write(sessions(number, 1))
        daemon.await_count("events WHERE feed = 'main'", 2 * number + 2)
    job.stdin.close()
    assert job.wait() == 0
    assert daemon.rows("SELECT outcome, count(*) FROM sessions GROUP BY 1") == [
        ("completed", 50006)]
    assert daemon.count("gaps") == 0


AS_ON_NFS = """
#define _GNU_SOURCE
#include <fcntl.h>
#include <sys/file.h>
#include <sys/vfs.h>
int flock(int fd, int how) {
    struct flock all = {how & LOCK_EX ? F_WRLCK : how & LOCK_SH ? F_RDLCK : F_UNLCK};
    return fcntl(fd, F_OFD_SETLK, &all);
}
int fstatfs(int fd, struct statfs *status) { status->f_type = 0x6969; return 0; }
"""


def test_a_database_on_a_network_file_system_asks_for_a_local_disk(daemon, tmp_path):
    """There flock is a lock on all the file's bytes, which a preloaded library imitates."""
    subprocess.run(["cc", "-shared", "-fPIC", "-o", tmp_path / "nfs.so", "-xc", "-"],
                   input=AS_ON_NFS, text=True, check=True)
    daemon.configure()
    message = pacxd("run", "-c", daemon.config, status=1, env={
        "LD_PRELOAD": str(tmp_path / "nfs.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}).stderr
    assert "is on NFS" in message and "local disk" in message


def change(path, sql):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(sql)


def corrupt(path):
    with open(path, "r+b") as file:
        file.seek(path.stat().st_size // 8192 * 4096)
        file.write(b"\xa5" * 8192)


@pytest.mark.parametrize("spoil, cause", [
    (corrupt, "corrupt"),
    (lambda path: os.truncate(path, path.stat().st_size // 2), "corrupt"),
    (lambda path: path.write_text("shopping list\n" * 50), "not a pacxd database"),
    (lambda path: change(path, "PRAGMA application_id = 0"), "not a pacxd database"),
    (lambda path: change(path, "PRAGMA user_version = 999"), "newer pacxd")])
def test_a_database_that_is_not_sound_is_left_untouched(daemon, spoil, cause):
    pacxd("import", "--db", daemon.db, "-", input=sessions(0, 5000))
    spoil(daemon.db)
    before = daemon.db.read_bytes()
    daemon.configure()
    for command in ["run", "-c", daemon.config], ["import", "--db", daemon.db, "-"]:
        assert cause in pacxd(*command, input=sessions(0, 1), status=1).stderr
    assert daemon.db.read_bytes() == before


def test_backup_during_ingest(daemon, tmp_path):
    copy = tmp_path / "copy.db"
    daemon.start().store(sessions(0, 100))
    sender = threading.Thread(target=send, args=[daemon.port, sessions(100, 30000)])
    sender.start()
    pacxd("backup", "-c", daemon.config, copy)
    sender.join()
    assert query(copy, "PRAGMA integrity_check") == [("ok",)]
    (events, counted, begun), = query(
        copy, "SELECT (SELECT count(*) FROM events), events, (SELECT count(*) FROM sessions) "
        "FROM feed")
    assert 200 <= events == counted and begun == (events + 1) // 2
    assert copy.stat().st_mode & 0o777 == 0o640
    assert "exists already" in pacxd("backup", "--db", daemon.db, copy, status=1).stderr
    daemon.await_count("events", 60200)
    daemon.stop()
    for path in tmp_path.glob("site.db*"):
        path.unlink()
    shutil.copy(copy, daemon.db)
    daemon.start().store(sessions(40000, 1))
    assert daemon.count("events") == events + 2


def test_retention_prunes_the_old_and_keeps_the_rest(daemon):
    clock = daemon.use_clock(START + 100 * DAY)
    daemon.start(retention="10d").store("noise\n" + sessions(0, 9000) + session(clock.now - DAY)
                                        + session(clock.now - 500, terminal="new"))
    daemon.move_to(clock.now + 2 * HOUR)
    daemon.until(lambda: daemon.count("terminal") == 2)
    assert (daemon.count("sessions"), daemon.count("events"), daemon.count("rejects")) == (2, 4, 1)
    daemon.move_to(clock.now + 400 * DAY)  # as a wrong clock would
    daemon.stop()
    assert daemon.count("sessions") == 2


def test_estimates_thin_out_with_age(daemon):
    clock = daemon.use_clock()
    daemon.start()
    times = [*range(START, START + 2 * HOUR, 20 * MINUTE), START + DAY]
    for held, clock.now in enumerate(times, 1):
        daemon.store(f"{iso(clock.now)} CONNECT TERM={held} CLASS=2\n")
        daemon.await_count(f"estimates WHERE computed_ms = {clock.now} AND in_use = {held}", 1)
    old = f"estimates WHERE computed_ms < {START + DAY}"
    assert daemon.count(old) == 6
    for days, kept in (3, 2), (70, 1):
        wait_for(lambda: daemon.count(old) <= kept, nudge=lambda: daemon.move_to(
            max(clock.now + HOUR, START + days * DAY)))
        assert daemon.count(old) == kept


def test_rejects_are_capped(daemon):
    daemon.start().store("".join(f"noise {number}\n" for number in range(100_050)))
    assert daemon.count("rejects") == 100_000
    assert daemon.value("SELECT line FROM rejects LIMIT 1") == "noise 50"
    assert daemon.log.count("rejected") < 3


def test_a_reading_command_puts_back_the_files_that_the_group_needs(daemon):
    daemon.start().stop()
    change(daemon.db, "SELECT count(*) FROM events")
    assert [path.name for path in daemon.folder.glob("site.db*")] == ["site.db"]
    pacxd("status", "--db", daemon.db)
    assert [path.stat().st_mode & 0o777 for path in daemon.folder.glob("site.db*")] == [0o640] * 3
