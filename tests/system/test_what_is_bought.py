"""The advice counts what can be bought: seats and not checkouts, packages, names and servers."""

import random
import re
from collections import Counter, defaultdict

import pytest
from pytest import approx

from licences import denied, hold, line, load, log_of
from live import free_port, get
from sites import real_log, says
from traffic import DAY, HOUR, poisson, regular, served, when, when_ms


def licensed(site, lines, text, **classes):
    site.write("site.lic", text)
    load(site, lines, classes, licence_file="site.lic")
    return {each["class"]: each for each in site.switch()["classes"]}


def daily(*sessions, days=30, **more):
    """Each is a terminal, a start in hours, a length in hours and perhaps a feature."""
    return [each for day in range(days) for who, start, hours, *feature in sessions
            for each in hold(day * DAY + start * HOUR, hours * HOUR, who,
                             feature=(feature or ["cad"])[0], **more)]


SHARED = daily(("eve@p1", 9, 4), ("eve@p1", 10, 1), ("eve@p1", 10.5, 4), ("eve@p2", 10, 2),
               ("raj@p1", 10, 2))


@pytest.mark.parametrize("group, count_by, peak", [
    ("", "checkout", 5), ("DUP_GROUP=UH", "user-host", 3), ("DUP_GROUP=U", "user", 2),
    ("DUP_GROUP=H", "host", 2), ("DUP_GROUP=SITE", "site", 1)])
def test_holders_are_counted_as_the_licence_file_or_count_by_says(site, group, count_by, peak):
    cad = licensed(site, SHARED, f"FEATURE cad acme 1.0 permanent {peak} {group} SIGN=0\n")["cad"]
    assert (cad["count_by"], cad["peak_in_use"], cad["recommended"]) == (count_by, peak, peak)
    assert cad["warnings"] == [] and cad["ports_by_holder"] >= 3
    assert site.only_class("--count-by", "user")["peak_in_use"] == 2
    site.configure(switches={"flexlm": {"classes": {"cad": {"count_by": count_by}}}})
    assert site.only_class("--count-by", "user-host")["peak_in_use"] == peak


def test_a_holder_takes_as_many_seats_as_its_largest_checkout(site):
    lines = hold(0, 600, "eve@p1", units=2) + hold(60, 60, "eve@p1", units=8) + hold(
        700, 60, "eve@p1", units=3)
    found = load(site, lines).only_class("--count-by", "user-host")
    assert (found["requests"], found["peak_in_use"], found["mean_hold_s"]) == (2, 8, 330)


def test_without_a_licence_file_the_other_number_goes_beside_the_advice(site):
    report = load(site, SHARED).json("report")
    [cad] = report["switches"][0]["classes"]
    assert (cad["count_by"], cad["recommended"], cad["ports_by_holder"]) == ("checkout", 5, 3)
    assert "it needs only 3 if" in report["headline"] and "DUP_GROUP" in report["moves"][0]["text"]
    assert site.only_class("--count-by", "checkout")["warnings"] == []


def peak_by_hand(path, feature, holder):
    """From the lines alone. A spell of one holder's checkouts counts as its largest throughout."""
    held, spells, changes, clock, day = defaultdict(Counter), {}, [], 0, 0

    def close(key, at):
        start, units = spells.pop(key)
        changes.extend([(start, 1, units), (at, 0 if at > start else 2, -units)])

    for text in path.read_text("utf-8", "replace").splitlines():
        if not (stamp := re.match(r" ?(\d+):(\d\d):(\d\d) \(\w+\) (.*)", text)):
            continue
        now = day * DAY + int(stamp[1]) * HOUR + int(stamp[2]) * 60 + int(stamp[3])
        day, clock = (day + 1, now + DAY) if now < clock - 3 * HOUR else (day, now)
        if re.search("EXITING DUE TO SIGNAL|Server started on", stamp[4]):
            for key in list(spells):
                close(key, clock)
            held.clear()
        use = re.match(rf'(OUT|IN): "{feature}" (.*?)@(\S+)\s*(?:\((\d+) lic)?', stamp[4])
        if not use:
            continue
        key, units = holder(use[2], use[3]), int(use[4] or 1)
        if use[1] == "OUT":
            held[key][use[2], use[3]] += units
            start, most = spells.get(key, (clock, 0))
            spells[key] = start, max(most, units)
        elif held[key][use[2], use[3]] > 0:
            held[key][use[2], use[3]] -= min(units, held[key][use[2], use[3]])
            if not sum(held[key].values()):
                close(key, clock)
    for key in list(spells):
        close(key, clock + 1)
    in_use, peak = 0, 0
    for _, _, units in sorted(changes):
        peak = max(peak, in_use := in_use + units)
    return peak


@pytest.mark.parametrize("log, features", [
    ("flexlm-ansys.log", ["hfss_solve", "hfsshpc", "aa_r", "optimetrics", "aa_r_hpc"]),
    ("flexlm-autodesk.log", ["64300ACD_F", "85730ACD_2012_0F"])])
def test_the_peaks_of_the_real_logs_are_those_of_a_separate_count(site, log, features):
    site.load_real(log)
    for count_by, holder in [("user", lambda user, host: user), ("host", lambda user, host: host),
                             ("user-host", lambda user, host: (user, host))]:
        classes = site.classes("--window", "all", "--count-by", count_by)
        assert {name: classes[name]["peak_in_use"] for name in features} == {
            name: peak_by_hand(real_log(log), name, holder) for name in features}, count_by


def test_the_real_log_is_not_told_what_it_does_not_show(site):
    site.load_real("flexlm-ansys.log", "America/Detroit")
    assert not re.search("one product|missing lines|were lost", site.text("report", "--json"))
    solve = site.classes("--window", "all")["hfss_solve"]
    assert solve["peak_in_use"] == 13 and says(solve, "share a seat")


def test_live_counts_metrics_and_the_full_alert_go_by_holders(daemon, receiver):
    (daemon.folder / "site.lic").write_text(
        "FEATURE cad acme 1.0 permanent 2 DUP_GROUP=UH SIGN=0\n")
    log, web = daemon.folder / "lmgrd.log", free_port()
    lines = [line(n, "OUT", "eve@p1") for n in range(3)]
    lines += [each for at in range(10, 600, 20) for each in denied(at, "raj@p2")]
    log.write_text(log_of(lines))
    daemon.use_clock(when_ms(600))
    daemon.use_source(file=str(log), format="flexlm")
    daemon.start(http={"listen": web}, full_after="5m", webhooks=[{"url": receiver.url}],
                 switches={"main": {"licence_file": "site.lic"}})
    daemon.until(lambda: daemon.value("SELECT max(in_use) FROM estimates"))
    assert daemon.value("SELECT max(in_use) FROM estimates") == 1
    assert 'ports_in_use{switch="main",class="cad"} 1\n' in get(web, "/metrics").text

    # Three checkouts would fill both seats. The pool is full only once a second holder has come.
    later = [line(610, "OUT", "kim@p3"),
             *(each for at in range(620, 1200, 20) for each in denied(at, "raj@p2"))]
    with log.open("a") as file:
        file.write(log_of(later))
    daemon.move_to(when_ms(1200))
    alert = receiver.post(0, daemon.clock.nudge).json
    assert alert["data"]["alert"] == "full" and alert["timestamp"] >= when(1200)[:16]


STUDIO = 'PACKAGE studio acme 1.0 COMPONENTS="draw:1.0:{each} paint" {options} SIGN=0\n' \
         "INCREMENT studio acme 1.0 permanent 7 {group} SIGN=1\n"
PAINTERS = [(f"p{n}@h{n}", 9, 3, "paint") for n in range(2)]


@pytest.mark.parametrize("each, drawing, need, component", [
    (1, 4, 4, "draw"), (2, 5, 3, "draw"), (4, 4, 2, "paint")])
def test_a_package_needs_what_its_neediest_component_does(site, each, drawing, need, component):
    lines = daily(*PAINTERS, *((f"d{n}@h{n}", 9, 3, "draw") for n in range(drawing)))
    found = licensed(site, lines, STUDIO.format(each=each, options="", group=""),
                     studio={"price": 1000}, draw={"price": 50})
    studio = found.pop("studio")
    assert (studio["current_ports"], studio["peak_in_use"], studio["ports"]["replay"]) == (
        7, need, need)
    assert studio["recommended"] == need and f"{component} needs the most" in studio["text"]
    assert [(part["recommended"], part["goes_with"], part["cost_now"], part["warnings"])
            for part in found.values()] == [(None, "studio", None, [])] * 2
    report = site.json("report")
    assert [move["class"] for move in report["moves"]] == ["studio"]
    assert f"saves {7 - need},000 a year" in report["headline"]
    assert [row["ports"] for row in studio["record"]][-1] == need
    assert "It comes with studio" in site.text("report", "--html")


def test_a_suite_is_advised_and_its_components_are_not(site):
    lines = daily(*PAINTERS, ("p0@h0", 10, 1, "draw"), ("d@h", 9, 3, "draw"),
                  *((who, start, hours, "studio") for who, start, hours in [
                      ("p0@h0", 9, 3), ("p1@h1", 9, 3), ("p0@h0", 10, 1), ("d@h", 9, 3)]))
    found = licensed(site, lines, STUDIO.format(each=1, options="OPTIONS=SUITE",
                                                group="SUITE_DUP_GROUP=UH"))
    assert {name: each["recommended"] for name, each in found.items()} == {
        "draw": None, "paint": None, "studio": 3}
    assert "includes" not in site.text("report") and site.switch()["current_ports"] == 7


@pytest.mark.parametrize("kind, active, stopped", [("USER", 3, "zora"), ("HOST", 2, "old")])
def test_named_seats_go_by_names_and_not_by_the_peak(site, kind, active, stopped):
    lines = daily(("eve@p1", 9, 1), ("raj@p1", 11, 1), ("kim@p2", 13, 1), days=60)
    found = licensed(site, lines + hold(DAY, HOUR, "zora@old"),
                     f"INCREMENT cad acme 1.0 permanent 5 {kind}_BASED SIGN=0\n")["cad"]
    assert (found["peak_in_use"], found["current_ports"], found["recommended"]) == (1, 5, active)
    assert says(found, f"has stopped using it: {stopped}")
    assert site.only_class("--horizon", "1y")["recommended"] == active + 1
    assert stopped not in site.text("report", "--anonymous")


def test_locked_uncounted_and_overdrawn_seats_and_a_line_that_is_not_understood(site):
    lines = daily(*((f"u{n}@h", 9, 2, feature) for n in range(3)
                    for feature in ("cad", "free", "fixed", "plot")))
    found = licensed(site, lines, """\
        INCREMENT cad acme 1.0 permanent 4 SIGN=0
        INCREMENT cad acme 1.0 permanent uncounted HOSTID=00aa SIGN=1
        INCREMENT cad acme 1.0 permanent 9 HOSTID=00bb SIGN=2
        INCREMENT cad acme 1.0 permanent several SIGN=3
        INCREMENT free acme 1.0 permanent uncounted HOSTID=ANY SIGN=4
        INCREMENT fixed acme 1.0 permanent 3 HOSTID=00cc SIGN=5
        INCREMENT plot acme 1.0 permanent 2 OVERDRAFT=1 SIGN=6
        """)
    assert {name: (each["current_ports"], each["recommended"]) for name, each in found.items()} == {
        "cad": (4, 3), "free": (None, None), "fixed": (None, None), "plot": (2, 3)}
    assert not any(says(each, "lost lines") or says(each, "in force") for each in found.values())
    assert says(site.switch(), "site.lic: line 4")
    (site.folder / "site.lic").unlink()
    assert says(site.switch(), "No licence was read")


def test_a_checkout_of_no_length_is_in_the_peak(site):
    found = load(site, hold(0, 600, "eve@p1") + hold(60, 0, "raj@p2", units=2)
                 + hold(600, 0, "kim@p3", units=2) + hold(900, 5, "eve@p1")).only_class()
    assert (found["peak_in_use"], found["peak_at"]) == (3, when(60))
    assert found["monthly_peaks"][0]["peak"] == 3


@pytest.mark.parametrize("configured", [False, True])
def test_one_feature_on_two_servers_is_one_pool(site, configured):
    for server, start in ("a", 9), ("b", 14):
        site.load(log_of(daily(*((f"u{n}@{server}", start, 2) for n in range(3)),
                               ("x@h", 9, 1, f"only_{server}"))).encode(), "--switch", server)
    pool = {"includes": ["a/cad", "b/cad"]}
    site.configure(switches={
        "a": {"classes": {"cad": {"ports": 4, "price": 100},
                          **({"all": pool} if configured else {})}},
        "b": {"classes": {"cad": {"ports": 5, "price": 100}}}})
    flags = [] if configured else ["--pool", "cad=a/cad,b/cad"]
    switches = site.json("report", *flags)["switches"]
    assert [[(each["requests"], each["current_ports"], each["recommended"])
             for each in switch["classes"]] for switch in switches] == [
        [(168, 9, 3), (28, None, 1)], [(28, None, 1)]]
    assert switches[0]["cost_now"] == 900


def test_a_pool_costs_today_what_its_parts_do(site):
    site.load_calls(call for label in "ab" for call in regular(6, 1800, 28 * DAY, label))
    site.configure({"a": {"ports": 2, "price": 1200}, "b": {"ports": 8, "price": 300}})
    pooled = site.switch("--pool", "ab=a,b")
    assert pooled["cost_now"] == site.switch()["cost_now"] == 4800
    assert pooled["cost_advised"] == 1200 * pooled["recommended"]
    assert "That costs" in site.json("report", "--pool", "ab=a,b")["headline"]


def test_cancelled_jobs_are_not_retries(site):
    rows = [f"{n}|ann|batch|{when(n * 60)[:19]}|" + (
        f"None|{when(n * 60 + 30)[:19]}|CANCELLED" if n % 5 == 0 else
        f"{when(n * 60)[:19]}|{when(n * 60 + 50)[:19]}|COMPLETED") for n in range(200)]
    site.load("JobID|User|Partition|Submit|Start|End|State\n" + "\n".join(rows) + "\n")
    found = site.only_class()
    assert (found["demand"]["retries"], found["observed_abandoned"]) == (0, 0.2)


def test_members_make_classes_of_named_ports(site):
    site.load("start,hold,port\n" + "".join(
        f"{when(hour * HOUR + port)},600,{port:02}\n" for hour in range(200)
        for port in range(1, 13)))
    site.configure(switches={"csv": {"classes": {
        "city": {"members": ["01-08", "12"], "ports": 9}, "mobile": {"members": "9-10"},
        "typo": {"members": "T1-T4"}}}})
    found = {each["class"]: each for each in site.switch()["classes"]}
    assert {name: each["peak_in_use"] for name, each in found.items()} == {
        "city": 9, "mobile": 2, "all": 1, "typo": 0}
    assert says(found["typo"], "T1-T4, which is not in the log")
    assert [each["peak_in_use"] for each in site.switch("--pool", "both=city,mobile")["classes"]
            if each["class"] == "both"] == [11]
    assert "rising ranges" in site.complaints(
        "switches: {s: {classes: {a: {members: [08-01]}}}}")[0]


def load_proxy(site, calls, sticky=False):
    """Each call's terminal is the name of its server."""
    site.load("".join(
        f"192.0.2.1:5000 [{when(call.start)[8:10]}/Mar/2026:{when(call.start)[11:23]}] web "
        f"app/{call.terminal} 0/{wait}/0/{length}/{wait + length} 200 9 - - "
        f"{'--VN' if sticky else '----'} 1/1/1/1/0 "
        f"{int(wait > 0 and sticky)}/{int(wait > 0 and not sticky)} \"GET / HTTP/1.1\"\n"
        for call in sorted(calls, key=lambda call: call.start + call.wait + call.hold)
        for wait, length in [(round(call.wait * 1000), round(call.hold * 1000))]),
        "--format", "haproxy")
    return site


def test_maxconn_is_shared_among_the_servers_that_serve_together(site):
    def server(number, start):
        stands_in = 5 * DAY < start < 5 * DAY + HOUR
        return "backup" if stands_in else f"v{start // (2 * DAY):.0f}{number % 2}"

    calls = poisson(60, 300, 8 * DAY, seed=1)
    found = load_proxy(site, [call._replace(terminal=server(number, call.start))
                              for number, call in enumerate(calls)]).only_class()
    assert found["recommended"] == 2 * found["maxconn"] >= 12
    assert "on each of 2 servers" in found["text"]


def test_the_advice_is_a_total_that_the_servers_can_be_set_to(site):
    calls = poisson(48, 300, 8 * DAY, seed=2)
    load_proxy(site, [call._replace(terminal=f"s{number % 8}")
                      for number, call in enumerate(calls)])
    found = site.configure(switches={"haproxy": {"classes": {"app": {"ports": 16}}}}).only_class()
    assert 8 < found["peak_in_use"] <= 16
    assert (found["recommended"], found["maxconn"]) == (16, 2)


def test_with_sticky_cookies_each_servers_queue_is_sized(site):
    def on_servers(seed, slots):
        draw = random.Random(seed)
        calls = [call._replace(terminal=f"s{draw.randrange(8)}")
                 for call in poisson(120, 300, 8 * DAY, seed)]
        return [call for n in range(8)
                for call in served([each for each in calls if each.terminal == f"s{n}"], slots)]

    found = load_proxy(site, on_servers(3, 2), sticky=True).only_class("--target", "95%")
    later = on_servers(4, found["maxconn"])
    assert found["chance"] == approx(sum(call.wait == 0 for call in later) / len(later), abs=0.01)
    assert (found["maxconn"], found["recommended"], found["warnings"]) == (4, 32, [])
