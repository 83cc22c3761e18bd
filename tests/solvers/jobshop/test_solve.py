import json

import numpy as np
import pytest

import rankselect as rs
from rankselect_solvers import jobshop
from rankselect_solvers._commands import dispatch as commands
from rankselect_solvers._shared import compiled
from rankselect_solvers.jobshop import trials
from rankselect_solvers.jobshop.dispatcher import METHODS
from rankselect_solvers.jobshop.layout import RULES
from rankselect_solvers.jobshop.rules import best_rule
from tests.solvers.jobshop.shops import JOINERY, exponential, route, static, station


@pytest.fixture(scope="module")
def joinery():
    return jobshop.load(JOINERY)


def two_products(first, second, **group):
    products = {
        name: {"release": exponential(gap), "due": 3, "route": route(("m", time))}
        for name, (gap, time) in {"p": first, "q": second}.items()
    }
    return jobshop.load({"groups": {"m": group}, "products": products})


def test_the_interval_covers_the_mm1_cycle_time():
    model = jobshop.load(station(exponential(1), exponential(0.5)))
    found = [
        jobshop.solve(model, method="fifo", jobs=1_000, confidence=0.8, rng=seed)
        for seed in range(120)
    ]
    covered = [each.estimate.low < 1 < each.estimate.high for each in found if each.steady]
    assert len(covered) > 105
    assert np.mean(covered) == pytest.approx(0.8, abs=3 * (0.16 / 120) ** 0.5)


def test_tardiness_is_weighted_and_matches_mm1():
    keys = station(exponential(1), exponential(0.5))
    keys["products"]["p"] |= {"due": 2, "weight": 3}
    options = {"objective": "tardiness", "jobs": 20_000, "confidence": 0.999, "rng": 1}
    found = jobshop.solve(jobshop.load(keys), method="fifo", **options).estimate
    assert found.low < 3 * np.exp(-2) < found.high < 0.5


def test_the_base_is_the_best_rule():
    assert best_rule(two_products((1, 0.1), (4, 3)), "cycle-time") in ("spt", "setup")
    assert best_rule(two_products((1, 0.3), (1, 0.3), setup=0.4), "cycle-time") == "setup"


def test_the_default_beats_the_best_rule(joinery):
    options = {"objective": "tardiness", "jobs": 150, "runs": 6, "budget": 60, "rng": 1}
    found = jobshop.tournament(joinery, ["default", best_rule(joinery, "tardiness")], **options)
    assert found.best == "default"


def test_a_seed_and_a_budget_fix_the_result_on_any_number_of_cores(joinery, monkeypatch):
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(compiled, "CORES", cores)
        found.append(jobshop.solve(joinery, method="nested", jobs=20, runs=1, rng=4))
    assert found[0].table.equals(found[1].table) and found[0].spent == found[1].spent > 0


def test_a_tournament_runs_every_method_on_the_same_streams(joinery):
    found = jobshop.tournament(joinery, ["fifo", "odd", "setup"], jobs=5_000, rng=2)
    assert isinstance(found, rs.Comparison) and found.paired and found.contenders == ["setup"]
    assert len({tuple(each.table["jobs"]) for each in found.solutions.values()}) == 1
    assert found.table["mean"][0] == pytest.approx(found.solutions["setup"].estimate.mean)
    assert "by product" in str(found)


def test_an_overloaded_shop_gets_no_interval():
    found = jobshop.solve(jobshop.load(station(exponential(1), 1.02)), method="fifo", rng=1)
    assert not found.steady and "cannot be stated" in found.answer
    assert found.to_dict()["estimate"]["high"] is None and "m (102%)" in found.warnings[0]


def test_a_rule_that_setups_swamp_is_not_given_a_mean():
    model = two_products((1, 0.3), (1, 0.3), setup=3)
    found = jobshop.tournament(model, ["fifo", "setup"], jobs=4_000, rng=1)
    assert found.best == "setup" and not found.solutions["fifo"].steady
    assert any("never left" in warning for warning in found.warnings)


def test_short_runs_of_a_congested_shop_are_warned_of():
    model = jobshop.load(station(exponential(1), exponential(0.8)))
    short, long = (jobshop.solve(model, method="fifo", jobs=n, rng=1) for n in (2_000, 50_000))
    assert "Raise jobs" in short.warnings[0] and not long.warnings
    assert short.provisional and short.answer.startswith("Provisional:") and not long.provisional


def test_no_late_job_does_not_prove_that_none_can_be():
    keys = station(exponential(1), 0.2)
    keys["products"]["p"]["due"] = 50
    found = jobshop.solve(jobshop.load(keys), method="edd", objective="tardiness", rng=1)
    assert (found.estimate.mean, found.estimate.high) == (0, np.inf)
    assert "no job was late" in found.answer


def test_one_job_is_too_few_but_no_error(joinery):
    found = jobshop.solve(joinery, jobs=1, runs=1, rng=1)
    assert not found.steady and json.dumps(found.to_dict(), allow_nan=False)


def test_a_shop_without_chance_runs_once():
    found = jobshop.solve(jobshop.load(station(2, 1.5)), rng=1)
    assert (found.estimate.mean, found.estimate.half_width) == (1.5, 0)
    assert found.to_dict()["runs"] == 1 and not found.provisional
    assert not jobshop.tournament(found.model, ["fifo", "spt"], jobs=50).provisional


def test_ctrl_c_keeps_the_finished_runs(joinery, monkeypatch):
    trial, calls = trials.trial, iter(range(9))

    def interrupted(*arguments):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return trial(*arguments)

    monkeypatch.setattr(trials, "trial", interrupted)
    assert "after 3 runs of 10" in jobshop.solve(joinery, method="fifo", rng=1).warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "nsted"}, "nested"),
        ({"objective": "makespan"}, "no makespan"),
        ({"base": "sim"}, "no rule 'sim'"),
        ({"budget": 2}, "4 or more"),
        ({"seconds": 0}, "above 0"),
        ({"jobs": 10**9}, "at most"),
    ],
)
def test_bad_options(joinery, options, words):
    with pytest.raises(rs.InputError, match=words):
        jobshop.solve(joinery, **options)


def test_the_command_offers_every_method():
    assert commands.RULES == RULES and {"default", *commands.METHODS} == {*METHODS, *RULES}


def test_the_command(cli_json, tmp_path):
    words = "solve", "jobshop", JOINERY, "--jobs", 3000, "--runs", 5, "--seed", 1
    found = cli_json(*words, "--method", "setup", "--report", tmp_path / "report.html")
    assert {"method", "design", "estimate", "spent", "seconds", "seconds_per_decision"} < set(found)
    assert [row["product"] for row in found["products"]] == ["all", "door", "frame", "panel"]
    assert found["products"][0]["cycle_time"] == found["estimate"]["mean"]
    assert found["products"][0]["jobs"] == 5 * (3000 - found["cut"])
    assert "door" in (tmp_path / "report.html").read_text()
    several = cli_json(*words, "--method", "fifo", "--method", "spt+")
    assert set(several["solutions"]) == {"fifo", "spt+"} and several["paired"]


def test_a_static_instance_from_the_command_line(cli, cli_json, tmp_path, ax):
    path = static(tmp_path, [[(0, 4), (1, 1)], [(0, 1), (1, 4)]])
    assert cli_json("solve", "jobshop", path, "--method", "fifo")["estimate"]["mean"] == 9
    found = cli_json("solve", "jobshop", path, "--base", "fifo")
    assert found["estimate"]["mean"] == 6 and found["design"]["schedule"] == [[2, 1], [2, 1]]
    refused = cli("solve", "jobshop", path, "--objective", "tardiness")
    assert refused.exit_code == 2 and "no due dates" in refused.stderr
    assert jobshop.solve(jobshop.load(path)).plot(ax).get_ylabel() == "Machine"


def test_a_tournament_without_chance_draws_its_winner_and_no_intervals(tmp_path, ax):
    model = jobshop.load(static(tmp_path, [[(0, 4), (1, 1)], [(0, 1), (1, 4)]]))
    found = jobshop.tournament(model, ["fifo", "spt"])
    assert found.plot(ax).get_title().endswith("under spt")
    assert [design["n"] for design in found.to_dict()["designs"]] == [1, 1]
