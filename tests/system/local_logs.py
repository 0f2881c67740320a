"""The sessions of truth.py in every format, with times that have no offset and names beyond ASCII.

So each log can be misread: in another zone, in another code page, or by the wrong columns.
"""

from datetime import datetime, timezone

from times import DAY, HOUR, MINUTE, SECOND
from truth import BEGIN, QUIET, Line, Log, asterisk, draw_sessions, flexlm, pacx, steps, table_row

POLL = 2 * HOUR
CLASSES = "123"
PATTERNS = [{"match": r"^(?<time>\S+ \S+) (?<terminal>\S+) had (?<class>\S+) for (?<hold>\d+)$",
             "event": "session"}]


def clock(at, pattern="%F %T"):
    return datetime.fromtimestamp(at / 1000, timezone.utc).strftime(pattern)


def hold_s(s):
    return (s.ended - s.connected) // SECOND


def haproxy(number, s):
    return (f"192.0.2.{number % 250}:5000 [{clock(s.requested, '%d/%b/%Y:%T')}.000] in {s.label}/s "
            f"{s.connected - s.requested}/0/{s.ended - s.requested} 9 -- 1/1/1/1/0 0/0")


def ipoffice(number, s):
    talk = hold_s(s)
    return (f"{clock(s.requested, '%Y/%m/%d %T')},{talk // 3600:02}:{talk // 60 % 60:02}:"
            f"{talk % 60:02},0,{s.terminal},I,2,2,,0,{number},0,E2,Al,T900{s.label},"
            f"Line {s.label}.1,0,0")


def pattern(number, s):
    return f"{clock(s.requested)} {s.terminal} had {s.label} for {hold_s(s)}"


def rlm(number, s, at, step):
    who, time = f'{s.label} 1.0 {s.terminal} pc ""', clock(at, "%m/%d %T")
    if step == "CONNECT":
        return (f'OUT {s.label} 1.0 1 {s.terminal} pc "" 1 1 0 {number + 1:x} {number + 1:x} 2a '
                f'"" "" "" {time}')
    return f"IN 1 {who} 1 0 0 {number + 1:x} {time}"


def in_use(sessions, label, at):
    return sum(s.label == label and s.connected <= at < s.ended for s in sessions)


def counts(sessions, at):
    return ",".join([clock(at), *(str(in_use(sessions, label, at)) for label in CLASSES)])


def lmstat(sessions, at):
    return "\n".join([f"Flexible License Manager status on {clock(at, '%a %-m/%-d/%Y %H:%M')}", *(
        f"Users of {label}:  (Total of 40 licenses issued;  Total of "
        f"{in_use(sessions, label, at)} licenses in use)" for label in CLASSES)])


def totals(sessions, at):
    holds = [min(hold_s(s), 3000) for s in sessions if at <= s.requested < at + HOUR]
    return f"{clock(at)},{len(holds)},{sum(holds) // len(holds) if holds else 0}"


class LocalLog(Log):
    BY_STEP = {"pacx": pacx, "flexlm": flexlm, "asterisk": asterisk, "rlm": rlm}
    BY_SESSION = {"csv": lambda number, s: table_row(s), "haproxy": haproxy, "ipoffice": ipoffice,
                  "pattern": pattern}
    BY_TIME = {"counts": counts, "lmstat": lmstat, "totals": totals}
    FORMATS = [*BY_STEP, *BY_SESSION, *BY_TIME]
    HEADERS = {"csv": "start,wait,hold,class,terminal,outcome\n", "counts": "time,a,b,c\n",
               "totals": "start,offered,aht\n",
               "rlm": "RLM Report Log Format 0, version 14.1, authenticated\n"}

    def __init__(self, name, chance):
        self.name, self.header = name, self.HEADERS.get(name, "")
        self.keys = {"pattern": {"patterns": PATTERNS},
                     "totals": {"interval": "1h", "unit": "s"}}.get(name, {})
        self.sessions = [s._replace(terminal=s.terminal.replace("u", "ü"))
                         for s in draw_sessions(chance)[::3]
                         if s.outcome == "completed" or name in ("pacx", "flexlm", "csv")]
        if name in self.BY_TIME:
            hours = range(9, 17) if name == "totals" else range(0, DAY // HOUR, POLL // HOUR)
            times = (BEGIN + day * DAY + hour * HOUR for day in range(70) for hour in hours)
            told = [Line(at, self.BY_TIME[name](self.sessions, at), at)
                    for at in times if at not in QUIET]
        elif name in self.BY_SESSION:
            told = sorted(Line(s.ended, self.BY_SESSION[name](number, s), s.requested)
                          for number, s in enumerate(self.sessions))
        else:
            told = [Line(at, text, at) for at, _, text in sorted(
                (at, rank, self.BY_STEP[name](number, s, at, step))
                for number, s in enumerate(self.sessions) for at, rank, step in steps(s)
                if name != "rlm" or step != "QUEUE")]
        self.lines = [line._replace(text=line.text.replace(".000Z", "")) for line in told]

    def date_line(self, at):
        if self.name == "rlm":
            return clock(at - at % MINUTE, "%m/%d/%Y %H:%M")
        return super().date_line(at)
