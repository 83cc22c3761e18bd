"""The steady-state mean's interval: replication and deletion, or batch means for one run."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from rankselect._stats import skew
from rankselect._stats.estimate import Estimate
from rankselect._warmup.drift import serial_ratio, worth
from rankselect._warmup.runs import Floats, Runs

_FEWEST_BATCHES = 8
_MOST_BATCHES = 32
_SAFE_WORTH = 50  # independent observations; a calm stretch of a busy queue seems worth nearly that


@dataclass(frozen=True)
class SteadyMean:
    """An estimate, and the means of replications or of batches that it rests on."""

    estimate: Estimate
    means: Floats
    marginal: bool = False


def steady_mean(kept: Runs, confidence: float) -> SteadyMean | None:
    """The mean of steady runs, or None for a single run whose batches stay correlated."""
    least, greatest = kept.extremes()
    if (least == greatest).all():
        means = least if len(kept) > 1 else np.repeat(least, _FEWEST_BATCHES)
        return SteadyMean(Estimate.of(means, confidence=confidence), means)
    if len(kept) > 1:
        return _interval(kept, kept.means(), 0.0, confidence)
    uncorrelated = _uncorrelated_count(kept)
    if uncorrelated is None:
        return None
    # The test misses a weak correlation, so go two doublings further, then allow for what is left.
    batches = kept.batch_means(min(max(uncorrelated // 4, _FEWEST_BATCHES), _MOST_BATCHES))
    correlation = min(max(1 - serial_ratio(batches), 0.0), 0.5)
    return _interval(kept, batches[0], correlation, confidence)


def _uncorrelated_count(run: Runs) -> int | None:
    """Double the batches' size until von Neumann's test passes, one-sided at 10%."""
    for count in (256, 128, 64, 32, 16, _FEWEST_BATCHES):
        by_chance = 1.28 * math.sqrt((count - 2) / (count**2 - 1))
        if count <= run.horizon and 1 - serial_ratio(run.batch_means(count)) <= by_chance:
            return count
    return None


def _interval(kept: Runs, means: Floats, correlation: float, confidence: float) -> SteadyMean:
    """The t interval of `means`, stretched on the side to which the output is skewed.

    A queue's sample that happens to lack long busy periods has a low mean and a low variance
    both, so the plain interval misses mostly from below. The stretch is Johnson's (1978)
    Cornish-Fisher term, skewness × (2t² + 1) / 6. The other side is never shortened.
    """
    mean, count = float(kept.means().mean()), len(means)
    inflation = (1 + correlation) / (1 - correlation)
    error = float(means.std(ddof=1)) * math.sqrt(inflation / count)
    t = float(stdtrit(count - 1, (1 + confidence) / 2))
    skewness = _skewness_of_mean(kept, error)
    # With few means, t is large because of the variance's error, which is not to be counted twice.
    bounded = min(t, float(stdtrit(4, (1 + confidence) / 2)))
    stretch = float(skew.stretch(skewness, bounded)) + t * _unseen_bursts(kept)
    low, high = mean - (t - min(stretch, 0)) * error, mean + (t + max(stretch, 0)) * error
    marginal = abs(stretch) > 0.5 * t and worth(kept) * len(kept) < _SAFE_WORTH
    return SteadyMean(Estimate(mean, low, high, count), means, marginal and kept.horizon > 64)


def _skewness_of_mean(kept: Runs, error: float) -> float:
    """The skewness of short batches, scaled to the mean of them all.

    Independent batches would need no factor. Correlated ones need more, and a short run shows
    less than its true skewness; the factor is calibrated on the M/M/1 queue at load 0.9.
    """
    batches = kept.batch_means(min(_MOST_BATCHES, int(kept.lengths.min())))
    spread = float(batches.std())
    if spread == 0:
        return 0.0
    return (3 + 20 / max(worth(kept), 2.0)) * skew.third_moment(batches) * error / spread


def _unseen_bursts(kept: Runs) -> float:
    """A further stretch, in half-widths, for skewed and correlated output that is barely enough.

    Such output passes the tests most easily when it happens to be calm, which is when its mean is
    furthest off. The term is calibrated like the factor above, and fades fast with more data.
    """
    batches = kept.batch_means(min(256, int(kept.lengths.min())))
    correlation = max(1 - serial_ratio(batches), 0.0)
    skewness = min(max(skew.third_moment(batches), -1.0), 1.0)
    return skewness * correlation * (40 / (worth(kept) * len(kept))) ** 2
