"""The configurations in etc/feeds/, each on the sample lines in its own comments."""

import pytest

from harness import ROOT
from sites import Site

EXAMPLES = ROOT / "etc" / "feeds"
EXPECTED = {
    "pattern-console": ("console", [("2026-04-07T07:00:01", "build", "completed", 30, 600),
                                    ("2026-04-07T07:02:00", "build", "abandoned", 60, None)]),
    "pattern-printer": ("printer", [("2026-01-01T06:48:10", "2", "completed", 120, 1800),
                                    ("2026-01-01T06:55:00", "14", "refused", None, None)]),
    "bank-calls": ("bank", [("1999-03-07T07:00:00", "PS", "completed", 20, 140),
                            ("1999-03-07T07:01:30", "NW", "abandoned", 45, None)]),
    "flexlm": ("licences", [("2026-04-07T06:15:00", "solver", "completed", 0, 3600)]),
    "haproxy": ("proxy", [("2026-04-07T08:00:01", "app", "completed", 0.2, 0.3)]),
    "asterisk": ("pbx", [("2026-04-07T14:00:00", "support", "completed", 15, 180)]),
    "ipoffice": ("office", [("2026-04-07T07:00:01", "1", "completed", 0, 140)]),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_an_example_reads_its_sample(tmp_path, path):
    site, (feed, sessions) = Site(tmp_path), EXPECTED[path.stem]
    sample = "".join(line[3:] for line in path.read_text().splitlines(True) if line[:2] == "#>")
    summary = site.load(sample.encode(), "-c", path, "--feed", feed)
    assert (summary["rejects"], summary["orphans"]) == (0, 0)
    assert site.sessions("substr(requested_at, 1, 19), class, outcome, wait_s, hold_s") == sessions
    assert [switch["switch"] for switch in site.report("-c", path)["switches"]] == [feed]


def test_the_service_can_see_logs_in_temporary_folders():
    unit = (ROOT / "systemd/pacxd.service.in").read_text().splitlines()
    settings = dict(line.split("=", 1) for line in unit if "=" in line and line[0] != "#")
    assert not {"PrivateTmp", "DynamicUser", "TemporaryFileSystem"} & settings.keys()
    assert settings["Environment"] == f"SQLITE_TMPDIR=%S/{settings['StateDirectory']}"
