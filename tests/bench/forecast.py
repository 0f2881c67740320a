"""The backtest page's tables: `forecast.py LOGS` imports the real traces and scores the forecast.

LOGS is the folder of the real logs, with traces/ beside it. docs/evidence/data.md names their
sources.
"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from harness import PACXD


class Trace(NamedTuple):
    name: str
    path: str
    zone: str = "UTC"


TRACES = [
    Trace("Bank", "../traces/calls-bank-1999-jan-feb.csv.gz"),
    Trace("KTH", "../traces/hpc-kth-sp2-1996.csv.gz"),
    Trace("Chargers", "../traces/ev-perth-kinross.csv.gz"),
    Trace("Fire", "../traces/fire-rvfd.csv.gz"),
    Trace("Ansys", "flexlm-ansys.log", "America/Detroit"),
    Trace("CI runners", "../traces/ci-bitcoin-core-2025.csv.gz"),
    Trace("Bicycles", "../traces/bikes-pittsburgh.csv.gz"),
    Trace("Autodesk", "flexlm-autodesk.log", "Europe/Madrid")]
LONG_ENOUGH_FOR_A_YEAR = ["Chargers", "Fire", "Bicycles"]


class Score(NamedTuple):
    served: float
    ports: float
    off: float

    def __str__(self) -> str:
        return f"{100 * self.served:.1f}%, {self.ports:.2f}" + (
            "" if math.isnan(self.off) else f", {100 * self.off:.1f}")


def run(*arguments: object) -> Any:
    return json.loads(subprocess.run([PACXD, *map(str, arguments), "--json"], check=True,
                                     capture_output=True).stdout)


def load(trace: Trace, logs: Path, folder: Path) -> Path:
    database = folder / f"{trace.name}.db"
    run("import", "--db", database, "--timezone", trace.zone, logs / trace.path)
    return database


def score(result: Any, basis: str) -> Score:
    found = result["bases"][basis]
    return Score(found["served_at_once"], found["ports_ratio"], found["off"])


def peak_score(result: Any) -> Score:
    return Score(result["peak"]["served_at_once"], result["peak"]["ports_ratio"], math.nan)


def weekly(database: Path, *flags: str) -> Any:
    """Trains on four weeks, or on what there is: the first test week is the third."""
    return run("backtest", "--db", database, "--folds", 20, *flags)


def overall(scores: list[Score]) -> Score:
    return Score(statistics.mean(each.served for each in scores),
                 statistics.median(each.ports for each in scores),
                 statistics.median(each.off for each in scores))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main(logs: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        databases = {trace.name: load(trace, logs, Path(folder)) for trace in TRACES}
        columns: list[list[Score]] = [[], [], [], []]
        row("Trace", "Weeks", "`average`", "`replay`", "Peak of four weeks", "`forecast`")
        for name, database in databases.items():
            result = weekly(database)
            scores = [score(result, "average"), score(result, "replay"), peak_score(result),
                      score(result, "forecast")]
            for column, each in zip(columns, scores):
                column.append(each)
            row(name, result["folds"], *scores)
        row("Mean served; median ports and off", "", *map(overall, columns))
        print()
        row("Trace", "Years tried", "`replay` of the year before", "`forecast`")
        for name in LONG_ENOUGH_FOR_A_YEAR:
            result = run("backtest", "--db", databases[name], "--horizon", "1y", "--train", "1y",
                         "--min-history", "182d", "--step", "91d")
            row(name, result["folds"], score(result, "replay"), score(result, "forecast"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
