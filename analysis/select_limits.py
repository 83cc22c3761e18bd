"""Selection under limits: whether the guarantee holds, and what it and a fixed budget achieve.

The Limits problems are Andradóttir and Kim's, and the inventory is Koenig and Law's.
"""

import argparse
from functools import cache, partial

import numpy as np
from scipy.stats import poisson

from analysis._study import table
from analysis.select_problems import Common, drive

STEP = 20**-0.5
"""Both delta and the tolerance."""
AK_PLUS = {"difficult": (558, 3749, 18818), "monotone": (467, 1486, 3580)}
"""Mean replications of Andradóttir and Kim's AK+ for 5, 25 and 101 designs."""


def means_of(kind, size):
    """The means of x, which is maximised, and of y, which must not pass 0."""
    i, best = np.arange(1, size + 1), (size + 1) // 2
    if kind == "difficult":
        return STEP * np.select([i < best, i == best], [0, 1], i - 1), STEP * np.where(
            i <= best, -1, 1
        )
    return STEP * (i - 1), STEP * np.where(i <= best, i - best - 1, i - best)


def limits_trial(kind, size, rng, *, correlation=0.0, limits=1, **options):
    """Whether the one right design was chosen, and the result.

    With two limits, every other design that breaks one breaks only the second.
    """
    order = rng.permutation(size)
    x, y = means_of(kind, size)
    second = (y > 0) & (np.arange(size) % 2 == 1) & (limits == 2)
    means = {"x": x, "y": np.where(second, -STEP, y), "z": np.where(second, y, -STEP)}
    commons = {name: Common(rng.standard_normal) for name in list(means)[: limits + 1]}

    def answer(designs, numbers):
        return {
            name: means[name][order[designs]]
            + (1 - correlation) ** 0.5 * rng.standard_normal(len(designs))
            + (correlation and correlation**0.5 * common[numbers])
            for name, common in commons.items()
        }

    subject_to = [f"{name} <= 0 +- {STEP!r}" for name in "yz"[:limits]]
    terms = {"value": "x", "maximize": True, "subject_to": subject_to, "crn": bool(correlation)}
    result = drive(answer, order.tolist(), **terms, **options)
    return result.best == size // 2, result


def counted(trial, trials):
    rng = np.random.default_rng(0)
    rows = [(right, r.provisional, r.spent) for right, r in (trial(rng) for _ in range(trials))]
    return np.mean(rows, axis=0)


def guarantee(trials):
    for kind, peers in AK_PLUS.items():
        cases = [(size, {}, peer) for size, peer in zip((5, 25, 101), peers, strict=True)]
        for size, variant, peer in [*cases, (25, {"correlation": 0.7}, 0), (25, {"limits": 2}, 0)]:
            right, doubted, spent = counted(
                partial(limits_trial, kind, size, delta=STEP, **variant),
                trials,
            )
            named = ", ".join([kind, *(f"{name} {level}" for name, level in variant.items())])
            against = f"{spent / peer:.2f}" if peer else ""
            yield [named, size, f"{right:.3f}", f"{doubted:.1%}", f"{spent:,.0f}", against]


def budgets(trials):
    for budget in (375, 500, 750, 1000, 2000, 4000, 6000):
        shares = [
            counted(partial(limits_trial, "monotone", 25, budget=budget, procedure=name), trials)[0]
            for name in (None, "equal")
        ]
        yield [f"{budget:,}", *(f"{share:.3f}" for share in shares)]


POLICIES = [(s, up_to) for s in range(20, 41, 2) for up_to in range(40, 101, 10)]


@cache
def exact_inventory():
    """Each policy's long-run cost and share of periods that end short, by renewal theory."""
    demand, rows = np.arange(200), []
    chance = poisson.pmf(demand, 25)
    for s, up_to in POLICIES:
        visits = np.zeros(up_to - s + 1)  # periods of a cycle that open so far below S
        for used in range(len(visits)):
            visits[used] = ((used == 0) + visits[:used] @ chance[used:0:-1]) / (1 - chance[0])
        left = (up_to - np.arange(len(visits)))[:, None] - demand
        holding, short = np.maximum(left, -5 * left) @ chance, (left < 0) @ chance
        rows.append((75 + (32 + visits @ holding) / visits.sum(), visits @ short / visits.sum()))
    return np.array(rows).T


@cache
def inventory_pool(size=30_000):
    """Cost and shortage on common demands, moved by their small errors to the exact means."""
    rng, (reorder, up_to) = (
        np.random.default_rng(0),
        np.array(POLICIES, dtype=np.int16).T[..., None],
    )
    stock = np.tile(up_to, size)
    cost, short = np.zeros((2, *stock.shape), dtype=np.int16)
    for period in range(130):
        ordered = (stock < reorder) * (up_to - stock)
        stock += ordered - rng.poisson(25, size).astype(np.int16)
        if period >= 100:
            cost += (ordered > 0) * np.int16(32) + 3 * ordered + np.maximum(stock, -5 * stock)
            short += stock < 0
    costs, shares = exact_inventory()
    cost, short = cost / 30, short / 30
    scale = np.divide(shares, short.mean(axis=1), out=np.ones(len(shares)), where=short.any(axis=1))
    return cost + (costs - cost.mean(axis=1))[:, None], short * scale[:, None]


def inventory_trial(rng, limit, tolerance, most_cost=None, delta=0.25):
    """`most_cost` is a second limit, on the cost itself."""
    (cost, short), (costs, shares) = inventory_pool(), exact_inventory()
    common = Common(lambda count: rng.integers(cost.shape[1], size=count))

    def answer(designs, numbers):
        columns = common[numbers]
        return {"cost": cost[designs, columns], "short": short[designs, columns]}

    subject_to = [f"short <= {limit} +- {tolerance}"]
    excess = (shares - limit) / tolerance
    if most_cost:
        subject_to.append(f"cost <= {most_cost} +- 0.5")
        excess = np.maximum(excess, (costs - most_cost) / 0.5)
    result = drive(answer, POLICIES, value="cost", subject_to=subject_to, delta=delta)
    best = costs[excess <= -1].min(initial=np.inf)
    if result.index is None:
        return best == np.inf, result
    return excess[result.index] < 1 and costs[result.index] <= best + delta, result


def inventory(trials):
    for terms in [(0.05, 0.001), (0.01, 0.0002), (0.01, 0.0002, 119.0), (0.01, 0.0002, 117.0)]:
        right, doubted, spent = counted(
            lambda rng, terms=terms: inventory_trial(rng, *terms), trials
        )
        named = f"short <= {terms[0]}" + (f" and cost <= {terms[2]:g}" if terms[2:] else "")
        yield [named, f"{right:.3f}", f"{doubted:.1%}", f"{spent:,.0f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--only", choices=["guarantee", "inventory", "budgets"])
    options = parser.parse_args()
    ending = ["right", "provisional", "replications"]
    for rows, title, header in [
        (guarantee, "The Limits problems", ["problem", "designs", *ending, "of AK+"]),
        (inventory, "77 inventory policies, delta 0.25", ["limits", *ending]),
        (budgets, "Right on a fixed budget: monotone, 25 designs", ["budget", "default", "equal"]),
    ]:
        if options.only in (None, rows.__name__):
            table(f"{title}; {options.trials:,} trials", header, rows(options.trials))


if __name__ == "__main__":
    main()
