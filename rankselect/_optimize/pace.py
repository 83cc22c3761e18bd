"""Asking the judge in stages that share out a producer's allowance."""

import math

import numpy as np

from rankselect._optimize.coding import Coding, Points
from rankselect._optimize.model import Runs
from rankselect._search.judge import Judge

GROUP = 8
"""Designs that share their random numbers."""
_FINAL = 0.12  # of a producer's allowance: what `search` adds for its final selection
_SPARE = 0.06  # of the time, so that the producer ends before the judge ends it


class Pace:
    """Under a time limit, it turns seconds into replications at the rate measured so far."""

    def __init__(self, coding: Coding, judge: Judge, *, leaving: float = 0.0) -> None:
        """`leaving` is a share of the allowance to leave to the final selection."""
        self._coding, self._judge, self._leaving = coding, judge, leaving
        self.is_timed = judge.seconds_left < math.inf
        self._spare = max(_SPARE, leaving) * judge.seconds_left if self.is_timed else 0.0
        self._kept = (
            int(leaving * judge.replications_left) if judge.replications_left < math.inf else 0
        )
        self._count, self._seconds = 0.0, 0.0

    @property
    def left(self) -> float:
        """The replications that there is still room for."""
        judge, left = self._judge, self._judge.replications_left - self._kept
        if not (self.is_timed and self._count):
            return left
        rate = self._count / max(self._seconds, 1e-9)
        return min(left, rate * (judge.seconds_left - self._spare))

    @property
    def for_final(self) -> float:
        """About the replications that the final selection will have, once this pace is through."""
        return self._judge.spent * (_FINAL + self._leaving) / (1 - self._leaving)

    def measure(self, points: Points, n: int, group: int) -> Runs:
        before = self._judge.seconds_left
        scores, excesses = self._judge.measure(self._coding.designs(points), n, group=group)
        if self.is_timed:  # the latest count most: the first wait for workers to start
            self._count = self._count / 4 + n * len(points)
            self._seconds = self._seconds / 4 + before - self._judge.seconds_left
        places = np.arange(len(points))
        return Runs(points, scores, excesses, np.full(len(points), n), places // group)
