"""The real HAProxy logs to the running daemon."""

import re

import pytest

from live import wait_for
from proxy import haproxy


OWN = (r'{\"at\":\"%tr\",\"who\":\"%ci\",\"agent\":%{+Q}[capture.req.hdr(0)],\"to\":\"%b/%s\",'
       r'\"ms\":[%TR,%Tw,%Ta],\"end\":\"%tsc\",\"ahead\":[%sq,%bq],\"asked\":%{+Q}r}')


# Each expression finds HAProxy's own Tw, its whole time, and the two places in its queues.
@pytest.mark.parametrize("mode, logging, own_format, figures", [
    ("http", None, None, r"pool/one (\d+)/(\d+)/\d+/\d+/(\d+) .* (\d+)/(\d+) "),
    ("tcp", None, None, r"pool/one ()(\d+)/\d+/(\d+) .* (\d+)/(\d+)\n"),
    ("http", "option httplog clf", None, r'"one" (\d+) (\d+) \d+ \d+ (\d+) .* (\d+) (\d+) ""'),
    ("http", f'log-format "{OWN}"', OWN, r"\[(\d+),(\d+),(\d+)\].*\[(\d+),(\d+)\]"),
], ids=["http", "tcp", "clf", "own"])
def test_counts_are_the_clients_and_times_are_haproxys(daemon, tmp_path, mode, logging, own_format,
                                                       figures):
    def own_times():
        rows = [[int(each or 0) for each in row]
                for row in re.findall(figures, (tmp_path / "own.log").read_text())]
        return sorted((wait if server or backend else 0, whole - request - wait)
                      for request, wait, whole, server, backend in rows)

    daemon.use_source(udp=daemon.port, format="haproxy",
                      **({"log_format": own_format} if own_format else {}))
    daemon.start()
    with open(tmp_path / "own.log", "w") as own, \
            haproxy(tmp_path, 2, daemon.port, mode, own, logging) as play:
        assert play([(0, 0.05)] * 30, gate=30) == 30
        daemon.await_count("sessions", 30)
        wait_for(lambda: len(own_times()) == 30)
    rows = daemon.rows("SELECT wait_s, hold_s, class, port, terminal, outcome FROM sessions")
    assert sorted((round(row[0] * 1000), round(row[1] * 1000)) for row in rows) == own_times()
    assert own_times()[0][0] == 0 < own_times()[-1][0]
    assert {row[2:] for row in rows} == {("pool", "one", "127.0.0.1", "completed")}
    assert daemon.count("rejects") == 0


def test_with_slots_to_spare_every_connection_is_served_at_once(daemon, tmp_path):
    daemon.use_source(udp=daemon.port, format="haproxy")
    daemon.start()
    with haproxy(tmp_path, 50, daemon.port, "tcp") as play:
        assert play([(0, 0.01)] * 20, gate=20) == 20
        daemon.await_count("sessions", 20)
    assert daemon.rows("SELECT DISTINCT wait_s FROM sessions") == [(0,)]
