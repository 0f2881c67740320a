"""Telephone switches: a layout is learnt from a capture, and its calls are read."""

import os
import random
import termios
import time

import pytest
import yaml

from exchange import Layout, calls, random_layout
from harness import pacxd
from live import all_sessions, send
from sites import real_log
from times import ms
from traffic import when

FIRST_MS = ms("2026-03-16T00:00:00Z")

# Seconds talked, trunks, and whether the time is the end, from the captures' own table.
REAL = {
    "panasonic-816": ("mdy", 25734, 7, "end"), "panasonic-td816": ("mdy", 61031, 7, "end"),
    "panasonic-tda100-b": (None, 4049, 8, "end"), "panasonic-tda100-c": ("dmy", 615, 3, "end"),
    "panasonic-td500": (None, 5056, 19, "end"), "panasonic-tem824": (None, 7181, 6, "time"),
    "samsung-dcs": (None, 1884, 9, "time"), "samsung-officeserv-500": (None, 24191, 9, "time"),
    "samsung-nx1232": (None, 5708, 3, "time"), "siemens-hipath-3750": (None, 45302, 20, "end"),
    "siemens-hicom-118": (None, 5384, 8, "end"), "lg-ldk300": (None, 872, 6, "time")}


def learnt(site, content, *flags):
    output = site.run("learn", site.write("in.log", content), *flags).stdout
    [feed] = yaml.safe_load(output)["feeds"]
    return feed


def refusal(site, content, *flags):
    done = site.run("learn", site.write("in.log", content), *flags, status=1)
    assert done.stdout == ""
    return done.stderr


def assert_true_to(site, made, layout):
    """Every call is on its trunk, as long as it was, and within the step of the clock."""
    step_ms = 1 if "%S" in layout.time else 60_000
    rows = site.query("SELECT port, terminal, ended_ms - requested_ms, requested_ms FROM sessions "
                      "ORDER BY length(port), port, requested_ms")
    true = sorted(made, key=lambda call: (call.trunk, call.start))
    assert [row[:3] for row in rows] == [
        (layout.trunk.format(layout.first_trunk + call.trunk).lstrip(" 0"), str(call.extension),
         1000 * (call.ring + call.talk)) for call in true]
    assert all(abs(row[3] - FIRST_MS - 1000 * call.start) < step_ms
               for row, call in zip(rows, true))
    assert all(a[0] != b[0] or a[3] + a[2] <= b[3] for a, b in zip(rows, rows[1:]))


@pytest.mark.parametrize("name", REAL)
def test_a_real_capture(site, name):
    order, talked, trunks, moment = REAL[name]
    capture = (real_log("") / ".." / "captures" / f"{name}.txt").read_bytes()
    flags = ["--date-order", order] if order else []
    assert site.load(capture, *flags)["rejects"] == (name == "samsung-nx1232")
    assert site.query("SELECT count(DISTINCT port) FROM sessions") == [trunks]
    assert site.load(capture, *flags)["events"] == 0

    feed, talk = learnt(site, capture, *flags), site.other()
    [pattern] = [each for each in feed["patterns"] if each["event"] == "session"]
    assert f"(?<{moment}>" in pattern["match"]
    pattern["match"] = pattern["match"].replace("(?<ring>", "(?:")
    talk.load(capture, *talk.feed(**{**feed, "name": "main"}))
    assert talk.query("SELECT sum(hold_s) FROM sessions") == [talked]


@pytest.mark.parametrize("seed", range(int(os.environ.get("PACXD_LAYOUTS", 40))))
def test_a_random_layout_is_read_as_it_was_written(site, seed):
    draw = random.Random(seed)
    layout = random_layout(draw)
    made = calls(seed, draw.choice([0.5, 2]), draw.choice([20, 60]), draw.choice([4, 8, 23]),
                 rings="ring" in layout.order)
    print(layout)
    assert site.load(layout.text(made).encode(), "--timezone", "UTC")["rejects"] == 0
    assert_true_to(site, made, layout)


@pytest.mark.parametrize("at_end", [False, True])
def test_full_trunks_with_times_to_the_minute(site, at_end):
    need, lost, erlangs = 0, 1.0, 160 * 180 / 3600
    while lost > 0.01:  # Erlang B
        need += 1
        lost = erlangs * lost / (need + erlangs * lost)
    made, layout = calls(3, 14, 160), Layout(at_end=at_end)
    site.load(layout.text(made).encode(), "--timezone", "UTC")
    assert_true_to(site, made, layout)
    trunks = site.classes()["all"]
    assert trunks["peak_in_use"] == 8 and "8 trunks" in trunks["text"]
    assert abs(trunks["recommended"] - need) <= 0.15 * need


@pytest.mark.parametrize("column", ["start", "end"])
def test_a_table_of_full_trunks_with_times_to_the_minute(site, column):
    site.load(f"{column},duration,trunk\n" + "".join(
        f"{when(call.start + call.talk * (column == 'end'))[:16]},{call.talk},{call.trunk + 1}\n"
        for call in calls(3, 14, 160)))
    trunks = site.only_class("--queue=false")
    assert trunks["peak_in_use"] == 8
    assert abs(trunks["recommended"] - 15) <= 0.15 * 15  # Erlang B, for 8 erlangs at 1%


TRANSFERS = """\
Date     Time  Ext CO Number   Duration CD
16/03/26 09:00 201 01 5550101  00:00'20
16/03/26 09:01 202 02 <I>      00:00'30
16/03/26 09:02 203    EXT204
16/03/26 09:06 205 02 <I>      00:05'00 TR
16/03/26 09:06 201 01 5550102  00:00'10
16/03/26 09:07 206 03 5550103  99:59'59
16/03/26 09:08 207 02 <I>      00:02'00 TR
16/03/26 09:30 208 01 <I>      00:01'00 TR
"""


def test_a_transfer_is_one_call_and_only_an_absurd_length_is_a_reject(site):
    assert site.load(TRANSFERS.encode())["ignored"] == 2
    assert site.sessions("terminal, port, hold_s") == [
        ("201", "1", 20), ("202", "2", 450), ("201", "1", 10), ("208", "1", 60)]
    [(line, reason)] = site.query("SELECT line, reason FROM rejects")
    assert "99:59'59" in line and "absurd length" in reason


def test_legs_that_meet_to_the_second_need_no_mark(site):
    made, layout = calls(1, 0.5, 20), Layout(time="%H:%M:%S", gap="|", titles=False)
    # Two calls on a trunk within 2 s cannot be told from a transfer, so there are none.
    made = [call for call in made if not any(
        other.trunk == call.trunk and 0 <= call.start - other.end <= 2 for other in made)]
    legs = [leg for call in made for leg in (
        [call._replace(talk=20), call._replace(start=call.start + 20, talk=call.talk - 20,
                                               extension=499)] if call.talk > 200 else [call])]
    site.load(layout.text(sorted(legs, key=lambda leg: leg.end)).encode(), "--timezone", "UTC")
    assert len(legs) > len(made) + 5
    assert_true_to(site, made, layout)


def test_busy_trunks_are_not_taken_for_transfers(site):
    made, layout = calls(1, 2, 250), Layout(time="%H:%M:%S")
    site.load(layout.text(made).encode(), "--timezone", "UTC")
    assert_true_to(site, made, layout)


def test_records_between_bars_are_not_taken_for_asterisk_s(site):
    made = calls(1, 0.3, 60)
    layout = Layout(order=("date", "time", "kind", "extension", "trunk", "length"), date="%m:%d",
                    gap="|", trunk="T{}", first_trunk=101)
    site.load(layout.text(made).encode(), "--timezone", "UTC")
    assert_true_to(site, made, layout)


def test_cells_in_quotes(site):
    made, layout = calls(1, 0.3, 60), Layout(gap=";", length="{h}:{m:02}:{s:02}", titles=False)
    site.load("".join('"' + line.replace(";", '";"') + '"\n'
                      for line in layout.text(made).splitlines()), "--timezone", "UTC")
    assert_true_to(site, made, layout)


def test_records_with_no_date_take_their_heading_s(site):
    made = calls(1, 0.3, 60)
    layout = Layout(order=("extension", "trunk", "time", "length"), time="%H:%M:%S", at_end=False,
                    length="{m:02}:{s:02}")
    site.load(layout.text(made).replace("-" * 60, "DATE 16/03/26").encode(), "--timezone", "UTC")
    assert_true_to(site, made, layout)


def test_a_trunk_that_changes_place_with_the_extension(site):
    text = ""
    for number, call in enumerate(made := calls(5, 0.3, 30)):
        cells = Layout(time="%H:%M:%S", at_end=False).cells(number, call)
        pair = [f"{'TA'[number % 5 == 0]}00400{call.trunk}", f"DN{call.extension}  "]
        text += (f"N {number:03} 00 {' '.join(pair[::-1] if number % 3 else pair)} "
                 f"{cells['date']} {cells['time']} {cells['length']}\n")
    site.load(text.encode())
    assert sorted(site.sessions("port, terminal, hold_s")) == sorted(
        (f"400{call.trunk}", f"DN{call.extension}", call.talk) for call in made)


def test_a_record_that_lost_or_gained_a_digit_is_never_misread(site):
    layout = Layout(time="%H:%M:%S", gap=" ")
    [header, _, *records] = layout.text(calls(2, 0.2, 30)).splitlines()
    feed = site.feed(**{**learnt(site, "\n".join([header, *records]).encode()), "name": "main"})
    good = records[0]
    # Not the first two, since 6/03/26 and 1/03/26 are dates as some switches print them.
    spoilt = [good[:at] + extra + good[at + (not extra):]
              for at in range(2, len(good) - 1) for extra in ("", "7")]
    site.load("\n".join([good, *spoilt, ""]).encode(), *feed)
    assert len(set(site.sessions("requested_ms, port, hold_s"))) == 1


def test_two_readings_that_fit_alike_are_a_question(site):
    quiet = "".join(f"04/03/26 {hour:02}:15 {20 + hour % 3} {30 + hour % 3} 00:01'10\n"
                    for hour in range(8, 18)).encode()
    assert "--date-order" in refusal(site, quiet)
    assert "--trunk 19 (3 values, like '32')" in refusal(site, quiet, "--date-order", "dmy")
    assert "--time start" in refusal(site, quiet, "--date-order", "dmy", "--trunk", "19")
    assert "--trunk 19" in site.refuse(quiet, "--date-order", "dmy")
    feed = learnt(site, quiet, "--date-order", "dmy", "--trunk", "19", "--time", "end")
    site.load(quiet, *site.feed(**{**feed, "name": "main"}))
    assert site.sessions("requested_at, port")[0] == ("2026-03-04T08:13:50.000Z", "32")


def test_extensions_do_not_pass_for_trunks(site):
    layout = Layout(order=("extension", "kind", "date", "time", "length"), titles=False)
    made = calls(1, 1, 60)
    capture = layout.text(made).encode()
    assert "--trunk none" in refusal(site, capture)
    site.load(capture, *site.feed(**{**learnt(site, capture, "--trunk", "none"), "name": "main"}))
    assert sorted(site.sessions("hold_s, port")) == sorted((call.talk, None) for call in made)


def test_records_out_of_order_are_refused(site):
    made = calls(1, 1, 30)
    random.Random(1).shuffle(made)
    assert "end before the one above" in refusal(site, Layout().text(made).encode())


@pytest.mark.parametrize("text", [
    "SERVER one 0a1b2c3d 27000\nFEATURE draw acme 1.0 31-dec-2027 5 SIGN=0A1B\n",
    "We met at 10:30 and left at 11:45.\nThe train of 12:05 was late, as it was at 9:10.\n", ""])
def test_other_text_is_refused(site, text):
    assert "no records of calls" in refusal(site, text)


def test_a_capture_s_text_stays_text(site):
    text = TRANSFERS.replace("5550101", "\x1b[2J\u2028x:")
    output = site.run("learn", site.write("in.log", text.encode())).stdout
    assert "␛[2J" in output and "\x1b" not in output and list(yaml.safe_load(output)) == ["feeds"]


def play(terminal, data, baud):
    """Writes at the pace of a serial line, with ten bits to a byte."""
    for at in range(0, len(data), 48):
        terminal.write(data[at:at + 48])
        time.sleep(48 * 10 / baud)


def test_a_capture_played_at_9600_baud_gives_its_import_and_a_webhook(
        site, daemon, terminal, receiver):
    more = "".join(f"16/03/26 10:{n:02} 2{n:02} 0{1 + n % 3} <I>      00:01'{n:02}\n"
                   for n in range(20))
    capture, site = (TRANSFERS + more).replace("\n", "\r\n").encode(), site.other()
    feed = {**learnt(site, capture), "serial": {"device": str(terminal.link), "baud": 9600}}
    site.load(capture, "--timezone", "UTC")
    daemon.use_clock(ms("2026-03-18T12:00:00Z"))
    terminal.plug()
    daemon.start(feeds=[feed], webhooks=[{"name": "hook", "url": receiver.url}])
    daemon.until(lambda: daemon.value("SELECT state FROM feed") == "up")
    play(terminal, capture, 9600)
    daemon.await_count("sessions", len(site.sessions()))
    assert len(site.sessions()) > 15 and all_sessions(daemon.db) == all_sessions(site.db)
    assert daemon.value("SELECT lines FROM feed") == capture.count(b"\n")
    daemon.run_now()
    assert "trunk" in receiver.post(0).body.decode()


def test_a_call_that_is_kept_back_survives_a_crash(site, daemon):
    daemon.use_clock(ms("2026-03-16T09:07:00Z"))
    daemon.feed.update({key: value for key, value in learnt(site, TRANSFERS.encode()).items()
                        if key not in ("name", "serial")})
    records = TRANSFERS.splitlines(keepends=True)
    daemon.start().store("".join(records[:3]))
    daemon.kill()
    daemon.start().store(records[4])
    daemon.stop()
    assert daemon.rows("SELECT port, hold_s FROM sessions ORDER BY 1") == [("1", 20), ("2", 330)]


def test_from_a_live_feed_s_rejects_to_a_history(site, daemon):
    made, layout = calls(4, 0.3, 30), Layout(time="%H:%M:%S")
    daemon.start().store(layout.text(made[:-5]))
    daemon.await_log("pacxd learn -c FILE --feed main --rejects")
    how = "-c", daemon.config, "--feed", "main", "--rejects"
    feeds = yaml.safe_load(pacxd("learn", *how).stdout)["feeds"]
    assert daemon.reload(feeds=feeds)
    send(daemon.port, layout.text(made[-5:]))
    daemon.await_count("sessions", 5)
    pacxd("import", *how)
    assert daemon.db == site.db and daemon.count("rejects") == 0
    assert_true_to(site, made, layout)
    assert "keeps no rejected line" in pacxd("import", *how, status=1).stderr


def test_every_setting_of_a_serial_port_is_made(daemon, terminal):
    stick_parity = 0o10000000000  # CMSPAR
    terminal.plug()
    settings = termios.tcgetattr(terminal.master)
    settings[2] |= stick_parity
    settings[6][termios.VSTOP] = settings[6][termios.VSTART] = b"\0"
    termios.tcsetattr(terminal.master, termios.TCSANOW, settings)
    assert termios.tcgetattr(terminal.master)[2] & stick_parity
    daemon.use_source(serial={"device": str(terminal.link), "flow": "xonxoff"})
    daemon.start().until(lambda: daemon.value("SELECT state FROM feed") == "up")
    settings = termios.tcgetattr(terminal.master)
    assert not settings[2] & stick_parity
    assert (settings[6][termios.VSTART], settings[6][termios.VSTOP]) == (b"\x11", b"\x13")
