"""Asterisk's queue_log."""

import pytest

from sites import lines
from times import ms

START = ms("2026-04-07T08:00:00Z") // 1000
ENTER = "0|a|help|NONE|ENTERQUEUE||5550111|1\n"
ANSWER = "12|a|help|SIP/7|CONNECT|12|x.9|3\n"


def log(text):
    """Each line begins with the seconds since START."""
    parts = (line.partition("|") for line in lines(text).splitlines())
    return "".join(f"{START + int(seconds)}|{rest}\n" for seconds, _, rest in parts)


@pytest.mark.parametrize("ending", [
    "COMPLETEAGENT|12|100|1", "COMPLETECALLER|12|100|1", "COMPLETECALLER|12|100", "COMPLETEAGENT|",
    "BLINDTRANSFER|300|office|12|100|1", "TRANSFER|300|office|12|100|1", "TRANSFER|300|office",
    "ATTENDEDTRANSFER|BRIDGE|b-1|12|100|1", "ATTENDEDTRANSFER|APP|Park|12|100|1",
    "ATTENDEDTRANSFER|LINK|Local/1;1|Local/1;2|12|100|1"])
def test_every_end_of_a_call(site, ending):
    site.load(log(f"{ENTER}{ANSWER}112|a|help|SIP/7|{ending}"))
    assert site.sessions("class, terminal, port, outcome, wait_s, hold_s") == [
        ("help", "5550111", "SIP/7", "completed", 12, 100)]


@pytest.mark.parametrize("ending", [
    "NONE|ABANDON|2|3|40", "SIP/7|ABANDON|2|3|40", "NONE|EXITWITHTIMEOUT|2|3|40",
    "NONE|EXITWITHTIMEOUT|2", "NONE|EXITEMPTY|2|3|40", "NONE|EXITWITHKEY|9|2|3|40",
    "NONE|EXITWITHKEY|9|2", "NONE|WITHDRAW|2|3|40|moved", "SIP/7|SYSCOMPAT|"])
def test_every_way_of_leaving_unserved(site, ending):
    site.load(log(f"{ENTER}40|a|help|{ending}"))
    assert site.sessions("outcome, wait_s, port") == [("abandoned", 40, None)]


def test_other_events_leave_the_wait_open(site):
    summary = site.load(log(ENTER + lines("""
        1|a|help|NONE|DID|5550100
        5|a|help|SIP/6|RINGNOANSWER|4000
        6|a|help|SIP/5|RINGCANCELED|900
        7|a|help|SIP/4|AGENTDUMP|
        8|NONE|NONE|NONE|CONFIGRELOAD|
        9|MANAGER|help|SIP/7|ADDMEMBER|
        """) + ANSWER))
    assert (summary["ignored"], summary["rejects"]) == (6, 0)
    assert site.sessions() == [("open", 12, None)]


def test_a_new_process_cuts_what_is_open(site):
    site.load(log(f"{ENTER}{ANSWER}20|b|sales|NONE|ENTERQUEUE|\n30|NONE|NONE|NONE|QUEUESTART|"))
    assert site.sessions("outcome") == ["cut", "cut"]


def test_an_id_that_changes_in_the_queue_is_still_one_request(site):
    site.load(log(ENTER + lines("""
        6|b|help|NONE|ENTERQUEUE||5550122|2
        12|c|help|SIP/7|CONNECT|12|x.9|3
        72|c|help|SIP/7|COMPLETEAGENT|12|60|1
        """)))
    assert site.sessions("terminal, outcome, wait_s") == [
        ("5550111", "completed", 12), ("5550122", "waiting", None)]


def test_a_transfer_that_swaps_ids_between_queues(site):
    summary = site.load(log(ENTER + ANSWER + lines("""
        50|b|sales|NONE|ENTERQUEUE||7|1
        55|b|help|SIP/7|ATTENDEDTRANSFER|APP|Queue|12|43|1
        70|a|sales|SIP/8|CONNECT|20|x.11|2
        100|a|sales|SIP/8|COMPLETEAGENT|20|30|1
        """)))
    assert summary["orphans"] == 0
    assert site.sessions("class, wait_s, hold_s") == [("help", 12, 43), ("sales", 20, 30)]


def test_a_call_may_queue_again_under_its_id(site):
    site.load(log(ENTER + lines("""
        30|a|help|NONE|EXITWITHTIMEOUT|1|1|30
        31|a|help|NONE|ENTERQUEUE||5550111|1
        36|a|help|SIP/7|CONNECT|5|x.9|3
        """)))
    assert site.sessions("outcome, wait_s") == [("abandoned", 30), ("open", 5)]


def test_a_line_stands_in_for_a_lost_one_by_its_own_figures(site):
    site.load(log(ENTER + lines("""
        100|b|help|SIP/8|CONNECT|30|x.9|3
        112|a|help|SIP/7|COMPLETEAGENT|12|100|1
        200|c|help|NONE|ABANDON|1|1|8
        """)))
    assert site.sessions() == [("completed", 12, 100), ("open", 30, None), ("abandoned", 8, None)]


def test_the_database_form_is_in_local_time(site):
    site.load("2026-04-07 10:00:00.250000|a|help|NONE|ENTERQUEUE||5550111|1||\n",
              "--timezone", "Europe/Berlin")
    assert site.starts() == ["2026-04-07T08:00:00.250"]


@pytest.mark.parametrize("line", ["5|a|help", "5|a|help|SIP/7|CONNECT|soon", "5||help|N|CONNECT|1"])
def test_faulty_lines_are_rejected(site, line):
    assert site.load(log(ENTER + line))["rejects"] == 1


@pytest.mark.parametrize("figures, wait", [("6|x.9|6", 0), ("6|x.9|5", 0), ("6|x.9|4", 6),
                                           ("6|x.9", 6)])
def test_a_wait_that_was_all_ringing_is_no_queueing(site, figures, wait):
    site.load(log(f"{ENTER}6|a|help|SIP/7|CONNECT|{figures}\n66|a|help|SIP/7|COMPLETEAGENT|6|60|1"))
    assert site.sessions() == [("completed", wait, 60)]


def test_a_call_that_only_rang_is_still_found_if_its_id_changes(site):
    site.load(log(f"{ENTER}6|b|help|SIP/7|CONNECT|6|x.9|6"))
    assert site.sessions("terminal, outcome") == [("5550111", "open")]


CALLS = [("08:00:00", "a", "NONE", "ENTERQUEUE", ["", "5550111", "1"]),
         ("08:00:21", "a", "SIP/7", "CONNECT", ["20", "x.9", "3"]),
         ("08:01:00", "b", "NONE", "ENTERQUEUE", ["", "", "1"]),
         ("08:01:34", "b", "NONE", "ABANDON", ["1", "1", "33"]),
         ("08:01:52", "a", "SIP/7", "COMPLETECALLER", ["20", "90", "1"])]


@pytest.mark.parametrize("header, row", [
    ("", "{at}|{id}|help|{agent}|{event}||{0}|{1}|{2}||"),
    ("", "{at}|{id}|help|{agent}|{event}|{0}|{1}|{2}||"),
    ("", "7\t{at}\t{id}\thelp\t{agent}\t{event}\tNULL\t{0}\t{1}\t{2}\t\\N\t\\N"),
    ("", '"{at}","{id}","help","{agent}","{event}","{0}|{1}|{2}"'),
    ("id,time,callid,queuename,agent,event,data,data1,data2,data3,data4,data5\n",
     "7,{at},{id},help,{agent},{event},,{0},{1},{2},,"),
    ("event;callid;queue_name;agent;data;time\n", "{event};{id};help;{agent};{0}|{1}|{2};{at}"),
    ("date_time,callid,queue_name,who,event,param1,param2,param3,duration\n",
     "{at},{id},help,{agent},{event},{0},{1},{2},9")])
def test_dumps_of_the_table(site, header, row):
    summary = site.load(header + "".join(
        row.format(*data, at=f"2026-04-07 {at}", id=call, agent=agent, event=event) + "\n"
        for at, call, agent, event, data in CALLS))
    assert (summary["format"], summary["rejects"]) == ("asterisk", 0)
    assert site.sessions("terminal, port, outcome, wait_s, hold_s") == [
        ("5550111", "SIP/7", "completed", 20, 90), (None, None, "abandoned", 33, None)]


def test_a_table_may_have_the_wait_and_the_talk_time_in_columns_of_their_own(site):
    summary = site.load("""
        date_time,callid,queue_name,agent,event,param1,param2,param3,htime,ttime
        1775548800,c1,desk,NONE,ENTERQUEUE,,5550142,1,0,0
        1775548805,c2,desk,NONE,ENTERQUEUE,,5550143,2,0,0
        1775548841,c1,desk,Agent/7,CONNECT,,c9,4,40,0
        1775548855,c2,desk,NONE,ABANDON,5550143,,,0,0
        1775548962,c1,desk,Agent/7,COMPLETEAGENT,5550142,,,40,120
        """)
    assert summary["rejects"] == 0
    assert site.sessions() == [("completed", 40, 120), ("abandoned", 50, None)]
