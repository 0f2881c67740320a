"""Draws sessions whose lengths run from seconds to weeks, and tells them in several formats."""

import random
from collections import namedtuple
from datetime import datetime, timezone

from times import DAY, HOUR, SECOND, iso, ms

BEGIN = ms("2026-01-05")
DAYS = 70
QUIET = range(BEGIN + 30 * DAY, BEGIN + 38 * DAY)  # Nothing at all happens then.
LAST = BEGIN + DAYS * DAY - len(QUIET)  # The log ends about then, with the quiet left out.
SESSIONS = 1500

Session = namedtuple("Session", "label terminal port units requested connected ended outcome")
Line = namedtuple("Line", "at text arrival")  # A row of a table is written at its session's end.


def skip_quiet(at):
    return at if at < QUIET.start else at + len(QUIET)


def draw_sessions(chance: random.Random):
    """A port that is freed is often taken in the same second. No other times are equal."""
    taken, sessions, free = set(), [], []

    def unique(at):
        while at in taken:
            at += SECOND
        taken.add(at)
        return at

    for number, arrival in enumerate(sorted(
            BEGIN + chance.randrange(DAYS - 8) * DAY + chance.randrange(8 * HOUR, 18 * HOUR, SECOND)
            for _ in range(SESSIONS))):
        kind = chance.choices(["now", "waits", "abandoned", "refused"], [12, 5, 2, 1])[0]
        idle = [each for each in free if each[0] <= arrival]
        if idle:
            free.remove(seat := max(idle))
        else:
            seat = 0, number
        if kind == "now" and 0 < arrival - seat[0] < HOUR and seat[0] + 1 not in taken:
            taken.add(seat[0] + 1)
            requested = seat[0]
        else:
            requested = unique(arrival)
        after = requested if kind in ("now", "refused") else unique(
            requested + chance.randrange(5, 600) * SECOND)
        longest = 6.4 if chance.random() < 0.03 else 4.3
        served = kind in ("now", "waits")
        hold = min(round(10 ** chance.uniform(0.5, longest)) * SECOND, max(LAST - after, SECOND))
        ended = unique(after + hold) if served else after
        # A denial within a minute of the last would be a retry, and so the seat rests.
        free.append((ended if served else unique(ended + 90 * SECOND), seat[1]))
        sessions.append(Session(
            str(1 + number % 3), f"u{seat[1]}", f"p{seat[1]}" if served else None,
            chance.choice([1, 1, 1, 2]), skip_quiet(requested),
            skip_quiet(after) if served else None, skip_quiet(ended),
            "completed" if served else kind))
    return sessions


def steps(session):
    """Each is a time, a rank among those of that time, and what happens."""
    if session.outcome == "refused":
        return [(session.requested, 1, "BUSY")]
    queue = [(session.requested, 1, "QUEUE")] * (session.connected != session.requested)
    if session.outcome == "abandoned":
        return [*queue, (session.ended, 0, "ABANDON")]
    return [*queue, (session.connected, 1, "CONNECT"), (session.ended, 0, "DISCONNECT")]


def pacx(number, s, at, step):
    if step == "DISCONNECT":
        return f"{iso(at)} DISCONNECT " + (f"PORT={s.port}" if number % 2 else f"TERM={s.terminal}")
    return (f"{iso(at)} {step} TERM={s.terminal} CLASS={s.label} UNITS={s.units}"
            + f" PORT={s.port}" * (step == "CONNECT"))


def flexlm(number, s, at, step):
    verb = {"QUEUE": "QUEUED", "CONNECT": "OUT", "DISCONNECT": "IN", "ABANDON": "DEQUEUED",
            "BUSY": "DENIED"}[step]
    return (f'{iso(at)[11:19]} (acme) {verb}: "{s.label}" {s.terminal}@ws  ({s.units} licenses)'
            + " (Licensed number of users already reached. (-4,342))" * (step == "BUSY"))


def asterisk(number, s, at, step):
    wait = ((s.connected or s.ended) - s.requested) // SECOND
    return f"{at // SECOND}|c.{number}|{s.label}|" + {
        "QUEUE": f"NONE|ENTERQUEUE||{s.terminal}|1", "CONNECT": f"{s.port}|CONNECT|{wait}|x|1",
        "DISCONNECT": f"{s.port}|COMPLETEAGENT|{wait}|{(at - s.requested) // SECOND - wait}|1",
        "ABANDON": f"NONE|ABANDON|1|1|{wait}"}[step]


def table_row(s):
    wait = (s.connected or s.ended) - s.requested
    hold = (s.ended - s.connected) // SECOND if s.connected else ""
    return f"{iso(s.requested)},{wait // SECOND},{hold},{s.label},{s.terminal},{s.outcome}"


class Log:
    """`sessions` is what the database must hold once it has all of `lines`."""

    FORMATS = ["pacx", "flexlm", "asterisk", "csv"]

    def __init__(self, name, chance):
        self.name, self.keys = name, {}
        self.header = "start,wait,hold,class,terminal,outcome\n" * (name == "csv")
        self.sessions = [each for each in draw_sessions(chance)
                         if name != "asterisk" or each.outcome != "refused"]
        if name == "csv":
            self.lines = sorted(Line(s.ended, table_row(s), s.requested) for s in self.sessions)
            return
        tell = {"pacx": pacx, "flexlm": flexlm, "asterisk": asterisk}[name]
        told = sorted((at, rank, tell(number, s, at, step))
                      for number, s in enumerate(self.sessions) for at, rank, step in steps(s))
        self.lines = [Line(at, text, at) for at, _, text in told]

    def date_line(self, at):
        time = datetime.fromtimestamp(at / 1000, timezone.utc)
        return (f"{time:%T} (lmgrd) TIMESTAMP {time.month}/{time.day}/{time.year}"
                * (self.name == "flexlm"))

    def text(self, first, end):
        """Some of the lines, without the header. A licence log states each day."""
        parts, day = [], None
        for line in self.lines[first:end]:
            if day != (day := line.at // DAY):
                parts.append(self.date_line(line.at))
            parts.append(line.text)
        return "".join(part + "\n" for part in parts if part)
