"""SIM-ESP: Juan, Barrios, Vallada, Riera and Jorba (2014), with the steps of their section 3.

It runs biased-randomised NEH, local search, enhanced swap and demon acceptance, with 200 runs for
each deterministic record. As in the authors' code, the local search tries a job in every place;
their prose tries only those to its left. The core's selection replaces their million final runs.
"""

import math
from collections.abc import Iterator

import numpy as np

from rankselect import Judge
from rankselect_solvers._shared.makespans import BEST_DETERMINISTIC
from rankselect_solvers.flowshop.kernels import Jobs, esp_walk, insert_in_turn, scans_per_call
from rankselect_solvers.flowshop.model import Model
from rankselect_solvers.flowshop.neh import longest_first

BEST_STOCHASTIC = "best stochastic"
_SHORT_SIMULATION = 200


def sim_esp(model: Model, judge: Judge) -> Iterator[Jobs]:
    """Steps 3 to 6. Step 7, the long simulation of the two marked solutions, is the core's."""
    times = model.times
    base = insert_in_turn(times, biased_order(longest_first(times), judge.rng))
    yield base
    record, least_expected, credit = math.inf, math.inf, 0.0
    while True:
        limits = scans_per_call(times, judge.replications_left)
        makespan, credit, scans = esp_walk(times, base, credit, record, *limits, judge.rng)
        judge.charge(scans)
        if makespan < record:
            record = makespan
            judge.mark(BEST_DETERMINISTIC, base)
            (expected,) = judge.score([base], _SHORT_SIMULATION)
            if expected < least_expected:
                least_expected = expected
                judge.mark(BEST_STOCHASTIC, base)
                yield base


def biased_order(ranked: Jobs, rng: np.random.Generator) -> Jobs:
    """Figure 6: take jobs from the list with chances that fall linearly from its top."""
    left = ranked.tolist()
    return np.array([left.pop(int(rng.triangular(0, 0, len(left)))) for _ in ranked])
