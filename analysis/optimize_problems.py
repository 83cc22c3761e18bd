"""Problems for `optimize`, each with the exact mean of every design.

The default was tuned on the first four. `shop` and `desk` were written before that, and nothing
is tuned on them.
"""

import itertools
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from scipy import optimize, special, stats

import rankselect as rs


class Problem(NamedTuple):
    space: Any
    simulate: Callable
    truth: Callable[[dict], float]
    optimum: float
    maximize: bool = False

    def gap(self, design: dict) -> float:
        """How much worse than the optimum, in percent."""
        return 100 * abs(self.truth(design) - self.optimum) / abs(self.optimum)


@njit(cache=True)
def _stock(s, up_to, demands):
    level, cost, short = up_to, 0.0, 0
    for period, demand in enumerate(demands):
        ordering = 0.0
        if level < s:
            ordering, level = 32.0 + 3 * (up_to - level), up_to
        level -= demand
        if period >= 100:
            cost += ordering + max(level, 0) + 5 * max(-level, 0)
            short += level < 0
    return cost / 30, short / 30


def stock(design, rng):
    """Koenig and Law's (s, S) inventory: the cost a period, and the share that end short."""
    cost, short = _stock(design["s"], design["S"], rng.poisson(25, 130))
    return {"cost": cost, "short": short}


@cache
def stock_means(s: int, up_to: int) -> tuple[float, float]:
    """By renewal theory: `visits[j]` counts a cycle's periods that begin j below S."""
    demand = np.arange(120)
    chance = np.exp(demand * np.log(25) - 25 - special.gammaln(demand + 1))
    visits = np.zeros(up_to - s + 1)
    for j in range(len(visits)):
        visits[j] = ((j == 0) + visits[:j] @ chance[j:0:-1]) / (1 - chance[0])
    left = (up_to - np.arange(len(visits)))[:, None] - demand
    cost = (32 + visits @ np.maximum(left, -5 * left) @ chance) / visits.sum() + 3 * 25
    return cost, visits @ (left < 0) @ chance / visits.sum()


def inventory() -> Problem:
    space = rs.space(s=range(20, 81), S=range(40, 101), where=lambda d: d["s"] <= d["S"])
    return Problem(
        space,
        lambda d, rng: stock(d, rng)["cost"],
        lambda d: stock_means(d["s"], d["S"])[0],
        stock_means(20, 53)[0],
    )


@njit(cache=True)
def _line(r1, r2, r3, b2, work):
    first, second, third = 0.0, np.zeros(2070), np.zeros(2070)
    for job in range(20, 2070):
        first = max(first + work[job - 20, 0] / r1, second[job - b2])
        done = max(first, second[job - 1]) + work[job - 20, 1] / r2
        second[job] = max(done, third[job - (20 - b2)])
        third[job] = max(second[job], third[job - 1]) + work[job - 20, 2] / r3
    return 50 / (third[-1] - third[-51])


@cache
def _throughput(r1: int, r2: int, r3: int, b2: int) -> float:
    """A state counts the jobs past station 1 and past station 2, blocked ones included."""
    b3 = 20 - b2
    states = [(i, j) for i in range(b2 + 2) for j in range(b3 + 2) if i + (j > b3) <= b2 + 1]
    place, rates = {state: k for k, state in enumerate(states)}, np.zeros((len(states),) * 2)
    for (i, j), k in place.items():
        for to, rate in (((i + 1, j), r1), ((i - 1, j + 1), r2), ((i, j - 1), r3)):
            if to in place:
                rates[k, place[to]] += rate
                rates[k, k] -= rate
    rates[:, 0] = 1
    shares = np.linalg.solve(rates.T, np.eye(len(states))[0])
    return r3 * sum(share for share, (_, j) in zip(shares, states, strict=True) if j)


def flow_line() -> Problem:
    """Pichitlamken and Nelson's three stations."""
    rates = dict.fromkeys(["r1", "r2", "r3"], range(1, 21))
    return Problem(
        rs.space(**rates, b2=range(1, 20), where=lambda d: d["r1"] + d["r2"] + d["r3"] <= 20),
        lambda d, rng: _line(*d.values(), rng.standard_exponential((2050, 3))),
        lambda d: _throughput(*d.values()),
        _throughput(6, 7, 7, 12),
        maximize=True,
    )


_ARCS = np.array([divmod(arc, 10) for arc in (12, 13, 23, 24, 26, 36, 45, 47, 56, 58, 69, 78, 89)])


@njit(cache=True)
def _project(means, draws):
    total, reached = 0.0, np.zeros(10)
    for draw in draws:
        reached[:] = 0
        for arc, (tail, head) in enumerate(_ARCS):
            reached[head] = max(reached[head], reached[tail] + means[arc] * draw[arc])
        total += reached[9]
    return total / len(draws) + (1 / means).sum()


def network() -> Problem:
    """SimOpt's SAN-1. Its mean is an integral over 2¹⁶ of Sobol's points, good to about 0.001."""
    draws = -np.log1p(-stats.qmc.Sobol(13, seed=0).random_base2(16))
    return Problem(
        rs.space(**{f"arc{tail}{head}": (0.01, 10) for tail, head in _ARCS}),
        lambda d, rng: _project(np.array([*d.values()]), rng.standard_exponential((1, 13))),
        lambda d: _project(np.array([*d.values()]), draws),
        18.049,
    )


def peaks() -> Problem:
    """Xu, Nelson and Hong's 25 optima. Designs share no noise."""
    x = np.arange(101)
    height = (np.sin(0.05 * np.pi * x) ** 6 / 2 ** (2 * ((x - 10) / 80) ** 2)).tolist()

    def truth(d):
        return -height[d["x"]] - height[d["y"]]

    def simulate(d, rng):
        rng.bit_generator.advance(101 * d["x"] + d["y"])
        return truth(d) + 0.3 * rng.normal()

    return Problem(rs.space(x=range(101), y=range(101)), simulate, truth, -2.0)


_SUPPLIERS = {"near": (1.0, 1.0, 40.0), "far": (0.7, 0.85, 60.0), "spot": (1.25, 0.97, 0.0)}
"""A factor on the unit cost, the chance that a delivery comes, and a fee if used at all."""
_COSTS, _MARKETS = np.array([4.0, 9.0, 6.0, 12.0]), np.array([90.0, 50.0, 120.0, 40.0])
_USUAL = np.array([7.0, 12.0, 6.0, 15.0])


def _demands(prices):
    """A product's demand falls with its own price and rises with the others'."""
    relative = prices / _USUAL
    return _MARKETS * np.exp(-1.1 * relative + 0.25 * (relative.sum() - relative) / 3)


def _margins(prices, supplier):
    """Each product's expected margin at each stock from 0 to 80."""
    factor, comes, _ = _SUPPLIERS[supplier]
    sold = special.pdtrc(np.arange(80), _demands(prices)[:, None]).cumsum(axis=1)
    sold = np.hstack([np.zeros((4, 1)), sold])
    return comes * (prices[:, None] * sold - factor * _COSTS[:, None] * np.arange(81))


def _fees(suppliers):
    return sum(_SUPPLIERS[name][2] for name in set(suppliers))


def shop() -> Problem:
    """Twelve mixed factors: the stock, price and supplier of four products that compete."""

    def parts(d):
        return ([d[f"{kind}{i}"] for i in range(4)] for kind in ("stock", "price", "supplier"))

    def simulate(d, rng):
        stocks, prices, suppliers = parts(d)
        factor, comes, _ = np.array([_SUPPLIERS[name] for name in suppliers]).T
        held = (rng.random(4) < comes) * stocks
        sold = np.minimum(held, rng.poisson(_demands(np.array(prices))))
        return float(sold @ prices - (factor * _COSTS) @ held) - _fees(suppliers)

    def truth(d):
        stocks, prices, suppliers = parts(d)
        own = (_margins(np.array(prices), suppliers[i])[i, stocks[i]] for i in range(4))
        return sum(own) - _fees(suppliers)

    def best_at(prices):
        best = {name: _margins(prices, name).max(axis=1) for name in _SUPPLIERS}
        sets = (s for k in (1, 2, 3) for s in itertools.combinations(_SUPPLIERS, k))
        return max(np.max([best[name] for name in s], axis=0).sum() - _fees(s) for s in sets)

    factors = {f"stock{i}": range(81) for i in range(4)}
    factors |= {f"price{i}": (5, 40) for i in range(4)}
    factors |= {f"supplier{i}": list(_SUPPLIERS) for i in range(4)}
    top = optimize.differential_evolution(lambda p: -best_at(p), [(5, 40)] * 4, tol=1e-4, rng=0)
    return Problem(rs.space(**factors), simulate, truth, -top.fun, maximize=True)


@njit(cache=True)
def _desk_shares(servers, room, speed):
    shares = np.ones(servers + room + 1)
    for n in range(1, len(shares)):
        shares[n] = shares[n - 1] * 10 / (min(n, servers) * speed)
    return shares / shares.sum()


@njit(cache=True)
def _desk_rate(n, servers, room, speed):
    return servers * (6 + 2 * speed**2) + 0.4 * room + 3 * n + 150 * (n == servers + room)


@njit(cache=True)
def _desk(servers, room, speed, draws):
    """The uniformised chain from its steady state, so that the mean is known."""
    n, total = np.searchsorted(_desk_shares(servers, room, speed).cumsum(), draws[0]), 0.0
    for draw in draws[1:] * (10 + servers * speed):
        total += _desk_rate(n, servers, room, speed)
        if draw < 10:
            n += n < servers + room
        else:
            n -= draw - 10 < min(n, servers) * speed
    return total / (len(draws) - 1)


def desk() -> Problem:
    """A queue with a finite room, whose cost is skewed: servers, waiting places and speed."""

    def mean(servers, room, speed):
        shares = _desk_shares(servers, room, speed)
        return sum(share * _desk_rate(n, servers, room, speed) for n, share in enumerate(shares))

    def least(servers, room):
        return optimize.minimize_scalar(lambda v: mean(servers, room, v), bounds=(0.5, 6)).fun

    return Problem(
        rs.space(servers=range(1, 21), room=range(41), speed=(0.5, 6)),
        lambda d, rng: _desk(*d.values(), rng.random(2001)),
        lambda d: mean(*d.values()),
        min(itertools.starmap(least, itertools.product(range(1, 21), range(41)))),
    )


TUNED = {"Inventory": inventory, "Flow line": flow_line, "Network": network, "Peaks": peaks}
UNTUNED = {"Shop": shop, "Desk": desk}
