"""A scratch site for the commands: a fixed clock, logs, a configuration and a database."""

import csv
import json
import os
import sqlite3
import struct
import textwrap
from contextlib import closing
from pathlib import Path

import pytest

from harness import pacxd, strict_json
from times import ms
from traffic import when

NOW = "2026-06-01T12:00:00Z"

BANK_FEED = {
    "name": "bank", "file": "unused", "format": "csv", "timezone": "Asia/Jerusalem",
    "time_format": "%y%m%d %H:%M:%S",
    "columns": {"date": "date", "start": "vru_exit", "wait": "q_time", "hold": "ser_time",
                "class": "type"},
    "outcomes": {"AGENT": "completed", "HANG": "abandoned", "PHANTOM": "ignore"}}


def real_log(name):
    if not os.environ.get("PACXD_REAL_LOGS"):
        pytest.skip("PACXD_REAL_LOGS is not set")
    return Path(os.environ["PACXD_REAL_LOGS"]) / name


def says(holder, words):
    return any(words in warning for warning in holder["warnings"])


def lines(text):
    """An indented block as the text of a file."""
    return textwrap.dedent(text).removeprefix("\n")


class Site:
    def __init__(self, folder, now=NOW):
        folder.mkdir(exist_ok=True)
        self.folder, self.db, self.config = folder, folder / "site.db", folder / "site.yaml"
        self.now_ms = ms(now)
        (folder / "clock").write_bytes(struct.pack("=q", self.now_ms))
        self.configure()

    def other(self, name="other", **options):
        return Site(self.folder / name, **options)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else lines(content).encode())
        os.utime(path, (self.now_ms / 1000,) * 2)
        return name

    def feed(self, **keys):
        """Configures one feed, and returns the arguments that read a log as it does."""
        self.write("site.yaml", json.dumps({"feeds": [{"name": "main", **keys}]}, indent=1))
        return "-c", "site.yaml", "--feed", "main"

    def run(self, *arguments, **options):
        return pacxd(*arguments, cwd=self.folder, env={"PACXD_CLOCK": "clock"}, **options)

    def load_files(self, *arguments, **options):
        return strict_json(
            self.run("import", "--db", self.db, "--json", *arguments, **options).stdout)

    def load(self, content, *arguments, **options):
        """Imports a log, and returns the summary."""
        return self.load_files(*arguments, self.write("in.log", content), **options)

    def refuse(self, content, *arguments, status=1, **options):
        """Imports a log that must fail, and returns the message."""
        return self.run("import", "--db", self.db, *arguments, self.write("in.log", content),
                        status=status, **options).stderr

    def complaints(self, configuration, **options):
        """The errors in a configuration, each without the program's and the file's name."""
        done = self.run("report", "-c", self.write("site.yaml", configuration), status=2, **options)
        assert done.stdout == ""
        return [line.split("site.yaml:", 1)[1].strip() for line in done.stderr.splitlines()]

    def query(self, text):
        with closing(sqlite3.connect(f"file:{self.db}?mode=ro", uri=True)) as db:
            return [row if len(row) > 1 else row[0] for row in db.execute(text)]

    def sessions(self, columns="outcome, wait_s, hold_s"):
        return self.query(f"SELECT {columns} FROM sessions ORDER BY requested_ms, class, terminal, "
                          "ended_ms, connected_ms, port, units, outcome")

    def starts(self):
        return [at.removesuffix("Z").removesuffix(".000") for at in self.sessions("requested_at")]

    def reasons(self):
        return self.query("SELECT reason FROM rejects")

    def report(self, *arguments):
        return strict_json(self.run("report", "--db", self.db, "--json", *arguments).stdout)

    def classes(self, *arguments):
        return {each["class"]: each for switch in self.report(*arguments)["switches"]
                for each in switch["classes"]}

    def configure(self, classes=None, budget=None, **sections):
        """`classes` and `budget` are those of switch 0."""
        switch = {"classes": classes or {}, **({} if budget is None else {"ports": budget})}
        switches = {"switches": {"0": switch}} if classes or budget is not None else {}
        self.config.write_text(json.dumps({"database": str(self.db), **switches, **sections}))
        return self

    def load_calls(self, calls, switch="0", *flags):
        path = self.folder / "calls.csv"
        with path.open("w", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(["start", "hold", "class", "wait", "terminal", "units", "outcome"])
            rows.writerows([when(call.start), *call[1:]]
                           for call in sorted(calls, key=lambda call: call.start))
        self.run("import", "--db", self.db, "--format", "csv", "--switch", switch, *flags, path)
        return self

    def load_lines(self, text):
        self.run("import", "--db", self.db, "--format", "pacx", "--switch", "0", "-", input=text)
        return self

    def load_real(self, name, zone="UTC"):
        how = ["--feed", "bank"] if name == "bank-calls.tsv" else []
        self.configure(timezone=zone, **({"feeds": [BANK_FEED]} if how else {}))
        self.run("import", "-c", self.config, *how, real_log(name))
        return self

    def simulate(self, scenario, seed):
        print("seed", seed)
        path = self.folder / "scenario.yaml"
        path.write_text(json.dumps(scenario))
        return self.load_lines(pacxd("simulate", path, "--seed", seed).stdout)

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.db)) as db, db:
            return db.execute(statement, values).fetchall()

    def text(self, command, *flags, **options):
        return self.run(command, "-c", self.config, *flags, **options).stdout

    def json(self, command, *flags):
        return strict_json(self.text(command, *flags, "--json"))

    def switch(self, *flags):
        [only] = self.json("report", *flags)["switches"]
        return only

    def only_class(self, *flags):
        [only] = self.switch(*flags)["classes"]
        return only
