"""Answers on much history, and what the daemon costs."""

import shutil
import signal
import sqlite3
import statistics
import time
from contextlib import closing
from pathlib import Path

from harness import PACXD, ROOT, pacxd
from live import Daemon, Receiver, dial, free_port, get, query, session, wait_for
from times import DAY, iso
from tools import MILLION, fresh, import_peak_mb, import_s, medians, pacx_log, show, simulate, timed


def busy_log(work: Path) -> Path:
    """A million sessions in 34 classes, in the 28 days before 30 March 2026."""
    classes = "".join(
        f"  - {{class: {n}, ports: {4 + n * 7 // 10}, arrivals_per_hour: {n * 2.505}, "
        "mean_hold: 10m, patience: 10m}\n" for n in range(1, 35))
    (work / "busy.yaml").write_text(f"days: 28\nterminals: 2000\nclasses:\n{classes}")
    return simulate(work / "busy.log", work / "busy.yaml")


def report(work: Path) -> None:
    db = work / "busy.db"
    log = busy_log(work)
    imported, reported = medians(lambda: import_s(db, log),
                                 lambda: timed(PACXD, "report", "--db", db))
    (count,), = query(db, "SELECT count(*) FROM sessions")
    show(f"seconds to report on, and import, {count:,} sessions",
         f"{reported:.2f} / {imported:.2f} = {reported / imported:.2f}", "under 0.5",
         reported < imported / 2)


def restart_s(work: Path, db: Path) -> float:
    """Until the daemon has stored new estimates."""
    daemon = Daemon(work)
    daemon.db = db
    began_ms, began = time.time() * 1000 // 1, time.perf_counter()
    daemon.start(database=str(db))
    wait_for(lambda: (daemon.value("SELECT computed_ms FROM estimate ORDER BY minute DESC") or 0)
             >= began_ms)
    seconds = time.perf_counter() - began
    daemon.stop()
    return seconds


def growth(work: Path) -> None:
    small, large = work / "small.db", work / "large.db"
    logs = pacx_log(work, MILLION), pacx_log(work, 10 * MILLION)
    one, ten = medians(lambda: import_s(small, logs[0]), lambda: import_s(large, logs[1]), rounds=3)
    show("µs a line to import 10 million, and 1 million", f"{ten / 10:.2f} / {one:.2f} = "
         f"{ten / 10 / one:.2f}", "1.3 or less", ten / 10 <= 1.3 * one)
    import_s(small, pacx_log(work, 2 * MILLION))  # longer than the forecast's memory
    for what, (short, long) in (
            ("report on 28 days", medians(lambda: timed(PACXD, "report", "--db", small),
                                          lambda: timed(PACXD, "report", "--db", large))),
            ("restart", medians(lambda: restart_s(work, small), lambda: restart_s(work, large)))):
        show(f"ms to {what}, with 10 and 2 million",
             f"{long * 1e3:.0f} / {short * 1e3:.0f} = {long / short:.2f}",
             "the same, within 30%", long <= 1.3 * short)
    day = 1_500_336_000_000
    for what, sql in (("a terminal's events", "SELECT * FROM events WHERE terminal = '41'"),
                      ("a class's day", "SELECT * FROM sessions WHERE class = '2' AND "
                       f"requested_ms BETWEEN {day} AND {day + DAY}")):
        began = time.perf_counter()
        rows = len(query(large, sql))
        figure = f"{rows:,} rows in {(time.perf_counter() - began) * 1e3:.0f} ms"
        plan = [step[3] for step in query(large, "EXPLAIN QUERY PLAN " + sql)]
        show(f"{what}, among 10 million events", figure, "by index",
             rows > 0 and not any(step in ("SCAN event", "SCAN session") for step in plan))
    size = large.stat().st_size / (10 * MILLION)
    show("bytes of database an event", f"{size:.0f}", "under 100", size < 100)
    peak = import_peak_mb(large, logs[1])
    show("MB resident to import 10 million lines", f"{peak:.0f}", "under 64", peak < 64)
    fresh(large)


def make_format_1(db: Path, source: Path) -> None:
    """The released tables, filled with the rows of a database of today's format."""
    with closing(sqlite3.connect(fresh(db))) as old:
        old.executescript("PRAGMA page_size = 16384;" + (ROOT / "store/schema.sql").read_text())
        old.execute("ATTACH ? AS new", [str(source)])
        old.execute("INSERT INTO switch SELECT id, name, 0, 0 FROM new.switch")
        for table in "meta feed class terminal port event session open_session".split():
            columns = ", ".join(row[1] for row in old.execute(f"PRAGMA main.table_info({table})"))
            old.execute(f"INSERT INTO main.{table} SELECT {columns} FROM new.{table}")
        application, = old.execute("PRAGMA new.application_id").fetchone()
        old.executescript(f"PRAGMA main.application_id = {application};"
                          "PRAGMA main.user_version = 1; PRAGMA main.journal_mode = WAL")


def migration(work: Path) -> None:
    db = work / "format-1.db"
    import_s(work / "large.db", pacx_log(work, 10 * MILLION))
    make_format_1(db, work / "large.db")
    fresh(work / "large.db")
    show("seconds to report on 10 million events of format 1",
         f"{timed(PACXD, 'report', '--db', db):.1f}")
    (work / "nothing.log").write_text("2015-01-05T00:00:00Z RESTART PACX=nothing\n")
    seconds = timed("/usr/bin/time", "-o", work / "peak", "-f", "%M", PACXD, "import", "--db", db,
                    work / "nothing.log")
    assert query(db, "PRAGMA user_version") > [(1,)]
    show("seconds, and MB resident, to migrate them",
         f"{seconds:.1f}, {int((work / 'peak').read_text()) * 1024 / 1e6:.0f}")
    fresh(db)


def wakes(pid: int) -> int:
    return sum(int(line.split()[1]) for status in Path(f"/proc/{pid}/task").glob("*/status")
               for line in status.read_text().splitlines() if line.startswith("voluntary_ctxt"))


def footprint(work: Path) -> None:
    daemon, receiver, web = Daemon(work), Receiver(), free_port()
    fresh(daemon.db)
    daemon.start(ingest=None, webhooks=[{"url": receiver.url}], http={"listen": web})
    lines = pacxd("simulate", "--days", 28).stdout.splitlines(True)
    for first in range(0, len(lines), 2000):
        daemon.store("".join(lines[first:first + 2000]))
    daemon.run_now()
    receiver.post(0)
    get(web, "/")
    time.sleep(3)
    resident = daemon.resident_kb() * 1024 / 1e6
    show("MB resident for a full PACX, after a run and a page", f"{resident:.1f}", "under 20",
         resident < 20)
    before = wakes(daemon.process.pid)
    time.sleep(60)
    rate = (wakes(daemon.process.pid) - before) / 60
    show("wakes a second when idle", f"{rate:.2f}", "about 1", rate < 1.5)
    daemon.stop()
    receiver.close()


def delays_during_a_run(daemon: Daemon, at_ms: int) -> list[float]:
    """Sends 100 lines every 10 ms until a run is stored, and times the commit of each hundred."""
    stored, runs = daemon.value("SELECT lines FROM feed WHERE name = 'main'"), daemon.count("runs")
    sent: list[float] = []
    delays: list[float] = []
    with dial(daemon.port) as peer:
        began = time.perf_counter()
        while (more := daemon.count("runs") == runs) or len(delays) < len(sent):
            while more and began + len(sent) / 100 <= time.perf_counter():
                peer.sendall("".join(session(at_ms + len(sent) * 10, f"t{n}", n % 34 + 1, 5)
                                     for n in range(50)).encode())
                sent.append(began + len(sent) / 100)
                if len(sent) == 50:
                    daemon.process.send_signal(signal.SIGUSR1)
            done = (daemon.value("SELECT lines FROM feed WHERE name = 'main'") - stored) // 100
            delays += [time.perf_counter() - at for at in sent[len(delays):done]]
            time.sleep(0.004)
    return delays[50:]


def latency(work: Path) -> None:
    daemon = Daemon(work)
    import_s(work / "busy.db", busy_log(work))
    shutil.copy(work / "busy.db", fresh(daemon.db))
    daemon.feed["switch"] = "0"
    daemon.start(ingest=None).until(lambda: daemon.count("estimates"))
    newest = daemon.value("SELECT max(at_ms) FROM event")
    assert iso(newest).startswith("2026-03-29")
    delays = [delay for run in range(5)
              for delay in delays_during_a_run(daemon, newest + run * 60_000)]
    daemon.stop()
    p99 = statistics.quantiles(delays, n=100)[98] * 1e3
    show("ms to commit at 10,000 lines/s in a run: p50, p99",
         f"{statistics.median(delays) * 1e3:.0f}, {p99:.0f}", "p99 under 250", p99 < 250)
