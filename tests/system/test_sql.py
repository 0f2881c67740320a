"""The views, the manual's queries, and databases of released formats."""

import os
import re
import sqlite3
from contextlib import closing

import pytest

from harness import ROOT, pacxd, pacxd_json
from live import START, free_port, get, query
from times import DAY, iso

QUERIES = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/reference/sql.md").read_text(), re.S)
VIEWS = {
    "events": "occurred_at feed switch kind terminal class port units",
    "sessions": "switch class terminal port units requested_at connected_at ended_at wait_s hold_s "
                "outcome",
    "estimates": "computed_at switch class arrivals_per_hour services_per_hour mean_hold_s "
                 "busiest_per_hour in_use waiting",
    "recommendations": "run_at switch class basis ports p_no_wait mean_wait_s",
    "rejects": "received_at feed line reason",
    "gaps": "feed started_at ended_at reason",
    "deliveries": "created_at webhook attempts delivered_at last_error"}
NEWER_VIEWS = {"coverage": "switch feed started_at ended_at read_at"}


@pytest.fixture
def site(daemon, receiver):
    daemon.use_clock(START + 3 * DAY)
    daemon.start(webhooks=[{"url": receiver.url}], http={"listen": free_port()},
                 feeds=[daemon.feed, {"name": "absent", "connect": free_port()}])
    daemon.store(pacxd("simulate", "--days", 2.5).stdout + "noise\n")
    daemon.run_now()
    daemon.until(lambda: daemon.count("estimates") and daemon.count("gaps"))
    return daemon


def test_the_ten_queries_answer(site):
    assert len(QUERIES) == 10
    for sql in QUERIES:
        assert site.rows(sql), sql


def test_views_have_their_columns_and_each_time_its_twin(site):
    for view, columns in {**VIEWS, **NEWER_VIEWS}.items():
        columns = columns.split()
        assert [row[1] for row in site.rows(f"PRAGMA table_info({view})")][:len(columns)] == columns
        for time in (name[:-3] for name in columns if name.endswith("_at")):
            rows = site.rows(f"SELECT {time}_at, {time}_ms FROM {view}")
            assert rows and all(text == (value and iso(value)) for text, value in rows)
    assert site.rows("SELECT DISTINCT typeof(switch), typeof(class), typeof(terminal) "
                     "FROM sessions") == [("text",) * 3]


def test_the_manual_names_every_metric(site):
    site.await_count("deliveries WHERE delivered_at NOT NULL", 1)
    names = re.findall(r"# TYPE pacxd_(\w+)", get(site.settings["http"]["listen"], "/metrics").text)
    manual = (ROOT / "docs/reference/http.md").read_text()
    assert len(names) > 20 and [name for name in names if f"`{name}`" not in manual] == []


def test_the_metrics_have_the_sizes_of_the_files(daemon):
    daemon.use_clock()
    daemon.start(http={"listen": free_port()})

    def sizes():
        text = get(daemon.settings["http"]["listen"], "/metrics").text
        return [int(size) for size in re.findall(r"^pacxd_store_\w+_bytes (\d+)", text, re.M)]

    daemon.until(lambda: sizes() == [os.path.getsize(f"{daemon.db}{end}") for end in ("", "-wal")])
    assert all(sizes())


@pytest.mark.parametrize("sql", [
    *QUERIES[1:3], "SELECT * FROM sessions WHERE terminal = '141'",
    "SELECT * FROM events WHERE class = '2' AND occurred_ms BETWEEN 1 AND 2"])
def test_a_terminal_and_a_day_are_found_by_index(tmp_path, sql):
    pacxd("import", "--db", tmp_path / "x.db", "-", input=pacxd("simulate", "--days", 1).stdout)
    plan = [row[3] for row in query(tmp_path / "x.db", "EXPLAIN QUERY PLAN " + sql)]
    steps = [step for step in plan if re.match(r"(SCAN|SEARCH) (event|session)\b", step)]
    assert steps and all(step.startswith("SEARCH") for step in steps), plan


@pytest.mark.parametrize("dump", sorted((ROOT / "tests/system/released").glob("*.sql")),
                         ids=lambda path: path.stem)
def test_a_released_format_opens_whole_and_goes_on(daemon, dump):
    def contents():
        return {view: set(daemon.rows(f"SELECT {','.join(columns.split())} FROM {view}"))
                for view, columns in VIEWS.items()}

    with closing(sqlite3.connect(daemon.db)) as db:
        db.executescript(dump.read_text())
    before = contents()
    assert all(before.values())
    daemon.use_clock(START + DAY)
    daemon.start()
    after = contents()
    assert all(before[view] <= after[view] for view in VIEWS if view not in ("gaps", "deliveries"))
    daemon.store(f"{iso(START + 3_600_000)} DISCONNECT TERM=open\n")
    assert daemon.rows("SELECT hold_s FROM sessions WHERE terminal = 'open'") == [(3600,)]
    assert pacxd_json("report", "--db", daemon.db)["switches"][0]["classes"][0]["requests"] == 4
