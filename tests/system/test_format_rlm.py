"""The report log of the Reprise License Manager, with records made from its specification."""

import pytest

from live import START
from times import DAY, MINUTE

PRODUCTS = """\
PRODUCT solver 2.0 1 2 1 2 "" "" "Acme Works" "" "" "" 0 0 0 0 0 0 0 0 0
PRODUCT solver 1.0 2 4 0 4 "" "" "" "" "" "" 0 0 0 0 0 0 0 0 0
PRODUCT viewer 1.0 3 0 0 0 "ANY" "" "" "" "" "" 0 0 0 0 0 0 0 0 0
"""


def head(start="12/31/2025 23:00", before="", isv="acme"):
    return (f"{before}RLM Report Log Format 0, version 14.1, authenticated\n"
            f"ISV: {isv}, RLM version 14.1 BL3\nSTART lic1 {start}\n{PRODUCTS}")


def out(user, handle, time, share=None):
    return (f'OUT solver 2.0 1 {user} pc "" 1 1 0 {handle} {share or handle} 2a "" "solver" "2.0" '
            f"{time}\n")


def back(user, handle, time):
    return f'IN 1 solver 2.0 {user} pc "" 1 0 0 {handle} {time}\n'


FORMS = {
    "standard": """\
OUT solver 2.0 1 ann pc1 "a b" 2 2 0 4f 4f 2a "my project" "solver" "2.0" 12/31 23:30:00
DENY solver 2.0 bob pc2 "" 1 -22 1 12/31 23:40
QUE solver 2.0 cy pc3 "" 1 50 "" "solver" "2.0" 12/31 23:45:00
QUE solver 2.0 dee pc4 "" 1 51 "" "solver" "2.0" 12/31 23:46:00
DEQUE 6 solver 2.0 dee pc4 "" 1 51 12/31 23:50:00
IN 1 solver 2.0 ann pc1 "a b" 2 0 0 4f 01/01 00:10:00
OUT solver 2.0 1 cy pc3 "" 1 1 0 50 50 2b "" "solver" "2.0" 01/01 00:10:00
IN 2 solver 2.0 cy pc3 "" 1 0 0 50 01/01 00:20:00
""",
    "detailed": """\
OUT solver 2.0 1 ann pc1 "" 2 2 0 4f 4f 2a "" "" "" 12/31 23:30:00.0000 "x64_w4 10.0" "a b" 0 0 ::1
DENY solver 2.0 bob pc2 "" 1 -22 1 3e8 12/31 23:40:00.0000
QUE solver 2.0 cy pc3 "" 1 50 "" "solver" "2.0" 12/31 23:45:00.0000
QUE solver 2.0 dee pc4 "" 1 51 "" "solver" "2.0" 12/31 23:46:00.0000
IN 6 solver 2.0 dee pc4 "" 1 2 0 51 12/31 23:50:00.0000
IN 1 solver 2.0 ann pc1 "" 2 0 0 4f 01/01 00:10:00.0000
OUT solver 2.0 1 cy pc3 "" 1 1 0 50 0 2b "" "" "" 01/01 00:10:00.0000 "x64_l1 6.1" "s" 0 0
IN 2 solver 2.0 cy pc3 "" 1 0 0 50 01/01 00:20:00.0000
""",
    "small": """\
OUT solver 2.0 ann pc1 "" 2 4f 4f 23:30
DENY solver 2.0 bob pc2 "" 1 -22 1 12/31 23:40
QUE solver 2.0 cy pc3 "" 1 50 23:45
QUE solver 2.0 dee pc4 "" 1 51 23:46
DEQUE 6 1 51 23:50
IN 1 2 4f 00:10
OUT solver 2.0 cy pc3 "" 1 50 50 00:10
01/01/2026 00:15
IN 2 1 50 00:20
"""}


@pytest.mark.parametrize("records", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_same_sessions_and_seats(site, records):
    text = head() + records + "END 01/01/2026 01:00\nAUTH 1 60Q0\n"
    summary = site.load(text)
    assert (summary["format"], summary["rejects"], summary["orphans"]) == ("rlm", 0, 0)
    columns = "substr(requested_at, 1, 16), terminal, units, outcome, wait_s, hold_s"
    assert site.sessions(columns) == [
        ("2025-12-31T23:30", "ann@pc1", 2, "completed", 0, 2400),
        ("2025-12-31T23:40", "bob@pc2", 1, "refused", None, None),
        ("2025-12-31T23:45", "cy@pc3", 1, "completed", 1500, 600),
        ("2025-12-31T23:46", "dee@pc4", 1, "abandoned", 240, None)]
    assert {name: each["current_ports"] for name, each in site.classes().items()} == {"solver": 7}
    assert site.load(text)["events"] == 0


def test_only_a_last_denial_for_want_of_seats_is_a_refusal(site):
    site.load(head() + "".join(f'DENY solver 2.0 {user} pc "" 1 {why} {last} 12/31 23:40\n'
                               for user, why, last in [("a", -22, 0), ("b", -3, 1), ("c", -22, 1)]))
    assert site.sessions("terminal, outcome") == [("c@pc", "refused")]
    assert site.query("SELECT terminal, port FROM events WHERE kind = 'denied'") == [
        ("b@pc", "expired")]


def test_a_shared_seat_is_held_until_its_last_handle_is_back(site):
    site.load(head() + out("ann", 41, "12/31 23:10:00") + out("ann", 42, "12/31 23:20:00", 41)
              + back("ann", 41, "12/31 23:30:00") + out("ann", 43, "12/31 23:35:00", 42)
              + back("ann", 42, "12/31 23:40:00") + back("ann", 43, "12/31 23:50:00"))
    assert site.sessions() == [("completed", 0, 2400)]


HELD = 'INUSE solver 2.0 1 ann pc "" 1 41 41 2a 12/31 23:10:00\n'
FIRST = head() + out("ann", 41, "12/31 23:10:00") + HELD + "SWITCH to next\nEND 01/01/2026 00:00\n"
SECOND = head("01/01/2026 00:00", "SWITCH from first\n") + HELD + back("ann", 41, "01/01 00:30:00")


@pytest.mark.parametrize("logs, hold_s", [([FIRST, SECOND], 4800), ([SECOND, FIRST], 4800),
                                          ([SECOND], 1800)], ids=["in order", "reversed", "alone"])
def test_a_seat_that_is_held_over_a_rotation_is_one_session(site, logs, hold_s):
    for log in logs:
        site.load(log)
    assert site.sessions() == [("completed", 0, hold_s)]


def test_a_start_after_a_crash_cuts_only_that_vendors_sessions(site):
    site.load(head() + out("ann", 41, "12/31 23:10:00") + head("12/31/2025 23:40"))
    site.load(head(isv="other") + out("bob", 41, "12/31 23:11:00")
              + back("bob", 41, "12/31 23:51:00"))
    assert site.sessions("terminal, outcome") == [("ann@pc", "cut"), ("bob@pc", "completed")]


def test_a_reread_changes_the_seats(site):
    site.load(head() + out("ann", 41, "12/31 23:10:00") + "REREAD root lic1 12/31 23:20:00\n"
              + PRODUCTS.replace("2 4 0", "2 9 0") + back("ann", 41, "12/31 23:30:00"))
    assert site.query("SELECT ports, substr(stated_at, 12, 5) FROM capacities") == [
        (7, "23:00"), (12, "23:20")]
    assert site.only_class()["current_ports"] == 12


def test_a_damaged_record_is_rejected_with_its_cause(site):
    site.load(head() + 'OUT solver 2.0\nIN 1 1 zz 23:10\nIN 1 solver 2.0 a b "" 1 0 0 41 x y\n')
    assert site.reasons() == ["the record has too few fields",
                              "the record's product, user, count or handle cannot be read",
                              "the record has no time where RLM's format has one"]


def test_a_followed_log_keeps_its_handles_over_a_restart(daemon):
    log = daemon.folder / "acme.rl"
    log.write_text(head("03/02/2026 08:00") + 'OUT solver 2.0 ann pc1 "" 2 4f 4f 08:10\n')
    daemon.use_source(file=str(log), format="rlm")
    daemon.use_clock(START + DAY)
    daemon.start().await_count("sessions", 1)
    daemon.stop()
    with log.open("a") as file:
        file.write("IN 1 2 4f 08:40\n")
    daemon.start().await_count("sessions WHERE ended_ms", 1)
    assert daemon.rows("SELECT ended_ms, units FROM sessions") == [(START + 40 * MINUTE, 2)]
