"""Answers on a busy site: one class with millions of sessions, and histories of awkward shapes."""

import math
import os
import random
import signal
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from harness import PACXD
from licences import hold, log_of
from live import Daemon, free_port, get, session, wait_for
from times import DAY, SECOND, ms
from tools import MILLION, fresh, import_s, medians, peak_mb, show, timed

SESSIONS = int(os.environ.get("SESSIONS", 10 * MILLION))
FIRST_MS = ms("2026-01-05")


def proxy_log(path: Path, days: range, per_day: float) -> Path:
    """Holds of 15 s, 50,000 clients, and half again the mean rate in the afternoon."""
    draw = random.Random(days.start)
    at, end = float(FIRST_MS + days.start * DAY), FIRST_MS + days.stop * DAY
    with open(path, "w") as out:
        out.write("start,hold,class,terminal\n")
        while (at := at + draw.expovariate(
                per_day / DAY * (1 - math.cos(at / DAY * math.tau) / 2))) < end:
            hold = draw.expovariate(1 / 15)
            out.write(f"{at / 1e3:.3f},{hold:.3f},web,c{draw.getrandbits(16)}\n")
    return path


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def show_ratio(what: str, own: float, other: float, most: float) -> None:
    show(what, f"{own:.2f} / {other:.2f} = {own / other:.2f}", f"{most} or less",
         own <= most * other)


def show_resident(daemon: Daemon) -> None:
    peak = int(Path(f"/proc/{daemon.process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    show("MB resident in the daemon, at most", f"{peak * 1024 / 1e6:.0f}", "100", peak < 1e8 / 1024)


def serve(work: Path, db: Path, report_s: float) -> None:
    daemon, web = Daemon(work), free_port()
    daemon.db, daemon.feed["switch"] = db, "csv"
    daemon.start(database=str(db), ingest=None, http={"listen": web})
    daemon.until(lambda: daemon.count("estimates"))
    daemon.run_now()
    get(web, "/")
    scrapes = []
    for line in range(20):
        daemon.store(session(FIRST_MS + 28 * DAY + line * SECOND, "c1", "web"))
        scrapes.append(seconds(lambda: get(web, "/metrics")))
    show("ms to scrape /metrics after a new line: p50, most",
         f"{statistics.median(scrapes) * 1e3:.0f}, {max(scrapes) * 1e3:.0f}", "50",
         max(scrapes) <= 0.05)
    page = seconds(lambda: get(web, "/"))
    show("seconds for the served page", f"{page:.2f}", "1", page <= 1)
    timed(PACXD, "import", "--db", db, proxy_log(work / "day.csv", range(28, 29), SESSIONS / 28))
    show_ratio("seconds for a run after one more day, and report", seconds(daemon.run_now),
               report_s, 0.2)
    show_resident(daemon)
    daemon.stop()


def busy(work: Path) -> None:
    db = work / "proxy.db"
    imported = import_s(db, proxy_log(work / "proxy.csv", range(28), SESSIONS / 28))
    (work / "proxy.csv").unlink()
    text, page = medians(lambda: timed(PACXD, "report", "--db", db),
                         lambda: timed(PACXD, "report", "--db", db, "--html"), rounds=3)
    show_ratio(f"seconds to report on, and import, {SESSIONS:,}", text, imported, 0.1)
    show_ratio("seconds for report --html, and report", page, text, 1.5)
    tenth, whole = (peak_mb(work, PACXD, "report", "--db", db, "--window", window)
                    for window in ("67h", "28d"))
    show("MB resident in report: a tenth of the window, all", f"{tenth:.0f}, {whole:.0f}",
         "100, and the same", whole <= min(100, 1.2 * tenth))
    show("bytes of database a session", f"{db.stat().st_size / SESSIONS:.0f}")
    serve(work, db, text)
    fresh(db)


def shapes(work: Path) -> None:
    db, log, draw = work / "shape.db", work / "shape.csv", random.Random(1)
    times = sorted(FIRST_MS // 1000 - draw.randrange(3650 * 86400) for _ in range(50_000))
    log.write_text("start,hold,class\n" + "".join(
        f"{at},600,c{draw.randrange(5000)}\n" for at in times))
    import_s(db, log)
    show("seconds for --html on 5,000 classes and ten years",
         f"{timed(PACXD, 'report', '--db', db, '--window', 'all', '--html'):.1f}")
    daemon = Daemon(work)
    daemon.db = db
    daemon.start(database=str(db), model={"window": "all"})
    daemon.process.send_signal(signal.SIGUSR1)
    wait_for(lambda: len(os.listdir(f"/proc/{daemon.process.pid}/task")) > 2)
    stopped = seconds(daemon.stop)
    show("seconds to obey SIGTERM during a run on those", f"{stopped:.2f}", "2", stopped <= 2)
    log.write_text("start,hold,class\n" + "".join(
        f"{FIRST_MS // 1000 + n},{60_000 + n % 977},c\n" for n in range(50_000)))
    import_s(db, log)
    show("seconds for --class with 50,000 sessions open at once",
         f"{timed(PACXD, 'report', '--db', db, '--class', 'c'):.1f}")
    fresh(db)


def classes(work: Path) -> None:
    """A daemon with 5,000 classes, which have 40 sessions each in four weeks."""
    db, log, draw = work / "classes.db", work / "classes.csv", random.Random(1)
    times = sorted(FIRST_MS // 1000 + draw.randrange(28 * 86400) for _ in range(200_000))
    log.write_text("start,hold,class,terminal\n" + "".join(
        f"{at},3600,c{draw.randrange(5000)},u{draw.randrange(500)}\n" for at in times))
    import_s(db, log)
    daemon, web = Daemon(work), free_port()
    daemon.db, daemon.feed["switch"] = db, "csv"
    daemon.start(database=str(db), ingest=None, http={"listen": web})
    daemon.until(lambda: daemon.count("estimates"))
    show("seconds for a run on 5,000 classes", f"{seconds(daemon.run_now):.1f}")
    scrapes = [seconds(lambda: get(web, "/metrics")) for _ in range(20)]
    show("ms to scrape them: p50, most",
         f"{statistics.median(scrapes) * 1e3:.0f}, {max(scrapes) * 1e3:.0f}", "100",
         statistics.median(scrapes) <= 0.1)
    show("seconds for their page", f"{seconds(lambda: get(web, '/')):.2f}")
    show_resident(daemon)
    daemon.stop()
    fresh(db)


def holders(work: Path) -> None:
    """A licence log of a million checkouts by 300 users, half of which share a seat."""
    db, log, draw = work / "holders.db", work / "holders.log", random.Random(1)
    log.write_text(log_of(
        line for _ in range(500_000)
        for at, user in [(draw.randrange(28 * 86400), f"u{draw.randrange(300)}@h")]
        for line in hold(at, 300, user) + hold(at + 100, 100, user)))
    import_s(db, log)
    by_holder, by_checkout = (
        min(timed(PACXD, "report", "--db", db, "--count-by", rule) for _ in range(5))
        for rule in ("user", "checkout"))
    show_ratio("seconds for report: by holder, by checkout", by_holder, by_checkout, 1.2)
    fresh(db)
