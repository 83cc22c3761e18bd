"""Simultaneous two-sided intervals and adjusted p-values for differences of means."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankselect._stats.contrasts import Contrast, Contrasts
from rankselect._stats.dunnett import Bonferroni, Family


class Pairs(NamedTuple):
    """Design `a` minus design `b`. A p-value is below the error just when 0 is out of reach."""

    a: np.ndarray
    b: np.ndarray
    difference: np.ndarray
    low: np.ndarray
    high: np.ndarray
    p: np.ndarray
    unadjusted: np.ndarray


def farthest_tail(error: float, comparisons: int, *, sides: int) -> float:
    """The tail that tests must be fit for. The cap keeps p-values alike up to 95% confidence."""
    return min(error, 0.05) / (max(comparisons, 1) * sides)


def all_pairs(contrasts: Contrasts, order: np.ndarray, error: float) -> Iterator[Pairs]:
    """For each design in `order`, the later ones minus it. All hold together (Bonferroni)."""
    count = pair_count(contrasts)
    family, reach = Bonferroni(count, sides=2), farthest_tail(error, count, sides=2)
    for place, base in enumerate(order):
        yield _pairs(contrasts.against(base, reach), order[place + 1 :], base, family, error)


def against_control(contrasts: Contrasts, order: np.ndarray, control: int, error: float) -> Pairs:
    """Each other design minus the control."""
    reach = farthest_tail(error, contrasts.distinct - 1, sides=2)
    family = contrasts.family(control, reach, sides=2)
    others = order[order != control]
    return _pairs(contrasts.against(control, reach), others, control, family, error)


def least_gaps(
    contrasts: Contrasts, order: np.ndarray, error: float
) -> tuple[np.ndarray, np.ndarray]:
    """How far each design is behind at least, by the intervals of all pairs, and behind which."""
    least, rival = np.zeros(contrasts.size), np.full(contrasts.size, order[0])
    for pairs in all_pairs(contrasts, order, error):
        further = pairs.low > least[pairs.a]
        least[pairs.a[further]], rival[pairs.a[further]] = pairs.low[further], pairs.b[further]
    return least, rival


def pair_count(contrasts: Contrasts) -> int:
    return max(contrasts.distinct * (contrasts.distinct - 1) // 2, 1)


def _pairs(row: Contrast, others: np.ndarray, base: int, family: Family, error: float) -> Pairs:
    contrast = row.take(others)
    tail, margin = contrast.tail(), contrast.margin(family.tail(error))
    bases, gap = np.full(len(others), base), contrast.difference
    return Pairs(others, bases, gap, gap - margin, gap + margin, family.error(tail), 2 * tail)
