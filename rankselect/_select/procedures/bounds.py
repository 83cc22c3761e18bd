"""Bounds on means and differences that hold at every look at once, for the racing procedures.

They are the sequential t bounds of `boundary`, leaning towards any tail that the check of the
evidence suggests. A lean only widens a bound, so proofs for normal outputs stand. At first a bound
leans by its own sample alone, which is quick. A race that is over asks for a `review` of all the
samples together; if that shows a symptom, bounds are `wary` from then on and lean by all of it.
"""

import numpy as np

from rankselect._select.procedures import rare
from rankselect._select.procedures.boundary import critical_values
from rankselect._select.samples import Samples
from rankselect._stats import tails
from rankselect._stats.evidence import Evidence
from rankselect._stats.interval import reach
from rankselect._stats.shape import Shape

_STALE = 1.25  # the growth of the samples after which they are looked over again


class Bounds:
    """Each bound fails with a chance of at most `alpha`."""

    def __init__(self, samples: Samples, alpha: float, *, wary: bool = False) -> None:
        self._samples, self._alpha, self.wary = samples, alpha, wary
        self._evidence: Evidence | None = None
        self._seen = self._reviewed = 0

    def review(self) -> bool:
        """Whether verdicts must be checked again: there is a symptom, and there are new data."""
        fresh, self._reviewed = self._samples.spent > self._reviewed, self._samples.spent
        if fresh:
            self.wary |= has_symptom(self._current(1.0))
        return fresh and self.wary

    def lowest_gaps(self, rivals: np.ndarray, leader: int, above: float = -np.inf) -> np.ndarray:
        """How low each rival's mean less the leader's can be. Only bounds `above` are exact."""
        counts, means, variances, _ = self._samples.differences(rivals, leader, lumps=False)
        lowest = means - critical_values(counts, self._alpha) * np.sqrt(variances / counts)
        if (near := lowest > above).any():
            lowest[near] = self._leaning_gaps(rivals[near], leader)
        return lowest

    def _leaning_gaps(self, rivals: np.ndarray, leader: int) -> np.ndarray:
        gaps = self._samples.gap_shape(rivals, leader)
        lean = self._own_lean(gaps.mirrored())
        if self.wary or self._samples.binary or gaps.lumpy.any():
            leans = self._current(_STALE).paired_leans(rivals, leader, gaps, -1)
            lean = np.maximum(lean, np.max([*leans.values()], axis=0))
        return gaps.means - self._reach(gaps, lean)

    def ends(self, designs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How low and how high each design's mean can be."""
        shape = self._samples.shape(designs)
        below, above = self._own_lean(shape.mirrored()), self._own_lean(shape)
        if self._samples.binary:
            below = above = 1 / (2 * shape.counts)
        elif self.wary or shape.lumpy.any():
            evidence = self._current(_STALE)
            scale = evidence.shape.counts[designs] / shape.counts
            if evidence.shape.variances.any():
                below = np.maximum(below, scale * evidence.below(designs).lean)
                above = np.maximum(above, scale * evidence.above(designs).lean)
        return shape.means - self._reach(shape, below), shape.means + self._reach(shape, above)

    def _own_lean(self, shape: Shape) -> np.ndarray | float:
        if self._samples.binary:
            return 0.0
        return tails.skew_sizes(shape, shared=False) / shape.counts

    def _reach(self, shape: Shape, lean: np.ndarray | float) -> np.ndarray:
        counts, variances = shape.counts, shape.variances
        if not variances.all():
            lean = np.where((variances > 0) | (counts < rare.PATIENCE), lean, 0.0)
        return reach(critical_values(counts, self._alpha), variances / counts, lean)

    def _current(self, stale: float) -> Evidence:
        if self._evidence is None or self._samples.spent > stale * self._seen:
            self._evidence, self._seen = self._samples.evidence(), self._samples.spent
        return self._evidence


def has_symptom(evidence: Evidence) -> bool:
    """Whether any design's mean has a lean, beyond what normal outputs show by chance."""
    everyone = np.arange(len(evidence.shape.counts))
    sides = evidence.below(everyone), evidence.above(everyone)
    return any(
        side.leans[kind].any() for side in sides for kind in side.leans if kind != "identical"
    )
