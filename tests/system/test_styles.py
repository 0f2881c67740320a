"""What chat services and Alertmanager are sent."""

import re
import subprocess
import time

import pytest

from harness import pacxd, strict_json
from live import START, free_port, get, server_on, session, sessions, wait_for
from times import HOUR, MINUTE, SECOND, iso


def text_of(style, post):
    if style == "teams":
        attachment, = post.json["attachments"]
        assert post.json["type"] == "message" and attachment["content"]["type"] == "AdaptiveCard"
        assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
        runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
        assert {run["type"] for run in runs} == {"TextRun"}
        return "\n".join(run["text"] for run in runs)
    if style == "ntfy":
        assert post.headers["Title"].startswith("pacxd")
        return post.body.decode()
    return post.json[{"slack": "text", "discord": "content"}[style]]


def publish(daemon, receiver, style, lines, classes):
    daemon.use_clock(START + HOUR)
    daemon.start(webhooks=[{"url": receiver.url, "style": style}],
                 switches={"main": {"classes": classes}}).store(lines)
    daemon.run_now()
    return receiver.post(0)


@pytest.mark.parametrize("style, size, limit", [
    ("slack", lambda post, text: len(text), 4000),
    ("discord", lambda post, text: len(text.encode("utf-16-le")) // 2, 2000),
    ("ntfy", lambda post, text: len(post.body), 4095),
    ("teams", lambda post, text: len(post.body), 28_000)])
@pytest.mark.parametrize("name", ["", "\"&_😀" * 25], ids=["plain", "long"])
def test_200_changes_fit_with_the_largest_first(daemon, receiver, style, size, limit, name):
    post = publish(daemon, receiver, style, "".join(session(START, n, n) for n in range(1, 201)),
                   {n: {"ports": 5, "min": 5 + n, **({"name": name} if name else {})}
                    for n in range(1, 201)})
    text = text_of(style, post)
    shown = [int(label) for label in re.findall(r"^class (\d+)", text, re.M)]
    headline, first = text.splitlines()[:2]
    assert size(post, text) <= limit
    assert "Add 20,100 ports to 200 classes" in headline and re.search(r"\b5 to 205\b", first)
    assert len(shown) >= 3 and shown == list(range(200, 200 - len(shown), -1))
    assert f"\nand {200 - len(shown)} more\n" in text


@pytest.mark.parametrize("style", ["slack", "discord", "teams", "ntfy"])
def test_labels_stay_text(daemon, receiver, style):
    labels = [b"<!channel>", b"@everyone", b"[a](b)", b"\x1b[31m", b"caf\xe9", b'a"b\\']
    post = publish(daemon, receiver, style, b"".join(
        session(START, n, "%s").encode() % label for n, label in enumerate(labels)), {})
    text = text_of(style, post)
    assert "\x1b" not in text and "café" in text
    if style == "slack":
        assert post.json["mrkdwn"] is False and "<" not in text and "&lt;!channel&gt;" in text
    if style == "discord":
        assert post.json["allowed_mentions"] == {"parse": []} and r"\[a\](b)" in text
        text = re.sub(r"\\(.)", r"\1", text)
    assert ("@everyone" in text) == (style in ("teams", "ntfy")) and 'a"b\\' in text


def test_chat_messages_keep_to_the_rate_limit(daemon, receiver):
    publish(daemon, receiver, "slack", sessions(0, 1), {})
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 1)
    daemon.run_now()
    daemon.store("\n")
    daemon.clock.now += SECOND
    times = [int(receiver.post(n).headers["webhook-timestamp"]) for n in (0, 1)]
    assert times[1] == times[0] + 1


def test_discord_is_asked_to_save_the_message_before_it_answers(daemon, receiver):
    receiver.url += "?thread_id=7"
    assert publish(daemon, receiver, "discord", sessions(0, 1), {}).path.endswith(
        "?thread_id=7&wait=true")


@pytest.mark.parametrize("style, status, gone", [("json", 410, True), ("discord", 404, True),
                                                 ("json", 404, False)])
def test_a_webhook_that_is_gone_is_not_tried_again(daemon, receiver, style, status, gone):
    receiver.answers = [(status, {})]
    publish(daemon, receiver, style, sessions(0, 1), {})
    daemon.await_log(f"given up: HTTP {status}: the webhook no longer exists" if gone
                     else "trying again")
    daemon.await_count("deliveries WHERE last_error NOT NULL", 1)
    assert daemon.value("SELECT last_error FROM deliveries").startswith("given up") == gone


def test_alertmanager_is_told_each_run_whatever_when_says(daemon, receiver):
    daemon.use_clock(START + HOUR)
    daemon.start(webhooks=[{"url": receiver.url.split("/hook")[0], "style": "alertmanager",
                            "when": "changed"}],
                 switches={"main": {"classes": {"2": {"ports": 16, "min": 20}}}})
    daemon.store(sessions(0, 50))
    for runs in 1, 2:
        daemon.run_now()
        daemon.await_count("deliveries WHERE delivered_at NOT NULL", runs)
    alert, = receiver.posts[-1].json
    assert receiver.posts[-1].path == "/api/v2/alerts"
    assert alert["labels"] == {"alertname": "PacxdPortAdvice", "severity": "warning",
                               "switch": "main", "class": "2"}
    assert (alert["annotations"]["current_ports"], alert["annotations"]["recommended"]) == (
        "16", "20")


class Alertmanager:
    """The real one, on loopback."""

    def __init__(self, spawn, folder):
        self.spawn, self.folder, self.port = spawn, folder, free_port()
        self.webhook = {"url": f"http://127.0.0.1:{self.port}", "style": "alertmanager"}
        (folder / "am.yaml").write_text("route: {receiver: none}\nreceivers: [{name: none}]\n")
        self.start()

    def start(self):
        self.process = self.spawn(
            "prometheus-alertmanager", f"--config.file={self.folder}/am.yaml",
            "--cluster.listen-address=", f"--storage.path={self.folder}/am",
            f"--web.listen-address=127.0.0.1:{self.port}", stderr=subprocess.DEVNULL)
        wait_for(lambda: self.alerts() is not None)

    def restart(self):
        self.process.kill()
        self.process.wait()
        self.start()

    def alerts(self):
        try:
            answer = get(self.port, "/api/v2/alerts")
        except ConnectionError:
            return None
        return strict_json(answer.text) if answer.status == 200 else None

    def names(self):
        return sorted(alert["labels"]["alertname"] for alert in self.alerts())


BOTH = ["PacxdPortAdvice", "PacxdTrouble"]


@pytest.fixture
def manager(spawn, tmp_path):
    return Alertmanager(spawn, tmp_path)


def raise_both(daemon, manager, ahead_ms=0):
    """Returns the port whose absence is the trouble."""
    absent = free_port()
    clock = daemon.use_clock(round(time.time() * 1000) + ahead_ms)
    daemon.start(webhooks=[manager.webhook], schedule={"every": "2h"},
                 feeds=[daemon.feed, {"name": "far", "connect": absent, "down_after": "1ms"}])
    daemon.store(session(clock.now - HOUR, label='a"b\\'))
    daemon.run_now()
    daemon.until(lambda: manager.names() == BOTH, clock.nudge)
    return absent


def test_the_real_alertmanager_takes_a_test(daemon, manager):
    daemon.configure(webhooks=[manager.webhook])
    pacxd("notify-test", "-c", daemon.config, env=daemon.env)
    assert manager.names() == ["PacxdTest"]


@pytest.mark.parametrize("ahead_ms", [500, 2 * HOUR, -2 * HOUR])
def test_an_alert_fires_and_clears_although_the_clocks_differ(daemon, manager, ahead_ms):
    with server_on(raise_both(daemon, manager, ahead_ms)):
        daemon.until(lambda: "is up again" in daemon.log, daemon.clock.nudge)
        daemon.await_count("deliveries WHERE delivered_at NOT NULL", 3)
        assert manager.names() == ["PacxdPortAdvice"]


def test_alerts_outlast_a_restart_of_alertmanager_and_of_pacxd(daemon, manager):
    def a_minute_passes():
        daemon.clock.now += MINUTE

    absent = raise_both(daemon, manager)
    manager.restart()
    a_minute_passes()
    daemon.until(lambda: manager.names() == BOTH, daemon.clock.nudge)
    daemon.stop()
    manager.restart()
    assert manager.names() == []
    daemon.start()
    daemon.until(lambda: manager.names() == BOTH)
    assert daemon.count("deliveries") == 2

    with server_on(absent):
        daemon.until(lambda: manager.names() == ["PacxdPortAdvice"], daemon.clock.nudge)
        daemon.stop()
        manager.restart()
        daemon.start()
        assert daemon.until(manager.names) == ["PacxdPortAdvice"]


def test_advice_that_is_withdrawn_is_not_repeated(daemon, manager):
    raise_both(daemon, manager)
    [advice] = [each for each in manager.alerts() if each["labels"]["alertname"] == BOTH[0]]
    ports = int(advice["annotations"]["recommended"])
    assert daemon.reload(switches={"main": {"classes": {'a"b\\': {"ports": ports}}}})
    daemon.run_now()
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 3)
    manager.restart()
    daemon.clock.now += MINUTE
    assert daemon.until(manager.names, daemon.clock.nudge) == ["PacxdTrouble"]


def test_an_alert_ends_soon_unless_it_is_repeated(daemon, receiver):
    receiver.url = receiver.url.split("/hook")[0]
    publish(daemon, receiver, "alertmanager", sessions(0, 1), {})
    assert receiver.post(0).json[0]["endsAt"] == iso(daemon.clock.now + 5 * MINUTE)
