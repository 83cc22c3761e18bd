"""Whether a lone mean's interval is in doubt."""

import copy
import pickle
from dataclasses import asdict

import numpy as np
import pytest

import rankselect as rs
from rankselect._stats.evidence import doubt_of_mean

SKEWED = np.random.default_rng(0).lognormal(0, 1.5, 40)


@pytest.mark.parametrize("n", [5, 10, 100])
def test_normal_samples_are_seldom_doubted(n):
    samples = np.random.default_rng(n).normal(size=(300, n))
    assert np.mean([rs.Estimate.of(sample).provisional for sample in samples]) < 0.07


def test_each_fault_of_a_lone_sample_is_named():
    rng = np.random.default_rng(0)
    assert doubt_of_mean(SKEWED, 0.95).kind == "skew"
    assert doubt_of_mean(rng.exponential(size=5000), 0.95) is None
    assert doubt_of_mean([7.0] * 20, 0.95).kind == "identical"
    assert doubt_of_mean(rng.normal(size=200).cumsum(), 0.95).kind == "serial"
    assert doubt_of_mean(np.tile(rng.normal(size=20), 3), 0.95).kind == "copies"
    assert doubt_of_mean([1.0, np.inf], 0.95) is doubt_of_mean([1.0], 0.95) is None


def test_a_rare_share_is_doubted_only_as_a_t_interval():
    values = [0] * 29 + [1]
    assert rs.Estimate.of(values).provisional
    assert doubt_of_mean(values, 0.95) is None and not rs.Estimate.of_share(1, 30).provisional


def test_the_doubt_is_no_field_and_survives_copying():
    values = SKEWED.copy()
    estimate = rs.Estimate.of(values)
    values[:] = np.random.default_rng(0).normal(size=40)
    plain = rs.Estimate(**vars(estimate))
    assert estimate.provisional and not plain.provisional
    assert estimate == plain and hash(estimate) == hash(plain)
    assert list(vars(estimate)) == list(asdict(estimate)) == ["mean", "low", "high", "n"]
    for again in (pickle.loads(pickle.dumps(estimate)), copy.deepcopy(estimate)):
        assert again.provisional and vars(again) == vars(plain)
