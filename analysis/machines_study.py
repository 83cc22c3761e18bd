"""Parallel machines: the three methods as their budgets grow, and the largest instance.

The first part depends on budgets alone, and takes 7 minutes of processor time. The second takes
30 s, and needs a quiet machine.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest import mock

import rankselect as rs
from analysis._study import table, timed
from rankselect_solvers import machines
from rankselect_solvers.machines import pso_sa

DISTRIBUTIONS = ("normal", "uniform", "exponential")
CASES = [(20, 4, "normal"), (100, 10, "normal"), (100, 10, "uniform")]


def costs(model: machines.Model, method: str, millions: list[int]) -> str:
    found = (machines.solve(model, method=method, budget=m * 10**6, rng=1) for m in millions)
    return ", ".join(f"{solution.estimate.mean:,.0f}" for solution in found)


def row(jobs: int, count: int, distribution: str, millions: list[int]) -> list[str]:
    seed = [jobs, count, DISTRIBUTIONS.index(distribution)]
    model = machines.generate(jobs, count, distribution=distribution, rng=seed)
    with mock.patch.object(pso_sa._Swarm, "anneal", lambda _, best, __: best):
        swarm_alone = costs(model, "pso-sa", millions[:1])
    theirs = [costs(model, method, millions) for method in ("tsa", "pso-sa")]
    name = f"{jobs} × {count}, {distribution}"
    return [name, costs(model, "default", millions[:2]), *theirs, swarm_alone]


def large_run(seconds: float) -> list[object]:
    """From generating the instance to the full output, in a process of its own."""

    def work() -> dict[str, object]:
        return machines.solve(machines.generate(600, 20, rng=1), seconds=seconds, rng=1).to_dict()

    output, wall = timed(work)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return [rs.Estimate(**output["estimate"]), f"{wall:.1f}", f"{megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", nargs="+", default=["budgets", "large"])
    parser.add_argument("--cases", type=int, default=len(CASES), help="use only the first few")
    parser.add_argument("--millions", type=int, nargs="+", default=[4, 16, 64], help="the budgets")
    parser.add_argument("--seconds", type=float, default=26, help="of the large search")
    options = parser.parse_args()
    if "budgets" in options.parts:
        table(
            f"Expected cost after {options.millions} million replications",
            ["jobs × machines", "default", "tsa", "pso-sa", "pso-sa without annealing"],
            (row(*case, options.millions) for case in CASES[: options.cases]),
        )
    if "large" in options.parts:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
            table(
                f"600 jobs on 20 machines, with a limit of {options.seconds:g} s",
                ["expected cost", "seconds", "peak MB"],
                [process.submit(large_run, options.seconds).result()],
            )


if __name__ == "__main__":
    main()
