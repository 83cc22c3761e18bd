"""A user's own schedule, checked on its way to the kernels."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import rankselect as rs
from rankselect.plugin import listing, plural, printable
from rankselect_solvers._shared.methods import Given
from rankselect_solvers._shared.plans import Names, first_key, is_list
from rankselect_solvers.jobshop.book.kernels import Order
from rankselect_solvers.jobshop.book.model import book_of, tidied
from rankselect_solvers.jobshop.model import Model

Schedule = list[list[int]]  # each machine's jobs, counted from 0


class Checker:
    """Turns schedules into orders of operations. A job's nth place is its nth visit there."""

    def __init__(self, model: Model) -> None:
        self.model, self._book = model, book_of(model)
        self.jobs, self.machines = Names(model.products, "job"), Names(model.groups, "machine")
        self._job, self._machine = self._book.job.tolist(), self._book.machine.tolist()
        self._firsts = np.flatnonzero(self._book.before == len(self._job)).tolist()
        self._visitors: Schedule = [[] for _ in model.groups]
        for job, machine in zip(self._job, self._machine, strict=True):
            self._visitors[machine].append(job)

    def __call__(self, design: Any) -> Given:
        if not isinstance(design, Mapping) or self._is_by_machine(design):
            return Given(self.order(self._schedule(design)))
        schedule = self._schedule(design[first_key(design, "schedule", "jobs")])
        if design.get("jobs") is None or self._schedule(design["jobs"]) == schedule:
            return Given(self.order(schedule))
        note = "A design's 'schedule' and 'jobs' disagree. Its 'schedule' was used."
        return Given(self.order(schedule), (note,))

    def _is_by_machine(self, design: Mapping[Any, Any]) -> bool:
        return "schedule" not in design and any(str(key) in self.machines for key in design)

    def _schedule(self, lists: Any) -> Schedule:
        groups = self.model.groups
        if isinstance(lists, Mapping):
            own = {self.machines.index(key, "The schedule"): jobs for key, jobs in lists.items()}
            if len(own) < len(lists):
                raise rs.InputError("The schedule names a machine twice.")
            lists = [own.get(machine, []) for machine in range(len(groups))]
        if not is_list(lists) or not all(map(is_list, lists)):
            raise rs.InputError(
                "A schedule is a list of jobs for each machine, by name or counted from 1."
            )
        if len(lists) != len(groups):
            raise rs.InputError(
                f"A schedule needs a list for each of {plural(len(groups), 'machine')}, but this "
                f"one has {len(lists):,}."
            )
        return [
            [self.jobs.index(job, f"The order of machine {name}") for job in jobs]
            for name, jobs in zip(groups, lists, strict=True)
        ]

    def order(self, schedule: Schedule) -> Order:
        for machine, jobs in enumerate(schedule):
            if sorted(jobs) != self._visitors[machine]:
                raise rs.InputError(self._mismatch(machine, jobs))
        due, ends = list(self._firsts), [*self._firsts[1:], len(self._job)]  # each job's next step
        queues, order = [jobs[::-1] for jobs in schedule], []
        asking = list(range(len(queues)))
        while asking:
            queue = queues[machine := asking.pop()]
            while queue and self._machine[due[queue[-1]]] == machine:
                order.append(due[job := queue.pop()])
                due[job] += 1
                if due[job] < ends[job]:
                    asking.append(self._machine[due[job]])
        if len(order) < len(self._job):
            raise rs.InputError(self._deadlock(queues, due))
        return tidied(self._book, np.array(order, np.uint32))

    def _mismatch(self, machine: int, jobs: list[int]) -> str:
        has, needs = Counter(jobs), Counter(self._visitors[machine])
        if strays := [job for job in has if job not in needs]:
            fault = f"has job {self._named(strays)}, whose route does not lead there"
        elif has - needs:
            fault = f"repeats job {self._named(list(has - needs))}"
        else:
            fault = f"leaves out job {self._named(list(needs - has))}"
        name = printable(self.model.groups[machine])
        return f"The order of machine {name} {fault}. List a job once for each of its visits."

    def _named(self, jobs: Sequence[int]) -> str:
        return listing([self.model.products[job] for job in jobs])

    def _deadlock(self, queues: Schedule, due: list[int]) -> str:
        machine, waits = next(m for m, queue in enumerate(queues) if queue), dict[int, int]()
        while machine not in waits:
            waits[machine] = queues[machine][-1]
            machine = self._machine[due[waits[machine]]]
        circle, groups = list(waits)[list(waits).index(machine) :], self.model.groups
        links = [
            f"machine {printable(groups[m])} waits for job {self._named([waits[m]])}, which must "
            f"first visit {printable(groups[self._machine[due[waits[m]]]])}"
            for m in circle
        ]
        return f"The schedule deadlocks: {'; '.join(links[:6])}{'; …' * (len(links) > 6)}."
