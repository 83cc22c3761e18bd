"""The five classes of ordered performance curve (Lau and Ho), and pilot curves.

A pilot belongs to the class with the nearest typical curve. A class's name stands for the hardest
of its smooth curves: beta and Kumaraswamy, with exponents from 0.1 to 10.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, ndtr

Values = NDArray[np.float64]

# The typical curve of each class: the incomplete beta function with these parameters.
_PARAMETERS = {
    "flat": (2.0, 0.5),
    "u-shaped": (2.0, 2.0),
    "neutral": (1.0, 1.0),
    "bell": (0.5, 0.5),
    "steep": (0.5, 2.0),
}
MEANINGS = {
    "flat": "many designs are good",
    "u-shaped": "many designs are good and many bad, with few between",
    "neutral": "good, middling and bad designs are equally common",
    "bell": "most designs are middling",
    "steep": "few designs are good",
}
_EXPONENTS = np.geomspace(0.1, 10, 33)


def class_curve(name: str, n: int) -> Values:
    """The values of `n` designs, rising from 0 to 1."""
    return betainc(*_PARAMETERS[name], np.linspace(0, 1, n))


def hardest_curve(name: str, n: int, good: int, k: int, noise: float) -> Values:
    """Of the smooth curves in a class, the one on which it is hardest to keep `k` good designs.

    That is the one with the most other designs below the crude value that `k` good ones nearly
    always reach. Which it is depends on the goal and on the noise.
    """
    if noise == 0 or good == n:
        return class_curve(name, n)
    a, b, inverse = _members(name)[..., None]
    (inner, goods), (outer, others) = _thinned(good), _thinned(n - good)
    within = _smooth(a, b, inverse, inner / (n - 1))
    beyond = _smooth(a, b, inverse, (good + outer) / (n - 1))
    low, high = np.full_like(a, -8 * noise), np.full_like(a, 1 + 8 * noise)
    for _ in range(40):
        middle = (low + high) / 2
        chances = ndtr((middle - within) / noise)
        fewest = chances @ goods - 1.645 * np.sqrt((chances * (1 - chances)) @ goods)
        enough = fewest[:, None] >= k - 0.5
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    worst = (ndtr((high - beyond) / noise) @ others).argmax()
    return _smooth(a[worst], b[worst], inverse[worst], np.linspace(0, 1, n))


def _thinned(count: int) -> tuple[Values, Values]:
    """Some of `count` places, densest at the start, and how many places each stands for."""
    ends = np.unique(np.geomspace(1, count, 60).round())
    widths = np.diff(ends, prepend=0)
    return ends - (widths + 1) / 2, widths


@cache
def _members(name: str) -> Values:
    """The parameters of the smooth curves that `nearest_class` puts in a class, as three rows."""
    grid = np.array(np.meshgrid(_EXPONENTS, _EXPONENTS, [0.0, 1.0])).reshape(3, -1)
    a, b, inverse = grid[..., None]
    nearest = _nearest(_smooth(a, b, inverse, np.linspace(0, 1, 101)))
    return grid[:, nearest == list(_PARAMETERS).index(name)]


def _smooth(a: Values, b: Values, inverse: Values, x: Values) -> Values:
    """Curves from 0 to 1: beta distribution functions, or the quantiles of Kumaraswamy's law."""
    return np.where(inverse > 0, (1 - (1 - x) ** b) ** a, betainc(a, b, x))


def stretched(costs: Values, n: int) -> Values:
    """A pilot's curve, read at `n` evenly spaced ranks."""
    ordered = np.sort(capped(costs))
    return np.interp(np.linspace(0, 1, n), np.linspace(0, 1, len(costs)), ordered)


def capped(costs: Values) -> Values:
    """Infinite costs as the worst finite one, which can only make alignment harder."""
    return np.minimum(costs, costs[np.isfinite(costs)].max())


def nearest_class(costs: Values) -> str:
    """The class whose curve is closest, in least squares, to the finite costs scaled to [0, 1]."""
    ordered = np.sort(costs[np.isfinite(costs)])
    if ordered[0] == ordered[-1]:
        return "flat"
    scaled = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    return list(_PARAMETERS)[int(_nearest(scaled))]


def _nearest(curves: Values) -> NDArray[np.intp]:
    typical = (class_curve(name, curves.shape[-1]) for name in _PARAMETERS)
    return np.argmin([((curves - curve) ** 2).sum(axis=-1) for curve in typical], axis=0)
