"""The guides run as they stand, and the output that they show is real."""

import re

import pytest

import build_farm
import call_centre
import design_office
import exchange
from guides import follow, guide_text
from harness import ROOT


def shown_in(page):
    return {line for block in re.findall(r"```text\n(.*?)```", page, re.S)
            for line in block.splitlines()}


@pytest.mark.parametrize("name, log, maker", [
    ("switch", "capture.txt", exchange), ("licences", "lmgrd.log", design_office),
    ("call-centre", "calls.csv", call_centre), ("cluster", "jobs.txt", build_farm)])
def test_a_guide(site, name, log, maker):
    guide = guide_text(name)
    seen = set()
    if log:
        with (site.folder / log).open("w") as file:
            maker.write(file)
        seen = set((site.folder / log).read_text().splitlines())
    assert len(shown_in(guide)) > 5
    assert shown_in(guide) - seen - follow(site, guide) == set()


def test_the_readme_shows_a_guide_s_output():
    shown = shown_in((ROOT / "README.md").read_text())
    assert shown and shown <= shown_in((ROOT / "docs" / "guides" / "licences.md").read_text())
