"""A licence renewal: the licence file, money, and who uses what."""

import itertools
import re
from collections import Counter, defaultdict
from datetime import date, timedelta

import pytest
from pytest import approx

from licences import hold, load
from sites import real_log, says
from traffic import DAY, HOUR, MINUTE, between, erlang_c, regular

LICENCE = """\
SERVER host 0011aabbccdd 27000
VENDOR acme
FEATURE cad acme 2.0 30-jun-2026 4 SIGN=01
INCREMENT CAD acme 2.0 31-dec-2026 2 \\
    SIGN=02
INCREMENT cad acme 1.0 31-dec-2025 50 SIGN=03
INCREMENT mesh acme 2.0 permanent 5 SIGN=04
INCREMENT idle acme 2.0 30-jun-2026 3 SIGN=05
INCREMENT viewer acme 2.0 permanent uncounted HOSTID=ANY SIGN=06
"""


@pytest.fixture
def office(site):
    """For 30 days ana works 4 h on each of two hosts, and ben 2 h. Each cad takes a mesh too."""
    (site.folder / "acme.lic").write_text(LICENCE)
    lines = [each for day in range(30) for feature in ("cad", "mesh")
             for user, hours in [("ana@a", 4), ("ana@b", 4), ("ben@c", 2)]
             for each in hold(day * DAY + 9 * HOUR, hours * HOUR, user, feature=feature)]
    load(site, lines)
    prices = {"cad": {"price": 3000}, "idle": {"price": 250.5}}
    return site.configure(currency="EUR",
                          switches={"flexlm": {"licence_file": "acme.lic", "classes": prices}})


def test_the_licence_file_gives_counts_expiry_and_the_unused(office):
    switch = office.switch()
    assert [(each["class"], each["current_ports"], each["recommended"], each["expires"],
             each["cost_now"], each["cost_advised"]) for each in switch["classes"]] == [
        ("cad", 6, 3, "2026-06-30", 18000, 9000), ("idle", 3, 0, "2026-06-30", 751.5, 0),
        ("mesh", 5, 3, None, None, None)]
    assert (switch["cost_now"], switch["cost_advised"]) == (18751.5, 9000)
    text = " ".join(office.text("report").split())
    assert "saves EUR 9,752 a year" in text and "never used" in text
    assert "Total:" not in text and not re.search(r"\bports?\b", text)


def test_use_by_month_by_seat_and_by_user(office):
    cad, _, mesh = office.switch("--window", "all")["classes"]
    assert cad["monthly_peaks"] == [{"month": "2026-03", "peak": 3}]
    assert cad["hours_in_use"] == approx([120, 120, 60])
    assert cad["top_terminals"] == [{"terminal": "ana", "port_hours": 240, "share": 0.8},
                                    {"terminal": "ben", "port_hours": 60, "share": 0.2}]
    assert (cad["goes_with"], mesh["goes_with"]) == (None, None)  # the file has no package
    assert "ana 80.0% (240 h)" in office.text("report", "--class", "cad", "--window", "all")
    for style in "--json", "--html", "--evidence":
        assert not re.search(r"\b(ana|ben)\b", office.text("report", "--anonymous", style))


@pytest.mark.parametrize("money", [14000, 17000, 21000])
def test_a_budget_in_money_serves_the_most_requests(site, money):
    rates, holds, prices = (24, 60, 2), (27.8, 5, 45), (500, 700, 1100)
    site.load_calls(call for label, rate, minutes in zip("abc", rates, holds)
                    for call in regular(rate, minutes * MINUTE, 7 * DAY, label))
    site.configure(switches={"0": {"max_cost": money, "classes": {
        label: {"price": price} for label, price in zip("abc", prices)}}})
    switch = site.switch(*between(0, 7 * DAY), "--basis", "average")
    choices = [each for each in itertools.product(range(12, 22), range(6, 13), range(2, 7))
               if sum(count * price for count, price in zip(each, prices)) <= money]
    best = max(choices, key=lambda each: sum(
        rate * (1 - erlang_c(rate * minutes / 60, count))
        for rate, minutes, count in zip(rates, holds, each)))
    assert tuple(each["recommended"] for each in switch["classes"]) == best
    assert switch["feasible"] and switch["cost_advised"] <= money


def test_a_price_that_could_mean_thousands(site):
    [complaint] = site.complaints("switches: {a: {classes: {b: {price: 2.400}, c: {price: .125}}}}")
    assert "price: '2.400' could mean thousands; write 2400" in complaint


def test_too_little_money(site):
    site.load_calls(regular(20, 1800, 7 * DAY))
    switch = site.configure(switches={"0": {"max_cost": 500, "classes": {"2": {"price": 100}}}}
                            ).switch("--basis", "replay")
    assert not switch["feasible"] and says(switch, "cost 500 more than max_cost")


def read_by_hand(path, feature):
    """Seats by month and seat-hours by user, from the lines alone, by the clock as it showed."""
    day = clock = 0
    held, peaks, hours, today = Counter(), defaultdict(int), Counter(), date.min
    for text in path.read_text("utf-8", "replace").splitlines():
        if not (line := re.match(r" ?(\d+):(\d\d):(\d\d) \(\w+\) (.*)", text)):
            continue
        now = day * DAY + int(line[1]) * HOUR + int(line[2]) * MINUTE + int(line[3])
        if now < clock - 3 * HOUR:
            day, now, today = day + 1, now + DAY, today + timedelta(1)
        for user, seats in held.items():
            hours[user] += seats * (now - clock) / HOUR
        clock = now
        if stamp := re.search(r"(\d+)/(\d+)/(20\d\d)", line[4]):
            today = date(int(stamp[3]), int(stamp[1]), int(stamp[2]))
        if use := re.match(rf'(OUT|IN): "{feature}" (.*?)@\S+\s*(?:\((\d+) lic)?', line[4]):
            held[use[2]] += int(use[3] or 1) * (1 if use[1] == "OUT" else -1)
            peaks[f"{today:%Y-%m}"] = max(peaks[f"{today:%Y-%m}"], sum(held.values()))
    return peaks, hours


def test_a_renewal_from_the_real_log(site):
    site.load_real("flexlm-ansys.log", "America/Detroit")
    site.write("ansys.lic", "".join(f"INCREMENT {name} ansyslmd 1.0 31-dec-2017 {count} SIGN=0\n"
                                    for name, count in [("hfsshpc", 256), ("hfss_solve", 25),
                                                        ("aa_r", 25), ("cfd", 10)]))
    site.configure(switches={"flexlm": {"licence_file": "ansys.lic", "classes": {
        "hfsshpc": {"price": 400}, "cfd": {"price": 900}}}})
    switch = site.switch("--window", "all", "--horizon", "1y")
    classes = {each["class"]: each for each in switch["classes"]}
    for feature in "hfsshpc", "hfss_solve", "aa_r":
        peaks, hours = read_by_hand(real_log("flexlm-ansys.log"), feature)
        found = classes[feature]
        assert {each["month"]: each["peak"] for each in found["monthly_peaks"]
                if each["peak"]} == peaks
        assert [(each["terminal"], each["port_hours"]) for each in found["top_terminals"][:3]] == [
            (user, approx(total, rel=0.01)) for user, total in hours.most_common(3)]
        assert sum(found["hours_in_use"]) == approx(sum(hours.values()), rel=0.01)
        assert 0.7 * max(peaks.values()) <= found["recommended"] < found["current_ports"]
        assert found["expires"] == "2017-12-31"
    assert (classes["cfd"]["recommended"], classes["hfsshpc"]["goes_with"]) == (0, None)
    assert (switch["cost_now"], switch["cost_advised"]) == (
        256 * 400 + 9000, 400 * classes["hfsshpc"]["recommended"])
    assert says(switch, "shorter than the horizon")
