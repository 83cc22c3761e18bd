"""What the flow shop's and the order book's results share: the finalists and their makespans."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import rankselect as rs
from rankselect.plugin import checks, number, percent
from rankselect_solvers._shared.solution import BaseSolution, chance_saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BEST_DETERMINISTIC = "best deterministic"


def objective(simulator: Any, quantile: float | None, deadline: float | None) -> dict[str, Any]:
    """Options for the core. With fixed times the least makespan is best for every objective."""
    if not simulator.deterministic:
        return {"quantile": quantile, "deadline": deadline}
    if quantile is not None:
        checks.probability(quantile, "quantile")
    if deadline is not None:
        checks.finite(deadline, "deadline")
    return {}


@dataclass(frozen=True, repr=False, eq=False)
class MakespanSolution(BaseSolution):
    _quantile: float | None
    _deadline: float | None

    @property
    @abstractmethod
    def _is_random(self) -> bool: ...

    @abstractmethod
    def _at_mean_times(self, design: Any) -> float: ...

    @abstractmethod
    def _gantt(self, ax: Axes) -> None: ...

    @property
    def _measure(self) -> str:
        return "makespan"

    @property
    def samples(self) -> pd.DataFrame:
        """The finalists' fresh makespans, on common scenarios, for `survival` and `compare`."""
        tables = [
            {"design": name, "replication": 1 + np.arange(f.samples.size), self._measure: f.samples}
            for name, f in self._finalists.items()
        ]
        return pd.concat(map(pd.DataFrame, tables), ignore_index=True)

    @property
    def _finalists(self) -> dict[str, Any]:
        named = {}
        for place, finalist in enumerate(self._search.finalists):
            marks = [self._label] * (place == 0) + list(finalist.marks)
            named[", ".join(marks) or f"runner-up {place}"] = finalist
        return named

    def _finalists_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "finalist": name,
                "at mean times": self._at_mean_times(finalist.design),
                "estimate": finalist.estimate.mean,
                "low": finalist.estimate.low,
                "high": finalist.estimate.high,
            }
            for name, finalist in self._finalists.items()
        )

    def _outcome(self) -> str:
        estimate = self.estimate
        if not self._is_random:
            found = f"The {self._measure} is {number(estimate.mean, digits=8)}"
            if self._deadline is None:
                return found
            return f"{found}, {'past' if estimate.mean > self._deadline else 'within'} the deadline"
        if self._deadline is not None:
            deadline = number(self._deadline, digits=8)
            return f"The chance of missing the deadline of {deadline} is {self._worded(estimate)}"
        if self._quantile is not None:
            return f"{percent(self._quantile)} of makespans are within {estimate}"
        return f"The expected {self._measure} is {estimate}"

    def _worded(self, estimate: rs.Estimate) -> str:
        if self._deadline is None or not self._is_random:
            return str(estimate)
        return f"{percent(estimate.mean)} ({percent(estimate.low)} to {percent(estimate.high)})"

    def _difference(self, theirs: np.ndarray, ours: np.ndarray) -> rs.Estimate:
        if self._deadline is None or not self._is_random:
            return super()._difference(theirs, ours)
        late = theirs > self._deadline, ours > self._deadline
        return chance_saved(*late, self._search.confidence)

    def _notes(self) -> list[str]:
        if not self._is_random:
            hint = "Times are fixed. To make them random, give a variance (--variance)."
            return [hint, *super()._notes()]
        if self._search.objective == "mean":
            return super()._notes()
        return [f"The estimates are of the {self._search.objective}.", *super()._notes()]

    def _about_times(self, variance: float) -> str:
        if not self._is_random:
            return "Times are fixed."
        spread = f"lognormal, with a variance of {variance:g} × the mean, and " if variance else ""
        return f"Times are {spread}independent of each other."

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        return {"gantt": self._gantt, **({"survival": self._survival} if self._is_random else {})}

    def _survival(self, ax: Axes) -> None:
        curves = rs.survival(
            self.samples, design="design", value=self._measure, deadline=self._deadline
        )
        curves.plot(ax)
