"""The genetic algorithm of Hordijk, Hordijk and Heidergott, with the steps of their section 3.

It runs 50 generations of 30, each evaluated on 100,000 arrivals, or on fewer if the budget is below
about 22,000.
"""

import math
from collections.abc import Iterator

import numpy as np

from rankselect import Judge
from rankselect_solvers._shared.queues import overload
from rankselect_solvers.routing.kernels import Floats, Integers
from rankselect_solvers.routing.model import Model
from rankselect_solvers.routing.sequences import turns
from rankselect_solvers.routing.simulator import AnySimulator, Simulator

_ELITE, _MUTATION, _ARRIVALS = 4, 0.05, 100_000


def ga(
    simulator: AnySimulator,
    judge: Judge,
    *,
    size: int = 30,
    generations: int = 50,
    win_chance: float = 0.9,
) -> Iterator[Floats]:
    model, rng = simulator.model, judge.rng
    replications = _replications(simulator, judge.replications_left / (size * generations + 250))
    population = normalised(1 - rng.random((size, len(model.means))))
    yield _designs(model, population[0])
    for _ in range(generations):
        designs = _designs(model, population)
        # Unstable shares all score infinity, and the least overloaded of them rank first.
        order = np.lexsort([overload(model._loads(designs)), judge.score(designs, replications)])
        yield designs[order[0]]
        population = next_generation(population[order], win_chance, rng)


def next_generation(ranked: Floats, win_chance: float, rng: np.random.Generator) -> Floats:
    """Steps 3 to 5, on a population that is sorted best first."""
    size, servers = ranked.shape
    children: list[Floats] = []
    while len(children) < size - _ELITE:
        mother, father = ranked[tournaments(size, 2, win_chance, rng)]
        children += crossover(mother, father, int(rng.integers(1, max(2, servers))))
    return np.vstack([ranked[:_ELITE], *(mutated(c, rng) for c in children[: size - _ELITE])])


def tournaments(size: int, count: int, win_chance: float, rng: np.random.Generator) -> Integers:
    """The ranks of `count` winners: of two drawn at random, the better wins with this chance."""
    better, worse = np.sort(rng.integers(size, size=(2, count)), axis=0)
    return np.where(rng.random(count) < win_chance, better, worse)


def crossover(mother: Floats, father: Floats, point: int) -> tuple[Floats, Floats]:
    """Swap the shares after the first `point`."""
    return (
        normalised(np.concatenate([mother[:point], father[point:]])),
        normalised(np.concatenate([father[:point], mother[point:]])),
    )


def mutated(shares: Floats, rng: np.random.Generator) -> Floats:
    changed = shares.copy()
    changed[rng.integers(len(shares))] += rng.uniform(-_MUTATION, _MUTATION)
    return normalised(np.maximum(changed, 0))


def normalised(weights: Floats) -> Floats:
    """Shares in these proportions. Crossover can leave nothing but zeros, which become equals."""
    weights = np.where(weights.any(axis=-1, keepdims=True), weights, 1)
    return weights / weights.sum(axis=-1, keepdims=True)


def _designs(model: Model, shares: Floats) -> Floats:
    """Section 5.3: under a period, shares count as the nearest multiples of 1 / period."""
    return turns(shares, model.period) / model.period if model.period else shares


def _replications(simulator: AnySimulator, affordable: float) -> int:
    """Enough for the paper's 100,000 arrivals, if the budget covers that in every generation."""
    wanted = math.ceil(_ARRIVALS / simulator.run.kept) if isinstance(simulator, Simulator) else 1
    return max(1, int(min(wanted, affordable)))
