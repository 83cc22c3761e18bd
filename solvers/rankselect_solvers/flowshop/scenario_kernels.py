"""Compiled makespans on stored scenarios.

`times` has the shape (chunk, job, machine, lane), so that a chunk of scenarios stays in the cache
while many sequences use it. Results have a row for each sequence and a column for each scenario.
"""

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import kernel
from rankselect_solvers._shared.lanes import LANES, later, load, plus, store, zeros

Singles = NDArray[np.float32]
Jobs = NDArray[np.int64]


@kernel()
def makespans(times: Singles, sequences: Jobs, out: Singles, first: int, stop: int) -> None:
    """Fill the columns of `out` that belong to chunks `first` to `stop`."""
    chunks, jobs, machines, _ = times.shape
    free = np.empty((machines, LANES), np.float32)
    for chunk in range(first, stop):
        for row in range(len(sequences)):
            end = zeros()
            for machine in range(machines):
                store(free, machine, end)
            for place in range(jobs):
                at = (chunk * jobs + sequences[row, place]) * machines
                end = zeros()
                for machine in range(machines):
                    end = plus(later(end, load(free, machine)), load(times, at + machine))
                    store(free, machine, end)
            store(out, row * chunks + chunk, end)


@kernel()
def insertions(times: Singles, others: Jobs, job: int, out: Singles, first: int, stop: int) -> None:
    """Row p gets the makespans with `job` before ``others[p]``, by Taillard's heads and tails."""
    chunks, jobs, machines, _ = times.shape
    count = len(others)
    heads = np.empty((machines, LANES), np.float32)
    tails = np.empty(((count + 1) * machines, LANES), np.float32)
    for chunk in range(first, stop):
        for machine in range(machines):
            store(heads, machine, zeros())
            store(tails, count * machines + machine, zeros())
        for place in range(count - 1, -1, -1):
            at, tail = (chunk * jobs + others[place]) * machines, zeros()
            for machine in range(machines - 1, -1, -1):
                after = load(tails, (place + 1) * machines + machine)
                tail = plus(later(tail, after), load(times, at + machine))
                store(tails, place * machines + machine, tail)
        own = (chunk * jobs + job) * machines
        for place in range(count + 1):
            # The last round also moves the heads on, by the job itself, which nothing reads.
            at = (chunk * jobs + others[place]) * machines if place < count else own
            end, span, head = zeros(), zeros(), zeros()
            for machine in range(machines):
                before = load(heads, machine)
                end = plus(later(end, before), load(times, own + machine))
                span = later(span, plus(end, load(tails, place * machines + machine)))
                head = plus(later(head, before), load(times, at + machine))
                store(heads, machine, head)
            store(out, place * chunks + chunk, span)
