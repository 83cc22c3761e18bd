"""The one check of the evidence: could what the samples show of themselves change an answer?

A task works its answer out by normal theory, and then puts each claim that the answer rests on
to this check. A claim is that a mean, or a difference, lies no further than some `room` to one
side of its estimate. The check bounds that side again, allowing for skew, for outliers seen in any
design, for differences that seldom vary, for serial correlation and for copies. A claim that
still stands is left alone, however odd the data; one that falls is a `Doubt`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rankselect._stats import dependence, tails
from rankselect._stats.exposure import MATERIAL, PATIENCE, Doubt, Exposure, Kind, first_of
from rankselect._stats.interval import welch_freedom
from rankselect._stats.shape import ROUNDING, Shape

__all__ = ["PATIENCE", "Doubt", "Evidence", "Exposure", "Kind", "doubt_of_mean", "first_of"]

_MOST_SERIES = 50
_LONGEST_SERIES = 20_000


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
    alike : float
        The mean correlation between designs. The lower, the more their shared skew tells.
    in_order : bool
        Whether the series are in the order run. If not, they are searched only for copies.
    pilot : bool
        Whether the samples only size a larger experiment.
    """

    def __init__(
        self,
        shape: Shape,
        gaps: Callable[[np.ndarray, int], Shape] | None = None,
        series: Callable[[int, int | None], np.ndarray] | None = None,
        *,
        binary: bool = False,
        significant: bool = False,
        alike: float = 1.0,
        in_order: bool = True,
        pilot: bool = False,
    ) -> None:
        self.shape, self._gaps, self._series = shape, gaps, series
        self._binary, self._significant = binary, significant
        self._alike, self._in_order, self._pilot = alike, in_order, pilot
        self._dependence: dict[bool, dict[Kind, float]] = {}
        self._known: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    @classmethod
    def of(
        cls,
        samples: Sequence[np.ndarray],
        matrix: np.ndarray | None = None,
        *,
        binary: bool | None = None,
        significant: bool = False,
        in_order: bool = True,
        pilot: bool = False,
    ) -> Self:
        """From each design's values in the order run. `matrix` pairs them, with NaN for gaps."""
        shape = Shape.of(samples)
        size = np.abs(shape.means) + shape.above + shape.below
        return cls(
            shape,
            None if matrix is None else partial(_gaps_of, matrix, size),
            partial(_series_of, samples, matrix),
            binary=is_binary(samples) if binary is None else binary,
            significant=significant,
            alike=dependence.mean_correlation(samples) if significant else 1.0,
            in_order=in_order,
            pilot=pilot,
        )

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

    def fault(self) -> Doubt | None:
        """What would make every interval too narrow, whatever the shape of the values."""
        if not self._binary and not self.shape.variances.any():
            return Doubt("identical")
        found = self._inflations(paired=self._gaps is not None)
        return next((Doubt(kind) for kind, by in found.items() if by > MATERIAL**2), None)

    @cached_property
    def jumps(self) -> np.ndarray:
        return np.ones(len(self.shape.counts)) if self._binary else tails.jump_sizes(self.shape)

    def _tails(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The size of the skew, and of an outlier, that each design may have on one side."""
        if side not in self._known:
            shape = self.shape if side > 0 else self.shape.mirrored()
            skews = tails.skew_sizes(shape, significant=self._significant, alike=self._alike)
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
        elif self._pilot:
            leans["skew"] *= tails.PILOT
            leans["few"] = tails.unseen_skews(counts, squares * counts) / counts
        found = self._inflations(paired=base is not None and self._gaps is not None)
        inflations = {kind: np.full(len(designs), by) for kind, by in found.items()}
        return Exposure(designs, counts, squares, freedom, leans, inflations)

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
            left = np.maximum(left, 1 - counts / self.shape.counts[which])  # but only where shared
            skews = np.maximum(skews, skew * left)
            # A difference that seldom varies is just what an outlier in one design would break.
            outliers = np.maximum(outliers, outlier * np.where(gaps.lumpy, 1, left))
        # Nothing tells how large an event may break a difference that has never varied.
        moving = (self.shape.variances[designs] > 0) & (self.shape.variances[base] > 0)
        return {
            "skew": skews / counts,
            "outlier": outliers / (2 * counts),
            # Once an event has been seen, its size is as unsure as its chance: Wilson's full lean.
            "lumpy": gaps.lumpy * jumps / (np.where(spread > 0, 1, 2) * counts),
            "constant": np.where(moving & (spread == 0) & (counts < PATIENCE), np.inf, 0.0),
        }

    def _inflations(self, *, paired: bool) -> dict[Kind, float]:
        if paired not in self._dependence:
            self._dependence[paired] = self._search_series(paired=paired)
        return self._dependence[paired]

    def _search_series(self, *, paired: bool) -> dict[Kind, float]:
        """Dependence is a fault of the whole experiment, so some designs speak for all."""
        if self._series is None:
            return {}
        size = len(self.shape.counts)
        first, *others = range(0, size, -(-size // _MOST_SERIES))
        series = [self._series(design, None)[:_LONGEST_SERIES] for design in (first, *others)]
        copies = max(len(kept) / kept.sum() for kept in dependence.originals(series))
        if copies > 1:
            return {"copies": copies}
        if not self._in_order:
            return {}
        if paired:
            rounding = ROUNDING * max(np.abs(values).max() for values in series)
            series = [self._series(design, first)[:_LONGEST_SERIES] for design in others]
            series = [values for values in series if np.ptp(values) > rounding]
        correlation = dependence.serial_correlations(series).max(initial=0)
        inflation = min((1 + correlation) / max(1 - correlation, 1e-9), 1e9)
        return {"serial": inflation} if correlation else {}


def _series_of(
    samples: Sequence[np.ndarray], matrix: np.ndarray | None, design: int, base: int | None
) -> np.ndarray:
    if matrix is None or base is None:
        return samples[design]
    gaps = matrix[design] - matrix[base]
    return gaps[~np.isnan(gaps)]


def _gaps_of(matrix: np.ndarray, sizes: np.ndarray, others: np.ndarray, base: int) -> Shape:
    values = matrix[others] - matrix[base]
    both, rounding = ~np.isnan(values), ROUNDING * np.maximum(sizes[others], sizes[base])
    return Shape.of_joined(values[both], both.sum(axis=1), rounding)


def doubt_of_mean(values: ArrayLike, confidence: float, *, shares: bool = True) -> Doubt | None:
    """Whether the t interval of one sample's mean is in doubt. An endless one never is.

    `shares` says that values of 0 and 1 get the exact interval of a share in its place.
    """
    sample = np.asarray(values, dtype=float).ravel()
    if sample.size < 2 or not np.isfinite(sample).all():
        return None
    evidence = Evidence.of([sample], binary=None if shares else False, significant=True)
    return evidence.either_side(0, None, 0.0, (1 - confidence) / 2)


def is_binary(samples: Sequence[np.ndarray]) -> bool:
    """Whether every value is 0 or 1 (or, negated, 0 or −1)."""
    return any(all(((s == 0) | (s == one)).all() for s in samples) for one in (1, -1))
