"""Every design's difference from one design, for independent and for paired samples.

Working one design at a time keeps memory linear in the number of designs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rankselect._stats import dunnett
from rankselect._stats.differences import moments
from rankselect._stats.interval import t_quantile, t_tail

# Differences this small, relative to the values, come from the order of floating-point sums.
_ROUNDING = 4 * np.finfo(float).eps
_NEAREST = 5


class Contrast(NamedTuple):
    """Mean differences, with their standard errors and degrees of freedom."""

    difference: np.ndarray
    error: np.ndarray
    freedom: np.ndarray

    def take(self, which: np.ndarray | slice) -> "Contrast":
        return Contrast(*(part[which] for part in self))

    def margin(self, tail: float) -> np.ndarray:
        """How far to one side of each difference its true value lies, but for a chance `tail`."""
        return t_quantile(self.freedom, tail) * self.error

    def tail(self) -> np.ndarray:
        """Half the two-sided p-value of each difference."""
        with np.errstate(divide="ignore", invalid="ignore"):
            size = np.where(self.difference == 0, 0.0, abs(self.difference) / self.error)
        return t_tail(self.freedom, size)


class Independent:
    """Samples of any sizes and variances. `discrete` says that values are 0 or 1."""

    def __init__(self, samples: Sequence[np.ndarray], *, discrete: bool = False) -> None:
        self.means, self.variances = np.array([moments(sample) for sample in samples]).T
        self.counts = np.array([sample.size for sample in samples])
        self.size = self.distinct = len(samples)
        self.discrete = discrete
        self._noise = _ROUNDING * np.array([abs(sample).max() for sample in samples])

    def against(self, base: int, tail: float) -> Contrast:
        """Each design minus design `base`, fit for quantiles as far out as `tail`."""
        squares = self._squared_errors(tail)
        own, freedoms = squares[base], self.counts - 1.0
        freedom = guarded_freedom(squares, freedoms, own, freedoms[base], tail)
        if self.size > 200:  # rounding down by under 1% leaves few quantiles to compute
            freedom = np.exp(np.floor(100 * np.log(freedom)) / 100)
        gaps = _without_noise(self.means - self.means[base], self._noise, base)
        return Contrast(gaps, np.sqrt(squares + own), freedom)

    def family(self, base: int, tail: float, *, sides: int) -> dunnett.Family:
        """The comparisons with `base`, which are correlated because all contain its mean."""
        squares = self._squared_errors(tail)
        return dunnett.Dunnett(_share(squares[base], np.delete(squares, base)), sides=sides)

    def _squared_errors(self, tail: float) -> np.ndarray:
        squares = self.variances / self.counts
        return squares + _unseen(self.counts, tail) if self.discrete else squares


class Paired:
    """A row for each design and a column for each replication, with NaN where one is missing.

    Each pair is compared on the replications that both have. `discrete` says that values are
    0 or 1, or ranks.
    """

    def __init__(self, matrix: np.ndarray, *, discrete: bool = False) -> None:
        self.matrix, self.discrete, self.size = matrix, discrete, len(matrix)
        self._present = ~np.isnan(matrix)
        self.complete = bool(self._present.all())
        self._noise = _ROUNDING * np.nanmax(abs(matrix), axis=1)
        # Copies of a design give copies of a test, which cannot add an error. Discrete outputs
        # also agree by luck.
        firsts = {row.tobytes(): place for place, row in reversed(list(enumerate(matrix)))}
        self.original = discrete | np.isin(np.arange(self.size), list(firsts.values()))
        self.distinct = int(self.original.sum())

    def spread(self, base: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Mean, variance and count of each design's differences from design `base`."""
        gaps = self.matrix - self.matrix[base]
        if self.complete:
            counts = np.full(self.size, gaps.shape[1])
            means = gaps.mean(axis=1)
            gaps -= means[:, None]
        else:
            both = self._present & self._present[base]
            counts = both.sum(axis=1)
            means = gaps.sum(axis=1, where=both) / counts
            gaps = np.where(both, gaps - means[:, None], 0.0)
        squares = np.einsum("ij,ij->i", gaps, gaps) / (counts - 1)
        variances = _without_noise(np.sqrt(squares), self._noise, base) ** 2
        return _without_noise(means, self._noise, base), variances, counts

    def against(self, base: int, tail: float) -> Contrast:
        """Each design minus design `base`, fit for quantiles as far out as `tail`."""
        means, variances, counts = self.spread(base)
        error = np.sqrt(variances / counts)
        if not self.discrete:
            return Contrast(means, error, counts - 1.0)
        # One swapped outcome moves a difference by up to 2/n: correct for continuity by half.
        continuous = error - 1 / (counts * ndtri(tail))
        error = np.maximum(continuous, np.sqrt(error**2 + _unseen(counts, tail)))
        return Contrast(means, error, counts - 1.0)

    def gain(self, best: int) -> float | None:
        """Unpaired over paired variance of a difference: the median for the nearest rivals."""
        shifted = self.matrix - np.nanmin(self.matrix, axis=1, keepdims=True)
        own = np.nanvar(shifted, axis=1, ddof=1)
        gaps, together, _ = self.spread(best)
        rivals = np.flatnonzero(self.original & (together > 0))
        if len(rivals) == 0:
            return np.inf if own.any() else None
        rivals = rivals[gaps[rivals].argsort(kind="stable")[:_NEAREST]]
        return float(np.median((own[rivals] + own[best]) / together[rivals]))

    def family(self, base: int, tail: float, *, sides: int) -> dunnett.Family:
        """The comparisons with `base`. Common random numbers may correlate them in any way."""
        return dunnett.Bonferroni(max(self.distinct - 1, 1), sides=sides)


Contrasts = Independent | Paired


def guarded_freedom(
    square_a: np.ndarray, freedom_a: np.ndarray, square_b: float, freedom_b: float, tail: float
) -> np.ndarray:
    """Welch's degrees of freedom, lowered where his approximation errs too often.

    A small sample that happens to vary little borrows the degrees of freedom of the other one:
    with 3 and 51 values, a test at 0.0001 errs 51 times too often. So the ratio of the squared
    errors is moved by a factor either way, and the fewer degrees of freedom are kept. The factor
    is fitted to the exact worst-case error rate, which `analysis.compare_welch` integrates.
    """
    strain = ndtri(tail) ** 2 / np.minimum(freedom_a, freedom_b)
    factor = np.exp(np.where(strain > 0.45, strain * (0.65 + 0.015 * strain), 0.0).clip(max=30))
    share = _share(square_a, square_b)
    moved = np.array([_share(share * factor, 1 - share), _share(share, (1 - share) * factor)])
    return (1 / (moved**2 / freedom_a + (1 - moved) ** 2 / freedom_b)).min(axis=0)


def _share(part: np.ndarray | float, rest: np.ndarray | float) -> np.ndarray:
    total = np.asarray(part + rest)
    return np.divide(part, total, out=np.zeros_like(total), where=total > 0)


def _unseen(counts: np.ndarray, tail: float) -> np.ndarray:
    """A squared error for outcomes not met yet, as in Wilson's interval for a proportion."""
    return (ndtri(tail) / (counts - 1)) ** 2


def _without_noise(values: np.ndarray, noise: np.ndarray, base: int) -> np.ndarray:
    return np.where(abs(values) <= np.maximum(noise, noise[base]), 0.0, values)
