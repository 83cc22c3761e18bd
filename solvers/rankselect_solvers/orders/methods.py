"""The methods for order assignment, and how to run them."""

from functools import partial
from typing import Any

from numpy.typing import ArrayLike

import rankselect as rs
from rankselect_solvers._shared.methods import Entrant, Entrants, Method, Problem
from rankselect_solvers._shared.queues import estimate_design, replications_for
from rankselect_solvers.orders.annealing import annealing
from rankselect_solvers.orders.default import default
from rankselect_solvers.orders.given import check, read
from rankselect_solvers.orders.model import Model
from rankselect_solvers.orders.proportional import proportional
from rankselect_solvers.orders.simga import simga
from rankselect_solvers.orders.simulator import Simulator
from rankselect_solvers.orders.solution import Solution
from rankselect_solvers.orders.spsa import spsa

METHODS: dict[str, Method] = {
    "default": default,
    "simga": simga,
    "spsa": spsa,
    "annealing": annealing,
    "proportional": proportional,
}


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
    """Search for the assignment with the least mean cycle time.

    Parameters
    ----------
    model : Model
        From `load` or `generate`.
    method : {"default", "simga", "spsa", "annealing", "proportional"} or producer
        A producer yields designs, and asks the judge about them, as `Solution.design` has them.
    plan : optional
        Your own design, as for `price`. It joins the finalists, for the solution's `gain`.
    seconds, budget : optional
        The allowance; 5 seconds if neither is given. With a budget alone, `rng` fixes the result.
    """
    given = None if plan is None else read(model, plan)
    slowest = model._proportional if method == "proportional" else given and given.design
    problem = _problem(model, slowest)
    options = {"seconds": seconds, "budget": budget, "confidence": confidence, "rng": rng}
    return Solution(*problem.solve(method, plan=given, **options), model, problem.simulator.run)


def price(
    model: Model,
    design: Any,
    *,
    budget: int | None = None,
    confidence: float = 0.95,
    rng: Any = None,
) -> Solution:
    """Estimate the mean cycle time of an assignment of your own, beside the lower bound.

    Parameters
    ----------
    model : Model
    design : mapping, array, path, DataFrame or Table
        ``{"assignment": ...}``, or that array alone, with a row for each server and a column for
        each product; or a table of these shares.
    budget : int, optional
        Replications; by default about a second's worth.
    """
    given = read(model, design)
    problem = _problem(model, given.design)
    run = problem.simulator.run
    budget = replications_for(problem.simulator.numbers) if budget is None else budget
    return Solution(
        *problem.price(given, budget=budget, confidence=confidence, rng=rng), model, run
    )


def tournament(model: Model, methods: Entrants, *, runs: int = 10, **options: Any) -> rs.Comparison:
    """Compare methods over `runs` searches each. The options are those of `solve`."""
    return _problem(model).tournament(methods, runs=runs, **options)


def evaluate(
    model: Model,
    assignment: ArrayLike,
    *,
    replications: int = 1000,
    confidence: float = 0.95,
    rng: Any = None,
) -> rs.Estimate:
    """The mean cycle time of your own assignment (server × product); infinite if it is unstable."""
    shares = check(model, assignment).design
    return estimate_design(Simulator(model, shares), shares, replications, confidence, rng)


def _problem(model: Model, assignment: Any = None) -> Problem:
    simulator = Simulator(model, assignment)
    return Problem(METHODS, simulator, simulator, partial(check, model))
