import numpy as np
import pytest
from scipy import stats

import rankselect as rs
from analysis._study import holds
from analysis.survival_calibration import band_covers, common, covers


def test_intervals_and_bands_cover_under_censoring():
    rng, law, outcomes = np.random.default_rng(0), stats.expon(), []
    for _ in range(150):
        times, stops = rng.exponential(size=40), rng.uniform(0.5, 4, 40)
        result = rs.survival(np.minimum(times, stops), event=times <= stops, horizon=1)
        outcomes.append(
            [
                covers(result.chance(1), law.cdf(1)),
                covers(result.quantile(0.5), np.log(2)),
                covers(result.table, law.cdf(1)),
                band_covers(result.curve(result.best), law),
            ]
        )
    assert all(holds(count, 150, 0.95) for count in np.sum(outcomes, axis=0))


@pytest.mark.parametrize("paired", [False, True])
def test_equal_designs_are_seldom_told_apart(paired):
    rng, claims = np.random.default_rng(0), []
    for _ in range(100):
        samples = np.exp(common(rng, 100) if paired else rng.normal(size=(2, 100)))
        result = rs.survival(dict(enumerate(samples)), deadline=1, paired=paired)
        claims.append([len(result.contenders) == 1, not result.crossings.empty])
    assert all(holds(100 - count, 100, 0.95) for count in np.sum(claims, axis=0))


@pytest.mark.parametrize("maximize", [False, True])
def test_a_crossing_names_the_design_for_each_side(maximize):
    rng = np.random.default_rng(0)
    data = {"steady": rng.normal(100, 4, 2000), "risky": rng.normal(98, 10, 1500)}
    result = rs.survival(data, maximize=maximize)
    (row,) = result.crossings.to_dict("records")
    assert [row["before"], row["after"]] == ["risky", "steady"][:: -1 if maximize else 1]
    assert row["low"] < 101.33 < row["high"] and row["time"] == pytest.approx(101.33, abs=1)
    assert "cross near" in result.answer


def test_the_deadline_decides_the_best():
    rng = np.random.default_rng(0)
    data = {"steady": rng.normal(100, 4, 500), "risky": rng.normal(98, 10, 500)}
    assert rs.survival(data, deadline=92).contenders == ("risky",)
    assert rs.survival(data, deadline=110).contenders == ("steady",)


def test_pairing_finds_what_independent_tests_miss():
    first, second = common(np.random.default_rng(0), 200)
    rows = np.column_stack([100 + 10 * first, 101.5 + 10 * second])
    paired, unpaired = rs.survival(rows), rs.survival(rows, paired=False)
    assert paired.paired and paired.contenders == ("1",)
    assert len(unpaired.contenders) == 2
    t = stats.ttest_rel(*rows.T).confidence_interval()
    assert paired.pairs[["low", "high"]].iloc[0].tolist() == pytest.approx(list(t), abs=0.05)
    assert not rs.survival(np.sort(rows, axis=0)).paired


def test_a_few_durations_that_all_outlast_the_limit_are_not_exact():
    """One sample of 20 in three from the same law would have no end before the limit."""
    many = np.random.default_rng(0).exponential(20, 2000)
    assert len(rs.survival({"few": np.full(20, 5.0), "many": many}, limit=1).contenders) == 2
    clear = rs.survival({"few": np.full(20, 5.0), "many": many / 40}, limit=1)
    assert clear.contenders == ("many",) and "shortest restricted mean" in clear.answer


def test_a_promised_lifetime_is_true_of_tied_durations():
    assert "90% last at least 1." in rs.survival([1.0] * 50 + [9.0] * 50, maximize=True).answer
