"""Runs of the shop under ways of dispatching, all on the same streams."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import clock
from rankselect_solvers.jobshop.dispatcher import Dispatcher, Policy
from rankselect_solvers.jobshop.priority import Ranker
from rankselect_solvers.jobshop.running import Run, run


class Trial(NamedTuple):
    """A run, and what its decisions cost."""

    run: Run
    spent: int
    deciding: float
    decision_times: NDArray[np.float64]
    seconds: float


def trials(policies: Sequence[Policy], jobs: int, runs: int, rng: Any) -> list[tuple[Trial, ...]]:
    """Each policy's trials. After Ctrl-C they are those that all have finished."""
    rows: list[list[Trial]] = []
    try:
        for seeds in np.random.default_rng(rng).integers(2**63, size=(runs, 2)).tolist():
            rows.append([trial(each, jobs, *seeds) for each in policies])
    except KeyboardInterrupt:
        if len(rows) < min(2, len(policies)):
            raise
    return list(zip(*rows, strict=True))


def trial(policy: Policy, jobs: int, shop_seed: int, look_ahead_seed: int) -> Trial:
    began = clock()
    if policy.plain:
        choose = Ranker(policy.model, policy.priority).choose if policy.priority else None
        done = run(policy.model, policy.rule, shop_seed, jobs, choose)
        # A rule's decision is too brief to time alone, so it is charged for the events around it.
        return Trial(done, 0, done.seconds, np.zeros(0), clock() - began)
    dispatcher = Dispatcher(policy, look_ahead_seed)
    done = run(policy.model, policy.rule, shop_seed, jobs, dispatcher.choose)
    times = np.array(dispatcher.seconds)
    return Trial(done, dispatcher.spent, float(times.sum()), times, clock() - began)
