"""Limits in a search, and producers that own their loop."""

import numpy as np
import pytest
from scipy.optimize import differential_evolution

import rankselect as rs
from rankselect._running.engine import Engine

LIMIT = {"value": "cost", "subject_to": "wait <= 5 +- 0.2"}


def staffing(x, rng):
    return {"cost": x + rng.normal(), "wait": 10 - x + rng.normal(0, 0.3)}


def test_every_question_puts_limits_first():
    judge = rs.Judge(staffing, rng=1, **LIMIT)
    assert judge.score([1, 4, 6, 9], 20).argsort().tolist() == [2, 3, 1, 0]
    assert judge.test([6, 4, 4, 6], [4, 6, 1, 9], 20).tolist() == [1, -1, 1, 1]
    assert judge.best([1, 4, 6, 9], 200).ranking == (2, 3, 1, 0)
    scores, excesses = judge.measure([1, 9], 400)
    assert scores == pytest.approx([1, 9], abs=0.2)
    assert excesses == pytest.approx(np.array([[4], [-4]]), abs=0.1)


def test_groups_share_scenarios_within_and_not_between():
    scores = (
        rs.Judge(lambda x, rng: rng.random(), rng=1).measure([1, 2, 1, 2, 3], 2, group=2).scores
    )
    assert scores[0] == scores[1] != scores[2] == scores[3] != scores[4]


def test_search_selects_and_judges_under_limits():
    found = rs.search(lambda judge: [9, 6, 4, 1], staffing, budget=500, top=4, rng=1, **LIMIT)
    assert (found.best, found.feasible) == (6, "yes")
    assert found.table["feasible"].tolist() == ["yes", "yes", "no", "no"]
    assert rs.search(lambda judge: [4, 1], staffing, budget=500, rng=1, **LIMIT).best is None


def test_a_tournament_is_not_won_by_breaking_a_limit():
    entrants = {name: lambda judge, x=x: [x] for name, x in (("low", 1), ("fair", 6), ("high", 9))}
    result = rs.tournament(entrants, staffing, budget=100, runs=3, rng=1, **LIMIT)
    assert result.best == "fair"
    assert result.warnings[0].startswith("low ranks last")


class Bowl:
    def draw(self, rng, n):
        return rng.normal(size=n)

    def score(self, designs, noise):
        return np.add.outer(np.square(np.subtract(designs, 3)).sum(axis=1), noise)


@pytest.mark.parametrize("simulate", [Bowl(), lambda x, rng: ((x - 3) ** 2).sum() + rng.normal()])
@pytest.mark.parametrize("first", [[], [np.array([9.0, 9.0])]])
def test_the_best_scored_designs_are_finalists(simulate, first):
    def producer(judge):
        yield from first
        yield differential_evolution(lambda x: judge.score([x], 10)[0], [(0, 10)] * 2, rng=1).x

    assert rs.search(producer, simulate, budget=2000, rng=1).best == pytest.approx([3, 3], abs=0.7)


def test_the_final_stages_order_enough_at_once_for_workers(monkeypatch):
    sizes, run = [], Engine.run
    monkeypatch.setattr(
        Engine, "run", lambda self, order: sizes.append(order.size) or run(self, order)
    )
    rs.search(lambda judge: [1, 2, 3], lambda x, rng: rng.normal(0, x), budget=200, rng=1)
    assert np.median(sizes) >= 8
