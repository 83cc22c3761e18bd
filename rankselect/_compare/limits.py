"""Which designs meet limits on their means, and which may be the best of those that do.

A design is ruled out if it is shown to break a limit, or if a rival is shown both to meet every
limit and to be better. Every test is one-sided. With k designs and m limits, a test that a limit is
broken may err with chance error / km, and any other with chance error / k.

Why the contenders hold b, the best design that truly meets the limits. One of m tests must err to
show that b breaks a limit. For a rival to rule it out, one given test must err: if the rival truly
meets the limits it is no better than b, so the test of their difference; if not, the test of a
limit that it truly breaks. The k − 1 rivals and b's own tests together err with chance `error` at
most, whatever the correlation between designs and outputs. The same event bounds how much worse
than b any design is that truly meets the limits.

Why the verdicts hold together: a wrong "yes" takes one given test, and a wrong "no" one of m.

A tolerance t moves the limit by t in the verdict's favour: "yes" then means at most t beyond, and
"no" means not inside by t. It leaves the contenders alone. If the leader is a "yes", and every
other design is a "no" or is shown to be worse, then by the argument above the leader is at most t
beyond each limit, and no design that is t inside them all is better.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankselect._limits import Limit
from rankselect._reading.layout.pairing import Observations
from rankselect._stats.contrasts import Contrasts
from rankselect._stats.evidence import Doubt, Evidence
from rankselect._stats.summary import Summary, is_fixed, summarize


@dataclass(frozen=True, eq=False)
class Feasibility:
    """`outputs` has an entry for each limit, and so have the rows of the arrays."""

    limits: Sequence[Limit]
    outputs: Sequence[Observations]
    error: float

    @property
    def tail(self) -> float:
        return self.error / len(self.outputs[0].names)

    @cached_property
    def tolerances(self) -> np.ndarray:
        return np.array([[limit.given or 0.0] for limit in self.limits])

    @cached_property
    def means(self) -> np.ndarray:
        return np.array([summary.mean for summary in self._summaries(self.tail)])

    @cached_property
    def excesses(self) -> np.ndarray:
        """How far each mean is beyond the limit."""
        return np.array([x.excess(row) for x, row in zip(self.limits, self.means, strict=True)])

    @property
    def meets(self) -> np.ndarray:
        """On the means."""
        return self.excesses.max(axis=0) <= 0

    @property
    def misses(self) -> np.ndarray:
        """Each design's worst excess, as a share of the limit; 0 if it meets them on the means."""
        bounds = np.array([abs(limit.bound) for limit in self.limits])
        scales = np.where(bounds > 0, bounds, abs(self.excesses).max(axis=1))
        return (self.excesses / np.where(scales > 0, scales, 1)[:, None]).max(axis=0).clip(min=0)

    def met(self, slack: np.ndarray | float) -> np.ndarray:
        """The designs that are shown to be no more than `slack` beyond any limit."""
        return self.meets & (self._most <= slack).all(axis=0)

    def broken(self, slack: np.ndarray | float) -> np.ndarray:
        """For each limit, the designs that are shown not to be inside it by `slack`."""
        return (self.excesses > 0) & (self._least > -slack)

    @cached_property
    def verdicts(self) -> np.ndarray:
        shown = [self.met(self.tolerances), self.broken(self.tolerances).any(axis=0)]
        return np.select(shown, ["yes", "no"], "undecided").astype(object)

    @cached_property
    def evidence(self) -> list[Evidence | None]:
        """None for an output that is known from the design."""
        return [
            None if is_fixed(data.values) else data.evidence(limit.sign, significant=False)
            for limit, data in zip(self.limits, self.outputs, strict=True)
        ]

    def doubts_of_met(self, designs: np.ndarray, slack: np.ndarray) -> Iterator[Doubt | None]:
        for evidence, rooms in zip(self.evidence, slack - self.excesses, strict=True):
            if evidence and len(designs):
                yield evidence.above(designs).doubt(rooms[designs], self.tail)

    def doubts_of_broken(
        self, row: int, slack: np.ndarray, designs: np.ndarray
    ) -> Iterator[Doubt | None]:
        if (evidence := self.evidence[row]) and len(designs):
            rooms = (slack + self.excesses)[row, designs]
            yield evidence.below(designs).doubt(rooms, self.tail / len(self.limits))

    @cached_property
    def _most(self) -> np.ndarray:
        return self._ends(self.tail).max(axis=1)

    @cached_property
    def _least(self) -> np.ndarray:
        return self._ends(self.tail / len(self.limits)).min(axis=1)

    def _ends(self, tail: float) -> np.ndarray:
        pairs = zip(self.limits, self._summaries(tail), strict=True)
        return np.array([(limit.excess(own.low), limit.excess(own.high)) for limit, own in pairs])

    def _summaries(self, tail: float) -> list[Summary]:
        return [
            summarize(np.concatenate(own), np.array([*map(len, own)]), 1 - 2 * tail)
            for own in (data.values for data in self.outputs)
        ]


class Sieve(NamedTuple):
    """The reasons to rule designs out, at one `slack`."""

    slack: np.ndarray
    broken: np.ndarray
    least: np.ndarray
    """How much worse each design is at least than its `rival`, which meets the limits."""
    rival: np.ndarray

    @property
    def out(self) -> np.ndarray:
        return self.broken.any(axis=0) | (self.least > 0)


def least_gaps(
    contrasts: Contrasts, bases: np.ndarray, tail: float
) -> tuple[np.ndarray, np.ndarray]:
    """How far each design is behind one of `bases` at least, and behind which."""
    least, rival = np.full(contrasts.size, -np.inf), np.zeros(contrasts.size, dtype=int)
    for base in bases.tolist():
        contrast = contrasts.against(base, tail)
        low = contrast.difference - contrast.margin(tail)
        rival[low > least] = base
        least = np.maximum(least, low)
    return least, rival


def most_gaps(contrasts: Contrasts, bases: np.ndarray, tail: float) -> np.ndarray:
    """How far each design is behind any of `bases` at most."""
    most = np.zeros(contrasts.size)
    for base in bases.tolist():
        contrast = contrasts.against(base, tail)
        high = contrast.difference + contrast.margin(tail)
        high[base] = 0.0
        most = np.maximum(most, high)
    return most
