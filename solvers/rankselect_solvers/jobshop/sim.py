"""SIM (Zhang and Rose, as Xie, Zhang and Rose give it in section 3.3).

Each waiting job is started in turn, and the base rule runs the shop until the horizon of
equation 1. The job with the highest mean priority, by equation 2 or 3, is the one to start.

The paper leaves two divisions by zero. A product with no completed job is left out of a priority,
and 1% of the mean step time (× the largest weight) is added to the denominator.
"""

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers.jobshop.layout import Look
from rankselect_solvers.jobshop.lookahead import Method
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.rules import Queue

# Equation 3 is 1 / 0 when nothing is late, so this share of a step's time joins its denominator.
_LEAST_COST = 0.01


def look(model: Model, rule: int, objective: int) -> Look:
    """A static instance is followed to its end, which keeps the result from losing to the rule."""
    weight = max(product.weight for product in model._products) or 1.0
    least_cost = _LEAST_COST * weight * model._step_time
    return Look(rule, objective, not model.static, np.inf, 0.0, 0, least_cost)


def _every_job(queue: Queue, objective: int) -> NDArray[np.int64]:
    return queue.jobs


SIM = Method(look, _every_job, lambda choice: choice.index, budget=100, floor_budget=100)
