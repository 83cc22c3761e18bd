"""The cases that `warmup` was developed on, and the choice of its two fitted constants.

A larger `slowest` trades width for errors, and is taken where the errors stop falling much. `hint`
is the least that leaves over nine steady series in ten the plain t interval.
warmup_confidence checks the choice on other cases.
"""

import argparse
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from analysis._study import table
from analysis.warmup_queues import Floats, mean_wait, waits
from analysis.warmup_trials import RUNS, Case, around, decays, tally
from rankselect._warmup import leftover

SLOW = [
    Case("slow", decays((-1, 1000), memory=0.9), 2000, hidden=True),
    Case("medium", decays((-1, 500), memory=0.9), 2000, hidden=True),
    Case("fast and slow", decays((-8, 20), (-0.5, 667), memory=0.9), 2000, hidden=True),
    Case("fast, and slow against it", decays((-5, 30), (0.6, 500), memory=0.8), 2000, hidden=True),
    Case("power-law start-up", around(lambda t: -4 / (1 + t / 25), 0.7), 1500, hidden=True),
]
QUICK = Case("fast", decays((-8, 20), memory=0.9), 2000)
STEADY = Case("AR(1) at 0.9", decays(memory=0.9), 2000)
CHOICES = [(0.3, 2.0), (0.45, 2.0), (0.6, 2.0), (0.9, 2.0), (0.6, 1.0), (0.6, 1.5)]


def queue(first: float | None) -> Case:
    def model(rng: np.random.Generator, length: int, runs: int) -> Floats:
        return waits(rng, length, runs, first=first) - mean_wait(0.9)

    return Case(f"M/M/1 at 0.9, first wait {first}", model, 6000, alone=30_000)


def constant_rows(trials: int) -> Iterator[list[object]]:
    for slowest, hint in CHOICES:
        with patch.object(leftover, "FITTED", leftover.Fitted(slowest, hint)):
            counted = [[tally(case, runs, trials) for runs in RUNS[:3]] for case in SLOW]
            wrong = [np.mean([c.wrong + c.excused for c in row]) for row in counted]
            width, widened = tally(QUICK, 10, 50).widening, tally(STEADY, 10, trials).widened
        chosen = "chosen" * (leftover.Fitted(slowest, hint) == leftover.FITTED)
        yield [
            slowest,
            hint,
            *(f"{w:.1%}" for w in wrong),
            f"{width:.2f}",
            f"{widened:.0%}",
            chosen,
        ]


def queue_rows(trials: int) -> Iterator[list[object]]:
    for case in (queue(0), queue(100)):
        counted = [tally(case, runs, trials) for runs in RUNS]
        yield [case.name, *(f"{c.wrong:.1%} / {c.withheld:.1%}" for c in counted)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100, help="experiments for each cell")
    trials = parser.parse_args().trials
    header = [
        "slowest",
        "hint",
        *(c.name for c in SLOW),
        "width, fast start",
        "steady, widened",
        "",
    ]
    table(
        "Misses over 1, 5 and 10 runs; width over the t interval's", header, constant_rows(trials)
    )
    table("Wrong / refused or provisional, by runs", ["", *map(str, RUNS)], queue_rows(trials))


if __name__ == "__main__":
    main()
