"""A million lines, by pacxd and by its peers."""

import sqlite3
import subprocess
import time
from pathlib import Path

from harness import PACXD, pacxd_json
from live import Daemon, dial, free_port, query, wait_for
from proxy import is_open
from tools import MILLION, fresh, import_s, medians, pacx_log, show, timed

SYSLOG_NG = """@version: 3.38
source lines {{ network(ip("127.0.0.1") port({port}) flags(no-parse) log-iw-size(100000)
                        max-connections(2) log-fetch-limit(1000)); }};
parser split {{ csv-parser(columns("T", "S", "A", "TERM", "CLASS", "PORT") delimiters(" ")); }};
destination db {{ sql(type(sqlite3) database("{db}") table("event")
    columns("at", "switch", "action", "terminal", "class", "port")
    values("$T", "$S", "$A", "$TERM", "$CLASS", "${{PORT}}") indexes("at")
    flags(explicit-commits) batch-lines(10000) batch-timeout(100) log-fifo-size(200000)); }};
log {{ source(lines); parser(split); destination(db); flags(flow-control); }};
"""
MTAIL = r"""counter reports by action, class
/^\S+ PACX=\S+ (?P<action>\S+) TERM=\S+ CLASS=(?P<class>\S+)/ {
  reports[$action][$class]++
}
"""


def send_and_wait_s(port: int, log: Path, db: Path, count_sql: str) -> float:
    began = time.perf_counter()
    with dial(port) as peer, open(log, "rb") as lines:
        peer.settimeout(None)
        peer.sendfile(lines)
        while query(db, count_sql) != [(MILLION,)]:
            time.sleep(0.02)
    return time.perf_counter() - began


def daemon_s(work: Path, log: Path) -> float:
    daemon = Daemon(work)
    fresh(daemon.db)
    daemon.start(ingest=None)
    seconds = send_and_wait_s(daemon.port, log, daemon.db, "SELECT events FROM feed")
    daemon.stop()
    return seconds


def syslog_ng_s(work: Path, log: Path) -> float:
    db, port = fresh(work / "syslog-ng.db"), free_port()
    connection = sqlite3.connect(db)
    connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE event (at, switch, action, "
                             "terminal, class, port); CREATE INDEX event_at_idx ON event (at)")
    connection.close()
    (work / "syslog-ng.conf").write_text(SYSLOG_NG.format(port=port, db=db))
    process = subprocess.Popen(
        ["/usr/sbin/syslog-ng", "-F", "--no-caps", "-f", work / "syslog-ng.conf",
         "-R", fresh(work / "persist"), "-p", work / "pid", "-c", work / "control"],
        stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: is_open(port))
        return send_and_wait_s(port, log, db, "SELECT max(rowid) FROM event")
    finally:
        process.terminate()
        process.wait()


def ingest(work: Path) -> None:
    log, floor = pacx_log(work, MILLION), Path(PACXD).parent / "tests/bench/floor"
    (work / "count.mtail").write_text(MTAIL)
    tcp, syslog_ng, imported, mtail, bare = (MILLION / seconds for seconds in medians(
        lambda: daemon_s(work, log), lambda: syslog_ng_s(work, log),
        lambda: import_s(work / "import.db", log),
        lambda: timed("mtail", "--one_shot", "--logtostderr", "--address", "127.0.0.1", "--port",
                      free_port(), "--progs", work / "count.mtail", "--logs", log),
        lambda: timed(floor, fresh(work / "floor.db"), MILLION)))
    for what, own, peer, goal in (("TCP, against syslog-ng", tcp, syslog_ng, 5),
                                  ("import, against mtail", imported, mtail, 1.5),
                                  ("import, against the floor", imported, bare, 0.5)):
        show(f"lines/s by {what}", f"{own:,.0f} / {peer:,.0f} = {own / peer:.2f}",
             f"{goal} or more", own / peer >= goal)


def erlang(work: Path) -> None:
    question = ["calc", "ports", "arrival_rate=10000", "mean_hold=1", "target=0.99"]
    loop = ("pkg load queueing; s = 10001; while erlangc(10000, s) > 0.01, s++; end; "
            "assert(s, 10239)")
    assert pacxd_json(*question)["ports"] == 10239
    own, octave = medians(lambda: timed(PACXD, *question),
                          lambda: timed("octave-cli", "--no-history", "--eval", loop), rounds=15)
    show("seconds for 10,000 erlangs, Octave against pacxd",
         f"{octave:.2f} / {own:.4f} = {octave / own:.0f}", "100 or more", octave / own >= 100)
