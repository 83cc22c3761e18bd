"""How often selected sets and the top-share test keep their promises.

Run with ``python -m analysis.ordinal_calibration [--runs N] [--pilots N]``.
"""

import argparse
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import betainc, betaincinv

import rankselect as rs
from analysis._study import holds, table, verdict

N, GOOD, PROMISED = 1000, 20, 0.95
Problem = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]


def good_ones_kept(exact: np.ndarray, crude: np.ndarray, size: int) -> int:
    return len(np.intersect1d(exact.argsort()[:GOOD], crude.argsort()[:size]))


def curves(rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Curves from 0 to 1 that the sizing has not seen: off its grid, and of other families."""
    x = np.linspace(0, 1, N)
    for a, b in [(5, 0.5), (4, 4), *np.exp(rng.uniform(-2, 2, (60, 2)))]:
        yield betainc(a, b, x)
        yield betaincinv(a, b, x)
    for values in rng.normal(size=N), rng.lognormal(size=N), -rng.exponential(size=N):
        yield (np.sort(values) - values.min()) / np.ptp(values)


def classes(runs: int, rng: np.random.Generator) -> Iterator[list[object]]:
    """The curve that aligns least in a short trial is counted again on fresh rankings."""

    def hits(exact: np.ndarray, noise: float, size: int, k: int, count: int) -> int:
        kept = rng.normal(exact, noise, (count, N)).argpartition(size)[:, :size]
        return int(((kept < GOOD).sum(axis=1) >= k).sum())

    named = [(rs.performance_curve(exact).shape, exact) for exact in curves(rng)]
    for name in ("flat", "u-shaped", "neutral", "bell", "steep"):
        members = [exact for shape, exact in named if shape == name]
        for k, noise in [(1, 0.02), (1, 0.1), (5, 0.3), (1, 1.5)]:
            size = rs.selected_set_size(N, GOOD, k, curve=name, noise=noise)
            worst = min(members, key=lambda exact: hits(exact, noise, size, k, 200))
            count = hits(worst, noise, size, k, runs)
            met = verdict(holds(count, runs, PROMISED))
            yield [name, len(members), k, noise, size, f"{count / runs:.1%}", met]


def problem(values: Callable[..., np.ndarray], model: Callable[..., np.ndarray]) -> Problem:
    def draw(rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
        exact = values(rng, n)
        return exact, model(rng, exact)

    return draw


def uniform(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.random(n)


PROBLEMS = {
    "uniform values, noise 0.3": problem(uniform, lambda rng, x: rng.normal(x, 0.3)),
    "uniform values, noise 0.03": problem(uniform, lambda rng, x: rng.normal(x, 0.03)),
    "normal values, noise 1, another scale": problem(
        lambda rng, n: rng.normal(size=n), lambda rng, x: 50 + np.exp(rng.normal(x, 1))
    ),
    "exponential values, noise 0.5": problem(
        lambda rng, n: rng.exponential(size=n), lambda rng, x: rng.normal(x, 0.5)
    ),
    "lognormal values, error in proportion": problem(
        lambda rng, n: rng.lognormal(size=n), lambda rng, x: x * rng.lognormal(0, 0.7, len(x))
    ),
    "uniform values, heavy-tailed error": problem(
        uniform, lambda rng, x: x + 0.1 * rng.standard_t(2, len(x))
    ),
    "crude model blind among the best 30%": problem(
        uniform, lambda rng, x: rng.normal(np.maximum(x, 0.3), 0.05)
    ),
    "crude model useless": problem(uniform, lambda rng, x: rng.random(len(x))),
}


def pilots(count: int, rng: np.random.Generator) -> Iterator[list[object]]:
    """Each pilot sizes a set, which is then tried on 30 new problems of the same kind."""
    for name, draw in PROBLEMS.items():
        for pilot in (30, 100):
            sizes, shares = [], []
            while len(sizes) < count:
                exact, crude = draw(rng, pilot)
                try:
                    size = rs.selected_set_size(
                        N, GOOD, curve=rs.performance_curve(exact, crude=crude)
                    )
                except rs.InputError:  # a useless model now and then looks backwards
                    continue
                sizes.append(size)
                shares.append(np.mean([good_ones_kept(*draw(rng, N), size) > 0 for _ in range(30)]))
            share, error = np.mean(shares), np.std(shares) / np.sqrt(count)
            met = verdict(share >= PROMISED - 3 * error)
            yield [name, pilot, int(np.median(sizes)), f"{share:.1%} ± {2 * error:.1%}", met]


def top_shares(runs: int, rng: np.random.Generator) -> Iterator[list[object]]:
    """Values are uniform, so an answer of value q has a share q of the designs above it."""
    for n in (299, 1000, 5000):
        wrong = sum(rs.top_share(0.0101, rng.random(n)).shown for _ in range(runs))
        right = sum(rs.top_share(0.001, rng.random(n)).shown for _ in range(runs))
        met = verdict(holds(runs - wrong, runs, PROMISED))
        yield [n, f"{wrong / runs:.1%}", f"{right / runs:.1%}", met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000)
    parser.add_argument("--pilots", type=int, default=60)
    options, rng = parser.parse_args(), np.random.default_rng(2026)
    table(
        f"Classes of curve: k of the best {GOOD} of {N:,} ({options.runs:,} rankings each)",
        ["class", "curves", "k", "noise", "kept", "aligned on the worst", "95%"],
        classes(options.runs, rng),
    )
    table(
        f"Sets sized from a pilot: 1 of the best {GOOD} of {N:,} ({options.pilots} pilots each)",
        ["problem", "pilot", "median kept", "aligned", "95%"],
        pilots(options.pilots, rng),
    )
    table(
        "The top-1% test at 95%",
        ["sample", "passes at 1.01% (wrong)", "passes at 0.1%", "at most 5% wrong"],
        top_shares(options.runs, rng),
    )


if __name__ == "__main__":
    main()
