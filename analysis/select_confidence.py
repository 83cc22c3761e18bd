"""Whether each guaranteed procedure keeps its 95%, and what it spends."""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from analysis._study import holds, table, verdict
from analysis.select_problems import Problem, tally

PROCEDURES = ["racing", "kn", "nsgs", "rinott", "knockout"]
SLIPPAGE = [0] + [1] * 9
NORMAL = {
    "slippage, sd 2": (Problem(SLIPPAGE, 2), 1),
    "two designs, sd 3": (Problem([0, 1], 3), 1),
    "slippage, sd 4 (the best) to 0.5": (Problem(SLIPPAGE, np.linspace(4, 0.5, 10)), 1),
    "means 1, 1, 0 with sd 5, 0.1, 0.1": (Problem([1, 1, 0], [5, 0.1, 0.1]), 1),
    "slippage, sd 2 to 4, correlation 0.7": (Problem(SLIPPAGE, np.linspace(2, 4, 10), 0.7), 1),
}
OTHER_SHAPES = {
    "lognormal slippage, sd 2": (Problem(SLIPPAGE, 2, shape="lognormal"), 1),
    "lognormal, the best sd 0.5, the rest 3": (
        Problem(SLIPPAGE, [0.5] + [3] * 9, shape="lognormal"),
        1,
    ),
    "0/1, chances 0.3 and 0.45": (Problem([0.3] + [0.45] * 9, shape="binary"), 0.15),
    "0/1, chances 0.01 and 0.03, correlation 0.7": (
        Problem([0.01, 0.03, 0.03], correlation=0.7, shape="binary"),
        0.02,
    ),
}
SPENDING = {
    "ten designs, delta 1": (Problem(range(10), 6), 1),
    "ten designs, delta 0.25": (Problem(range(10), 6), 0.25),
    "ten designs, delta 0.25, correlation 0.9": (Problem(range(10), 6, 0.9), 0.25),
    "200 normal means, sd 2, delta 0.1": (Problem(ndtri((np.arange(200) + 0.5) / 200), 2), 0.1),
    "ten equal means, sd 2, delta 1": (Problem([0] * 10, 2), 1),
}
Cases = dict[str, tuple[Problem, float]]


def calibration(cases: Cases, trials: int) -> Iterator[list[object]]:
    for name, (problem, delta) in cases.items():
        tallies = {p: tally(problem, trials, delta=delta, procedure=p) for p in PROCEDURES}
        short = [p for p, each in tallies.items() if not holds(each.good, trials, 0.95)]
        cells = [f"{each.good / trials:.3f} ({each.spent:,.0f})" for each in tallies.values()]
        doubted = max(each.provisional for each in tallies.values()) / trials
        yield [name, *cells, f"{doubted:.1%}", " ".join([verdict(not short), *short])]


def spending(trials: int) -> Iterator[list[object]]:
    for name, (problem, delta) in SPENDING.items():
        spent = [tally(problem, trials, delta=delta, procedure=p).spent for p in PROCEDURES]
        yield [name, *(f"{each:,.0f}" for each in spent)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = parser.parse_args().trials
    for title, cases in [("Normal outputs", NORMAL), ("Other shapes", OTHER_SHAPES)]:
        table(
            f"{title}: share of {trials:,} trials right at 95% (mean replications)",
            ["case", *PROCEDURES, "most provisional", "verdict"],
            calibration(cases, trials),
        )
    runs = max(1, trials // 10)
    table(f"Mean replications over {runs:,} trials", ["case", *PROCEDURES], spending(runs))


if __name__ == "__main__":
    main()
