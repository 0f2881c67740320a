"""What chat services and Alertmanager are sent."""

import re
import subprocess
import time

import pytest

from harness import pacxd, strict_json
from live import START, free_port, get, server_on, session, sessions, wait_for
from times import DAY, HOUR, SECOND, iso, ms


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
    assert size(post, text) <= limit
    assert text.startswith("Add 20,100 ports to 200 classes.") and ": 5 to 205 ports" in text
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


def test_alertmanager_is_told_each_night_until_after_the_next(daemon, receiver):
    clock = daemon.use_clock(START + HOUR)
    daemon.start(webhooks=[{"url": receiver.url.split("/hook")[0], "style": "alertmanager",
                            "when": "changed"}], schedule={"at": "02:00"},
                 switches={"main": {"classes": {"2": {"ports": 16, "min": 20}}}})
    daemon.store(sessions(0, 50))
    for night in range(2):
        clock.now = ms("2026-03-03T02:00") + night * DAY
        post = receiver.post(night)
        alert, = post.json
        assert post.path == "/api/v2/alerts" and alert["endsAt"] == iso(clock.now + DAY + HOUR)
        assert alert["labels"] == {"alertname": "PacxdPortAdvice", "severity": "warning",
                                   "switch": "main", "class": "2"}
        assert (alert["annotations"]["current_ports"], alert["annotations"]["recommended"]) == (
            "16", "20")


def test_the_real_alertmanager_lists_advice_and_trouble(daemon, spawn, tmp_path):
    def names():
        try:
            answer = get(port, "/api/v2/alerts")
        except ConnectionError:
            return None
        return answer.status == 200 and [None, *sorted(
            alert["labels"]["alertname"] for alert in strict_json(answer.text))]

    port, absent = free_port(), free_port()
    (tmp_path / "am.yaml").write_text("route: {receiver: none}\nreceivers: [{name: none}]\n")
    spawn("prometheus-alertmanager", f"--config.file={tmp_path}/am.yaml",
          "--cluster.listen-address=", f"--storage.path={tmp_path}/am",
          f"--web.listen-address=127.0.0.1:{port}", stderr=subprocess.DEVNULL)
    wait_for(names)
    daemon.start(webhooks=[{"url": f"http://127.0.0.1:{port}", "style": "alertmanager"}],
                 feeds=[daemon.feed, {"name": "far", "connect": absent, "down_after": "1ms"}])
    daemon.store(session(round(time.time() * 1000) - HOUR, label='a"b\\'))
    daemon.run_now()
    daemon.until(lambda: names() == [None, "PacxdPortAdvice", "PacxdTrouble"])
    pacxd("notify-test", "-c", daemon.config, env=daemon.env)
    assert "PacxdTest" in names()
    with server_on(absent):
        daemon.until(lambda: "PacxdTrouble" not in names())
