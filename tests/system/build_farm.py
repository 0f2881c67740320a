"""Prints the made-up jobs.txt of docs/guides/cluster.md: eight weeks of sacct's output."""

import heapq
import random
import sys

from traffic import DAY, HOUR, MINUTE, when

MACHINES = 16


def jobs_of_a_day(draw, day):
    """Each push starts a batch of jobs. There are few at weekends."""
    for _ in range(draw.randrange(30, 45) if day % 7 < 5 else 3):
        at, user = day * DAY + int(draw.triangular(7, 20) * HOUR), f"dev{draw.randrange(12)}"
        for _ in range(draw.choice([2, 2, 4, 8])):
            yield at, user, int(draw.uniform(10, 50) * MINUTE)


def write(out):
    draw, free = random.Random(1), [0] * MACHINES
    out.write("JobID|User|Partition|Submit|Eligible|Start|End|AllocCPUS|State\n")
    for number, (at, user, length) in enumerate(
            sorted(job for day in range(56) for job in jobs_of_a_day(draw, day))):
        start = max(at, heapq.heappop(free))
        heapq.heappush(free, start + length)
        times = "|".join(when(each)[:19] for each in (at, at, start, start + length))
        out.write(f"{1000 + number}|{user}|ci|{times}|1|COMPLETED\n")


if __name__ == "__main__":
    write(sys.stdout)
