"""A job shop: planning its order book, and dispatching by looking ahead (Xie, Zhang and Rose)."""

from rankselect_solvers.jobshop.floor import Dispatch, dispatch
from rankselect_solvers.jobshop.loading import load
from rankselect_solvers.jobshop.methods import price, solve, tournament
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.solution import Solution

__all__ = ["Dispatch", "Model", "Solution", "dispatch", "load", "price", "solve", "tournament"]
