"""pacxd plan --roster."""

import csv
import io
from datetime import datetime, timedelta

import pytest
from pytest import approx

from plans import SERVICE, WEEK, bench, column, office, only_class, plan, share_in_time, traces
from sites import Site
from times import ms
from traffic import DAY, HOUR, between, poisson, regular, when, when_ms

OFFICE = ([0] * 18 + [1] * 16 + [0] * 14) * 5 + [0] * 96
SHIFTS = [ports * (2 + i % 3) for i, ports in enumerate(OFFICE)]
MONDAY = datetime(2026, 4, 6)


def table(ports, start=5 * WEEK):
    return "start,ports\n" + "".join(
        f"{when(start + i * 1800)},{each}\n" for i, each in enumerate(ports))


def spelt(form, ports=SHIFTS, rows=range(336)):
    return "".join(form.format(MONDAY + timedelta(minutes=30 * i), ports[i]) for i in rows)


def scored(site, content, *flags):
    return only_class(site.json("plan", "--roster", site.write("roster.csv", content), *SERVICE,
                                "--record=false", *flags))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("small")).load_calls(office(regular(6, 200, 5 * WEEK)))


@pytest.mark.parametrize("agents", [4, 5, 7])
def test_a_roster_is_scored_before_its_week_and_after(site, agents):
    calls = office(poisson(60, 180, 20 * WEEK, seed=1))
    ports = [agents * each for each in OFFICE]
    site.load_calls([call for call in calls if call.start < 5 * WEEK])
    coming, past = scored(site, table(ports))["roster"], scored(site, table(ports, 4 * WEEK))
    assert (coming["port_hours"], coming["achieved"]) == (40 * agents, None)
    assert coming["in_time"] == approx(share_in_time(calls, 5 * WEEK, ports * 15, 20), abs=0.04)
    came = [call for call in calls if call.start // WEEK == 4]
    assert past["roster"]["achieved"] == approx(share_in_time(came, 4 * WEEK, ports, 20))
    assert past["roster"]["came"] == len(came) and ms(past["replay"]["to"]) == when_ms(4 * WEEK)


def test_the_plan_as_its_own_roster_and_where_another_differs(site):
    site.load_calls(office(poisson(60, 180, 3 * WEEK, 2, "=a") + poisson(9, 180, 3 * WEEK, 3, "b")))
    written = site.text("plan", *between(0, 3 * WEEK), *SERVICE, "--csv")
    same = scored(site, written, "--class", "=a", *between(0, 3 * WEEK))
    assert same["roster"]["in_time"] == approx(same["in_time"], abs=0.001)
    assert (same["roster"]["port_hours"], same["roster"]["spells"]) == (same["port_hours"], [])

    ports = column(plan(site, 3, *SERVICE, "--class", "=a"))
    for slot, more in (20, -1), (21, -2), (22, 1), (96 + 40, 3):
        ports[slot] += more
    flags = ["--class", "=a", *between(0, 3 * WEEK)]
    roster = scored(site, table(ports, 3 * WEEK), *flags)["roster"]
    assert [(ms(spell["from"]), spell["kind"], spell["ports"], spell["port_hours"])
            for spell in roster["spells"]] == [
        (when_ms(3 * WEEK + 10 * HOUR), "short", 2, 1.5),
        (when_ms(3 * WEEK + 11 * HOUR), "idle", 1, 0.5),
        (when_ms(3 * WEEK + 2 * DAY + 20 * HOUR), "idle", 3, 1.5)]
    assert (roster["short_hours"], roster["idle_hours"], column(roster)) == (1.5, 2, ports)
    assert roster["in_time"] < same["in_time"]

    flags += ["--roster", "roster.csv", *SERVICE]
    rows = csv.DictReader(io.StringIO(site.text("plan", *flags, "--csv")))
    assert [int(row["roster_ports"]) for row in rows] == ports
    text = site.text("plan", *flags)
    assert "1.5 short" in " ".join(text.split()) and max(map(len, text.splitlines())) <= 100
    assert site.text("plan", *flags, "--html").count("<td class='short'") == 2


def test_a_known_day_counts_against_a_roster(site):
    site.load_calls(office(poisson(60, 180, 4 * WEEK, seed=4)))
    ports = [7 * each for each in OFFICE]
    busy = office(poisson(108, 180, 12 * WEEK, seed=5))
    found = scored(site, table(ports, 4 * WEEK), "--day", "2026-03-30..2026-04-03=180%")
    assert found["roster"]["in_time"] == approx(share_in_time(busy, 0, ports * 12, 20), abs=0.05)


SAVED = {
    "day first": "start;ports\r\n" + spelt("{:%d.%m.%Y %H:%M};{},0\r\n"),
    "month first": "\ufeffStart,Ports\r\n" + spelt("{0.month}/{0.day}/{0:%Y %I:%M %p},{1}\r\n"),
    "titled": "Week 15,,\n,,\nDate,Time,Agents\n" + spelt("{:%Y-%m-%d,%H:%M},{}\n")
    + ",,\nTotal,,240\n",
    "unicode text": ("ports\tclass\tstart\n" + spelt('"{1}"\t02\t{0}\n')).encode("utf-16"),
    "sorted backwards": "start,ports\n" + spelt("{},{}\n", rows=range(335, -1, -1))}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_rosters_that_a_spreadsheet_saved(small, content):
    roster = scored(small, content)["roster"]
    assert column(roster) == SHIFTS and ms(roster["intervals"][0]["start"]) == when_ms(5 * WEEK)


def test_nights_may_be_left_out_and_rows_may_have_their_own_ends(small):
    days = "start,ports\n" + spelt("{},{}\n", rows=[i for i in range(336) if OFFICE[i]])
    assert column(scored(small, days)["roster"]) == SHIFTS[18:226]
    shifts = "date,start,end,ports\n2026-04-06,09:00,12:00,2\n2026-04-06,12:00,17:00,3\n"
    assert column(scored(small, shifts)["roster"]) == [2] * 3 + [3] * 5


def test_local_times_through_the_hour_that_comes_twice(small):
    hours = [0, 1, 2, 2, *range(3, 24)]
    content = "start,ports\n" + "".join(f"2026-10-25 {h:02}:00,{i}\n" for i, h in enumerate(hours))
    found = scored(small, content, "--timezone", "Europe/Berlin")
    assert column(found["roster"]) == list(range(25))
    assert "stale" in [warning["code"] for warning in found["warning_details"]]


def edited(line, text):
    lines = table(SHIFTS).splitlines()
    lines[line - 1:line] = [text] if text else []
    return "\n".join(lines)


WRONG = [
    (edited(22, ""), ":22: before this row there is a gap, from 2026-04-06 10:00 to"),
    (edited(5, ""), ":5: before this row there is a gap"),
    (edited(22, "2026-04-31 10:00,2"), ":22: start: '2026-04-31 10:00' is not a date"),
    (edited(22, "2027-04-06 10:00,2"), ":22: 2027-04-06 10:00 is over 8 weeks after"),
    (edited(22, "2026-04-07 10:00,2"), "the row for 2026-04-07 10:00 overlaps that of line"),
    (edited(22, "2026-04-06 10:00,2.5"), ":22: ports: '2.5' is not a whole number"),
    (edited(22, "2026-04-06 10:00,2,5"), ":22: the row has 3 cells"),
    (edited(22, "2026-04-06 10:00,"), ":22: ports: ''"),
    ("start,ports,class\n" + spelt("{},{},slaes\n"), ":2: there is no class or pool 'slaes'"),
    ("start,ports\n04/05/2026 09:00,1\n04/05/2026 10:00,1\n", ":2: the day and the month"),
    ("start,ports\n2026-04-06 09:00,1\n", ":2: one start does not show how long"),
    ("start,ports\n2026-04-06 09:00,1\n2026-04-06 09:01,1\n", ":2: the row for"),
    ("start,ports\n2020-04-06 09:00,1\n2020-04-06 10:00,1\n", ":2: its class had no request"),
    ("start,ports,ports\n", ":1: two columns"), ("start,ports\n", "no row"),
    ("when,who\n1,2\n", "no header"), (bytes(range(256)) * 99, "no header")]


@pytest.mark.parametrize("content, words", WRONG, ids=[words for _, words in WRONG])
def test_a_wrong_roster_is_refused_at_its_line(small, content, words):
    done = small.run("plan", "-c", small.config, "--roster", small.write("bad.csv", content),
                     status=1)
    assert "bad.csv" in done.stderr and words in done.stderr and done.stdout == ""


def test_a_roster_must_fit_the_flags_and_name_one_class(site):
    site.load_calls(regular(2, 60, WEEK, "a") + regular(2, 60, WEEK, "b"))
    command = ["plan", "-c", site.config, "--roster", site.write("r.csv", table([1] * 48, WEEK))]
    for flags, status, words in [
            ("", 1, "r.csv:2: the row fits several classes"), ("--horizon 14d", 2, "its own days"),
            ("--interval 1h", 2, "must divide the roster's"), ("--from 2026-04-01", 1, "--from")]:
        assert words in site.run(*command, *flags.split(), status=status).stderr
    assert len(scored(site, table([1] * 48, WEEK), "--pool", "all=*", "--interval", "15m")[
        "roster"]["intervals"]) == 96


def test_rosters_for_february_at_the_bank(tmp_path):
    scores = bench.try_rosters(traces(), bench.CASES["bank"], tmp_path, "Erlang C",
                               "8 whenever open")
    for each in scores.values():
        assert each.expected == approx(each.replayed, abs=0.05)
        assert each.achieved == approx(each.replayed, abs=0.01)
