"""Correct selection on a fixed budget, and the honesty of its estimated chance."""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from analysis._study import table, verdict
from analysis.select_problems import Problem, solve, tally

TEN = Problem(range(10), 6)
CORRELATED = Problem(range(10), 6, correlation=0.9)
TARGETS = [(TEN, 500, 0.92), (TEN, 1100, 0.985), (CORRELATED, 200, 0.993)]
OTHERS = ["equal", "ocba", "paired", "halving"]


def share(problem: Problem, trials: int, **options: object) -> float:
    return tally(problem, trials, **options).correct / trials


def ten_designs(trials: int) -> Iterator[list[object]]:
    for problem, budget, target in TARGETS:
        default = share(problem, trials, budget=budget)
        error = 1.96 * (default * (1 - default) / trials) ** 0.5
        others = [share(problem, trials // 4, seed=1, budget=budget, procedure=p) for p in OTHERS]
        cells = [f"{default:.4f} ± {error:.4f}", target, verdict(default >= target)]
        yield [problem.correlation, f"{budget:,}", *cells, *(f"{other:.3f}" for other in others)]


def other_problems(trials: int) -> Iterator[list[object]]:
    bell = Problem(ndtri((np.arange(1000) + 0.5) / 1000), 3)
    for name, problem, budget, top, runs in [
        ("ten designs, the top 3", TEN, 1000, 3, trials // 4),
        ("ten designs", TEN, 50, 1, trials // 4),
        ("1,000 normal means, sd 3", bell, 10_000, 1, trials // 25),
    ]:
        procedures = [None, "equal", "ocba", "halving"]
        shares = [share(problem, runs, budget=budget, top=top, procedure=p) for p in procedures]
        yield [name, f"{budget:,}", f"{runs:,}", *(f"{each:.3f}" for each in shares)]


def estimated_chances(trials: int) -> Iterator[list[object]]:
    rng = np.random.default_rng(2)
    for name, problem, budget in [
        ("ten designs", TEN, 500),
        ("ten designs, correlation 0.9", CORRELATED, 100),
        ("two designs", Problem([0, 1], 6), 60),
        ("one ahead by 1, nine tied, sd 6", Problem([0] + [1] * 9, 6), 500),
    ]:
        results = [solve(problem, rng, budget=budget) for _ in range(trials)]
        right, chances = np.array(
            [(result.best == 0, result._found.chance) for result in results]
        ).T
        sure = right[chances >= 0.9]
        when_sure = f"{sure.mean():.3f} of {len(sure):,}" if len(sure) else "-"
        yield [name, budget, f"{chances.mean():.3f}", f"{right.mean():.3f}", when_sure]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10_000)
    trials = parser.parse_args().trials
    table(
        f"Correct selection among ten designs ({trials:,} trials; a quarter for the others)",
        ["correlation", "budget", "default", "target", "verdict", *OTHERS],
        ten_designs(trials),
    )
    table(
        "Correct selection on other problems",
        ["problem", "budget", "trials", "default", "equal", "ocba", "halving"],
        other_problems(trials),
    )
    table(
        f"The estimated chance of the default against the truth ({trials // 5:,} trials)",
        [
            "problem",
            "budget",
            "mean estimate",
            "correct",
            "correct when the estimate is 0.9 or more",
        ],
        estimated_chances(trials // 5),
    )


if __name__ == "__main__":
    main()
