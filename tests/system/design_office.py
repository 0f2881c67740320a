"""Prints the made-up lmgrd.log of docs/guides/licences.md: twelve weeks of a design office."""

import heapq
import random
import sys

from licences import denied, hold, log_of
from traffic import DAY, HOUR, MINUTE

PEOPLE = [f"user{number:02}@pc{number:02}" for number in range(1, 25)]
# The seats owned, how many people want one on a working day, and for how many hours on average.
FEATURES = {"cad": (8, 16, 3), "analysis": (12, 7, 2)}
NAMED_USERS = PEOPLE[:3]
RETRY_S, TRIES = 2 * MINUTE, 15


def lines_of_a_day(draw, day, feature):
    seats, people, hours = FEATURES[feature]
    ends = []
    tries = sorted((day * DAY + int(draw.uniform(8, 16) * HOUR), person, TRIES)
                   for person in PEOPLE if draw.random() < people / len(PEOPLE))
    while tries:
        at, person, left = heapq.heappop(tries)
        ends = [end for end in ends if end >= at]
        if len(ends) < seats:
            length = int(draw.uniform(0.2, 1.8) * hours * HOUR)
            ends.append(at + length)
            yield from hold(at, length, person, feature=feature)
            # A second window of cad shares the seat. The suite goes out with one of its components.
            if feature == "analysis":
                yield from hold(at, length, person, feature="solver" if length % 3 else "mesher")
            elif length % 2:
                yield from hold(at + length // 3, length // 3, person, feature=feature)
        else:
            yield from denied(at, person, feature=feature)
            if left > 1:
                heapq.heappush(tries, (at + RETRY_S, person, left - 1))


def plots_of_a_day(day):
    return hold(day * DAY + 17 * HOUR, 10 * MINUTE, NAMED_USERS[day % 3], feature="plot")


def write(out):
    draw, days = random.Random(1), [day for day in range(84) if day % 7 < 5]
    out.write(log_of([*(line for day in days for feature in FEATURES
                        for line in lines_of_a_day(draw, day, feature)),
                      *(line for day in days for line in plots_of_a_day(day))]))


if __name__ == "__main__":
    write(sys.stdout)
