"""Whether the stated confidence is true, of `solve`'s intervals and `dispatch`'s contenders."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from analysis._study import MODELS, holds, table, verdict
from rankselect_solvers import jobshop

OBJECTIVES = ("cycle-time", "tardiness")


def interval_rows(model: jobshop.Model, trials: int) -> Iterator[list[object]]:
    for rule in ("setup", "fifo"):
        for objective in OBJECTIVES:
            options = {"method": rule, "objective": objective}
            truth = jobshop.solve(model, **options, jobs=400_000, rng=10**6).estimate.mean
            for jobs in (1_000, 20_000):
                found = [jobshop.solve(model, **options, jobs=jobs, rng=s) for s in range(trials)]
                given = [each for each in found if each.steady]
                missed = [s for s in given if not s.estimate.low <= truth <= s.estimate.high]
                doubted, wrong = (
                    sum(s.provisional for s in given),
                    sum(not s.provisional for s in missed),
                )
                met = verdict(holds(trials - wrong, trials, 0.95))
                yield [rule, objective, f"{jobs:,}", len(given), len(missed), doubted, wrong, met]


def contender_rows(trials: int) -> Iterator[list[object]]:
    """Two products alike in all but name, so that each job is truly best: the hardest case."""
    time = {"distribution": "lognormal", "mean": 1, "sd": 1}
    release = {"distribution": "exponential", "mean": 3}
    product = {"release": release, "due": 5, "route": [{"group": "m", "time": time}]}
    model = jobshop.load({"groups": {"m": {}}, "products": {"p": product, "q": product}})
    jobs = [{"id": name, "product": name, "step": 1, "released": 0} for name in "pq"]
    for method in ("default", "sim"):
        for objective in OBJECTIVES:
            options = {"method": method, "objective": objective, "base": "fifo", "budget": 100}
            state = {"time": 0, "jobs": jobs}
            hits = sum(
                "q" in jobshop.dispatch(model, state, **options, rng=seed).contenders
                for seed in range(trials)
            )
            yield [method, objective, f"{hits / trials:.1%}", verdict(holds(hits, trials, 0.95))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=MODELS / "shop.toml")
    parser.add_argument("--trials", type=int, default=100)
    args = parser.parse_args()
    table(
        f"95% intervals of solve, from 10 runs, in {args.trials} trials",
        ["rule", "objective", "jobs a run", "given", "miss", "provisional", "firm miss", "95%"],
        interval_rows(jobshop.load(args.model), args.trials),
    )
    table(
        f"95% contenders of dispatch, on 100 look-aheads, in {4 * args.trials} trials",
        ["method", "objective", "hold a best job", "95%"],
        contender_rows(4 * args.trials),
    )


if __name__ == "__main__":
    main()
