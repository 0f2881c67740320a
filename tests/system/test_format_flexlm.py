"""The FlexLM debug log."""

import pytest

from sites import lines, real_log

DATED = " 0:00:01 (lmgrd) TIMESTAMP 4/7/2026\n"
ALL_IN_USE = "(Licensed number of users already reached. (-4,342))"


def minutely(*messages):
    return DATED + "".join(f"10:{i:02}:00 (acme) {text}\n" for i, text in enumerate(messages))


@pytest.mark.parametrize("rest, terminal, units", [
    ("jo@ws1", "jo@ws1", 1),
    ("Anna Lee@ws-9  (8 licenses) ", "Anna Lee@ws-9", 8),
    ("Zoë Núñez@ws1  [job (3) of 4]  (2 licenses)", "Zoë Núñez@ws1", 2),
    ("jo@corp.example@ws1", "jo@corp.example@ws1", 1),
])
def test_users_and_counts(site, rest, terminal, units):
    site.load(minutely(f'OUT: "draw" {rest}', f'IN: "draw" {rest} (INACTIVE)'))
    assert site.sessions("class, terminal, units, hold_s") == [("draw", terminal, units, 60)]


@pytest.mark.parametrize("steps, sessions", [
    ("OUT 1, OUT 1, IN 1", [(1, 120), (1, None)]),
    ("OUT 4, OUT 2, IN 2, IN 4", [(4, 180), (2, 60)]),
    ("OUT 4, IN 1, IN 3", [(4, 120)]),
    ("OUT 2, OUT 3, IN 5", [(2, 120), (3, 60)]),
    ("OUT 4, OUT 3, IN 1, IN 3, IN 3", [(4, 180), (3, 180)]),
])
def test_licences_come_back_oldest_first_and_in_like_lots(site, steps, sessions):
    site.load(minutely(*('{}: "draw" jo@ws1  ({} licenses)'.format(*step.split())
                         for step in steps.split(", "))))
    assert site.sessions("units, hold_s") == sessions


def test_a_verbose_line_pairs_by_its_handle(site):
    site.load(minutely(*(
        f'{verb}: "draw" Jo Bo@ws1 ^^^ 1.0 Jo Bo 192.0.2.7 4711 {handle} 1 5 none 11 19 ^^^'
        for verb, handle in [("OUT", 101), ("OUT", 202), ("IN", 202), ("IN", 101)])))
    assert site.sessions("terminal, port, hold_s") == [("Jo Bo@ws1", "101", 180),
                                                       ("Jo Bo@ws1", "202", 60)]


def test_a_burst_of_denials_is_one_refused_request(site):
    burst = "".join(f'10:00:{i // 2:02} (acme) DENIED: "draw" jo@ws1  {ALL_IN_USE}\n'
                    for i in range(40))
    assert site.load(DATED + burst)["events"] == 40
    assert site.sessions("outcome") == ["refused"]


def test_denials_of_others_or_much_later_are_new_requests(site):
    site.load(DATED + lines(f"""
        10:00:00 (acme) DENIED: "draw" jo@ws1  {ALL_IN_USE}
        10:00:01 (acme) DENIED: "draw" al@ws2 "2.0" (All in use. (-4,342:104 "Reset by peer"))
        10:30:00 (acme) DENIED: "draw" jo@ws1  {ALL_IN_USE}
        10:40:00 (acme) DENIED: 3 draw to kim@ws3
        """))
    assert site.sessions("terminal, units") == [
        ("jo@ws1", 1), ("al@ws2", 1), ("jo@ws1", 1), ("kim@ws3", 3)]


def test_other_denials_are_not_demand(site):
    summary = site.load(minutely(
        'DENIED: "draw" jo@ws1  (Version not supported. (-25,334))',
        'DENIED: "draw" jo@ws1  (Excluded. (-42,147))',
        'UNSUPPORTED: "paint" (PORT_AT_HOST_PLUS   ) jo@ws1  (No such feature. (-18,327))'))
    assert (summary["events"], summary["rejects"], summary["ignored"]) == (2, 0, 2)
    assert site.sessions() == []
    assert site.query("SELECT kind, port FROM events") == [("denied", "version"),
                                                           ("denied", "error -42")]


@pytest.mark.parametrize("steps, session", [
    ("01:30 OUT", ("open", 90)),
    ("01:30 DEQUEUED, 01:31 OUT", ("open", 91)),
    ("01:30 OUT, 01:31 DEQUEUED", ("open", 90)),
    ("01:30 DEQUEUED", ("abandoned", 90)),
])
def test_leaving_the_queue(site, steps, session):
    summary = site.load(DATED + "".join('10:{} (acme) {}: "draw" jo@ws1\n'.format(*step.split())
                                        for step in f"00:00 QUEUED, {steps}".split(", ")))
    assert site.sessions("outcome, wait_s") == [session] and summary["orphans"] == 0


@pytest.mark.parametrize("line, outcome", [
    ("(acme) Server started on srv for: draw", "cut"),
    ("(acme_2) EXITING DUE TO SIGNAL 15", "cut"),
    ("(lmgrd) acme exited with status 28 (Communications error)", "cut"),
    ("(acme) Rereading license file", "open"),
])
def test_a_restart_cuts_the_holds_of_its_daemon_alone(site, line, outcome):
    site.load(DATED + '10:00:00 (acme) OUT: "draw" jo@ws1\n10:00:01 (other) OUT: "sum" jo@ws1\n'
              f"10:05:00 {line}\n")
    assert site.sessions("outcome") == [outcome, "open"]


@pytest.mark.parametrize("line", [
    "(lmgrd) TIMESTAMP 3/4/2026",
    "(lmgrd) FlexNet Licensing (v11.19 x64_lsb) started on srv (linux) (3/4/2026)",
    "(acme) (@acme-SLOG@) Time: Wed Mar 04 2026 22:00:00 Mitteleuropäische Zeit",
])
def test_the_date_is_counted_on_past_midnight(site, line):
    site.load(f'22:00:00 {line}\n23:50:00 (acme) OUT: "draw" jo@ws1\n'
              ' 0:20:00 (acme) IN: "draw" jo@ws1\n')
    assert site.sessions("requested_at, hold_s") == [("2026-03-04T23:50:00.000Z", 30 * 60)]


def outs(*items):
    return "".join(f'{item} (acme) OUT: "draw" u{i}@ws\n' if " " not in item else item + "\n"
                   for i, item in enumerate(items))


def test_events_before_the_first_date_are_dated_backwards(site):
    site.load(outs("22:00:00", "9:00:00", "23:00:00", "1:00:00",
                   "5:00:00 (lmgrd) TIMESTAMP 3/1/2026", "6:00:00"))
    assert site.starts() == ["2026-02-27T22:00:00", "2026-02-28T09:00:00", "2026-02-28T23:00:00",
                             "2026-03-01T01:00:00", "2026-03-01T06:00:00"]


def test_small_steps_back_are_no_new_day_and_a_stated_date_wins(site):
    site.load(DATED + outs("12:00:00", "10:15:00", "23:59:59", "0:00:01", "23:59:58", "0:00:02",
                           "1:00:00 (lmgrd) TIMESTAMP 4/2/2026", "2:00:00", "TIMESTAMP 4/20/2026",
                           "3:00:00"))
    assert [at[8:19] for at in site.query("SELECT occurred_at FROM events ORDER BY seq")] == [
        "07T12:00:00", "07T10:15:00", "07T23:59:59", "08T00:00:01", "07T23:59:58", "08T00:00:02",
        "02T02:00:00", "20T03:00:00"]


def test_the_repeated_autumn_hour_is_no_new_day(site):
    site.load("""
        1:00:00 (lmgrd) TIMESTAMP 10/26/2025
        2:50:00 (acme) OUT: "draw" jo@ws1
        2:10:00 (acme) IN: "draw" jo@ws1
        """, "--timezone", "Europe/Berlin")
    assert site.sessions("hold_s") == [20 * 60]


def test_a_log_without_any_date_asks_for_one(site):
    log = outs("23:00:00", "1:00:00")
    assert "--date" in site.refuse(log)
    site.load(log, "--date", "2026-04-07")
    assert site.starts() == ["2026-04-07T23:00:00", "2026-04-08T01:00:00"]


def test_spliced_lines_are_taken_apart_and_cut_ones_rejected(site):
    summary = site.load(DATED + lines("""
        10:00:00 (lmgrd) 10:00:00 (acme) OUT: "draw" jo@ws1
        10:01:00 (acme) IN: "draw" jo@ws1  10:01:00 (other) OUT: "sum" al@ws2
        10:02:00 (acme) OUT: "dra
        """))
    assert site.sessions("terminal, hold_s") == [("jo@ws1", 60), ("al@ws2", None)]
    assert summary["rejects"] == 1


HELD = DATED + '10:00:00 (acme) OUT: "draw" jo@ws1\n'
STARTED = "(acme) Server started on srv for: draw\n"


@pytest.mark.parametrize("between, outcome", [
    ("11:00:00 (acme) Rereading license file...\n11:00:00 (other) Rereading license file...\n"
     "11:00:01 (other) ...Finished rereading\n", "completed"),
    ("11:00:00 (lmgrd) Rereading license file...\n", "cut"),
    ("10:10:00 (acme) Rereading license file...\n", "cut"),
    ("11:00:00 (acme) Rereading license file...\n11:00:01 (acme) ...Finished rereading\n", "cut")])
def test_only_a_daemons_own_reread_is_no_restart(site, between, outcome):
    site.load(f'{HELD}{between}11:00:02 {STARTED}12:00:00 (acme) IN: "draw" jo@ws1\n')
    assert site.sessions("outcome") == [outcome]


def test_a_process_id_is_no_part_of_a_daemons_name(site):
    site.load(HELD.replace("acme", "acme[71]") + "11:00:00 " + STARTED.replace("acme", "acme[95]"))
    assert site.sessions("outcome") == ["cut"]


def test_datestamps_need_no_zone_and_no_timestamp_line(site):
    site.load('2026-05-11T09:30:00+0200 (acme) OUT: "draw" jo@ws1 '
              '2026-05-11T09:30:01+0200 (acme) OUT: "sum" jo@ws1\n'
              '2026-05-14T09:30:00+0200 (acme) IN: "draw" jo@ws1\n', "--timezone", "Asia/Tokyo")
    assert site.sessions("requested_at, hold_s") == [("2026-05-11T07:30:00.000Z", 3 * 86400),
                                                     ("2026-05-11T07:30:01.000Z", None)]


def test_the_shutdown_notice_has_no_time(site):
    summary = site.load(HELD + "Shut down FlexNet acme license server system on machine lic1\n")
    assert (summary["ignored"], summary["rejects"]) == (2, 0)


def test_a_line_may_lack_its_quotes_or_its_host(site):
    summary = site.load(minutely(
        "OUT: draw al@ws9 [lab]", "IN: draw al@ws9 [lab]", 'OUT: "draw" jo@ws2',
        'OUT: "draw" jo@ws1', 'OUT: "draw" jo@ws3  (2 licenses)', 'OUT: "draw" joe@ws1',
        'IN: "draw" jo  (2 licenses)', 'IN: "draw" jo', 'IN: "draw" j', "OUT: draw", 'IN: "draw"',
        'OUT: "draw" ki10:11:00 (lmgrd) hello'))
    assert site.sessions("terminal, hold_s") == [
        ("al@ws9", 60), ("jo@ws2", 300), ("jo@ws1", None), ("jo@ws3", 120), ("joe@ws1", None)]
    assert (summary["orphans"], summary["rejects"]) == (1, 3)


def three_days():
    """Seats are taken in pairs of identical lines. Each day states its date only at noon."""
    return [f"{hour}:{minute} {message}\n" for day in (7, 8, 9) for hour in range(8, 17)
            for minute, message in [("00:00", f"(lmgrd) TIMESTAMP 4/{day}/2026")] * (hour == 12)
            + [(f"10:0{day}", '(acme) OUT: "draw" jo@ws1')] * 2
            + [(f"50:0{day}", '(acme) IN: "draw" jo@ws1')] * 2]


@pytest.mark.parametrize("end, again", [(111, 0), (111, 16), (111, 70), (60, 50), (60, 55), (40, 9),
                                        (80, 20)])
def test_a_stretch_that_is_in_the_file_twice_counts_once(site, end, again):
    log = three_days()
    said = site.run("import", "--db", site.db,
                    site.write("in.log", "".join(log[:end] + log[again:]))).stderr
    assert said.count("counted once") == 1
    assert site.sessions("requested_at, hold_s") == [
        (f"2026-04-0{day}T{hour:02}:10:0{day}.000Z", 2400)
        for day in (7, 8, 9) for hour in range(8, 17) for _ in range(2)]


def test_a_followed_file_counts_a_dated_copy_once(daemon):
    (daemon.folder / "site.log").write_text((DATED + "".join(three_days())) * 2)
    daemon.use_source(file=str(daemon.folder / "site.log"), format="flexlm")
    daemon.start().until(lambda: daemon.value("SELECT lines FROM feed") == 224)
    assert daemon.count("sessions") == 54


@pytest.mark.parametrize("last", ["", "12:00:00 (lmgrd) TIMESTAMP 4/9/2026\n"])
def test_the_same_lines_on_another_day_are_no_copy(site, last):
    site.load(DATED + '5:00:00 (acme) OUT: "draw" jo@ws1\n9:00:00 (acme) IN: "draw" jo@ws1\n' * 3
              + last)
    assert site.starts() == [f"2026-04-0{day}T05:00:00" for day in (7, 8, 9)]


@pytest.mark.parametrize("name, zone, sessions", [("flexlm-autodesk.log", "Europe/Madrid", 1918),
                                                  ("flexlm-ansys.log", "America/Detroit", 9038)])
def test_a_real_log_that_is_pasted_twice(site, name, zone, sessions):
    summary = site.load(real_log(name).read_bytes() * 2, "--timezone", zone)
    assert (summary["sessions"], summary["orphans"]) == (sessions, 0)
    assert len(site.sessions()) == sessions
