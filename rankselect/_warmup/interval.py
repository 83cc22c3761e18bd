"""The steady-state mean's interval: replication and deletion, or batch means for one run."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rankselect._stats.estimate import Estimate
from rankselect._stats.evidence import Doubt, Evidence, Exposure, first_of
from rankselect._stats.interval import reach, t_quantile
from rankselect._stats.shape import Shape
from rankselect._warmup.drift import FEWEST, LEAST_WORTH, serial_ratio, worth
from rankselect._warmup.runs import Floats, Runs

_FEWEST_BATCHES = 8
_MOST_BATCHES = 32
_MOST_POOLED = 4096


class ProvisionalEstimate(Estimate):
    """An estimate whose doubt lies in the series, where no check of its means would find it."""

    @property
    def provisional(self) -> bool:
        return True


@dataclass(frozen=True)
class SteadyMean:
    """An estimate, and the means of replications or of batches that it rests on."""

    estimate: Estimate
    means: Floats
    plain: float = 0.0
    """The half-width of the t interval, before any allowance."""
    doubt: Doubt | None = None
    skewed: bool = False
    unsettled: bool = False

    @property
    def marked(self) -> Estimate:
        """The estimate for users, which tells whether it is provisional."""
        return ProvisionalEstimate(**vars(self.estimate)) if self.doubt else self.estimate

    def allowing(self, bias: float) -> "SteadyMean":
        """With the interval stretched to hold if a start-up has added up to `bias` to the mean.

        This bound and that for skew are seldom both reached, so their squares are added.
        """
        mean, low, high = self.estimate.mean, self.estimate.low, self.estimate.high
        if bias > 0:
            low = mean - self.plain - math.hypot(mean - low - self.plain, bias)
        else:
            high = mean + self.plain + math.hypot(high - mean - self.plain, bias)
        estimate = replace(self.estimate, low=low, high=high)
        return replace(self, estimate=estimate, unsettled=abs(bias) > 0.1 * self.plain)


def steady_mean(kept: Runs, confidence: float) -> SteadyMean | None:
    """The mean of steady runs, or None for a single run whose batches stay correlated."""
    least, greatest = kept.extremes()
    if least.min() == greatest.max():
        means = least if len(kept) > 1 else np.repeat(least, _FEWEST_BATCHES)
        return SteadyMean(Estimate.of(means, confidence=confidence), means, doubt=Doubt("lumpy"))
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
    """The t interval of `means`, leaning as far as the check of the evidence asks."""
    mean, count, tail = float(kept.means().mean()), len(means), (1 - confidence) / 2
    square = float(means.var(ddof=1)) / count * (1 + correlation) / (1 - correlation)
    quantile = t_quantile(count - 1, tail)
    plain = float(reach(quantile, square))
    leans = _leans(kept, square)
    down, up = (float(reach(quantile, square, lean)) for lean in leans)
    skewed = max(down, up) > 1.1 * plain
    doubt = _dependence(means, tail) if len(kept) > 1 else None
    # Skewed output passes for steady most easily when it is calm, which is when it misleads most.
    if skewed and kept.horizon > 64 and worth(kept) * len(kept) < 1.5 * LEAST_WORTH:
        doubt = first_of(doubt, Doubt("skew"))
    if plain == 0:
        doubt = Doubt("identical")
    return SteadyMean(Estimate(mean, mean - down, mean + up, count), means, plain, doubt, skewed)


def _leans(kept: Runs, square: float) -> tuple[float, float]:
    """The lean of each side, below and above, for a mean whose squared error is `square`.

    A few means cannot tell skew from luck, but many short batches can. On a side where they show
    it, the lean is the largest that the shared check finds in batches of any length.
    """
    finest = min(256, int(kept.lengths.min()), max(_MOST_POOLED // len(kept), 1))
    counts = [
        n for n in (finest, finest // 4, finest // 16, finest // 64) if n * len(kept) >= FEWEST
    ]
    shapes = [Shape.of([kept.batch_means(count).ravel()]) for count in counts]
    screen, scales = Evidence(shapes[0], significant=True), [Evidence(shape) for shape in shapes]
    below, above = (
        max(_lean(side(scale, 0), square) for scale in scales) if side(screen, 0).lean[0] else 0.0
        for side in (Evidence.below, Evidence.above)
    )
    return below, above


def _lean(batches: Exposure, square: float) -> float:
    """Correlated batches are worth fewer, by the factor by which they understate the error."""
    own = float(batches.squares[0])
    return float(batches.lean[0]) * square / own if own else 0.0


def _dependence(means: Floats, tail: float) -> Doubt | None:
    """Whether the replications follow on from one another, as stretches of one run do."""
    exposure = Evidence.of([means]).above(0)
    if "serial" not in exposure.inflations:  # runs that copy another are already left out
        return None
    return exposure._replace(leans={}).doubt(0.0, tail)
