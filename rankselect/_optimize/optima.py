"""Finding the optima of several versions of a model at once, near where it was fitted."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from rankselect._optimize.coding import Coding, Points
from rankselect._optimize.moves import mutated

_CHILDREN = 10  # of each optimum in each round
_DAMPINGS = (0.25, 0.7, 2.0)


def optima_of(
    coding: Coding,
    costs_of: Callable[[Points], np.ndarray],
    is_open: Callable[[Points], np.ndarray],
    pool: Points,
    box: tuple[np.ndarray, np.ndarray],
    spread: np.ndarray,
    rng: Generator,
) -> Points:
    """A point for each column of the costs, by a short evolution that starts from the `pool`."""
    costs = costs_of(pool)
    optima, least = pool[costs.argmin(axis=0)], costs.min(axis=0)
    low, high = np.minimum(box[0], optima.min(axis=0)), np.maximum(box[1], optima.max(axis=0))
    for turn in range(5 + min(coding.width, 30) // 3):
        if turn in (0, 2):
            points = _newton_steps(coding, costs_of, optima[0], spread)
        elif turn == 3:
            points = _to_bounds(coding, optima.repeat(_CHILDREN, axis=0), spread, rng)
        else:
            points = mutated(coding, optima.repeat(_CHILDREN, axis=0), spread, rng)
        points = coding.snapped(points.clip(low, high))
        costs = costs_of(points)
        useful = np.flatnonzero((costs < least).any(axis=1))
        useful = useful[is_open(points[useful])]  # last, since `where` is slow
        pool = np.vstack([optima, points[useful]])
        costs = np.vstack([np.where(np.eye(len(least)), least, np.inf), costs[useful]])
        optima, least = pool[costs.argmin(axis=0)], costs.min(axis=0)
    return optima


def _to_bounds(coding: Coding, points: Points, spread: np.ndarray, rng: Generator) -> Points:
    """Some of the numbers that are near a bound, put on it."""
    ends = np.rint(points)
    near = np.abs(points - ends) < 3 * spread * rng.random((len(points), 1))
    return np.where(near & ~coding.is_choice & (rng.random(points.shape) < 0.8), ends, points)


def _newton_steps(
    coding: Coding, costs_of: Callable[[Points], np.ndarray], base: np.ndarray, spread: np.ndarray
) -> Points:
    """Each column's damped steps in all numbers at once, which mutation is slow to find."""
    moves = np.diag(np.where(coding.is_choice, 0, spread))
    costs = costs_of(np.vstack([base, base + moves, base - moves]))
    up, down = np.split(costs[1:] - costs[0], 2)
    slopes, curves = (up - down) / 2, (up + down).clip(min=0)
    size = np.sqrt(np.square(slopes).mean(axis=0)) + 1e-100
    steps = [-slopes / (curves + damping * size) for damping in _DAMPINGS]
    return base + np.hstack(steps).T * spread
