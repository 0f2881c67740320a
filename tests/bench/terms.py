"""What each term of the forecast earns: `terms.py LOGS` backtests builds that each lack one.

A term is switched off by giving its constant in models/forecast/level.c another value.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import forecast
from harness import PACXD

WITHOUT = {
    "Nothing: the forecast as it is": "",
    "Weights that fall with age": "-DHALF_LIFE=1e9",
    "The floor under the weights": "-DLEAST_WEIGHT=1e-12",
    "Scaling to the coming level": "-DSCALING_HALF_LIFE=1e9",
    "The trend": "-DTREND_ERRORS=1e9",
    "The drift": "-DDRIFT_FACTOR=0",
    "The prior for a short history": "-DMADE_UP_CHANGE=1e-9",
    "The limit above the busiest week": "-DNEW_GROUND=1e9",
    "Equal weights for steady traffic": "-DSTEADY_WITHIN=0"}
WEEKLY_GROWTH = {"Steady": "0%", "Growing": "10%", "Shrinking": "-15%"}


def build(flags: str) -> None:
    folder = Path(PACXD).parent
    (folder / "models/forecast/level.o").unlink()
    subprocess.run(["make", "-s", "-C", folder, "pacxd", f"CPPFLAGS={flags}"], check=True,
                   stdout=subprocess.DEVNULL)


def simulated(growth: str, folder: Path) -> Path:
    scenario, database = folder / "scenario.yaml", folder / f"{growth}.db"
    scenario.write_text(json.dumps({"days": 70, "terminals": 2000, "growth": growth, "classes": [
        {"class": hold, "ports": 500, "arrivals_per_hour": rate, "mean_hold": hold}
        for rate, hold in [(30, "20m"), (40, "1h"), (6, "2h")]]}))
    log = subprocess.run([PACXD, "simulate", scenario], check=True, capture_output=True).stdout
    subprocess.run([PACXD, "import", "--db", database, "-"], input=log, check=True,
                   capture_output=True)
    return database


def main(logs: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        real = [forecast.load(trace, logs, Path(name)) for trace in forecast.TRACES]
        made = [simulated(growth, Path(name)) for growth in WEEKLY_GROWTH.values()]
        forecast.row("Without", "Eight traces", "Highest ports", *WEEKLY_GROWTH)
        try:
            for term, flags in WITHOUT.items():
                build(flags)
                scores = [forecast.score(forecast.weekly(each), "forecast") for each in real + made]
                forecast.row(term, forecast.overall(scores[:len(real)]),
                             f"{max(each.ports for each in scores[:len(real)]):.2f}",
                             *scores[len(real):])
        finally:
            build("")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
