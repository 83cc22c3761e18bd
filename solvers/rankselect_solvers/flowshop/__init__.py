"""The permutation flow shop with random times (Juan, Barrios, Vallada, Riera and Jorba, 2014)."""

from rankselect_solvers.flowshop.loading import load
from rankselect_solvers.flowshop.methods import price, solve, tournament
from rankselect_solvers.flowshop.model import Model
from rankselect_solvers.flowshop.solution import Solution

__all__ = ["Model", "Solution", "load", "price", "solve", "tournament"]
