"""Debian's HAProxy on loopback, in front of a server that takes as long as it is asked to.

Also the made-up log of the proxy's guide.
"""

import asyncio
import socket
import subprocess
from contextlib import contextmanager
from datetime import datetime, timezone

from live import free_port, wait_for
from traffic import DAY, poisson, served

PER_HOUR, HOLD_S, DAYS = 60, 120, 22  # the traffic of the guide's backend

CONFIG = """
global
    log 127.0.0.1:{log_port} local0
    nbthread 1
    maxconn 400
defaults
    log global
    mode {mode}
    {logging}
    timeout client 10m
    timeout server 10m
    timeout connect 10m
    timeout queue 10m
frontend door
    bind 127.0.0.1:{front}
    default_backend pool
backend pool
    {servers}
frontend probe
    no log
    bind 127.0.0.1:{probe}
"""


def guide_traffic():
    return served(poisson(PER_HOUR, HOLD_S, DAYS * DAY, seed=5), 4)


def haproxy_lines(calls, from_ms):
    for number, call in enumerate(sorted(calls, key=lambda c: c.start + c.wait + c.hold)):
        at = datetime.fromtimestamp(from_ms / 1000 + call.start, timezone.utc)
        wait, hold = round(call.wait * 1000), round(call.hold * 1000)
        yield (f"192.0.2.{number % 200 + 1}:5000 [{at:%d/%b/%Y:%H:%M:%S}."
               f"{at.microsecond // 1000:03}] web app/a{number % 2} "
               f"0/{wait}/0/{hold}/{wait + hold} 200 9 - - ---- 1/1/1/1/0 "
               f'0/{int(wait > 0)} "GET / HTTP/1.1"\n')


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def haproxy(folder, slots, log_port, mode="http", also_log_to=None, logging=None, sticky=()):
    """Yields a function that plays a list of (arrival, hold) in seconds, and counts the answers.

    With names in `sticky`, each is a server, and a request's third item is the one in its cookie.
    """
    front, back, probe = free_port(), free_port(), free_port()
    logging = logging or f"option {mode}log"
    servers = "\n    ".join(
        [f"server {name} 127.0.0.1:{back} maxconn {slots} cookie {name}" for name in sticky]
        + ["cookie server insert" if sticky else f"server one 127.0.0.1:{back} maxconn {slots}"])
    config = CONFIG.format(**locals())
    if also_log_to:
        config = config.replace("global\n", "global\n    log stdout format raw local0\n", 1)
    (folder / "haproxy.cfg").write_text(config)
    process = subprocess.Popen(["/usr/sbin/haproxy", "-db", "-f", folder / "haproxy.cfg"],
                               stdout=also_log_to, stderr=subprocess.DEVNULL, env={"TZ": "UTC"})
    try:
        wait_for(lambda: is_open(probe), "haproxy")
        yield lambda load, gate=None: asyncio.run(_play(front, back, load, gate))
    finally:
        process.kill()
        process.wait()


async def _play(front, back, load, gate):
    """With a gate, nothing is answered until that many requests have been sent."""
    sent, opened = 0, asyncio.Event()

    async def serve(reader, writer):
        hold = float((await reader.readuntil(b"\r\n\r\n")).split()[1][1:])
        await opened.wait()
        await asyncio.sleep(hold)
        writer.write(b"HTTP/1.0 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
        writer.close()

    async def ask(arrival, hold, server=None):
        nonlocal sent
        await asyncio.sleep(arrival)
        reader, writer = await asyncio.open_connection("127.0.0.1", front)
        cookie = f"Cookie: server={server}\r\n" if server else ""
        writer.write(f"GET /{hold} HTTP/1.0\r\n{cookie}\r\n".encode())
        sent += 1
        if sent >= (gate or 0):
            opened.set()
        answer = await reader.read()
        writer.close()
        return b" 200 " in answer

    async with await asyncio.start_server(serve, "127.0.0.1", back, backlog=512):
        return sum(await asyncio.gather(*(ask(*request) for request in load)))
