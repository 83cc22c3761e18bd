"""Tables 1 and 2 of Xie, Zhang and Rose on our shop: look-aheads against plain rules.

The paper's baselines are fifo, spt, spt+ and odd, and never a setup rule. So `sim` and `nested`
run on fifo, against those four, and the look-aheads on `setup` run against that rule.

Every allowance is in look-aheads, so the figures depend on the seed alone. All methods meet the
same jobs, and a shorter run is the beginning of a longer one, so any two can be paired.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rankselect as rs
from analysis._study import MODELS, table
from rankselect_solvers import jobshop
from rankselect_solvers.jobshop.layout import RULES

EXAMPLE = Path(__file__).parent.parent / "docs" / "examples" / "jobshop.toml"
OBJECTIVES = ("cycle-time", "tardiness")
BASELINES = ("fifo", "spt", "spt+", "odd", "setup")
RULE_JOBS, WARMUP = 100_000, 50  # runs of look-aheads are too short to show their own warm-up
JOBS = {
    ("sim", "fifo"): 1000,
    ("nested", "fifo"): 300,
    ("sim", "setup"): 1000,
    ("default", "setup"): 1500,
}


def difference(a: jobshop.Solution, b: jobshop.Solution) -> str:
    jobs = slice(WARMUP, min(len(each._runs[0].products) for each in (a, b)))
    first, second = (
        np.array([run.series(each.objective)[jobs].mean() for run in each._runs]) for each in (a, b)
    )
    found = rs.Estimate.of(first - second)
    return f"{found.mean:+.3f} ± {found.half_width:.3f}"


def report(model: jobshop.Model, scale: float, **options: object) -> None:
    rules = {r: jobshop.solve(model, method=r, jobs=RULE_JOBS, **options) for r in RULES}
    title = f"{options['objective']}, in hours, with 95% intervals from {options['runs']} runs"
    table(f"Plain rules: {title}", RULES, [[each.estimate for each in rules.values()]])
    found = {}

    def rows() -> Iterator[list[object]]:
        for (method, base), jobs in JOBS.items():
            jobs = WARMUP + int(scale * (jobs - WARMUP))
            mine = jobshop.solve(model, method=method, base=base, jobs=jobs, **options)
            found[method, base] = mine
            yield [method, base, jobs, *(difference(mine, rules[rule]) for rule in BASELINES)]

    table(
        "Look-aheads less each rule, on the same jobs",
        ["method", "base", "jobs", *BASELINES],
        rows(),
    )
    print(f"\nnested less sim: {difference(found['nested', 'fifo'], found['sim', 'fifo'])}")


def check_on_the_example(scale: float, **options: object) -> None:
    """The default's constants were tuned on the other shop."""
    model, jobs = jobshop.load(EXAMPLE), WARMUP + int(scale * 750)
    mine = jobshop.solve(model, jobs=jobs, **options)
    rule = jobshop.solve(model, method=mine.design["rule"], jobs=jobs, **options)
    print(f"default less {rule.method} on the example shop: {difference(mine, rule)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=MODELS / "shop.toml")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=2018)
    parser.add_argument("--scale", type=float, default=1.0, help="of the look-aheads' runs")
    args = parser.parse_args()
    for objective in OBJECTIVES:
        options = {"objective": objective, "runs": args.runs, "rng": args.seed}
        report(jobshop.load(args.model), args.scale, **options)
        check_on_the_example(args.scale, **options)


if __name__ == "__main__":
    main()
