"""The job shop's speed: events per second against SimPy, and the time of a decision."""

import argparse
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from analysis import jobshop_simpy
from analysis._study import MODELS, table, timed
from rankselect_solvers import jobshop
from rankselect_solvers._shared.distributions import Distribution
from rankselect_solvers.jobshop.running import run

JOBS = {"default": 1_000, "sim": 800, "nested": 200}


def simpy_rate(model: jobshop.Model, rule: str, jobs: int) -> float:
    """SimPy's times are drawn in blocks, so that sampling does not count against it."""
    rng = np.random.default_rng(1)

    @cache
    def stream(time: Distribution) -> Iterator[float]:
        while True:
            yield from time.sample(rng, 1_000).tolist()

    shop = jobshop_simpy.Shop(model, rule, lambda time, *_: next(stream(time)))
    _, seconds = timed(lambda: shop.run(jobs))
    return shop.events / seconds


def compiled_rate(model: jobshop.Model, rule: str, jobs: int) -> float:
    done, seconds = timed(lambda: run(model, rule, 1, jobs))
    return done.events / seconds


def event_rows(model: jobshop.Model, scale: float) -> Iterator[list[str]]:
    for rule in ("fifo", "setup"):
        slow = max(simpy_rate(model, rule, int(10_000 * scale)) for _ in range(3))
        fast = max(compiled_rate(model, rule, int(500_000 * scale)) for _ in range(3))
        ratio = fast / slow
        yield [rule, f"{slow:,.0f}", f"{fast:,.0f}", f"{ratio:.0f}×"]


def decision_rows(model: jobshop.Model, scale: float) -> Iterator[list[object]]:
    for method, jobs in JOBS.items():
        for objective in ("cycle-time", "tardiness"):
            options = {"objective": objective, "jobs": int(jobs * scale), "runs": 1, "rng": 1}
            found = jobshop.solve(model, method=method, **options)
            times = 1000 * found._trials[0].decision_times
            figures = [times.mean(), np.quantile(times, 0.99), times.max()]
            counts = f"{times.size:,}", f"{found.spent / times.size:,.0f}"
            yield [method, objective, *counts, *(f"{figure:.1f}" for figure in figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=MODELS / "shop.toml")
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every run")
    args = parser.parse_args()
    model = jobshop.load(args.model)
    jobshop.solve(model, method="sim", jobs=10, runs=1)  # compiles
    table(
        "Events per second (releases, ends of steps, failures and repairs), best of three",
        ["rule", "SimPy", "compiled", "ratio"],
        event_rows(model, args.scale),
    )
    table(
        "Milliseconds for a decision, at the default budgets",
        ["method", "objective", "decisions", "look-aheads", "mean", "99%", "slowest"],
        decision_rows(model, args.scale),
    )


if __name__ == "__main__":
    main()
