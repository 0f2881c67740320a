"""The same sessions in each format."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from exchange import Layout, calls
from harness import pacxd
from live import query
from times import iso
from tools import MILLION, import_peak_mb, import_s, medians, pacx_log, show

# The time of its request, its wait and its hold, in milliseconds; its terminal and its class.
Session = tuple[int, int, int, str, str]
Lines = Iterator[tuple[int, str]]  # each with the time it is written


def clock(layout: str, at_ms: int) -> str:
    return time.strftime(layout, time.gmtime(at_ms // 1000))


def csv(_: int, at: int, wait: int, hold: int, terminal: str, label: str) -> Lines:
    yield at + wait + hold, f"{iso(at)},{wait / 1000},{hold / 1000},{terminal},{label}"


def flexlm(_: int, at: int, wait: int, hold: int, terminal: str, label: str) -> Lines:
    for moment, word in (at + wait, "OUT"), (at + wait + hold, "IN"):
        yield moment, f'{clock("%H:%M:%S", moment)} (acme) {word}: "f{label}" user{terminal}@host'


def haproxy(number: int, at: int, wait: int, hold: int, terminal: str, label: str) -> Lines:
    yield at + wait + hold, (
        f"10.0.{int(terminal) // 256}.{int(terminal) % 256}:{number % 60000 + 1024} "
        f"[{clock('%d/%b/%Y:%H:%M:%S', at)}.{at % 1000:03d}] door pool{label}/one "
        f'0/{wait}/1/{hold}/{wait + hold} 200 512 - - ---- 9/9/5/1/0 0/{int(wait > 0)} '
        '"GET /a/path HTTP/1.1"')


def asterisk(number: int, at: int, wait: int, hold: int, terminal: str, label: str) -> Lines:
    call = f"{at // 1000}.{number}|q{label}"
    yield at, f"{at // 1000}|{call}|NONE|ENTERQUEUE||555{terminal}|1"
    yield at + wait, f"{(at + wait) // 1000}|{call}|SIP/{terminal}|CONNECT|{wait // 1000}|1.1|1"
    yield at + wait + hold, (f"{(at + wait + hold) // 1000}|{call}|SIP/{terminal}|COMPLETEAGENT|"
                             f"{wait // 1000}|{hold // 1000}|1")


def ipoffice(number: int, at: int, wait: int, hold: int, terminal: str, label: str) -> Lines:
    yield at + wait + hold, (
        f"{clock('%Y/%m/%d %H:%M:%S', at)},{clock('%H:%M:%S', hold + 1000)},{wait // 1000},"
        f"555{terminal},I,200,200,,0,{MILLION + number},0,E{terminal},Desk,T{9000 + int(label)},"
        f"Line {label}.1,0,0,,,,,,,,,,,,,")


WRITERS: dict[str, Callable[[int, int, int, int, str, str], Lines]] = {
    "csv": csv, "flexlm": flexlm, "haproxy": haproxy, "asterisk": asterisk, "ipoffice": ipoffice}
PATTERNS = "feeds:\n  - name: site\n    format: pattern\n    patterns:\n" + "".join(
    rf"      - {{event: {event}, match: '^(?<time>\S+) PACX=(?<switch>\S+) {event.upper()} "
    r"TERM=(?<terminal>\S+) CLASS=(?<class>\S+)(?: PORT=(?<port>\S+))?'}" "\n"
    for event in ("connect", "disconnect", "queue", "abandon"))


def write(path: Path, name: str, sessions: list[Session]) -> None:
    lines = [line for number, each in enumerate(sessions) for line in WRITERS[name](number, *each)]
    if name == "flexlm":
        hours = range(sessions[0][0] - 1, sessions[-1][0], 6 * 3_600_000)
        lines += [(at, clock("%H:%M:%S (lmgrd) TIMESTAMP %m/%d/%Y", at)) for at in hours]
    lines.sort(key=lambda line: line[0])
    path.write_text(("start,wait,hold,terminal,class\n" if name == "csv" else "")
                    + "".join(f"{text}\n" for _, text in lines))


def events_per_s(db: Path, log: Path, *options: object) -> float:
    seconds = import_s(db, log, "--timezone", "UTC", *options)
    (events, rejects), = query(db, "SELECT events, rejects FROM feed")
    assert rejects == 0 and events > 0.9 * MILLION, (log, events, rejects)
    return float(events / seconds)


def formats(work: Path) -> None:
    db, log = work / "format.db", pacx_log(work, MILLION)
    import_s(db, log)
    sessions = query(db, "SELECT requested_ms, connected_ms - requested_ms, "
                     "ended_ms - connected_ms, terminal, class FROM sessions "
                     "WHERE outcome = 'completed' ORDER BY 1")
    (work / "site.yaml").write_text(PATTERNS)
    inputs: dict[str, tuple[Path, list[object]]] = {
        "pattern": (log, ["-c", work / "site.yaml", "--feed", "site"])}
    for name in WRITERS:
        write(work / name, name, sessions)
        inputs[name] = work / name, []
    for name, (path, options) in inputs.items():
        own, pacx = medians(partial(events_per_s, db, path, *options),
                            partial(events_per_s, db, log))
        show(f"events/s of {name}, against pacx", f"{own:,.0f} / {pacx:,.0f} = {own / pacx:.2f}",
             "0.5 or more", own >= pacx / 2)
    peak = max(import_peak_mb(db, path, *options) for path, options in inputs.values())
    show("MB resident to import any of them", f"{peak:.0f}", "under 64", peak < 64)


def learn(work: Path) -> None:
    capture = work / "capture.txt"
    capture.write_text(Layout().text(calls(1, 10, 120)[:10_000]))

    def seconds() -> float:
        began = time.perf_counter()
        pacxd("learn", capture)
        return time.perf_counter() - began

    taken, = medians(seconds)
    show("s to learn a layout from 10,000 records", f"{taken:.2f}", "under 1", taken < 1)
