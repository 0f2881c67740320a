"""The layout of the report's page and the plan's, on three screens and on paper.

`./bootstrap test` checks a few pages in Chromium. `./bootstrap layout` sets PACXD_PICTURES to a
folder. Then every page is checked, in Firefox too, and the folder gets its pictures and PDFs.
"""

import os
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from browsers import Chromium, Firefox

PICTURES = os.environ.get("PACXD_PICTURES")
SCREENS = [(390, 664), (768, 900), (1366, 657)]  # what the browser's own bars leave
REPORTS, PLANS = ["demo", "ansys", "proxy", "year"], ["day_and_night"]
if PICTURES:
    REPORTS += ["autodesk", "bank", "licence_guide", "trunk_guide", "contender_guide",
                "proxy_guide", "cluster_guide"]
    PLANS += ["bank_plan", "centre_guide"]


@pytest.fixture(scope="module", params=[Chromium, Firefox] if PICTURES else [Chromium])
def browser(request):
    made = request.param()
    yield made
    made.close()


def keep(browser, name, content):
    if PICTURES:
        (Path(PICTURES) / f"{type(browser).__name__.lower()}-{name}").write_bytes(content())


def sheets_of(browser, page, name):
    """The words on each printed sheet."""
    pdf = browser.pdf(page)
    keep(browser, f"{name}.pdf", lambda: pdf)
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True,
                          check=True).stdout.decode()
    return text.split("\f")[:-1]


def squeezed(text):
    return re.sub(r"\s", "", text)


def on_each_screen(browser, page, name, fragment=""):
    """Yields each size, once the page is seen not to overflow at it."""
    browser.open(page, fragment)
    browser.open_evidence()
    for width, height in SCREENS:
        browser.resize(width, height)
        browser.read("all(':target')[0]?.scrollIntoView()")
        keep(browser, f"{name}-{width}.png", browser.screenshot)
        assert browser.read("innerWidth") == width
        assert browser.read("all('html, .card, section, .week td').filter(e => e.scrollWidth > "
                            "e.clientWidth).map(e => e.className)") == [], width
        yield width, height


@pytest.mark.parametrize("name", REPORTS)
def test_the_first_screen_holds_the_decision(browser, pages, name):
    page = pages(name)
    for width, height in on_each_screen(browser, page, name):
        assert browser.read("box(all('#decision')[0]).bottom") <= height, width

        seen = browser.read("all('#decision')[0].innerText")
        for kind in {step["kind"] for step in page.report["steps"]}:
            assert next(step["text"] for step in page.report["steps"]
                        if step["kind"] == kind) in re.sub(r" \(.*?\)", "", seen)
        assert (page.report["caveat"] or {"text": ""})["text"] in seen
        if name != "bank":  # whose classes go by the hour
            assert (page.report["cheaper"] or "").split(" 'pacxd")[0] in seen
        assert ("a year." in seen) == (page.report["totals"]["known_costs"]["change"] != 0)


@pytest.mark.parametrize("name", REPORTS[1:])
def test_the_classes_fit_and_their_ticks_can_be_read(browser, pages, name):
    for _ in on_each_screen(browser, pages(name), f"{name}-classes", "#all"):
        charts = browser.read("""all('.chance:has(svg), .use, .months').map(chart => ['x', 'y'].map(
            axis => all('.plot:last-of-type text.' + axis, chart).filter(shown).map(
                label => middle(label)[axis == 'x' ? 0 : 1]).sort((a, b) => a - b)))""")
        assert charts
        for across, upwards in charts:
            assert across and len(upwards) > 1
            assert all(b - a >= 14 for axis in (across, upwards) for a, b in zip(axis, axis[1:]))


@pytest.mark.parametrize("name", REPORTS[:2] + REPORTS[4:])
def test_paper_has_every_step(browser, pages, name):
    page = pages(name)
    sheets = sheets_of(browser, page, name)
    printed = squeezed(re.sub(r" \(.*?\)", "", "".join(sheets)))
    assert [step for step in page.report["steps"] if squeezed(step["text"]) not in printed] == []
    assert len(sheets) <= 4


def test_a_mail_viewer_shows_every_step_and_class(browser, pages, tmp_path):
    """A selector is given a name that no browser knows, so its rule is dropped as there."""
    page = pages("demo")
    for lacking in [r":has\(", r":has\(|:target|::details-content"]:
        poorer = replace(page, path=tmp_path / "poorer.html")
        poorer.path.write_text(re.sub(lacking, r":unknown\g<0>", page.path.read_text()))
        browser.open(poorer)
        assert len(browser.views()) == 1 + len(page.classes)
        assert sorted(browser.read("all('.said').filter(shown).map(text)")) == sorted(
            step["text"] for step in page.report["steps"])
        assert browser.read("all('#overview details').length") == 0


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_fits_each_screen_and_its_week_one_sheet(browser, pages, name):
    page = pages(name)
    for _ in on_each_screen(browser, page, name):
        times = browser.read("all('.week tbody th').filter(shown).map(text)")
        assert len(times) >= 20
    sheets = sheets_of(browser, page, name)
    assert re.findall(r"^ *(\d\d:\d\d) ", sheets[0], re.M) == times
    assert [len(re.findall(r"^ *In time +\d", sheet, re.M)) for sheet in sheets] in ([1], [1, 0])
