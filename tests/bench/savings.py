"""The table of savings that held: `savings.py LOGS`, with the folder that forecast.py takes.

pacxd chooses each remedy on the first half of a real log. The second half scores it with the replay
of tests/system/remedies.py, which shares no code with pacxd. The prices are made up.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import remedies
from sites import Site
from times import iso

LEAST_REQUESTS = 100  # In each half. With fewer, a target of 99% means serving them all.
SEATS: dict[str, float] = {"price": 4000, "named_price": 1000, "overflow_price": 3}
RUNNERS = {"price": 1200, "overflow_price": 0.75}
LOGS = [("Autodesk", "flexlm-autodesk.log", "Europe/Madrid", SEATS),
        ("Ansys", "flexlm-ansys.log", "America/Detroit", SEATS),
        ("CI runners", "../traces/ci-bitcoin-core-2025.csv.gz", "UTC", RUNNERS)]
KINDS = {"named": "Named seats", "overflow": "Renting", "max_hold": "A limit on holds",
         "max_per_user": "A limit for each user"}


def later_cost(row: dict[str, Any], later: Any, prices: dict[str, float], span_ms: int) -> float:
    """The rule is as chosen, and the shared ports are as many as meet the target under it."""
    price = prices["price"]
    if row["kind"] == "named":
        return remedies.named_cost(later, row["users"], price, prices["named_price"])
    if row["kind"] == "overflow":
        return remedies.overflow_cost(later, row["ports"], price, prices["overflow_price"], span_ms)
    if row["kind"] == "max_hold":
        later = remedies.max_hold(later, row["max_hold_s"] * 1000)
    if row["kind"] == "max_per_user":
        later = remedies.max_per_user(later, row["max_per_user"])
    return price * remedies.need(later)


def score(site: Any, name: str, prices: dict[str, float]) -> None:
    [(first, last)] = site.query("SELECT min(occurred_ms), max(occurred_ms) FROM events")
    [switch] = site.query("SELECT DISTINCT switch FROM sessions")
    labels, middle = site.query("SELECT DISTINCT class FROM sessions"), (first + last) // 2
    site.configure(switches={switch: {"classes": {label: prices for label in labels}}})
    sums = {kind: [0.0] * 5 for kind in KINDS}
    for found in site.json("options", "--basis", "replay", "--window", "all", "--to",
                           iso(middle))["switches"][0]["classes"]:
        asked = remedies.requests_of(site, found["class"])
        later = [each for each in asked if each.at >= middle]
        if min(len(later), len(asked) - len(later)) < LEAST_REQUESTS:
            continue
        cheapest = {row["kind"]: row for row in reversed(found["options"])}
        for kind in KINDS.keys() & cheapest.keys():
            figures = [1, cheapest[kind]["cost"], cheapest["buy"]["cost"], *(
                later_cost(cheapest[each], later, prices, last - middle) for each in (kind, "buy"))]
            sums[kind] = [total + figure for total, figure in zip(sums[kind], figures)]
    for kind, (classes, cost, bought, cost_later, bought_later) in sums.items():
        if classes:
            print(f"| {name} | {KINDS[kind]} | {classes:.0f} | {1 - cost / bought:.0%} | "
                  f"{1 - cost_later / bought_later:.0%} |")


def main(folder: Path) -> None:
    print("| Log | Remedy | Classes | Saving on the first half | Saving that held |")
    print("|---|---|---|---|---|")
    for name, path, zone, prices in LOGS:
        with tempfile.TemporaryDirectory() as work:
            site = Site(Path(work))
            site.load_files("--timezone", zone, folder.resolve() / path)
            score(site, name, prices)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
