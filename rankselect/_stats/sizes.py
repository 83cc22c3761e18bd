"""Replications needed, given variances that a pilot has only estimated."""

from collections.abc import Callable

import numpy as np
from scipy.special import chdtri, fdtri, ndtr

from rankselect._stats.interval import t_quantile
from rankselect._stats.quadrature import normal_nodes
from rankselect._stats.rinott import rinott_constant

_MOST = 2.0**50
_SCORES, _WEIGHTS = normal_nodes(6, 49)


def for_half_width(
    variances: np.ndarray, counts: np.ndarray, half_widths: np.ndarray, error: float
) -> np.ndarray:
    """Stein's two-stage rule. The pilot's degrees of freedom pay for the unknown variance."""
    quantile = t_quantile(counts - 1, error / 2)
    return _square(np.sqrt(variances) * quantile / half_widths, counts)


def for_narrow_interval(
    variances: np.ndarray, counts: np.ndarray, half_widths: np.ndarray, error: float, chance: float
) -> np.ndarray:
    """The counts at which the t interval of all the data is narrow enough with this chance."""

    def enough(n: np.ndarray) -> np.ndarray:
        # What the new runs add to the sum of squares, over the pilot's variance, follows F.
        ratio = fdtri(np.clip(n - counts, 1, 1e7), counts - 1, chance)
        pooled = variances * (counts - 1 + (n - counts) * ratio) / (n - 1)
        return t_quantile(n - 1, error / 2) ** 2 * pooled / n <= half_widths**2

    return _least(enough, counts)


def for_selection(
    variances: np.ndarray, counts: np.ndarray, delta: float, error: float
) -> np.ndarray:
    """Rinott's rule for independent designs: the best mean wins if it truly leads by `delta`."""
    constant = rinott_constant(len(counts), int(counts.min()), 1 - error)
    return _square(np.sqrt(variances) * constant / delta, counts)


def for_paired_selection(
    variances: np.ndarray, counts: np.ndarray, delta: float, error: float, rivals: int
) -> np.ndarray:
    """Clark and Yang's rule, for the variances of differences under any correlation."""
    return for_half_width(variances, counts, np.asarray(delta), 2 * error / rivals)


def for_power(
    variances: np.ndarray, counts: np.ndarray, delta: float, tail: float, power: float
) -> np.ndarray:
    """The counts at which a t test at `tail` detects `delta` with chance `power`.

    `variances` are those of one difference. The power is averaged over what the true variance may
    be (Julious and Owen), since a pilot that happened to vary little would promise too much.
    """
    freedoms, place = np.unique(counts - 1, return_inverse=True)
    shrink = np.sqrt(chdtri(freedoms[:, None], ndtr(_SCORES)) / freedoms[:, None])[place]

    def enough(n: np.ndarray) -> np.ndarray:
        freedom = n[:, None] - 1  # the least that Welch's test can have
        critical = t_quantile(freedom, tail)
        signal = (delta * np.sqrt(n / np.where(variances > 0, variances, 1)))[:, None] * shrink
        # The final test estimates its own error, which adds the usual term to the variance.
        chance = ndtr((signal - critical) / np.sqrt(1 + critical**2 / (2 * freedom)))
        return (chance @ _WEIGHTS >= power) | (variances == 0)

    return _least(enough, counts)


def _square(root: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The square of `root` as a count, from `counts` to a cap that keeps it exact."""
    return np.maximum(np.ceil(np.minimum(root, _MOST**0.5) ** 2), counts).astype(np.int64)


def _least(enough: Callable[[np.ndarray], np.ndarray], counts: np.ndarray) -> np.ndarray:
    """For each design, the least count from `counts` up that is enough, by bisection."""
    low = counts.astype(float)
    high = np.where(enough(low), low, _MOST)
    while (high - low > 1).any():
        middle = np.ceil(np.sqrt(low * high)).clip(max=high - 1).clip(min=low)
        met = enough(middle)
        low, high = np.where(met, low, middle), np.where(met, middle, high)
    return high.astype(np.int64)
