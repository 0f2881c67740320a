"""A site whose analysis is dear: what its routes serve, what is kept, and how it stops."""

import random
import re
import shutil
import signal

import pytest

from harness import pacxd, pacxd_json, strict_json
from live import START, free_port, get
from times import DAY, HOUR, MINUTE, iso

DAYS, A_DAY = 7, 85_000  # over 400,000 in the window, so it is read a day at a time
END = START + DAYS * DAY


def rows(from_ms, length_ms, count, seed):
    draw = random.Random(seed)
    starts = sorted(from_ms + draw.randrange(length_ms) for _ in range(count))
    return "start,hold\n" + "".join(f"{at / 1000:.3f},{draw.randrange(1, 20)}\n" for at in starts)


def load(db, text):
    pacxd("import", "--db", db, "--format", "csv", "--switch", "main", "--timezone", "UTC", "-",
          input=text)


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    db = tmp_path_factory.mktemp("busy") / "site.db"
    load(db, rows(START, DAYS * DAY, DAYS * A_DAY, seed=1))
    return db


@pytest.fixture
def busy(daemon, history):
    shutil.copy(history, daemon.db)
    daemon.use_clock(END + 2 * DAY)
    daemon.web = free_port()
    daemon.feed["format"] = "csv"
    daemon.settings["http"] = {"listen": daemon.web}
    return daemon


def served(daemon):
    return strict_json(get(daemon.web, "/api/v1/report").text)


def sample(daemon, name):
    found = re.search(rf"^pacxd_{name}(?:{{.*}})? (\S+)$", get(daemon.web, "/metrics").text, re.M)
    return found and float(found[1])


def test_a_kept_result_never_changes_an_answer(busy):
    answers = []

    def compare():
        """A run's report is the routes' too, so this need not wait out the rest after the last."""
        busy.run_now()
        report = served(busy)
        assert report.pop("analysed_at") == iso(busy.clock.now)
        assert report == pacxd_json("report", "-c", busy.config, env=busy.env)
        assert report not in answers
        answers.append(report)

    busy.start()
    compare()
    busy.store(f"start,hold\n{iso(START + 2 * DAY - MINUTE)},90000\n")
    compare()
    load(busy.db, rows(START + 3 * DAY, HOUR, 9000, seed=2))
    compare()
    pacxd("forget", "--db", busy.db, "--from", iso(START + 4 * DAY), "--to",
          iso(START + 4 * DAY + 5 * HOUR), "--yes")
    compare()
    assert busy.reload(model={"target": "90% within 2s"})
    compare()
    load(busy.db, rows(END, DAY, A_DAY, seed=3))
    compare()


def test_routes_serve_the_last_analysis_beside_live_counts_until_the_next(busy):
    def requests(report):
        return report["switches"][0]["classes"][0]["requests"]

    busy.start()
    assert sample(busy, "requests_total") == DAYS * A_DAY
    first = served(busy)
    assert (requests(first), first["analysed_at"]) == (DAYS * A_DAY, iso(busy.clock.now))
    assert sample(busy, "analysis_timestamp_seconds") == busy.clock.now / 1000
    assert sample(busy, "ports_advised") == first["switches"][0]["recommended"]
    assert "Analysed at 2026-03-11 08:00" in get(busy.web, "/").text
    busy.store(f"start,hold\n{iso(END)},5\n")
    assert sample(busy, "requests_total") == DAYS * A_DAY + 1
    busy.move_to(busy.clock.now + MINUTE)
    busy.until(lambda: sample(busy, "analysis_timestamp_seconds") == busy.clock.now / 1000)
    assert requests(served(busy)) == DAYS * A_DAY + 1


def test_a_run_that_a_stop_cuts_short_is_missed_and_no_line_is_lost(busy):
    """The stop nearly always comes first. If the run should, it must be there just once."""
    busy.start(http=None, schedule={"every": "1h"})
    busy.store(f"start,hold\n{iso(END)},5\n")
    busy.move_to(busy.clock.now + HOUR)
    busy.stop(signal.SIGTERM)
    assert "failed" not in busy.log and "cannot" not in busy.log
    ran = busy.count("runs")
    assert not (ran and "cut short" in busy.log)
    assert busy.count("sessions") == DAYS * A_DAY + 1
    busy.start().await_count("runs", 1)
    assert busy.value("SELECT cause FROM runs") == ("scheduled" if ran else "missed")
