"""What the samples suggest about the selected designs. None of it is proved."""

import numpy as np
from scipy.special import chdtri

from rankselect._select.limited import Limited, is_known
from rankselect._select.procedures import rare
from rankselect._select.samples import Samples
from rankselect._stats.interval import t_tail

_MOST_BORROWED = 6
_UNLIKE = 0.001  # the chance that equal variances, if known, would pass for unequal ones


def chance_of_being_right(samples: Samples, selected: np.ndarray, *, paired: bool) -> float:
    """The product, over each design in and each design out, of the t chance of their order."""
    rivals = np.delete(np.arange(samples.size), selected)
    if not len(rivals):
        return 1.0
    ahead = (_ahead(samples, rivals, design, paired=paired) for design in selected)
    return float(np.prod([(1 - chances).prod() for chances in ahead]))


def chance_under_limits(
    samples: Samples, limited: Limited, best: int | None, paired: bool
) -> float:
    """The chance that `best` meets the limits and no better design does, or that none does."""
    meets = np.ones(samples.size)
    for excess, own in zip(limited.excesses(), limited.samples, strict=True):
        variances, freedom = _moderated(rare.guarded_variances(own), own.counts - 1)
        meets *= _below_zero(excess, variances / own.counts, freedom, tie=1.0)
    if best is None:
        return float((1 - meets).prod())
    rivals = np.delete(np.arange(samples.size), best)
    if not len(rivals):
        return float(meets[best])
    if is_known(samples):
        ahead = samples.means[rivals] < samples.means[best]
    else:
        ahead = _ahead(samples, rivals, best, paired=paired)
    return float(meets[best] * (1 - meets[rivals] * ahead).prod())


def _ahead(samples: Samples, rivals: np.ndarray, design: int, *, paired: bool) -> np.ndarray:
    """The chance that each rival is better than `design`."""
    return _below_zero(*(_paired if paired else _welch)(samples, rivals, design), tie=0.0)


def _below_zero(
    means: np.ndarray, squares: np.ndarray, freedom: np.ndarray, *, tie: float
) -> np.ndarray:
    varies = squares > 0
    chances = np.where(means == 0, tie, means < 0)
    chances[varies] = t_tail(freedom[varies], means[varies] / np.sqrt(squares[varies]))
    return chances


def _paired(samples: Samples, rivals: np.ndarray, design: int) -> tuple[np.ndarray, ...]:
    counts, means, variances, lumpy = samples.differences(rivals, design)
    unseen = lumpy * rare.pair_jumps(samples, design)[rivals] ** 2 / counts
    variances, freedom = _moderated(variances + unseen, counts - 1)
    return means, variances / counts, freedom


def _welch(samples: Samples, rivals: np.ndarray, design: int) -> tuple[np.ndarray, ...]:
    variances, freedom = _moderated(rare.guarded_variances(samples), samples.counts - 1)
    means, own = samples.means, variances / samples.counts
    errors = own[rivals] + own[design]
    share = np.divide(own[rivals], errors, out=np.zeros(len(rivals)), where=errors > 0)
    freedom = 1 / (share**2 / freedom[rivals] + (1 - share) ** 2 / freedom[design])
    return means[rivals] - means[design], errors, freedom


def _moderated(variances: np.ndarray, freedom: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Variances and degrees of freedom with some of both borrowed from the other designs.

    Alone, a design dropped after two replications has Cauchy tails and could never be ruled out.
    A design that is plainly noisier than the others borrows nothing: it would be ruled out falsely.
    """
    typical = np.median(variances / (1 - 2 / (9 * freedom)) ** 3)  # Wilson and Hilferty's median
    distinct, which = np.unique(freedom.astype(float), return_inverse=True)
    alike = freedom * variances <= typical * chdtri(distinct, _UNLIKE / len(variances))[which]
    borrowed = alike * min(_MOST_BORROWED, len(variances) - 1)
    return (freedom * variances + borrowed * typical) / (freedom + borrowed), freedom + borrowed


def twins(samples: Samples, design: int) -> np.ndarray:
    """The other designs whose every output equalled that of `design`."""
    within = (samples.lows >= samples.lows[design]) | (samples.highs <= samples.highs[design])
    rivals = np.setdiff1d(within.nonzero()[0], design)
    if not len(rivals):
        return rivals
    found = samples.gap_shape(rivals, design)
    return rivals[(found.means == 0) & (found.variances == 0)]
