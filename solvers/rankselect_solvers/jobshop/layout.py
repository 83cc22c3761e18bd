"""The arrays that the kernels work on: the fixed `Shop` and the changing `State`.

A state is a few flat arrays without pointers, so a copy of it is a snapshot.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]

RULES = ("fifo", "spt", "spt+", "edd", "odd", "setup")
OBJECTIVES = ("cycle-time", "tardiness", "makespan")
STATUSES = ("up", "down", "maintenance")
NONE = 2**31 - 1  # no job, product or law
MOST_JOBS = 5_000  # in the shop at once


def _record(small: str, real: str = "", large: str = "") -> np.dtype[Any]:
    """Indices are unsigned, which spares the kernels a check for negative ones at every use."""
    kinds = {"u4": small, "f8": real, "i8": large}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)


# A law is a distribution: `size` equally likely values, or with size 0 a table of quantiles.
LAW = _record("start size memoryless", "mean")
GROUP = _record("first end up repair service setups", "every")  # machines first to end - 1
PRODUCT = _record("first end release", "weight due")  # steps first to end - 1
STEP = _record("group law", "mean share after")  # share of the route's work done, and work left

# `watched` jobs must still finish, and then `extra` more, for a run to reach its `goal`.
HEAD = _record(
    "used spare wip pending machine pinned watched extra",
    "now until",
    "seed released completed goal events most_events decisions",
)
JOB = _record("product step next watched", "released due queued", "identity serial")
# `began` is moved on by each repair, so that now - began is the time worked on the job.
MACHINE = _record(
    "group job product status setup_law setting_up",
    "began setup work since switch_at service_at work_tail switch_tail",
    "failures services",
)
QUEUE = _record("first last length idle freed pending")
# `coming` is when an order book's job will be released, if it has not been.
TALLY = _record("", "last_release release_tail coming cycle_time tardiness", "released completed")
ENTRY = _record("product", "released completed")


class Shop(NamedTuple):
    laws: Records
    values: NDArray[np.float64]
    groups: Records
    products: Records
    steps: Records
    setups: NDArray[np.uint32]  # laws, at group.setups + old product * products + new product
    max_wait: float


class State(NamedTuple):
    head: Records
    jobs: Records
    machines: Records
    queues: Records
    tallies: Records
    timers: NDArray[np.float64]  # each machine's next event, then each product's next release
    tree: NDArray[np.int64]  # a tournament among the timers
    pending: NDArray[np.uint32]  # groups with both an idle machine and a waiting job
    log: Records  # the first jobs released
    starts: NDArray[np.float64]  # when each step last began, if wanted


class Look(NamedTuple):
    """How to look ahead."""

    rule: int
    objective: int
    published: bool  # equations 1 to 3, or else the cost up to `horizon`
    horizon: float
    stretch: float  # the time that an hour of work left at the horizon is taken to need
    inner: int  # look-aheads for the nested choice; 0 for none
    least_cost: float  # added to a priority's denominator


def blank(shop: Shop, *lead: int, log: int = 0, starts: int = 0) -> State:
    """A state of zeros, or with `lead` a stack of them."""
    machines = int(shop.groups["end"][-1])
    timers = machines + len(shop.products)
    sizes = [
        (1, HEAD),
        (MOST_JOBS, JOB),
        (machines, MACHINE),
        (len(shop.groups), QUEUE),
        (len(shop.products), TALLY),
        (timers, np.dtype(float)),
        (2 << (timers - 1).bit_length(), np.dtype(np.int64)),
        (len(shop.groups), np.dtype(np.uint32)),
        (log, ENTRY),
        (starts, np.dtype(float)),
    ]
    return State(*(np.zeros((*lead, size), kind) for size, kind in sizes))
