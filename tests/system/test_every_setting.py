"""Every flag and every key changes something, or says that it does not.

The flags are taken from each command's help, and the keys from the message for an unknown one. So a
new setting fails here until it is given a trial.
"""

import copy
import functools
import http.server
import importlib
import inspect
import json
import random
import re
import shlex
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

import exchange
from harness import pacxd
from live import START, Receiver, free_port, get, sessions
from sites import Site
from test_prometheus import StandIn, matrix
from times import HOUR as HOUR_MS, iso
from traffic import DAY, HOUR, lost_when_full, poisson, served, when

FILES = {
    "table.csv": "start,hold,result,extra\n13/03/2026 08:00,90,fine,7\n",
    "short.csv": "start;hold;result\n03/04/2026 08:00;1.250;fine\n13/04/2026 08:00;2;fine\n",
    "totals.csv": "start,offered,aht\n2026-03-02 08:00,4,90\n2026-03-02 09:00,6,80\n",
    "times.log": '9:00:00 (a) OUT: "cad" kim@w\n',
    "proxy.log": "app 1772438400 5 900\n",
    "text.log": "2026-03-02T08:00:00 CONNECT TERM=Zo\xeb CLASS=2\n".encode("cp1252"),
    "flexlm.log": '0:00:00 (lmgrd) TIMESTAMP 3/2/2026\n9:00:00 (a) OUT: "cad" kim@w\n',
    "trunks.log": "2026-03-02 08:00:00 p1 60\n2026-03-02 08:05:00 p 60\n",
    "capture.txt": exchange.Layout(date="%m/%d/%y").text(exchange.calls(1, 1, 20)),
    "yearless.txt": re.sub(".*REPORT.*\n", "", exchange.Layout(date="%m/%d").text(
        exchange.calls(1, 1, 20))),
    "roster.csv": "start,ports\n2026-04-06 08:00,3\n2026-04-06 08:30,3\n",
    "scenario.yaml": "classes: [{class: x, arrivals_per_hour: 5, mean_hold: 1m, ports: 2}]\n",
    "license.dat": "FEATURE a acme 1.0 permanent 9 SIGN=0\n",
    "named.yaml": "database: site.db\nswitches: {0: {classes: {a: {price: 9, named_price: 1}}}}\n",
    "secret": "hush-hush-hush-hush\n",
    "zone.yaml": "database: site.db\ntimezone: Asia/Tokyo\nfeeds: [{name: own, file: none, "
                 "format: csv, class: own}]\n",
}


def traffic():
    """Class a refuses people, who try again. Class b has a queue, and c loses people unseen."""
    draw = random.Random(1)

    def named(calls):
        return [call._replace(terminal=f"u{draw.randrange(9)}@h{draw.randrange(2)}")
                for call in calls]

    wanted = named(poisson(0.8, 12500, 35 * DAY, seed=1, label="a"))
    kept = lost_when_full(wanted, 4)
    refused = [call._replace(start=call.start + 40 * again, hold=0, outcome="refused")
               for call in set(wanted) - set(kept) for again in range(3)]
    return (kept + refused + named(served(poisson(0.5, 12000, 35 * DAY, seed=2, label="b"), 3))
            + lost_when_full(poisson(1, 10000, 35 * DAY, seed=3, label="c"), 3))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("settings")).load_calls(traffic())
    site.load("start,hold,class,port\n" + "".join(
        f"{when(n * 5 * HOUR)},600,line,{n % 3}\n" for n in range(160)), "--switch", "1")
    for name, content in FILES.items():
        site.write(name, content)
    site.load("2026-03-02T08:00:00Z RESTART\n13/03/2026 08:00,5\n", "-c", "zone.yaml", "--feed",
              "own", "--format", "pacx", "--switch", "0", "--timezone", "UTC")
    site.load("start,hold\n2026-03-13 08:00,90\n", "--switch", "2")
    site.text("recorded", "--class", "a", "--ports", 4)
    site.sql("UPDATE feed SET baud = 300, character_bits = 10 WHERE name = 'csv'")
    shutil.copy(site.db, site.folder / "pristine")
    with http.server.HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.credentials, server.metadata = [], (404, "")
        server.answer = lambda asked: (server.credentials.append(asked) or matrix(
            ({"__name__": "used", "pool": "p"}, [1])))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        site.server, site.receiver = server, Receiver()
        site.url = f"http://127.0.0.1:{server.server_port}"
        site.write("url", site.receiver.url + "/filed")
        yield site
        site.receiver.close()
        server.shutdown()


def observe(site, line, config=None):
    """What a command shows or sends, and its messages. The word @ is a scratch database."""
    site.server.credentials.clear()
    site.receiver.posts.clear()
    if "@" in line.split():
        for stale in site.folder.glob("scratch.db*"):
            stale.unlink()
        shutil.copy(site.folder / "pristine", site.folder / "scratch.db")
    if config is not None:
        site.write("trial.yaml", config.replace("URL", site.url).replace("HOOK", site.receiver.url))
    words = ["scratch.db" if word == "@" else word.replace("URL", site.url)
             for word in shlex.split(line)]
    done = pacxd(*words, status=None, cwd=site.folder,
                 env={"PACXD_CLOCK": "clock", "no_proxy": "*"})
    posts = [(post.path, sorted(post.headers), post.body[:20]) for post in site.receiver.posts]
    return (done.returncode, done.stdout, str(site.server.credentials), posts), done.stderr


observe_once = functools.cache(observe)

# Flags. A trial is the flag's value, or that and the rest of the command line.

MODEL = {
    "window": "14d", "horizon": "21d", "retry-gap": "0s", "hidden-demand": "=false",
    "count-by": "user", "hours": "'Mon-Fri 08:00-17:00'", "target": "0.8", "within": "30m",
    "basis": "average", "allocator": "greedy", "population": "finite", "reapportion": "time",
    "criterion": "no-queue", "rate": "per-terminal", "patience": "1m", "queue": "=false",
    "max-occupancy": "20%", "preset": "1982", "max-hold": "10m", "max-per-user": "1",
    "without": "u1"}
ANALYSIS = {**MODEL, "timezone": "Asia/Tokyo", "config": "zone.yaml", "db": "absent.db", "json": "",
            "from": when(14 * DAY), "to": when(30 * DAY), "growth": "80%", "pool": "both=a,b",
            "anonymous": "", "brief": "", "csv": "", "html": "", "class": "a"}
SITE = {name: ANALYSIS[name] for name in ("timezone", "config", "db", "json")}
AN_HOUR = f"--from {iso(START)} --to {iso(START + HOUR_MS)}"
GAUGE = f"import --db @ --prometheus URL --query used {AN_HOUR}"
DRY = "import --dry-run "
CORRECT = "recorded --db @ --class a --ports 5"


def sizing(command, **own):
    """The trials of `report`, which `options` shares."""
    return (f"{command} --db site.db", {
        **ANALYSIS, "ports": "9", "what-if": "a=2", "evidence": "",
        "anonymous": ("", f"{command} --db site.db --json"),
        **{name: (MODEL[name], f"{command} --db site.db --json --basis average "
                  + "--population finite" * (name != "population"))
           for name in ("population", "reapportion", "rate", "criterion", "patience")}, **own})


COMMANDS = {
    "report": sizing("report",
                     allocator=("greedy", "report --db site.db --basis average --ports 10")),
    "options": sizing("options", anonymous=("", "options -c named.yaml"), reapportion=(
        "time", "options --db site.db --json --basis busiest --population finite --target 0.9999")),
    "shortages": ("shortages --db site.db", {**ANALYSIS, "at": when(20 * DAY)}),
    "plan": ("plan --db site.db --record=false", {
        **ANALYSIS, "interval": "1h", "shrinkage": "30%", "start": "2026-04-08",
        "day": "2026-04-08=300%", "roster": "roster.csv", "record": "=true"}),
    "backtest": ("backtest --db site.db", {
        **ANALYSIS, "train": "7d", "test": "3d", "step": "2d", "min-history": "20d", "folds": "1",
        "min-requests": "1000", "completed-only": "", "all-requests": "", "by-class": ""}),
    "advise": ("advise --db site.db", {**SITE, "window": "7d"}),
    "status": ("status --db site.db", SITE),
    "forget": ("forget --db @ --to 2026-03-20", {
        **SITE, "switch": "1", "from": "2026-03-10", "to": "2026-03-12", "yes": ""}),
    "recorded": ("recorded --db @", {
        **SITE, "set-timezone": "Asia/Tokyo", "ports": ("6", CORRECT), "class": ("b", CORRECT),
        "switch": ("1", CORRECT), "from": ("2026-03-10", CORRECT), "to": ("2026-03-10", CORRECT)}),
    "import": (DRY + "table.csv", {
        **SITE, "db": ("site.db/x", "import table.csv --db @"), "format": "pacx", "switch": "s",
        "class": "c", "time-format": "'%d/%m/%Y %M:%H'", "columns": "hold=extra", "unit": "min",
        "outcomes": "fine=refused", "date-order": ("mdy", DRY + "--decimal point short.csv"),
        "decimal": ("comma", DRY + "short.csv"),
        "date": ("2026-03-02", DRY + "--format flexlm times.log"),
        "interval": ("30m", DRY + "totals.csv"), "encoding": ("cp866", DRY + "text.log"),
        "log-format": ("'%b %Ts %Tw %Tt'", DRY + "--format haproxy proxy.log"),
        "feed": ("own", DRY + "-c zone.yaml table.csv"),
        "rejects": ("", DRY + "-c zone.yaml --feed own"),
        "dry-run": ("", "import --db @ table.csv"),
        "keep-repeats": ("", "import --db @ --switch 2 in.log"),
        "replace": ("", "import --db @ --switch 2 --unit min in.log"),
        "prometheus": ("URL/nowhere?", GAUGE), "step": ("5m", GAUGE), "query": ("other", GAUGE),
        "from": (iso(START - HOUR_MS), GAUGE), "to": (iso(START + 2 * HOUR_MS), GAUGE),
        "class-label": ("absent", GAUGE), "token-file": ("secret", GAUGE),
        "username": ("bo", GAUGE + " --username al --password-file secret"),
        "password-file": ("url", GAUGE + " --username al --password-file secret"),
        "ca-file": ("secret", GAUGE)}),
    "learn": ("learn capture.txt", {
        **SITE, "feed": ("own", "learn capture.txt -c zone.yaml"), "time": "start", "trunk": "none",
        "rejects": ("", "learn -c zone.yaml --feed own capture.txt"), "date-order": "dmy",
        "date": ("2024-03-16", "learn yearless.txt"), "encoding": "cp866"}),
    "backup": ("backup --db site.db pristine",
               {**SITE, "config": ("zone.yaml", "backup pristine")}),
    "check": ("check", {"config": "zone.yaml"}),
    "run": ("run", {"config": "absent.yaml"}),
    "notify-test": ("notify-test -c hook.yaml",
                    {"config": ("hook.yaml", "notify-test"), "json": ""}),
    "calc": ("calc ports arrival_rate=2 mean_hold=1", {"csv": "", "json": ""}),
    "simulate": ("simulate --days 0.05", {
        "scenario": "scenario.yaml", "seed": "2", "days": "0.02", "lines": "1",
        "start": "2026-01-01", "switches": ""}),
    "demo": ("demo --dir secret", {"dir": "url", "listen": "127.0.0.1:9"}),
}

# These take a running process, and another test gives them one.
EVERY_WAY = "feeds:every_way_in_gives_what_import_does"
FLAGS_TRIED_ELSEWHERE = {
    **{("simulate", flag): EVERY_WAY for flag in ("connect", "listen", "pty")},
    ("simulate", "speed"): "simulate:paced_lines_take_their_time",
    ("demo", "seed"): "install:the_installed_demo_does_the_whole_job",
    ("demo", "serve"): "install:the_served_demo_goes_on_until_it_is_interrupted"}


def flags_of(command):
    return re.findall(r"(?m)^  (?:-c, )?--([\w-]+)", pacxd(command, "--help").stdout)


def assert_tried_in(name, setting):
    module, test = name.split(":")
    names = vars(importlib.import_module(f"test_{module}"))
    source = inspect.getsource(names.get(f"test_{test}") or names[test])
    assert re.search(rf"\b{setting}\b", source), name


def with_flag(line, flag, value):
    return f"{line} --{flag}{'' if value.startswith('=') else ' '}{value}"


def says_it_is_idle(messages, name):
    return re.search(rf"{name} (?:is for .*, and )?changes nothing", messages)


def test_every_command_has_its_trials():
    assert set(re.findall(r"(?m)^  ([a-z-]+)  ", pacxd("--help").stdout)) == set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_changes_something_or_says_that_it_does_not(office, command):
    usual, trials = COMMANDS[command]
    office.write("hook.yaml", json.dumps({"database": "site.db", "feeds": [
        {"name": "own", "file": "none"}], "webhooks": [{"url": office.receiver.url}]}))
    faults = []
    for flag in flags_of(command):
        if (command, flag) in FLAGS_TRIED_ELSEWHERE:
            assert_tried_in(FLAGS_TRIED_ELSEWHERE[command, flag], flag)
            continue
        value, line = trials[flag] if isinstance(trials[flag], tuple) else (trials[flag], usual)
        before, after = observe_once(office, line), observe(office, with_flag(line, flag, value))
        if says_it_is_idle(after[1], f"--{flag}"):
            faults += [f"--{flag} is not idle"] * (after[0] != before[0])
        elif after[0] == before[0] and (after[0][0] == 0 or after[1] == before[1]):
            faults.append(f"--{flag} does nothing: {after[1]}")
        elif after[0][0] == 2 and before[0][0] != 2 and flag not in ("prometheus", "rejects"):
            faults.append(f"--{flag} has a bad trial: {after[1]}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("line, flag, value", [
    *[(f"{command} --db site.db --{form}", "brief", "")
      for command in ("report", "plan --record=false") for form in ("json", "csv", "html")],
    *[(f"report --db site.db --{form}", "evidence", "") for form in ("json", "csv", "html")],
    ("report --db site.db --evidence", "brief", ""),
    ("report --db site.db", "allocator", "greedy"),
    ("plan --db site.db --csv", "record", "=false"),
    ("backtest --db site.db --train 14d", "window", "7d"),
    ("backtest --db site.db --json --by-class", "basis", "replay"),
    (DRY + "table.csv", "keep-repeats", ""), (DRY + "table.csv", "interval", "5m"),
    *[(DRY + "--format flexlm flexlm.log", *each) for each in [
        ("class", "c"), ("unit", "min"), ("columns", "start=1"), ("date-order", "dmy"),
        ("decimal", "comma"), ("time-format", "%H:%M"), ("outcomes", "a=cut"),
        ("log-format", "'%b %Tw %Tt'")]],
    (GAUGE, "encoding", "cp866"), ("simulate --switches", "seed", "2")])
def test_a_flag_that_is_idle_beside_another_says_so(office, line, flag, value):
    shown, messages = observe(office, with_flag(line, flag, value))
    assert says_it_is_idle(messages, f"--{flag}") and shown == observe_once(office, line)[0]


def test_a_flag_that_is_given_again_says_so_unless_it_adds_up(office):
    _, messages = observe(office, "report --db site.db --growth 10% --growth 20% --what-if a=2 "
                                  "--what-if b=2")
    [warning] = messages.splitlines()
    assert warning.endswith("--growth '10%' changes nothing, since the flag is given again")


# Keys. Each section has a command, what is set already, and a trial for each key.

REPORT, PLAN = "report -c trial.yaml --json", "plan -c trial.yaml --record=false --json"
FEED, HOOK = DRY + "-c trial.yaml --feed own ", "notify-test -c trial.yaml"
MODEL_KEYS = {name.replace("-", "_"): value.strip("='") for name, value in MODEL.items()}
PATTERN = {"match": r"^(?<time>\S+ \S+) p(?<port>\d*) (?<hold>\d+)$", "event": "session"}
BY_PATTERN = {"format": "pattern", "class": "c", "patterns": [PATTERN]}
STEADY = {"model": {"population": "finite", "basis": "average"},
          "switches": {"0": {"ports": 10}}}
OPTIONS = "options -c trial.yaml --json"
PRICED = {"switches": {"0": {"classes": {"a": {"price": 3000}}}}}
SECTIONS = {
    "": (REPORT, {}, {
        "database": "absent.db", "timezone": "Asia/Tokyo", "currency": "EUR",
        "switches": {"0": {"ports": 9}}, "model": {"window": "7d"},
        "calendar": ([{"date": "2026-04-08", "demand": 3}], PLAN),
        "plan": ({"interval": "1h"}, PLAN),
        "feeds": ([{"name": "other", "file": "none"}], FEED + "text.log"),
        "schedule": ({"at": "03:00"}, "check -c trial.yaml"),
        "webhooks": ([{"url": "HOOK"}], HOOK)}),
    "model": (REPORT, {}, {
        **MODEL_KEYS, "max_occupancy": ("20%", PLAN), "allocator": ("greedy", REPORT, STEADY),
        "rate": ("per-terminal", REPORT, STEADY), "reapportion": ("time", REPORT, STEADY)}),
    "switches.0": (REPORT, {"classes": {"a": {"price": 10}}}, {
        "ports": 9, "max_cost": 20, "noun": "seat", "licence_file": "license.dat",
        "classes": {"a": {"ports": 4}}}),
    "switches.0.classes.a": (REPORT, {}, {
        **MODEL_KEYS, "ports": 4, "name": "Alpha", "min": 30, "max": 2, "price": 10,
        "max_occupancy": ("20%", PLAN), "transit": "1", "includes": ["a", "b"],
        "members": ["1"],
        **{key: (1, OPTIONS, PRICED) for key in ("named_price", "overflow_price")}}),
    "calendar.0": (PLAN, {"date": "2026-04-08", "demand": 3}, {
        "date": "2026-04-09", "to": "2026-04-09", "name": "Fair", "demand": 2, "class": "a"}),
    "plan": (PLAN, {}, {"interval": "1h", "shrinkage": "30%"}),
    "schedule": ("check -c trial.yaml", {},
                 {"at": "Fri 02:00", "every": "1h", "plan": "Fri 09:00"}),
    "feeds.0": (FEED + "table.csv", {"format": "csv"}, {
        "name": "other", "timezone": "Asia/Tokyo", "format": "pacx", "switch": "s", "class": "c",
        "columns": {"hold": "extra"}, "outcomes": {"fine": "refused"}, "separator": ";",
        "time_format": "%d/%m/%Y %M:%H", "unit": "min",
        "date_order": ("mdy", FEED + "--decimal point short.csv"),
        "decimal": ("comma", FEED + "short.csv"),
        "date": ("2026-03-02", FEED + "--format flexlm times.log"),
        "encoding": ("cp866", FEED + "--format pacx text.log"),
        **{key: (value, FEED + log, {"feeds": [{"name": "own", **keys}]})
           for key, value, log, keys in [
               ("interval", "30m", "totals.csv", {"format": "totals"}),
               ("log_format", "%b %Ts %Tw %Tt", "proxy.log", {"format": "haproxy"}),
               ("trunks", True, "trunks.log", BY_PATTERN),
               ("patterns", [{**PATTERN, "event": "ignore"}], "trunks.log", BY_PATTERN)]}}),
    "feeds.0.patterns.0": (FEED + "trunks.log", PATTERN, {
        "match": PATTERN["match"].replace("*", "+"), "event": "ignore"}),
    "feeds.0.prometheus": (
        f"import -c trial.yaml --feed own --dry-run {AN_HOUR}",
        {"url": "URL", "query": "used"}, {
            "url": "http://127.0.0.1:9", "every": "5m", "query": "other", "class_label": "pool",
            "token_file": "secret", "ca_file": "secret",
            **{key: ("url", None, {"feeds": [{"name": "own", "prometheus": {
                "url": "URL", "query": "used", "username": "al", "password_file": "secret"}}]})
               for key in ("username", "password_file")}}),
    "webhooks.0": (HOOK, {"url": "HOOK"}, {
        "url": "HOOK/other", "name": "mine", "style": "slack", "secret_file": "secret",
        "token_file": "secret", "ca_file": "secret",
        "url_file": ("url", None, {"webhooks": [{}]})}),
    "feeds.0.serial": None, "http": None, "ingest": None,
}

UNPLUGGED = "feeds:an_adapter_that_is_unplugged_and_returns"
FULL = "full_alert:a_queue_alerts_once_across_restarts_and_recovers"
TOKEN = "http:another_address_needs_a_token"
FLOOD = "faults:the_wal_shrinks_after_a_flood"
MONTH = "prometheus:a_month_is_imported_and_then_followed_through_restarts"
PAUSES = "every_setting:a_file_is_paused_and_resumed_where_the_keys_say"
KEYS_TRIED_ELSEWHERE = {
    "": {"retention": "retention:seats_that_are_held_outlast_the_retention", "full_after": FULL,
         "http": TOKEN, "ingest": FLOOD},
    "switches.0.classes.a": {"full_after": FULL},
    "feeds.0": {"serial": EVERY_WAY, "connect": EVERY_WAY, "listen": EVERY_WAY, "file": EVERY_WAY,
                "udp": "feeds:syslog", "prometheus": MONTH, "allow": "feeds:the_allow_list",
                "silent_after": "webhooks:a_feed_that_is_silent",
                "down_after": "styles:raise_both"},
    "feeds.0.serial": dict.fromkeys(["device", "baud", "framing", "flow"], UNPLUGGED),
    "feeds.0.prometheus": {"history": MONTH},
    "webhooks.0": {"when": "webhooks:when_changed_does_not_flap_over_one_port",
                   "alerts": "demand:the_daemon_tells_of_a_capped_licence_log",
                   "timeout": "webhooks:a_receiver_that_never_answers_times_out"},
    "http": {"listen": TOKEN, "token_file": TOKEN},
    "ingest": {"commit_interval": FLOOD, "commit_batch": FLOOD, "pause_at": PAUSES,
               "resume_at": PAUSES, "buffer": "faults:tcp_waits_out_a_store_that_cannot_write"},
}


def place_in(config, section):
    """Makes the section if it is not there."""
    parts = section.split(".") if section else []
    for part, following in zip(parts, [*parts[1:], ""]):
        if isinstance(config, list):
            config += [{}] * (not config)
            config = config[0]
        else:
            config = config.setdefault(part, [] if following == "0" and part != "switches" else {})
    return config


def least_config(section):
    source = {} if "prometheus" in section else BY_PATTERN if "patterns" in section else {
        "file": "none"}
    return copy.deepcopy({"database": "site.db", "feeds": [{"name": "own", **source}]})


def keys_of(site, section):
    config = least_config(section)
    place_in(config, section)["zzzzzzzzzzzz"] = 1
    [listed] = re.findall(r"'z+' in .*; use (.*)", observe(site, REPORT, json.dumps(config))[1])
    return re.split(", | or ", listed)


@pytest.mark.parametrize("section", SECTIONS)
def test_each_key_changes_something_or_says_that_it_does_not(office, section):
    faults = []
    for key in keys_of(office, section):
        if key in KEYS_TRIED_ELSEWHERE.get(section, {}):
            assert_tried_in(KEYS_TRIED_ELSEWHERE[section][key], key)
            continue
        usual, settled, trials = SECTIONS[section]
        value, line, *more = trials[key] if isinstance(trials[key], tuple) else (trials[key], None)
        config = least_config(section)
        place_in(config, section).update(copy.deepcopy(settled))
        config.update(copy.deepcopy(*more or [{}]))
        before = observe_once(office, line or usual, json.dumps(config, indent=1))
        place_in(config, section)[key] = value
        after = observe(office, line or usual, json.dumps(config, indent=1))
        if after[0] == before[0] and not says_it_is_idle(after[1], key):
            faults.append(f"{key} does nothing: {after[1]}")
        elif after[0][0] == 2 and key not in ("name", "feeds"):
            faults.append(f"{key} has a bad trial: {after[1]}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("section, keys", [
    ("feeds.0", {"format": "flexlm", "date_order": "dmy"}),
    ("feeds.0", {"format": "lmstat", "date": "2026-03-02"}),
    ("model", {"rate": "per-terminal"}), ("model", {"reapportion": "time"}),
    ("model", {"allocator": "greedy"}), ("switches.0", {"max_cost": 20}),
    ("webhooks.0", {"url": "HOOK", "style": "alertmanager", "when": "changed"})])
def test_a_key_that_is_idle_where_it_stands_is_named_with_its_line(office, section, keys):
    config = least_config(section)
    place_in(config, section).update(keys)
    (status, *_), messages = observe(office, "check -c trial.yaml", json.dumps(config))
    assert status == 0 and says_it_is_idle(messages, rf"trial.yaml:\d+: {list(keys)[-1]}")


def test_a_file_is_paused_and_resumed_where_the_keys_say(daemon):
    """A store that cannot commit holds all that the feed reads before its pause."""
    def buffered():
        return int(get(web, "/metrics").text.split("\npacxd_store_buffered_lines ")[1].split()[0])

    web, path = free_port(), daemon.folder / "site.log"
    daemon.use_source(file=str(path))
    daemon.start(http={"listen": web}, ingest={"pause_at": 3000, "resume_at": 10})
    with closing(sqlite3.connect(daemon.db, isolation_level=None)) as db:
        db.execute("BEGIN IMMEDIATE")
        path.write_text(sessions(0, 10000))
        daemon.await_log("cannot commit")
        assert 3000 <= daemon.until(lambda: buffered() >= 3000 and buffered()) < 4500
    daemon.await_count("events", 20000)
