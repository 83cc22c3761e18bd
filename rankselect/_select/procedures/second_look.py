"""After a classical procedure: if the samples put its guarantee in doubt, race on.

Kim and Nelson's procedure and its kin fix their variances in a first stage, and so cannot allow
for a long tail that shows up later or in another design. Racing can, and proves good selection,
which includes theirs. Normal outputs lead here in about three studies of a hundred, by chance.
"""

import numpy as np

from rankselect._select.procedures.base import Goal, Outcome, Steps
from rankselect._select.procedures.bounds import has_symptom
from rankselect._select.procedures.racing import race_on
from rankselect._select.samples import Samples


def second_look(samples: Samples, goal: Goal, outcome: Outcome) -> Steps:
    best = int(outcome.selected[0])
    rivals, paired = np.delete(np.arange(samples.size), best), goal.crn and samples.in_step
    evidence = samples.evidence(paired=paired)
    exposure = evidence.below(rivals, best)
    if not (evidence.shape.variances.any() and (exposure.lean.any() or has_symptom(evidence))):
        return outcome
    room = samples.leads(best, paired=paired)[rivals] + goal.delta
    if (exposure.reach(goal.alpha / len(rivals)) <= room).all():
        return outcome
    return (yield from race_on(samples, goal, outcome.selected, wary=True))
