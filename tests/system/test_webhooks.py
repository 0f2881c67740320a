"""Delivery: signatures, retries, `when: changed`, TLS and secrets; and alerts about pacxd."""

import base64
import hmac
import resource
import ssl
import subprocess

import pytest

from harness import pacxd, pacxd_json
from live import START, Receiver, free_port, send, server_on, sessions
from times import DAY, HOUR, MINUTE, SECOND, iso

KEY = bytes(range(32))


@pytest.fixture
def hook(daemon, receiver, tmp_path):
    (tmp_path / "key").write_text(f"whsec_{base64.b64encode(KEY).decode()}\n")
    daemon.use_clock(START + HOUR)
    daemon.settings["webhooks"] = [{"url": receiver.url, "secret_file": "key"}]
    return daemon.settings["webhooks"][0]


def assert_signed(post, at_ms):
    content = f"{post.headers['webhook-id']}.{at_ms // 1000}.".encode() + post.body
    assert post.headers["webhook-timestamp"] == str(at_ms // 1000)
    assert post.headers["webhook-signature"] == "v1," + base64.b64encode(
        hmac.digest(KEY, content, "sha256")).decode()


def test_the_payload_is_the_report_and_is_signed(daemon, receiver, hook):
    daemon.start().store(sessions(0, 50))
    daemon.run_now()
    post = receiver.post(0)
    assert post.headers["Content-Type"] == "application/json"
    assert post.json == {"type": "recommendation", "timestamp": iso(daemon.clock.now),
                         "data": pacxd_json("report", "-c", daemon.config)}
    assert_signed(post, daemon.clock.now)
    daemon.await_count("deliveries WHERE attempts = 1 AND delivered_at NOT NULL", 1)


def await_attempts(daemon, count):
    daemon.until(lambda: daemon.value("SELECT attempts FROM delivery") == count)
    return daemon.rows("SELECT due_ms, last_error FROM delivery")[0]


def test_retries_grow_obey_retry_after_and_survive_a_restart(daemon, receiver, hook):
    clock = daemon.clock
    receiver.answers = [(500, {}), (503, {"Retry-After": "-5"}), (429, {"Retry-After": "600"}),
                        (302, {"Location": receiver.url}), "hang"]
    daemon.start().run_now()
    for attempt, (delay_s, error) in enumerate(
            [(2, "HTTP 500"), (4, "HTTP 503"), (600, "HTTP 429"), (16, "not followed")], 1):
        due, last_error = await_attempts(daemon, attempt)
        assert due == clock.now + delay_s * SECOND and error in last_error
        assert_signed(receiver.posts[-1], clock.now)
        if attempt == 3:
            daemon.kill()
            daemon.start().move_to(due - MINUTE)
        assert len(receiver.posts) == attempt
        clock.now = due
    receiver.post(4)
    daemon.kill()
    daemon.start().await_count("deliveries WHERE delivered_at NOT NULL", 1)
    assert len(receiver.posts) == 6
    assert len({(post.headers["webhook-id"], post.body) for post in receiver.posts}) == 1


def test_a_receiver_that_never_answers_times_out(daemon, receiver, hook):
    receiver.answers, hook["timeout"] = ["hang"], "200ms"
    daemon.start().run_now()
    assert "Timeout" in await_attempts(daemon, 1)[1]


@pytest.mark.parametrize("status, step", [(400, MINUTE), (500, 2 * DAY)])
def test_a_hopeless_message_does_not_hold_up_the_next(daemon, receiver, hook, status, step):
    receiver.answers, hook["alerts"] = [(status, {})] * 3, False
    daemon.start().run_now()
    daemon.run_now()
    for attempt in 1, 2:
        await_attempts(daemon, attempt)
        daemon.clock.now += step
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 1)
    assert daemon.value("SELECT last_error FROM deliveries") == f"given up: HTTP {status}"


def test_a_reload_tries_a_corrected_url_at_once_and_secrets_stay_out(daemon, receiver, hook):
    hook["url"] = f"http://user:s3cr3t@127.0.0.1:{free_port()}/s3cr3t"
    daemon.start().run_now()
    assert "refused" in await_attempts(daemon, 1)[1]
    del hook["url"]
    (daemon.folder / "url").write_text(receiver.url + "\r\n")
    (daemon.folder / "token").write_text("s3cr3t-token\n")
    hook.update(url_file="url", token_file="token")
    assert daemon.reload()
    assert receiver.post(0).headers["Authorization"] == "Bearer s3cr3t-token"
    daemon.stop()
    kept = daemon.log.encode() + b"".join(p.read_bytes() for p in daemon.folder.glob("site.db*"))
    assert b"s3cr3t" not in kept and base64.b64encode(KEY) not in kept and KEY not in kept


def test_messages_of_a_removed_webhook_are_given_up(daemon, receiver, hook):
    receiver.answers = [(500, {})]
    daemon.start().run_now()
    await_attempts(daemon, 1)
    assert daemon.reload(webhooks=[])
    daemon.await_count("deliveries WHERE last_error LIKE '%no longer configured'", 1)


def test_when_changed_does_not_flap_over_one_port(daemon, receiver, hook):
    hook["when"] = "changed"
    daemon.start().store(sessions(0, 50))
    nights = [10, 10, 11, 10, 9, 11, 11, 11, 11, 13, 12]
    for ports in nights:
        assert daemon.reload(switches={"main": {"classes": {"2": {"min": ports}}}})
        daemon.run_now()
    assert daemon.rows("SELECT run FROM delivery") == [(1,), (8,), (10,)]
    assert [receiver.post(n).json["data"]["switches"][0]["classes"][0]["recommended"]
            for n in range(3)] == [10, 11, 13]


def test_certificates_are_verified(daemon, tmp_path):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=test",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", tmp_path / "tls.key",
                    "-out", tmp_path / "ca.pem"], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "ca.pem", tmp_path / "tls.key")
    receiver = Receiver(tls)
    daemon.configure(webhooks=[
        {"name": "stranger", "url": receiver.url},
        {"name": "known", "url": receiver.url, "ca_file": "ca.pem"},
        {"name": "misnamed", "url": receiver.url.replace("127.0.0.1", "localhost"),
         "ca_file": "ca.pem"}])
    results = pacxd_json("notify-test", "-c", daemon.config, status=1, env=daemon.env)["webhooks"]
    receiver.close()
    assert [result["delivered"] for result in results] == [False, True, False]
    assert "ca_file" in results[0]["error"] and len(receiver.posts) == 1


def test_notify_test_says_what_came_back(daemon, receiver, hook):
    def notify(status):
        return pacxd("notify-test", "-c", daemon.config, status=status, env=daemon.env).stdout

    daemon.configure()
    assert notify(0) == "json-1: delivered: HTTP 200 ok\n"
    assert receiver.posts[0].json["type"] == "test"
    assert_signed(receiver.posts[0], daemon.clock.now)
    receiver.answers, receiver.reply = [(404, {})] * 2, b"no_such\nchannel \x1b[31m"
    assert notify(1) == "json-1: failed: HTTP 404 no_such channel \u241b[31m\n"
    receiver.reply = b"Cannot POST /hook/s3cr3t-path"
    assert "s3cr3t" not in notify(1)
    assert not daemon.db.exists()


def alert(receiver, number, nudge=None):
    message = receiver.post(number, nudge).json
    return message["type"], message["data"]["alert"], message["data"]["feed"]


def test_a_feed_that_is_down_and_recovers_after_a_restart(daemon, receiver, hook):
    clock = daemon.clock
    daemon.use_source(connect=daemon.port)
    daemon.start().await_count("gaps", 1)
    daemon.move_to(clock.now + 4 * MINUTE)
    daemon.move_to(clock.now + MINUTE)
    assert alert(receiver, 0) == ("alert", "feed_down", "main")
    assert receiver.posts[0].json["timestamp"] == iso(clock.now)
    assert "Connection refused" in receiver.posts[0].json["data"]["message"]
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 1)
    daemon.stop()
    daemon.start().await_log("refused")
    daemon.move_to(clock.now + HOUR)
    with server_on(daemon.port):
        assert alert(receiver, 1, clock.nudge) == ("recovery", "feed_down", "main")


def test_a_feed_that_is_silent(daemon, receiver, hook):
    daemon.feed["silent_after"] = "2h"
    daemon.start().store(sessions(0, 1))
    daemon.move_to(daemon.clock.now + HOUR)
    daemon.stop()
    daemon.start().move_to(daemon.clock.now + HOUR)
    assert alert(receiver, 0) == ("alert", "feed_silent", "main")
    assert receiver.posts[0].json["timestamp"] == iso(daemon.clock.now)
    daemon.store(sessions(1, 1))
    assert alert(receiver, 1) == ("recovery", "feed_silent", "main")


def test_a_surge_of_rejects(daemon, receiver, hook):
    def calm():
        daemon.store(sessions(0, 10))
        daemon.move_to(daemon.clock.now + 5 * MINUTE)

    daemon.start().store(sessions(0, 100) + "noise\n" * 30)
    daemon.store("noise\n" * 20)
    assert alert(receiver, 0) == ("alert", "rejects", "main")
    assert "50 of the last 250 lines" in receiver.posts[0].json["data"]["message"]
    assert alert(receiver, 1, calm) == ("recovery", "rejects", "main")


def test_a_store_that_cannot_write_can_still_be_told_of(daemon, receiver, hook):
    daemon.start()
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (4096, limits[1]))
    send(daemon.port, sessions(0, 1))
    daemon.await_log("cannot commit")
    daemon.clock.now += MINUTE
    assert alert(receiver, 0) == ("alert", "store", None)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    assert alert(receiver, 1) == ("recovery", "store", None)
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 2)
    assert daemon.count("events") == 2


def test_events_past_a_limit(daemon, receiver, hook):
    daemon.start().store("".join(f"{iso(START)} BUSY TERM=1 CLASS={n}\n" for n in range(10001)))
    assert alert(receiver, 0) == ("alert", "limit", None)
    assert "limit of 10000" in receiver.posts[0].json["data"]["message"]
    daemon.clock.now += HOUR
    assert alert(receiver, 1) == ("recovery", "limit", None)
