import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rankselect as rs
from analysis._study import holds
from analysis.ordinal_calibration import PROBLEMS


@pytest.mark.parametrize(
    ("good", "k", "size"), [(20, 1, 138), (50, 1, 57), (50, 5, 172), (100, 5, 87)]
)
def test_published_blind_picks(good, k, size):
    assert rs.selected_set_size(1000, good, k) == size


@given(st.lists(st.integers(1, 3000), min_size=3, max_size=3), st.floats(0, 1))
def test_blind_pick_is_hypergeometric(numbers, share):
    k, good, n = sorted(numbers)
    size = max(1, round(share * n))
    expected = stats.hypergeom.sf(k - 1, n, good, size)
    assert rs.alignment_probability(n, good, size, k) == pytest.approx(expected, abs=1e-9)


def test_blind_pick_in_a_huge_space_is_binomial():
    assert rs.selected_set_size(10**15, 10**13) == 299


def test_two_designs_match_the_closed_form():
    chance = rs.alignment_probability(2, 1, 1, curve="neutral", noise=1)
    assert chance == pytest.approx(stats.norm.cdf(0.5**0.5), abs=0.01)


def test_simulated_size_matches_a_naive_simulation():
    options = {"curve": np.linspace(0, 1, 200), "noise": 0.3}
    size = rs.selected_set_size(200, 10, 3, **options)
    seen = np.random.default_rng(1).normal(np.linspace(0, 1, 200), 0.3, (4000, 200))
    naive = np.mean((seen.argsort(axis=1)[:, :size] < 10).sum(axis=1) >= 3)
    assert naive == pytest.approx(0.952, abs=0.015)
    below, at = (rs.alignment_probability(200, 10, s, 3, **options) for s in (size - 1, size))
    assert below < 0.95 <= at


def test_curves_that_rise_sooner_need_fewer():
    classes = ["bell", "neutral", "u-shaped", "flat"]
    sizes = [rs.selected_set_size(100, 2, curve=name, noise=0.1) for name in classes]
    assert sizes == sorted(set(sizes)) and sizes[-1] <= rs.selected_set_size(100, 2)


def test_extremes_of_noise():
    assert rs.selected_set_size(100, 10, 3, curve="flat", noise=0) == 3
    blind = rs.selected_set_size(100, 10)
    assert rs.selected_set_size(100, 10, curve="flat") == blind
    assert rs.selected_set_size(100, 10, curve="flat", noise=1e9) in (blind - 1, blind)


def test_pilot_values_are_in_their_own_units():
    pilot = 1e8 + 50 * np.random.default_rng(0).permutation(np.linspace(0, 1, 30))
    neutral = rs.selected_set_size(100, 5, curve=np.linspace(0, 1, 100), noise=0.2)
    assert rs.selected_set_size(100, 5, curve=pilot, noise=10) == neutral


@pytest.mark.parametrize(
    "name", ["uniform values, noise 0.3", "uniform values, heavy-tailed error"]
)
def test_sets_sized_from_a_pilot_keep_their_promise(name):
    rng, hits, sizes = np.random.default_rng(0), 0, []
    for _ in range(8):
        exact, crude = PROBLEMS[name](rng, 50)
        sizes.append(rs.selected_set_size(200, 4, curve=rs.performance_curve(exact, crude=crude)))
        for _ in range(25):
            exact, crude = PROBLEMS[name](rng, 200)
            hits += bool(set(exact.argsort()[:4]) & set(crude.argsort()[: sizes[-1]]))
    assert holds(hits, 200, 0.95) and np.median(sizes) < rs.selected_set_size(200, 4) / 2


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((10, 11), {}, "cannot exceed the number of designs"),
        ((10, 2, 3), {}, "cannot exceed good"),
        ((10, 2), {"noise": 0.1}, "give the curve too"),
        ((10, 2), {"curve": "stepe", "noise": 1}, "Did you mean 'steep'"),
        ((10, 2), {"curve": "flat", "noise": -1}, "0 or more"),
        ((10, 2), {"curve": [1, np.nan, 3], "noise": 1}, "Number 2"),
        ((10**7, 2), {"curve": "flat", "noise": 1}, "at most 1,000,000"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(rs.InputError, match=message):
        rs.selected_set_size(*arguments, **options)


@pytest.mark.parametrize("shape", [(5, 0.5), (4, 4), (1.4, 1.3), (0.6, 0.5), (1.5, 7)])
def test_a_class_is_sized_for_its_hard_curves(shape):
    values = stats.beta.cdf(np.linspace(0, 1, 300), *shape)
    size = rs.selected_set_size(300, 10, curve=rs.performance_curve(values).shape, noise=0.1)
    kept = np.random.default_rng(0).normal(values, 0.1, (1500, 300)).argsort()[:, :size]
    assert (kept < 10).any(axis=1).mean() > 0.935
