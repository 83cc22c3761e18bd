"""What the results for an order book and for a shop that runs for ever have in common."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import rankselect as rs
from rankselect.plugin import Result
from rankselect_solvers.jobshop.model import Model

WORDS = {
    "cycle-time": "mean cycle time",
    "tardiness": "mean weighted tardiness",
    "makespan": "makespan",
}


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result):
    """An order book's plan, or how a shop that runs for ever did under one method.

    Its plots are ``"gantt"`` and, with random times, ``"survival"`` for an order book; else
    ``"products"`` and ``"warmup"``. An order book's also has ``operations``, ``makespan``,
    ``samples``, ``given`` and ``gain``.

    Attributes
    ----------
    model : Model
    method, objective : str
    design : dict
        ``rule`` is the plain rule, or the look-aheads' base. An order book adds ``schedule``, the
        jobs of each machine in order, counted from 1; ``jobs``, the same by name; and ``starts``,
        each job's start at each step at the mean times.
    estimate : rankselect.Estimate
        The objective. Its interval is endless unless the shop is `steady`.
    steady : bool
    cut : int
        The jobs of each run that were dropped as warm-up.
    spent, seconds : int, float
        Look-aheads and replications, and the time of all runs.
    seconds_per_decision : float
        The mean, over the moments when two or more jobs waited for a machine.
    """

    model: Model
    method: str
    objective: str
    confidence: float

    @property
    @abstractmethod
    def design(self) -> dict[str, Any]: ...

    @property
    @abstractmethod
    def estimate(self) -> rs.Estimate: ...

    @property
    @abstractmethod
    def spent(self) -> int: ...

    @property
    @abstractmethod
    def seconds(self) -> float: ...

    @property
    @abstractmethod
    def _deciding(self) -> tuple[int, float]:
        """The number of dispatching decisions, and their seconds."""

    @property
    def steady(self) -> bool:
        return True

    @property
    def cut(self) -> int:
        return 0

    @property
    def seconds_per_decision(self) -> float:
        decisions, seconds = self._deciding
        return seconds / max(1, decisions)

    def _shop_json(self, runs: int) -> dict[str, Any]:
        names = "method objective design estimate steady cut spent seconds seconds_per_decision"
        return {
            **{name: getattr(self, name) for name in names.split()},
            "decisions": self._deciding[0],
            "runs": runs,
            "confidence": self.confidence,
            "products": self.table.rename(columns=lambda name: name.replace(" ", "_")),
        }
