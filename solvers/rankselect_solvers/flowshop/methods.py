"""The flow shop's methods, and how to run them."""

from functools import partial
from typing import Any

import rankselect as rs
from rankselect_solvers._shared.makespans import objective
from rankselect_solvers._shared.methods import Entrant, Entrants, Method, Problem
from rankselect_solvers._shared.plans import Names
from rankselect_solvers.flowshop.default import default
from rankselect_solvers.flowshop.given import check, read
from rankselect_solvers.flowshop.model import Model, Simulator
from rankselect_solvers.flowshop.neh import neh
from rankselect_solvers.flowshop.sim_esp import sim_esp
from rankselect_solvers.flowshop.solution import Solution

METHODS: dict[str, Method] = {"default": default, "sim-esp": sim_esp, "neh": neh}


def solve(
    model: Model,
    *,
    method: Entrant = "default",
    plan: Any = None,
    seconds: float | None = None,
    budget: int | None = None,
    quantile: float | None = None,
    deadline: float | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Search for the sequence with the least expected makespan.

    Parameters
    ----------
    model : Model
        From `load`.
    method : {"default", "sim-esp", "neh"} or producer
        A producer yields designs, and asks the judge about them, as `Solution.design` has them.
    plan : optional
        Your own design, as for `price`. It joins the finalists, for the solution's `gain`.
    seconds, budget : optional
        The allowance; 5 seconds if neither is given. With a budget alone, `rng` fixes the result.
    quantile, deadline : float, optional
        Minimise this quantile of the makespan instead, or the chance of missing this deadline.
    """
    problem, given = _problem(model), None if plan is None else read(model, plan)
    options = {"seconds": seconds, "budget": budget, "confidence": confidence, "rng": rng}
    top = 1 if problem.simulator.deterministic else 3
    aim = objective(problem.simulator, quantile, deadline)
    found = problem.solve(method, plan=given, top=top, **aim, **options)
    return Solution(*found, quantile, deadline, model)


def price(
    model: Model,
    design: Any,
    *,
    budget: int = 100_000,
    quantile: float | None = None,
    deadline: float | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Estimate the makespan of a sequence of your own. The options are those of `solve`.

    Parameters
    ----------
    model : Model
    design : mapping, list, path, DataFrame or Table
        ``{"sequence": ...}``, or that list alone, of jobs by name or counted from 1; or a file or
        table that lists them in running order.
    budget : int
        Replications, of which at most 100,000 are used.
    """
    problem, options = _problem(model), {"budget": budget, "confidence": confidence, "rng": rng}
    aim = objective(problem.simulator, quantile, deadline)
    found = problem.price(read(model, design), **aim, **options)
    return Solution(*found, quantile, deadline, model)


def tournament(model: Model, methods: Entrants, *, runs: int = 10, **options: Any) -> rs.Comparison:
    """Compare methods over `runs` searches each. The options are those of `solve`."""
    return _problem(model).tournament(methods, runs=runs, **options)


def _problem(model: Model) -> Problem:
    return Problem(METHODS, model, Simulator(model), partial(check, Names(model.jobs, "job")))
