"""pacxd backtest: its scores, the forecast's record, and that no advice looks ahead."""

import pytest
from pytest import approx

from harness import pacxd
from sites import Site
from traffic import DAY, Call, between, least_ports, poisson, regular, served

OFFICE = [0.05] * 8 + [1, 1.2, 1.2, 1, 0.7, 1, 1.2, 1.1, 0.8] + [0.05] * 7


def test_scores_match_a_separate_replay(site):
    # Each week stands alone, as nothing arrives on its last day.
    calls = [call for call in poisson(20, 600, 21 * DAY, seed=1) if call.start // DAY % 7 < 6]
    weeks = [[call for call in calls if call.start // (7 * DAY) == week] for week in range(3)]

    def at_once(week, ports):
        return sum(call.wait == 0 for call in served(week, ports))

    needs = [least_ports(lambda ports: at_once(week, ports) / len(week)) for week in weeks]
    result = site.load_calls(calls + [Call(21 * DAY, 1)]).json("backtest", "--train", "7d")
    requests = len(weeks[1]) + len(weeks[2])
    assert (result["folds"], result["trials"], result["requests"]) == (2, 2, requests)
    del result["bases"]["replay"]["off"]
    assert result["bases"]["replay"] == approx({
        "served_at_once": (at_once(weeks[1], needs[0]) + at_once(weeks[2], needs[1])) / requests,
        "ports": needs[0] + needs[1], "ports_ratio": (needs[0] + needs[1]) / (needs[1] + needs[2])})
    assert all(basis in site.text("backtest", "--train", "7d") for basis in result["bases"])


@pytest.mark.parametrize("start, folds", [("2026-03-02", 3), ("2026-03-05", 2), ("2026-02-12", 2)])
def test_from_moves_the_windows(site, start, folds):
    site.load_calls(regular(1, 60, 35 * DAY))
    assert site.json("backtest", "--from", start)["folds"] == folds


def test_nothing_after_a_window_changes_its_advice(tmp_path):
    past = poisson(20, 600, 14 * DAY - 60, seed=2)
    future = [call._replace(start=call.start + 14 * DAY) for call in regular(20, 600, 7 * DAY)]
    # The futures differ in their load, and in how a session that spans the split comes to end.
    calm = Site(tmp_path / "calm").load_calls(past + [Call(13 * DAY, DAY + 1)] + future)
    wild = Site(tmp_path / "wild").load_calls(past + [Call(13 * DAY, 7 * DAY)] + future * 5)
    reports = [each.only_class(*between(0, 14 * DAY)) for each in (calm, wild)]
    assert reports[0] == reports[1]

    scores = [each.json("backtest")["bases"] for each in (calm, wild)]
    for bases in scores:
        assert {basis: score["ports"] for basis, score in bases.items()} == reports[0]["ports"]
    assert scores[0]["forecast"]["served_at_once"] == 1
    assert scores[1]["forecast"]["served_at_once"] < 0.5


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("shape, burst", [
    ({}, 1), ({"growth": "15%"}, 1), ({}, 4),
    ({"profile": OFFICE, "week": [1.3, 1, 1, 1, 0.8, 0.1, 0.05]}, 1)],
    ids=["steady", "growing", "bursty", "weekly"])
def test_the_forecast_holds_on_synthetic_traffic(site, shape, burst, seed):
    classes = [{"class": hold, "ports": 200, "arrivals_per_hour": rate, "mean_hold": hold,
                "burst": burst} for rate, hold in [(30, "20m"), (12, "10m"), (6, "2h")]]
    site.simulate({"days": 42, "terminals": 2000, "classes": classes, **shape}, seed)
    result = site.json("backtest")
    assert result["folds"] == 4
    assert result["bases"]["forecast"]["served_at_once"] >= 0.98
    assert result["bases"]["forecast"]["ports_ratio"] <= 1.4


REAL_LOGS = [("bank-calls.tsv", "Asia/Jerusalem"), ("flexlm-autodesk.log", "Europe/Madrid"),
             ("flexlm-ansys.log", "America/Detroit")]


@pytest.mark.parametrize("log, zone", REAL_LOGS)
def test_the_forecast_holds_on_real_logs(site, log, zone):
    result = site.load_real(log, zone).json("backtest")
    forecast = result["bases"]["forecast"]
    assert forecast["served_at_once"] >= 0.99
    assert 1 <= forecast["ports_ratio"] < result["bases"]["busiest"]["ports_ratio"]


# The shares and ratios come from a separate implementation.
@pytest.mark.parametrize("log, average, replay", zip(
    REAL_LOGS, [(0.947, 0.77), (0.796, 0.66), (0.552, 0.72)],
    [(0.995, 0.98), (0.956, 1.08), (0.914, 1.12)]), ids=[log for log, _ in REAL_LOGS])
def test_the_other_bases_score_on_real_logs_as_worked_out_apart(site, log, average, replay):
    bases = site.load_real(*log).json("backtest", "--train", "14d", "--completed-only")["bases"]
    for basis, (share, ratio) in {"average": average, "replay": replay}.items():
        assert bases[basis]["served_at_once"] == approx(share, abs=0.015)
        assert bases[basis]["ports_ratio"] == approx(ratio, abs=0.025)
    assert bases["busiest"]["ports_ratio"] > 2


def test_the_peak_of_the_window_is_scored_beside_the_bases(site):
    # Three at once in the first two weeks, and then four: the fourth of each group would wait.
    site.load_calls(Call(hour * 3600 + i, 600) for hour in range(21 * 24)
                    for i in range(3 if hour < 14 * 24 else 4))
    assert site.json("backtest")["peak"] == {"ports": 3, "ports_ratio": 0.75,
                                             "served_at_once": 0.75}


def test_refusals_are_scored_unless_they_are_left_out(site):
    # Two ports, and a third caller each hour, who is refused only in the test week.
    calls = [Call(hour * 3600 + i, 600) for hour in range(21 * 24) for i in range(2)]
    site.load_calls(calls + [Call(hour * 3600 + 5, "", outcome="refused")
                             for hour in range(14 * 24, 21 * 24)])
    served = [site.json("backtest", *flag)["bases"]["replay"]["served_at_once"]
              for flag in ([], ["--all-requests"], ["--completed-only"])]
    assert served == approx([2 / 3, 2 / 3, 1])


def test_each_class_and_how_far_off_its_chances_were(site):
    # Class b doubles in the test week. One port served all, and then serves half.
    site.load_calls(regular(1, 60, 21 * DAY, "a") + regular(1, 60, 21 * DAY, "b")
                    + [Call(hour * 3600 + 1, 60, "b") for hour in range(14 * 24, 21 * 24)])
    result = site.json("backtest", "--by-class")
    assert [(each["class"], each["requests"], each["bases"]["replay"]["off"])
            for each in result["classes"]] == [("a", 168, 0), ("b", 336, 0.5)]
    assert result["bases"]["replay"]["off"] == approx(1 / 3)
    assert "50.0 points" in site.text("backtest", "--by-class", "--basis", "replay")
    assert site.json("backtest", "--pool", "both=*")["trials"] == 1


def test_folds_steps_and_a_short_start(site):
    site.load_calls(regular(1, 60, 70 * DAY))
    for flags, folds in [("", 8), ("--folds 3", 3), ("--step 14d", 4), ("--horizon 28d", 2),
                         ("--train 28d", 6), ("--train 28d --min-history 7d", 9)]:
        assert site.json("backtest", *flags.split())["folds"] == folds


@pytest.mark.parametrize("days, words", [(10, "needs 21 d"), (22, "lower --min-requests")])
def test_too_little_history(site, days, words):
    site.load_calls(regular(1 / 12, 60, days * DAY))
    assert words in pacxd("backtest", "--db", site.db, status=1).stderr
