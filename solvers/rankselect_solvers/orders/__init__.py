"""Splitting customer orders among unlike servers (Xu, Zhao, Li, Zhou and Liu)."""

from rankselect_solvers.orders.loading import generate, load
from rankselect_solvers.orders.methods import evaluate, price, solve, tournament
from rankselect_solvers.orders.model import Model
from rankselect_solvers.orders.solution import Solution

__all__ = ["Model", "Solution", "evaluate", "generate", "load", "price", "solve", "tournament"]
