"""What pruning keeps, and the limits that it clears."""

import pytest

from harness import pacxd, pacxd_json
from live import START, session
from times import DAY, HOUR, MINUTE, iso


def prune_to(daemon, cut):
    daemon.move_to(daemon.clock.now + HOUR)
    daemon.until(lambda: daemon.value("SELECT min(started_ms) FROM coverage") >= cut)


def seats(step, at):
    return "".join(f"{iso(at)} {step} TERM=seat{n} CLASS=2\n" for n in range(20))


@pytest.mark.parametrize("days, every", [(40, DAY), (120, 3 * DAY)])
def test_seats_that_are_held_outlast_the_retention(daemon, days, every):
    end = START + days * DAY
    daemon.use_clock(end)
    daemon.start(retention="35d", switches={"main": {"classes": {"2": {"ports": 22}}}})
    daemon.store(seats("CONNECT", START) + "".join(map(session, range(START, end + 1, every))))
    prune_to(daemon, end - 35 * DAY)
    assert daemon.count("sessions WHERE outcome = 'open' AND terminal LIKE 'seat%'") == 20
    report = pacxd_json("report", "-c", daemon.config, env=daemon.env)
    assert report["switches"][0]["classes"][0]["recommended"] >= 21
    daemon.store(seats("DISCONNECT", end + HOUR))
    prune_to(daemon, end + HOUR - 35 * DAY)
    assert daemon.count(f"sessions WHERE hold_s = {(days * DAY + HOUR) / 1000}") == 20


def test_an_older_log_brings_seats_that_were_taken_before_the_retention(daemon):
    end = START + 40 * DAY
    daemon.use_clock(end)
    daemon.start(retention="35d").store(session(end))
    daemon.move_to(end + HOUR)
    daemon.store(session(end + HOUR))
    pacxd("import", "--db", daemon.db, "--switch", "main", "-", env=daemon.env,
          input=seats("CONNECT", START) + "".join(map(session, range(START, end, DAY))))
    prune_to(daemon, end - 35 * DAY)
    assert daemon.count("sessions WHERE outcome = 'open'") == 20


def test_a_quiet_switch_keeps_its_seats_while_its_feed_is_up(daemon):
    clock = daemon.use_clock()
    daemon.start(retention="35d").store(seats("CONNECT", START))
    daemon.move_to(START + 40 * DAY)
    daemon.store(f"{iso(clock.now)} BUSY PACX=other TERM=1 CLASS=2\n")
    prune_to(daemon, START + 5 * DAY)
    daemon.store(seats("DISCONNECT", START + 40 * DAY))
    assert daemon.count(f"sessions WHERE hold_s = {40 * DAY / 1000}") == 20


def test_a_pruned_log_that_comes_again_does_not_double_what_was_kept(daemon):
    end = START + 20 * DAY
    log = seats("CONNECT", START) + "".join(map(session, range(START, end + 1, DAY)))
    daemon.use_clock(end)
    daemon.start(retention="10d").store(log)
    prune_to(daemon, end - 10 * DAY)
    pacxd("import", "--db", daemon.db, "--switch", "main", "-", input=log, env=daemon.env)
    assert daemon.rows("SELECT outcome, count(*) FROM sessions GROUP BY 1") == [
        ("completed", 21), ("open", 20)]


@pytest.mark.parametrize("fields", ["CLASS=junk{}", "CLASS=1 PACX=junk{}"])
def test_pruning_makes_room_for_classes(daemon, fields):
    now = daemon.use_clock(START + 20 * DAY).now
    daemon.start(retention="10d").store(session(START) + "".join(
        f"{iso(START)} BUSY TERM=1 {fields.format(n)}\n" for n in range(9999)))
    daemon.store("".join(session(now - n * MINUTE) for n in (3, 2, 1)) + session(now, label=3))
    assert daemon.count("sessions WHERE class = '3'") == 0
    prune_to(daemon, START + 9 * DAY)
    daemon.store(session(daemon.clock.now, label=3))
    assert daemon.rows("SELECT class FROM sessions") == [("2",)] * 3 + [("3",)]


def test_a_class_that_has_advice_is_kept(daemon):
    now = daemon.use_clock(START + 20 * DAY).now
    daemon.start(retention="10d").store(session(START, label="old") + session(now))
    daemon.run_now()
    prune_to(daemon, START + 9 * DAY)
    assert daemon.count("sessions WHERE class = 'old'") == 0
    assert daemon.count("recommendations WHERE class = 'old'") > 0


def test_stale_sessions_of_one_switch_make_room_for_another(site):
    site.load("".join(f"{iso(START)} CONNECT PACX=old TERM={n} CLASS=1\n" for n in range(100000)))
    summary = site.load(f"{iso(START + 8 * DAY)} CONNECT PACX=new TERM=1 CLASS=1\n")
    assert (summary["sessions"], summary["rejects"]) == (1, 0)


def test_idle_classes_add_no_rows(daemon):
    clock = daemon.use_clock(START + HOUR)
    daemon.start().store("".join(session(START, label=n) for n in range(50)))
    for _ in range(5):
        daemon.move_to(clock.now + MINUTE)
        daemon.until(lambda: daemon.count(f"estimates WHERE computed_ms = {clock.now}") == 50)
    assert daemon.count(f"estimates WHERE computed_ms > {START + HOUR}") == 2 * 50
