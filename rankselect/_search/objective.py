"""What a search optimises: an output's mean, a quantile, or its chance of passing a deadline.

Each objective has three faces. `score` guides a search, and is smoothed so that it tells near
designs apart. `observations` are the values that tests and selection average. `estimate` is what
the user is told.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._present.text import number
from rankselect._stats.estimate import Estimate

Values = NDArray[np.floating]
_SECTIONS = 20  # of a quantile's scenarios, when there are enough for so many


class Objective:
    """The mean. Values have a row for each design and a column for each scenario."""

    @property
    def name(self) -> str:
        return "mean"

    @property
    def section(self) -> int:
        """The scenarios behind one observation."""
        return 1

    def score(self, values: Values) -> Values:
        return values.sum(axis=1).astype(float) / values.shape[1]

    def observations(self, values: Values) -> Values:
        return values.astype(float, copy=False)

    def estimate(self, values: Values, confidence: float) -> Estimate:
        if np.count_nonzero(values) == np.count_nonzero(values == 1):
            return Estimate.of_share(np.count_nonzero(values), values.size, confidence=confidence)
        return Estimate.of(values, confidence=confidence)


@dataclass(frozen=True)
class Quantile(Objective):
    level: float

    @property
    def name(self) -> str:
        return f"{self.level:g} quantile"

    @property
    def section(self) -> int:
        return math.ceil(5 / min(self.level, 1 - self.level) - 1e-9)

    def _rank(self, n: int) -> int:
        return max(0, math.ceil(self.level * n - 1e-9) - 1)

    def score(self, values: Values) -> Values:
        """The mean of the order statistics within two standard errors of the quantile's."""
        n = values.shape[1]
        rank = self._rank(n)
        reach = min(rank, n - 1 - rank, int(2 * math.sqrt(n * self.level * (1 - self.level))))
        near = np.sort(values, axis=1)[:, rank - reach : rank + reach + 1]
        return np.where(np.isinf(values).any(axis=1), np.inf, super().score(near))

    def observations(self, values: Values) -> Values:
        """The sections' quantiles, moved so that their mean is the quantile of all the values.

        A section's quantile is biased, and averaging more of them would not make it less so.
        """
        n, failed = values.shape[1], np.isinf(values).any(axis=1, keepdims=True)
        values = np.where(failed, 0.0, values).astype(float)
        size = min(max(self.section, n // _SECTIONS), n)
        sections = values[:, : n // size * size].reshape(len(values), -1, size)
        parts = np.sort(sections, axis=2)[:, :, self._rank(size)]
        whole = np.sort(values, axis=1)[:, [self._rank(n)]]
        return np.where(failed, np.inf, parts - parts.mean(axis=1, keepdims=True) + whole)

    def estimate(self, values: Values, confidence: float) -> Estimate:
        """Between two order statistics, which holds for any distribution."""
        n, tail = values.size, (1 - confidence) / 2
        if len(failures := values[np.isinf(values)]):
            return Estimate.of(np.full(n, failures[0]))
        ordered = np.concatenate([[-np.inf], np.sort(values), [np.inf]])
        below = bdtr(np.arange(n + 1), n, self.level)
        low = ordered[np.searchsorted(below, tail, side="right")]
        high = ordered[np.searchsorted(below, 1 - tail) + 1]
        return Estimate(float(ordered[self._rank(n) + 1]), float(low), float(high), n)


@dataclass(frozen=True)
class Deadline(Objective):
    limit: float

    @property
    def name(self) -> str:
        return f"chance of exceeding {number(self.limit, digits=8)}"

    def score(self, values: Values) -> Values:
        """The step at the deadline, softened. Its long tails point the way when no run is near."""
        late = values - self.limit
        with np.errstate(invalid="ignore"):
            width = 0.15 * late.std(axis=1, keepdims=True) + 1e-6 * (abs(self.limit) or 1)
            soft = 0.5 + super().score(late / np.sqrt(late * late + width * width)) / 2
        return np.where(np.isinf(values).any(axis=1), np.inf, soft)

    def observations(self, values: Values) -> Values:
        return np.where(np.isfinite(values), values > self.limit, values).astype(float)

    def estimate(self, values: Values, confidence: float) -> Estimate:
        late = np.count_nonzero((values > self.limit) | np.isinf(values))
        return Estimate.of_share(late, values.size, confidence=confidence)


def objective_of(quantile: float | None, deadline: float | None, maximize: bool) -> Objective:
    if deadline is not None and (quantile is not None or maximize):
        raise InputError(
            "deadline minimises the chance of missing it. Leave out quantile and maximize."
        )
    if deadline is not None:
        return Deadline(_checks.finite(deadline, "deadline"))
    return Objective() if quantile is None else Quantile(_checks.probability(quantile, "quantile"))
