"""Four real logs, which are not ours to ship. PACXD_REAL_LOGS names their folder.

docs/evidence/data.md credits each. The figures were counted from the logs without pacxd.
"""

import os
import re
from pathlib import Path

import pytest
from pytest import approx

from harness import ROOT

LOGS = Path(os.environ.get("PACXD_REAL_LOGS", "")).resolve()
pytestmark = pytest.mark.skipif(not os.environ.get("PACXD_REAL_LOGS"),
                                reason="PACXD_REAL_LOGS is not set")


def load(site, name, *arguments):
    """Imports a log twice, and returns its classes."""
    assert site.load_files(*arguments, LOGS / name)["rejects"] == 0
    assert site.load_files(*arguments, LOGS / name)["events"] == 0
    return site.classes("--window", "200d")


def figures(found):
    return found["requests"], found["peak_in_use"]


def test_autodesk(site):
    classes = load(site, "flexlm-autodesk.log", "--timezone", "Europe/Madrid")
    assert site.sessions("outcome") == ["completed"] * 1918
    assert len(classes) == 5 and figures(classes["64300ACD_F"]) == (952, 12)


def test_ansys(site):
    classes = load(site, "flexlm-ansys.log", "--timezone", "America/Detroit")
    starts = site.starts()
    assert (len(starts), starts[0][:10], starts[-1][:10]) == (9038, "2017-02-18", "2017-06-08")
    assert len(classes) == 8 and figures(classes["hfsshpc"]) == (4207, 122)
    assert figures(classes["hfss_solve"]) == (4220, 13)


def test_haproxy(site):
    [backend] = load(site, "haproxy-http.log").values()
    assert backend["requests"] == 4610 and backend["mean_hold_s"] == approx(14.593, abs=5e-4)
    assert site.query("SELECT sum(wait_s > 0), round(avg(wait_s), 3) FROM sessions") == [
        (2645, 11.916)]


def test_bank(site):
    load(site, "bank-calls.tsv", "-c", ROOT / "etc/feeds/bank-calls.yaml", "--feed", "bank")
    assert site.query("SELECT outcome, count(*), round(avg(hold_s), 2) FROM sessions "
                      "GROUP BY 1") == [("abandoned", 5904, None), ("completed", 27162, 176.35)]


@pytest.mark.parametrize("name", ["flexlm-autodesk.log", "flexlm-ansys.log", "haproxy-http.log"])
def test_a_report_needs_no_configuration(site, name):
    site.load_files(LOGS / name)
    text = " ".join(site.run("report", "--db", site.db).stdout.split())
    assert re.search(r"Provide \d+ (licences|slots) for", text)
