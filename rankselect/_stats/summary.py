"""The means of many samples at once, each with its own interval."""

from typing import NamedTuple

import numpy as np

from rankselect._stats.estimate import Estimate
from rankselect._stats.interval import t_quantile


class Summary(NamedTuple):
    n: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


def summarize(values: np.ndarray, counts: np.ndarray, confidence: float) -> Summary:
    """Of samples laid end to end. Missing values are left out, and an infinite one is the mean.

    If all values are 0 or 1 the intervals are exact, since t would make no events a certainty.
    """
    firsts, finite = counts.cumsum() - counts, np.isfinite(values)
    whole = bool(finite.all())
    n = counts if whole else np.add.reduceat(~np.isnan(values), firsts, dtype=np.int64)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        origins = np.fmin.reduceat(values, firsts)  # sums about these are exact for constants
        centred = values - np.where(np.isfinite(origins), origins, 0).repeat(counts)
        centred[np.isnan(values)] = 0
        sums = np.add.reduceat(centred, firsts)
        mean = np.where(np.isfinite(origins), origins, 0) + sums / n
        squares = np.add.reduceat(np.square(centred, out=centred), firsts) - sums**2 / n
        half = t_quantile(np.maximum(n - 1, 1), (1 - confidence) / 2) * np.sqrt(
            squares.clip(0) / (n - 1) / n
        )
        half = np.where(np.isinf(mean), 0, np.where(n > 1, half, np.inf))
    if not ((values == 0) | (values == 1) | np.isnan(values)).all() or not n.all():
        return Summary(n, mean + 0.0, mean - half, mean + half)
    cases, which = np.unique([np.rint(mean * n).astype(np.int64), n], axis=1, return_inverse=True)
    shares = [Estimate.of_share(*case, confidence=confidence) for case in cases.T.tolist()]
    low, high = np.array([(share.low, share.high) for share in shares])[which.ravel()].T
    return Summary(n, mean + 0.0, low, high)
