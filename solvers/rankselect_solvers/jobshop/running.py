"""One run of the shop that stands in for the real one (the paper's environment simulation)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import clock
from rankselect_solvers.jobshop import kernels
from rankselect_solvers.jobshop.layout import NONE, RULES, State
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.packing import opening, pack

_SLICE = 10_000  # events between returns to Python, where Ctrl-C is heard


@dataclass(frozen=True, eq=False)
class Run:
    """The first jobs released, in that order. It is not `finished` if some of them never left."""

    products: NDArray[np.int64]
    cycle_times: NDArray[np.float64]
    tardiness: NDArray[np.float64]  # weighted
    finished: bool
    starts: NDArray[np.float64]
    events: int
    decisions: int
    seconds: float

    def series(self, objective: str) -> NDArray[np.float64]:
        return self.tardiness if objective == "tardiness" else self.cycle_times

    def outcome(self, objective: str, cut: int = 0) -> float:
        if not self.finished:
            return np.inf
        return float(self.series(objective)[cut:].mean())


def run(
    model: Model,
    rule: str,
    seed: int,
    jobs: int,
    choose: Callable[[State], int | None] | None = None,
) -> Run:
    """Go on until the first `jobs` jobs have left, asking `choose` until it gives None.

    Counting the first released, not the first completed, gives every method the same jobs and
    lets none look good by starving the long ones.
    """
    shop, state, number = pack(model), opening(model, seed, jobs), RULES.index(rule)
    head, began = state.head[0], clock()
    hopeless = 2 * jobs + 1_000 + 10 * len(state.machines)
    stop, chosen = kernels.BUSY, NONE
    while stop == kernels.DECISION or (stop == kernels.BUSY and head["released"] < hopeless):
        if stop == kernels.BUSY:
            head["most_events"] += _SLICE
        stop = kernels.advance(shop, state, number, chosen, choose is not None)
        answer = choose(state) if choose and stop == kernels.DECISION else NONE
        if answer is None:
            head["decisions"] -= 1  # `advance` comes to this one again
            answer, choose = NONE, None
        chosen = answer
    seconds, log = clock() - began, state.log[state.log["product"] != NONE]
    products, cycle_times = shop.products[log["product"]], log["completed"] - log["released"]
    return Run(
        log["product"].astype(np.int64),
        cycle_times,
        products["weight"] * np.maximum(cycle_times - products["due"], 0),
        len(log) == jobs,
        state.starts,
        int(head["events"]),
        int(head["decisions"]),
        seconds,
    )
