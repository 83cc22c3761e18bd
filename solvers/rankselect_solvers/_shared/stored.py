"""The times of a shop's operations, drawn once and stored for kernels that work in lanes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import in_parallel, over_ranges
from rankselect_solvers._shared.distributions import (
    Distribution,
    Floats,
    bulk,
    lognormal_parameters,
)
from rankselect_solvers._shared.lanes import LANES

Singles = NDArray[np.float32]

_BLOCK_TIMES = 4_000_000


class Stored(NamedTuple):
    """Sampled times of shape (chunk, operations..., lane), of which the first `n` lanes count."""

    times: Singles
    n: int


class Sampler:
    """Draws from each operation's own distribution, or else lognormals around the `means`.

    A lognormal's variance is `variance` times its mean.
    """

    def __init__(
        self, means: Floats, variance: float, distributions: Sequence[Distribution]
    ) -> None:
        self._shape, self._distributions = means.shape, distributions
        self.deterministic = not (variance or any(d.variance for d in distributions))
        self.block = LANES * max(1, min(256, _BLOCK_TIMES // (LANES * means.size)))
        with np.errstate(divide="ignore", invalid="ignore"):  # a time of 0 stays 0
            mu, sigma = lognormal_parameters(means, variance * means)
        self._mu = np.where(means > 0, mu, -np.inf).astype(np.float32)[..., None]
        self._sigma = np.where(means > 0, sigma, 0).astype(np.float32)[..., None]

    def draw(self, rng: np.random.Generator, n: int) -> Stored:
        chunks = 0 if self.deterministic else -(-n // LANES)
        times = np.empty((chunks, *self._shape, LANES), np.float32)
        if chunks and self._distributions:
            operations = times.reshape(chunks, -1, LANES)
            for operation, distribution in enumerate(self._distributions):
                operations[:, operation] = distribution.sample(rng, (chunks, LANES))
        elif chunks:
            # The parts depend on the size alone, so the draws do not depend on the cores.
            parts = np.array_split(times, min(chunks, 4, 1 + times.size // 50_000))
            in_parallel(self._fill_lognormal, [(bulk(rng), part) for part in parts])
        return Stored(times, n)

    def _fill_lognormal(self, task: tuple[np.random.Generator, Singles]) -> None:
        rng, times = task
        rng.standard_normal(dtype=np.float32, out=times)
        times *= self._sigma
        times += self._mu
        np.exp(times, out=times)


def scored(
    fill: Callable[[Singles, int, int], None], stored: Stored, rows: int, passes: int
) -> Singles:
    """What ``fill(out, first chunk, stop)`` writes, in `passes` over the times, on all cores."""
    chunks = len(stored.times)
    out = np.empty((rows, chunks * LANES), np.float32)
    over_ranges(partial(fill, out), chunks, microseconds=passes * stored.times.size / 10_000)
    return out[:, : stored.n]
