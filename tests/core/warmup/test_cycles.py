"""Steady output that repeats a day, a shift or a week."""

import numpy as np
import pandas as pd
import pytest

import rankselect as rs
from analysis.warmup_confidence import cycle
from analysis.warmup_queues import autoregressive
from analysis.warmup_trials import Case, tally

SHAPES = {
    "sine": lambda x: 3 * np.sin(2 * np.pi * x),
    "shift": lambda x: 6 * ((x < 1 / 3) - 1 / 3),
}


@pytest.mark.parametrize("runs", [1, 30])
@pytest.mark.parametrize(
    ("shape", "period", "length"), [("sine", 24, 720), ("sine", 37.3, 350), ("shift", 96, 500)]
)
def test_a_steady_cycle_is_accepted_and_its_mean_covered(shape, period, length, runs):
    counted = tally(Case(shape, cycle(SHAPES[shape], period), length), runs, 25)
    assert counted.wrong <= 0.16 and counted.withheld <= 0.12


@pytest.mark.parametrize("cut", [None, 0, 7])
def test_a_cycle_without_noise_gives_the_mean_of_a_whole_one(cut):
    result = rs.warmup(np.resize([1.0, 5, 2, 9, 3], 203), cut=cut)
    assert result.mean == pytest.approx(4) and "cycle of 5 observations" in str(result)


def test_the_period_is_told_on_the_datas_clock():
    hours = np.arange(0, 250, 0.5)
    load = 10 + SHAPES["sine"](hours / 24) + np.random.default_rng(0).normal(0, 0.3, 500)
    result = rs.warmup(pd.DataFrame({"time": hours, "load": load}), level=True, cut_time=30.2)
    assert "cycle of 24 units of time" in str(result)
    assert result.mean == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize("runs", [1, 10])
def test_a_cycle_hides_no_trend(runs):
    step = np.arange(720)[:, None]
    noise = np.random.default_rng(0).normal(size=(720, runs))
    assert "still rising" in rs.warmup(SHAPES["sine"](step / 24) + step / 600 + noise).answer


def test_correlated_noise_is_no_cycle():
    runs = autoregressive(np.random.default_rng(0), 1500, 40, memory=0.9).T
    assert sum("A cycle" in str(rs.warmup(run)) for run in runs) <= 1
