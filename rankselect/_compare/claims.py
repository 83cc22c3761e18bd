"""The claims that the answer of a comparison rests on, each put to the check of the evidence."""

from collections.abc import Iterator

import numpy as np

from rankselect._compare.findings import Findings
from rankselect._stats import pairwise
from rankselect._stats.evidence import Doubt, first_of


def doubt(found: Findings) -> Doubt | None:
    """Why the answer may not hold with its confidence; None if every claim stands."""
    error = 1 - found.confidence
    if not found.pair_count:
        return found.evidence.either_side(0, None, 0.0, error / 2)
    tail, standing = error / max(found.contrasts.distinct - 1, 1), found.standing
    doubts = list(_behind(found, ~standing.contender, standing.rival, 0.0, tail))
    if found.delta is not None:
        every_pair = error / (2 * pairwise.pair_count(found.contrasts))
        doubts += _behind(found, found.beyond_delta, found.least_gaps[1], found.delta, every_pair)
        doubts += _within(found, found.delta, tail)
    if found.control is not None:
        doubts += _against_control(found, found.control, tail / 2)
    worst = first_of(*doubts)
    if worst is None:
        return None
    others = (place for doubt in doubts if doubt for place in doubt.designs)
    return worst._replace(designs=tuple(dict.fromkeys([*worst.designs, *others])))


def _behind(
    found: Findings, claimed: np.ndarray, rivals: np.ndarray, by: float, tail: float
) -> Iterator[Doubt | None]:
    """Each claimed design is worse than its rival by more than `by`."""
    for rival in np.unique(rivals[claimed]).tolist():
        designs = np.flatnonzero(claimed & (rivals == rival))
        gaps = found.contrasts.against(rival, tail).difference[designs]
        yield found.evidence.below(designs, rival).doubt(gaps - by, tail)


def _within(found: Findings, delta: float, tail: float) -> Iterator[Doubt | None]:
    """No contender is better by more than `delta` than a design said to be within it."""
    within = np.flatnonzero(found.within_delta)
    for rival in np.flatnonzero(found.standing.contender).tolist():
        if len(designs := within[within != rival]):
            gaps = found.contrasts.against(rival, tail).difference[designs]
            yield found.evidence.above(designs, rival).doubt(delta - gaps, tail)


def _against_control(found: Findings, control: int, tail: float) -> Iterator[Doubt | None]:
    pairs = found.control_pairs
    for side, shown in (
        (found.evidence.below, pairs.low > 0),
        (found.evidence.above, pairs.high < 0),
    ):
        if shown.any():
            yield side(pairs.a[shown], control).doubt(abs(pairs.difference[shown]), tail)
