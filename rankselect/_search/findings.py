"""What a search found."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rankselect._running.account import Account
from rankselect._stats.estimate import Estimate
from rankselect._stats.evidence import Doubt, doubt_of_mean
from rankselect._stats.summary import summarize

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Finalist:
    """A design, the names that `Judge.mark` gave it, and its fresh estimate and replications."""

    design: Any
    marks: tuple[str, ...]
    estimate: Estimate
    samples: NDArray[np.floating] = field(repr=False)
    outputs: dict[str, NDArray[np.floating]] = field(default_factory=dict, repr=False)
    """The same replications' outputs, if they have names."""


@dataclass(frozen=True, eq=False)
class Findings:
    finalists: tuple[Finalist, ...]
    spent: int
    seconds: float
    stopped: str
    confidence: float
    objective: str
    exact: bool
    """Whether the model says that it has no randomness."""
    value: str | None
    account: Account = Account()  # noqa: RUF009 (a tuple)

    @cached_property
    def doubt(self) -> Doubt | None:
        """Only a mean's interval depends on the shape of the outputs."""
        winner = self.finalists[0]
        if self.account.doubt or self.exact or self.objective != "mean":
            return self.account.doubt
        return (
            None
            if math.isinf(winner.estimate.mean)
            else doubt_of_mean(winner.samples, self.confidence)
        )

    @property
    def names(self) -> list[str]:
        return [", ".join(each.marks) or str(each.design) for each in self.finalists]

    @property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        pairs = zip(self.names, self.finalists, strict=True)
        return pd.DataFrame({"design": name, **vars(each.estimate)} for name, each in pairs)

    @property
    def outputs(self) -> pd.DataFrame:
        import pandas as pd

        rows = []
        for name, each in zip(self.names, self.finalists, strict=True):
            for output, values in (each.outputs or {"value": each.samples}).items():
                summary = summarize(values, np.array([len(values)]), self.confidence)
                numbers = {key: column[0] for key, column in summary._asdict().items()}
                rows.append({"design": name, "output": output, **numbers})
        return pd.DataFrame(rows)
