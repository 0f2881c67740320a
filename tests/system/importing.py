"""A scratch site for tests of import: a fixed clock, logs, a configuration and a database."""

import json
import os
import sqlite3
import struct
import textwrap
from contextlib import closing
from datetime import datetime

from harness import pacxd, strict_json

NOW = "2026-06-01T12:00:00Z"


def unix_ms(iso):
    return round(datetime.fromisoformat(iso).timestamp() * 1000)


def lines(text):
    """An indented block as the text of a file."""
    return textwrap.dedent(text).removeprefix("\n")


class Site:
    def __init__(self, folder, now=NOW):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.db = folder / "site.db"
        self.now_ms = unix_ms(now)
        (folder / "clock").write_bytes(struct.pack("=q", self.now_ms))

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
