"""A peer that vanishes without a FIN, in real time, in a network namespace of its own."""

import os
import subprocess
import sys
import time

import pytest

from live import LONG, server_on, sessions


@pytest.mark.skipif(not LONG, reason="takes minutes; set PACXD_LONG=1")
def test_it_is_noticed_within_two_minutes_and_leaves_one_gap(request, daemon):
    def set_link(state):
        subprocess.run(["ip", "link", "set", "lo", state], check=True)

    if "PACXD_OWN_NETWORK" not in os.environ:
        subprocess.run(["unshare", "--net", "--map-root-user", sys.executable, "-m", "pytest",
                        "-qs", "-p", "no:cacheprovider", request.node.nodeid],
                       env={**os.environ, "PACXD_OWN_NETWORK": "1"}, check=True)
        return
    set_link("up")
    daemon.use_source(connect=daemon.port)
    with server_on(daemon.port) as server:
        daemon.start()
        with server.accept()[0] as peer:
            peer.sendall(sessions(0, 1).encode())
            daemon.await_count("events", 2)
            set_link("down")
            began = time.time()
            daemon.await_log("Connection timed out")
            print(f"noticed after {time.time() - began:.0f} s")
        set_link("up")
        with server.accept()[0] as peer:
            peer.sendall(sessions(1, 1).encode())
            daemon.await_count("events", 4)
            (started_ms, ended), = daemon.rows("SELECT started_ms, ended_ms NOT NULL FROM gaps")
    assert ended and started_ms / 1000 == pytest.approx(began, abs=10)
