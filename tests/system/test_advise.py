"""pacxd advise: the four findings, on traffic and measurements that the tests put in place."""

import itertools
import math
import random

import pytest
from pytest import approx

from harness import pacxd, pacxd_json
from live import sessions
from traffic import DAY, HOUR, Call, poisson, regular, served, when


def finding(site, topic, *flags):
    [found] = [each for each in site.json("advise", *flags)["findings"] if each["topic"] == topic]
    return found


def test_each_finding_says_what_it_lacks(site):
    findings = site.load_calls(regular(6, 60, DAY)).json("advise")["findings"]
    assert [each["topic"] for each in findings] == ["priority", "serial", "writer", "buffer"]
    for each in findings:
        assert each["lacks_data"] and each["figures"] == each["settings"] == {}
        assert each["text"] in " ".join(site.text("advise").split())


def test_a_database_without_events(site):
    site.load_calls([Call(0, 60)]).sql("DELETE FROM event")
    assert all(each["lacks_data"] for each in site.json("advise")["findings"])


def test_one_port_gives_the_papers_threshold(site):
    # At a load of 0.75 the best threshold is 1.6035 mean lengths, and leaves 0.6236 of the wait.
    site.load_calls(served(poisson(270, 10, 7 * DAY, seed=1973), 1))
    found = finding(site, "priority")
    figures = found["figures"]
    assert (found["switch"], found["class"], figures["ports"]) == ("0", "2", 1)
    assert figures["fifo_wait_s"] == approx(figures["observed_wait_s"])
    assert figures["threshold_s"] == approx(16.035, rel=0.04)
    assert figures["model_wait_s"] / figures["fifo_wait_s"] == approx(0.6236, abs=0.02)
    assert figures["replay_wait_s"] / figures["fifo_wait_s"] == approx(0.6236, abs=0.03)
    assert "users must declare short" in found["text"]


def test_the_saving_is_that_of_a_replay(site):
    # Every hour: a 100 s session holds the port, and one of 100 s and one of 10 s queue behind it.
    calls = [Call(hour * HOUR + at, hold) for hour in range(20)
             for at, hold in [(0, 100), (1, 100), (2, 10)]]
    site.load_calls(served(calls, 1)).configure({"2": {"ports": 1}})
    figures = finding(site, "priority")["figures"]
    assert 10 <= figures["threshold_s"] < 100
    assert figures["fifo_wait_s"] == approx((99 + 198) / 3)
    assert figures["replay_wait_s"] == approx((109 + 98) / 3)
    assert (figures["short_wait_s"], figures["long_wait_s"]) == approx((98, 109 / 2))


@pytest.mark.parametrize("holds, settings, lacks, words", [
    ([100, 10] * 5, {}, True, "needs 30 completed sessions and the window has 10"),
    ([100, 10] * 20, {"ports": 50}, True, "none does"),
    ([100, 10] * 20, {"ports": 0}, True, "none is served"),
    ([100, 10] * 20, {"queue": False}, True, "No request"),
    ([100] * 40, {}, False, "equally long"),
    ([100, 101] * 20, {}, False, "not worth")])
def test_priorities_that_cannot_help(site, holds, settings, lacks, words):
    site.load_calls(served([Call(i, hold) for i, hold in enumerate(holds)], 1))
    found = finding(site.configure({"2": settings}), "priority")
    assert found["lacks_data"] == lacks and words in found["text"]


def test_a_wait_that_stays_the_same_is_given_once(site):
    # Each hour one request waits 99 s, alone, so no order of service changes the mean of 49.5 s.
    calls = [Call(hour * HOUR + at, hold) for hour in range(20) for at, hold in [(0, 100), (1, 10)]]
    text = finding(site.load_calls(served(calls, 1)).configure({"2": {"ports": 1}}),
                   "priority")["text"]
    assert "on 1 port, " in text and "leaves the mean wait at 49.5 s" in text


def test_the_window_leaves_old_queues_out(site):
    site.load_calls(served([Call(i, 10 + i) for i in range(40)], 1) + [Call(9 * DAY, 60)])
    assert not finding(site, "priority")["lacks_data"]
    assert "No request" in finding(site, "priority", "--window", "7d")["text"]


def test_varying_ports_are_guessed_from_the_wait(site):
    calls = served(poisson(30, 600, 7 * DAY, seed=4), 7)
    mean_wait = sum(call.wait for call in calls) / len(calls)
    site.load_calls(call._replace(wait=round(mean_wait)) for call in calls)
    found = finding(site, "priority")
    assert found["figures"]["ports"] == 7 and "a guess" in found["text"]


def test_priorities_on_the_real_proxy(site):
    figures = finding(site.load_real("haproxy-http.log"), "priority")["figures"]
    assert (figures["ports"], figures["fifo_wait_s"]) == (22, approx(11.916, rel=0.01))
    assert figures["short_wait_s"] < figures["replay_wait_s"] < figures["fifo_wait_s"]


def load_circuit(site, baud, chatter=""):
    """One line a second in the busiest 30 minutes. Returns their sizes, with CR LF."""
    times = [*range(0, HOUR, 60), *range(HOUR, HOUR + 1800), *range(2 * HOUR, 3 * HOUR, 60)]
    lines = [line for i, at in enumerate(times)
             for line in [f"{when(at)} BUSY TERM={'x' * (i % 2 * 40)}{i} CLASS=2", chatter] if line]
    site.load_lines("".join(line + "\n" for line in lines))
    site.sql("UPDATE feed SET name = 'pacx0', baud = ?, character_bits = 10", baud)
    return [len(line) + 2 for line in lines]


def pollaczek_khinchine(rate, sizes, bits, baud):
    times = [size * bits / baud for size in sizes]
    mean, square = sum(times) / len(times), sum(time ** 2 for time in times) / len(times)
    return rate * mean, mean + rate * square / (2 * (1 - rate * mean))


@pytest.mark.parametrize("baud, chatter, rate, safe", [
    (9600, "", 1, 2400), (1200, "", 1, 2400), (9600, "#" * 99, 2, 4800)])
def test_a_serial_circuit(site, baud, chatter, rate, safe):
    sizes = load_circuit(site, baud, chatter)
    found = finding(site, "serial")
    figures = found["figures"]
    assert (found["feed"], figures["lines_per_s"]) == ("pacx0", rate)
    assert (figures["utilization"], figures["delay_s"]) == approx(
        pollaczek_khinchine(rate, sizes, 10, baud))
    assert pollaczek_khinchine(rate, sizes, 10, safe)[0] <= 0.5 \
        < pollaczek_khinchine(rate, sizes, 10, safe / 2)[0]
    assert figures["lowest_safe_baud"] == safe
    assert found["settings"] == ({"serial": {"baud": safe}} if baud < safe else {})
    assert "2026-03-02 01:00" in found["text"]


def test_the_configured_circuit_wins_and_may_be_overloaded(site):
    sizes = load_circuit(site, 9600)
    site.configure(feeds=[
        {"name": "pacx0", "serial": {"device": "unused0", "baud": 300, "framing": "8E2"}},
        {"name": "pacx1", "serial": {"device": "unused1"}}])
    slow, silent = [each for each in site.json("advise")["findings"] if each["topic"] == "serial"]
    assert slow["figures"]["utilization"] == approx(pollaczek_khinchine(1, sizes, 12, 300)[0])
    assert slow["figures"]["delay_s"] is None and "behind" in slow["text"]
    assert silent["feed"] == "pacx1" and silent["lacks_data"]


def measure(site, commit_ms, longest_ms, stored, peak, burst_s=10):
    for key, value in {"commits": 1000, "commit_us": round(commit_ms * 1e6), "lines": stored,
                       "line_us": 1000000, "peak_lines": peak, "peak_burst_s": burst_s,
                       "longest_commit_us": round(longest_ms * 1000)}.items():
        site.sql("REPLACE INTO meta VALUES (?, ?)", f"load_{key}", value)
    writer, buffer = site.configure().json("advise")["findings"][-2:]
    return writer, buffer, {**writer["settings"].get("ingest", {}),
                            **buffer["settings"].get("ingest", {})}


def interval_ms(settings):
    return int(settings["commit_interval"].removesuffix("ms"))


@pytest.mark.parametrize("commit_ms, longest_ms", [(0.05, 0.4), (5, 120), (60, 100), (110, 110)])
def test_advised_settings_are_valid_and_keep_the_promise(site, commit_ms, longest_ms):
    site.load_calls([Call(0, 60)])
    for stored, peak in itertools.product([5000, 400000], [3, 4000, 3000000]):
        _, buffer, settings = measure(site, commit_ms, longest_ms, stored, peak)
        interval = interval_ms(settings)
        assert len(settings) == 5 and interval + 2 * commit_ms <= 250
        if peak == 3 and commit_ms < 100:
            assert interval + commit_ms + longest_ms <= 250
        assert settings["pause_at"] / (stored * interval / (interval + commit_ms)) <= 0.25
        assert buffer["figures"]["loss"] <= 1e-6
        site.configure(ingest=settings).text("status")


def test_wrong_settings_would_be_noticed(site):
    site.load_calls([Call(0, 60)]).configure(ingest={"pause_at": 5, "resume_at": 5})
    assert "resume_at" in pacxd("status", "-c", site.config, status=2).stderr


def simulated_delay_s(commit_s, interval_s, stored, peak, seed):
    """From arrival to departure, where a transfer each period halts an exponential server."""
    print("seed", seed)
    draw, period, worked, at, delays = random.Random(seed), commit_s + interval_s, 0, 0, []
    for _ in range(200000):
        at += draw.expovariate(peak)
        worked = max(worked, math.ceil(at / period) * interval_s) + draw.expovariate(stored)
        delays.append(worked + (worked // interval_s + 1) * commit_s - at)
    return sum(delays) / len(delays) - 1 / stored


def test_the_commit_delay_agrees_with_simulation(site):
    writer, _, settings = measure(site.load_calls([Call(0, 60)]), 5, 5, stored=500, peak=200)
    assert interval_ms(settings) == 45
    for key, interval_s in [("delay_s", 0.045), ("current_delay_s", 0.1)]:
        assert writer["figures"][key] == approx(
            simulated_delay_s(0.005, interval_s, 500, 200, seed=1981), rel=0.02)


def test_a_busier_writer_commits_less_often(site):
    site.load_calls([Call(0, 60)])
    # To store 95% of its top rate, the writer must work 19 times as long as it commits.
    light, heavy = [measure(site, 2, 2, 100000, peak)[2] for peak in (100, 95000)]
    assert interval_ms(light) == 18 and interval_ms(heavy) > 38
    assert heavy["commit_batch"] == 100 * interval_ms(heavy)


def test_a_burst_beyond_the_writer_is_lost_only_without_pauses(site):
    site.load_calls([Call(0, 60)])
    writer, buffer, settings = measure(site, 2, 2, 101000, 150000, burst_s=20)
    assert interval_ms(settings) == 200 and "less than the peak" in writer["text"]
    # 100,000 lines a second are stored, and one cycle's lines are always in the buffer.
    assert buffer["figures"]["lost_lines_unpaused"] == approx(
        50000 * 20 + 150000 * 0.202 - settings["buffer"], abs=1)
    assert buffer["figures"]["lost_lines"] < 3
    assert f"ingest: {{buffer: {settings['buffer']}, pause_at: " in site.text("advise")


def test_one_line_and_an_unchanged_delay_are_said_plainly(site):
    site.load_calls([Call(0, 60)])
    _, buffer, settings = measure(site, 5, 10, 100000, 1)
    assert "up to 1 line a second" in buffer["text"]
    text = finding(site.configure(ingest=settings), "writer")["text"]
    assert "as it is today" in text and "against" not in text


def test_a_disk_too_slow_for_the_promise(site):
    writer, _, settings = measure(site.load_calls([Call(0, 60)]), 130, 200, 100000, 100)
    assert "faster disk" in writer["text"] and "commit_interval" not in settings


def test_the_running_daemon_measures_what_it_needs(daemon, terminal):
    terminal.plug()
    daemon.use_source(serial={"device": str(terminal.link), "baud": 1200})
    daemon.start()
    terminal.write(sessions(0, 200))
    daemon.await_count("events", 400)
    daemon.stop()
    found = {each["topic"]: each for each in pacxd_json("advise", "--db", daemon.db)["findings"]}
    assert [found[topic]["lacks_data"] for topic in ("serial", "writer", "buffer")] == [False] * 3
    assert found["serial"]["figures"]["baud"] == 1200
    with_cr_lf = len(sessions(0, 200)) / 400 + 1
    assert found["serial"]["figures"]["mean_bytes"] == pytest.approx(with_cr_lf)
    daemon.configure(ingest={**found["writer"]["settings"].get("ingest", {}),
                             **found["buffer"]["settings"].get("ingest", {})})
    pacxd("check", "-c", daemon.config)
