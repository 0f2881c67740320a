"""The time that `options` and `shortages` take, beside that of a report."""

import json
import os
import random
from functools import partial
from pathlib import Path

from busy import FIRST_MS, show_ratio
from harness import PACXD
from times import DAY, HOUR
from tools import MILLION, import_s, medians, peak_mb, show, timed

PRICES = {"price": 4000, "named_price": 1000, "overflow_price": 3}
USERS = 5000


def users_log(path: Path) -> Path:
    """A million sessions in four weeks. A few users make many of them, and a few holds are long."""
    draw = random.Random(1)
    users = draw.choices(range(USERS), [1 / (rank + 30) for rank in range(USERS)], k=MILLION)
    starts = sorted(draw.randrange(28) * DAY + draw.triangular(6, 20) * HOUR for _ in users)
    with open(path, "w") as out:
        out.write("start,hold,class,terminal\n")
        for start, user in zip(starts, users):
            out.write(f"{(FIRST_MS + start) / 1e3:.3f},{draw.lognormvariate(6.5, 1.3):.3f},cad,"
                      f"u{user}@pc{user}\n")
    return path


def configure(db: Path, switch: str, labels: list[str]) -> Path:
    config = db.with_suffix(".yaml")
    config.write_text(json.dumps({"database": str(db), "switches": {switch: {
        "classes": {label: PRICES for label in labels}}}}))
    return config


def options(work: Path) -> None:
    db = work / "options.db"
    import_s(db, users_log(work / "users.csv"))
    config = configure(db, "csv", ["cad"])
    own, report, spells = medians(*(partial(timed, PACXD, command, "-c", config)
                                    for command in ("options", "report", "shortages")))
    show_ratio("options over report, a million sessions, in s", own, report, 10)
    show("shortages, on the same", f"{spells:.2f} s")
    show("options, peak memory", f"{peak_mb(work, PACXD, 'options', '-c', config):.0f} MB")
    if "PACXD_REAL_LOGS" not in os.environ:
        return
    import_s(db, Path(os.environ["PACXD_REAL_LOGS"]) / "flexlm-ansys.log")
    config = configure(db, "flexlm", ["aa_r", "aa_r_hpc", "aa_t_a", "ansoft_distrib_engine",
                                      "hfss_desktop", "hfss_solve", "hfsshpc", "optimetrics"])
    [own] = medians(lambda: timed(PACXD, "options", "-c", config, "--window", "all"))
    show("options on the whole Ansys log, with all prices", f"{own:.2f} s", "under 2 s", own < 2)
