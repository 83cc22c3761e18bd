"""How often `compare`'s contenders hold the best design that truly meets the limits.

A run misleads if it loses that design and is not provisional. The hardest rivals are a hair worse
and well inside the limits, or much better and a hair beyond one.
"""

import sys

import numpy as np

import rankselect as rs
from analysis._study import holds, table, verdict
from analysis.frontier_confidence import lognormal, long_table, noisy, normal

HAIR = 1e-6


def problem(size, limits):
    """Design 0 is the best, and just meets every limit of 0. The others alternate."""
    means = np.zeros((1 + limits, size))
    means[0, 1::2], means[1:, 1::2] = -10, -10
    means[1, 1::2] = HAIR
    means[0, 2::2], means[1:, 2::2] = HAIR, -10
    return means


def shares(size, count):
    """A limit of 0.1 on a chance, moved to 0."""
    means = problem(size, 1)
    chances = np.where(means[1] < 0, 0.0, 0.1 + means[1])[:, None]

    def draw(rng):
        noise = rng.normal(size=(size, count))
        return np.array([means[0, :, None] + noise, rng.random((size, count)) < chances])

    return means, draw


def cases():
    yield "2 designs, 1 limit, 10 runs", noisy(problem(2, 1), 10, normal), False, 0
    yield "10 designs, 1 limit, 10 runs", noisy(problem(10, 1), 10, normal), False, 0
    yield (
        "10 designs, 2 limits, common numbers",
        noisy(problem(10, 2), 20, normal, shared=2),
        True,
        0,
    )
    yield "10 designs, cost known", noisy(problem(10, 1), 20, normal, fixed=1), True, 0
    yield "10 designs, lognormal, 20 runs", noisy(problem(10, 1), 20, lognormal), False, 0
    yield "10 designs, a chance of 0.1, 50 runs", shares(10, 50), False, 0.1


def row(place, name, case, paired, bound, trials):
    (means, draw), rng = case, np.random.default_rng([141, place])
    limits = [f"y{output} <= {bound}" for output in range(1, len(means))]
    meets, counts = (means[1:] <= 0).all(axis=0), np.zeros(4)
    for _ in range(trials):
        found = rs.compare(long_table(draw(rng)), value="y0", subject_to=limits, paired=paired)
        verdicts = found.table.set_index("design")["feasible"][[*map(str, range(len(meets)))]]
        held, sound = "0" in found.contenders, not (verdicts == np.where(meets, "no", "yes")).any()
        counts += held, found.provisional, not (held or found.provisional), sound
    met = verdict(holds(trials - counts[2], trials, 0.95))
    return name, *(f"{count / trials:.1%}" for count in counts), met


def main(trials=1000):
    header = ["Case", "Held", "Provisional", "Misled", "No verdict is wrong", "5%"]
    rows = (row(place, *case, trials) for place, case in enumerate(cases()))
    table(f"Contenders under limits, {trials:,} trials each", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
