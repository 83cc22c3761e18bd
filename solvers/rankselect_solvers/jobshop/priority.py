"""Dispatching by a user's priority function."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import rankselect as rs
from rankselect.plugin import printable
from rankselect_solvers.jobshop.layout import NONE, State
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.packing import pack


class Waiting(NamedTuple):
    """What the floor knows of a waiting job. Its moments are on the same clock as `now`."""

    product: str
    step: int  # counted from 1
    group: str
    now: float
    released: float
    queued: float
    due: float
    weight: float
    time: float  # the mean of this step
    remaining: float  # the mean work of this step and all later ones
    setup: float  # the mean, on the machine that asks


Priority = Callable[[Any], Any]  # of a `Waiting`


class Ranker:
    """Ranks a queue by the function's values, the least first; of equals, the first to come."""

    def __init__(self, model: Model, priority: Priority, clock: float = 0.0) -> None:
        self._model, self._shop, self._priority, self._clock = model, pack(model), priority, clock
        self._steps, self._firsts = self._shop.steps.tolist(), self._shop.products["first"].tolist()

    def choose(self, state: State) -> int:
        return self.ranking(state)[0]

    def ranking(self, state: State) -> list[int]:
        head, values = state.head[0], {}
        machine = state.machines[head["machine"]]
        index = int(state.queues[machine["group"]]["first"])
        while index != NONE:
            job = state.jobs[index]
            values[index] = self._value(self._seen(job, machine, float(head["now"])))
            index = int(job["next"])
        try:
            return sorted(values, key=values.__getitem__)
        except TypeError:
            raise rs.InputError("A priority function must not mix numbers and tuples.") from None

    def _seen(self, job: Any, machine: Any, now: float) -> Waiting:
        kind, step, old = int(job["product"]), int(job["step"]), int(machine["product"])
        products, (group, _, time, _, after) = self._model._products, self._steps[step]
        product, spec = products[kind], self._model._groups[group]
        setup = None if old == NONE else spec.setups.get((products[old].name, product.name))
        released, queued, due = (float(job[key]) for key in ("released", "queued", "due"))
        return Waiting(
            product.name,
            step - self._firsts[kind] + 1,
            spec.name,
            self._clock + now,
            self._clock + released,
            self._clock + queued,
            self._clock + due,
            product.weight,
            time,
            time + after,
            setup.mean if setup else 0.0,
        )

    def _value(self, job: Waiting) -> Any:
        try:
            value = self._priority(job)
        except Exception as error:
            message = f"The priority function failed on {job}: {error!r}."
            raise rs.SimulationError(message) from error
        if not all(map(_is_number, value if isinstance(value, tuple) else [value])):
            raise rs.InputError(
                "A priority function takes a waiting job and returns a number or a tuple of "
                f"numbers, but gave {printable(repr(value))} for a job of {printable(job.product)}."
            )
        return value


def _is_number(value: Any) -> bool:
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    return isinstance(value, Real) and not math.isnan(value)
