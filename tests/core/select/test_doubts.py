"""Selections on outputs that are far from normal."""

import numpy as np
import pytest

import rankselect as rs
from analysis._study import holds
from analysis.select_problems import Problem, solve
from tests.core.select.models import GUARANTEED


@rs.batched
def stock_outs(design, rng, n):
    """Until a stock-out, which the lean design has in 4% of runs, it is cheaper by exactly 2."""
    usual, short = rng.normal(100, 1, n), rng.random(n) < 0.04
    return usual + (design == "lean") * (150 * short - 2)


@pytest.mark.parametrize("procedure", GUARANTEED)
def test_a_difference_that_is_constant_until_a_rare_event_is_sampled_on(procedure):
    options = {"delta": 1, "procedure": procedure}
    chosen = [
        rs.select(stock_outs, ["lean", "ample", "spare"], rng=s, **options).best for s in range(15)
    ]
    assert holds(15 - chosen.count("lean"), 15, 0.95)


def test_on_a_budget_it_is_provisional_and_claims_nothing():
    results = [rs.select(stock_outs, ["lean", "ample"], budget=40, rng=s) for s in range(30)]
    wrong = [result for result in results if result.best == "lean"]
    assert wrong
    for result in wrong:
        assert result.to_dict()["provisional"]
        assert result.answer.startswith("Provisional: design lean looks the best")
        assert "%" not in result.answer + result.statement
        assert result.warnings[0] in str(result)


@pytest.mark.parametrize("procedure", GUARANTEED)
def test_a_disaster_seen_in_one_design_is_waited_for_in_the_others(procedure):
    def simulate(design, rng):
        replication = rng.bit_generator.state["state"]["counter"][2]
        disaster = {"quiet": False, "seen": replication % 50 == 3, "unseen": replication % 50 == 49}
        return rng.normal(-0.3 * (design != "quiet"), 0.3) + 50 * disaster[design]

    result = rs.select(
        simulate, ["quiet", "seen", "unseen"], delta=0.5, procedure=procedure, crn=False, rng=0
    )
    assert result.best == "quiet"


@pytest.mark.parametrize("procedure", ["nsgs", "rinott", "kn"])
def test_long_tailed_rivals_do_not_beat_a_quiet_best(procedure):
    problem, rng = (
        Problem([0] + [1] * 9, [0.5] + [3] * 9, shape="lognormal"),
        np.random.default_rng(1),
    )
    results = [solve(problem, rng, delta=1, procedure=procedure, batched=True) for _ in range(50)]
    assert holds(sum(result.best == 0 or result.provisional for result in results), 50, 0.95)
    assert any("took over" in result.statement for result in results)


def test_a_winner_far_ahead_gets_no_lecture_on_skew():
    for goal in ({"budget": 60}, {"delta": 0.5}):
        result = rs.select(lambda d, rng: d + rng.exponential(), [0, 90], crn=False, rng=0, **goal)
        assert (result.provisional, result.warnings) == (False, ())


def test_a_model_that_carries_its_state_from_run_to_run_is_provisional():
    levels = {0: 0.0, 1: 0.0}

    def simulate(design, rng):
        levels[design] = 0.98 * levels[design] + rng.normal()
        return levels[design]

    result = rs.select(simulate, [0, 1], delta=0.5, first_stage=100, crn=False, rng=0)
    assert "depends on the one before" in result.answer
