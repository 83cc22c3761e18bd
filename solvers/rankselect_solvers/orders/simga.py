"""SimGA: Xu, Zhao, Li, Zhou and Liu, section 3. A gene is one product's column of shares.

The paper leaves these settings open. There are at least 20 generations, so the population is its
1,000 a server from about 250,000 replications a server, and smaller below. Fitness is exp(−20 ×
objective / the generation's best). An evaluation is 2 runs, against 5 for SimGA's rivals, on common
random numbers. In place of an arrival rate, `generate` takes the load of the lower bound's queue.
"""

from collections.abc import Iterator

import numpy as np

from rankselect import Judge, Scenarios
from rankselect_solvers._shared.distributions import Floats
from rankselect_solvers.orders.candidates import costs, random_assignments
from rankselect_solvers.orders.model import Model
from rankselect_solvers.orders.simulator import Simulator

_POPULATION_PER_SERVER, _MUTATION = 1000, 0.05
_BLENDS = np.array([0, 0.25, 0.5, 0.75, 1])
# The paper gives no generations, no runs of an evaluation, and no constants of the fitness.
_LEAST_GENERATIONS, _REPLICATIONS, _PRESSURE = 20, 2, 20.0
_LEAST_POPULATION, _MOST_STORED, _CALL_MICROSECONDS = 10, 10_000_000, 50_000


def simga(simulator: Simulator, judge: Judge) -> Iterator[Floats]:
    model, rng = simulator.model, judge.rng
    yield random_assignments(model, 1, rng)[0]
    population, scores = initial_population(model, judge)
    at_once = 2 * max(1, int(_CALL_MICROSECONDS / (10 * _REPLICATIONS * simulator.microseconds)))
    while True:
        yield population[scores.argmin()]
        parents, on = population[roulette(fitness(scores), rng)], judge.scenarios(_REPLICATIONS)
        for first in range(0, len(parents), at_once):
            some = slice(first, first + at_once)
            population[some], scores[some] = offspring(model, parents[some], on, judge)


def initial_population(model: Model, judge: Judge) -> tuple[Floats, Floats]:
    """Section 3.2. It stops short of 1000 a server if too few generations would fit after it."""
    most = min(_POPULATION_PER_SERVER * len(model.speeds), _MOST_STORED // model.speeds.size)
    on, started = judge.scenarios(_REPLICATIONS), judge.progress
    share = 1 / (1 + len(_BLENDS) * _LEAST_GENERATIONS)
    parts: list[Floats] = []
    scores: list[Floats] = []
    while len(parts) * _LEAST_POPULATION < most and (not parts or judge.progress < started + share):
        parts.append(random_assignments(model, _LEAST_POPULATION, judge.rng))
        scores.append(costs(model, parts[-1], on, judge))
    return np.concatenate(parts), np.concatenate(scores)


def fitness(scores: Floats) -> Floats:
    """Section 3.3: α exp(−β × objective). α cancels, and β is scaled to the best objective."""
    return np.exp(-_PRESSURE * (scores / max(scores.min(), 1e-300) - 1))


def roulette(fitnesses: Floats, rng: np.random.Generator) -> np.ndarray:
    """Section 3.4."""
    return rng.choice(len(fitnesses), len(fitnesses), p=fitnesses / fitnesses.sum())


def offspring(model: Model, parents: Floats, on: Scenarios, judge: Judge) -> tuple[Floats, Floats]:
    """The best two children of each pair, some of them mutated, and their scores."""
    rng, products = judge.rng, parents.shape[2]
    children = crossover(
        parents[::2], parents[1::2], rng.integers(products, size=len(parents) // 2)
    )
    scores = costs(model, np.concatenate(children), on, judge).reshape(len(children), -1)
    best = np.arange(len(children)).repeat(2), np.argsort(scores, axis=1)[:, :2].ravel()
    survivors, scores = children[best], scores[best]
    mutants = np.flatnonzero(rng.random(len(survivors)) < _MUTATION)
    for mutant in mutants:
        survivors[mutant] = mutated(model, survivors[mutant], int(rng.integers(products)))
    scores[mutants] = costs(model, survivors[mutants], on, judge)
    return survivors, scores


def crossover(mothers: Floats, fathers: Floats, genes: np.ndarray) -> Floats:
    """Section 3.5: ten children of each pair, each a parent with one gene blended."""
    pairs, blends = np.arange(len(genes)), np.tile(_BLENDS, 2)[:, None]
    children = np.stack([mothers, fathers], axis=1).repeat(len(_BLENDS), axis=1)
    hers, his = mothers[pairs, None, :, genes], fathers[pairs, None, :, genes]
    children[pairs, :, :, genes] = blends * hers + (1 - blends) * his
    return children


def mutated(model: Model, assignment: Floats, gene: int) -> Floats:
    """Section 3.6: share one product out again so that the longest mean service time is least.

    That linear programme is solved by filling the least busy servers up to a common level.
    """
    changed = assignment.copy()
    changed[:, gene] = 0
    busy = (changed * model._paces) @ model._means
    rates = model.speeds[:, gene] / model._means[gene]
    order = [server for server in np.argsort(busy) if rates[server]]
    level = ((1 + np.cumsum((busy * rates)[order])) / np.cumsum(rates[order])).min()
    shares = np.maximum(level - busy, 0) * rates
    # A product too small to move the level, in floating point, may stay where it was.
    changed[:, gene] = shares / shares.sum() if shares.any() else assignment[:, gene]
    return changed
