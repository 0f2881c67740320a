"""The real HAProxy logs to the running daemon."""

import re

import pytest

from live import wait_for
from proxy import haproxy


@pytest.mark.parametrize("mode", ["http", "tcp"])
def test_counts_are_the_clients_and_waits_are_haproxys(daemon, tmp_path, mode):
    def own_waits():
        timers = re.findall(r" pool/one (\S+) ", (tmp_path / "own.log").read_text())
        return sorted(int(each.split("/")[mode == "http"]) for each in timers)

    daemon.use_source(udp=daemon.port, format="haproxy")
    daemon.start()
    with open(tmp_path / "own.log", "w") as own, \
            haproxy(tmp_path, 2, daemon.port, mode, own) as play:
        assert play([(0, 0.05)] * 30, gate=30) == 30
        daemon.await_count("sessions", 30)
        wait_for(lambda: len(own_waits()) == 30)
    rows = daemon.rows("SELECT wait_s, hold_s, class, outcome FROM sessions ORDER BY 1")
    assert [round(row[0] * 1000) for row in rows] == own_waits()
    assert own_waits()[-1] > 0
    assert {row[2:] for row in rows} == {("pool", "completed")}
    assert max(row[1] for row in rows) >= 0.04
    assert daemon.count("rejects") == 0
