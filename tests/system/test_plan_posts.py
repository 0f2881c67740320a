"""The plan that the daemon posts and serves, on a simulated clock."""

import json
import math

from harness import pacxd, pacxd_json
from live import free_port, get, session
from times import DAY, HOUR, MINUTE, ms

FRIDAYS = [ms("2026-03-20T09:00+01:00"), ms("2026-03-27T09:00+01:00"),
           ms("2026-04-03T09:00+02:00"), ms("2026-04-10T09:00+02:00")]
LABEL = "<@here>"


def start(daemon, **settings):
    daemon.use_clock(FRIDAYS[0] - DAY)
    daemon.start(timezone="Europe/Berlin", **settings)
    daemon.store("".join(session(FRIDAYS[0] - 15 * DAY + i * HOUR, 1, LABEL, 10 * MINUTE)
                         for i in range(14 * 24)))


def queued(daemon):
    return [at for at, in daemon.rows("SELECT created_ms FROM delivery WHERE type = 'plan'")]


def test_one_plan_each_friday_across_a_clock_change_and_restarts(daemon, receiver):
    start(daemon, schedule={"every": "366d", "plan": "Fri 09:00"},
          webhooks=[{"url": receiver.url, "alerts": False, "when": "changed"}])
    for number, friday in enumerate(FRIDAYS[:3]):
        daemon.move_to(friday - MINUTE)
        daemon.move_to(friday)
        receiver.post(number)
        daemon.until(lambda: daemon.value("SELECT count(delivered_ms) FROM delivery") > number)
        daemon.kill() if number == 1 else daemon.stop()
        daemon.start().move_to(friday + DAY)
    daemon.stop()
    daemon.clock.now = FRIDAYS[3] + 3 * HOUR
    daemon.start()
    last = receiver.post(3).json
    assert queued(daemon) == [*FRIDAYS[:3], FRIDAYS[3] + 3 * HOUR]
    assert [(post.json["type"], post.json["data"]["from"]) for post in receiver.posts] == [
        ("plan", f"2026-{day}:00:00.000Z") for day in ("03-20T23", "03-27T23", "04-03T22",
                                                       "04-10T22")]
    assert len(receiver.posts[1].json["data"]["switches"][0]["classes"][0]["intervals"]) == 334
    assert last["data"] == pacxd_json("plan", "-c", daemon.config, "--start", "2026-04-11",
                                      env=daemon.env)


def test_no_plan_is_posted_unless_asked_and_turning_it_on_has_missed_none(daemon, receiver):
    start(daemon, webhooks=[{"url": receiver.url, "alerts": False}])
    daemon.move_to(FRIDAYS[0] + HOUR)
    assert daemon.reload(schedule={"every": "366d", "plan": "friday 09:00"})
    daemon.move_to(FRIDAYS[1])
    assert receiver.post(0).json["type"] == "plan" and queued(daemon) == [FRIDAYS[1]]


def test_a_chat_gets_a_few_lines_and_alertmanager_nothing(daemon, receiver):
    start(daemon, schedule={"every": "366d", "plan": "Fri 09:00"}, webhooks=[
        {"url": receiver.url, "alerts": False, "style": style}
        for style in ("slack", "alertmanager")])
    daemon.move_to(FRIDAYS[0])
    text = receiver.post(0).json["text"]
    assert text.startswith("Plan for 2026-03-21 00:00 to 2026-03-28 00:00 Europe/Berlin")
    assert "Class &lt;@\u200bhere&gt;: " in text and "Sat 21 Mar " in text and LABEL not in text
    assert len(queued(daemon)) == 1


def test_the_routes_serve_what_the_command_prints(daemon):
    web = free_port()
    start(daemon, http={"listen": web}, plan={"interval": "1h", "shrinkage": "30%"})
    served = json.loads(get(web, "/api/v1/plan").text)
    assert served == pacxd_json("plan", "-c", daemon.config, env=daemon.env)
    intervals = served["switches"][0]["classes"][0]["intervals"]
    assert len(intervals) == 168
    assert all(each["rostered"] == math.ceil(each["ports"] / 0.7) > 0 for each in intervals)
    assert get(web, "/plan").text == pacxd("plan", "-c", daemon.config, "--html",
                                           env=daemon.env).stdout


def test_an_empty_database_has_no_plan_to_post_or_serve(daemon):
    web = free_port()
    daemon.use_clock(FRIDAYS[0] - DAY)
    daemon.start(schedule={"every": "366d", "plan": "09:00"}, http={"listen": web})
    answer = get(web, "/plan")
    assert answer.status == 503 and "no events to plan from" in answer.text
    daemon.move_to(FRIDAYS[0] + HOUR)
    daemon.await_log("no plan is posted: the database has no events")


def test_a_weekday_in_the_time_of_the_run_is_honoured(daemon):
    start(daemon, schedule={"at": "Fri 09:00"})
    for friday in FRIDAYS[:2]:
        daemon.move_to(friday - 23 * HOUR)
        daemon.move_to(friday)
        daemon.until(lambda: daemon.value("SELECT max(run_ms) FROM runs") == friday)
    assert daemon.count("runs") == 2


def test_a_schedule_that_is_no_time_is_refused(site):
    for text in "Fri", "Mon-Fri 09:00", "Fri 25:00", "2026-03-20 09:00":
        [fault] = site.complaints(f'schedule: {{plan: "{text}"}}')
        assert fault.startswith("1: plan: ") and "Fri 09:00" in fault


def test_agents_are_not_told_one_count_for_all_hours(daemon, receiver):
    start(daemon, switches={"main": {"noun": "agent"}},
          webhooks=[{"url": receiver.url, "alerts": False, "style": "ntfy"}])
    daemon.run_now()
    text = receiver.post(0).body.decode()
    assert "Provide" not in text and "'pacxd plan' gives the agents for each half hour" in text
