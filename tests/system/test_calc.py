"""pacxd calc: the shipped examples, the port models against a direct solution, and the mechanism.

Expected values are the papers', or were computed separately from their equations.
"""

import csv
import io
import json
import math
import re
import shlex
from fractions import Fraction

import pytest
from pytest import approx

from harness import ROOT, pacxd, pacxd_json, strict_json
from traffic import erlang_c

EXAMPLES = ROOT / "etc" / "calc"
MODELS = ["ports", "priority", "priority-network", "link", "ethernet", "ethernet-capacity",
          "token-ring", "slotted-ring", "hyperchannel", "path", "slowdown", "clocked"]


def calc(line, **options):
    return pacxd("calc", *shlex.split(line), cwd=EXAMPLES, **options)


def answer(line, **options):
    return pacxd_json("calc", *shlex.split(line), cwd=EXAMPLES, **options)


def table(line):
    return list(csv.DictReader(io.StringIO(calc(line + " --csv").stdout)))


@pytest.mark.parametrize("line, expected", [
    ("priority priority-table-1.yaml",
     {"thresholds": [641.418], "class_waits": [0.00933359, 0.0373343], "mean_wait": 0.0149668,
      "fifo_wait": 0.024, "ratio": 0.623618}),
    ("priority priority-table-1.yaml thresholds=640", {"thresholds": [640], "ratio": 0.623619}),
    ("priority priority-table-1.yaml arrival_rate=32 classes=3 "
     "mix='[[100, 50], [400, 20], [1000, 15], [4000, 10], {size: 12000, weight: 5}]'",
     {"thresholds": [400, 4000], "mean_wait": 0.0998474}),
    ("priority-network priority-network.yaml",
     {"thresholds": [641.418] * 3, "mean_wait": 0.0149668, "fifo_wait": 0.024, "ratio": 0.623618}),
    ("link mix=[[100,1]] arrival_rate=5 capacity=2000 header=20 overhead=0.04",
     {"utilization": 0.5, "mean_wait": 0.05, "response": 0.15, "in_system": 0.75}),
    ("ethernet ethernet-a2.yaml",
     {"utilization": 0.100004, "response": 0.63443e-3, "in_system": 0.10976}),
    ("ethernet ethernet-a6.yaml arrival_rate=1000",
     {"busy": 1000 * (598.403e-6 + 0.3580 * 97.2e-6),
      "response": 1.47963e-3, "sheet_response": 1.8341e-3}),
    ("ethernet-capacity length=1500 stations=2", {"max_rate": 767.30, "data_bps": 9.208e6}),
    ("ethernet-capacity length=46", {"max_rate": 6198.06}),
    ("token-ring token-ring-a3.yaml", {"utilization": 0.019984, "response": 78.551e-6}),
    ("token-ring token-ring-a7.yaml", {"utilization": 0.032020, "response": 91.685e-6}),
    ("slotted-ring arrival_rate=6000 slot=100e-6",
     {"mean_wait": 75e-6, "response": 175e-6, "aligned_response": 225e-6, "in_system": 1.05}),
    ("hyperchannel hyperchannel-a4.yaml", {"in_system": 0.304171, "response": 0.026062}),
    ("hyperchannel hyperchannel-a5.yaml", {"in_system": 0.712077, "response": 0.027357}),
    ("path bytes=100000 links='[[1500, 0.00075], {max_packet: 2048, delay: 0.00009}]' "
     "gateways='{max_packet: 1500, queued: 2, queued_size: 660}'",
     {"links": [0.05025, 0.00441], "gateways": [0.707688], "total": 0.762348}),
    ("slowdown slowdown-table-1.yaml",
     {"cycle": 11.15769, "utilization": 0.527201, "loss": 1.48673e-3}),
    ("slowdown slowdown-table-1.yaml method=paper", {"cycle": 11.16582, "loss": 1.48753e-3}),
    ("slowdown slowdown-table-1.yaml service=constant", {"cycle": 11.4734, "loss": 2.9747e-4}),
    ("slowdown slowdown-table-1.yaml service=constant method=paper",
     {"cycle": 11.49524, "loss": None}),
    ("clocked clocked.yaml times=[0.5,5,12]",
     {"blocking": 0.003356437, "batch_blocking": 0.009138359, "mean_wait": 6.615362,
      "pre_queue_delay": 5.010092, "p_wait_exceeds": [0.9172151, 0.5279991, 0.1536837]}),
    ("clocked clocked.yaml batch=5",
     {"period": None, "blocking": 0.003914066, "pre_queue_delay": 2.464609}),
    ("clocked clocked.yaml search=period", {"period": 9.898, "blocking": 3.3556e-3}),
    ("clocked clocked.yaml search=batch goal=delay", {"batch": 5, "total_delay": 9.2815}),
])
def test_known_answers(line, expected):
    found = answer(line)
    for key, value in expected.items():
        assert found[key] == approx(value, rel=1e-4), key


@pytest.mark.parametrize("rate, printed", [
    ("", {9: (0.05066, 50.13781), 12: (0.66245, 4.25728), 18: (0.99321, 0.03843)}),
    (f"terminal_rate={14 / (30 * 141)}",
     {10: (0.01342, 62.54070), 15: (0.79733, 1.79493), 20: (0.99098, 0.04599)}),
])
def test_figure_1_of_the_1982_report(rate, printed):
    found = answer("ports ports-figure-1.yaml " + rate)
    rows = {row["ports"]: row for row in found["rows"]}
    assert found["ports"] == max(printed)
    assert list(rows) == list(range(7, max(printed) + 1))
    for ports, (chance, wait) in printed.items():
        assert rows[ports]["p_no_queue"] == approx(chance, abs=1e-5)
        assert rows[ports]["mean_wait"] == approx(wait, abs=1e-5 + 1e-5 * wait)


def test_appendix_a_follows_from_the_other_examples():
    hosts = {host["name"]: host["response"]
             for host in answer("hyperchannel hyperchannel-a5.yaml")["hosts"]}
    ethernet = answer("ethernet ethernet-a6.yaml")
    ring = answer("token-ring token-ring-a7.yaml")
    job = answer("path path-appendix-a.yaml")

    assert job["links"] == approx([5120 * hosts["MSS"], hosts["HSS"], 48 * hosts["HSC"],
                                   6171 * ethernet["response"], 3116 * ring["response"]], rel=1e-4)
    assert sum(job["links"][:3]) == approx(137.5, abs=0.25)
    assert 6171 * ethernet["sheet_response"] == approx(4.6, abs=0.05)
    assert job["links"][4] == approx(0.3, abs=0.05)
    assert sum(job["gateways"]) == approx(63.64, abs=0.005)
    assert job["total"] / 60 == approx(13.42, abs=0.005)


def test_slowdown_search_beats_the_papers_pair():
    best = answer("slowdown slowdown-table-1.yaml max_loss=0.0015")
    again = answer(f"slowdown slowdown-table-1.yaml low={best['low']} high={best['high']}")
    assert best["loss"] <= 0.0015 and best["utilization"] > 0.527201
    assert again == best


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.name)
def test_the_commands_in_each_example_run(path):
    commands = re.findall(r"^#   pacxd calc ([^#\n]+)", path.read_text(), re.M)
    assert commands
    for command in commands:
        assert calc(command).stdout


def solve_chain(births, deaths, states):
    """The stationary chances of a birth-death chain, in exact arithmetic."""
    weights = [Fraction(1)]
    for n in range(1, states):
        weights.append(weights[-1] * births(n - 1) / deaths(n))
    total = sum(weights)
    return [weight / total for weight in weights]


@pytest.mark.parametrize("terminals", [None, 30], ids=["infinite", "finite"])
@pytest.mark.parametrize("patience, queue", [(None, True), (3, True), (None, False)],
                         ids=["all-wait", "impatient", "turned-away"])
def test_ports_against_a_direct_solution(terminals, patience, queue):
    hold, target = 2, 0.95
    line = f"ports mean_hold={hold} target={target} queue={queue}"
    line += f" terminals={terminals} terminal_rate=0.2" if terminals else " arrival_rate=4"
    line += f" patience={patience}" if patience else ""
    found = answer(line)

    def births(n):
        return Fraction(max(terminals - n, 0), 5) if terminals else 4

    for row in found["rows"]:
        ports = row["ports"]
        leaving = Fraction(1, patience) if patience else 0
        chances = solve_chain(
            births, lambda n: Fraction(min(n, ports), hold) + max(n - ports, 0) * leaving,
            300 if queue else ports + 1)
        seen = [births(n) * chance for n, chance in enumerate(chances)]
        arrivals = sum(seen)
        waiting = sum(n * chance for n, chance in enumerate(chances[ports:]))
        lost = waiting * leaving if queue else seen[ports]
        assert row == approx({
            "ports": ports,
            "p_no_wait": float(sum(seen[:ports]) / arrivals),
            "p_free_port": float(sum(chances[:ports])),
            "p_no_queue": float(sum(chances[:ports + 1])),
            "p_within": None,
            "p_lost": float(lost / arrivals) if lost else None,
            "mean_wait": float(waiting / arrivals)}, rel=1e-9)
    assert found["rows"][-1]["ports"] == found["ports"]
    assert found["rows"][-2]["p_no_wait"] < target <= found["p_no_wait"]
    assert found["occupancy"] == approx(
        float(sum(min(n, ports) * chance for n, chance in enumerate(chances)) / ports), rel=1e-9)


def test_ports_for_a_service_level_with_shrinkage_and_a_cap_on_occupancy():
    # Ten erlangs. By Erlang C, 13 agents serve 79.6% within 20 s, and 14 serve 88.8%.
    line = "ports arrival_rate=200/h mean_hold=3m 'target=80% within 20s'"
    found = answer(line + " shrinkage=30%")
    assert (found["ports"], found["rostered"], found["occupancy"]) == (14, 20, approx(10 / 14))
    assert found["p_within"] == approx(1 - erlang_c(10, 14) * math.exp(-4 * 20 / 180))
    assert [row["rostered"] for row in table(line + " shrinkage=30%")] == ["16", "18", "19", "20"]
    assert [answer(f"{line} max_occupancy={cap}")["ports"] for cap in ("85%", "50%")] == [14, 20]
    for more, words in [("within=30s", "different waits"), ("shrinkage=30", "percentage"),
                        ("queue=false", "nobody waits"), ("ports=9 max_occupancy=0.8", "remove")]:
        assert words in calc(f"{line} {more}", status=2).stderr
    assert "does not end in a time" in calc(line.replace("20s", "soon"), status=2).stderr


def test_service_level():
    # 10 erlangs on 14 ports serve 0.825868066 at once; the rest wait exponentially, at rate 4/180.
    found = answer(f"ports arrival_rate={10 / 180} mean_hold=180 within=20 target=80%")
    assert found["ports"] == 14
    assert found["p_within"] == approx(1 - (1 - 0.825868066) * math.exp(-4 * 20 / 180))


def test_ten_thousand_erlangs():
    assert answer("ports arrival_rate=10000 mean_hold=1")["ports"] == 10239

    blocking, ports = 1, 0
    while blocking > 0.01:
        ports += 1
        blocking = 10000 * blocking / (ports + 10000 * blocking)
    assert answer("ports arrival_rate=10000 mean_hold=1 queue=false")["ports"] == ports < 10000


def test_words_override_a_json_file_on_standard_input():
    given = json.dumps({"arrival_rate": 1, "mean_hold": 1, "patience": 5, "ports": 14})
    found = answer("ports - arrival_rate=10 patience=", input=given)
    assert found["p_no_wait"] == approx(0.825868066)


def test_a_sweep_is_the_same_in_each_format():
    line = "slotted-ring slot=1 arrival_rate=0.1:0.3:0.1"
    waits = [rate / (2 * (1 - rate)) for rate in (0.1, 0.2, 0.3)]
    heading, *rows = map(str.split, calc(line).stdout.splitlines())

    for points in answer(line)["points"], table(line), [dict(zip(heading, row)) for row in rows]:
        assert [float(point["arrival_rate"]) for point in points] == [0.1, 0.2, 0.3]
        assert [float(point["mean_wait"]) for point in points] == approx(waits)


def test_sweeps_combine_descend_and_reach_into_lists():
    rows = table("path bytes=2000:1000:-1000 links='[{max_packet: 500:1000:500, delay: 1}]'")
    assert [(row["bytes"], row["links.1.max_packet"], row["total"]) for row in rows] == [
        ("2000", "500", "4"), ("2000", "1000", "2"), ("1000", "500", "2"), ("1000", "1000", "1")]


def test_a_sweep_runs_on_into_overload():
    line = "slotted-ring slot=1 arrival_rate=0.5:1.5:1"
    done = calc(line + " --json")
    sound, overloaded = strict_json(done.stdout)["points"]
    assert sound["mean_wait"] == 0.5 and "overloaded" in overloaded["error"]
    assert "arrival_rate=1.5: overloaded" in done.stderr
    assert [row["mean_wait"] for row in table(line)] == ["0.5", ""]


@pytest.mark.parametrize("with_units, bare", [
    ("ports mean_hold=3m arrival_rate=180/h within=20s patience=1h30m",
     "ports mean_hold=180 arrival_rate=0.05 within=20 patience=5400"),
    ("ports mean_hold=3m arrival_rate=0.05", "ports mean_hold=180 arrival_rate=90/30m"),
    ("ports mean_hold=1m:3m:30s arrival_rate=1", "ports mean_hold=60:180:30 arrival_rate=1"),
    ("slotted-ring arrival_rate=6000/s slot=0.1ms", "slotted-ring arrival_rate=6000 slot=100e-6"),
    ("path bytes=900 links='[{max_packet: 500, delay: 250ms}]' other_time=1m",
     "path bytes=900 links='[{max_packet: 500, delay: 0.25}]' other_time=60"),
    ("link mix=[[100,1]] arrival_rate=5/s capacity=2000 overhead=40ms",
     "link mix=[[100,1]] arrival_rate=5 capacity=2000 overhead=0.04")])
def test_times_and_rates_with_units_are_seconds(with_units, bare):
    assert answer(with_units) == answer(bare)


@pytest.mark.parametrize("line, words", [
    ("mean_hold=3m arrival_rate=200/h ports=8", ["10 erlangs on 8 ports", "stable count is 11"]),
    ("mean_hold=1 arrival_rate=1 ports=1", ["1 erlang on 1 port the", "stable count is 2"]),
    ("mean_hold=1 arrival_rate=7.5 ports=1", ["stable count is 8"]),
    ("mean_hold=1 arrival_rate=1e9 ports=1", ["no count up to the limit is stable"])])
def test_an_overload_names_the_least_stable_count(line, words):
    complaint = calc("ports " + line, status=1).stderr
    assert all(each in complaint for each in words), complaint


def test_csv_of_one_answer():
    assert [row["ports"] for row in table("ports arrival_rate=10 mean_hold=1 ports=12")] == [
        "11", "12"]
    [row] = table("hyperchannel hyperchannel-a5.yaml")
    assert row["hosts.3.name"] == "MSS"
    assert float(row["hosts.3.response"]) == approx(0.026459, abs=1e-6)


@pytest.mark.parametrize("line, words", [
    ("ethernet ethernet-a6.yaml arrival_rate=700", "backoff"),
    ("priority priority-table-1.yaml servers=2", "approximate"),
    ("priority-network priority-network.yaml external_rate=200", "several hops"),
    ("slowdown slowdown-table-1.yaml method=paper low=16", "skip a phase"),
])
def test_doubtful_answers_warn(line, words):
    done = calc(line + " --json")
    assert words in done.stderr and words in strict_json(done.stdout)["warnings"][0]
    assert answer(" ".join(line.split()[:2]))["warnings"] == []


@pytest.mark.parametrize("line, status, words", [
    ("", 2, "name a model"),
    ("prority", 2, "did you mean 'priority'?"),
    ("ports mean_hold=1 arival_rate=2", 2, "did you mean 'arrival_rate'?"),
    ("ports arrival_rate=2", 2, "needs mean_hold"),
    ("ports mean_hold=1 terminals=5", 2, "arrival_rate, or terminals and terminal_rate"),
    ("ports mean_hold=1 arrival_rate=2 terminals=5", 2, "just one of"),
    ("ports mean_hold=nan arrival_rate=2", 2, "not a number"),
    ("ports mean_hold=3x arrival_rate=2", 2, "mean_hold: '3x' is not a number; write a time"),
    ("ports mean_hold=3m arrival_rate=2m", 2, "write a rate, like 0.05 or 200/h"),
    ("ports mean_hold=3m arrival_rate=2/0s", 2, "write a rate"),
    ("ports mean_hold=0s arrival_rate=2", 2, "out of range"),
    ("ports mean_hold=1 terminals=3m terminal_rate=1", 2, "not a number"),
    ("ports mean_hold=-1 arrival_rate=2", 2, "out of range"),
    ("ports mean_hold=1 mean_hold=2 arrival_rate=2", 2, "given twice"),
    ("ports mean_hold=1 arrival_rate=2 queue=no patience=1", 2, "nobody waits"),
    ("ports mean_hold=1 arrival_rate=1:5:-1", 2, "not a sweep"),
    ("ports mean_hold=1:200:1 arrival_rate=1:200:1", 2, "at most 10000 points"),
    ("ports mean_hold=1 arrival_rate=1 ports=2:3:0.5", 2, "whole number"),
    ("ports missing.yaml", 2, "missing.yaml: cannot read"),
    ("ports ports-figure-1.yaml --csv --json", 2, "not both"),
    ("link arrival_rate=1 capacity=9 mix=[[1,2,3]]", 2, "item 1 of mix has too many"),
    ("link arrival_rate=1 capacity=9 mix=[[1,2],[3]]", 2, "item 2 of mix needs weight"),
    ("link arrival_rate=1 capacity=9 mix=[[1,0]]", 2, "total weight"),
    ("link arrival_rate=1 capacity=9 mix=[[1,", 2, "not valid YAML"),
    ("priority priority-table-1.yaml mix=[]", 2, "total weight"),
    ("priority priority-table-1.yaml thresholds=[5,4]", 2, "must ascend"),
    ("hyperchannel hyperchannel-a4.yaml per_hour=[[1]]", 2, "4 rows of 4"),
    ("slowdown slowdown-table-1.yaml low=40", 2, "low < high"),
    ("slowdown slowdown-table-1.yaml buffers=100000", 2, "out of range"),
    ("clocked clocked.yaml period=1", 2, "longer than the overhead"),
    ("ports mean_hold=1 arrival_rate=5 ports=5", 1, "overloaded"),
    ("ports mean_hold=1 arrival_rate=1e9", 1, "miss the target"),
    ("priority priority-table-1.yaml arrival_rate=125", 1, "overloaded"),
    ("ethernet ethernet-a6.yaml arrival_rate=2000:3000:500", 1, "no point"),
    ("slowdown slowdown-table-1.yaml method=paper normal_rate=36", 1, "use the exact method"),
    ("slowdown slowdown-table-1.yaml buffers=8 max_loss=1e-9", 1, "the least is"),
])
def test_refusals(line, status, words):
    done = calc(line, status=status)
    assert words in done.stderr and done.stdout == ""


def test_every_fault_is_reported_with_its_place(tmp_path):
    path = tmp_path / "link.yaml"
    path.write_text("arrival_rate: fast\nmix:\n  - [64, 1]\n  - {size: 9, wieght: 1}\n")
    errors = calc(f"link {path} capacity=0", status=2).stderr
    assert f"{path}:1: arrival_rate: 'fast' is not a number" in errors
    assert f"{path}:4: unknown key 'wieght'" in errors
    assert "command line: capacity: 0 is out of range" in errors


@pytest.mark.parametrize("model", MODELS)
def test_help_has_an_example_that_runs_and_names_every_result(model):
    assert f"\n  {model} " in calc("--help").stdout
    text = calc(f"{model} --help").stdout
    example = text.split("Example:\n  pacxd calc ")[1].replace("\\\n", "")
    found = answer(example)
    results = set(re.findall(r"^  (\w+)", text.split("Results:")[1], re.M))
    swept = set(re.findall(r"(\w+)=[\d.]+:", example))
    assert set(found.get("points", [found])[0]) - results - swept == {"warnings"}
    assert calc(example).stdout
