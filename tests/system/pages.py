"""The pages that the browser tests read, each with the JSON of the same command."""

import fcntl
import pickle
import re
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import build_farm
import call_centre
import design_office
import exchange
from guides import follow, guide_text
from harness import ROOT, pacxd, pacxd_json
from proxy import guide_traffic, haproxy_lines
from sites import Site, real_log
from times import ms
from traffic import DAY, MONDAY_MS, poisson, regular

MOST_CHARTED = 200
HOSTILE = [b"<script>alert(1)</script>", b"a\"b\\'c", b"</svg><img/src=x>", b"&amp;%s%n",
           b"\x1b[31mred", b"caf\xe9", b"a-b", b"a.2db", b"W" * 200]


@dataclass
class Page:
    path: Path
    report: dict
    options: tuple = ()

    @property
    def classes(self):
        return [of for switch in self.report["switches"] for of in switch["classes"]]


def write_page(folder, *options, command="report"):
    path = folder / "page.html"
    path.write_text(pacxd(command, "--html", *options).stdout, encoding="utf-8")
    return Page(path, pacxd_json(command, *options), options)


def load(folder, lines, settings="", log_format="pacx"):
    """Imports lines into site.db, and returns the options that report on it."""
    config, log = folder / "site.yaml", folder / "site.log"
    config.write_text(f"database: {folder / 'site.db'}\n{settings}", encoding="utf-8")
    log.write_bytes(b"\n".join(lines) + b"\n")
    pacxd("import", "-c", config, "--format", log_format, log, status=None)
    return "-c", config


def session(start, minutes, label, terminal="1", switch=b"0"):
    times = [datetime.fromisoformat(start) + timedelta(minutes=m) for m in (0, minutes)]
    return [b"%s PACX=%s %s TERM=%s CLASS=%s"
            % (time.isoformat().encode(), switch, action, terminal.encode(), label)
            for time, action in zip(times, (b"CONNECT", b"DISCONNECT"))]


def sql(folder, script):
    with closing(sqlite3.connect(folder / "site.db")) as db:
        db.executescript(script)


@contextmanager
def writer_running(folder):
    with open(folder / "site.db", "rb") as db:
        fcntl.flock(db, fcntl.LOCK_EX)
        yield


def ansys(folder):
    log = real_log("flexlm-ansys.log")
    pacxd("import", "--db", folder / "site.db", "--timezone", "America/Detroit", log)
    (folder / "site.yaml").write_text("""
database: site.db
timezone: America/Detroit
currency: USD
switches:
  flexlm:
    classes:
      aa_r: {ports: 10, price: 4000}
      hfss_solve: {ports: 15, price: 9000, named_price: 2500}
      hfsshpc: {ports: 128, price: 450}
""")
    return write_page(folder, "-c", folder / "site.yaml", "--window", "120d")


def proxy(folder):
    pacxd("import", "--db", folder / "site.db", "--timezone", "UTC", "--switch", "proxy",
          real_log("haproxy-http.log"))
    return write_page(folder, "--db", folder / "site.db")


def licences(folder, *options, mesh="{ports: 2}"):
    """Every day from 1 March to 9 April, alice has cad and mesh from 09:00 to 12:00.

    In April another user has them too, from 10:00 to 11:00. On 5 April three others are refused.
    """
    lines = []
    for day in (datetime(2026, 3, 1) + timedelta(days=n) for n in range(40)):
        lines.append(f"00:00:00 (lmgrd) TIMESTAMP {day:%m/%d/%Y}")
        events = [("09", "OUT", "alice@ws-north"), ("12", "IN", "alice@ws-north")]
        if day.month == 4:
            events[1:1] = [("10", "OUT", "<img/src=x>@ws-south"),
                           ("11", "IN", "<img/src=x>@ws-south")]
        lines += [f'{hour}:00:00 (v) {verb}: "{feature}" {user}'
                  for hour, verb, user in events for feature in ("cad", "mesh")]
        if (day.month, day.day) == (4, 5):
            lines[-4:-4] = [f'10:30:00 (v) DENIED: "cad" carol{n}@ws-east  '
                            '(Licensed number of users already reached. (-4,342))'
                            for n in range(3)]
    site = load(folder, [line.encode() for line in lines], """
timezone: UTC
currency: "<EUR>"
switches:
  flexlm:
    classes:
      cad: {ports: 2, price: 3000, min: 3, max: 3}
      mesh: MESH
      spare: {ports: 4, price: 500}
""".replace("MESH", mesh), "flexlm")
    sql(folder, """
        UPDATE feed SET name = 'ws-feed', source = 'file /home/alice/lmgrd.log', state = 'down',
            detail = 'ws-server refused';
        UPDATE meta SET key = 'format ws-feed' WHERE key = 'format flexlm';
        INSERT INTO reject (feed, received_ms, line, reason)
            SELECT id, 0, '', 'no such user: ws-reject' FROM feed;
        INSERT INTO run VALUES (1, 0, 'schedule', 'Ask alice.');
        INSERT INTO delivery (message_id, webhook, type, created_ms, last_error, body)
            VALUES ('a', 'ws-hook', 'recommendation', 0, 'Could not resolve ws-chat', '');""")
    with writer_running(folder):
        return write_page(folder, *site, *(options or ("--window", "all")))


def known(folder):
    """Two switches in Denver over the spring clock change, with a daemon's records."""
    lines = sorted([
        *session("2026-03-05T00:00-07:00", 2, b"out"),
        *session("2026-03-05T09:10-07:00", 20, b"2", "a"),
        *session("2026-03-05T09:15-07:00", 20, b"2", "b"),
        b"2026-03-05T09:16:00-07:00 PACX=0 QUEUE TERM=c CLASS=2",
        *session("2026-03-05T09:18-07:00", 5, b"2", "c"),
        *session("2026-03-05T12:00-07:00", 2, b"far", switch=b"1"),
        *session("2026-03-08T01:30-07:00", 120, b"2", "a"),  # to 04:30, daylight time
        b"2026-03-10T00:00:00-06:00 PACX=0 CONNECT TERM=a CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=b CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=c CLASS=2",
        b"2026-03-10T00:00:00-06:00 PACX=0 QUEUE TERM=d CLASS=stuck",
        b"static on the line"])
    options = load(folder, lines, """
timezone: America/Denver
switches:
  "0":
    classes:
      "2": {name: NOS, ports: 3, min: 8}
      out: {ports: 2, transit: "1"}
      idle: {ports: 4}
""")
    nights = [(1, ms("2026-03-06T02:00-07:00"), 5), (2, ms("2026-03-07T02:00-07:00"), 9),
              (3, ms("2026-03-09T02:00-06:00"), 7)]
    sql(folder, "".join(f"""
        INSERT INTO run VALUES ({run}, {at_ms}, 'schedule', 'Add 4 ports to 1 class.');
        INSERT INTO advice SELECT id, {run}, 'forecast', {ports}, 1, 0, 1
            FROM class WHERE name = '2';""" for run, at_ms, ports in nights) + f"""
        UPDATE feed SET name = 'tty', source = 'serial /dev/ttyS0', state = 'down',
            detail = 'No such device', since_ms = {ms("2026-03-10T00:05-06:00")};
        INSERT INTO gap SELECT 1, id, {ms("2026-03-06T00:00-07:00")},
            {ms("2026-03-07T00:00-07:00")}, 'down' FROM feed;
        INSERT INTO delivery (message_id, webhook, type, created_ms, attempts, delivered_ms,
                              last_error, body) VALUES
            ('a', 'ops', 'recommendation', {nights[0][1]}, 1, {nights[0][1]}, NULL, NULL),
            ('b', 'chat', 'recommendation', {nights[1][1]}, 12, NULL, 'HTTP 410', NULL),
            ('c', 'ops', 'recommendation', {nights[2][1]}, 3, NULL, 'HTTP 503', '{{}}');""")
    with writer_running(folder):
        return write_page(folder, *options, "--what-if", "2=1")


def hostile(folder):
    lines = [line for i, label in enumerate(HOSTILE)
             for line in session(f"2026-03-02T09:{i:02}Z", 0.5, label, switch=b"<b>'\"")]
    options = load(folder, lines + [b"<script>alert(2)</script>"], """
switches:
  "<b>'\\"": {classes: {a-b: {name: "<i>", ports: 0}}}
""")
    bad = "'<script>''\"' || CAST(x'1be9' AS TEXT)"
    sql(folder, f"""
        UPDATE feed SET name = {bad}, source = {bad}, detail = {bad}, state = 'down';
        UPDATE reject SET reason = {bad};
        INSERT INTO run VALUES (1, 0, {bad}, {bad});
        INSERT INTO delivery (message_id, webhook, type, created_ms, last_error, body)
            VALUES ('a', {bad}, {bad}, 0, {bad} || hex(zeroblob(80)), '');""")
    with writer_running(folder):
        return write_page(folder, *options)


def demo(folder):
    pacxd("demo", "--dir", folder)
    options = "-c", folder / "pacxd.yaml"
    return Page(folder / "report.html", pacxd_json("report", *options), options)


def autodesk(folder):
    site = Site(folder).load_real("flexlm-autodesk.log", "Europe/Madrid")
    return write_page(folder, "-c", site.config, "--window", "all")


def bank(folder, command="report", *options):
    config = ["-c", ROOT / "etc/feeds/bank-calls.yaml", "--db", folder / "site.db"]
    pacxd("import", *config, "--feed", "bank", real_log("bank-calls.tsv"))
    return write_page(folder, *config, *options, command=command)


def year(folder):
    """Twelve months of peaks, in four figures."""
    calls = [call._replace(units=1200) for call in regular(1 / 24, 3600, 360 * DAY, "electronics")]
    site = Site(folder).load_calls(calls).configure({"electronics": {"ports": 1500, "price": 900}})
    return write_page(folder, "-c", site.config, "--window", "all")


def day_and_night(folder):
    """A plan with all 48 half hours."""
    site = Site(folder).load_calls(poisson(40, 300, 21 * DAY, seed=3)).configure()
    return write_page(folder, "-c", site.config, "--shrinkage", "30%", command="plan")


def after_guide(folder, name, log, maker):
    with (folder / log).open("w") as file:
        maker.write(file)
    follow(Site(folder), guide_text(name))
    return folder


def licence_guide(folder):
    config = after_guide(folder, "licences", "lmgrd.log", design_office) / "renewal.yaml"
    return write_page(folder, "-c", config, "--anonymous")


def trunk_guide(folder):
    config = after_guide(folder, "switch", "capture.txt", exchange) / "pbx.yaml"
    return write_page(folder, "-c", config, "--db", folder / "pbx.db")


def contender_guide(folder):
    config = after_guide(folder, "switch", "capture.txt", exchange) / "switch.yaml"
    return write_page(folder, "-c", config)


def centre_guide(folder):
    config = after_guide(folder, "call-centre", "calls.csv", call_centre) / "centre.yaml"
    return write_page(folder, "-c", config, "--to", "2026-05-04", "--shrinkage", "30%",
                      command="plan")


def cluster_guide(folder):
    config = after_guide(folder, "cluster", "jobs.txt", build_farm) / "farm.yaml"
    return write_page(folder, "-c", config)


def proxy_guide(folder):
    config, log = folder / "proxy.yaml", folder / "haproxy.log"
    config.write_text(re.search(r"```yaml\n(.*?)```", guide_text("proxy"), re.S)[1])
    log.write_text("".join(haproxy_lines(guide_traffic(), MONDAY_MS)))
    pacxd("import", "-c", config, "--feed", "proxy", log)
    return write_page(folder, "-c", config, "--what-if", "app=6")


def bank_plan(folder):
    return bank(folder, "plan", "--pool", "all=*")


# Each takes a folder and returns a Page.
CASES = {case.__name__: case for case in [
    demo, ansys, autodesk, proxy, bank, known, hostile, licences, year, bank_plan, day_and_night,
    licence_guide, trunk_guide, contender_guide, centre_guide, cluster_guide, proxy_guide]}


def page_of(name, shared):
    """Makes a page once, in a folder that the test processes share."""
    folder = shared / f"page-{name}"
    folder.mkdir(exist_ok=True)
    with open(shared / f"page-{name}.kept", "a+b") as kept:
        fcntl.flock(kept, fcntl.LOCK_EX)
        if kept.seek(0, 2) == 0:
            pickle.dump(CASES[name](folder), kept)
        kept.seek(0)
        return pickle.load(kept)


def title(of):
    return f"{of['class']} ({of['name']})" if of["name"] else of["class"]
