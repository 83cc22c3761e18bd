"""A selection's claims, put to the check of the evidence."""

import numpy as np

from rankselect._select.limited import Limited, is_known
from rankselect._select.procedures.base import Goal, Outcome
from rankselect._select.samples import Samples
from rankselect._stats.evidence import Doubt, Exposure, first_of
from rankselect._stats.interval import reach, t_quantile


def is_flat(samples: Samples, goal: Goal, outcome: Outcome) -> bool:
    """Whether nothing varied. Outputs of 0 or 1 may rightly not, and their bounds allow for it."""
    every = [samples, *(goal.limited.samples if goal.limited else ())]
    if not all(each.flat for each in every):
        return False
    return outcome.futile or not (outcome.proved and any(each.binary for each in every))


def of_choice(samples: Samples, goal: Goal, outcome: Outcome, *, paired: bool) -> Doubt | None:
    """A proved choice has allowed for the samples' shape already, but not for their dependence."""
    rivals, limited = np.delete(np.arange(samples.size), outcome.selected), goal.limited
    tail, found = goal.alpha / (samples.size if outcome.proved else 1), []

    def test(exposure: Exposure, room: np.ndarray) -> None:
        if outcome.proved:
            exposure = exposure._replace(leans={})
        claimed = room >= reach(t_quantile(exposure.freedom, tail), exposure.squares)
        found.append(exposure.doubt(np.where(claimed, room, np.inf), tail))

    behind, evidence = np.zeros(samples.size, dtype=bool), None
    for best in outcome.selected if len(rivals) else ():
        leads = samples.leads(best, paired=paired)
        behind = leads > -goal.delta
        near = rivals[behind[rivals] & (limited.misses()[rivals] <= 0)] if limited else rivals
        near = near[leads[near].argsort(kind="stable")]
        if len(near) and not (limited and is_known(samples)):
            evidence = evidence or samples.evidence(paired=paired, ordered=True)
            test(evidence.below(near, best), leads[near] + goal.delta)
    if limited:
        ahead = rivals[~behind[rivals]]
        for own, excess, slack in zip(
            limited.samples, limited.excesses(), limited.tolerances, strict=True
        ):
            if not is_known(own):
                evidence, broken = (
                    own.evidence(paired=False, ordered=True),
                    ahead[excess[ahead] > 0],
                )
                test(evidence.above(outcome.selected), slack - excess[outcome.selected])
                test(evidence.below(broken), slack + excess[broken])
    return first_of(*found)


def verdicts(limited: Limited, alpha: float) -> np.ndarray:
    """After a fixed budget: 1 or −1 for the designs shown to meet the limits or not, else 0."""
    size = limited.samples[0].size
    everyone, tail = np.arange(size), alpha / (size * len(limited.limits))
    met, broken = np.ones(size, dtype=bool), np.zeros(size, dtype=bool)
    for own, excess, slack in zip(
        limited.samples, limited.excesses(), limited.tolerances, strict=True
    ):
        below = above = np.zeros(size)
        if own.binary:
            below = above = reach(
                t_quantile(own.counts - 1, tail), own.variances / own.counts, 1 / (2 * own.counts)
            )
        elif not is_known(own):
            evidence = own.evidence(paired=False)
            below, above = (
                evidence.below(everyone).reach(tail),
                evidence.above(everyone).reach(tail),
            )
        met &= (excess <= 0) & (excess + above <= slack)
        broken |= (excess > 0) & (excess - below > -slack)
    return met.astype(np.int64) - broken
