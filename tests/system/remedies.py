"""The rules and the searches, worked out by brute force. It shares no code with pacxd."""

import heapq
import itertools
import math
from collections import Counter, defaultdict, namedtuple

from times import DAY, HOUR

Request = namedtuple("Request", "at hold units user")


def requests_of(site, label, by_holder=False):
    """A class's served sessions. One that is still open lasts until the log ends."""
    [end] = site.query("SELECT max(occurred_ms) FROM events")
    rows = site.query(
        f"SELECT requested_ms, coalesce(ended_ms, {end}) - connected_ms, units, terminal "
        f"FROM sessions WHERE class = '{label}' AND connected_ms NOT NULL "
        "ORDER BY requested_ms, connected_ms, 2")
    return [Request(at, hold, units, terminal and terminal.split("@")[0])
            for at, hold, units, terminal in (joined(rows) if by_holder else rows)]


def joined(rows):
    """A terminal's checkouts that overlap are one."""
    found, last = [], {}
    for at, hold, units, terminal in rows:
        own = last.get(terminal)
        if own and (at < own[0] + own[1] or at == own[0]):
            own[1:3] = max(own[1], at + hold - own[0]), max(own[2], units)
        else:
            last[terminal] = [at, hold, units, terminal]
            found.append(last[terminal])
    return found


def waits(requests, ports):
    """First come, first served. A request that can never fit waits for ever, out of the way."""
    ends, used, front = [], 0, -math.inf
    for at, hold, units, _ in requests:
        if units > ports:
            yield math.inf
            continue
        front = max(front, at)
        while ends and (ends[0][0] <= front or used + units > ports):
            end, freed = heapq.heappop(ends)
            front, used = max(front, end), used - freed
        heapq.heappush(ends, (front + hold, units))
        used += units
        yield front - at


def served(requests, ports):
    return sum(wait == 0 for wait in waits(requests, ports)) / len(requests) if requests else 1


def need(requests, target=0.99):
    low, high = 0, 1
    while served(requests, high) < target - 1e-12:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if served(requests, middle) >= target - 1e-12 else (middle, high)
    return high if requests else 0


def without(requests, users):
    return [each for each in requests if each.user not in users]


def max_hold(requests, limit):
    return [each._replace(hold=min(each.hold, limit)) for each in requests]


def own_waits(requests, limit):
    """Each request with its wait. One that is over the limit by itself runs alone."""
    by_user = defaultdict(list)
    for each in requests:
        by_user[each.user].append(each)
    return [pair for own in by_user.values() for pair in zip(own, waits(
        [each._replace(units=min(each.units, limit)) for each in own], limit))]


def max_per_user(requests, limit):
    return sorted((each._replace(at=each.at + wait) for each, wait in own_waits(requests, limit)),
                  key=lambda each: each.at)


def heaviest(requests):
    hours = Counter()
    for each in requests:
        hours[each.user] += each.hold * each.units
    return [user for user, _ in hours.most_common()]


def named_cost(requests, users, price, named_price):
    return price * need(without(requests, set(users))) + named_price * len(users)


def least_named_cost(requests, price, named_price, mixed=8):
    """Tries the heaviest so many for every number, and every subset of the very heaviest."""
    users = heaviest(requests)
    least = min(named_cost(requests, users[:count], price, named_price)
                for count in range(len(users) + 1))
    for count in range(1, mixed + 1):
        for some in itertools.combinations(users[:mixed], count):
            rest = without(requests, set(some))
            while (ports := math.ceil((least - named_price * count) / price) - 1) >= 0 \
                    and served(rest, ports) >= 0.99:
                least = price * ports + named_price * count
    return least


def rented(requests, owned):
    """The requests that find no room, if nobody waits."""
    ends, used = [], 0
    for each in requests:
        while ends and ends[0][0] <= each.at:
            used -= heapq.heappop(ends)[1]
        if used + each.units > owned:
            yield each
        else:
            heapq.heappush(ends, (each.at + each.hold, each.units))
            used += each.units


def overflow_cost(requests, owned, price, hour_price, span_ms):
    hours = sum(each.hold * each.units for each in rented(requests, owned)) / HOUR
    return price * owned + hour_price * hours * 365 * DAY / span_ms
