"""The routes, who may ask, and the limits."""

import base64
import re
import subprocess

import pytest

from harness import pacxd, pacxd_json, strict_json
from live import START, dial, free_port, get, session, sessions
from times import HOUR, iso

ROUTES = ["/", "/healthz", "/metrics", "/api/v1/report", "/api/v1/status"]


@pytest.fixture
def web(daemon):
    daemon.use_clock(START + HOUR)
    daemon.settings["http"] = {"listen": free_port()}
    return daemon.settings["http"]["listen"]


def test_routes_show_all_that_is_committed(daemon, web):
    daemon.start()
    assert [get(web, route).status for route in ROUTES] == [200] * 5
    for first in 0, 50:
        daemon.store(sessions(first, 50))
        report = strict_json(get(web, "/api/v1/report").text)
        assert report["switches"][0]["classes"][0]["requests"] == first + 50
        assert report == pacxd_json("report", "-c", daemon.config)
    assert strict_json(get(web, "/api/v1/status?x=1").text)["feeds"][0]["lines"] == 200
    page = get(web, "/")
    assert page.headers["Content-Type"] == "text/html; charset=utf-8" and "<svg" in page.text
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert (get(web, "/", "HEAD").status, get(web, "/../site.db").status) == (200, 404)
    assert {get(web, "/", method).status for method in ("POST", "PUT", "DELETE")} == {405}


def test_metrics_pass_promtool_and_have_the_figures(daemon, receiver, web):
    daemon.start(webhooks=[{"url": receiver.url}],
                 switches={"main": {"classes": {"2": {"ports": 3, "min": 7}}}})
    daemon.store((sessions(0, 3) + f"{iso(START + 9000)} QUEUE TERM=q CLASS=2\n"
                  f"{iso(START + 29000)} CONNECT TERM=q CLASS=2\n"
                  f"{iso(START + 29000)} QUEUE TERM=w CLASS=2\nnoise\n").encode()
                 + session(START, "x", "%s").encode() % b'a"b\\\x1b\xe9')
    daemon.run_now()
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 1)
    get(web, "/api/v1/report")  # which waits longer for an analysis than a scrape does
    text = get(web, "/metrics").text
    checked = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True,
                             encoding="utf-8")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    samples = dict(re.findall(r"^pacxd_(\S+) (\S+)$", text, re.M))
    two = 'switch="main",class="2"'
    expected = {
        f"requests_total{{{two}}}": 5, f'sessions_total{{{two},outcome="completed"}}': 3,
        f"ports_in_use{{{two}}}": 1, f"waiting{{{two}}}": 1, f"ports_advised{{{two}}}": 7,
        f"ports_configured{{{two}}}": 3, f'wait_seconds_bucket{{{two},le="0"}}': 3,
        f"wait_seconds_count{{{two}}}": 4, f"wait_seconds_sum{{{two}}}": 20,
        'requests_total{switch="main",class="a\\"b\\\\\u241bé"}': 1, 'feed_up{feed="main"}': 1,
        'feed_rejects_total{feed="main"}': 1, 'webhook_undelivered{webhook="json-1"}': 0,
        "last_run_timestamp_seconds": daemon.clock.now / 1000, "store_up": 1}
    assert {name: float(samples[name]) for name in expected} == expected


def test_the_host_must_be_loopback(daemon, web):
    daemon.start()
    for host, status in {"localhost:1": 200, "[::1]:8470": 200, "127.0.0.1": 200,
                         "pacxd.example": 403, "127.0.0.1.example": 403,
                         "localhost.example:80": 403}.items():
        assert get(web, "/api/v1/status", Host=host).status == status, host


def test_another_address_needs_a_token(daemon, web, tmp_path):
    token = "0123456789abcdef0123"
    daemon.configure(http={"listen": "0.0.0.0:8470"})
    assert "token_file" in pacxd("check", "-c", daemon.config, status=2).stderr
    (tmp_path / "token").write_text(token + "\n")
    daemon.start(http={"listen": web, "token_file": "token"})
    assert {get(web, route).status for route in ROUTES} == {401}
    for given, status in {f"Bearer {token}": 200, f"Bearer {token[:-1]}": 401, "Bearer ": 401,
                          "Basic " + base64.b64encode(f"any:{token}".encode()).decode(): 200,
                          "Basic " + base64.b64encode(b"any:other").decode(): 401,
                          "Basic !": 401}.items():
        assert get(web, "/metrics", Host="pacxd.example", Authorization=given).status == status


def answer_to(port, request):
    with dial(port) as client:
        try:
            client.sendall(request)
            return client.makefile("rb").readline()
        except ConnectionError:
            return b""


def is_closed(client):
    try:
        return client.recv(1) == b""
    except ConnectionError:
        return True


def test_large_requests_are_refused(daemon, web):
    daemon.start()
    for request in (b"GET /healthz HTTP/1.1\r\nX: " + b"x" * 17000 + b"\r\n\r\n",
                    b"GET /" + b"x" * 1_000_000, b"\x16\x03\x01 not http\r\n\r\n",
                    b"POST / HTTP/1.1\r\nContent-Length: 2000\r\n\r\n" + b"x" * 2000):
        assert re.fullmatch(rb"|HTTP/1\.\d (400|413) .*\r\n", answer_to(web, request))
    assert get(web, "/healthz").text == "ok\n"


def test_idle_connections_make_way_and_run_out(daemon, web):
    daemon.start()
    before = daemon.descriptors()
    idle = [dial(web) for _ in range(100)]
    idle[-1].sendall(b"GET / HTTP/1.1\r\nX: slow")
    assert get(web, "/healthz").status == 200
    assert all(is_closed(client) for client in idle[:36])
    daemon.until(lambda: daemon.descriptors() <= before + 64)
    assert all(is_closed(client) for client in idle)
    for client in idle:
        client.close()


def test_clients_that_leave_or_never_read_hold_nothing_up(daemon, web):
    daemon.start().store(pacxd("simulate", "--days", 1).stdout)
    deaf = [dial(web) for _ in range(20)]
    for number, client in enumerate(deaf):
        client.sendall(b"GET / HTTP/1.0\r\n\r\n")
        if number % 2:
            client.close()
    daemon.store(sessions(0, 10))
    assert get(web, "/metrics").status == 200
    deaf[0].close()
    with dial(web) as last:
        last.sendall(b"GET / HTTP/1.0\r\n\r\n")
        daemon.stop()
    for client in deaf:
        client.close()
