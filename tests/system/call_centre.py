"""Prints the made-up calls.csv of docs/guides/call-centre.md: four weeks of two queues."""

import heapq
import math
import random
import sys
from datetime import datetime, timedelta

FIRST_DAY = datetime(2026, 4, 6)
WEEK = [1.25, 1, 0.95, 0.95, 0.9, 0.45, 0]
QUEUES = [("sales", 45, 150), ("support", 75, 260)]  # Calls an hour at the peak, and the mean talk.
AGENTS, MEAN_PATIENCE_S = 9, 180


def calls_of_a_day(draw, level, closes):
    for queue, peak, talk in QUEUES:
        hour = 8.0
        while level > 0 and (hour := hour + draw.expovariate(level * peak)) < closes:
            if draw.random() < 0.45 + 0.55 * math.sin((hour - 8) * math.pi / 5) ** 2:
                yield int(hour * 3600), queue, math.ceil(draw.expovariate(1 / talk))


def write(out):
    draw = random.Random(1)
    print("start,wait,hold,class,outcome", file=out)
    for day in range(28):
        level, free = WEEK[day % 7] * draw.lognormvariate(0, 0.08), [0] * AGENTS
        for at, queue, talk in sorted(calls_of_a_day(draw, level, 13 if day % 7 == 5 else 18)):
            start = FIRST_DAY + timedelta(days=day, seconds=at)
            wait, patience = max(free[0] - at, 0), math.ceil(draw.expovariate(1 / MEAN_PATIENCE_S))
            if wait > patience:
                print(f"{start},{patience},,{queue},abandoned", file=out)
            else:
                heapq.heapreplace(free, at + wait + talk)
                print(f"{start},{wait},{talk},{queue},completed", file=out)


if __name__ == "__main__":
    write(sys.stdout)
