"""The order book's default against published optima, and against CP-SAT given all the time.

It runs by the clock, so it needs a quiet machine: about 4 minutes. The instances are OR-Library's.
"""

import argparse
import math
import resource
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from analysis._study import table
from rankselect_solvers import jobshop
from rankselect_solvers._shared.compiled import CORES, clock
from rankselect_solvers.jobshop.book import cp
from rankselect_solvers.jobshop.book.model import book_of, in_order_of

OPTIMA = {"ft10": 930, "la16": 945, "la21": 1046, "ta01": 1231}


def by_cp_alone(model: jobshop.Model, seconds: float, seed: int) -> list[list[int]]:
    book, end = book_of(model), clock() + seconds
    hint = in_order_of(np.arange(len(book.job)))
    options = {"effort": math.inf, "seed": seed, "workers": CORES}
    order = cp.solve(book, hint, stop=lambda: clock() > end, **options).order
    return [(book.job[order][book.machine[order] == m] + 1).tolist() for m in range(book.machines)]


def expected(model: jobshop.Model, design: object) -> float:
    """Every design meets the same 100,000 scenarios."""
    return jobshop.price(model, design, rng=0).estimate.mean


def one_run(path: Path, seconds: float, seed: int) -> list[float]:
    fixed, varied = jobshop.load(path), jobshop.load(path, variance=2)
    theirs = by_cp_alone(fixed, seconds, seed)
    return [
        jobshop.solve(fixed, method="sim").makespan,
        expected(fixed, theirs),
        jobshop.solve(fixed, seconds=seconds, rng=seed).makespan,
        expected(varied, theirs),
        expected(varied, jobshop.solve(varied, seconds=seconds, rng=seed).design),
    ]


def rows(folder: Path, seconds: float, runs: int) -> Iterator[list[object]]:
    gaps = []
    for name, optimum in OPTIMA.items():
        means = np.mean([one_run(folder / f"{name}.txt", seconds, s) for s in range(runs)], axis=0)
        gaps.append(means[:3] / optimum - 1)
        yield [name, f"{optimum:,}", *(f"{mean:,.1f}" for mean in means)]
    yield ["mean gap", "", *(f"{gap:.2%}" for gap in np.mean(gaps, axis=0)), "", ""]


def large(seconds: float) -> str:
    rng = np.random.default_rng(1)
    jobs = [[f"{m} {rng.integers(1, 100)}" for m in rng.permutation(20)] for _ in range(100)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.txt"
        path.write_text("\n".join(["100 20", *map(" ".join, jobs)]))
        found = jobshop.solve(jobshop.load(path, variance=2), seconds=seconds, rng=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return f"100 jobs on 20 machines at variance 2: {found.estimate}, in at most {peak:.0f} MB."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with ft10.txt, la16.txt, la21.txt and ta01.txt")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--runs", type=int, default=2)
    args = parser.parse_args()
    print(large(args.seconds), flush=True)  # first, as the peak is the whole process's
    fixed, varied = ["sim", "CP-SAT", "default"], ["CP-SAT, variance 2", "default, variance 2"]
    table(
        f"Makespans after {args.seconds:g} s, the mean of {args.runs} runs",
        ["instance", "optimum", *fixed, *varied],
        rows(args.folder, args.seconds, args.runs),
    )


if __name__ == "__main__":
    main()
