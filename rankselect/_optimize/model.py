"""The runs so far, and a model of them around the place where a search now is."""

from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from rankselect._optimize.basis import Basis
from rankselect._optimize.coding import Coding, Points
from rankselect._optimize.regression import Fit, fit

Versions = list[np.ndarray]
"""For the objective and then each limit, coefficients with a column for each version."""

BEYOND = 1e100
"""The least cost of a design that breaks a limit."""
_PENALTY = 1000  # times the range of all other scores
_RISK = 0.15  # the chance of failing, as modelled, beyond which a design is not worth trying


class Runs(NamedTuple):
    """A row for each time that a design was measured. Those of a group stand together."""

    points: Points
    scores: np.ndarray
    excesses: np.ndarray
    counts: np.ndarray
    groups: np.ndarray

    def plus(self, more: Self) -> Self:
        more = more._replace(groups=more.groups + self.groups.max() + 1)
        return type(self)(*map(np.concatenate, zip(self, more, strict=True)))

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(*(column[rows] for column in self))

    def without_penalty(self) -> Self:
        """One huge score, again and again, is a user's mark of failure. It would swamp a fit."""
        finite = self.scores[np.isfinite(self.scores)]
        marks = np.isclose(finite, finite.max(initial=-np.inf), rtol=1e-12, atol=0)
        rest = finite[~marks]
        if marks.sum() < 2 or len(rest) < 4 or not 0 < _PENALTY * np.ptp(rest) < np.ptp(finite):
            return self
        return self._replace(scores=np.where(self.scores > rest.max(), np.inf, self.scores))

    def order(self) -> np.ndarray:
        """The rows, best first as observed."""
        return np.lexsort([self.scores, self.excesses.clip(min=0).sum(axis=1)])


class Model:
    """Fits of the objective and of each limit's excess. Failing is one more limit.

    It rests on at most `rows` runs. With `tamed`, values far from the best are drawn in, so that a
    few wild designs do not rule the fit. That biases the means of skewed outputs, and so suits only
    the wide start of a search.
    """

    def __init__(
        self,
        coding: Coding,
        runs: Runs,
        centre: np.ndarray,
        spread: np.ndarray,
        rows: int,
        rng: Generator,
        *,
        tamed: bool = False,
    ) -> None:
        runs, weights = _near(coding, runs.without_penalty(), centre, spread, rows)
        self.basis = basis = Basis(coding, centre, spread, runs.points, rng)
        terms, worked, risks = basis(runs.points), np.isfinite(runs.scores), []
        if not worked.all():
            failed = ~worked - _RISK
            risks = [fit(terms, basis.kinds, failed, weights / runs.counts, runs.groups, level=0)]
            runs, weights, terms = runs.take(worked), weights[worked], terms[worked]

        def fitted(values: np.ndarray, level: float | None) -> Fit:
            values = _tamed(values, level) if tamed else values
            return fit(terms, basis.kinds, values, weights, runs.groups, level=level)

        self.objective = fitted(runs.scores, None)
        self.limits = [fitted(column, 0.0) for column in runs.excesses.T] + risks
        self.deviations = [
            _deviation(column, terms @ each.mean, runs.counts)
            for column, each in zip(runs.excesses.T, self.limits, strict=False)
        ]
        """Of one replication of each limited output, near its limit."""
        self._units = [float(np.std(terms @ each.mean)) or 1.0 for each in self.limits]

    def drawn(self, count: int, rng: Generator) -> Versions:
        """The mean, and then plausible others."""
        return [each.draws(count, rng) for each in (self.objective, *self.limits)]

    def tightened(self, margins: np.ndarray) -> Versions:
        """The mean, with the limits moved inwards by each of these rising numbers of deviations.

        The chance of failing that is let pass falls to nearly nothing with them.
        """
        versions = [np.tile(f.mean[:, None], len(margins)) for f in (self.objective, *self.limits)]
        for coefficients, deviation in zip(versions[1:], self.deviations, strict=False):
            coefficients[0] += margins * deviation
        if len(self.limits) > len(self.deviations):
            versions[-1][0] += _RISK * (1 - 0.45 ** np.arange(len(margins)))
        return versions

    def costs(self, versions: Versions, points: Points) -> np.ndarray:
        """A column for each version. Designs that break a limit come behind all others."""
        terms = self.basis(points)
        costs, *excesses = (terms @ coefficients for coefficients in versions)
        if not excesses:
            return costs
        miss = sum(e.clip(min=0) / unit for e, unit in zip(excesses, self._units, strict=True))
        return np.where(miss > 0, BEYOND * (1 + miss), costs)

    def clarity(self, point: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """How far each factor's move shows above the noise, in whatever holds the optimum.

        That is the objective's curvature, or else the slope of a limit or towards a bound.
        """
        terms = self.basis(np.vstack([point, point + np.diag(moves), point - np.diag(moves)]))
        is_inside, clearest = (point >= moves) & (point + moves <= 1), np.full(len(point), 1e-9)
        for each in (self.objective, *self.limits):
            up, down = np.split((terms[1:] - terms[0]) @ each.mean, 2)
            curved = is_inside & (each is self.objective)
            effects = np.where(curved, up + down, np.abs(up) + np.abs(down)) / 2
            clearest = np.maximum(clearest, effects / each.noise)
        return clearest


def _near(
    coding: Coding, runs: Runs, centre: np.ndarray, spread: np.ndarray, most: int
) -> tuple[Runs, np.ndarray]:
    """The runs that matter most here, and their weights."""
    gaps = ((runs.points - centre) / spread)[:, ~coding.is_choice]
    squares = np.square(gaps).sum(axis=1) / max(gaps.shape[1], 1)
    weights = runs.counts / (1 + (squares / 4) ** 2)
    # Of runs about as near, whole groups are kept, and the latest: a lone run tells little.
    worth = np.floor(np.log10(weights / weights.max() * 0.999))
    order = np.lexsort([-runs.groups, -worth])
    rows = order[: min(max(int((worth >= -2).sum()), 40 + 4 * coding.unknowns), most)]
    rows = np.union1d(rows, order[np.isfinite(runs.scores[order])][:8])
    return runs.take(rows), np.maximum(weights[rows], 1e-6 * weights.max())


def _deviation(excesses: np.ndarray, fitted: np.ndarray, counts: np.ndarray) -> float:
    near = np.abs(fitted) <= np.quantile(np.abs(fitted), 0.3)
    return float(np.sqrt(np.mean(((excesses - fitted) ** 2 * counts)[near])))


def _tamed(values: np.ndarray, level: float | None) -> np.ndarray:
    gaps = values - (np.quantile(values, 0.25) if level is None else level)
    scale = 2 * float(np.median(np.abs(gaps)))
    return scale * np.arcsinh(gaps / scale) if scale else values
