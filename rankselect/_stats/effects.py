"""The effects of factors on one output, with intervals.

An effect is a weighted sum of the designs' means (see `factor_model`). With common random numbers
the sum is taken in each replication, which gives independent values and an exact t interval under
any correlation between designs. Otherwise its variance is the weighted sum of the designs' own,
with Satterthwaite's degrees of freedom.

A term is clear if one of its effects differs from 0, by Bonferroni's inequality over all effects
and after the check of the evidence. Only clear interactions are listed. Since they were picked,
they keep those wider intervals; a main effect has its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rankselect._stats.evidence import Evidence
from rankselect._stats.factor_model import Model, Term
from rankselect._stats.interval import reach, t_quantile
from rankselect._stats.shape import Shape

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-11  # of the values: what a fit can leave of an effect that is 0


class Runs(NamedTuple):
    """The values of each design. If `paired`, they are the rows of a matrix without gaps."""

    values: Sequence[np.ndarray] | np.ndarray
    paired: bool


class Effect(NamedTuple):
    """Of a factor or a pair, at each of its levels."""

    factors: tuple[str, ...]
    levels: list[Any]
    sizes: np.ndarray
    margins: np.ndarray
    clear: bool
    doubted: bool = False
    """Whether it would be clear but for the check of the evidence."""

    @property
    def name(self) -> str:
        return " × ".join(self.factors)

    @property
    def span(self) -> float:
        """How far it moves the output, from its lowest level to its highest."""
        return float(np.ptp(self.sizes))


class _Sums(NamedTuple):
    means: np.ndarray
    squares: np.ndarray
    freedom: np.ndarray
    leans: np.ndarray


def effects_of(model: Model, runs: Runs, confidence: float) -> list[Effect]:
    """The main effects and then the clear interactions; none if the runs cannot give them."""
    if not model.terms or min(map(len, runs.values)) < 2:
        return []
    joined = np.concatenate(list(runs.values))
    if not abs(joined).max() < 1e150:  # infinite or missing
        return []
    noise, error = _ROUNDING * abs(joined).max(), 1 - confidence
    tests = sum(1 if len(term.levels) == 2 else len(term.levels) for term in model.terms)
    every = _paired(model, runs, noise) if runs.paired else _independent(model, runs)
    found = []
    for term, sums in zip(model.terms, every, strict=True):
        sizes = np.where(abs(sums.means) > noise, sums.means, 0.0)
        strict = t_quantile(sums.freedom, error / (2 * tests))
        clear = bool((abs(sizes) > reach(strict, sums.squares, sums.leans)).any())
        alone = len(term.factors) == 1
        if alone or clear:
            quantile = t_quantile(sums.freedom, error / 2) if alone else strict
            margins = reach(quantile, sums.squares)
            doubted = not clear and bool((abs(sizes) > reach(strict, sums.squares)).any())
            found.append(Effect(term.factors, term.levels, sizes, margins, clear, doubted))
    return found


def table_of(effects: Sequence[Effect]) -> pd.DataFrame:
    import pandas as pd

    sizes = np.concatenate([[], *(effect.sizes for effect in effects)])
    margins = np.concatenate([[], *(effect.margins for effect in effects)])
    return pd.DataFrame(
        {
            "factor": pd.Series([each.name for each in effects for _ in each.levels], dtype=object),
            "level": pd.Series([level for each in effects for level in each.levels], dtype=object),
            "effect": sizes,
            "low": sizes - margins,
            "high": sizes + margins,
        }
    )


def _paired(model: Model, runs: Runs, noise: float) -> list[_Sums]:
    matrix = np.asarray(runs.values)
    matrix = matrix - matrix.mean(axis=0)
    found = []
    for term in model.terms:
        series = term.weights @ _by_cell(term, matrix)
        shape = Shape.of(list(series), noise)
        squares, freedom = shape.variances / shape.counts, shape.counts - 1.0
        found.append(_Sums(shape.means, squares, freedom, _leans(shape)))
    return found


def _independent(model: Model, runs: Runs) -> list[_Sums]:
    shape = Shape.of(list(runs.values))
    squares, leans = shape.variances / shape.counts, _leans(shape)
    unit = squares.max() or 1.0  # lest fourth powers overflow
    parts = [shape.means - shape.means.mean(), squares, (squares / unit) ** 2 / (shape.counts - 1)]
    found = []
    for term in model.terms:
        means, second, fourth = _by_cell(term, np.column_stack(parts)).T
        total, spread = term.weights**2 @ second, term.weights**4 @ fourth
        freedom = np.divide((total / unit) ** 2, spread, out=np.ones(len(total)), where=spread > 0)
        longest = np.zeros(len(means))
        np.maximum.at(longest, term.cells, leans)
        lean = (abs(term.weights) * longest).max(axis=1)
        found.append(_Sums(term.weights @ means, total, freedom, lean))
    return found


def _leans(shape: Shape) -> np.ndarray:
    """What each sample may have missed, on either side. Values that never vary are exact."""
    if not shape.variances.any():
        return np.zeros(len(shape.counts))
    evidence, every = Evidence(shape, significant=True), np.arange(len(shape.counts))
    return np.maximum(evidence.below(every).lean, evidence.above(every).lean)


def _by_cell(term: Term, rows: np.ndarray) -> np.ndarray:
    """The sums of the designs' rows."""
    from scipy.sparse import csr_array

    size = len(term.cells)
    return csr_array((np.ones(size), (term.cells, np.arange(size)))) @ rows
