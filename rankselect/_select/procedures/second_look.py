"""After a classical procedure: if the samples put its guarantee in doubt, race on.

Kim and Nelson's procedure and its kin fix their variances in a first stage, and so cannot allow
for a long tail that shows up later or in another design. Racing can, and proves good selection,
which includes theirs. Normal outputs lead here about once in a hundred studies, by chance.
"""

import numpy as np

from rankselect._select.procedures.base import Goal, Outcome, Steps
from rankselect._select.procedures.racing import race_on
from rankselect._select.samples import Samples


def second_look(samples: Samples, goal: Goal, outcome: Outcome) -> Steps:
    best = int(outcome.selected[0])
    rivals, paired = np.delete(np.arange(samples.size), best), goal.crn and samples.in_step
    exposure = samples.evidence(paired=paired).below(rivals, best)
    gaps = (
        samples.differences(rivals, best).means
        if paired
        else samples.means[rivals] - samples.means[best]
    )
    doubt = exposure.doubt(gaps + goal.delta, goal.alpha / len(rivals))
    if doubt is None or doubt.kind == "identical":
        return outcome
    return (yield from race_on(samples, goal, outcome.selected, wary=True))
