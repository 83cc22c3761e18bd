"""Series whose steady state is known, for the warm-up studies. Each has a column for each run."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SERVICES: dict[str, tuple[Callable[[np.random.Generator, tuple[int, int]], Floats], float]] = {
    "fixed": (lambda rng, size: np.ones(size), 1.0),
    "uniform": (lambda rng, size: rng.uniform(0, 2, size), 4 / 3),
    "lognormal": (lambda rng, size: rng.lognormal(-0.5, 1, size), np.e),
    "two-point": (lambda rng, size: np.where(rng.random(size) < 0.05, 10.5, 0.5), 5.75),
}
"""Service times of mean 1, each with its second moment."""


def mean_wait(load: float) -> float:
    """The steady-state wait in an M/M/1 queue whose mean service time is 1."""
    return load / (1 - load)


def waits(
    rng: np.random.Generator, length: int, runs: int, *, load: float = 0.9, first: float | None = 0
) -> Floats:
    """Waits in that queue. The first customer waits `first`; None draws it from steady state."""
    steps = rng.standard_exponential((runs, length)) - rng.exponential(1 / load, (runs, length))
    if first is None:
        steps[:, 0] = rng.exponential(1 / (1 - load), runs) * (rng.random(runs) < load)
    else:
        steps[:, 0] = first
    return lindley(steps)


def lindley(steps: Floats) -> Floats:
    """Waits from a row of steps for each run: a random walk less its lowest point so far."""
    walk = np.cumsum(steps, axis=1)
    return (walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0)).T


def general_waits(
    rng: np.random.Generator, length: int, runs: int, *, service: str, load: float
) -> Floats:
    """Waits in an M/G/1 queue that starts empty, less Pollaczek and Khinchine's mean."""
    draw, second_moment = SERVICES[service]
    steps = draw(rng, (runs, length)) - rng.exponential(1 / load, (runs, length))
    steps[:, 0] = 0
    return lindley(steps) - load * second_moment / (2 * (1 - load))


def autoregressive(rng: np.random.Generator, length: int, runs: int, *, memory: float) -> Floats:
    """A steady AR(1) series with mean 0, variance 1 and lag-one correlation `memory`."""
    from scipy.signal import lfilter

    shocks = rng.standard_normal((length, runs))
    shocks[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1.0], [1.0, -memory], shocks, axis=0)
