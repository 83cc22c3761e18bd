"""Table 1 of Xu and others: each method's gap to the lower bound, at equal replications.

It depends on budgets alone. The defaults take about three minutes of processor time.
"""

import argparse

import numpy as np

from analysis._study import table
from rankselect_solvers import orders

METHODS = ("default", "proportional", "simga", "spsa", "annealing")
SIZES = [(products, servers) for products in (5, 10, 15, 20, 25) for servers in (3, 6, 9, 12)]
PAPER = ("", "", "9.20%", "17.83%", "34.04%")
WINDOW = (200, 800)


def contest(products, servers, options):
    """Each method's gap, and the methods that are significantly better than the default."""
    seed = [products, servers]
    model = orders.generate(servers, products, load=options.load, window=WINDOW, rng=seed)
    result = orders.tournament(model, METHODS, runs=options.runs, budget=options.budget, rng=seed)
    found = result.to_dict()
    means = {row["design"]: row["mean"] for row in found["designs"]}
    ahead = [
        pair["b"] if pair["a"] == "default" else pair["a"]
        for pair in found["pairs"]
        if (pair["a"] == "default" and pair["low"] > 0)
        or (pair["b"] == "default" and pair["high"] < 0)
    ]
    return [means.get(method, np.inf) / model.bound - 1 for method in METHODS], ahead


def rows(sizes, options):
    gaps, beaten = [], 0
    for products, servers in sizes:
        gap, ahead = contest(products, servers, options)
        gaps.append(gap)
        beaten += bool(ahead)
        yield products, servers, *(f"{g:.2%}" for g in gap), ", ".join(ahead) or "none"
    yield "mean", "", *(f"{g:.2%}" for g in np.mean(gaps, axis=0)), f"on {beaten} sizes"
    yield "paper", "", *PAPER, ""


def convergence(options):
    """SimGA on 10 products and 6 servers, where the paper has 5.8%, as its budget grows."""
    model = orders.generate(6, 10, load=options.load, window=WINDOW, rng=[10, 6])
    for method, budget in [("proportional", 5_000), *(("simga", b) for b in options.budgets)]:
        yield (
            method,
            f"{budget:,}",
            f"{orders.solve(model, method=method, budget=budget, rng=0).gap:.1%}",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--load", type=float, default=0.5, help="of the lower bound's queue")
    parser.add_argument("--budget", type=int, default=5_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--sizes", type=int, default=len(SIZES))
    parser.add_argument("--budgets", type=int, nargs="*", default=[5_000, 100_000, 1_500_000])
    options = parser.parse_args()
    if options.sizes:
        table(
            f"Gap to the bound at load {options.load:g}: {options.runs} runs of "
            f"{options.budget:,} replications",
            ["products", "servers", *METHODS, "better than default"],
            rows(SIZES[: options.sizes], options),
        )
    if options.budgets:
        table("SimGA as its budget grows", ["method", "budget", "gap"], convergence(options))


if __name__ == "__main__":
    main()
