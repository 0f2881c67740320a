"""A gauge from Prometheus: the real server for a month of it, and a stand-in for its faults."""

import base64
import http.server
import json
import ssl
import subprocess
import threading
from contextlib import suppress
from urllib.parse import parse_qs, urlsplit

import pytest

from harness import pacxd, strict_json
from live import START, free_port, get, wait_for
from times import DAY, HOUR, MINUTE, iso

MONTH = 30 * DAY
OUTAGE = range(START + 10 * DAY, START + 10 * DAY + 6 * HOUR)
LOOKBACK = 5 * MINUTE  # for which the server lets a sample stand


def level(pool, at_ms):
    return at_ms // MINUTE * len(pool) % 17


def write_blocks(folder):
    """A month and a day of two pools, with an outage; and a day of a counter."""
    times = [at for at in range(START, START + MONTH + DAY, MINUTE) if at not in OUTAGE]
    (folder / "samples").write_text("".join([
        *(f'pool_in_use{{pool="{pool}"}} {level(pool, at)} {at // 1000}\n'
          for pool in ("cad", "solver") for at in times),
        *(f"served_total {i} {at // 1000}\n" for i, at in enumerate(times[:1440])), "# EOF\n"]))
    subprocess.run(["promtool", "tsdb", "create-blocks-from", "openmetrics", "--quiet",
                    "--max-block-duration=2000h", folder / "samples", folder / "tsdb"], check=True)
    (folder / "prometheus.yml").write_text("{}")


def expected(end_ms):
    """The server repeats the last sample for the first minutes of the outage."""
    return [(pool, at, level(pool, OUTAGE[0] - MINUTE if at in OUTAGE else at))
            for pool in ("cad", "solver") for at in range(START, end_ms, MINUTE)
            if at not in OUTAGE or at < OUTAGE[0] + LOOKBACK]


def test_a_month_is_imported_and_then_followed_through_restarts(daemon, spawn):
    folder, port = daemon.folder, free_port()
    url = f"http://127.0.0.1:{port}"

    def serve():
        def ready():
            with suppress(OSError):
                return get(port, "/-/ready").status == 200
        server = spawn("prometheus", f"--config.file={folder}/prometheus.yml",
                       f"--storage.tsdb.path={folder}/tsdb", "--storage.tsdb.retention.time=10y",
                       f"--web.listen-address=127.0.0.1:{port}", stderr=subprocess.DEVNULL)
        wait_for(ready)
        return server

    def load(query, *flags, **options):
        return pacxd("import", "--db", daemon.db, "--prometheus", url, "--query", query, "--from",
                     iso(START), "--to", iso(START + MONTH), *flags, env=daemon.env, **options)

    def move_on(hours):
        daemon.clock.now = START + MONTH + hours * HOUR + MINUTE // 2

    def await_hours(hours):
        newest = "SELECT min(at) FROM (SELECT max(last_ms) AS at FROM poll_hour GROUP BY class)"
        daemon.until(lambda: daemon.value(newest) == START + MONTH + hours * HOUR)

    write_blocks(folder)
    server = serve()
    daemon.use_clock(START + MONTH)
    assert "is a counter" in load("served_total", status=1).stderr
    assert "parse error" in load("sum(", status=1).stderr
    assert "The labels are: pool" in load("pool_in_use", status=1).stderr
    assert "gives no count" in load("absent_metric", status=1).stderr
    summary = strict_json(load("pool_in_use", "--class-label", "pool", "--json").stdout)
    assert summary["events"] == len(expected(START + MONTH - MINUTE + 1))

    daemon.use_source(prometheus={"url": url, "query": "pool_in_use", "class_label": "pool",
                                  "history": "1d"})
    move_on(1)
    daemon.start()
    await_hours(1)
    server.terminate()
    server.wait()
    move_on(3)
    daemon.await_log(f"{url}: Couldn't connect")
    serve()
    move_on(4)
    await_hours(4)
    daemon.kill()
    move_on(9)
    daemon.start()
    await_hours(9)
    assert daemon.rows("SELECT class, polled_ms, in_use FROM counts WHERE switch = 'main' "
                       "ORDER BY 1, 2") == expected(START + MONTH + 9 * HOUR + 1)
    [switch] = strict_json(pacxd("report", "--db", daemon.db, "--json", env=daemon.env).stdout)[
        "switches"]
    assert switch["gap_s"] * 1000 == len(OUTAGE) - LOOKBACK
    assert [each["peak_in_use"] for each in switch["classes"]] == [16, 16]


class StandIn(http.server.BaseHTTPRequestHandler):
    """Its server's `answer` is a status and a body, or a function from the query to those."""

    def do_GET(self):
        parts = urlsplit(self.path)
        self.server.credentials.append(self.headers["Authorization"])
        answer = self.server.metadata if parts.path.endswith("/metadata") else self.server.answer
        status, body = answer(parse_qs(parts.query)) if callable(answer) else answer
        self.send_response(status)
        self.end_headers()
        with suppress(OSError):
            self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *arguments):
        pass


def matrix(*series, **more):
    return 200, {"status": "success", **more, "data": {"resultType": "matrix", "result": [
        {"metric": labels, "values": [[START // 1000 + 60 * i, str(value)]
                                      for i, value in enumerate(values) if value is not None]}
        for labels, values in series]}}


@pytest.fixture
def server(site):
    with http.server.HTTPServer(("127.0.0.1", 0), StandIn) as made:
        def load(*flags, scheme="http", to=START + HOUR, **options):
            if not thread.is_alive():
                thread.start()
            return pacxd("import", "--db", site.db, "--prometheus",
                         f"{scheme}://127.0.0.1:{made.server_port}/under/", "--query", "used",
                         "--from", iso(START), "--to", iso(to), *flags, cwd=site.folder,
                         env={"no_proxy": "*", "PACXD_CLOCK": "clock"}, **options)

        thread = threading.Thread(target=made.serve_forever, args=[0.01])
        made.credentials, made.load = [], load
        made.metadata, made.answer = (404, ""), matrix(({}, [1]))
        yield made
        made.shutdown()
        thread.join()


def test_missing_and_impossible_samples_are_not_counts(site, server):
    server.answer = matrix(({"__name__": "used"}, [3, "NaN", None, "+Inf", -1, 4]),
                           warnings=["remote read failed"])
    assert "samples may be missing: remote read failed" in server.load().stderr
    assert site.query("SELECT class, polled_ms, in_use FROM counts") == [
        ("used", START, 3), ("used", START + 5 * MINUTE, 4)]
    assert site.reasons() == ["a sample is not a number in use from 0 to 1000000"] * 2


def test_series_that_follow_one_another_are_one_class(site, server):
    server.answer = matrix(({"pool": "a", "pod": "2"}, [None, None, 5]),
                           ({"pool": "a", "pod": "1"}, [3, 4]))
    server.load("--class-label", "pool")
    assert site.query("SELECT in_use FROM counts") == [3, 4, 5]


@pytest.mark.parametrize("answer, cause", [
    (matrix(({"pool": "a", "pod": "1"}, [1]), ({"pool": "a", "pod": "2"}, [2])), "sum by (pool)"),
    (matrix(({"job": "a"}, [1])), "no label 'pool'; its labels are: job"),
    (matrix(({"pool": "a\x1b[2J"}, [1])), "control characters"),
    ((422, {"status": "error", "error": "too many samples"}), "the server says: too many samples"),
    ((503, "Service Unavailable"), "HTTP 503: the server is not ready"),
    ((401, "Unauthorized"), "token_file"),
    ((200, "<html>"), "not from Prometheus's API")])
def test_a_bad_answer_is_named_and_stores_nothing(site, server, answer, cause):
    server.answer = answer
    assert cause in server.load("--class-label", "pool", status=1).stderr
    assert site.query("SELECT count(*) FROM counts") == [0]


@pytest.mark.parametrize("kind, values, status", [("counter", [5], 1), ("gauge", range(50), 0)])
def test_the_servers_word_on_the_type_holds(server, kind, values, status):
    server.answer = matrix(({"__name__": "seats_total"}, values))
    server.metadata = 200, {"status": "success", "data": {"seats_total": [{"type": kind}]}}
    assert ("is a counter" in server.load(status=status).stderr) == (kind == "counter")


def test_an_answer_that_is_too_large_is_asked_for_in_parts(site, server):
    def answer(query):
        times = range(int(query["start"][0]), int(query["end"][0]) + 1, int(query["step"][0]))
        body = matrix(({}, []))[1]
        body["data"]["result"][0]["values"] = [[at, "1"] for at in times]
        return 200, json.dumps(body) + " " * (7 << 20) * (len(times) > 1000)

    server.answer = answer
    server.load(to=START + DAY)
    assert site.query("SELECT count(*) FROM counts") == [1440]


@pytest.mark.parametrize("flags, header", [
    (["--token-file", "secret"], "Bearer hush-hush"),
    (["--username", "ann", "--password-file", "secret"],
     "Basic " + base64.b64encode(b"ann:hush-hush").decode())])
def test_a_secret_goes_to_the_server_and_nowhere_else(site, server, flags, header):
    site.write("secret", "hush-hush\r\n")
    done = server.load(*flags)
    assert server.credentials == [header]
    assert "hush" not in done.stdout + done.stderr and b"hush" not in site.db.read_bytes()


def test_a_private_ca_is_trusted_only_if_named(site, server):
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "
                   "/CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out ca".split(),
                   cwd=site.folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(site.folder / "ca", site.folder / "key")
    server.socket = context.wrap_socket(server.socket, server_side=True)
    assert "--ca-file" in server.load(scheme="https", status=1).stderr
    server.load("--ca-file", "ca", scheme="https")
    assert site.query("SELECT in_use FROM counts") == [1]


@pytest.mark.parametrize("settings, cause", [
    ("{url: 'http://ann:hush@127.0.0.1', query: q}", "may not hold a user or a password"),
    ("{url: 'http://127.0.0.1'}", "both the server's URL and a query"),
    ("{url: 'http://127.0.0.1', query: q, username: ann}", "go together")])
def test_a_feed_is_checked(site, settings, cause):
    [complaint] = site.complaints(f"feeds: [{{name: a, prometheus: {settings}}}]")
    assert cause in complaint and "hush" not in complaint
