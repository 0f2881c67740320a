"""HAProxy's HTTP and TCP logs."""

import pytest


HEAD = "192.0.2.1:50112 [07/Apr/2026:08:00:01.250] web~"


def http(timers="50/2000/1/400/2550", state="----", route="app/a1"):
    return f'{HEAD} {route} {timers} 200 912 - - {state} 9/9/8/4/+1 0/3 {{x|y}} "GET / HTTP/1.1"\n'


def tcp(timers, state="--", route="db/d1"):
    return f"{HEAD} {route} {timers} 512 {state} 9/9/8/4/0 0/3\n"


@pytest.mark.parametrize("prefix", [
    "", "Apr  7 08:00:04 gw haproxy[9]: ", "<134>Apr  7 08:00:04 haproxy[9]: ",
    "2026-04-07T08:00:04.1+02:00 gw haproxy[9]: ", "<134>1 2026-04-07T06:00:04Z gw haproxy 9 - - "])
def test_an_http_request_arrives_once_its_headers_are_read(site, prefix):
    summary = site.load(prefix + http() + prefix + "Proxy web started.\n",
                        "--timezone", "Europe/Berlin")
    assert (summary["format"], summary["ignored"], summary["rejects"]) == ("haproxy", 1, 0)
    assert site.sessions("requested_at, class, port, terminal, wait_s, hold_s") == [
        ("2026-04-07T06:00:01.300Z", "app", "a1", "192.0.2.1", 2, 0.5)]


@pytest.mark.parametrize("line, session", [
    (tcp("300/2/5300"), ("completed", 0.3, 5)),
    (tcp("0/2/5300", "CD"), ("completed", 0, 5.3)),
    (tcp("900/-1/901", "sQ", "db/<NOSRV>"), ("abandoned", 0.9, None)),
    (tcp("10/2/+12"), ("cut", 0.01, None)),
    (http("0/3000/-1/-1/3001", "sQ--", "app/<NOSRV>"), ("abandoned", 3, None)),
    (http("0/700/-1/-1/700", "CQ--"), ("abandoned", 0.7, None)),
    (http("100/-1/-1/-1/800", "CQ--"), ("abandoned", 0.7, None)),
    (http("0/10/1/5/+16"), ("cut", 0.01, None)),
])
def test_outcomes(site, line, session):
    site.load(line)
    assert site.sessions() == [session]


@pytest.mark.parametrize("line", [
    http("-1/-1/-1/-1/4", "PR--", "web/<NOSRV>"),
    http("0/0/0/0/1", "LR--", "stats/<STATS>"),
    http("0/0/-1/-1/1", "SC--", "app/<NOSRV>"),
    "Connect from 192.0.2.1:50112 to 192.0.2.2:80 (web/HTTP)\n",
    "Server app/a1 is DOWN, reason: Layer4 timeout\n",
    "192.0.2.1:50112 [07/Apr/2026:08:00:01.250] web/1: SSL handshake failure\n",
])
def test_what_never_asked_for_a_slot_is_counted_but_not_stored(site, line):
    summary = site.load(http() + line)
    assert (summary["sessions"], summary["ignored"], summary["rejects"]) == (1, 1, 0)


@pytest.mark.parametrize("line", [
    http("1/2/3/4"), http("0/x/1/1/2"), http()[:80] + "\n", http().replace("Apr", "Foo"),
    '192.0.2.1 - - [07/Apr/2026:08:00:01 +0000] "GET / HTTP/1.1" 200 912\n'])
def test_other_layouts_are_rejected(site, line):
    summary = site.load(http() + line)
    assert (summary["sessions"], summary["rejects"]) == (1, 1)


def test_an_ipv6_client_keeps_its_address(site):
    site.load(http().replace("192.0.2.1", "2001:db8::7"))
    assert site.sessions("terminal") == ["2001:db8::7"]


def test_the_end_of_a_session_settles_the_repeated_hour(site):
    site.load("".join(
        tcp(f"0/0/{minutes * 60000}").replace("07/Apr/2026:08:00:01.250", f"26/Oct/2025:{at}:00")
        for at, minutes in [("02:50", 5), ("02:10", 48), ("02:05", 1), ("02:30", 60)]),
        "--timezone", "Europe/Berlin")
    assert [at[11:16] for at in site.starts()] == ["00:10", "00:30", "00:50", "01:05"]


def test_a_handshake_is_no_wait_for_a_slot(site):
    site.load(tcp("40/1/540").replace("0/3", "0/0"))
    assert site.sessions("requested_at, wait_s, hold_s") == [("2026-04-07T08:00:01.290Z", 0, 0.5)]


@pytest.mark.parametrize("middle, timers, start", [
    ('"GET /a b HTTP/1.1" 200', "50 2000 1 400 2550", "01.057"), ('"TCP " 000', "9 2000 1 2500 77",
                                                                  "01.007")])
def test_the_common_log_format(site, middle, timers, start):
    site.load(f'Apr  7 08:00:04 gw haproxy[9]: 192.0.2.1 - - [07/Apr/2026:08:00:01 +0000] {middle} '
              f'186 "" "" 40001 007 "web~" "app" "a1" {timers} ---- 1 1 0 1 0 0 2 "" ""\n',
              "--timezone", "Asia/Tokyo")
    assert site.sessions("requested_at, class, port, terminal, wait_s, hold_s") == [
        (f"2026-04-07T08:00:{start}Z", "app", "a1", "192.0.2.1", 2, 0.5)]


# Accepted at 08:00:00.000; 10 ms of handshake, 700 idle, 40 for the request, 2000 in the queue,
# 5 to connect, 395 for the response and 100 for its data.
@pytest.mark.parametrize("layout, line", [
    ("%t %b %Tq/%Tw/%Tt", "07/Apr/2026:08:00:00.000 app 750/2000/3250"),
    ("%t %b %Th %Ti %TR %Tw %Tt", "07/Apr/2026:08:00:00.000 app 10 700 40 2000 3250"),
    ("%tr %b %TR %Tw %Tc %Tr %Td", "07/Apr/2026:08:00:00.710 app 40 2000 5 395 100"),
    ("%tr %b %Th %TR %Tw %Tu", "07/Apr/2026:08:00:00.710 app 10 40 2000 2550"),
    ("%Ts.%ms %b %TR %Tw %Ta %Tt", "1775548800.000 app 40 2000 2540 3250"),
    (r'log-format "[%tr]\ %[req.hdr(x),regsub([0-9],_)] \"%r\" %hr %b %TR,%Tw,%Ta 9%%"',
     '[07/Apr/2026:08:00:00.710] x 1,2,3 "GET / HTTP/1.1" app 40,2000,2540 9%'),
    ("%{+json}o %(at)tr %(url)HU %(be)b %(a)TR %(b)Tw %(c)Ta",
     '{"at": "07/Apr/2026:08:00:00.710", "url": "/", "be": "app", "a": 40, "b": 2000, "c": 2540}'),
])
def test_any_timers_that_tell_the_session_will_do(site, layout, line):
    summary = site.load(f"{line}\n{line} 7\n", "--log-format", layout)
    assert site.sessions("requested_at, class, wait_s, hold_s") == [
        ("2026-04-07T08:00:00.750Z", "app", 2, 0.5)]
    assert summary["rejects"] == 1 and "log_format" in site.reasons()[0]


@pytest.mark.parametrize("layout, words", [
    ("%ci [%t] %b/%s %Tc/%Tt", "lacks %Tw"), ("%t %b %Tw %Tc", "%Tt"), ("%t %Tw %Tt", "%b"),
    ("%tr %b %TR/%Tw/%Tc/%Tr/%Tt", "idle time"), ("${MINE} %b %Tw %Tt", "${MINE}"),
    ("%b %Tw %Tt %[src", "not closed")])
def test_what_a_format_lacks_is_named(site, layout, words):
    assert words in site.refuse(http(), "--log-format", layout, status=2)
    assert words in site.refuse(http(), *site.feed(format="haproxy", log_format=layout), status=2)


def test_a_frontend_with_no_timers_is_asked_for_them(site):
    log = site.write("in.log", "Connect from 192.0.2.1:50112 to 192.0.2.2:80 (web/TCP)\n" * 3)
    assert site.run("import", "--dry-run", log).stderr.count("option tcplog") == 1


def test_haproxys_own_requests_are_ignored(site):
    summary = site.load(http() + http(route="-/-").replace("web~", "<HTTPCLIENT>"))
    assert (summary["sessions"], summary["ignored"]) == (1, 1)


STEPS = {"accept": http("-1/-1/-1/-1/0", route="web/<NOSRV>"),
         "request": http("0/-1/-1/-1/0", route="web/<NOSRV>"), "connect": http("0/20/1/-1/21"),
         "response": http("0/20/1/9/30"), "close": http("0/20/1/9/{}")}


@pytest.mark.parametrize("steps", ["accept request connect response close", "connect close",
                                   "request response close", "accept close"])
def test_each_step_of_a_request_may_have_a_line(site, steps):
    ends = [500, 30, 30, 70]
    site.load("".join(STEPS[step].replace("{}", str(end)).replace("50112", str(port))
                      for port, end in enumerate(ends) for step in steps.split()), "--keep-repeats")
    assert sorted(site.sessions("wait_s, hold_s")) == [(0.02, (end - 20) / 1000)
                                                       for end in sorted(ends)]


def test_a_connection_may_be_logged_at_both_ends(site):
    begun = tcp("5/2/6").replace(" 512 ", " 0 ")
    site.load(begun + begun.replace("50112", "7") + tcp("5/2/905").replace("50112", "7")
              + tcp("5/2/2005"))
    assert site.sessions("hold_s") == [0.9, 2]


def test_like_requests_on_one_connection_are_not_taken_for_steps(site):
    assert site.load(http("0/0/0/1/1") * 3)["sessions"] == 3


def said_of(site, log, layout):
    return site.run("import", "--db", site.db, "--log-format", layout,
                    site.write("in.log", log)).stderr


def test_a_stage_that_timed_out_leaves_the_hold_unknown(site):
    said = said_of(site, "".join(
        f"07/Apr/2026:08:00:0{i}.000 app {rest} 0/1\n" for i, rest in enumerate([
            "20/1/-1/-1 sH--", "20/-1/-1/-1 sC--", "20/1/99/400 ----", "900/-1/-1/-1 sQ--"])),
        "%tr %b %Tw/%Tc/%Tr/%Td %tsc %sq/%bq")
    assert site.sessions() == [("cut", 0.02, None), ("cut", 0.02, None), ("completed", 0.02, 0.5),
                               ("abandoned", 0.9, None)]
    assert said.count("warning: a request timed out") == 1 and "add %Ta" in said


@pytest.mark.parametrize("timer, asked", [("%Tt", True), ("%Ta", False)])
def test_the_total_time_alone_asks_for_the_active_time(site, timer, asked):
    said = said_of(site, "07/Apr/2026:08:00:00.000 app 0/1/9000\n", f"%t %b %Tw/%Tc/{timer}")
    assert ("for HTTP add %Ta" in said) == asked and "lacks %ts" in said


@pytest.mark.parametrize("variable, middle, timers", [
    ("HTTP", '"GET / HTTP/1.1" 200', "0 2000 1 400 2500"),
    ("TCP", '"TCP " 000', "0 2000 1 2500 7")])
def test_a_format_may_extend_the_common_log_format(site, variable, middle, timers):
    site.load(f'192.0.2.1 - - [07/Apr/2026:08:00:01 +0000] {middle} 186 "" "" 40001 007 '
              f'"web" "app" "a1" {timers} ---- 1 1 0 1 0 0 2 "" "" id=7\n',
              "--log-format", f"${{HAPROXY_{variable}_CLF_LOG_FMT}} id=%ID")
    assert site.sessions() == [("completed", 2, 0.5)]


@pytest.mark.parametrize("line, pinned", [
    (http(), False), (http(state="--NI"), False), (http(state="--DI"), False),
    (http(state="--VN").replace("0/3", "0/0"), True), (tcp("9/1/20").replace("0/3", "2/0"), True),
    (http("0/700/-1/-1/700", "sQVN"), True)])
def test_a_request_for_one_server_is_marked(site, line, pinned):
    shown = site.run("import", "--dry-run", site.write("in.log", line)).stdout
    assert ("id=pinned" in shown) == pinned
