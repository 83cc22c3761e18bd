"""One method on one shop: it hands each decision's candidates to the judge."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import rankselect as rs
from rankselect.plugin import checks
from rankselect_solvers._shared.compiled import clock
from rankselect_solvers._shared.methods import name_of
from rankselect_solvers.jobshop.default import DEFAULT
from rankselect_solvers.jobshop.layout import OBJECTIVES, RULES, State
from rankselect_solvers.jobshop.lookahead import LookAheads
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.nested import NESTED
from rankselect_solvers.jobshop.packing import pack
from rankselect_solvers.jobshop.priority import Priority
from rankselect_solvers.jobshop.rules import best_rule, queue_by_rule
from rankselect_solvers.jobshop.sim import SIM

METHODS = {"default": DEFAULT, "sim": SIM, "nested": NESTED}
MOST_BUDGET = 10_000_000
_FEWEST, _PLENTY, _MOST_TIMED = 6, 40, 2_000  # bundles of a job
_USUAL, _LARGEST = 25, 1_024  # look-aheads in a bundle; the limit keeps Ctrl-C prompt
_ROUND = 50e-6  # seconds: no round of the judge takes less


@dataclass(frozen=True)
class Policy:
    """A method with its options checked. `rule` is the method itself, or else its base."""

    model: Model
    method: str
    objective: str
    rule: str
    budget: int | None
    seconds: float | None
    priority: Priority | None = None  # a user's function, which stands in for the rule

    @property
    def plain(self) -> bool:
        return self.method in RULES or self.priority is not None

    @property
    def rule_name(self) -> str:
        return self.method if self.priority else self.rule


def policy(
    model: Model,
    method: str | Priority,
    objective: str | None,
    base: str | None,
    budget: int | None,
    seconds: float | None,
) -> Policy:
    if not callable(method):
        checks.choice(method, "method", [*METHODS, *RULES])
    objective = checked_objective(model, objective)
    base = None if base is None else checks.choice(base, "rule", RULES)
    budget = None if budget is None else checks.whole(budget, "budget", least=4)
    if budget and budget > MOST_BUDGET:
        raise rs.InputError(f"budget is for one decision, and can be {MOST_BUDGET:,} at most.")
    seconds = None if seconds is None else checks.positive(seconds, "seconds")
    if callable(method):
        return Policy(model, name_of(method), objective, "fifo", budget, seconds, method)
    rule = method if method in RULES else base or best_rule(model, objective)
    return Policy(model, method, objective, rule, budget, seconds)


def checked_objective(model: Model, objective: str | None) -> str:
    if objective is None:
        return "makespan" if model.static else "cycle-time"
    checks.choice(objective, "objective", OBJECTIVES)
    if objective == "makespan" and not model.static:
        raise rs.InputError(
            f"{model.name} releases jobs for ever, so it has no makespan. "
            "Choose cycle-time or tardiness."
        )
    if objective == "tardiness" and model.static:
        raise rs.InputError("An order book has no due dates for its jobs. Give it a deadline.")
    if objective == "tardiness" and not model._has_due_dates:
        raise rs.InputError(f"{model.name} has no due dates, so nothing can be tardy.")
    return objective


class Decision(NamedTuple):
    """Every waiting job, the one to start first; and the paired costs of those simulated."""

    ranking: list[int]
    samples: dict[int, NDArray[np.float64]]


class Dispatcher:
    """Makes decisions by look-aheads, on streams that owe nothing to the real shop's."""

    def __init__(self, policy: Policy, rng: Any, *, floor: bool = False) -> None:
        self._policy, self._method = policy, METHODS[policy.method]
        self._shop, self._rule = pack(policy.model), RULES.index(policy.rule)
        self._objective = OBJECTIVES.index(policy.objective)
        look = self._method.look(policy.model, self._rule, self._objective)
        self._looks = LookAheads(self._shop, look)
        self._judge = rs.Judge(self._looks, rng=rng)
        usual = self._method.floor_budget if floor else self._method.budget
        self._budget = policy.budget or (MOST_BUDGET if policy.seconds else usual)
        self.seconds: list[float] = []

    @property
    def spent(self) -> int:
        return self._looks.spent

    def choose(self, state: State) -> int:
        began = clock()
        job = self.decide(state).ranking[0]
        self.seconds.append(clock() - began)
        return job

    def decide(self, state: State) -> Decision:
        began = clock()
        queue = queue_by_rule(self._shop, state, self._rule)
        jobs = self._method.shortlist(queue, self._objective).tolist()
        self._looks.state, self._looks.bundle = state, 1
        if len(jobs) == 1:
            found = Decision(jobs, {})
        elif self._policy.model._deterministic:
            found = self._exactly(jobs, began)
        else:
            found = self._by_sampling(jobs[: self._budget // 2], began)
        ranking = dict.fromkeys([*found.ranking, *queue.jobs.tolist()])
        return Decision(list(ranking), found.samples)

    def _exactly(self, jobs: list[int], began: float) -> Decision:
        """With nothing random, one look-ahead settles a job; of equals, the rule's choice stays."""
        jobs, limit = jobs[: self._policy.budget], self._policy.seconds
        samples: dict[int, NDArray[np.float64]] = {}
        for job in jobs:
            samples[job] = self._judge.score([job], 1).astype(float)
            if limit and clock() - began > limit:
                break
        return Decision(sorted(samples, key=lambda job: samples[job][0]), samples)

    def _by_sampling(self, jobs: list[int], began: float) -> Decision:
        """Equal shares, as published, which also leave the intervals free of adaptive bias."""
        each, seconds = self._budget // len(jobs), self._policy.seconds
        if seconds is None:
            bundles, bundle = _bundled(each)
        else:
            bundles, bundle = self._paced(jobs, each, seconds)
            seconds = max(0.9 * seconds - (clock() - began), 1e-9)  # the last bundle runs over
        self._looks.bundle = bundle
        choice = self._judge.best(jobs, bundles * len(jobs), procedure="equal", seconds=seconds)
        chosen = self._method.pick(choice)
        ranking = [jobs[place] for place in sorted(choice.ranking, key=lambda p: p != chosen)]
        return Decision(ranking, dict(zip(jobs, choice.samples, strict=True)))

    def _paced(self, jobs: list[int], each: int, seconds: float) -> tuple[int, int]:
        """Bundles that take a small part of the time, and more of them than will fit in it."""
        bundle = 1
        while 4 * bundle <= min(each // _FEWEST, _LARGEST):
            began, each = clock(), each - bundle
            self._judge.score(jobs, bundle)
            if clock() - began > seconds / 100:
                break
            bundle *= 4
        return min(each // bundle, max(_FEWEST, int(min(seconds / _ROUND, _MOST_TIMED)))), bundle


def _bundled(each: int) -> tuple[int, int]:
    """How many bundles a job's look-aheads make, and their size."""
    bundles = min(each, max(_FEWEST, min(_PLENTY, each // _USUAL), each // _LARGEST))
    return bundles, each // bundles
