"""Cutting an order into shares for workers, by the time that each design takes."""

from collections import deque

import numpy as np

from rankselect._running.spans import Spans

_WINDOW = 4000  # spans looked at for one share
_GROWTH = 8  # a share has at most so many times the replications of a design that were timed


class Timing:
    """Seconds for a replication of each design: its own once timed, and the mean until then."""

    def __init__(self) -> None:
        self._seconds = self._count = 0.0
        self.restart(0)

    def restart(self, designs: int) -> None:
        self._own, self.timed = np.zeros((2, designs))

    def add(self, spans: Spans, ends: list[float]) -> None:
        """`ends` has the time at which each of the first spans was done."""
        if ends:
            designs, counts = spans.designs[: len(ends)], spans.counts[: len(ends)]
            np.add.at(self._own, designs, np.diff(ends, prepend=0))
            np.add.at(self.timed, designs, counts)
            self._seconds, self._count = self._seconds + ends[-1], self._count + counts.sum()

    @property
    def mean(self) -> float:
        return self._seconds / self._count if self._count else np.inf

    def each(self, designs: np.ndarray) -> np.ndarray:
        timed = self.timed[designs]
        own = np.divide(self._own[designs], timed, np.full(len(timed), self.mean), where=timed > 0)
        return own.clip(1e-9, 1e9)


class Queue:
    """The spans still to hand out; `whole` ones are never split."""

    def __init__(self, spans: Spans, timing: Timing, *, whole: bool) -> None:
        self._parts: deque[Spans] = deque()
        self._timing, self._whole, self.left = timing, whole, 0
        self.add(spans)

    def add(self, spans: Spans) -> None:
        if len(spans.counts):
            self._parts.append(spans)
            self.left += int(spans.counts.sum())

    def take(self, seconds: float) -> Spans:
        """About so much work, and at least one call."""
        head = self._parts.popleft()
        near, timing = head.take(slice(_WINDOW)), self._timing
        each, counts = timing.each(near.designs), near.counts
        if not self._whole:
            most = np.minimum(seconds / each, _GROWTH * timing.timed[near.designs])
            counts = np.minimum(counts, np.maximum(most, 1)).astype(np.int64)
        size = max(1, int((counts * each).cumsum().searchsorted(seconds, side="right")))
        if size < len(head.counts):
            self._parts.appendleft(head.take(slice(size, None)))
        designs, starts, wanted, places = near.take(slice(size))
        counts = counts[:size]
        self.left -= int(wanted.sum())
        rest = Spans(designs, starts + counts, wanted - counts, places + counts)
        self.add(rest.take(wanted > counts))
        return Spans(designs, starts, counts, places)
