import numpy as np
import pytest

import rankselect as rs


def simulate(design, rng):
    return rng.normal(design, 0.05)


def sample(rng):
    return rng.random()


def test_the_crude_favourites_are_kept_and_simulated():
    designs = {f"d{i}": i / 100 for i in range(100)}
    result = rs.ordinal(designs, lambda x: abs(x - 0.1), simulate, good=10, budget=400, rng=1)
    assert len(result.kept) == rs.selected_set_size(100, 10) and result.kept[0] == "d10"
    assert result.best == "d0" and result.spent <= 400
    assert result.alignment == rs.alignment_probability(100, 10, len(result.kept))


def test_a_pilot_shrinks_the_set_within_the_budget(ax):
    calls = []

    def counted(design, rng):
        calls.append(design)
        return -simulate(design, rng)

    options = {"good": 4, "n": 200, "pilot": 30, "budget": 700, "maximize": True, "rng": 1}
    result = rs.ordinal(sample, lambda x: -x + 0.05 * np.sin(1e4 * x), counted, **options)
    assert len(result.kept) < 30 and result.best < 0.05
    assert len(calls) == result.spent <= 700
    assert result.plot(ax).get_title() and result.to_dict()["size"] == len(result.kept)


def test_the_seed_repeats_the_run():
    options = {"good": 10, "n": 50, "k": 2, "delta": 0.05}
    first = rs.ordinal(sample, simulate, simulate, **options)
    again = rs.ordinal(sample, simulate, simulate, rng=first.seed, **options)
    assert len(first.selected) == 2 and again.to_dict() == first.to_dict()
    assert "Both steps are right together" in str(first)


def test_ties_in_the_crude_model_do_not_favour_the_first_listed():
    result = rs.ordinal(range(1000), np.zeros(1000), simulate, good=100, budget=100, rng=1)
    assert 300 < np.mean(result.kept) < 700


def test_infeasible_designs_are_never_kept():
    crude = [np.inf, 3, 1, np.inf, 2]
    assert rs.ordinal(range(5), crude, simulate, good=1, budget=30, rng=1).kept == (2, 4, 1)


def test_a_backwards_crude_model_draws_a_warning():
    result = rs.ordinal(range(10**12), lambda x: -x, simulate, good=10, n=100, budget=100, rng=1)
    assert any("check its sign" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("crude", "options", "message"),
    [
        (abs, {}, "Give a budget"),
        (abs, {"budget": 100}, "138 designs must be kept"),
        (abs, {"budget": 100, "pilot": 10}, "leaves nothing"),
        (abs, {"budget": 500, "subject_to": "x <= 1"}, "knows no limits"),
        (lambda x: np.nan, {"budget": 500}, "missing"),
        ([1, 2], {"budget": 500}, "must be a function"),
    ],
)
def test_refusals(crude, options, message):
    with pytest.raises(rs.InputError, match=message):
        rs.ordinal(sample, crude, simulate, good=20, **options)


def test_a_failing_crude_model_names_the_design():
    with pytest.raises(rs.SimulationError, match="on design 0"):
        rs.ordinal([1, 0], lambda x: 1 / x, simulate, good=1, budget=20)


def test_pilot_values_follow_the_direction():
    costs = np.linspace(0, 1, 200) ** 4
    options = {"good": 2, "noise": 0.1, "maximize": True, "budget": 300, "rng": 1}
    result = rs.ordinal(range(200), float, simulate, curve=-costs, **options)
    assert len(result.kept) == rs.selected_set_size(200, 2, curve=costs, noise=0.1) > 30
    with pytest.raises(rs.InputError, match="same direction"):
        rs.ordinal(range(200), float, simulate, curve=rs.performance_curve(-costs), **options)


def test_a_simulated_chance_is_never_called_certain():
    options = {"curve": "neutral", "noise": 0.05, "size": 10, "budget": 50, "rng": 1}
    assert rs.ordinal(range(100), float, simulate, good=10, **options).answer.endswith("99.9%.")
