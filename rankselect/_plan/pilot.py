"""What a pilot says about means and variances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankselect._reading.layout.pairing import Observations
from rankselect._stats.contrasts import Independent, Paired
from rankselect._stats.evidence import Doubt, Evidence


@dataclass(frozen=True)
class Pilot:
    """`sign` turns values into ones of which smaller is better."""

    data: Observations
    sign: int

    @cached_property
    def _own(self) -> Independent:
        return Independent(self.data.values)

    @property
    def means(self) -> np.ndarray:
        return self._own.means

    @property
    def counts(self) -> np.ndarray:
        return self._own.counts

    @cached_property
    def variances(self) -> np.ndarray:
        if not self.data.binary:
            return self._own.variances
        # Two more of each outcome (Agresti and Coull), lest a few equal ones pass for certainty.
        share = (abs(self.means) * self.counts + 2) / (self.counts + 4)
        return np.maximum(self._own.variances, share * (1 - share))

    @cached_property
    def pairs(self) -> Paired | None:
        contrasts = self.data.contrasts(self.sign)
        return contrasts if isinstance(contrasts, Paired) else None

    def differences(self, base: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Mean, variance and count of each design's paired differences from design `base`."""
        assert self.pairs is not None
        means, variances, counts = self.pairs.spread(base)
        if self.data.binary:  # as if one more replication had gone each way
            variances = variances + np.where(np.arange(len(means)) == base, 0, 2 / (counts + 2))
        return means, variances, counts

    @cached_property
    def noisiest_pair(self) -> tuple[np.ndarray, np.ndarray]:
        """The largest variance of a paired difference, and the least count, as arrays of one."""
        rows = (self.differences(base) for base in range(len(self.counts)))
        variances, counts = np.array([(row[1].max(), row[2].min()) for row in rows]).T
        return variances.max(keepdims=True), counts.min(keepdims=True)

    @cached_property
    def order(self) -> np.ndarray:
        """The designs from best to worst, as `compare` would have them."""
        if self.pairs is None or self.pairs.complete:
            return (self.sign * self.means).argsort(kind="stable")
        gaps = [-self.differences(base)[0].min() for base in range(len(self.counts))]
        return np.argsort(gaps, kind="stable")

    @property
    def errors(self) -> np.ndarray:
        return np.sqrt(self.variances / self.counts)

    @property
    def gaps(self) -> np.ndarray:
        """How much worse than the leader each design is."""
        if self.pairs is not None:
            return self.differences(self.order[0])[0]
        return self.sign * (self.means - self.means[self.order[0]])

    def named(self, chosen: np.ndarray) -> list[str]:
        return [self.data.names[place] for place in np.flatnonzero(chosen)]

    def gain(self, totals: np.ndarray) -> np.ndarray:
        """By what factor each design's error shrinks once it has these totals."""
        return np.sqrt(totals / self.counts)

    @cached_property
    def evidence(self) -> Evidence:
        """A count leaves no room to spare, so only skew beyond chance puts it in doubt."""
        return self.data.evidence(self.sign, significant=True, pilot=True)

    def doubt_of_means(self, room: np.ndarray, tail: float) -> Doubt | None:
        """Test that the pilot knows each mean to within its `room`."""
        return self.evidence.either_side(np.arange(len(room)), None, room, tail)

    def doubt_of_gaps(self, room: np.ndarray, tail: float) -> Doubt | None:
        """Test that the pilot knows each gap to within its `room`."""
        leader, rivals = int(self.order[0]), self.order[1:]
        return self.evidence.either_side(rivals, leader, room[rivals], tail)
