"""Runs, live estimates and reloads, on a simulated clock."""

import random
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from pytest import approx

from harness import pacxd, pacxd_json
from live import SANITIZED, START, dial, free_port, get, send, server_on, session, sessions
from times import DAY, HOUR, MINUTE, iso, ms

DENVER = ZoneInfo("America/Denver")


def runs(daemon):
    return daemon.rows("SELECT run_ms, cause FROM runs")


def test_the_default_is_two_in_the_morning_and_each_run_is_stored(daemon):
    daemon.use_clock()
    daemon.start(schedule=None, timezone="Asia/Tokyo").store(sessions(0, 100))
    due = ms("2026-03-03T02:00+09:00")
    daemon.move_to(due - MINUTE)
    daemon.move_to(due)
    daemon.await_count("runs", 1)
    assert runs(daemon) == [(due, "scheduled")]
    advice, = pacxd_json("report", "-c", daemon.config)["switches"][0]["classes"]
    assert dict(daemon.rows("SELECT basis, ports FROM recommendations")) == advice["ports"]
    assert pacxd_json("status", "--db", daemon.db)["last_run"]["at"] == iso(due)


def test_runs_that_were_missed_happen_once_at_the_start(daemon):
    clock = daemon.use_clock()
    daemon.start(schedule={"every": "1h"}).stop()
    clock.now = START + 5 * HOUR + MINUTE
    daemon.start().await_count("runs", 1)
    daemon.kill()
    daemon.start().move_to(START + 6 * HOUR)
    daemon.await_count("runs", 2)
    assert runs(daemon) == [(START + 5 * HOUR + MINUTE, "missed"), (START + 6 * HOUR, "scheduled")]


def test_an_hour_that_comes_twice_has_one_run(daemon):
    clock = daemon.use_clock(ms("2026-11-01T00:00-06:00"))
    daemon.start(schedule={"at": "01:30"}, timezone="America/Denver")
    for step in range(1, 9):
        daemon.move_to(clock.now + 30 * MINUTE)
        if step >= 3:
            daemon.await_count("runs", 1)
    daemon.run_now()
    assert runs(daemon) == [(ms("2026-11-01T01:30-06:00"), "scheduled"), (clock.now, "requested")]


def test_a_clock_that_was_years_ahead_does_not_stop_the_runs(daemon):
    clock = daemon.use_clock(START + 3650 * DAY)
    daemon.start(schedule={"every": "1h"}).stop()
    clock.now = START
    daemon.start().until(lambda: daemon.count("runs") > 0, lambda: daemon.move_to(clock.now + HOUR))
    assert clock.now < START + 3650 * DAY


def test_a_year_with_both_clock_changes(daemon, receiver):
    def local(day, hour):
        return round((datetime(2026, 1, 1, hour, tzinfo=DENVER) + timedelta(day)).timestamp() * 1e3)

    clock, web, chance = daemon.use_clock(local(0, 12)), free_port(), random.Random(7)
    daemon.settings["ingest"]["commit_interval"] = "1ms"
    daemon.start(schedule={"at": "02:00"}, timezone="America/Denver", retention="40d",
                 webhooks=[{"url": receiver.url, "alerts": False}], http={"listen": web})
    resident, descriptors = [], []
    for day in range(365):
        clock.now = local(day, 23)
        daemon.store("".join(
            session(local(day, 13) + number * 5 * MINUTE, f"t{day}-{number}", number % 3,
                    chance.randrange(HOUR)) for number in range(60)))
        clock.now = local(day + 1, 2)  # on the night that has no 02:00, this is 03:00
        receiver.post(day)
        if day % 30 == 0:
            assert get(web, "/").status == 200
        resident.append(daemon.resident_kb())
        descriptors.append(daemon.descriptors())
    daemon.stop()
    assert [ms(post.json["timestamp"]) for post in receiver.posts] == [
        local(day + 1, 2) for day in range(365)]
    assert daemon.count("sessions") < 80 * 60
    early, late = slice(60, 120), slice(305, 365)
    print(f"resident {min(resident[early])} and {min(resident[late])} kB, "
          f"descriptors {min(descriptors[early])} and {min(descriptors[late])}")
    assert min(descriptors[late]) <= min(descriptors[early]) + 4  # a task's, if one was at work
    assert SANITIZED or min(resident[late]) < min(resident[early]) + 2000


def latest_estimate(daemon):
    return daemon.rows("SELECT computed_ms, arrivals_per_hour, services_per_hour, mean_hold_s, "
                       "busiest_per_hour, in_use, waiting FROM estimates ORDER BY 1 DESC LIMIT 1")


def test_estimates_follow_the_lines_the_minutes_and_a_restart(daemon):
    def expect(*figures):
        daemon.until(lambda: latest_estimate(daemon) == [(clock.now, *map(approx, figures))])

    clock = daemon.use_clock(START + 2 * HOUR)
    daemon.start().store("".join(session(START + n * 10 * MINUTE, n, hold_ms=MINUTE)
                                 for n in range(12))
                         + f"{iso(clock.now)} CONNECT TERM=a CLASS=2\n")
    expect(13 / 2, 60, 60, 6, 1, 0)
    daemon.store(f"{iso(clock.now)} QUEUE TERM=b CLASS=2\n")
    expect(14 / 2, 60, 60, 8, 1, 1)
    clock.now += MINUTE
    expect(14 / 2, 60, 60, 8, 1, 1)
    daemon.stop()
    clock.now += 1000
    daemon.start()
    expect(14 / 2, 60, 60, 8, 1, 1)
    status = pacxd_json("status", "--db", daemon.db)
    assert status["running"] and status["estimates"][0]["arrivals_per_hour"] == approx(7)


def test_estimates_do_not_depend_on_the_order_of_lines_and_are_the_reports(daemon):
    chance = random.Random(11)
    rows = [f"{iso(START + chance.randrange(3 * DAY))},{chance.randrange(1, 4000)}\n"
            for _ in range(600)]
    daemon.use_clock(START + 4 * DAY)
    daemon.feed["format"] = "csv"
    daemon.start(model={"window": "2d"}).store("start,hold\n")
    for first in range(0, 600, 100):
        daemon.store("".join(rows[first:first + 100]))
        report, = pacxd_json("report", "-c", daemon.config)["switches"][0]["classes"]
        expected = [report["arrivals_per_hour"], report["mean_hold_s"],
                    2 * report["busiest"]["requests"]]
        daemon.until(lambda: [[row[1], *row[3:5]] for row in latest_estimate(daemon)]
                     == [approx(expected, rel=1e-5)])


def test_a_reload_leaves_unchanged_feeds_connected(daemon):
    added, removed, web = free_port(), free_port(), free_port()
    daemon.start(feeds=[daemon.feed, {"name": "old", "listen": removed}])
    with dial(daemon.port) as peer:
        peer.sendall(sessions(0, 2)[:70].encode())
        daemon.await_count("events", 1)
        assert daemon.reload(feeds=[{"name": "new", "listen": added}, daemon.feed],
                             model={"basis": "average"}, http={"listen": web})
        peer.sendall(sessions(0, 2)[70:].encode())
        daemon.await_count("events", 4)
        with dial(added) as other, server_on(removed):
            other.sendall(sessions(0, 1).encode())
            daemon.await_count("events", 6)
        assert (daemon.count("gaps"), daemon.count("rejects")) == (0, 0)
    daemon.run_now()
    assert daemon.rows("SELECT DISTINCT basis FROM recommendations WHERE chosen") == [("average",)]
    assert '"old"' in get(web, "/api/v1/status").text
    assert daemon.value("SELECT state FROM feed WHERE name = 'old'") == "unused"


def test_a_changed_feed_keeps_its_address_or_its_place_in_the_file(daemon, tmp_path):
    followed = {"name": "log", "file": str(tmp_path / "pacx.log")}
    (tmp_path / "pacx.log").write_text(sessions(0, 5))
    daemon.start(feeds=[daemon.feed, followed]).await_count("events", 10)
    daemon.feed["switch"], followed["silent_after"] = "9", "1d"
    assert daemon.reload()
    daemon.store(sessions(0, 1))
    with open(tmp_path / "pacx.log", "a") as file:
        file.write(sessions(5, 1))
    daemon.await_count("events", 14)
    assert daemon.rows("SELECT switch, count(*) FROM sessions GROUP BY 1") == [("9", 1), ("log", 6)]


def test_a_reload_that_fails_changes_nothing(daemon, tmp_path):
    fine, taken, web = free_port(), free_port(), free_port()
    daemon.start()
    good = dict(daemon.settings)
    with server_on(taken):
        for bad in ({"modle": {}}, {"database": str(tmp_path / "other.db")},
                    {"http": {"listen": taken}, "feeds": [{"name": "b", "listen": fine}]},
                    {"http": {"listen": web},
                     "feeds": [{"name": "b", "listen": fine}, {"name": "c", "listen": taken}]}):
            daemon.settings = dict(good)
            assert not daemon.reload(model={"basis": "average"}, **bad)
            server_on(fine).close()
            server_on(web).close()
            daemon.store(sessions(0, 1))
    assert "did you mean 'model'" in daemon.log
    daemon.run_now()
    assert daemon.value("SELECT basis FROM recommendations WHERE chosen") == "forecast"


def test_check_and_run_list_every_error(daemon):
    daemon.config.write_text("database: x.db\nretention: soon\nfeeds:\n  - name: a\n"
                             "    serial: {device: /dev/ttyS0, baud: 9601}\n"
                             "schedule: {at: noon}\nwebhooks: [{url: 'ftp://127.0.0.1/key'}]\n")
    for command in "check", "run":
        message = pacxd(command, "-c", daemon.config, status=2).stderr
        assert all(f"site.yaml:{line}" in message for line in (2, 5, 6, 7)), message
        assert "/key" not in message
    daemon.configure()
    assert "is sound" in pacxd("check", "-c", daemon.config).stdout


def test_a_small_sites_last_estimates_are_stored_at_a_stop(daemon):
    daemon.use_clock(START + HOUR)
    daemon.start(ingest={"commit_interval": "1m"})
    send(daemon.port, sessions(0, 10) + f"{iso(START + MINUTE)} CONNECT TERM=a CLASS=2\n")
    daemon.stop()
    assert daemon.rows("SELECT mean_hold_s, in_use FROM estimates") == [(0.5, 1)]
