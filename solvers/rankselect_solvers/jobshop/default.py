"""The default: short look-aheads that overrule the best plain rule only by a clear lead.

The published priorities are means over whichever jobs happened to finish, which is noisy and
rewards leaving old jobs unfinished. Here every look-ahead ends at the same moment and is charged
for every job, so candidates differ only by what the decision did.

An unfinished job is taken to need 1.5 times its remaining work. Of jobs at the same step of one
route, only the most urgent is tried.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers.jobshop import kernels
from rankselect_solvers.jobshop.layout import Look
from rankselect_solvers.jobshop.lookahead import Method
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.rules import Queue

_HORIZON = 4  # mean step times: beyond them, noise grows faster than a decision's effect
_STRETCH = 1.5  # allows for the waits of a job that is unfinished at the horizon
# Standard errors by which the leader must beat the rule's choice. This damps needless departures
# and states no confidence, as the same look-aheads chose the leader.
_MARGIN = 1.4


def _look(model: Model, rule: int, objective: int) -> Look:
    horizon = np.inf if model.static else _HORIZON * model._step_time
    return Look(rule, objective, False, horizon, _STRETCH, 0, 0.0)


def _one_of_each_kind(queue: Queue, objective: int) -> NDArray[np.int64]:
    """Jobs at the same step of one route differ only in their due dates."""
    kept: dict[float, int] = {}
    tardiness = objective == kernels.TARDINESS
    for place in queue.dues.argsort(kind="stable") if tardiness else range(len(queue.jobs)):
        kept.setdefault(queue.steps[place], place)
    return queue.jobs[sorted({0, *kept.values()})]


def _rule_unless_beaten(choice: Any) -> int:
    if choice.index == 0:
        return 0
    gains = choice.samples[0] - choice.samples[choice.index]
    noise = gains.std(ddof=1) / np.sqrt(gains.size) if gains.size > 1 else np.inf
    return choice.index if gains.mean() > _MARGIN * noise else 0


DEFAULT = Method(_look, _one_of_each_kind, _rule_unless_beaten, budget=120, floor_budget=3_000)
