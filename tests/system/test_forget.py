"""pacxd forget."""

import pytest

from harness import pacxd
from live import START, sessions
from times import SECOND, iso
from traffic import DAY, HOUR, Call, between, regular, when

VIEWS = ["SELECT * FROM sessions", "SELECT occurred_ms, switch, kind, class FROM events"]


def state(site):
    return [sorted(site.query(view), key=str) for view in VIEWS], site.report()


def test_it_says_what_it_would_delete(site):
    before = state(site.load_calls(regular(6, 60, 3 * DAY)))
    shown = site.text("forget", *between(DAY, 2 * DAY))
    assert "0 288 144 2026-03-03 00:00 2026-03-03 23:51" in " ".join(shown.split())
    assert "--yes" in shown and state(site) == before
    assert site.json("forget", "--from", when(2 * DAY)) == {
        "schema": 1, "deleted": False, "switches": [
            {"switch": "0", "events": 288, "sessions": 144, "first": when(2 * DAY),
             "last": when(3 * DAY - 540)}]}


@pytest.mark.parametrize("switch, flags", [("0", ["--from", when(3 * DAY)]),
                                           ("typo", ["--switch", "typo"])])
def test_a_bad_import_is_undone(site, switch, flags):
    before = state(site.load_calls(regular(6, 60, 3 * DAY)))
    site.load_calls([Call(3 * DAY + 20 * n, 500, f"junk{n % 9}") for n in range(12000)], switch)
    assert site.json("forget", *flags, "--yes")["deleted"]
    assert state(site) == before
    assert site.query("SELECT (SELECT count(*) FROM class), count(*) FROM switch") == [(1, 1)]


def test_a_forgotten_day_is_not_observed_until_it_is_read_again(site):
    calls = regular(6, 60, 3 * DAY)
    before = state(site.load_calls(calls))
    site.text("forget", *between(DAY, 2 * DAY), "--yes")
    switch = site.switch()
    assert (switch["gap_s"], switch["classes"][0]["requests"]) == (DAY + 540, 288)
    assert state(site.load_calls(calls[144:200]).load_calls(calls[200:288])) == before


def test_a_row_goes_or_stays_with_its_arrival(site):
    site.load_calls([Call(0, 2 * HOUR), Call(HOUR, 3 * HOUR)])
    site.text("forget", *between(HOUR, 3 * HOUR), "--yes")
    assert site.sessions("hold_s") == [2 * HOUR]
    assert site.query("SELECT occurred_at FROM events") == [when(0), when(2 * HOUR)]
    assert site.load_calls([Call(0, 2 * HOUR)]).report()["to"] == when(2 * HOUR)
    assert len(site.sessions()) == 1


@pytest.mark.parametrize("flags, outcomes", [(["--from", when(HOUR)], ["open"]),
                                             (between(HOUR, 3 * HOUR), ["cut", "refused"])])
def test_a_session_that_loses_its_end(site, flags, outcomes):
    site.load_lines(f"{when(0)} CONNECT TERM=a CLASS=2\n{when(2 * HOUR)} DISCONNECT TERM=a\n"
                    f"{when(4 * HOUR)} BUSY TERM=b CLASS=2\n")
    site.text("forget", *flags, "--yes")
    assert site.sessions("outcome") == outcomes


def test_a_log_that_was_read_in_the_wrong_zone_can_be_read_again(site):
    log = "start,hold\n2026-04-07 08:00:00,10\n"
    site.load(log, "--timezone", "Asia/Tokyo")
    assert "pacxd forget" in site.refuse(log, "--timezone", "UTC")
    site.text("forget", "--switch", "csv", "--yes")
    site.load(log, "--timezone", "UTC")
    assert site.starts() == ["2026-04-07T08:00:00"]


@pytest.mark.parametrize("flags, status, words", [
    ([], 2, "say what to forget"), (["--from", "soon"], 2, "--from: 'soon' is not a time"),
    (between(DAY, 0), 2, "must be before"), (["--switch", "absent"], 1, "no switch 'absent'")])
def test_wrong_usage_deletes_nothing(site, flags, status, words):
    site.load_calls([Call(0, 60)])
    assert words in site.run("forget", "--db", site.db, "--yes", *flags, status=status).stderr
    assert len(site.sessions()) == 1


def test_the_daemon_goes_on_and_its_estimates_follow(daemon):
    def busiest():
        return daemon.value("SELECT busiest_per_hour FROM estimates ORDER BY computed_ms DESC")

    daemon.start().store(sessions(0, 100))
    daemon.until(lambda: busiest() == 200)
    pacxd("forget", "-c", daemon.config, "--to", iso(START + 60 * SECOND), "--yes")
    daemon.store(sessions(100, 1))
    daemon.until(lambda: busiest() == 2 * 41)
    pacxd("forget", "-c", daemon.config, "--switch", "main", "--yes")
    daemon.store(sessions(200, 3))
    daemon.until(lambda: busiest() == 2 * 3)
    assert daemon.count("sessions WHERE outcome = 'completed'") == daemon.count("sessions") == 3
