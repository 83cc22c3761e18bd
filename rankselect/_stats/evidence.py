"""The one check of the evidence: could what the samples show of themselves change an answer?

A task works its answer out by normal theory, and then puts each claim that the answer rests on
to this check. A claim is that a mean, or a difference, lies no further than some `room` to one
side of its estimate. The check bounds that side again, allowing for skew, for outliers seen in any
design, for differences that seldom vary, for serial correlation and for copies. A claim that
still stands is left alone, however odd the data; one that falls is a `Doubt`.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rankselect._stats import dependence, tails
from rankselect._stats.interval import reach, t_quantile, welch_freedom
from rankselect._stats.shape import ROUNDING, Shape

PATIENCE = 300
"""Replications after which a difference that has never varied is taken as fixed: they show an
event of chance 1% with 95% confidence."""
_MATERIAL = 1.15  # a bound that grows by less leaves the stated confidence about right
_MOST_SERIES = 50

Kind = Literal["skew", "outlier", "lumpy", "constant", "identical", "serial", "copies", "few"]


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
        room = np.maximum(room, _MATERIAL * plain)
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
        runs = PATIENCE if kind == "constant" else 0
        if kind in ("skew", "outlier", "lumpy"):
            # The count at which the bound shrinks to the room, if the sample stays as it is.
            needed = quantile**2 * (self.squares + self.lean * room) / np.maximum(room**2, 1e-300)
            runs = _rounded_up(self.counts[worst] * min(max(needed[worst], 2), 100))
        return Doubt(kind, tuple(self.designs[fallen].tolist()), runs)


class Evidence:
    """What all the designs' samples show together. Use `of`, unless the shapes are at hand.

    Parameters
    ----------
    shape : Shape
        Of each design's values.
    gaps : callable, optional
        If designs are paired, ``gaps(others, base)`` is the shape of `others` minus `base`.
    series : callable, optional
        ``series(design, base)`` gives a design's values in order, less those of `base` if they
        are paired and it is not None. Without it, independence is taken for granted.
    binary : bool
        Whether all values are 0 or 1. Such outputs have intervals that need no check of shape.
    significant : bool
        Whether only skew beyond chance counts. That suits a procedure whose proof leaves no room
        to spare, which any chance skew would put in doubt.
    """

    def __init__(
        self,
        shape: Shape,
        gaps: Callable[[np.ndarray, int], Shape] | None = None,
        series: Callable[[int, int | None], np.ndarray] | None = None,
        *,
        binary: bool = False,
        significant: bool = False,
    ) -> None:
        self.shape, self._gaps, self._series = shape, gaps, series
        self._binary, self._significant = binary, significant
        self._known: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    @classmethod
    def of(
        cls,
        samples: Sequence[np.ndarray],
        matrix: np.ndarray | None = None,
        *,
        significant: bool = False,
    ) -> Self:
        """From each design's values in the order run. `matrix` pairs them, with NaN for gaps."""
        shape = Shape.of(samples)
        size = np.abs(shape.means) + shape.above + shape.below

        def series(design: int, base: int | None) -> np.ndarray:
            if matrix is None or base is None:
                return samples[design]
            gaps = matrix[design] - matrix[base]
            return gaps[~np.isnan(gaps)]

        def gaps(others: np.ndarray, base: int) -> Shape:
            assert matrix is not None
            values = matrix[others] - matrix[base]
            both, rounding = ~np.isnan(values), ROUNDING * np.maximum(size[others], size[base])
            return Shape.of_joined(values[both], both.sum(axis=1), rounding)

        paired = None if matrix is None else gaps
        return cls(shape, paired, series, binary=is_binary(samples), significant=significant)

    def below(self, designs: ArrayLike, base: int | None = None) -> Exposure:
        """The lower side of each design's mean or, with `base`, of its mean less that of `base`."""
        return self._exposure(np.atleast_1d(designs), base, -1)

    def above(self, designs: ArrayLike, base: int | None = None) -> Exposure:
        """The upper side."""
        return self._exposure(np.atleast_1d(designs), base, 1)

    def either_side(
        self, designs: ArrayLike, base: int | None, room: ArrayLike, tail: float
    ) -> Doubt | None:
        """Test both sides. With a `room` of 0 the claims are the t intervals themselves."""
        sides = self.below(designs, base), self.above(designs, base)
        return first_of(*(side.doubt(room, tail) for side in sides))

    @cached_property
    def jumps(self) -> np.ndarray:
        return np.ones(len(self.shape.counts)) if self._binary else tails.jump_sizes(self.shape)

    def _tails(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The size of the skew, and of an outlier, that each design may have on one side."""
        if side not in self._known:
            shape = self.shape if side > 0 else self.shape.mirrored()
            skews = tails.skew_sizes(shape, significant=self._significant)
            self._known[side] = skews, tails.outlier_sizes(shape)
        return self._known[side]

    def _exposure(self, designs: np.ndarray, base: int | None, side: int) -> Exposure:
        own = self.shape.take(designs)
        counts, squares, freedom = own.counts, own.variances / own.counts, own.counts - 1.0
        leans = self._own_leans(designs, side)
        if base is not None and self._gaps is not None:
            gaps = self._gaps(designs, base)
            counts, squares, freedom = gaps.counts, gaps.variances / gaps.counts, gaps.counts - 1.0
            leans = self.paired_leans(designs, base, gaps, side)
        elif base is not None:
            other = self.shape.take(np.array([base]))
            square = other.variances / other.counts
            freedom = welch_freedom(squares, freedom, square, other.counts - 1.0)
            counts, squares = np.minimum(counts, other.counts), squares + square
            theirs = self._own_leans(np.array([base]), -side)
            leans = {kind: np.maximum(lean, theirs[kind]) for kind, lean in leans.items()}
        if self._binary:
            leans = {}
        elif not self.shape.variances.any():
            leans = {"identical": np.full(len(designs), np.inf)}
        return Exposure(designs, counts, squares, freedom, leans, self._inflations(designs, base))

    def _own_leans(self, designs: np.ndarray, side: int) -> dict[Kind, np.ndarray]:
        """An event that n values all missed has a chance below about quantile² / 2n."""
        (skews, outliers), counts = self._tails(side), self.shape.counts[designs]
        return {
            "skew": skews[designs] / counts,
            "outlier": outliers[designs] / (2 * counts),
            "lumpy": self.shape.lumpy[designs] * self.jumps[designs] / (2 * counts),
        }

    def paired_leans(
        self, designs: np.ndarray, base: int, gaps: Shape, side: int
    ) -> dict[Kind, np.ndarray]:
        """The leans of differences whose shape is `gaps`: their own, and what the designs imply."""
        counts, spread = gaps.counts, np.sqrt(gaps.variances)
        jumps = np.maximum(self.jumps[designs], self.jumps[base])
        if self._binary:
            return {"lumpy": jumps / (2 * counts)}
        facing = gaps if side > 0 else gaps.mirrored()
        skews = tails.skew_sizes(facing, shared=False, significant=self._significant)
        outliers = tails.outlier_sizes(facing)
        for which, towards in ((designs, side), (np.array([base]), -side)):
            skew, outlier = (sizes[which] for sizes in self._tails(towards))
            # Pairing cancels a design's long tail as far as it cancels its spread.
            own = np.sqrt(self.shape.variances[which])
            left = np.minimum(spread, own) / np.where(own > 0, own, 1)
            skews, outliers = np.maximum(skews, skew * left), np.maximum(outliers, outlier * left)
        # Nothing tells how large an event may break a difference that has never varied.
        moving = (self.shape.variances[designs] > 0) & (self.shape.variances[base] > 0)
        return {
            "skew": skews / counts,
            "outlier": outliers / (2 * counts),
            "lumpy": gaps.lumpy * jumps / (2 * counts),
            "constant": np.where(moving & (spread == 0) & (counts < PATIENCE), np.inf, 0.0),
        }

    def _inflations(self, designs: np.ndarray, base: int | None) -> dict[Kind, np.ndarray]:
        """Dependence is a fault of the whole experiment, so the first designs speak for all."""
        if self._series is None or not len(designs):
            return {}
        asked = [*designs[:_MOST_SERIES].tolist(), *([] if base is None else [base])]
        own = [self._series(design, None) for design in asked]
        copies = max(len(kept) / kept.sum() for kept in dependence.originals(own))
        if copies > 1:
            return {"copies": np.full(len(designs), copies)}
        if base is not None and self._gaps is not None:
            rounding = ROUNDING * max(np.abs(values).max() for values in own)
            own = [self._series(design, base) for design in asked[:-1]]
            own = [values for values in own if np.ptp(values) > rounding]
        correlation = dependence.serial_correlations(own).max(initial=0)
        inflation = min((1 + correlation) / max(1 - correlation, 1e-9), 1e9)
        return {"serial": np.full(len(designs), inflation)} if correlation else {}


def doubt_of_mean(values: ArrayLike, confidence: float, *, shares: bool = True) -> Doubt | None:
    """Whether the t interval of one sample's mean is in doubt. An endless one never is.

    `shares` says that values of 0 and 1 get the exact interval of a share in its place.
    """
    sample = np.asarray(values, dtype=float).ravel()
    if sample.size < 2 or not np.isfinite(sample).all():
        return None
    binary = shares and is_binary([sample])
    evidence = Evidence(
        Shape.of([sample]), None, lambda *_: sample, binary=binary, significant=True
    )
    return evidence.either_side(0, None, 0.0, (1 - confidence) / 2)


def is_binary(samples: Sequence[np.ndarray]) -> bool:
    """Whether every value is 0 or 1 (or, negated, 0 or −1)."""
    return any(all(((s == 0) | (s == one)).all() for s in samples) for one in (1, -1))


def first_of(*doubts: Doubt | None) -> Doubt | None:
    """The doubt to report: one that more runs cannot mend, or else the one that needs most."""
    found = [doubt for doubt in doubts if doubt]
    return max(found, key=lambda doubt: doubt.runs or math.inf, default=None)


def _rounded_up(count: float) -> int:
    """To one significant digit: it is a rough figure."""
    unit = 10 ** max(int(math.log10(count)), 1)
    return math.ceil(count / unit) * unit
