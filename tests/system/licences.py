"""Licence servers' logs with known contents. Times are seconds from traffic.py's Monday."""

from traffic import when

FULL = "(Licensed number of users already reached. (-4,342))"
RESERVED = "(All licenses are reserved for others. (-194,147))"


def line(at, verb, user, feature="cad", units=1, tail=""):
    count = f"  ({units} licenses)" if units > 1 else ""
    return at, f'(acme) {verb}: "{feature}" {user}{count}  {tail}'


def hold(at, length, user, **more):
    return [line(at, "OUT", user, **more), line(at + length, "IN", user, **more)]


def denied(at, user, why=FULL, **more):
    return [line(at, "DENIED", user, tail=why, **more)]


def log_of(lines):
    text, day = [], None
    for at, message in sorted(lines, key=lambda each: each[0]):
        stamp = when(at)
        if stamp[:10] != day:
            day = stamp[:10]
            text.append(f"{stamp[11:19]} (lmgrd) TIMESTAMP {day[5:7]}/{day[8:]}/{day[:4]}\n")
        text.append(f"{stamp[11:19]} {message}\n")
    return "".join(text)


def load(site, lines, classes=None, **switch):
    site.load(log_of(lines).encode(), "--format", "flexlm")
    return site.configure(switches={"flexlm": {"classes": classes or {}, **switch}})
