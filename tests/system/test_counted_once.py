"""One true log, delivered in every way at once, must give what one clean import gives.

So must a log that is also misread, once each slip is corrected.

With PACXD_LONG=1 each of the two takes 10,000 steps. The seed fixes the steps, but not how they
meet the daemon's work; the outcome must not depend on that.
"""

import gzip
import itertools
import json
import os
import random
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness import PACXD, environment, pacxd, pacxd_json
from live import LONG, Daemon, query, wait_for
from local_logs import LocalLog
from times import DAY, iso, ms
from truth import BEGIN, QUIET, Log

STEPS = 50
ROUNDS = 200 if LONG else 8
RETENTION = 30 * DAY
NOW = BEGIN + 200 * DAY
SESSIONS = "SELECT * FROM sessions ORDER BY requested_ms, ended_ms"
EVENTS = ("SELECT occurred_ms, kind, terminal, class, port, units FROM events "
          "ORDER BY 1, 2, 3, 4, 5, 6")
COUNTS = "SELECT * FROM counts ORDER BY class, polled_ms"
TOTALS = "SELECT * FROM totals ORDER BY class, started_ms"


def prune(daemon):
    """Returns the cut-off."""
    cut = ms(pacxd_json("status", "--db", daemon.db, env=daemon.env)["newest_event_at"])
    cut -= RETENTION
    assert daemon.reload(retention=f"{RETENTION // DAY}d")
    daemon.until(lambda: daemon.value("SELECT min(started_ms) FROM coverage") >= cut)
    del daemon.settings["retention"]
    assert daemon.reload()
    return cut


class Delivery:
    """The feed's file gets the log from a random line on. Imports bring any part at any time."""

    def __init__(self, daemon, log, chance):
        self.daemon, self.log, self.chance = daemon, log, chance
        self.path = daemon.folder / "logs" / "site.log"
        self.path.parent.mkdir()
        self.path.write_text(log.header)
        self.missing = set(range(len(log.lines)))
        self.written = self.reach = chance.randrange(len(log.lines) // 2)
        self.chunks, self.rotations, self.cut = [], 0, 0
        self.blanks = itertools.count(1)
        self.naming = chance.choice(["counts up with age", "counts up with time", "dates"])
        daemon.use_clock(NOW)
        daemon.use_source(file=str(self.path), format=log.name, switch="site", **log.keys)
        daemon.start()
        self.catch_up()

    def arrived(self, first, end):
        self.missing -= set(range(first, end))
        self.reach = max(self.reach, min(end, len(self.log.lines)))

    def running(self):
        return self.daemon if self.daemon.process else self.daemon.start()

    def catch_up(self):
        """The feed's position is an inode, an offset, a hash and the time of the last change."""
        self.await_tick()
        self.append(" " * next(self.blanks) + "\n")
        status = self.path.stat()
        position = f"{status.st_ino:x} {status.st_size:x} % {status.st_mtime_ns:x}"
        self.running().until(lambda: self.daemon.value(
            "SELECT position LIKE ? FROM feed WHERE name = ?", position, self.daemon.feed["name"]))

    def append(self, text):
        with open(self.path, "a") as file:
            file.write(text)

    def await_tick(self):
        """Files are stamped by a coarse clock, and real rotations do not share one tick of it."""
        probe = self.daemon.folder / "probe"
        probe.touch()
        before = probe.stat().st_mtime_ns
        wait_for(lambda: probe.touch() or probe.stat().st_mtime_ns > before)

    def saved(self, first, end):
        path = self.daemon.folder / "saved.log"
        path.write_text(self.log.header + self.log.text(first, end))
        ways = [["--feed", self.daemon.feed["name"]],
                ["--switch", "site", "--format", self.log.name]]
        how = ways[0] if self.log.keys else self.chance.choice(ways)
        return ["import", "-c", self.daemon.config, *how, path]

    def load(self, first, end):
        pacxd(*self.saved(first, end), env=self.daemon.env)
        self.arrived(first, end)

    def some_lines(self):
        first = self.chance.randrange(min(self.reach + 600, len(self.log.lines) - 3))
        return first, first + 3 + self.chance.randrange(self.chance.choice([30, 300, 1500]))

    def fill(self, end):
        """Imports just the missing lines before `end`, in any order, and the quiet week's edges."""
        lines = sorted(line for line in self.missing if line < end)
        firsts = [line for line in lines if line - 1 not in self.missing]
        ends = [line + 1 for line in lines if line + 1 not in self.missing or line + 1 == end]
        pieces = [(max(min(first, last - 3), 0), max(last, 3)) for first, last in zip(firsts, ends)]
        if self.log.name in LocalLog.BY_SESSION and len(pieces) > 4:
            pieces = [(pieces[0][0], pieces[-1][1])]
        after = next(i for i, line in enumerate(self.log.lines) if line.at >= QUIET.stop)
        if after < end:
            pieces.append((after - 2, min(after + 2, end)))
        for piece in self.chance.sample(pieces, len(pieces)):
            self.load(*piece)

    def step_write(self):
        end = min(self.written + self.chance.randrange(1, 250), len(self.log.lines))
        self.chunks.append(self.log.text(self.written, end))
        split = self.chance.randrange(len(self.chunks[-1]) + 1)
        self.append(self.chunks[-1][:split])
        self.append(self.chunks[-1][split:])
        self.arrived(self.written, end)
        self.written = end

    def step_import(self):
        self.load(*self.some_lines())

    def step_kill_an_import(self):
        first, end = self.some_lines()
        with subprocess.Popen([PACXD, *self.saved(first, end)], stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL, env=environment(**self.daemon.env)) as job:
            try:
                job.wait(self.chance.random() * 0.04)
            except subprocess.TimeoutExpired:
                job.kill()
        self.reach = max(self.reach, min(end, len(self.log.lines)))

    def step_rotate(self):
        self.await_tick()
        self.rotations += 1
        older = {"counts up with age": f"{self.path}.1",
                 "dates": f"{self.path}-{20260300 + self.rotations}",
                 "counts up with time": f"{self.path}.{self.rotations - 1}"}[self.naming]
        for number in range(self.rotations, 0, -1) if self.naming == "counts up with age" else []:
            for ending in "", ".gz":
                if os.path.exists(f"{self.path}.{number}{ending}"):
                    os.rename(f"{self.path}.{number}{ending}", f"{self.path}.{number + 1}{ending}")
        style = self.chance.choice(["rename", "copy", "pack"])
        if style == "copy":
            shutil.copy(self.path, older)
        else:
            self.path.rename(older)
        self.await_tick()
        self.path.write_text(self.log.header)
        self.chunks = []
        if style == "pack":
            with open(older, "rb") as plain, gzip.open(f"{older}.gz", "wb") as packed:
                shutil.copyfileobj(plain, packed)
            shutil.copystat(older, f"{older}.gz")
            os.unlink(older)

    def step_edit(self):
        """As sed -i does, or an editor that keeps the old file, or one that writes in place."""
        if self.chance.random() < 0.5:
            self.catch_up()
            del self.chunks[:self.chance.randrange(len(self.chunks) + 1)]
        text = self.log.header + "\n" * self.chance.randrange(4) + "".join(self.chunks)
        style = self.chance.choice(["replace", "keep", "in place"])
        if style == "keep":
            self.path.replace(f"{self.path}~")
        if style == "replace":
            (self.daemon.folder / "draft").write_text(text)
            (self.daemon.folder / "draft").replace(self.path)
        else:
            self.path.write_text(text)

    def step_rename_feed(self):
        self.daemon.feed["name"] = self.chance.choice(["main", "other", "third"])
        self.step_reload()

    def step_reload(self):
        self.daemon.feed["down_after"] = f"{self.chance.randrange(10, 12)}m"
        assert self.daemon.reload() if self.daemon.process else self.daemon.start()

    def step_kill(self):
        self.running().kill()

    def step_stop(self):
        self.running().stop()

    def step_lock(self):
        self.running()
        with closing(sqlite3.connect(self.daemon.db, isolation_level=None, timeout=120)) as db:
            db.execute("BEGIN IMMEDIATE")
            self.step_write()
            self.chance.choice([self.step_rotate, self.step_write, self.step_kill])()

    def step_forget(self):
        start = self.chance.randrange(max(self.cut, BEGIN), self.log.lines[-1].at)
        span = range(start, start + self.chance.randrange(1, 9 * DAY))
        pacxd("forget", "-c", self.daemon.config, "--from", iso(span.start), "--to", iso(span.stop),
              "--yes", env=self.daemon.env)
        self.missing |= {i for i, line in enumerate(self.log.lines)
                         if line.arrival in span or line.at in span}
        return span

    def step_prune(self):
        """What is pruned cannot be paired again, so all that is old enough comes first."""
        self.catch_up()
        self.fill(max(self.reach, 3))
        self.cut = max(self.cut, prune(self.daemon))

    def weights(self, prunes):
        return {"write": 10, "import": 7, "kill_an_import": 1, "rotate": 4, "edit": 3,
                "rename_feed": 2, "reload": 2, "kill": 2, "stop": 1, "lock": 1, "forget": 1,
                "prune": 1.5 * prunes}

    def step(self, prunes):
        weights = self.weights(prunes)
        [name] = self.chance.choices(list(weights), list(weights.values()))
        print(name, end=" ")
        getattr(self, f"step_{name}")()

    def finish(self):
        self.catch_up()
        self.fill(len(self.log.lines))


class Slips(Delivery):
    """Among the other steps come slips. After each correction the report is a fresh database's."""

    def __init__(self, daemon, log, chance):
        daemon.settings["switches"] = self.switches(3)
        super().__init__(daemon, log, chance)
        self.corrections = 0

    def weights(self, prunes):
        return {**super().weights(prunes), "slip": 7}

    def switches(self, ports):
        return {"site": {"classes": {label: {"ports": ports} for label in ("1", "a")}}}

    def settings(self, name, ports=3, **feed):
        """A configuration with no zone, whose feed `own` reads the log."""
        path = self.daemon.folder / name
        path.write_text(json.dumps({
            "feeds": [{"name": "own", "format": self.log.name, "switch": "site", **self.log.keys,
                       **feed}],
            "switches": self.switches(ports)}))
        return path

    def read(self, data, *flags, db=None, status=0, **feed):
        path = self.daemon.folder / "slip.log"
        path.write_bytes(data)
        return pacxd("import", "--db", db or self.daemon.db, "-c", self.settings("s.yaml", **feed),
                     "--feed", "own", *flags, path, status=status, env=self.daemon.env)

    def bytes_of(self, first, end):
        return (self.log.header + self.log.text(first, end)).encode()

    def wrong_flags(self):
        """Each gives most lines of the log another meaning."""
        name = self.log.name
        return self.chance.choice([
            *[["--timezone", zone] for zone in ("Asia/Tokyo", "-03:30") if name != "asterisk"],
            *[["--encoding", "cp866"]] * (name not in [*LocalLog.BY_TIME, "haproxy"]),
            *{"csv": [["--unit", "ms"], ["--columns", "hold=wait,wait=hold"]],
              "counts": [["--columns", "in_use=b"]]}.get(name, [])])

    def slip_again_with_other_options(self, first, end):
        data, flags = self.bytes_of(first, end), self.wrong_flags()
        self.load(first, end)
        if "--encoding" not in flags or not data.isascii():
            assert "--replace" in self.read(data, *flags, status=1).stderr

    def slip_with_wrong_options(self, first, end):
        """Counts that are moved onto others clash with them, and then that import fails."""
        data = self.bytes_of(first, end)
        self.read(data, *self.wrong_flags(), "--replace",
                  status=None if self.log.name in LocalLog.BY_TIME else 0)
        self.read(data, "--replace")

    def slip_with_a_wrong_switch(self, first, end):
        self.read(self.bytes_of(first, end), "--switch", "typo")
        self.read(self.bytes_of(first, end), "--replace")

    def slip_with_a_second_site(self, first, end):
        self.load(first, end)
        self.read(self.bytes_of(first, end), "--switch", "far", "--timezone", "Asia/Tokyo")
        pacxd("forget", "--db", self.daemon.db, "--switch", "far", "--yes", env=self.daemon.env)

    def slip_with_half_a_line(self, first, end):
        data = self.bytes_of(first, end)
        self.read(data[:-self.chance.randrange(2, 14)])
        self.read(data)

    def slip_with_a_broken_file(self, first, end):
        """Its many empty lines are more than is looked at before the reading begins."""
        self.load(first, end)
        packed = gzip.compress(self.bytes_of(first, end) + b"\n" * 300_000)
        self.read(packed[:-12], *self.wrong_flags(), "--keep-repeats", status=1)

    def slip_with_wrong_ports(self, first, end):
        self.read(self.bytes_of(first, end), ports=80)

    def step_forget(self):
        """A forgotten night has no lines, and is observed again once those around it are read."""
        span = super().step_forget()
        after = next(i for i, line in enumerate(self.log.lines) if line.at >= span.start)
        self.missing |= {max(after - 1, 0), after}

    def step_slip(self):
        self.catch_up()
        first = self.chance.randrange(min(self.reach + 20, len(self.log.lines) - 12))
        end = min(first + 12 + self.chance.randrange(150), len(self.log.lines))
        name = self.chance.choice([name for name in dir(self) if name.startswith("slip_")])
        print(f"({name} {first} {end})", end=" ")
        getattr(self, name)(first, end)
        self.arrived(first, end)
        self.fill(self.reach)
        self.compare()

    def compare(self):
        def report_of(db):
            return pacxd_json("report", "--db", db, "-c", self.settings("report.yaml"),
                              env=self.daemon.env)

        self.corrections += 1
        fresh = self.daemon.folder / f"fresh-{self.corrections}.db"
        self.read(self.bytes_of(0, self.reach), db=fresh)
        self.daemon.until(lambda: self.daemon.count("switch WHERE unsettled_from_ms NOTNULL") == 0)
        for view in SESSIONS, COUNTS, TOTALS:
            assert self.daemon.rows(view) == query(fresh, view)
        assert report_of(self.daemon.db) == report_of(fresh)


def report(daemon):
    return pacxd_json("report", "--db", daemon.db, env=daemon.env)


@pytest.fixture
def clean(tmp_path):
    (tmp_path / "clean").mkdir()
    made = Daemon(tmp_path / "clean")
    made.use_clock(NOW)
    yield made
    if made.process:
        made.stop()


def test_rows_that_await_the_trial_of_their_table_count_once_after_an_edit(daemon):
    log, path = Log("csv", random.Random(0)), daemon.folder / "site.log"
    path.write_text(log.header)
    daemon.use_clock(NOW)
    daemon.use_source(file=str(path), format="csv", switch="site")
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed") == 1)
    daemon.stop()
    path.write_text(log.header + log.text(0, 20))
    path.rename(f"{path}~")
    path.write_text(log.header + "\n" + log.text(0, 20))
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed") == 43)
    assert daemon.count("sessions") == 20


# Seed 187 renumbers the rotated files just as a starting daemon looks for the next.
@pytest.mark.parametrize("seed", sorted({*range(ROUNDS), 187}))
def test_any_delivery_equals_one_clean_import(daemon, clean, seed):
    chance = random.Random(seed)
    log, prunes = Log(Log.FORMATS[seed % 4], chance), seed // 4 % 2
    delivery = Delivery(daemon, log, chance)
    for _ in range(STEPS):
        delivery.step(prunes)
    delivery.finish()
    pacxd("import", "--db", clean.db, "--switch", "site", "--format", log.name, "-",
          input=log.header + log.text(0, None), env=clean.env)
    cut = 0
    if prunes:
        cut = prune(daemon)
        assert prune(clean.start()) == cut == log.lines[-1].at - RETENTION
        clean.stop()
    daemon.until(lambda: daemon.value("SELECT unsettled_from_ms FROM switch") is None)
    daemon.stop()

    assert daemon.rows("SELECT class, requested_ms, connected_ms, ended_ms, outcome FROM sessions "
                       "ORDER BY 2, 4") == sorted(
        ((s.label, s.requested, s.connected, s.ended, s.outcome)
         for s in log.sessions if s.ended >= cut), key=lambda row: (row[1], row[3]))
    assert daemon.rows(SESSIONS) == query(clean.db, SESSIONS)
    assert daemon.rows(EVENTS) == query(clean.db, EVENTS)
    assert report(daemon) == report(clean)
    assert daemon.count("orphan") == 0
    assert daemon.rows("SELECT class, hour, sessions FROM class_hour WHERE sessions != 0") == (
        daemon.rows("SELECT class, requested_ms / 3600000, count(*) FROM any_session "
                    "GROUP BY 1, 2"))


@pytest.mark.parametrize("seed", range(ROUNDS if LONG else len(LocalLog.FORMATS)))
def test_each_slip_that_is_corrected_leaves_no_trace(daemon, seed):
    chance = random.Random(seed)
    slips = Slips(daemon, LocalLog(LocalLog.FORMATS[seed % len(LocalLog.FORMATS)], chance), chance)
    for _ in range(STEPS if LONG else STEPS // 2):
        slips.step(prunes=False)
    slips.step_slip()
