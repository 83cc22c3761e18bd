"""The methods for parallel machines, and how to run them."""

from functools import partial
from typing import Any

import rankselect as rs
from rankselect_solvers._shared.methods import Entrant, Entrants, Method, Problem
from rankselect_solvers._shared.plans import Names
from rankselect_solvers.machines.default import default
from rankselect_solvers.machines.given import check, read
from rankselect_solvers.machines.model import Model, Simulator
from rankselect_solvers.machines.pso_sa import pso_sa
from rankselect_solvers.machines.solution import Solution
from rankselect_solvers.machines.tsa import tsa

METHODS: dict[str, Method] = {"default": default, "tsa": tsa, "pso-sa": pso_sa}


def solve(
    model: Model,
    *,
    method: Entrant = "default",
    plan: Any = None,
    seconds: float | None = None,
    budget: int | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Search for the speeds and schedule with the least expected cost.

    Parameters
    ----------
    model : Model
        From `load` or `generate`.
    method : {"default", "tsa", "pso-sa"} or producer
        A producer yields designs, and asks the judge about them, as `Solution.design` has them.
    plan : optional
        Your own design, as for `price`. It joins the finalists, for the solution's `gain`.
    seconds, budget : optional
        The allowance; 5 seconds if neither is given. With a budget alone, `rng` fixes the result.
    """
    problem, given = _problem(model), None if plan is None else read(model, plan)
    options = {"seconds": seconds, "budget": budget, "confidence": confidence, "rng": rng}
    return Solution(*problem.solve(method, plan=given, **options), model, problem.simulator)


def price(
    model: Model,
    plan: Any = None,
    *,
    design: Any = None,
    budget: int = 100_000,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Estimate the cost of a plan of your own, and each job's chance of being late.

    Parameters
    ----------
    model : Model
    plan, design : mapping, path, DataFrame or Table
        Two names for one thing: ``{"speeds": ..., "schedule": ...}``, with a list for each machine
        of jobs by name or counted from 1; or a table with the columns machine, speed and job, in
        running order.
    budget : int
        Replications, of which at most 100,000 are used.
    """
    if (plan is None) == (design is None):
        raise rs.InputError("price needs one design, as in price(model, design).")
    problem, given = _problem(model), read(model, design if plan is None else plan)
    found = problem.price(given, budget=budget, confidence=confidence, rng=rng)
    return Solution(*found, model, problem.simulator)


def tournament(model: Model, methods: Entrants, *, runs: int = 10, **options: Any) -> rs.Comparison:
    """Compare methods over `runs` searches each. The options are those of `solve`."""
    return _problem(model).tournament(methods, runs=runs, **options)


def _problem(model: Model) -> Problem:
    return Problem(
        METHODS, model, Simulator(model), partial(check, model, Names(model.jobs, "job"))
    )
