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
