"""The result of a search."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rankselect._present import style
from rankselect._present.result import Result
from rankselect._present.text import percent, plural, printable
from rankselect._stats.estimate import Estimate
from rankselect._stats.skew import third_moment

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_FEW = 20
_COCHRAN = 25  # his rule: a t interval needs so many values for each unit of squared skewness


@dataclass(frozen=True, eq=False)
class Finalist:
    """A design, the names that `Judge.mark` gave it, and its fresh estimate and replications."""

    design: Any
    marks: tuple[str, ...]
    estimate: Estimate
    samples: NDArray[np.floating] = field(repr=False)


@dataclass(frozen=True, repr=False, eq=False)
class SearchResult(Result):
    """What `search` found.

    Attributes
    ----------
    best : object
        The winning design.
    estimate : Estimate
        Its objective, from streams that played no part in choosing it. For a quantile or a
        deadline, ``mean`` holds the quantile or the chance.
    finalists : tuple
        The winner and then the others that were estimated, each with ``design``, ``marks``,
        ``estimate`` and ``samples``. They share their random numbers.
    spent, seconds : int and float
        Replications and time used.
    stopped : str
        ``"budget"``, ``"seconds"``, ``"finished"`` or ``"interrupted"``.
    """

    finalists: tuple[Finalist, ...]
    spent: int
    seconds: float
    stopped: str
    confidence: float
    objective: str
    _exact: bool = False

    @property
    def best(self) -> Any:
        return self.finalists[0].design

    @property
    def estimate(self) -> Estimate:
        return self.finalists[0].estimate

    @property
    def warnings(self) -> tuple[str, ...]:
        estimate = self.estimate
        doubts = {
            "The search was interrupted: this is the best so far.": self.stopped == "interrupted",
            "Even the best design failed: its output is infinite.": math.isinf(estimate.mean),
            f"The estimate rests on only {estimate.n} replications, so its interval is rough. "
            "Allow more time or budget.": estimate.n < _FEW and estimate.half_width > 0,
        }
        return (*(doubt for doubt, applies in doubts.items() if applies), *self._shape_warnings())

    def _shape_warnings(self) -> Iterator[str]:
        """Only a mean's interval depends on the shape of the outputs."""
        values, n = self.finalists[0].samples, self.estimate.n
        if self._exact or self.objective != "mean" or math.isinf(self.estimate.mean):
            return
        if values.min() == values.max():
            yield (
                f"All {n:,} fresh replications gave the same output. An event with a chance below "
                f"about {100 * (1 - 0.05 ** (1 / n)):.2g}% could have been missed, and the "
                "interval does not allow for its size."
            )
        elif not np.isin(values, (0, 1)).all() and third_moment(values) ** 2 > max(1, n / _COCHRAN):
            yield (
                f"The outputs are too skewed for {n:,} replications: the true mean lies beyond "
                "the interval, towards the long tail, more often than stated. Allow more time or "
                "budget."
            )

    @property
    def answer(self) -> str:
        best = printable(self.best, width=80)
        return f"The best design found is {best}: its {self.objective} is {self.estimate}."

    @property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(
            {"design": ", ".join(f.marks) or str(f.design), **vars(f.estimate)}
            for f in self.finalists
        )

    def _json(self) -> dict[str, Any]:
        names = ("best", "estimate", "objective", "confidence", "spent", "seconds", "stopped")
        return {**{name: getattr(self, name) for name in names}, "finalists": self.table}

    def _notes(self) -> list[str]:
        return [
            f"The search took {plural(self.spent, 'replication')} and {self.seconds:.2f} s. The "
            f"{percent(self.confidence)} interval comes from "
            f"{plural(self.estimate.n, 'fresh replication')} that played no part in the choice."
        ]

    def _assumptions(self) -> list[str]:
        return ["This is the best design that the search found. A better one may exist."]

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        return {"intervals": self._intervals}

    def _intervals(self, ax: Axes) -> None:
        table = self.table
        colours = [style.BLUE] + [style.GREY] * (len(table) - 1)
        ax.hlines(table.index, table["low"], table["high"], colors=colours, linewidth=2)
        ax.scatter(table["mean"], table.index, c=colours)
        ax.set_yticks(table.index, [style.label(name) for name in table["design"]])
        ax.set(ylim=(len(table) - 0.5, -0.5), xlabel=self.objective.capitalize())
        ax.set_title(f"Finalists on fresh streams, with {percent(self.confidence)} intervals")
