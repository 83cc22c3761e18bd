"""What every procedure must do."""

import json

import numpy as np
import pytest

import rankselect as rs
from rankselect._select.procedures import PROCEDURES
from tests.core.select.models import (
    BUDGETED,
    GUARANTEED,
    assert_same,
    goal_for,
    many_normal,
    normal,
    partly_common,
)

MEANS = [1.25, 2.0, 0.0, 1.5, 3.0]
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=list(PROCEDURES))
def goal(request):
    return goal_for(request.param)


def test_the_lists_of_procedures_are_complete():
    assert {"auto", *BUDGETED, *GUARANTEED} == set(PROCEDURES)


@pytest.mark.parametrize("crn", [True, False])
@pytest.mark.parametrize("simulate", [partly_common, many_normal])
def test_finds_a_clear_best_and_counts_its_replications(goal, simulate, crn):
    result = rs.select(simulate, MEANS, crn=crn, rng=1, **goal)
    assert (result.best, result.index) == (0.0, 2)
    assert result.spent == sum(map(len, result.samples)) <= goal.get("budget", np.inf)
    assert result.stopped == ("confidence" if "delta" in goal else "budget")
    rows = json.loads(json.dumps(result.to_dict(), allow_nan=False))["designs"]
    assert rows[0]["design"] == "0.0"
    assert rows[0]["mean"] == pytest.approx(result.samples[2].mean())


def test_maximizing_the_negative_takes_the_same_steps(goal):
    low = rs.select(partly_common, MEANS, rng=2, **goal)
    high = rs.select(lambda d, rng: -partly_common(d, rng), MEANS, maximize=True, rng=2, **goal)
    assert (high.index, high.spent) == (low.index, low.spent)
    np.testing.assert_array_equal(high.to_frame()["value"], -low.to_frame()["value"])
    np.testing.assert_allclose(high.table["high"], -low.table["low"])


@pytest.mark.parametrize("offset", [-50, 1e8])
def test_an_offset_changes_nothing(goal, offset):
    plain = rs.select(partly_common, MEANS, rng=3, **goal)
    moved = rs.select(lambda d, rng: offset + partly_common(d, rng), MEANS, rng=3, **goal)
    assert moved.index == plain.index
    assert list(map(len, moved.samples)) == list(map(len, plain.samples))


@pytest.mark.parametrize("constants", [[0.3, 0.1, 0.1], [7, 7, 7], [1, 0, 0], [2e9, -5e9]])
@pytest.mark.parametrize("crn", [True, False])
def test_constant_designs_end_with_a_true_best_and_a_warning(goal, constants, crn):
    constant = rs.batched(lambda design, rng, n: np.full(n, design))
    result = rs.select(constant, constants, crn=crn, **goal)
    assert result.best == min(constants)
    assert result.spent <= 5000
    low, high = result.table.loc[0, ["low", "high"]]
    assert low == min(constants)
    assert (high > low) == (constants == [1, 0, 0])  # 0 or 1: an event may not have shown up
    assert "same output in all" in result.warnings[0]
    assert "nan" not in str(result).lower()


def test_identical_noisy_designs_end_and_are_called_tied(goal):
    result = rs.select(lambda design, rng: rng.normal(), ["a", "b", "c"], rng=4, **goal)
    assert result.spent < 1100  # a difference that never varies is watched for 300 replications
    assert result.procedure == "knockout" or "tied with the best" in result.warnings[-1]


def test_one_design_and_two(goal):
    alone = rs.select(normal, [5.0], rng=5, **goal)
    assert (alone.best, alone.stopped) == (5.0, "no rivals")
    assert alone.spent <= 20
    assert rs.select(normal, [2.0, 0.0], crn=False, rng=5, **goal).best == 0.0


@pytest.mark.parametrize("budget", [25, 53, 137])
@pytest.mark.parametrize("batched", [True, False])
def test_never_overspends(goal, budget, batched):
    calls = []

    def simulate(mean, rng, n=None):
        calls.append(n or 1)
        return mean + 9 * np.sin(mean + rng.normal(size=n) * (1 + mean))

    options = {**goal, "budget": budget}
    result = rs.select(rs.batched(simulate) if batched else simulate, MEANS, rng=6, **options)
    assert sum(calls) == result.spent <= budget
    assert result.stopped == "budget"
    if "delta" in goal:
        assert "budget ran out" in result.answer
        assert "nothing is proved for delta = 0.5" in result.statement


def test_a_budget_below_the_first_stage_is_refused(goal):
    with pytest.raises(rs.InputError, match="Raise the budget to at least 50"):
        rs.select(normal, MEANS, **{**goal, "budget": 49, "first_stage": 10})
    with pytest.raises(rs.InputError, match="below the first stage"):
        rs.select(normal, MEANS, **{**goal, "budget": 9})


def test_the_smallest_first_stage_works(goal):
    options = {"budget": 2000, **goal, "first_stage": 2}
    assert rs.select(many_normal, [40.0, 0.0, 30.0], crn=False, rng=7, **options).best == 0.0


@pytest.mark.parametrize("batched", [True, False])
def test_replication_r_has_the_same_random_numbers_in_every_design(goal, batched):
    drawn = {mean: [] for mean in MEANS}

    def simulate(mean, rng, n=1):
        noise = rng.normal(size=(2, n))  # the second row depends on where a batch begins and ends
        drawn[mean] += noise[1].tolist()
        return mean + noise[0] * (1 + mean) + noise[1]

    result = rs.select(rs.batched(simulate) if batched else simulate, MEANS, rng=8, **goal)
    frame = result.to_frame().assign(noise=np.concatenate(list(drawn.values())))
    assert (frame.groupby("replication")["noise"].nunique() == 1).all()
    assert (frame.groupby("noise")["replication"].nunique() == 1).all()


def test_asking_and_telling_in_any_order_gives_what_select_gives(goal):
    study = rs.Study(MEANS, rng=9, **goal)
    while not study.done:
        request = study.ask()[-1]
        outputs = [partly_common(request.design, request.rng(r)) for r in request.replications]
        study.tell(request, outputs)
    assert_same(study.result(), rs.select(partly_common, MEANS, rng=9, **goal))


@pytest.mark.parametrize("procedure", [None, "equal", "ocba", "ocba-m", "halving", "racing"])
def test_selects_the_top_m(procedure):
    options = {
        "procedure": procedure,
        **({"delta": 0.3} if procedure == "racing" else {"budget": 400}),
    }
    result = rs.select(normal, [4, 0, 3, 1, 5, 2], top=3, crn=False, rng=10, **options)
    assert sorted(result.selected) == [0, 1, 2]
    assert list(result.table["design"][:3]) == list(map(str, result.selected))
