"""Avaya IP Office SMDR."""

import pytest


TRUNK, PERSON = "T9002,Line 2.3", "E201,Zoë"


def record(start="2026/04/07 08:00:00", talk="00:01:00", ring=5, call=1000007, more=0,
           parties=f"{PERSON},{TRUNK}", hold=0, park=0, fields=30):
    return (f"{start},{talk},{ring},5550111,I,200,200,,0,{call},{more},{parties},{hold},{park}"
            + "," * (fields - 17) + "\r\n")


@pytest.mark.parametrize("fields", [17, 30, 35])
@pytest.mark.parametrize("parties", [f"{PERSON},{TRUNK}", f"{TRUNK},V9501,VM Channel 1"])
def test_a_trunk_is_held_from_ring_to_end(site, fields, parties):
    site.load(record(hold=20, park=300, parties=parties, fields=fields),
              "--timezone", "Europe/Oslo")
    assert site.sessions("requested_at, class, port, terminal, wait_s, hold_s") == [
        ("2026-04-07T06:00:00.000Z", "2", "2.3", "5550111", 0, 5 + 60 + 20 + 300)]


def test_a_lost_call_holds_its_trunk_while_it_rings(site):
    site.load(record(start="2026/04/07 08:00", talk="00:00:00", ring=25))
    assert site.sessions() == [("completed", 0, 25)]


def test_internal_calls_and_a_header_are_ignored(site):
    summary = site.load("Call Start,Connected Time" + ",x" * 15 + "\n" + record()
                        + record(call=1000008, parties=f"{PERSON},E202,Al"))
    assert (summary["sessions"], summary["ignored"], summary["rejects"]) == (1, 2, 0)


def test_segments_are_laid_end_to_end(site):
    site.load(record(more=1)
              + record(start="2026/04/07 08:00:30", call=1000008, parties="E7,Al,T9001,Line 1.1")
              + record(talk="00:02:00", ring=3, parties=f"{TRUNK},T9017,Line 17.1"))
    assert site.sessions("port, hold_s") == [("2.3", 65 + 123), ("1.1", 65), ("17.1", 123)]
    assert site.starts()[2] == "2026-04-07T08:01:05"


def test_an_id_used_again_after_a_reboot_is_another_call(site):
    site.load(record(more=1) + record(start="2026/04/07 11:00:00"))
    assert site.sessions("hold_s") == [65, 65]


def test_a_call_may_span_two_files(site):
    first = site.write("a.csv", record(start="2026/04/07 07:00:00", call=1) + record(more=1))
    second = site.write("b.csv", record())
    assert site.load_files(first)["unfinished"] == 1
    assert site.load_files(second, first)["unfinished"] == 0
    assert site.sessions("hold_s") == [65, 130]


def test_a_file_given_twice_does_not_lengthen_its_unfinished_call(site):
    first = site.write("a.csv", record(start="2026/04/07 07:00:00", call=1) + record(more=1))
    site.load_files(first, first, site.write("b.csv", record()))
    assert site.sessions("hold_s") == [65, 130]


@pytest.mark.parametrize("line", [
    record()[:50] + "\n", record(talk="a minute"), record(ring=-1), record(more=2),
    record(start="08:00:00")])
def test_faulty_records_are_rejected(site, line):
    assert site.load(record(call=1) + line)["rejects"] == 1


def test_the_name_tells_the_line_where_devices_are_numbered_by_channel(site):
    site.load("".join(record(call=call, parties=f"{PERSON},{trunk}") for call, trunk in enumerate(
        ["T9001,LINE 1.1", "T9002,LINE 1.2", "T9193,Line 6.1", "T9007,Carrier"])))
    assert site.sessions("class, port") == [("1", "1.1"), ("1", "1.2"), ("6", "6.1"), ("7", None)]


def test_records_under_their_usual_header_are_not_taken_for_a_plain_table(site):
    summary = site.load(
        "Call Start,Connected Time,Ring Time,Caller" + ",x" * 13 + "\n" + record(fields=17)
        + record(call=1, parties=f"{PERSON},E202,Al", fields=17) * 3)
    assert (summary["format"], summary["sessions"]) == ("ipoffice", 1)
