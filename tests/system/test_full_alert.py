"""The alert that a class is full.

All classes are judged at one look, in the order of their labels. So where the last label has its
alert, those before it have been passed over.
"""

from datetime import datetime, timezone

import pytest

from harness import pacxd
from live import START
from test_styles import text_of
from times import MINUTE, SECOND, iso


@pytest.fixture
def hook(daemon, receiver):
    daemon.use_clock()
    daemon.settings["webhooks"] = [{"url": receiver.url}]


def told(receiver, number):
    message = receiver.post(number).json
    assert (message["data"]["alert"], message["data"]["feed"]) == ("full", None)
    return message["type"], message["data"]["switch"], message["data"]["class"]


def text(receiver, number):
    return receiver.post(number).json["data"]["message"]


def line(at_ms, kind, terminal, label):
    return f"{iso(at_ms)} {kind} TERM={terminal} CLASS={label}\n"


def queue(label, at_ms=START):
    """One is served, and one waits."""
    return line(at_ms, "CONNECT", f"{label}1", label) + line(at_ms, "QUEUE", f"{label}2", label)


def utc(at_ms):
    return datetime.fromtimestamp(at_ms / 1000, timezone.utc)


def test_a_queue_alerts_once_across_restarts_and_recovers(daemon, receiver, hook):
    daemon.start(full_after="10m", switches={"main": {"noun": "modem", "classes": {
        "a": {"full_after": "0s"}, "b": {"ports": 5}, "c": {"ports": 1}, "z": {"full_after": "9m"},
        "zz": {"full_after": "20m"}}}})
    daemon.store("".join(map(queue, ["a", "b", "c", "z", "zz"])))
    daemon.move_to(START + 9 * MINUTE)
    assert told(receiver, 0) == ("alert", "main", "z")
    daemon.move_to(START + 10 * MINUTE)
    assert told(receiver, 1) == ("alert", "main", "c")
    assert all(words in text(receiver, 1) for words in ("Class c", "1 request waited", "1 modem"))
    assert f"Held longest by c1 since {utc(START):%H:%M}." in text(receiver, 1)
    daemon.await_count("deliveries WHERE delivered_at NOT NULL", 2)
    daemon.stop()
    daemon.start().move_to(START + 20 * MINUTE)
    assert told(receiver, 2) == ("alert", "main", "zz")
    daemon.store(line(daemon.clock.now, "ABANDON", "c2", "c"))
    daemon.move_to(START + 21 * MINUTE)
    assert told(receiver, 3) == ("recovery", "main", "c")
    assert daemon.reload(full_after="0s", switches={})
    assert {told(receiver, n) for n in (4, 5)} == {("recovery", "main", c) for c in ("z", "zz")}
    daemon.await_count("deliveries", 6)


def test_callers_who_wait_for_too_few_of_a_queues_agents(daemon, receiver, hook):
    daemon.feed["format"] = "asterisk"
    daemon.start(full_after="10m", switches={"main": {"classes": {"help": {"ports": 12}}}})
    daemon.store("".join(f"{START // SECOND}|c.{call}|help|{text}\n" for call, text in [
        (1, "NONE|ENTERQUEUE||1|1"), (1, "ana|CONNECT|0|x|1"), (2, "NONE|ENTERQUEUE||2|1")]))
    daemon.move_to(START + 10 * MINUTE)
    assert told(receiver, 0) == ("alert", "main", "help")


def test_it_is_off_by_default(daemon, receiver, hook):
    daemon.start(switches={"main": {"classes": {"z": {"full_after": "1d"}}}})
    daemon.store(queue("a") + queue("z"))
    daemon.move_to(START + 24 * 60 * MINUTE)
    assert told(receiver, 0) == ("alert", "main", "z")
    daemon.configure(full_after="soon")
    assert "full_after" in pacxd("check", "-c", daemon.config, status=2).stderr


def test_a_pool_is_full_as_a_whole_while_its_queue_changes_hands(daemon, receiver, hook):
    daemon.start(full_after="10m", switches={"main": {"classes": {
        "pool": {"includes": ["p", "q"], "ports": 2}}}})
    lines = "".join(line(START, "CONNECT", label, label) for label in "apq")
    for n in range(11):  # in `a` someone waits half of the time, and in the pool nearly always
        at = START + n * MINUTE
        lines += (line(at, "QUEUE", f"a{n}", "a") + line(at, "QUEUE", n, "pq"[n % 2])
                  + line(at + 30 * SECOND, "ABANDON", f"a{n}", "a")
                  + line(at + 58 * SECOND, "ABANDON", n, "pq"[n % 2]))
    daemon.move_to(START + 11 * MINUTE)
    daemon.store(lines)
    assert told(receiver, 0) == ("alert", "main", "pool")


def test_nothing_is_raised_while_the_feed_is_down(daemon, receiver, hook, terminal):
    terminal.plug()
    daemon.start(full_after="3m", feeds=[daemon.feed, {"name": "a", "serial": str(terminal.link)}])
    daemon.await_count("feed WHERE state = 'up'", 2)
    terminal.write(queue("a"))
    daemon.await_count("events", 2)
    terminal.unplug()
    daemon.await_count("gaps WHERE ended_at IS NULL", 1)
    daemon.store(queue("z"))
    daemon.move_to(START + 3 * MINUTE)
    assert told(receiver, 0) == ("alert", "main", "z")


@pytest.mark.parametrize("counted", [True, False], ids=["licence file", "no count"])
def test_refusals_that_keep_coming_while_every_licence_is_out(daemon, receiver, hook, counted):
    def flexlm(at_ms, kind, feature, user):
        why = "  (Licensed number of users already reached. (-4,342))" * (kind == "DENIED")
        return f'{utc(at_ms):%H:%M:%S} (acme) {kind}: "{feature}" {user}@ws{why}\n'

    (daemon.folder / "license.dat").write_text("".join(
        f"FEATURE {name} acme 1.0 permanent {seats} SIGN=0\n"
        for name, seats in {"idle": 9, "once": 1, "solver": 1}.items()))
    daemon.feed["format"] = "flexlm"
    daemon.start(full_after="10m",
                 switches={"main": {"licence_file": "license.dat"}} if counted else {})
    lines = "08:00:00 (lmgrd) TIMESTAMP 3/2/2026\n" + "".join(
        flexlm(START, "OUT", name, "ana") for name in ["once", "solver"] + ["idle"] * counted)
    lines += flexlm(START, "DENIED", "once", "bo")
    for at in range(START, START + 10 * MINUTE, 30 * SECOND):  # one user, who polls
        lines += flexlm(at, "DENIED", "idle", "bo") + flexlm(at, "DENIED", "solver", "bo")
    daemon.move_to(START + 10 * MINUTE)
    daemon.store(lines)
    assert told(receiver, 0) == ("alert", "main", "solver")
    assert "Feature solver" in text(receiver, 0) and "20 requests were refused" in text(receiver, 0)
    assert ("1 licence" in text(receiver, 0)) == counted
    daemon.store(flexlm(daemon.clock.now, "IN", "solver", "ana"))
    daemon.move_to(START + 11 * MINUTE)
    assert told(receiver, 1) == ("recovery", "main", "solver")


def test_a_log_of_whole_sessions_is_given_time_to_tell(daemon, receiver, hook):
    def requests(backend, first, last):
        """One each 10 s. Each waits 20 s, and is logged two minutes after it came."""
        return "".join(
            f"192.0.2.1:5000 [{utc(at):%d/%b/%Y:%H:%M:%S}.000] web {backend}/a 0/20000/0/100000/"
            '120000 200 9 - - ---- 1/1/1/1/0 0/2 "GET / HTTP/1.1"\n'
            for at in range(START + first * MINUTE, START + last * MINUTE, 10 * SECOND))

    daemon.feed["format"] = "haproxy"
    daemon.start(full_after="5m", switches={"main": {"classes": {"app": {"ports": 10}}}})
    daemon.move_to(START + 7 * MINUTE)
    daemon.store(requests("aaa", 2, 5) + requests("app", 0, 5))
    assert told(receiver, 0) == ("alert", "main", "app")
    assert "Backend app" in text(receiver, 0) and "10 slots" in text(receiver, 0)
    daemon.store(requests("zzz", 0, 5))
    assert told(receiver, 1) == ("alert", "main", "zzz")
    daemon.move_to(START + 9 * MINUTE)
    assert [told(receiver, n) for n in (2, 3)] == [("recovery", "main", c) for c in ("app", "zzz")]


@pytest.mark.parametrize("style", ["slack", "discord", "teams", "ntfy", "alertmanager"])
def test_every_style_tells_of_it(daemon, receiver, hook, style):
    daemon.start(full_after="1m", webhooks=[{"url": receiver.url, "style": style}])
    daemon.store(queue("lab"))
    daemon.move_to(START + MINUTE)
    post = receiver.post(0)
    if style == "alertmanager":
        assert [alert["labels"] for alert in post.json] == [{
            "alertname": "PacxdFull", "severity": "warning", "alert": "full", "switch": "main",
            "class": "lab"}]
    else:
        assert "Class lab on main" in text_of(style, post)
