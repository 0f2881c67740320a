"""Who was turned away, who held the ports, and denials that more ports would not cure."""

import csv
import itertools

from pytest import approx

import licences
from licences import RESERVED, denied, hold
from sites import says
from times import ms
from traffic import DAY, HOUR, MINUTE, Call, poisson, served, when

EXPIRED = "(Feature has expired. (-10,32))"
EXCLUDED = "(User/host on EXCLUDE list for feature. (-38,348))"

# Both seats are out from 09:00 to 12:00, and one of them has been since the day before.
FULL_MORNING = [
    *hold(15 * HOUR, 21 * HOUR, "ann@a"), *hold(DAY + 9 * HOUR, 3 * HOUR, "bob@b"),
    *(line for i in range(4) for line in denied(DAY + 10 * HOUR + i * 3 * MINUTE, "cy@c")),
    *denied(DAY + 10 * HOUR + 20 * MINUTE, "ann@laptop"), *denied(DAY + 11.5 * HOUR, "dee@d"),
    *hold(2 * DAY, HOUR, "bob@b")]


def only_class(site, *flags):
    [switch] = site.json("shortages", *flags)["switches"]
    [found] = switch["classes"]
    return found


def test_spells_with_who_asked_and_who_held(site):
    found = only_class(licences.load(site, FULL_MORNING, {"cad": {"ports": 2}}))
    first, second = found["shortages"]
    assert (first["from"], first["to"], first["cause"]) == (
        when(DAY + 10 * HOUR), when(DAY + 10 * HOUR + 20 * MINUTE), "full")
    assert first["turned_away"] == [{"terminal": "cy@c", "requests": 1},
                                    {"terminal": "ann@laptop", "requests": 1}]
    assert first["holders"] == second["holders"] == [
        {"terminal": "ann@a", "ports": 1, "since": when(15 * HOUR)},
        {"terminal": "bob@b", "ports": 1, "since": when(DAY + 9 * HOUR)}]
    assert (found["requests"], found["refused_holding"]) == (3, 1)

    text = " ".join(site.text("shortages").split())
    page = site.text("report", "--html")
    for words in ("1 of 3 refusals went to someone who held a licence already",
                  "2026-03-03 10:00 to 10:20", "cy@c, ann@laptop",
                  "ann@a since 2026-03-02 15:00, bob@b since 09:00"):
        assert words in text and words in page
    rows = list(csv.DictReader(site.text("shortages", "--csv").splitlines()))
    assert [(row["from"], row["turned_away"]) for row in rows] == [
        (first["from"], "cy@c (1); ann@laptop (1)"), (second["from"], "dee@d (1)")]


def test_at_a_time(site):
    licences.load(site, [*FULL_MORNING, *(line for day in range(3, 60)
                                          for line in hold(day * DAY, HOUR, "bob@b"))])
    assert only_class(site)["shortages"] == []
    [spell] = only_class(site, "--at", "2026-03-03 11:25")["shortages"]
    assert spell["from"] == when(DAY + 11.5 * HOUR)
    calm = only_class(site, "--at", "2026-03-03 08:00")
    assert calm["shortages"] == [] and [each["terminal"] for each in calm["holders"]] == ["ann@a"]
    for flags, status, words in ((["--at", "2025-01-01"], 1, "the log runs only from 2026-03-02"),
                                 (["--at", "noon"], 2, "--at:"),
                                 (["--at", "2026-03-03", "--to", "2026-04-01"], 2, "either --at"),
                                 (["--class", "cda"], 1, "no class 'cda'")):
        assert words in site.run("shortages", "-c", site.config, *flags, status=status).stderr


def test_a_pool_that_was_not_full_says_why(site):
    licences.load(site, [*hold(0, 9 * HOUR, "ann@a"), *denied(HOUR, "bob@b", RESERVED),
                         *denied(8 * HOUR, "cy@c")], {"cad": {"ports": 3}})
    assert [each["cause"] for each in only_class(site)["shortages"]] == ["reserved", "ports_free"]


def test_waits_over_several_weeks_agree_with_a_separate_count(site):
    calls = served(poisson(6, 20 * MINUTE, 20 * DAY, 1), 3)
    site.load_calls([each._replace(terminal=f"t{i}") for i, each in enumerate(calls)])
    spells, reach = [], -HOUR
    for each in (each for each in calls if each.wait > 60):
        if each.start > reach + 15 * MINUTE:
            spells.append([each.start, 0])
        spells[-1][1] += 1
        reach = max(reach, each.start + each.wait)
    found = only_class(site, "--target", "90% within 1m")["shortages"]
    assert len(spells) > 50
    assert [(each["from"], each["requests"]) for each in found] == [
        (when(start), count) for start, count in spells]
    assert {each["in_use"] for each in found} == {3} == {len(each["holders"]) for each in found}


def test_an_expired_licence_is_an_outage(site):
    lines = [*(line for day in (0, 1, 6, 7) for line in hold(day * DAY + 9 * HOUR, HOUR, "ann@a")),
             *(line for hours, user in itertools.product((0, 24, 56), ("ann@a", "bob@b"))
               for again in (0, 30) for line in denied((2 * 24 + 8 + hours) * HOUR + again, user,
                                                       EXPIRED)),
             *(line for day in (0, 7) for line in denied(day * DAY + 12 * HOUR, "eve@e", EXCLUDED)),
             *denied(7 * DAY + 13 * HOUR, "eve@e", "(Something new. (-999,1))")]
    found = only_class(licences.load(site, lines))
    [outage] = found["shortages"]
    assert (outage["cause"], outage["outage"], outage["requests"]) == ("expired", True, 6)
    assert (ms(outage["to"]) - ms(outage["from"])) / 1000 == approx(56 * HOUR, abs=30)
    assert outage["turned_away"] == [{"terminal": "ann@a", "requests": 3},
                                     {"terminal": "bob@b", "requests": 3}]
    assert [tuple(each.values()) for each in found["denials"]] == [
        ("expired", 6, 12), ("excluded", 2, 2), ("error -999", 1, 1)]

    # They are no demand, they are in the view, and a second import adds none.
    switch = site.switch()
    assert switch["classes"][0]["requests"] == 4 and switch["classes"][0]["observed_refused"] == 0
    assert says(switch, "Nobody was granted cad for 2.33 d from 2026-03-04 08:00")
    licences.load(site, lines)
    assert site.query("SELECT port, count(*) FROM events WHERE kind = 'denied' GROUP BY 1") == [
        ("error -999", 1), ("excluded", 2), ("expired", 12)]


def test_a_feature_that_is_expired_throughout_is_not_passed_over(site):
    licences.load(site, [line for day in range(3) for line in denied(day * DAY, "ann@a", EXPIRED)])
    assert only_class(site)["shortages"][0]["cause"] == "expired"
    assert "denied as 'expired'" in " ".join(site.text("report").split())


def test_denials_between_grants_are_no_outage(site):
    licences.load(site, [line for i in range(9) for line in (
        *denied(i * HOUR, "ann@a", EXPIRED), *hold(i * HOUR + 1, 60, "ann@a"))])
    found = only_class(site)
    assert found["shortages"] == [] and found["denials"][0]["requests"] == 9


def test_names_stay_text(site):
    name = "=<b>x&y"
    site.load_calls([Call(0, HOUR, terminal=name), Call(60, 60, wait=HOUR, terminal=name + "2")])
    assert "<b>x" not in site.text("report", "--html")
    [row] = csv.DictReader(site.text("shortages", "--csv").splitlines())
    assert name in row["holders"] and not row["holders"].startswith("=")


def test_counts_say_that_they_cannot_tell(site):
    site.load("time,in use\n2026-03-02 08:00,4\n2026-03-02 08:05,2\n")
    assert "only counts or totals" in site.text("shortages")
