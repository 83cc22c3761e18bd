"""The claims that the answer of a comparison rests on, each put to the check of the evidence."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from rankselect._compare.findings import Findings
from rankselect._compare.limited import Limited
from rankselect._compare.limits import Sieve
from rankselect._stats import pairwise
from rankselect._stats.claims import behind_rivals, merged
from rankselect._stats.evidence import Doubt


def doubt(found: Findings) -> Doubt | None:
    """Why the answer may not hold with its confidence; None if every claim stands."""
    error = 1 - found.confidence
    if isinstance(found, Limited):
        return merged(_under_limits(found))
    if not found.pair_count:
        return found.evidence.either_side(0, None, 0.0, error / 2)
    tail, standing = error / max(found.contrasts.distinct - 1, 1), found.standing
    lost = _behind(found, standing.rival, 0.0, tail, np.flatnonzero(~standing.contender))
    return merged(
        [*lost, *_further(found, tail, error / (2 * pairwise.pair_count(found.contrasts)))]
    )


def _further(found: Findings, tail: float, every_pair: float) -> Iterator[Doubt | None]:
    """What the answer says of delta and of the control."""
    if found.delta is not None:
        beyond = np.flatnonzero(found.beyond_delta)
        yield from _behind(found, found.least_gaps[1], found.delta, every_pair, beyond)
        yield from _within(found, found.delta, tail)
    if found.control is not None:
        yield from _against_control(found, found.control, tail / 2)


def _under_limits(found: Limited) -> Iterator[Doubt | None]:
    limits = found.feasibility
    if found.fixed and not any(limits.evidence):
        yield Doubt("identical")
    yield from _sieved(found, found.sieve)
    if found.settled and found.settled is not found.sieve:
        yield from _sieved(found, found.settled)
    if found.best is not None and limits.verdicts[found.best] == "yes":
        slack = found.settled.slack if found.settled else limits.tolerances
        yield from limits.doubts_of_met(np.array([found.best]), slack)
    if found.delta is not None:
        relied_on = np.union1d(
            found.least_gaps[1][found.beyond_delta], found.within_delta.nonzero()
        )
        yield from limits.doubts_of_met(relied_on, found.sieve.slack)
    if not found.fixed:
        yield from _further(found, limits.tail, limits.tail / found.contrasts.size)


def _sieved(found: Limited, sieve: Sieve) -> Iterator[Doubt | None]:
    """A design may be out for several reasons, and one that stands is enough."""
    limits, pending = found.feasibility, sieve.out
    reasons: list[tuple[np.ndarray, Callable[[np.ndarray], Iterable[Doubt | None]]]] = [
        (broken, partial(limits.doubts_of_broken, row, sieve.slack))
        for row, broken in enumerate(sieve.broken)
    ]
    for claimed, test in reasons:
        pending &= ~claimed | _fallen(test(np.flatnonzero(claimed & pending)), len(pending))
    beaten = np.flatnonzero(pending & (sieve.least > 0))
    yield from limits.doubts_of_met(np.unique(sieve.rival[beaten]), sieve.slack)
    if not found.fixed:
        yield from _behind(found, sieve.rival, 0.0, limits.tail, beaten)
    pending[beaten] = False
    for claimed, test in reasons:
        yield from test(np.flatnonzero(claimed & pending))


def _fallen(doubts: Iterable[Doubt | None], size: int) -> np.ndarray:
    return np.isin(np.arange(size), [d for doubt in doubts if doubt for d in doubt.designs])


def _behind(
    found: Findings, rivals: np.ndarray, by: float, tail: float, designs: np.ndarray
) -> Iterator[Doubt | None]:
    """Each of `designs` is worse than its rival by more than `by`."""
    gaps, rivals = np.zeros(len(designs)), rivals[designs]
    for rival in np.unique(rivals).tolist():
        own = rivals == rival
        gaps[own] = found.contrasts.against(rival, tail).difference[designs[own]]
    return behind_rivals(found.evidence, designs, rivals, gaps - by, tail)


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
