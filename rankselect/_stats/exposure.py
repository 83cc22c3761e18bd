"""One side of some estimates, bounded again for what threatens it, and the doubt that follows."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rankselect._stats.interval import reach, t_quantile
from rankselect._stats.tails import LEAST_PILOT

PATIENCE = 300
"""Replications after which a difference that has never varied is taken as fixed: they show an
event of chance 1% with 95% confidence."""
MATERIAL = 1.15
"""A bound that grows by a smaller factor leaves the stated confidence about right."""

Kind = Literal[
    "skew",
    "outlier",
    "lumpy",
    "constant",
    "identical",
    "serial",
    "copies",
    "replay",
    "few",
    "startup",
]


class Doubt(NamedTuple):
    """Why a claim may not hold with the stated confidence."""

    kind: Kind
    designs: tuple[int, ...] = ()
    """The positions of the designs whose claims fell, the weakest first."""
    runs: int = 0
    """About how many replications of each would settle it; 0 if more would not help."""


class Exposure(NamedTuple):
    """One side of some estimates, and what threatens it. `leans` are as in `interval.reach`."""

    designs: np.ndarray
    counts: np.ndarray
    squares: np.ndarray
    freedom: np.ndarray
    leans: dict[Kind, np.ndarray]
    inflations: dict[Kind, np.ndarray]
    """By what factor dependence may have made the squared errors too small."""

    @property
    def lean(self) -> np.ndarray:
        return np.max([np.zeros(len(self.counts)), *self.leans.values()], axis=0)

    def reach(self, tail: float) -> np.ndarray:
        """How far to this side each true value lies, but for a chance of `tail`."""
        inflation = np.max([np.ones(len(self.counts)), *self.inflations.values()], axis=0)
        quantile = t_quantile(np.maximum((self.freedom + 1) / inflation - 1, 1), tail)
        return reach(quantile, self.squares * inflation, self.lean * inflation)

    def doubt(self, room: ArrayLike, tail: float) -> Doubt | None:
        """Test the claims that each true value lies within `room` of its estimate."""
        quantile, wide = t_quantile(self.freedom, tail), self.reach(tail)
        plain = reach(quantile, self.squares)
        room = np.maximum(room, MATERIAL * plain)
        fallen = np.flatnonzero(wide > room)
        if not len(fallen):
            return None
        with np.errstate(divide="ignore"):
            fallen = fallen[np.argsort(room[fallen] / wide[fallen], kind="stable")]
        worst = fallen[0]
        alone = {k: reach(quantile, self.squares, lean)[worst] for k, lean in self.leans.items()}
        alone |= {k: plain[worst] * math.sqrt(by[worst]) for k, by in self.inflations.items()}
        dependent = [k for k, by in self.inflations.items() if by[worst] > 2]
        kind = max(dependent or alone, key=alone.__getitem__)
        runs = {"constant": PATIENCE, "few": 2 * LEAST_PILOT}.get(kind, 0)
        if kind in ("skew", "outlier", "lumpy"):
            # The count at which the bound shrinks to the room, if the sample stays as it is.
            left, factor = max(float(room[worst]), 1e-150), float(quantile[worst]) ** 2
            needed = factor * (float(self.squares[worst]) / left + float(self.lean[worst])) / left
            runs = _rounded_up(self.counts[worst] * min(max(needed, 2), 100))
        return Doubt(kind, tuple(self.designs[fallen].tolist()), runs)


def first_of(*doubts: Doubt | None) -> Doubt | None:
    """The doubt to report: one that more runs cannot mend, or else the one that needs most."""
    found = [doubt for doubt in doubts if doubt]
    return max(found, key=lambda doubt: doubt.runs or math.inf, default=None)


def _rounded_up(count: float) -> int:
    """To one significant digit: it is a rough figure."""
    unit = 10 ** max(int(math.log10(count)), 1)
    return math.ceil(count / unit) * unit
