"""A mean with its t interval."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, SupportsInt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from rankselect._present.text import number
from rankselect._stats.evidence import doubt_of_mean
from rankselect._stats.interval import t_quantile


@dataclass(frozen=True)
class Estimate:
    """A mean, and an interval from `n` independent observations."""

    # A slot keeps the check out of `vars`, which tables are made from.
    __slots__ = ("__dict__", "__weakref__", "_check")

    mean: float
    low: float
    high: float
    n: int

    @classmethod
    def of(cls, values: ArrayLike, *, confidence: float = 0.95) -> Self:
        """The t interval of independent values. A single value gives an endless interval."""
        sample = np.array(values, dtype=float)
        n, mean = sample.size, float(sample.mean())
        if math.isinf(mean):
            return cls(mean, mean, mean, n)
        if n < 2:
            return cls(mean, -math.inf, math.inf, n)
        if sample.min() == sample.max():  # summing would leave rounding noise
            mean, half = float(sample.flat[0]), 0.0
        else:
            half = float(
                t_quantile(n - 1, (1 - confidence) / 2) * sample.std(ddof=1) / math.sqrt(n)
            )
        estimate = cls(mean, mean - half, mean + half, n)
        check = partial(doubt_of_mean, sample, confidence, shares=False)
        object.__setattr__(estimate, "_check", check)  # it costs ten intervals, so it waits
        return estimate

    @classmethod
    def of_share(cls, hits: SupportsInt, n: int, *, confidence: float = 0.95) -> Self:
        """Clopper and Pearson's interval of a chance: a t interval of no hits would be a point."""
        hits, tail = int(hits), (1 - confidence) / 2
        low = float(betaincinv(hits, n - hits + 1, tail)) if hits else 0.0
        high = float(betaincinv(hits + 1, n - hits, 1 - tail)) if hits < n else 1.0
        return cls(hits / n, low, high, n)

    @property
    def provisional(self) -> bool:
        """Whether the values given to `of` put the interval in doubt.

        They do if they are skewed for their number, seldom or never vary, or are not independent.
        """
        check = getattr(self, "_check", False)
        if callable(check):
            check = check() is not None
            object.__setattr__(self, "_check", check)
        return check

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_check": self.provisional}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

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
