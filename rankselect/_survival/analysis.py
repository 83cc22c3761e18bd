"""What the curves say about the designs: the statistics behind a `Survival` result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from rankselect._survival import areas
from rankselect._survival.areas import Area
from rankselect._survival.crossing import Duel
from rankselect._survival.kaplan_meier import Curve
from rankselect._survival.logrank import logrank
from rankselect._survival.pairing import Sample

MOST_FOR_ALL_PAIRS = 12
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Analysis:
    """Designs are numbered in the data's order. A success is to end by a time or, when maximizing,
    to last beyond it."""

    sample: Sample
    curves: tuple[Curve, ...]
    horizon: float
    deadline: float | None
    alpha: float
    maximize: bool

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.data.names

    @cached_property
    def matrix(self) -> np.ndarray | None:
        """Paired durations, a row for each design; infinite where censored."""
        matrix, limit = self.sample.data.matrix, self.sample.limit
        return None if matrix is None else np.where(matrix >= limit, np.inf, matrix)

    @cached_property
    def means(self) -> list[Area]:
        return [areas.area(curve, 0, self.horizon) for curve in self.curves]

    @cached_property
    def unrestricted(self) -> bool:
        """Whether every duration ended by the horizon, so that the means are plain ones."""
        return all(c.last <= self.horizon and not c.censored.any() for c in self.curves)

    @cached_property
    def order(self) -> list[int]:
        """Best first: by the chance of success if there is a deadline, then by restricted mean."""
        sign = -1 if self.maximize else 1
        keys = [[sign * mean.mean for mean in self.means]]
        if self.deadline is not None:
            keys.append([round(sign * float(c.at(self.deadline)), 10) for c in self.curves])
        return np.lexsort(keys).tolist()

    @cached_property
    def compared(self) -> list[tuple[int, int]]:
        if len(self.names) <= MOST_FOR_ALL_PAIRS:
            return list(combinations(self.order, 2))
        return [(self.order[0], other) for other in self.order[1:]]

    @property
    def family(self) -> int:
        """All pairs count even if only the leader's are shown, since the data chose the leader."""
        return max(1, math.comb(len(self.names), 2))

    @cached_property
    def contenders(self) -> list[int]:
        """The leader, and the designs that are not significantly worse."""
        leader, *others = self.order
        return [leader, *(b for b in others if self._p(leader, b) > self.alpha / self.family)]

    def _p(self, a: int, b: int) -> float:
        if self.deadline is None:
            return self.difference(a, b).p()
        return float(self._duel(a, b).p(np.array([self.deadline]))[0])

    @cached_property
    def _comparable(self) -> list[Area]:
        return [
            areas.for_comparing(curve, mean, self.horizon, self.alpha / self.family)
            for curve, mean in zip(self.curves, self.means, strict=True)
        ]

    def difference(self, a: int, b: int) -> Area:
        if self.matrix is None:
            return self._comparable[a].minus(self._comparable[b])
        first, second = np.minimum(self.matrix[[a, b]], self.horizon)
        return Area.of_sample(first - second)

    def _duel(self, a: int, b: int) -> Duel:
        later = None if self.matrix is None else np.sort(self.matrix[[a, b]].max(axis=0))
        return Duel(self.curves[a], self.curves[b], later)

    def pair(self, a: int, b: int) -> Row:
        difference = self.difference(a, b)
        low, high = difference.interval(self.alpha / self.family)
        return {
            "a": self.names[a],
            "b": self.names[b],
            "difference": difference.mean,
            "low": low,
            "high": high,
            "p": min(1.0, self.family * difference.p()),
            "logrank_p": min(1.0, self.family * logrank([self.curves[a], self.curves[b]]).p),
        }

    @cached_property
    def crossings(self) -> list[Row]:
        return [
            {
                "before": self.names[a if switch.a_first != self.maximize else b],
                "after": self.names[b if switch.a_first != self.maximize else a],
                "time": switch.time,
                "low": float(switch.low),
                "high": float(switch.high),
            }
            for a, b in self.compared
            for switch in self._duel(a, b).switches(self.alpha / self.family)
        ]

    def restricted_mean(self, design: int) -> Row:
        mean = self.means[design]
        low, high = areas.restricted_limits(self.curves[design], mean, self.horizon, self.alpha)
        high = high if self.unrestricted else min(high, self.horizon)
        return {"mean": mean.mean, "se": mean.se, "low": low, "high": high}

    def chance(self, design: int, deadline: float) -> Row:
        curve = self.curves[design]
        lasting, low, high = map(float, (curve.at(deadline), *curve.limits(deadline, self.alpha)))
        if self.maximize:
            return {"chance": lasting, "low": low, "high": high}
        return {"chance": 1 - lasting, "low": 1 - high, "high": 1 - low}

    def quantiles(self, design: int, shares: list[float]) -> list[Row]:
        curve = self.curves[design]
        columns = np.array([curve.quantile(shares), *curve.quantile_limits(shares, self.alpha)])
        return [dict(zip(("time", "low", "high"), row, strict=True)) for row in columns.T.tolist()]

    def promise(self, design: int, chance: float) -> Row:
        """The time at which the design succeeds with this chance."""
        return self.quantiles(design, [1 - chance if self.maximize else chance])[0]

    def tail_mean(self, design: int, chance: float) -> Row:
        """The mean of the durations that miss that time."""
        found = areas.tail_mean(self.curves[design], 1 - chance, self.alpha, shortest=self.maximize)
        return dict(zip(("mean", "low", "high"), found, strict=True))
