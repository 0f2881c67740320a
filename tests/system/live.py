"""Runs the real daemon, and what it talks to.

No test sleeps for something to happen. It waits for a condition, and shows that something did not
happen by waiting for a later thing that must.
"""

import ctypes
import fcntl
import http.client
import http.server
import itertools
import json
import mmap
import os
import signal
import socket
import sqlite3
import subprocess
import termios
import threading
import time
from contextlib import closing
from dataclasses import dataclass

from harness import PACXD, PATIENCE_S, environment, strict_json
from times import SECOND, iso, ms

LONG = os.environ.get("PACXD_LONG") == "1"
SANITIZED = os.environ.get("PACXD_SANITIZED") == "1"


START = ms("2026-03-02T08:00")


def session(at_ms, terminal=1, label=2, hold_ms=500):
    return (f"{iso(at_ms)} CONNECT TERM={terminal} CLASS={label}\n"
            f"{iso(at_ms + hold_ms)} DISCONNECT TERM={terminal}\n")


def sessions(first, count):
    """Two lines each. Session n has the terminal n, and starts n seconds after START."""
    return "".join(session(START + n * SECOND, n) for n in range(first, first + count))


def wait_for(condition, what="", nudge=None):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting: {what() if callable(what) else what}"
        if nudge:
            nudge()
        time.sleep(0.005)
    return value


_ports = itertools.count(20000 + os.getpid() % 100 * 100)
_claims = []


def free_port():
    """One below the kernel's own range, and claimed against other test processes."""
    for port in _ports:
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0pacxd-test-port-{port}")
            for kind in socket.SOCK_STREAM, socket.SOCK_DGRAM:
                with socket.socket(type=kind) as probe:
                    probe.bind(("127.0.0.1", port))
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        return port


def dial(port, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", port), PATIENCE_S, (source, 0))


def send(port, data):
    """Returns once the other end's kernel has it all, whether or not it was read."""
    with dial(port) as peer:
        peer.sendall(data.encode() if isinstance(data, str) else data)
        wait_for(lambda: fcntl.ioctl(peer, termios.TIOCOUTQ, bytes(4)) == bytes(4))


def server_on(port):
    server = socket.create_server(("127.0.0.1", port))
    server.settimeout(PATIENCE_S)
    return server


def get(port, path, method="GET", body=None, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)) as client:
        client.request(method, path, body, headers)
        answer = client.getresponse()
        answer.text = answer.read().decode()
        return answer


def query(path, sql, *values):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True, timeout=PATIENCE_S)) as db:
        return db.execute(sql, values).fetchall()


def all_sessions(path):
    return query(path, "SELECT * FROM sessions ORDER BY requested_ms, class, terminal, ended_ms")


class Clock:
    """The daemon's clock, which stands still until `now` is set."""

    def __init__(self, path, now):
        self.path = path
        path.write_bytes(bytes(8))
        with open(path, "r+b") as file:
            self._cell = ctypes.c_int64.from_buffer(mmap.mmap(file.fileno(), 8))
        self.now = now

    @property
    def now(self):
        return self._cell.value

    @now.setter
    def now(self, value):
        self._cell.value = value

    def nudge(self):
        self.now += 100


class Daemon:
    """By default it has one feed, `main`, which listens on `port`."""

    def __init__(self, folder):
        self.folder = folder
        self.db = folder / "site.db"
        self.config = folder / "site.yaml"
        self.port = free_port()
        self.feed = {"name": "main", "listen": f"127.0.0.1:{self.port}"}
        self.settings = {"database": str(self.db), "timezone": "UTC", "feeds": [self.feed],
                         "schedule": {"every": "366d"}, "ingest": {"commit_interval": "5ms"}}
        self.env = {"no_proxy": "*"}
        self.clock = self.process = None
        self.log = ""

    def use_clock(self, now=START):
        self.clock = Clock(self.folder / "clock", now)
        self.env["PACXD_CLOCK"] = str(self.clock.path)
        return self.clock

    def use_source(self, **source):
        self.feed.pop("listen", None)
        self.feed.update(source)

    def configure(self, **settings):
        self.settings.update(settings)
        self.config.write_text(json.dumps(self.settings, indent=1, ensure_ascii=False), "utf-8")

    def _read_log(self, stream):
        for line in stream:
            self.log += line

    def launch(self, **options):
        self.log = ""
        self.process = subprocess.Popen(
            [PACXD, "run", "-c", self.config], stderr=subprocess.PIPE, encoding="utf-8",
            errors="replace", env=environment(**self.env), **options)
        self._reader = threading.Thread(target=self._read_log, args=[self.process.stderr])
        self._reader.start()

    def start(self, **settings):
        self.configure(**settings)
        self.launch()
        self.await_log("is ready")
        return self

    def stop(self, number=signal.SIGTERM, status=0):
        self.process.send_signal(number)
        try:
            code = self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self._reader.join()
            self.process.stderr.close()
            self.process = None
        assert "Sanitizer" not in self.log and "runtime error" not in self.log, self.log
        assert code == status, self.log

    def kill(self):
        self.stop(signal.SIGKILL, -signal.SIGKILL)

    def until(self, condition, nudge=None):
        def checked():
            assert self.process.poll() is None, self.log
            return condition()
        return wait_for(checked, lambda: self.log, nudge)

    def await_log(self, text, count=1):
        self.until(lambda: self.log.count(text) >= count)

    def reload(self, **settings):
        """Returns whether the daemon took the configuration."""
        taken, tried = self.log.count("reloaded /"), self.log.count(" reloaded")
        self.configure(**settings)
        self.process.send_signal(signal.SIGHUP)
        self.await_log(" reloaded", tried + 1)
        return self.log.count("reloaded /") > taken

    def rows(self, sql, *values):
        return query(self.db, sql, *values)

    def value(self, sql, *values):
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def count(self, view):
        return self.value(f"SELECT count(*) FROM {view}")

    def await_count(self, view, count):
        self.until(lambda: self.count(view) >= count)
        assert self.count(view) == count

    def store(self, text):
        """Sends whole lines, and waits until they are committed."""
        data = text.encode() if isinstance(text, str) else text
        lines = self.value("SELECT sum(lines) FROM feed") + data.count(b"\n")
        with dial(self.port) as peer:
            peer.sendall(data)
            peer.shutdown(socket.SHUT_WR)
            assert peer.recv(1) == b""  # it has seen the close, at this time of its clock
        self.until(lambda: self.value("SELECT sum(lines) FROM feed") >= lines)

    def run_now(self):
        runs = self.count("runs")
        self.process.send_signal(signal.SIGUSR1)
        self.await_count("runs", runs + 1)

    def move_to(self, now):
        """Moves the clock by a minute or more, and waits until the daemon has noticed."""
        self.clock.now = now
        self.until(lambda: self.value("SELECT max(alive_ms) FROM feed") == now)

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def _proc(self, name):
        with open(f"/proc/{self.process.pid}/{name}") as file:
            return file.read()

    def resident_kb(self):
        return int(self._proc("status").split("VmRSS:")[1].split()[0])

    def assert_idle(self):
        """A busy loop has its whole share of the processor; a slow machine only lowers this."""
        def used_s():
            return sum(map(int, self._proc("stat").split()[13:15])) / os.sysconf("SC_CLK_TCK")
        before, began = used_s(), time.monotonic()
        time.sleep(1.5)
        assert used_s() - before < (time.monotonic() - began) / 4


@dataclass
class Post:
    path: str
    headers: object
    body: bytes

    @property
    def json(self):
        return strict_json(self.body)


class Receiver(http.server.ThreadingHTTPServer):
    """A webhook's other end. `answers` are used up first: (status, headers), or "hang"."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", free_port()), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}/hook/s3cr3t-path"
        self.posts, self.answers, self.reply = [], [], b"ok"
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def post(self, number, nudge=None):
        wait_for(lambda: len(self.posts) > number, f"post {number}", nudge)
        return self.posts[number]

    def close(self):
        self.released.set()
        self.shutdown()
        self.server_close()


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        answer = self.server.answers.pop(0) if self.server.answers else (200, {})
        self.server.posts.append(Post(self.path, self.headers, body))
        if answer == "hang":
            self.server.released.wait()
            return
        self.send_response(answer[0])
        for name, value in {**answer[1], "Content-Length": len(self.server.reply)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(self.server.reply)

    def log_message(self, *arguments):
        pass


class Terminal:
    """A serial adapter: a pseudo-terminal behind a link, which can be unplugged."""

    def __init__(self, link):
        self.link, self.master = link, None

    def plug(self):
        self.master, slave = os.openpty()
        self.device = os.ttyname(slave)
        os.close(slave)
        self.link.symlink_to(self.device)

    def unplug(self):
        self.link.unlink()
        os.close(self.master)
        self.master = None

    def write(self, data):
        with open(self.master, "wb", closefd=False) as line:
            line.write(data.encode() if isinstance(data, str) else data)
