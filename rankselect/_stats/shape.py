"""The shape of several samples at once: all that the check of the evidence needs of them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

ROUNDING = 1e-14
"""Relative to the values, how far apart two equal differences can come out."""


class Shape(NamedTuple):
    """An entry for each sample, which has two values or more."""

    counts: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    skews: np.ndarray
    """The mean cube of the standardised values; 0 if they do not vary."""
    above: np.ndarray
    """How far the largest value lies above the mean."""
    below: np.ndarray
    lumpy: np.ndarray
    """Whether at least half of the values repeat the one before."""
    bulk: np.ndarray = np.zeros(0)
    """The spread of the values on the side of the mean away from the longer tail, if known."""

    @classmethod
    def of(cls, samples: Sequence[np.ndarray], rounding: np.ndarray | float = 0.0) -> Self:
        counts = np.array([len(sample) for sample in samples])
        return cls.of_joined(np.concatenate(samples, dtype=float), counts, rounding)

    @classmethod
    def of_joined(
        cls, values: np.ndarray, counts: np.ndarray, rounding: np.ndarray | float = 0.0
    ) -> Self:
        """From samples laid end to end, which are overwritten.

        Values no further apart than their sample's `rounding` count as equal.
        """
        firsts = counts.cumsum() - counts
        highs, lows = np.maximum.reduceat(values, firsts), np.minimum.reduceat(values, firsts)
        span = highs - lows
        varies = span > rounding
        means = np.where(span > 0, np.add.reduceat(values, firsts) / counts, highs)
        lumpy = is_lumpy(values, counts, firsts, rounding)
        values -= means.repeat(counts)
        values /= np.where(varies, span, np.inf).repeat(counts)  # or cubes could overflow
        powers = values * values
        squares = np.add.reduceat(powers, firsts)
        powers *= values
        skews = np.add.reduceat(powers, firsts) * np.sqrt(counts) / (squares + ~varies) ** 1.5
        variances = squares * span**2 / np.maximum(counts - 1, 1)
        above, below = varies * (highs - means), varies * (means - lows)
        bulk = span * _bulk(values, np.where(skews < 0, -1.0, 1.0).repeat(counts), firsts)
        return cls(counts, means, variances, skews, above, below, lumpy, bulk)

    def take(self, which: np.ndarray | slice) -> Self:
        return type(self)(*(column[which] if len(column) else column for column in self))

    def mirrored(self) -> Self:
        """The shape of the negated samples."""
        return self._replace(
            means=-self.means, skews=-self.skews, above=self.below, below=self.above
        )


def is_lumpy(
    values: np.ndarray, counts: np.ndarray, firsts: np.ndarray, rounding: np.ndarray | float
) -> np.ndarray:
    """For samples laid end to end, whether at least half of the values repeat the one before."""
    repeats = np.empty(len(values), dtype=bool)
    near = rounding.repeat(counts)[1:] if isinstance(rounding, np.ndarray) else rounding
    np.less_equal(np.abs(values[1:] - values[:-1]), near, out=repeats[1:])
    repeats[firsts] = False
    return 2 * np.add.reduceat(repeats, firsts, dtype=np.int64) >= np.maximum(counts - 1, 1)


def _bulk(centred: np.ndarray, towards: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """Scaled to be the standard deviation of normal values; 0 if it is no more than rounding."""
    near = np.minimum(centred * towards, 0)
    counts = np.maximum(np.add.reduceat(near < 0, firsts, dtype=np.int64), 1)
    sums, squares = np.add.reduceat(near, firsts), np.add.reduceat(near * near, firsts)
    variances = (squares - sums**2 / counts) / np.maximum(counts - 1, 1) / (1 - 2 / np.pi)
    return np.sqrt(np.where(variances > 1e-14, variances, 0.0))
