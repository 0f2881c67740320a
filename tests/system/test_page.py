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
TIGHTEST = [PHONE, 721, 1001]  # the least width of each layout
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


def load(folder, lines, settings="", log_format="pacx"):
    """Imports lines into site.db, and returns the options that report on it."""
    config, log = folder / "site.yaml", folder / "site.log"
    config.write_text(f"database: {folder / 'site.db'}\n{settings}", encoding="utf-8")
    log.write_bytes(b"\n".join(lines) + b"\n")
    pacxd("import", "-c", config, "--format", log_format, log, status=None)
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
    (folder / "site.yaml").write_text("""
database: site.db
timezone: America/Detroit
currency: USD
switches:
  flexlm:
    classes:
      aa_r: {ports: 10, price: 4000}
      hfss_solve: {ports: 25, price: 9000}
      hfsshpc: {ports: 128, price: 450}
""")
    return write_page(folder, "-c", folder / "site.yaml", "--window", "120d")


def proxy(folder):
    pacxd("import", "--db", folder / "site.db", "--timezone", "UTC", real_log("haproxy-http.log"))
    return write_page(folder, "--db", folder / "site.db")


def licences(folder, *options):
    """Every day from 1 March to 9 April, alice has cad and mesh from 09:00 to 12:00.

    In April another user has them too, from 10:00 to 11:00. On 5 April three others are refused.
    """
    lines = []
    for day in (datetime(2026, 3, 1) + timedelta(days=n) for n in range(40)):
        lines.append(f"00:00:00 (lmgrd) TIMESTAMP {day:%m/%d/%Y}")
        events = [("09", "OUT", "alice@ws-north"), ("12", "IN", "alice@ws-north")]
        if day.month == 4:
            events[1:1] = [("10", "OUT", "<img/src=x>@ws-south"),
                           ("11", "IN", "<img/src=x>@ws-south")]
        lines += [f'{hour}:00:00 (v) {verb}: "{feature}" {user}'
                  for hour, verb, user in events for feature in ("cad", "mesh")]
        if (day.month, day.day) == (4, 5):
            lines[-4:-4] = [f'10:30:00 (v) DENIED: "cad" carol{n}@ws-east  '
                            '(Licensed number of users already reached. (-4,342))'
                            for n in range(3)]
    site = load(folder, [line.encode() for line in lines], """
timezone: UTC
currency: "<EUR>"
switches:
  flexlm:
    classes:
      cad: {ports: 2, price: 3000, min: 3, max: 3}
      mesh: {ports: 2}
      spare: {ports: 4, price: 500}
""", "flexlm")
    sql(folder, """
        UPDATE feed SET name = 'ws-feed', source = 'file /home/alice/lmgrd.log', state = 'down',
            detail = 'ws-server refused';
        UPDATE meta SET key = 'format ws-feed' WHERE key = 'format flexlm';
        INSERT INTO reject (feed, received_ms, line, reason)
            SELECT id, 0, '', 'no such user: ws-reject' FROM feed;
        INSERT INTO run VALUES (1, 0, 'schedule', 'Ask alice.');
        INSERT INTO delivery (message_id, webhook, type, created_ms, last_error, body)
            VALUES ('a', 'ws-hook', 'recommendation', 0, 'Could not resolve ws-chat', '');""")
    with writer_running(folder):
        return write_page(folder, *site, *(options or ("--window", "all")))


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


def demo(folder):
    pacxd("demo", "--dir", folder)
    return Page(folder / "report.html", pacxd_json("report", "-c", folder / "pacxd.yaml"))


# Each takes a folder and returns a Page. All tests that ask for `page` run on every one.
CASES = {"demo": demo, "ansys": ansys, "known": known, "hostile": hostile, "licences": licences}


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

    def resize(self, width):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})

    def open(self, page, fragment="", width=DESKTOP, scheme="light", media="screen"):
        self.resize(width)
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "media": media, "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get("about:blank")
        self.driver.get(page.path.as_uri() + fragment)

    def open_evidence(self):
        self.read("all('.evidence').forEach(details => details.open = true)")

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

    def figures(self, selector):
        return self.read(f"figures(document.querySelector({selector!r}))")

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
    elif shown in ("-", "<0.1%"):
        assert share == 0 if shown == "-" else 0 < share < 0.001
    else:
        assert float(shown.removesuffix("%")) == approx(100 * share, abs=0.1)


def seconds(shown):
    number, unit = shown.split()
    return float(number) * {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}[unit]


def title(of):
    return f"{of['class']} ({of['name']})" if of["name"] else of["class"]


def first_sentence(page):
    return re.split(r"(?<=\.) ", page.report["headline"])[0]


def test_overview_agrees_with_json(browser, page):
    browser.open(page)
    check_headline(browser, page)
    check_moves(browser, page)
    check_tables(browser, page)


def check_headline(browser, page):
    assert browser.views() == [first_sentence(page)]
    assert browser.texts(".said") and sorted(
        re.sub(r" \(.*?\)", "", said) for said in browser.texts(".said")) == sorted(
        step["text"] for step in page.report["steps"])
    zone = ZoneInfo(page.report["timezone"])
    start, end = (datetime.fromisoformat(page.report[key]).astimezone(zone)
                  for key in ("from", "to"))
    assert browser.texts(".first + .scope")[0].startswith(
        f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}, {zone.key}.")

    tiles = browser.figures("#overview")
    asked = [of for of in page.classes if of["observed_in_time"] is not None]
    assert_percent(tiles["Served at once"],
                   sum(of["observed_in_time"] * of["demand"]["requests"] for of in asked)
                   / sum(of["demand"]["requests"] for of in asked))
    if page.report["switches"][0]["noun"] == "port":
        assert tiles["Ports"].split(" → ")[-1] == count(
            sum(switch["recommended"] for switch in page.report["switches"]))
    else:
        assert not {"Ports", "Licences"} & set(tiles)


def check_moves(browser, page):
    told = dict(browser.read("""all('li.move').map(move => [
        move.firstChild.hash, all('.told', move).map(text).filter(Boolean)])"""))
    links = browser.read("all('.classes a').map(link => link.hash)")
    assert told
    for link, of in zip(links, page.classes, strict=True):
        assert all(part in of["text"] for part in told.get(link, []))


def check_tables(browser, page):
    for row, of in zip(browser.rows(".classes"), page.classes, strict=True):
        assert row.get("Class", row.get("Feature")) == title(of)
        assert [row.get(key, "-") for key in ("Now", "Advised", "Peak", "Requests")] == [
            *(count(of[key]) for key in ("current_ports", "recommended", "peak_in_use")),
            count(of["demand"]["requests"])]
        if of["current_ports"] is not None:
            assert int(row["Change"]) == of["recommended"] - of["current_ports"]
        for heading, key in [("At once", "observed_in_time"), ("Refused", "observed_refused"),
                             ("Gave up", "observed_abandoned"), ("Full", "time_full"),
                             ("Expect", "chance")]:
            assert_percent(row.get(heading, "-"), of[key])
    assert len(browser.texts(".spark")) == sum(of["requests"] > 0 for of in page.classes)


def test_each_class_link_leads_to_its_figures(browser, page):
    browser.open(page)
    views = browser.read("""all('.classes a').map(link => {
        link.click();
        const [view, ...others] = all('#overview, .class').filter(shown);
        return {others: others.length, title: text(view.querySelector('h2')),
                figures: figures(view), bases: rows(':target details:not([open]) .bases'),
                told: all('.steps .told', view).map(text).filter(Boolean),
                warnings: all('.sureness .warning', view).map(text),
                notes: all('details .remark', view).map(text), record: rows(':target .record'),
                heaviest: all('.heaviest td:first-child', view).map(text),
                charts: all('.use, .week, .chance', view).length};
    })""")
    pairs = [(switch, of) for switch in page.report["switches"] for of in switch["classes"]]
    for view, (switch, of) in zip(views, pairs, strict=True):
        figures = view["figures"]
        kind, ports = {"port": ("Class", "Ports"),
                       "licence": ("Feature", "Licences")}[switch["noun"]]
        assert (view["title"], view["others"]) == (f"{kind} {title(of)}", 0)
        assert " ".join(view["told"]) == of["text"]
        assert view["warnings"] == of["warnings"] + switch["warnings"]
        assert view["notes"] == of["notes"]
        assert view["charts"] == (3 if of["requests"] else 0)
        assert view["heaviest"] == [use["terminal"] for use in of["top_terminals"]]
        assert figures[ports].split(" → ")[-1] == count(of["recommended"])
        assert figures["Sessions"] == count(of["requests"])
        weeks = [row for row in view["record"] if row["From"] != "All"]
        for row, week in zip(weeks, of["record"], strict=True):
            assert (row["From"], row["Advised"]) == (week["from"][:10], count(week["ports"]))
            assert_percent(row["Promised"], week["promised"])
            assert_percent(row["Served"], week["achieved"])
        if of["mean_hold_s"] is not None:
            assert seconds(figures["Mean hold"]) == approx(of["mean_hold_s"], rel=0.006)
            *under, rate, _, unit = figures["Rate"].split()
            per_unit = of["arrivals_per_hour"] * {"hour": 1, "day": 24, "week": 168}[unit]
            assert per_unit < float(rate) if under else per_unit == approx(float(rate), rel=0.006)
            assert {row["Basis"].split()[0]: row["Gets"] for row in view["bases"]} == {
                basis: count(ports) for basis, ports in of["ports"].items()}


@pytest.mark.parametrize("page", ["demo", "ansys", "known"], indirect=True)
def test_busiest_class_is_drawn_to_scale(browser, page):
    place, of = max(enumerate(page.classes), key=lambda pair: pair[1]["requests"])
    browser.open(page)
    row = browser.read("all('.classes [id]').map(name => name.id)")[place]
    browser.follow(f"[id='{row}'] a")
    for shape, value in [("path.used", of["peak_in_use"]), ("line.advised", of["recommended"]),
                         ("line.now", of["current_ports"])]:
        assert browser.y_values(":target .use .plot:last-of-type", shape) == (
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
    assert (y <= levels["99%"] + 0.5) == (of["chance"] >= 0.99)
    assert len(browser.texts(":target .chance path")) == 1


def test_page_is_self_contained_plain_and_never_scrolls_sideways(browser, page):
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
    assert not re.search(r"±(\d{3}|0%)|\b0\.000|(?<![\d.,])1 (port|licence|request|time)s",
                         browser.texts("main")[0])

    assert len(browser.views()) == 1 + len(page.classes)
    browser.open_evidence()
    for width in TIGHTEST:
        browser.resize(width)
        assert browser.read("all('html, .card').filter(e => e.scrollWidth > e.clientWidth)"
                            ".map(e => e.className)") == [], width
        overlapping = browser.read("""all('figure').flatMap(figure =>
            all('text.x', figure).filter(shown).filter(
                (label, i, row) => i > 0 && box(label).left < box(row[i - 1]).right).map(text))""")
        assert overlapping == [], width


def test_clicking_round_the_page(browser, pages):
    page = pages("demo")
    overview = [first_sentence(page)]
    browser.open(page, width=PHONE)
    browser.follow("#moves a")
    assert browser.views() == ["Class 2"]
    assert not browser.read("all(':target .bases')[0].checkVisibility()")
    browser.driver.find_element(By.CSS_SELECTOR, ":target summary").click()
    assert browser.read("all(':target .bases')[0].checkVisibility()")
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
    assert "Not observed 24 h" in browser.texts(":target .use .key li")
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
    browser.open_evidence()
    assert browser.texts(":target .holds rect") == [
        "3 min to 10 min: 1 (25.0%)", "10 min to 30 min: 2 (50.0%)", "60 min to 3 h: 1 (25.0%)"]
    assert browser.y_values(":target .holds", "rect") == approx([1, 2, 1], abs=0.05)
    assert browser.texts(":target .waits rect") == ["60 s to 3 min: 1 (100%)"]
    shown = re.match(r"With 1 port, .* would serve (\S+)", browser.texts(":target .what-if")[0])
    assert_percent(shown[1], page.classes[0]["what_if"]["chance"])


def test_renewal(browser, pages):
    browser.open(pages("licences"))
    assert browser.figures("#overview")["Cost a year"] == "<EUR> 8,000 → <EUR> 9,000"
    assert [[row[key] for key in ("Feature", "Price", "Cost now", "Cost advised", "Change")]
            for row in browser.rows(".costs")] == [
        ["cad", "3,000", "6,000", "9,000", "+3,000"], ["spare", "500", "2,000", "0", "-2,000"],
        ["Total", "", "8,000", "9,000", "+1,000"]]
    assert browser.rows(".unused") == [{"Feature": "spare", "Earlier peak": "none", "Now": "4",
                                        "Advised": "0", "Saving a year": "<EUR> 2,000"}]
    assert browser.rows(".peaks") == [
        {"Feature": name, "Mar 2026": "1", "Apr 2026": "2", "Owned": "2"}
        for name in ("cad", "mesh")]

    browser.follow(".costs a")
    assert browser.y_values(":target .months", ":is(rect, line.now)") == approx([1, 2, 2], abs=0.05)
    assert browser.y_values(":target .further", "rect") == approx([40 * 3, 9], abs=1)
    assert browser.rows(":target .heaviest") == [
        {"User": "alice", "Hours": "120", "Share": "93.0%"},
        {"User": "<img/src=x>", "Hours": "9", "Share": "7.0%"}]
    shown = browser.read("all(':target > :not(details)').map(text).join(' ')")
    assert not re.search(r"\b(ports?|class(es)?|switch|terminals?)\b", shown, re.I)


def test_refusals_lie_at_their_time(browser, pages):
    browser.open(pages("licences"), "#class-flexlm-cad")
    assert "Refused 3 times" in browser.texts(":target .use .key li")
    assert browser.y_values(":target .use .plot:first-of-type", "path.away") == [approx(3, abs=0.1)]
    ticks = browser.x_ticks(":target .use")
    x, _ = browser.read("middle(all(':target path.away')[0])")
    assert 7 * (x - ticks["30 Mar"]) / (ticks["6 Apr"] - ticks["30 Mar"]) == approx(
        6 + 10.5 / 24, abs=0.1)


def test_anonymous_page_names_nobody(browser, pages, tmp_path):
    names = re.compile(r"alice|carol|src=x|ws-\w+")
    assert set(names.findall(pages("licences").path.read_text(encoding="utf-8"))) == {
        "alice", "src=x", "ws-feed", "ws-server", "ws-reject", "ws-hook", "ws-chat"}
    page = licences(tmp_path, "--anonymous")
    assert names.findall(page.path.read_text(encoding="utf-8")) == []
    browser.open(page)
    assert browser.texts("#class-flexlm-cad .heaviest td:first-child") == ["user 1", "user 2"]
    assert browser.rows(".quality")[0]["Feed"] == "feed 1"
    assert browser.texts(".history")[0].endswith("--window all shows it all.")


def test_proxy_gets_maxconn_and_its_doubt(browser, tmp_path):
    page = proxy(tmp_path)
    [of] = page.classes
    browser.open(page)
    assert browser.texts(".maxconn b") == [f"maxconn {of['maxconn']}"]
    assert any("The backend is the limit" in text for text in browser.texts("#moves .warning"))
    browser.follow("#moves a")
    assert browser.figures(":target")["maxconn for each server"] == count(of["maxconn"])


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
    assert_percent(row["At once"], path["p_no_wait"])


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
    assert "no daemon" not in browser.texts("#next")[0]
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
    assert seconds(browser.figures(":target")["Mean hold"]) == approx(
        203 * 60, rel=0.006)
