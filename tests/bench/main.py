"""Runs the benchmarks that are named, or all. `make bench` calls it."""

import os
import re
import sys
import tempfile
from pathlib import Path

from aggregates import counts
from busy import busy, classes, holders, shapes
from closed_loop import closed_loop
from formats import formats, learn
from harness import PACXD
from history import footprint, growth, latency, migration, report
from ingest import erlang, ingest
from searches import options

BENCHMARKS = {each.__name__: each for each in (
    ingest, erlang, report, busy, shapes, classes, holders, growth, migration, footprint, latency,
    formats, learn, closed_loop, counts, options)}


def main(names: list[str]) -> int:
    if not set(names) <= set(BENCHMARKS):
        print("the benchmarks are:", *BENCHMARKS, file=sys.stderr)
        return 2
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{os.cpu_count()} cores of {processor[1] if processor else 'an unknown processor'}")
    # Beside the binary, since /tmp may be memory, where a commit costs nothing.
    with tempfile.TemporaryDirectory(dir=Path(PACXD).parent) as work:
        for name in names or BENCHMARKS:
            BENCHMARKS[name](Path(work))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
