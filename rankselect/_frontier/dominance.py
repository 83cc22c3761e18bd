"""The front on the means, and the designs that may be on the true one. Smaller is better.

A design is on the front if no other is as good in every output and better in one. It is ruled out
if some rival is shown, by a one-sided test for each output, to be better in all of them. An output
that is known from the design needs no test, and there a tie will do.

Why the contenders hold the whole true front. Take a design on it, and any rival. In some output
the rival is truly worse, or else it is the same in all. Ruling the design out needs that one test
to err, however many outputs there are and however they are correlated. With k designs of which f
are on the true front, f(k − 1) tests can do harm, so a chance of error / (f(k − 1)) each is enough.
f is unknown, but until one of those tests errs it is at most the number of designs still in. So
that number stands for it, and the tests are repeated as it falls (Holm's argument).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rankselect._stats.claims import behind_rivals, merged
from rankselect._stats.contrasts import Contrast, Contrasts
from rankselect._stats.evidence import Doubt, Evidence
from rankselect._stats.pairwise import farthest_tail

_ROUNDING = 1e-13


class Output(NamedTuple):
    means: np.ndarray
    contrasts: Contrasts
    evidence: Evidence | None
    """None if the output is known from the design."""


class Dominance(NamedTuple):
    front: np.ndarray
    contender: np.ndarray
    rival: np.ndarray
    """For a design off the front, the one that beats it most clearly."""
    doubt: Doubt | None


def dominance(outputs: Sequence[Output], error: float) -> Dominance:
    front = front_of(np.array([output.means for output in outputs]))
    size, behind = len(front), np.flatnonzero(~front)
    contender, rival = np.ones(size, dtype=bool), np.arange(size)
    flat = not any(o.evidence and o.evidence.shape.variances.any() for o in outputs)
    doubts = [Doubt("identical") if flat else None]
    if not len(behind):
        return Dominance(front, contender, rival, merged(doubts))
    farthest = farthest_tail(error, size * (size - 1), sides=1)
    cases = [_clearest(outputs, design, farthest) for design in behind.tolist()]
    rival[behind] = [case[0] for case in cases]
    tests = Contrast(*np.array([case[1] for case in cases]).T)  # each is outputs × designs
    fixed = np.array([[output.evidence is None] for output in outputs])
    out, tail = _ruled_out(tests, fixed, size, error)
    lost = behind[out]
    contender[lost] = False
    for output, leads in zip(outputs, tests.difference, strict=True):
        if output.evidence:
            doubts += behind_rivals(output.evidence, lost, rival[lost], leads[out], tail)
    return Dominance(front, contender, rival, merged(doubts))


def front_of(means: np.ndarray) -> np.ndarray:
    """Which columns no other column beats. Means that differ by rounding alone are equal."""
    order = means.argsort(axis=1)
    rising = np.take_along_axis(means, order, axis=1)
    steps = np.diff(rising, axis=1, prepend=rising[:, :1]) > _ROUNDING * abs(rising)
    ranks = np.take_along_axis(steps.cumsum(axis=1), order.argsort(axis=1), axis=1).T
    front, left = np.zeros(len(ranks), dtype=bool), ranks.sum(axis=1).argsort()
    while len(left):  # nothing beats the least sum of ranks
        first, rest = ranks[left[0]], ranks[left]
        front[left[(rest == first).all(axis=1)]] = True
        left = left[(rest < first).any(axis=1)]
    return front


def _clearest(outputs: Sequence[Output], design: int, tail: float) -> tuple[int, np.ndarray]:
    """The rival whose weakest lead is clearest, and its lead in each output as a `Contrast`."""
    gaps, errors, freedom = np.stack([o.contrasts.against(design, tail) for o in outputs], axis=1)
    fixed = np.array([[output.evidence is None] for output in outputs])
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = np.where(gaps == 0, np.where(fixed, np.inf, 0.0), -gaps / errors).min(axis=0)
    scores[~gaps.any(axis=0)] = -np.inf
    rival = int(scores.argmax())
    return rival, np.column_stack([-gaps[:, rival], errors[:, rival], freedom[:, rival]])


def _ruled_out(
    tests: Contrast, fixed: np.ndarray, size: int, error: float
) -> tuple[np.ndarray, float]:
    """Which designs their rivals are shown to beat, and the tail of the last tests."""
    leads = tests.difference
    out: Any = np.zeros(leads.shape[1], dtype=bool)
    while True:
        tail = error / ((size - int(out.sum())) * (size - 1))
        shown = np.where(fixed, leads >= 0, leads > tests.margin(tail)).all(axis=0)
        shown &= leads.any(axis=0)
        if shown.sum() == out.sum():
            return out, tail
        out = shown
