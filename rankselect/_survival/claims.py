"""The claims that the answer of `survival` rests on, each put to the check of the evidence."""

from dataclasses import dataclass

import numpy as np

from rankselect._stats.evidence import Doubt, Evidence
from rankselect._stats.shape import Shape
from rankselect._survival.analysis import Analysis
from rankselect._survival.areas import pseudo_values


@dataclass(frozen=True)
class Doubts:
    answer: Doubt | None = None
    """Why the answer may not hold with its confidence."""
    fault: Doubt | None = None
    """What makes every interval too narrow."""
    interval: Doubt | None = None
    """Why the interval of the leader's mean may not hold, though the leader may be clear."""


def doubts_of(analysis: Analysis) -> Doubts:
    # Where nothing ended, or one duration is all there is, the intervals allow for that.
    if not any(curve.events[curve.times <= analysis.horizon].any() for curve in analysis.curves):
        return Doubts()
    if min(curve.n for curve in analysis.curves) < 2:
        return Doubts()
    strict = _evidence(analysis, significant=True)
    fault, leader = strict.fault(), analysis.order[0]
    if analysis.deadline is not None:  # chances have exact limits, whatever the shape
        return Doubts(fault, fault)
    interval = strict.either_side(leader, None, 0.0, analysis.alpha / 2)
    if len(analysis.names) == 1:
        return Doubts(interval, fault, interval)
    return Doubts(_of_those_ruled_out(analysis), fault, interval)


def _of_those_ruled_out(analysis: Analysis) -> Doubt | None:
    leader, others = analysis.order[0], np.setdiff1d(analysis.order, analysis.contenders)
    if not len(others):
        return None
    evidence = _evidence(analysis, significant=False)
    side = evidence.above if analysis.maximize else evidence.below
    gaps = [abs(analysis.difference(other, leader).mean) for other in others.tolist()]
    # Only a test of the true best can lose it.
    return side(others, leader).doubt(gaps, analysis.alpha / (len(analysis.names) - 1))


def _evidence(analysis: Analysis, *, significant: bool) -> Evidence:
    """The check of the durations as the restricted means see them."""
    data, horizon = analysis.sample.data, analysis.horizon
    if not analysis.sample.by_row:
        values = [pseudo_values(curve, 0, horizon) for curve in analysis.curves]
        return Evidence(Shape.of(values), significant=significant)
    return Evidence.of(
        [np.minimum(values, horizon) for values in data.values],
        None if data.matrix is None else np.minimum(data.matrix, horizon),
        binary=False,
        significant=significant,
        in_order=data.in_order,
    )
