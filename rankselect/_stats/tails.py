"""How large an event a sample may have missed, judged by all the samples together.

The sample that misleads is the one that missed its long tail: it has a low mean and a low
variance, and shows little skew itself. So each sample borrows what the others show.

Every function here is about the upper tail, and takes `Shape.mirrored` for the lower. Sizes are
in the outputs' unit; `interval.reach` takes them, divided by the count, as its lean.
"""

import numpy as np
from scipy.special import ndtri

from rankselect._stats.interval import t_quantile
from rankselect._stats.shape import Shape

# A small sample shows far less skewness than there is, so what it shows is multiplied by
# 1 + _UNDERSTATED / n. A sample's own skewness is noisier than the samples' mean, and counts less.
_UNDERSTATED = 25.0
_OWN = 0.5
FALSE_ALARMS = 0.005
"""The chance that normal, independent values show a symptom in one test over all the samples."""


def skew_sizes(shape: Shape, *, shared: bool = True, significant: bool = False) -> np.ndarray:
    """Skewness times standard deviation: each sample's own or, if `shared`, that of them all.

    With `significant`, skew that normal values could show by chance counts as none.
    """
    counts, telling = shape.counts, (shape.variances > 0) & (shape.counts > 2)
    if not telling.any():
        return np.zeros(len(counts))
    skews = telling * shape.skews * np.sqrt(counts * (counts - 1.0)) / np.maximum(counts - 2, 1)
    own, common = _OWN * skews, np.average(skews, weights=telling * counts) if shared else 0.0
    if significant:
        scores = _normal_scores(shape)[telling]
        own[telling] *= scores > -ndtri(FALSE_ALARMS / len(scores))
        # Common random numbers may make all samples alike, and their mean no surer than one.
        common *= np.average(scores, weights=counts[telling]) > -ndtri(FALSE_ALARMS)
    gain = 1 + _UNDERSTATED / counts
    return gain * np.maximum(own, max(common, 0.0)) * np.sqrt(shape.variances)


def outlier_sizes(shape: Shape) -> np.ndarray:
    """The largest outlier of any sample, for each sample that has shown nothing like it.

    An outlier is a largest value that fails Grubbs's test. A quieter sample borrows it in
    proportion to its own spread.
    """
    n, above = shape.counts, shape.above
    with np.errstate(divide="ignore", invalid="ignore"):
        rest = np.maximum(shape.variances * (n - 1) - above**2 * n / (n - 1), 0) / (n - 2)
        scores = above * np.sqrt(n / (n - 1) / rest)
    tail = FALSE_ALARMS / n.sum()
    found = np.flatnonzero((n > 3) & (scores > -ndtri(tail)))
    found = found[scores[found] > t_quantile(n[found] - 2, tail)]
    if not len(found):
        return np.zeros(len(n))
    sizes = np.full(len(n), above[found].max())
    spread = ~shape.lumpy
    sizes[spread] = np.minimum(sizes[spread], scores[found].max() * shape.variances[spread] ** 0.5)
    return np.where(2 * above < sizes, sizes, 0.0)


def jump_sizes(shape: Shape) -> np.ndarray:
    """For outputs that seldom vary, the size of a departure, up or down, that may be yet to come.

    It is the largest one seen; a sample that has never varied borrows the others' largest.
    """
    seen = np.maximum(shape.above, shape.below)
    return np.where(seen > 0, seen, seen.max())


def _normal_scores(shape: Shape) -> np.ndarray:
    """D'Agostino's (1970) transformation of each skewness, which needs eight values."""
    n = np.maximum(shape.counts, 8.0)
    scaled = shape.skews * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = (
        3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    )
    w = np.sqrt(2 * (kurtosis - 1)) - 1
    return np.arcsinh(scaled * np.sqrt((w - 1) / 2)) / np.sqrt(np.log(w) / 2)
