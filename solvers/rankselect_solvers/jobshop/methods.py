"""The job shop's `solve`, `price` and `tournament`, for an order book or a shop that never ends."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import rankselect as rs
from rankselect.plugin import checks, plural
from rankselect_solvers._shared.methods import Given, by_name, name_of
from rankselect_solvers._shared.plans import first_key, read_plan
from rankselect_solvers.jobshop.book.methods import Planning
from rankselect_solvers.jobshop.dispatcher import policy
from rankselect_solvers.jobshop.layout import RULES
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.solution import Solution
from rankselect_solvers.jobshop.standings import of_runs
from rankselect_solvers.jobshop.steady import SteadySolution, after_common_warmup
from rankselect_solvers.jobshop.trials import trials

Entrant = str | Callable[[Any], Any]

JOBS, PLAIN_JOBS, RUNS = 1_000, 20_000, 10
_PRICING = 100_000  # replications of an order book's plan
_MOST_LOGGED = 20_000_000


def solve(
    model: Model,
    *,
    method: Entrant = "default",
    plan: Any = None,
    objective: str | None = None,
    base: str | None = None,
    jobs: int | None = None,
    runs: int | None = None,
    seconds: float | None = None,
    budget: int | None = None,
    quantile: float | None = None,
    deadline: float | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Plan an order book, or measure a way of dispatching in a shop that runs for ever.

    Parameters
    ----------
    model : Model
        From `load`.
    method : {"default", "sim", "nested", "fifo", "spt", "spt+", "edd", "odd", "setup"} or function
        For an order book, the function is a producer of designs like `Solution.design`. Otherwise
        it gives a waiting job's priority, and the least starts.
    plan : optional
        Your own plan for an order book, as for `price`. It joins the finalists, for the `gain`.
    objective : {"cycle-time", "tardiness", "makespan"}, optional
        By default the makespan of an order book, or else the cycle time.
    base : str, optional
        The rule that look-aheads follow; by default the best in pilot runs.
    jobs, runs : int, optional
        Jobs completed in each run (1,000, or 20,000 for plain rules alone), and runs (10). An
        order book is planned once.
    seconds, budget : optional
        The allowance of an order book's search (5 seconds), or of one dispatching decision.
        Without `seconds`, a budget and `rng` fix the result.
    quantile, deadline : float, optional
        Minimise this quantile of an order book's makespan, or the chance of missing this deadline.
    """
    options = objective, base, seconds, budget, confidence
    if _is_book(model, plan=plan, quantile=quantile, deadline=deadline):
        return Planning(model, *options, quantile, deadline).solve(method, rng, plan=plan)
    return _measured(model, {name_of(method): method}, jobs, runs, rng, *options)[0]


def price(
    model: Model,
    design: Any,
    *,
    objective: str | None = None,
    jobs: int | None = None,
    runs: int | None = None,
    budget: int = _PRICING,
    quantile: float | None = None,
    deadline: float | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Estimate what a design of your own gives. The options are those of `solve`.

    Parameters
    ----------
    model : Model
    design : mapping, list, path, DataFrame, Table or function
        For an order book: ``{"schedule": ...}``, or that list alone, with each machine's jobs in
        order, by name or counted from 1; a mapping from machines to such lists; or a table with
        the columns ``machine`` and ``job``. For a shop that runs for ever: ``{"rule": ...}``, or
        that rule or a priority function alone.
    budget : int
        Replications of an order book's plan, of which at most 100,000 are used.
    """
    if _is_book(model, quantile=quantile, deadline=deadline):
        planning = Planning(model, objective, None, None, budget, confidence, quantile, deadline)
        return planning.price(design, rng)
    is_rule = callable(design) or (isinstance(design, str) and design in RULES)
    rule = design if is_rule else read_plan(design, _rule_in, _no_rule).design
    options = objective, None, None, None, confidence
    return _measured(model, {name_of(rule): rule}, jobs, runs, rng, *options)[0]


def tournament(
    model: Model,
    methods: Iterable[Entrant] | Mapping[str, Entrant],
    *,
    objective: str | None = None,
    base: str | None = None,
    jobs: int | None = None,
    runs: int | None = None,
    seconds: float | None = None,
    budget: int | None = None,
    quantile: float | None = None,
    deadline: float | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> rs.Comparison:
    """Compare methods on the same releases, times and breakdowns, after one common warm-up.

    The options are those of `solve`. The comparison's ``solutions`` maps each method to its
    `Solution`, except for an order book with random times. One with fixed times is planned once
    by each method, unless `runs` is given.
    """
    named, options = by_name(methods), (objective, base, seconds, budget, confidence)
    if _is_book(model, quantile=quantile, deadline=deadline):
        return Planning(model, *options, quantile, deadline).tournament(named, runs, rng)
    return of_runs(_measured(model, named, jobs, runs, rng, *options))


def _is_book(model: Model, **for_books: Any) -> bool:
    if not isinstance(model, Model):
        raise rs.InputError(f"The model must come from load, not be a {type(model).__name__}.")
    for name, value in for_books.items():
        if value is not None and not model.static:
            raise rs.InputError(
                f"{model.name} releases jobs for ever, and {name} is for an order book."
            )
    return model.static


def _rule_in(design: Any) -> Given:
    if not isinstance(design, Mapping):
        _no_rule(design)
    rule = design[first_key(design, "rule")]
    return Given(rule if callable(rule) else checks.choice(rule, "rule", RULES))


def _no_rule(_: Any) -> NoReturn:
    raise rs.InputError(
        'This shop releases jobs for ever, so its plan is a rule, such as {"rule": "fifo"}. '
        "An order of jobs is for an order book."
    )


def _measured(
    model: Model,
    methods: Mapping[str, Entrant],
    jobs: int | None,
    runs: int | None,
    rng: Any,
    objective: str | None,
    base: str | None,
    seconds: float | None,
    budget: int | None,
    confidence: float,
) -> list[SteadySolution]:
    confidence = checks.confidence(confidence)
    usual = PLAIN_JOBS if all(method in RULES for method in methods.values()) else JOBS
    jobs = usual if jobs is None else checks.whole(jobs, "jobs")
    runs = RUNS if runs is None else checks.whole(runs, "runs", least=min(2, len(methods)))
    if max(jobs, 100) * runs * len(methods) > _MOST_LOGGED:
        raise rs.InputError(f"jobs × runs × methods can be {_MOST_LOGGED:,} at most.")
    policies = [policy(model, each, objective, base, budget, seconds) for each in methods.values()]
    runs = 1 if model._deterministic else runs
    columns = trials(policies, jobs, runs, rng)
    done = len(columns[0])
    notes = (f"Interrupted after {plural(done, 'run')} of {runs}.",) * (done < runs)
    return after_common_warmup(
        list(zip(methods, policies, columns, strict=True)), confidence, notes
    )
