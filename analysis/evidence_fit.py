"""Fits the constants of the check of the evidence, on synthetic outputs.

Run with ``python -m analysis.evidence_fit [--trials N]``. Each table tries a grid. The constant to
take is the one that doubts least while no case is wrong and not provisional beyond the stated 5%;
no trial is excused. `analysis.evidence_confidence` checks the choice on other cases.
"""

import argparse
from itertools import product
from unittest.mock import patch

import numpy as np

import rankselect as rs
from analysis._study import table, verdict
from rankselect._stats import tails

LIMIT = 0.05
SPREADS = np.array([1.0, 4, 4, 4])[:, None]


def gamma(rng, skew, size):
    """Values with mean 0, variance 1 and this skewness."""
    shape = 4 / skew**2
    return (rng.gamma(shape, size=size) - shape) / np.sqrt(shape)


def loses_the_best(rng, skew, n, paired, lone):
    """Four designs tie, and the rivals of design 0 are noisier. All are skewed, or a `lone` one."""
    rows = gamma(rng, skew, (4, n))
    if lone:
        rows[:3] = rng.normal(size=(3, n)) / SPREADS[:3]
    result = rs.compare(dict(enumerate(SPREADS * rows)), paired=paired)
    return "0" not in result.contenders and not result.provisional


def doubts_a_lead(rng, n):
    """A normal best of five leads by 4 standard errors of a difference."""
    rows = rng.normal(size=(5, n)) + 4 * np.sqrt(2 / n) * (np.arange(5) > 0)[:, None]
    return rs.compare(dict(enumerate(rows)), paired=True).provisional


def plan_outcome(rng, skew, n):
    """Whether the first of three planned means missed unannounced, and whether it was doubted."""
    pilot = gamma(rng, skew, (3, n))
    plan = rs.plan(dict(enumerate(pilot)), half_width=0.1)
    mean = np.append(pilot[0], gamma(rng, skew, plan.additional["0"])).mean()
    return abs(mean) > 0.1 and not plan.provisional, plan.provisional


def share(trial, trials, *case):
    """Every setting meets the same samples."""
    rng = np.random.default_rng(0)
    return np.mean([trial(rng, *case) for _ in range(trials)], axis=0)


def skew_rows(trials):
    cases = [
        *product([4], (5, 10, 30), (True, False), [False]),
        *product([2], (10, 30), (True, False), [True]),
    ]
    for understated, own in product((10, 25), (0.1, 0.25, 0.5)):
        with patch.multiple(tails, UNDERSTATED=understated, OWN=own):
            worst = max(share(loses_the_best, trials, *case) for case in cases)
            doubted = [f"{share(doubts_a_lead, trials, n):.1%}" for n in (10, 30)]
        yield [understated, own, f"{worst:.1%}", *doubted, verdict(worst <= LIMIT)]


def pilot_rows(trials):
    for part in (0, 0.25, 0.5):
        with patch.object(tails, "PILOT", part):
            worst = max(share(plan_outcome, trials, *case)[0] for case in product((2, 4), (10, 30)))
            doubted = share(plan_outcome, trials, 0.6, 30)[1]
        yield [part, f"{worst:.1%}", f"{doubted:.1%}", verdict(worst <= LIMIT)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500)
    trials = parser.parse_args().trials
    header = ["UNDERSTATED", "OWN", "worst", "normal doubted, n 10", "n 30", "at most 5%"]
    table("compare, on gamma outputs of skewness 2 and 4", header, skew_rows(trials))
    header = ["PILOT", "worst", "doubted at skewness 0.6, n 30", "at most 5%"]
    table("plan, on the same", header, pilot_rows(trials))


if __name__ == "__main__":
    main()
