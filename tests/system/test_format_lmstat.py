"""Saved snapshots of `lmstat -a`, and the timer that saves them."""

import os
import re
import shlex
import subprocess
import time

import pytest

from harness import ROOT
from live import START
from sites import real_log, says
from times import DAY, HOUR, MINUTE, ms


def snapshot(at_ms, holders, issued=8, reserved=0, queued=0):
    """`holders` are (user, start, licences), of the feature solver."""
    def when(time_ms, pattern):
        return time.strftime(pattern, time.gmtime(time_ms // 1000))

    lines = [f"    {user} pc1 /dev/tty (v2.0) (lic1/27000 {start // MINUTE % 9999}), start "
             f"{when(start, '%a %-m/%-d %-H:%M')}{f', {count} licenses' if count > 1 else ''}"
             for user, start, count in holders]
    lines += [f"\t{reserved} RESERVATIONs for GROUP design (lic1/27000)"] * bool(reserved)
    lines += ["    dee pc4 pc4 (v2.0) (lic1/27000 77) queued for 1 license"] * queued
    return "\n".join([
        "lmutil - Copyright (c) 1989-2024 Flexera. All Rights Reserved.",
        f"Flexible License Manager status on {when(at_ms, '%a %-m/%-d/%Y %H:%M')}", "",
        "Vendor daemon status (on lic1):", "", "     acme: UP v11.19", "Feature usage info:", "",
        "Users of spare:  (Total of 3 licenses issued;  Total of 0 licenses in use)", "",
        "Users of viewer:  (Uncounted, node-locked)", "",
        "    eve pc5 pc5 (v1.0) (lic1/27000 5), start Mon 3/2 7:00", "",
        f"Users of solver:  (Total of {issued} licenses issued;  Total of "
        f"{sum(count for *_, count in holders) + reserved} licenses in use)", "",
        '  "solver" v2.0, vendor: acme', "  floating license", "", *lines, "", ""])


def solver(site, columns="in_use, capacity, queued, reserved"):
    return site.query(f"SELECT {columns} FROM counts WHERE class = 'solver' ORDER BY polled_ms")


def test_a_snapshot_gives_seats_reservations_the_queue_and_the_holders(site):
    at = ms("2026-01-01T00:05")
    summary = site.load(snapshot(at, [("ann", at - HOUR, 3), ("bob", at, 1)], reserved=4, queued=2))
    assert (summary["format"], summary["rejects"]) == ("lmstat", 0)
    assert solver(site) == [(4, 8, 2, 4)] and site.sessions() == []
    assert site.query("SELECT terminal, units, started_ms FROM checkouts") == [
        ("ann@pc1", 3, ms("2025-12-31T23:05")), ("bob@pc1", 1, at)]
    assert says(site.classes()["solver"], "4 licences were reserved and idle")


def test_one_file_or_many_in_any_order_are_counted_once(site):
    texts = [snapshot(START + i * 5 * MINUTE, [("ann", START, 2)] * (i < 3)) for i in range(4)]
    for i in 2, 0, 3, 1:
        site.load(texts[i])
    assert site.load("".join(texts))["events"] == 0 and solver(site, "in_use") == [2, 2, 2, 0]
    assert site.query("SELECT first_seen_ms, last_seen_ms FROM checkouts") == [
        (START, START + 10 * MINUTE)]
    assert site.query("SELECT count(*) FROM coverage") == [1]


def test_the_report_has_the_seats_owned_the_users_and_what_is_unused(site):
    def holders(at):
        morning = at - (at - START) % DAY
        return [(user, morning + start * HOUR, count) for user, start, end, count in [
            ("ann", 1, 7, 2), ("bob", 2, 5, 1)] if start * HOUR <= at - morning < end * HOUR]

    site.load("".join(snapshot(at, holders(at)) for at in range(START, START + 22 * DAY, HOUR)))
    classes = site.classes("--basis", "replay")
    assert [(each["current_ports"], each["recommended"]) for each in classes.values()] == [
        (8, 3), (3, 0)]
    assert [(each["terminal"], each["port_hours"]) for each in classes["solver"]["top_terminals"]
            ] == [("ann", 22 * 5 * 2), ("bob", 22 * 2)]


def test_a_server_that_was_down_leaves_a_gap(site):
    down = ("Flexible License Manager status on Mon 3/2/2026 10:00\n\nError getting status: Cannot "
            "connect to license server system. (-15,570)\n")
    up = [snapshot(START + i * 5 * MINUTE, [("ann", START, 1)]) for i in range(48)]
    site.load("".join(up[:12]) + down + "".join(up[36:]))
    assert site.switch()["gap_s"] == 2 * 3600


def test_lines_without_their_date_are_refused(site):
    text = "Users of solver:  (Total of 8 licenses issued;  Total of 1 license in use)\n"
    assert "no 'status on' line" in site.refuse(text, "--format", "lmstat")


def test_the_timers_command_feeds_the_daemon(daemon):
    unit = (ROOT / "systemd/pacxd-lmstat.service").read_text()
    command = re.search("^ExecStart=(.*)", unit, re.M)[1].replace("$$", "$").replace("%%", "%")
    lmutil = daemon.folder / "lmutil"
    lmutil.write_text(f'#!/bin/sh\n[ "$*" = "lmstat -a" ] && cat {daemon.folder}/now\n')
    lmutil.chmod(0o755)
    daemon.use_source(file=str(daemon.folder / "lmstat.log"), format="lmstat")
    for i in range(2):
        (daemon.folder / "now").write_text(
            snapshot(START + i * 5 * MINUTE, [("ann", START, 1)], reserved=i + 1))
        subprocess.run(shlex.split(command.replace("\\\\", "\\")), check=True, env={
            **os.environ, "LMUTIL": str(lmutil), "LOGS_DIRECTORY": str(daemon.folder)})
        daemon.start()
        daemon.await_count("counts", 2 * i + 2)
        daemon.stop()
    assert daemon.rows("SELECT in_use, reserved FROM counts WHERE class = 'solver'") == [
        (1, 1), (1, 2)]


@pytest.mark.parametrize("name", ["lmstat-1.txt", "lmstat-2.txt"])
def test_real_snapshots_add_up(site, name):
    path = real_log("../polls/" + name)
    text = path.read_text()
    stated = re.findall(r"Users of (\S+): .* of (\d+) lic.* of (\d+) lic", text)
    assert site.load_files(path)["rejects"] == 0
    assert set(site.query("SELECT class, capacity, in_use + reserved FROM counts")) == {
        (feature, int(issued), int(used)) for feature, issued, used in stated}
    assert site.query("SELECT sum(queued), (SELECT count(*) FROM checkouts) FROM counts") == [
        (text.count("queued for"), text.count("), start "))]
