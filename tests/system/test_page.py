"""The page in headless Chromium: its links, its charts and what it says of logs that are known.

Charts are read as a person reads them, by holding what was drawn against the labels of the axes.
"""

import re

import pytest
from pytest import approx
from selenium.webdriver.common.by import By

from pages import MOST_CHARTED, licences, load, session, sql, title, write_page
from sites import real_log

PHONE = 360
TIGHTEST = [PHONE, 721, 1001]  # the least width of each layout
CLASS_WORDS = {"port": "Class", "licence": "Feature"}


@pytest.fixture(params=["demo", "ansys", "known", "hostile", "licences"])
def page(request, pages):
    return pages(request.param)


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


def test_each_class_link_leads_to_its_view_alone(browser, page):
    browser.open(page)
    views = browser.read("""all('.classes a').map(link => {
        link.click();
        return all('#overview, .class').filter(shown).map(view => [
            text(view.querySelector('h2')), all('.use, .week, .chance', view).length]);
    })""")
    assert views == [[[f"{CLASS_WORDS[switch['noun']]} {title(of)}", 3 if of["requests"] else 0]]
                     for switch in page.report["switches"] for of in switch["classes"]]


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
    browser.open(page, width=PHONE)
    [first] = overview = browser.views()
    assert page.report["headline"].startswith(first)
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
    browser.follow("header [href='#all']")
    assert len(browser.views()) == 1 + len(page.classes)
    assert 0 <= browser.read("box(all('.class h2')[0]).y") < 200


def test_a_class_s_view_answers_the_next_questions(browser, pages):
    """The peak and its time are those of a separate count of the log."""
    browser.open(pages("ansys"), "#class-flexlm-hfsshpc")
    assert "Peak122 on 2017-03-25 at 19:31" in browser.texts(":target dl > div")
    assert "Busiest 30 min" not in browser.figures(":target")

    pairs = set(re.findall(r'OUT: "hfss_solve" (\S+)@(\S+)',
                           real_log("flexlm-ansys.log").read_text()))
    users = {user for user, _ in pairs}
    browser.open(pages("ansys"), "#class-flexlm-hfss_solve")
    assert f"Users{len(users)} on {len(pairs)} user@host pairs" in browser.texts(":target dl > div")
    assert set(browser.texts(":target .heaviest td:first-child")) == users

    rows = {row["Licences"]: row for row in browser.rows(":target .nearby")}
    assert list(rows) == ["13", "14", "15 now, advised", "16", "17"]
    assert (rows["13"]["Replay"], rows["13"]["Change"]) == ("100%", "-18,000")  # its peak is 13
    assert {str(count) for count in range(13, 18)} <= set(browser.x_ticks(":target .chance"))


def test_a_priced_class_without_a_count_leaves_the_known_cost(browser, tmp_path):
    browser.open(licences(tmp_path, mesh="{price: 100, min: 2, max: 2}"))
    assert browser.texts(".outcome") == [
        "That costs <EUR> 1,000 a year, leaving out 1 feature whose count today is not known."]
    assert browser.figures("#overview")["Cost a year"] == "<EUR> 8,000 → <EUR> 9,000"
    total = browser.rows(".costs")[-1]
    assert [total[key] for key in ("Cost now", "Cost advised", "Change")] == [
        "8,000", "9,200", "+1,000"]
    assert "leave out 1 feature" in browser.texts(".costs + .note")[0]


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
        "alice", "carol", "src=x", "ws-east", "ws-north", "ws-south", "ws-feed", "ws-server",
        "ws-reject", "ws-hook", "ws-chat"}
    page = licences(tmp_path, "--anonymous")
    assert names.findall(page.path.read_text(encoding="utf-8")) == []
    browser.open(page)
    assert browser.texts("#class-A-cad .heaviest td:first-child") == ["user 1", "user 2"]
    assert browser.rows(".quality")[0]["Feed"] == "feed 1"
    assert browser.texts(".history")[0].endswith("--window all shows it all.")


def test_proxy_gets_maxconn_and_its_doubt(browser, pages):
    page = pages("proxy")
    [of] = page.classes
    browser.open(page)
    assert browser.texts(".switch h2") == ["Proxy"]
    assert "61.4 min is too short" in browser.texts("#decision .caveat")[0]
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
    options = load(tmp_path, [b"noise"])
    sql(tmp_path, "INSERT INTO feed (name, source, lines, rejects) VALUES ('tty', 'serial', 1, 1)")
    browser.open(write_page(tmp_path, *options), width=PHONE)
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
