"""The page in headless Chromium: its links, its figures against report --json, and its layout.

Charts are read as a person reads them, by holding what was drawn against the labels of the axes.
"""

import fcntl
import re
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from pytest import approx
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from harness import PATIENCE_S, pacxd, pacxd_json
from sites import real_log
from times import ms

DESKTOP, PHONE = 1200, 360
MOST_CHARTED = 200
HOSTILE = [b"<script>alert(1)</script>", b"a\"b\\'c", b"</svg><img/src=x>", b"&amp;%s%n",
           b"\x1b[31mred", b"caf\xe9", b"a-b", b"a.2db", b"W" * 200]


@dataclass
class Page:
    path: Path
    report: dict

    @property
    def classes(self):
        return [of for switch in self.report["switches"] for of in switch["classes"]]


def write_page(folder, *options):
    path = folder / "page.html"
    path.write_text(pacxd("report", "--html", *options).stdout, encoding="utf-8")
    return Page(path, pacxd_json("report", *options))


def load(folder, lines, settings="", *options):
    """Imports lines into site.db, and returns the options that report on it."""
    config, log = folder / "site.yaml", folder / "site.log"
    config.write_text(f"database: {folder / 'site.db'}\n{settings}", encoding="utf-8")
    log.write_bytes(b"\n".join(lines) + b"\n")
    pacxd("import", "-c", config, "--format", "pacx", *options, log, status=None)
    return "-c", config


def session(start, minutes, label, terminal="1", switch=b"0"):
    times = [datetime.fromisoformat(start) + timedelta(minutes=m) for m in (0, minutes)]
    return [b"%s PACX=%s %s TERM=%s CLASS=%s"
            % (time.isoformat().encode(), switch, action, terminal.encode(), label)
            for time, action in zip(times, (b"CONNECT", b"DISCONNECT"))]


def sql(folder, script):
    with closing(sqlite3.connect(folder / "site.db")) as db:
        db.executescript(script)


@contextmanager
def writer_running(folder):
    with open(folder / "site.db", "rb") as db:
        fcntl.flock(db, fcntl.LOCK_EX)
        yield


def ansys(folder):
    log = real_log("flexlm-ansys.log")
    pacxd("import", "--db", folder / "site.db", "--timezone", "America/Detroit", log)
    return write_page(folder, "--db", folder / "site.db", "--window", "120d")


def known(folder):
    """Two switches in Denver over the spring clock change, with a daemon's records."""
    lines = sorted([
        *session("2026-03-05T00:00-07:00", 2, b"out"),
        *session("2026-03-05T09:10-07:00", 20, b"2", "a"),
        *session("2026-03-05T09:15-07:00", 20, b"2", "b"),
        b"2026-03-05T09:16:00-07:00 PACX=0 QUEUE TERM=c CLASS=2",
        *session("2026-03-05T09:18-07:00", 5, b"2", "c"),
        *session("2026-03-05T12:00-07:00", 2, b"far", switch=b"1"),
        *session("2026-03-08T01:30-07:00", 120, b"2", "a"),  # to 04:30, daylight time
        b"2026-03-10T00:00:00-06:00 PACX=0 CONNECT TERM=a CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=b CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=c CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=d CLASS=stuck",
        b"static on the line"])
    options = load(folder, lines, """
timezone: America/Denver
switches:
  "0":
    classes:
      "2": {name: NOS, ports: 3, min: 8}
      out: {ports: 2, transit: "1"}
      idle: {ports: 4}
""")
    nights = [(1, ms("2026-03-06T02:00-07:00"), 5), (2, ms("2026-03-07T02:00-07:00"), 9),
              (3, ms("2026-03-09T02:00-06:00"), 7)]
    sql(folder, "".join(f"""
        INSERT INTO run VALUES ({run}, {at_ms}, 'schedule', 'Add 4 ports to 1 class.');
        INSERT INTO advice SELECT id, {run}, 'forecast', {ports}, 1, 0, 1
            FROM class WHERE name = '2';""" for run, at_ms, ports in nights) + f"""
        UPDATE feed SET name = 'tty', source = 'serial /dev/ttyS0', state = 'down',
            detail = 'No such device', since_ms = {ms("2026-03-10T00:05-06:00")};
        INSERT INTO gap SELECT 1, id, {ms("2026-03-06T00:00-07:00")},
            {ms("2026-03-07T00:00-07:00")}, 'down' FROM feed;
        INSERT INTO delivery (message_id, webhook, type, created_ms, attempts, delivered_ms,
                              last_error, body) VALUES
            ('a', 'ops', 'recommendation', {nights[0][1]}, 1, {nights[0][1]}, NULL, NULL),
            ('b', 'chat', 'recommendation', {nights[1][1]}, 12, NULL, 'HTTP 410', NULL),
            ('c', 'ops', 'recommendation', {nights[2][1]}, 3, NULL, 'HTTP 503', '{{}}');""")
    with writer_running(folder):
        return write_page(folder, *options, "--what-if", "2=1")


def hostile(folder):
    lines = [line for i, label in enumerate(HOSTILE)
             for line in session(f"2026-03-02T09:{i:02}Z", 0.5, label, switch=b"<b>'\"")]
    options = load(folder, lines + [b"<script>alert(2)</script>"], """
switches:
  "<b>'\\"": {classes: {a-b: {name: "<i>", ports: 0}}}
""")
    bad = "'<script>''\"' || CAST(x'1be9' AS TEXT)"
    sql(folder, f"""
        UPDATE feed SET name = {bad}, source = {bad}, detail = {bad}, state = 'down';
        UPDATE reject SET reason = {bad};
        INSERT INTO run VALUES (1, 0, {bad}, {bad});
        INSERT INTO delivery (message_id, webhook, type, created_ms, last_error, body)
            VALUES ('a', {bad}, {bad}, 0, {bad} || hex(zeroblob(80)), '');""")
    with writer_running(folder):
        return write_page(folder, *options)


# Each takes a folder and returns a Page. All tests that ask for `page` run on every one.
def demo(folder):
    pacxd("demo", "--dir", folder)
    return Page(folder / "report.html", pacxd_json("report", "-c", folder / "pacxd.yaml"))


CASES = {"demo": demo, "ansys": ansys, "known": known, "hostile": hostile}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    made = {}

    def get(name):
        if name not in made:
            made[name] = CASES[name](tmp_path_factory.mktemp(name))
        return made[name]

    return get


@pytest.fixture(params=CASES)
def page(request, pages):
    return pages(request.param)


READERS = """
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const text = element => element.textContent.trim();
const rows = selector => all(selector + ' tbody tr').map(
    row => Object.fromEntries(all('td', row).map(cell => [cell.dataset.th, text(cell)])));
const figures = root => Object.fromEntries(
    all('dl > div', root).map(one => [text(one.firstChild), text(one.querySelector('b'))]));
const box = element => element.getBoundingClientRect();
const shown = element => box(element).width > 0;
const middle = element => [box(element).x + box(element).width / 2,
                           box(element).y + box(element).height / 2];
"""


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, page, fragment="", width=DESKTOP, scheme="light", media="screen"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "media": media, "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get("about:blank")
        self.driver.get(page.path.as_uri() + fragment)

    def read(self, expression):
        return self.driver.execute_script(f"{READERS} return {expression};")

    def texts(self, selector):
        return self.read(f"all({selector!r}).map(text)")

    def rows(self, selector):
        return self.read(f"rows({selector!r})")

    def views(self):
        """The headings of the views that can be seen."""
        return self.read("all('h1, .class > h2').filter(shown).map(text)")

    def follow(self, selector):
        link = self.driver.find_element(By.CSS_SELECTOR, selector)
        target = link.get_dom_attribute("href")[1:]
        link.click()
        WebDriverWait(self.driver, PATIENCE_S, poll_frequency=0.02).until(
            lambda _: self.read("document.querySelector(':target')?.id") == target)

    def y_values(self, chart, selector):
        """What the top of each shape reads on its chart's axis of counts."""
        ticks = self.read(f"all('{chart} text.y').map(t => [text(t), box(t.previousSibling).y])")
        (_, zero), (label, top) = ticks[0], ticks[-1]
        tops = self.read(f"all('{chart} {selector}').map("
                         "e => e.tagName == 'circle' ? middle(e)[1] : box(e).y)")
        return [(y - zero) / (top - zero) * int(label) for y in tops]

    def x_ticks(self, chart):
        return dict(self.read(f"all('{chart} text.x').map("
                              "t => [text(t), box(t.previousSibling).x])"))


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    for argument in ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--disable-component-update",
                     "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    yield Browser(driver)
    driver.quit()


def count(value):
    return "-" if value is None else f"{value:,}"


def assert_percent(shown, share):
    if share is None:
        assert shown == "-"
    else:
        assert float(shown.removesuffix("%")) == approx(100 * share, abs=0.1)


def seconds(shown):
    number, unit = shown.split()
    return float(number) * {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}[unit]


def title(of):
    return f"{of['class']} ({of['name']})" if of["name"] else of["class"]


def test_overview_leads_with_the_moves(browser, page):
    browser.open(page)
    assert browser.views() == [page.report["headline"]]
    moves = sorted(page.report["moves"],
                   key=lambda move: 2 if move["from"] is None else move["to"] < move["from"])
    assert moves
    assert browser.texts(".move") == [move["text"] for move in moves]
    zone = ZoneInfo(page.report["timezone"])
    start, end = (datetime.fromisoformat(page.report[key]).astimezone(zone)
                  for key in ("from", "to"))
    assert browser.texts("h1 + .scope")[0].startswith(
        f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}, {zone.key}.")

    tiles = browser.read("figures(document.querySelector('#overview'))")
    requests = sum(of["requests"] for of in page.classes)
    assert tiles["Requests"] == count(requests)
    assert tiles["Ports"].split(" → ")[-1] == count(
        sum(switch["recommended"] for switch in page.report["switches"]))
    sized = [of for of in page.classes if of["p_no_wait"] is not None]
    assert_percent(tiles["Expected no-wait"].split(" → ")[-1],
                   sum(of["p_no_wait"] * of["requests"] for of in sized)
                   / sum(of["requests"] for of in sized))


def test_tables_of_classes_agree_with_json(browser, page):
    browser.open(page)
    for row, of in zip(browser.rows(".classes"), page.classes, strict=True):
        assert [row[key] for key in ("Class", "Now", "Advised", "Peak", "Requests")] == [
            title(of), *(count(of[key]) for key in (
                "current_ports", "recommended", "peak_in_use", "requests"))]
        if of["current_ports"] is not None:
            assert int(row["Change"]) == of["recommended"] - of["current_ports"]
        assert_percent(row["Observed no-wait"], of["observed_no_wait"])
    assert len(browser.texts(".spark")) == sum(of["requests"] > 0 for of in page.classes)


def test_each_class_link_leads_to_its_figures(browser, page):
    browser.open(page)
    views = browser.read("""all('.classes a').map(link => {
        link.click();
        const [view, ...others] = all('#overview, .class').filter(shown);
        return {others: others.length, title: text(view.querySelector('h2')),
                figures: figures(view), bases: rows(':target .bases'),
                warnings: all('.warning', view).map(text), charts: all('figure', view).length};
    })""")
    for view, of in zip(views, page.classes, strict=True):
        figures = view["figures"]
        assert (view["title"], view["others"]) == (f"Class {title(of)}", 0)
        assert view["warnings"] == of["warnings"]
        assert view["charts"] == (6 if of["requests"] else 0)
        assert figures["Ports"].split(" → ")[-1] == count(of["recommended"])
        assert figures["Requests"] == count(of["requests"])
        assert figures["Terminals"] == count(of["terminals"])
        assert_percent(figures["Expected no-wait"].split(" → ")[-1], of["p_no_wait"])
        if of["mean_hold_s"] is not None:
            assert seconds(figures["Mean hold"]) == approx(of["mean_hold_s"], rel=0.006)
            assert float(figures["Requests an hour"]) == approx(of["arrivals_per_hour"], rel=0.006)
            assert {row["Basis"].split()[0]: row["Gets"] for row in view["bases"]} == {
                basis: count(ports) for basis, ports in of["ports"].items()}


def test_busiest_class_is_drawn_to_scale(browser, page):
    place, of = max(enumerate(page.classes), key=lambda pair: pair[1]["requests"])
    browser.open(page)
    row = browser.read("all('.classes a').map(link => link.id)")[place]
    browser.follow(f"[id='{row}']")
    for shape, value in [("path.used", of["peak_in_use"]), ("line.advised", of["recommended"]),
                         ("line.now", of["current_ports"])]:
        assert browser.y_values(":target .use", shape) == (
            [] if value is None else [approx(value, abs=0.1)])
    assert max(map(int, browser.texts(":target .counts text"))) == of["peak_in_use"]
    assert sum(int(re.search(r": ([\d,]+)", tip)[1].replace(",", "")) for tip in browser.texts(
        ":target .holds rect")) == of["outcomes"]["completed"]

    (low, left), *_, (high, right) = browser.x_ticks(":target .chance").items()
    x, y = browser.read("middle(all(':target .chance circle')[0])")
    assert int(low) + (x - left) / (right - left) * (int(high) - int(low)) == approx(
        of["recommended"], abs=0.1)
    levels = dict(browser.read(
        "all(':target .chance text.y').map(t => [text(t), box(t.previousSibling).y])"))
    assert browser.read("box(all(':target line.target')[0]).y") == approx(levels["99%"], abs=0.5)
    assert y <= levels["99%"] + 0.5
    assert browser.read("all(':target .chance path').filter(shown).map(p => p.classList[0])") == [
        "average", "busiest", "replay", "forecast"]


def test_page_is_self_contained(browser, page):
    browser.driver.get_log("browser")
    browser.open(page, "#all")
    assert browser.driver.get_log("browser") == []
    assert browser.read("all('script, img, iframe, object, embed, form, [src]').length") == 0
    assert not re.search(r"url\(|@import", page.path.read_text(encoding="utf-8"))
    ids = browser.read("all('[id]').map(e => '#' + e.id)")
    assert len(ids) == len(set(ids))
    assert set(browser.read("all('[href]').map(e => e.getAttribute('href'))")) - set(ids) == {
        "data:,"}
    assert not re.search(r"\b(nan|inf|null)\b", browser.read("document.body.innerHTML"), re.I)


@pytest.mark.parametrize("width", [PHONE, 760])
def test_narrow_screens_need_no_sideways_scroll(browser, page, width):
    browser.open(page, "#all", width)
    assert len(browser.views()) == 1 + len(page.classes)
    assert browser.read("all('html, .card').filter(e => e.scrollWidth > e.clientWidth)"
                        ".map(e => e.className)") == []
    overlapping = browser.read("""all('figure').flatMap(figure =>
        all('text.x', figure).filter(shown).filter(
            (label, i, row) => i > 0 && box(label).left < box(row[i - 1]).right).map(text))""")
    assert overlapping == []


def test_clicking_round_the_page(browser, pages):
    page = pages("demo")
    overview = [page.report["headline"]]
    browser.open(page, width=PHONE)
    browser.follow("#moves a")
    assert browser.views() == ["Class 2"]
    browser.follow(":target [rel=next]")
    assert browser.views() == ["Class 3"]
    browser.follow(":target [rel=prev]")
    assert browser.views() == ["Class 2"]
    browser.follow(":target .back")
    assert browser.views() == overview
    assert 0 <= browser.read("box(all(':target')[0]).y") < 800
    browser.follow("header [href='#health']")
    assert browser.views() == overview


def test_dark_on_screen_and_light_on_paper(browser, pages):
    def brightness(**media):
        browser.open(pages("known"), **media)
        return [sum(map(int, re.findall(r"\d+", browser.read(
            f"getComputedStyle(document.body).{part}")))) / 3
            for part in ("backgroundColor", "color")]

    assert brightness() == approx([240, 30], abs=30)
    assert brightness(scheme="dark") == approx([30, 240], abs=30)
    assert brightness(scheme="dark", media="print") == approx([240, 30], abs=30)
    assert browser.read("all('nav').filter(shown).length") == 0


def test_gaps_and_past_advice_lie_at_their_local_times(browser, pages):
    browser.open(pages("known"), "#class-0-2")
    ticks = browser.x_ticks(":target .use")
    gap = browser.read("box(all(':target path.gap')[0]).toJSON()")
    assert [gap["left"], gap["right"]] == approx([ticks["6 Mar"], ticks["7 Mar"]], abs=3)
    assert (ticks["9 Mar"] - ticks["8 Mar"]) / (ticks["8 Mar"] - ticks["7 Mar"]) == approx(
        23 / 24, abs=0.002)
    assert browser.y_values(":target .past", "circle") == approx([5, 9, 7], abs=0.1)
    assert browser.texts(":target .past circle") == [
        "2026-03-06 02:00: 5 ports", "2026-03-07 02:00: 9 ports", "2026-03-09 02:00: 7 ports"]


def test_heat_map_follows_the_wall_clock(browser, pages):
    browser.open(pages("known"), "#class-0-2")
    days = browser.read("all(':target .week text.y').map(t => [text(t), middle(t)[1]])")
    ticks = browser.x_ticks(":target .week")
    hour = (ticks["12:00"] - ticks["00:00"]) / 12
    assert {(min(days, key=lambda day: abs(day[1] - y))[0], int((x - ticks["00:00"]) / hour)): shown
            for shown, (x, y) in browser.read(
                "all(':target .counts text').map(t => [text(t), middle(t)])")} == {
        ("Thu", 9): "3", ("Sun", 1): "1", ("Sun", 3): "1", ("Sun", 4): "1", ("Tue", 0): "1"}
    # Thursday to Tuesday's first hour, less Friday's gap and the hour that Sunday skipped.
    assert browser.read("all(':target .week path').map(p => p.getAttribute('d')).join('')").count(
        "M") == 5 * 24 + 1 - 24 - 1


def test_distributions_and_what_if(browser, pages):
    page = pages("known")
    browser.open(page, "#class-0-2")
    assert browser.texts(":target .holds rect") == [
        "3 min to 10 min: 1 (25.0%)", "10 min to 30 min: 2 (50.0%)", "60 min to 3 h: 1 (25.0%)"]
    assert browser.y_values(":target .holds", "rect") == approx([1, 2, 1], abs=0.05)
    assert browser.texts(":target .waits rect") == ["60 s to 3 min: 1 (100%)"]
    shown = re.match(r"With 1 port, no-wait would be (\S+),", browser.texts(":target .what-if")[0])
    assert_percent(shown[1], page.classes[0]["what_if"]["p_no_wait"])


def test_health_and_network(browser, pages):
    page = pages("known")
    browser.open(page)
    assert browser.texts("#overview > .warning a") == ["1 feed is down.", "1 webhook is failing."]
    row = browser.rows(".classes")[0]
    assert (row["In use"], row["Waiting"]) == ("1", "2")
    [feed], [quality] = browser.rows(".feeds"), browser.rows(".quality")
    assert (feed["State"], feed["Since"]) == ("down No such device", "2026-03-10 00:05")
    assert (quality["Lines"], quality["Events"], quality["Rejects"]) == ("18", "17", "1")
    assert [row["Lines"] for row in browser.rows(".reasons")] == ["1"]
    assert [(row["State"], row["Attempts"], row["Created"])
            for row in browser.rows(".deliveries")] == [
        ("pending HTTP 503", "3", "2026-03-09 02:00"),
        ("given up HTTP 410", "12", "2026-03-07 02:00"), ("delivered", "1", "2026-03-06 02:00")]
    [link], [path] = page.report["network"]["links"], page.report["network"]["paths"]
    assert browser.rows(".links") == [
        {"Between": "0", "And": "1", "Now": "2", "Advised": count(link["ports"])}]
    [row] = browser.rows(".paths")
    assert (row["From"], row["To"], row["Class"], row["Hops"]) == ("0", "1", "far", "1")
    assert_percent(row["No-wait"], path["p_no_wait"])


def test_hostile_text_stays_text(browser, pages):
    page = pages("hostile")
    browser.open(page)
    assert sorted(browser.texts(".classes a")) == sorted([
        "<script>alert(1)</script>", "a\"b\\'c", "</svg><img/src=x>", "&amp;%s%n", "␛[31mred",
        "café", "a-b (<i>)", "a.2db", "W" * 200])
    assert browser.texts(".switch h2") == ["Switch <b>'\""]
    bad = "<script>'\"␛é"
    [feed], [delivery] = browser.rows(".feeds"), browser.rows(".deliveries")
    assert (feed["Feed"], feed["Source"], feed["State"]) == (bad, bad, f"down {bad}")
    assert (delivery["Webhook"], delivery["Message"]) == (bad, bad)
    assert browser.texts(".reasons td")[0] == bad
    assert not re.search(rb"[\x00-\x08\x0b-\x1f]|<script", page.path.read_bytes())


def test_empty_database_says_what_to_do(browser, tmp_path):
    browser.open(write_page(tmp_path, *load(tmp_path, [b"noise"])), width=PHONE)
    assert browser.views() == ["The database has no events yet."]
    commands = {line.split()[1] for pre in browser.texts("#next pre") for line in pre.splitlines()}
    assert commands == {"import", "check", "run", "demo"}
    assert browser.rows(".quality")[0]["Rejects"] == "1"
    assert browser.read("all('a').every(a => document.querySelector(a.hash))")
    assert browser.read("all('html').every(e => e.scrollWidth <= e.clientWidth)")


def test_window_without_sessions(browser, tmp_path):
    options = load(tmp_path, session("2026-03-02T09:00Z", 5, b"2"))
    page = write_page(tmp_path, *options, "--from", "2026-04-01", "--to", "2026-04-02")
    browser.open(page)
    assert browser.views() == ["There is no session in the window."]
    assert browser.texts(".warning") == page.report["warnings"] != []


def test_classes_beyond_the_limit_keep_their_figures(browser, tmp_path):
    lines = sorted(line for label in range(1, MOST_CHARTED + 4)
                   for line in session("2026-03-02T09:00Z", label, b"%d" % label, str(label)))
    browser.open(write_page(tmp_path, *load(tmp_path, lines)))
    assert len(browser.rows(".classes")) == MOST_CHARTED + 3
    assert len(browser.texts(".spark")) == MOST_CHARTED
    assert "leaves 3 here with figures only" in browser.texts(".switch .note")[0]
    browser.follow(".classes tr:last-child a")
    assert browser.views() == ["Class 203"]
    assert browser.texts(":target figure") == []
    assert seconds(browser.read("figures(all(':target')[0])")["Mean hold"]) == approx(
        203 * 60, rel=0.006)
