"""A mean with its t interval."""

import math
from dataclasses import dataclass
from typing import Self, SupportsInt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from rankselect._present.text import number
from rankselect._stats.interval import t_quantile


@dataclass(frozen=True)
class Estimate:
    """A mean, and an interval from `n` independent observations."""

    mean: float
    low: float
    high: float
    n: int

    @classmethod
    def of(cls, values: ArrayLike, *, confidence: float = 0.95) -> Self:
        """The t interval of independent values. A single value gives an endless interval."""
        sample = np.asarray(values, dtype=float)
        n, mean = sample.size, float(sample.mean())
        if math.isinf(mean):
            return cls(mean, mean, mean, n)
        if n < 2:
            return cls(mean, -math.inf, math.inf, n)
        if sample.min() == sample.max():  # summing would leave rounding noise
            return cls(float(sample[0]), float(sample[0]), float(sample[0]), n)
        half = float(t_quantile(n - 1, (1 - confidence) / 2) * sample.std(ddof=1) / math.sqrt(n))
        return cls(mean, mean - half, mean + half, n)

    @classmethod
    def of_share(cls, hits: SupportsInt, n: int, *, confidence: float = 0.95) -> Self:
        """Clopper and Pearson's interval of a chance: a t interval of no hits would be a point."""
        hits, tail = int(hits), (1 - confidence) / 2
        low = float(betaincinv(hits, n - hits + 1, tail)) if hits else 0.0
        high = float(betaincinv(hits + 1, n - hits, 1 - tail)) if hits < n else 1.0
        return cls(hits / n, low, high, n)

    @property
    def half_width(self) -> float:
        return 0.0 if self.low == self.high else (self.high - self.low) / 2

    def __str__(self) -> str:
        half = self.half_width
        mean = number(self.mean, within=half)
        if not half:
            return mean
        if math.isfinite(half) and abs(self.low + half - self.mean) < 0.1 * half:
            return f"{mean} ± {number(half, digits=2)}"
        return f"{mean} ({number(self.low, within=half)} to {number(self.high, within=half)})"
