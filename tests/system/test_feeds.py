"""Serial, TCP and UDP feeds."""

import os
import resource
import signal
import socket
import struct
import termios
from contextlib import suppress
from pathlib import Path

import pytest
from pytest import approx

from harness import PACXD, PATIENCE_S, pacxd, pacxd_json
from live import START, all_sessions, dial, free_port, send, server_on, session, sessions
from times import HOUR, MINUTE, iso

TRAFFIC = ["--seed", "5", "--days", "1.5"]


@pytest.mark.parametrize("way", ["serial", "connect", "listen", "file"])
def test_every_way_in_gives_what_import_does(daemon, spawn, tmp_path, way):
    log, imported, port = tmp_path / "pacx.log", tmp_path / "imported.db", daemon.port
    log.write_text(pacxd("simulate", *TRAFFIC).stdout)
    pacxd("import", "--db", imported, log)
    if way == "serial":
        daemon.use_source(serial={"device": str(tmp_path / "tty")})
        spawn(PACXD, "simulate", *TRAFFIC, "--pty", tmp_path / "tty")
    elif way == "connect":
        daemon.use_source(connect=f"localhost:{port}")
        spawn(PACXD, "simulate", *TRAFFIC, "--listen", port)
    elif way == "file":
        daemon.use_source(file=str(log))
    daemon.use_clock(START + 1000 * HOUR)
    daemon.start()
    if way == "listen":
        pacxd("simulate", *TRAFFIC, "--connect", port)
    lines = len(log.read_text().splitlines())
    daemon.until(lambda: daemon.count("events") >= lines, daemon.clock.nudge)
    daemon.stop()
    assert daemon.count("events") == lines > 5000
    assert all_sessions(daemon.db) == all_sessions(imported)
    assert pacxd_json("report", "--db", daemon.db) == pacxd_json("report", "--db", imported)


def test_feeds_of_several_switches_do_not_mix(daemon):
    other = free_port()
    daemon.start(feeds=[daemon.feed, {"name": "annex", "listen": other, "switch": "7"}])
    with dial(daemon.port) as first, dial(other) as second, dial(daemon.port) as third:
        first.sendall(f"{iso(START)} CONNECT TERM=1 CL".encode())
        second.sendall(session(START, hold_ms=7000).encode())
        third.sendall(session(START, terminal=2, hold_ms=2000).encode())
        daemon.await_count("events", 4)
        first.sendall(f"ASS=2\n{iso(START + 1000)} DISCONNECT TERM=1\n".encode())
        daemon.await_count("events", 6)
    assert daemon.rows("SELECT switch, terminal, hold_s FROM sessions ORDER BY 3") == [
        ("main", "1", 1), ("main", "2", 2), ("7", "1", 7)]


def test_bytes_one_at_a_time_with_telnet_commands_and_padding(daemon):
    daemon.start()
    stream = (b"\xff\xfb\x01\0\0" + iso(START).encode() + b" CON\xff\xf1NECT TERM=5 \x13\x11CLA"
              b"\xff\xfa\x18\x00VT100\xff\xf0SS=17\r\0\x0c" + iso(START + 9000).encode()
              + b" DISCONNECT TERM=5\n\r")
    with dial(daemon.port) as peer:
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in stream:
            peer.sendall(bytes([byte]))
    daemon.await_count("events", 2)
    daemon.stop()
    assert daemon.rows("SELECT terminal, class, hold_s FROM sessions") == [("5", "17", 9)]
    assert daemon.count("rejects") == 0


def test_the_tail_of_a_long_line_is_no_event(daemon):
    daemon.start().store("x" * 2**20 + f" {iso(START)} CONNECT TERM=9 CLASS=9\n" + session(START))
    assert daemon.rows("SELECT terminal FROM events") == [("1",), ("1",)]
    assert daemon.rows("SELECT reason FROM rejects") == [("longer than the limit of 8192 bytes",)]
    daemon.assert_idle()


def test_a_line_cut_by_a_close_is_not_joined_to_the_next_connection(daemon):
    daemon.start()
    send(daemon.port, f"{iso(START)} CONNECT TERM=5 CLASS=1")
    daemon.await_count("rejects", 1)
    daemon.store("7\n")
    assert daemon.count("events") == 0
    assert daemon.rows("SELECT line, reason FROM rejects")[0] == (
        f"{iso(START)} CONNECT TERM=5 CLASS=1", "cut off before its line end")


def test_a_line_without_a_time_is_stamped_on_arrival(daemon):
    daemon.use_clock(START + 1234)
    daemon.start().store("connect term=5 class=1\n")
    assert daemon.rows("SELECT occurred_ms FROM events") == [(START + 1234,)]


def test_open_sessions_and_sequence_numbers_survive_a_restart(daemon):
    daemon.start().store(f"{iso(START)} QUEUE TERM=1 CLASS=2 SEQ=1\n"
                         f"{iso(START)} CONNECT TERM=2 CLASS=2 PORT=4 SEQ=2\n")
    daemon.kill()
    daemon.start().store(f"{iso(START + 60_000)} DISCONNECT PORT=4 SEQ=3\n"
                         f"{iso(START + 90_000)} CONNECT TERM=1 CLASS=2 SEQ=6\n")
    assert daemon.rows("SELECT terminal, wait_s, hold_s, outcome FROM sessions ORDER BY 1") == [
        ("1", 90, None, "open"), ("2", 0, 60, "completed")]
    assert pacxd_json("status", "--db", daemon.db)["feeds"][0]["missing"] == 2


def test_a_stop_stores_what_has_arrived(daemon):
    daemon.start(ingest={"commit_interval": "1m"})
    send(daemon.port, sessions(0, 100))
    daemon.stop()
    assert daemon.count("events") == 200


def test_an_adapter_that_is_unplugged_and_returns(daemon, terminal):
    daemon.use_source(serial={"device": str(terminal.link), "baud": 2400, "framing": "8N2",
                              "flow": "rtscts"})
    terminal.plug()
    daemon.start()
    terminal.write(sessions(0, 1))
    daemon.await_count("events", 2)
    terminal.unplug()
    daemon.await_log("cannot open")
    for link in Path(f"/proc/{daemon.process.pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            assert int(link.name) <= 2 or "/dev/pts" not in os.readlink(link)
    daemon.assert_idle()
    terminal.plug()
    daemon.await_log("2400 baud", 2)
    _, _, control, local, speed, _, _ = termios.tcgetattr(terminal.master)
    assert speed == termios.B2400 and not local & (termios.ECHO | termios.ICANON)
    assert control & termios.CSTOPB and control & termios.CRTSCTS
    terminal.write(sessions(1, 1))
    daemon.await_count("events", 4)
    assert daemon.rows("SELECT feed, ended_ms > started_ms FROM gaps") == [("main", 1)]


@pytest.mark.parametrize("garble, advice", [
    (lambda text: bytes(c | 0x80 for c in text), "7E1"),
    (lambda text: bytes(c | bin(c).count("1") % 2 << 7 for c in text), "7E1"),
    (lambda text: bytes([0x80, 0xf8, 0x98, 0x86, 0xe0, 0x1e, 0x9e, 0x06]) * 20, "baud rate")])
def test_wrong_line_settings_are_named(daemon, terminal, garble, advice):
    daemon.use_source(serial=str(terminal.link))
    terminal.plug()
    daemon.start()
    terminal.write(garble(sessions(0, 3).encode()))
    daemon.await_log(advice)
    daemon.until(lambda: advice in pacxd("status", "--db", daemon.db).stdout)


def test_seven_data_bits_lose_their_parity(daemon, terminal):
    daemon.use_source(serial={"device": str(terminal.link), "framing": "7E1"})
    terminal.plug()
    daemon.start()
    terminal.write(bytes(c | bin(c).count("1") % 2 << 7 for c in sessions(0, 3).encode()))
    daemon.await_count("events", 6)


def keepalive_timer_s(peer):
    """Of the daemon's end of a connection, as the kernel shows it; None if it has none."""
    ends = f"0100007F:{peer.getpeername()[1]:04X} 0100007F:{peer.getsockname()[1]:04X}"
    with open("/proc/net/tcp") as table:
        for line in table:
            if ends in line and line.split()[5].startswith("02:"):
                return int(line.split()[5][3:], 16) / os.sysconf("SC_CLK_TCK")


def test_a_peer_that_is_absent_then_there_then_reset(daemon):
    clock = daemon.use_clock()
    daemon.use_source(connect=f"127.0.0.1:{daemon.port}")
    daemon.start().await_log("Connection refused")
    with server_on(daemon.port) as server:
        daemon.until(lambda: "connected to" in daemon.log, clock.nudge)
        with server.accept()[0] as peer:
            peer.sendall(sessions(0, 1).encode())
            daemon.await_count("events", 2)
            assert daemon.until(lambda: keepalive_timer_s(peer)) <= 45
            daemon.move_to(clock.now + 10 * MINUTE)
            lost_ms = clock.now
            peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        daemon.await_count("gaps", 2)
        daemon.until(lambda: daemon.log.count("connected to") == 2, clock.nudge)
        with server.accept()[0] as peer:
            peer.sendall(sessions(1, 1).encode())
            daemon.await_count("events", 4)
            gaps = daemon.rows("SELECT started_ms, ended_ms IS NOT NULL FROM gaps")
    assert gaps == [(START, 1), (lost_ms - 85_000, 1)]


def minutely(first, last):
    return "".join(session(START + minute * MINUTE) for minute in range(first, last))


@pytest.mark.parametrize("outage", ["daemon", "sender"])
def test_rates_leave_an_outage_out_until_its_backlog_comes(daemon, outage):
    def switch():
        return pacxd_json("report", "--db", daemon.db, "--from", iso(START),
                          "--to", iso(START + 8 * HOUR))["switches"][0]

    def rates():
        found = switch()["classes"][0]
        return found["requests"], found["arrivals_per_hour"]

    clock = daemon.use_clock()
    daemon.start()
    with dial(daemon.port) as peer:
        peer.sendall(minutely(0, 1).encode())
        daemon.await_count("events", 2)
        daemon.move_to(START + 2 * HOUR)
        peer.sendall(minutely(1, 120).encode())
        daemon.await_count("events", 240)
        if outage == "daemon":
            daemon.stop()
    if outage == "sender":
        daemon.await_count("gaps", 1)
    clock.now = START + 6 * HOUR
    if outage == "daemon":
        daemon.start()
    daemon.store(minutely(360, 361))
    daemon.move_to(START + 8 * HOUR)
    daemon.store(minutely(361, 480))
    assert daemon.rows("SELECT started_ms, ended_ms FROM gaps")[0] == (
        START + 2 * HOUR, START + 6 * HOUR)
    assert rates() == (240, approx(60))
    assert any("The feed was down for 4 h" in warning for warning in switch()["warnings"])
    daemon.store(minutely(120, 360))
    assert rates() == (480, approx(60))


def test_a_sender_that_connects_for_each_line_leaves_no_gap(daemon):
    daemon.use_clock()
    daemon.start()
    for number in range(3):
        daemon.store(sessions(number, 1))
    daemon.stop()
    assert daemon.count("gaps") == 0


def test_a_server_that_only_says_it_is_busy_is_one_outage(daemon):
    def knock():
        clock.now += 1000
        with suppress(BlockingIOError):
            peers.append(server.accept()[0])

    clock, peers = daemon.use_clock(), []
    daemon.use_source(connect=daemon.port)
    with server_on(daemon.port) as server:
        daemon.start()
        server.accept()[0].close()
        daemon.await_count("gaps", 1)
        server.setblocking(False)
        for count in 1, 2, 3:
            daemon.until(lambda: len(peers) == count, knock)
            peers[-1].sendall(b"Port already in use\r\n" if count < 3 else sessions(0, 1).encode())
            if count < 3:
                peers[-1].shutdown(socket.SHUT_WR)
                assert peers[-1].recv(1) == b""
        daemon.await_count("gaps WHERE ended_ms NOT NULL", 1)
        assert daemon.rows("SELECT started_ms FROM gaps") == [(START,)]
        assert daemon.log.count("hung up") == 1


def test_neither_a_restart_nor_a_probe_brings_a_lost_sender_back(daemon):
    clock = daemon.use_clock()
    daemon.start()
    with dial(daemon.port) as peer:
        peer.sendall(sessions(0, 1).encode())
        daemon.await_count("events", 2)
        daemon.move_to(START + HOUR)
    daemon.await_count("gaps", 1)
    daemon.kill()
    clock.now += HOUR
    daemon.start().store("GET / HTTP/1.0\n")
    daemon.move_to(START + 3 * HOUR)
    daemon.store(sessions(1, 1))
    daemon.await_count("gaps WHERE ended_ms NOT NULL", 1)
    assert daemon.rows("SELECT started_ms, ended_ms FROM gaps") == [(START + HOUR, clock.now)]


def test_datagrams_that_the_kernel_drops_are_counted(daemon):
    daemon.use_source(udp=daemon.port)
    daemon.start().process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        for _ in range(5000):  # more than the 16 MiB that it can have asked for
            peer.sendto(b"#" * 8000, ("127.0.0.1", daemon.port))
    daemon.process.send_signal(signal.SIGCONT)
    daemon.until(lambda: daemon.count("gaps WHERE reason LIKE '%dropped%'"))
    (lines, dropped), = daemon.rows("SELECT lines, dropped FROM feed")
    assert lines > 0 and dropped > 0 and lines + dropped <= 5000


SYSLOG = [f"<134>Mar  2 08:00:00 front pacx[7]: {iso(START)} CONNECT TERM=1 CLASS=2",
          f"<134>1 {iso(START + 5000)} front pacx 7 - - {iso(START + 5000)} DISCONNECT TERM=1"]


@pytest.mark.parametrize("framing", ["udp", "lines", "counted"])
def test_syslog(daemon, framing):
    if framing == "udp":
        daemon.use_source(udp=daemon.port)
    daemon.start()
    if framing == "udp":
        with socket.socket(type=socket.SOCK_DGRAM) as peer:
            peer.sendto(SYSLOG[0].encode(), ("127.0.0.1", daemon.port))
            peer.sendto(SYSLOG[1].encode() + b"\n", ("127.0.0.1", daemon.port))
    else:
        send(daemon.port, "".join(f"{line}\n" if framing == "lines" else f"{len(line)} {line}"
                                  for line in SYSLOG))
    daemon.await_count("events", 2)
    assert daemon.rows("SELECT hold_s FROM sessions") == [(5,)]
    assert daemon.value("SELECT lines FROM feed") == 2


@pytest.mark.parametrize("kind", ["listen", "udp"])
def test_the_allow_list(daemon, kind):
    daemon.use_source(**{kind: daemon.port}, allow=["127.0.0.2/31"])
    daemon.start()
    for terminal in 1, 3:
        with socket.socket(type=socket.SOCK_DGRAM if kind == "udp" else socket.SOCK_STREAM) as peer:
            peer.bind((f"127.0.0.{terminal}", 0))
            peer.connect(("127.0.0.1", daemon.port))
            peer.sendall(session(START, terminal).encode())
    daemon.await_log("refused 127.0.0.1, which is not in the allow list")
    daemon.await_count("events", 2)
    assert daemon.rows("SELECT terminal FROM sessions") == [("3",)]


def test_an_open_listener_needs_an_allow_list(daemon):
    daemon.use_source(listen="0.0.0.0:7070")
    daemon.configure()
    assert "allow list" in pacxd("check", "-c", daemon.config, status=2).stderr


def test_connections_past_the_limit_wait_their_turn(daemon):
    daemon.start()
    peers = [dial(daemon.port) for _ in range(70)]
    for number, peer in enumerate(peers):
        peer.sendall(sessions(number, 1).encode())
    daemon.await_log("more connections than the limit of 64")
    daemon.await_count("sessions", 64)
    for peer in peers:
        peer.close()
    daemon.await_count("sessions", 70)


def test_a_listener_out_of_descriptors_does_not_spin(daemon):
    web = free_port()
    daemon.start(http={"listen": web})
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    send(daemon.port, sessions(0, 1))
    with dial(web) as browser:
        browser.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
        daemon.await_log("Too many open files")
        daemon.assert_idle()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, limits)
        browser.settimeout(PATIENCE_S)
        assert b" 200 " in browser.makefile("rb").readline()
    daemon.await_count("events", 2)


def test_an_address_in_use_stops_the_start(daemon):
    daemon.configure()
    with server_on(daemon.port):
        message = pacxd("run", "-c", daemon.config, status=1).stderr
    assert f"feed main: cannot listen on 127.0.0.1:{daemon.port}: Address already in" in message
