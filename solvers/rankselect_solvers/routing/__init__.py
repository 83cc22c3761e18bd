"""Routing arrivals to unlike queues without seeing them (Hordijk, Hordijk and Heidergott)."""

from rankselect_solvers.routing.loading import load
from rankselect_solvers.routing.methods import evaluate, price, solve, tournament
from rankselect_solvers.routing.model import Model
from rankselect_solvers.routing.sequences import billiard, bracket
from rankselect_solvers.routing.solution import Solution

__all__ = [
    "Model",
    "Solution",
    "billiard",
    "bracket",
    "evaluate",
    "load",
    "price",
    "solve",
    "tournament",
]
