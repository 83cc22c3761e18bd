"""How often the statements of `compare` are true, over seeded experiments with known means."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

import rankselect as rs
from analysis._study import holds, table, verdict

CONFIDENCE = 0.95
DELTA = 0.5
STATEMENTS = ["contenders", "gaps", "pairs", "control", "delta"]


@dataclass(frozen=True)
class Case:
    """Design 0 is a true best. `noise` draws each design's errors, which have mean 0."""

    means: np.ndarray
    noise: Callable
    paired: bool = False
    method: str = "mean"
    discrete: bool = False


def independent(sds, counts, means=None):
    def noise(rng):
        return [rng.normal(0, sd, n) for sd, n in np.broadcast(sds, counts)]

    return Case(np.zeros(len(sds)) if means is None else np.array(means, dtype=float), noise)


def correlated(sds, counts, loadings, method="mean"):
    """Designs i and j have correlation loadings[i] × loadings[j]."""

    def noise(rng):
        common = rng.normal(size=np.max(counts))
        return [
            sd * (load * common[:n] + np.sqrt(1 - load**2) * rng.normal(size=n))
            for sd, n, load in np.broadcast(sds, counts, loadings)
        ]

    return Case(np.zeros(len(sds)), noise, True, method, method == "rank")


def binary(chance, size, count, paired):
    def noise(rng):
        return list((rng.random((size, count)) < chance) - chance)

    return Case(np.full(size, chance), noise, paired, discrete=True)


CASES = {
    "unpaired: 2 designs, sd 1 and 4, n 10": independent([4, 1], 10),
    "unpaired: 10 alike, n 30": independent([1] * 10, 30),
    "unpaired: 25, the best with sd 3, others 1, n 15": independent([3] + [1] * 24, 15),
    "unpaired: 5, sd 1 to 16, n 10": independent([1, 2, 4, 8, 16], 10),
    "unpaired: 6, the best noisy with n 3, others n 50": independent([5] + [1] * 5, [3] + [50] * 5),
    "unpaired: 6, the best with n 50, others noisy with n 3": independent(
        [1] + [3] * 5, [50] + [3] * 5
    ),
    "unpaired: 6, n 2 to 40": independent([1, 3, 1, 3, 1, 3], [2, 2, 5, 5, 40, 40]),
    "unpaired: 8, half of them just over delta behind": independent(
        [1, 2] * 4, 400, [0] * 4 + [1.001 * DELTA] * 4
    ),
    "paired: 5, sd 1 to 16, correlation 0.8, n 10": correlated([1, 2, 4, 8, 16], 10, 0.8**0.5),
    "paired: 6, correlations of ±0.9, n 4": correlated([1, 2, 3] * 2, 4, [0.95, -0.95] * 3),
    "paired: 8, the best quiet, uncorrelated, n 20": correlated([0.1] + [1] * 7, 20, 0),
    "paired: 5, n 5 to 40 nested": correlated([1, 2, 1, 2, 1], [20, 5, 10, 40, 40], 0.9),
    "0/1 outputs, unpaired: 4, chance 0.1, n 10": binary(0.1, 4, 10, False),
    "0/1 outputs, paired: 2, chance 0.5, n 12": binary(0.5, 2, 12, True),
    "ranks: 2 designs, 10 instances": correlated([1, 3], 10, 0.5, "rank"),
    "ranks: 6, sd 1 to 32, 15 instances": correlated([1, 2, 4, 8, 16, 32], 15, 0, "rank"),
}


def draw(case, rng):
    return {str(i): case.means[i] + errors for i, errors in enumerate(case.noise(rng))}


def truths(case, rng):
    """For each of STATEMENTS, whether it was true in one experiment."""
    means, data = case.means, draw(case, rng)
    result = _compare(case, data, delta=DELTA if case.method == "mean" else None)
    behind = means - means.min()
    held = {"contenders": "0" in result.contenders, "pairs": _cover(result.pairs, means)}
    if case.method == "mean":
        held["delta"] = all(behind[int(name)] <= DELTA for name in result.within_delta) and all(
            behind[int(name)] > DELTA for name in result.beyond_delta
        )
    # An interval of the gap always holds 0, so test it on a best design that is far ahead.
    lead = 0 if case.discrete else 100
    means = np.append(means[0] - lead, means[1:])
    result = _compare(case, data | {"0": data["0"] - lead}, control="0")
    held["control"] = _cover(result.pairs, means)
    if lead:
        rows = result.table
        gaps = [means[i] - np.delete(means, i).min() for i in map(int, rows["design"])]
        held["gaps"] = all(rows["gap_low"].to_numpy() <= gaps) and all(
            gaps <= rows["gap_high"].to_numpy()
        )
    return [held.get(statement, np.nan) for statement in STATEMENTS]


def _compare(case, data, **options):
    if case.paired and len({len(values) for values in data.values()}) > 1:
        data = _labelled(data)
    return rs.compare(data, paired=case.paired, method=case.method, **options)


def _labelled(data):
    rows = [(name, run, x) for name, values in data.items() for run, x in enumerate(values)]
    return pd.DataFrame(rows, columns=["design", "replication", "value"])


def _cover(pairs, means):
    true = means[list(map(int, pairs["a"]))] - means[list(map(int, pairs["b"]))]
    return ((pairs["low"].to_numpy() <= true) & (true <= pairs["high"].to_numpy())).all()


def confidence_rows(trials):
    for seed, (name, case) in enumerate(CASES.items()):
        rng = np.random.default_rng(seed)
        counts = np.sum([truths(case, rng) for _ in range(trials)], axis=0)
        met = all(holds(count, trials, CONFIDENCE) for count in counts[~np.isnan(counts)])
        yield [
            name,
            *(f"{count / trials:.3f}".replace("nan", "-") for count in counts),
            verdict(met),
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials = parser.parse_args().trials
    title = f"Share of {trials:,} experiments in which all statements of a kind were true"
    table(title, ["case", *STATEMENTS, f"holds {CONFIDENCE}"], confidence_rows(trials))


if __name__ == "__main__":
    main()
