"""The result of a selection. All but the choice itself is worked out on first use."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import stdtrit

from rankselect._present.result import Result
from rankselect._running.designs import Designs
from rankselect._select import evidence, pictures, wording
from rankselect._select.procedures.base import Goal, Outcome
from rankselect._select.samples import Samples
from rankselect._stats.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Selection(Result):
    """The design that `select` or a `Study` chose, and the evidence for it.

    The kinds of plot are ``"means"`` (with intervals) and ``"budget"`` (where it went).

    Attributes
    ----------
    procedure : str
        The procedure that ran; the default resolves to one of the others.
    seed : int or None
        Pass it as ``rng`` to repeat the run. None if ``rng`` was not a whole number or absent.
    """

    _designs: Designs
    _samples: Samples
    _goal: Goal
    _outcome: Outcome
    _maximize: bool
    _value: str | None
    _: KW_ONLY
    procedure: str
    seed: int | None
    _cautions: tuple[str, ...] = ()

    @property
    def index(self) -> int:
        """The position of the best among the designs."""
        return int(self._outcome.selected[0])

    @property
    def best(self) -> Any:
        """The best design, or its name if the designs were a mapping."""
        return self._designs.labels[self.index]

    @property
    def selected(self) -> list[Any]:
        """The ``top`` best designs (or names), best first."""
        return [self._designs.labels[index] for index in self._outcome.selected]

    @property
    def spent(self) -> int:
        """Replications in all, with those read back from a journal."""
        return self._samples.spent

    @property
    def stopped(self) -> str:
        """Why: ``"confidence"`` (it was reached), ``"budget"``, or ``"no rivals"``."""
        if self._goal.top == self._samples.size:
            return "no rivals"
        return "confidence" if self._outcome.proved else "budget"

    @cached_property
    def samples(self) -> list[np.ndarray]:
        """Each design's outputs in order of replication, in the designs' order."""
        values, ends = self._outputs(), self._samples.counts.cumsum().tolist()
        values.flags.writeable = False
        return [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    @cached_property
    def answer(self) -> str:
        """The answer in a plain sentence."""
        return wording.answer(self)

    @cached_property
    def statement(self) -> str:
        """What is proved, under which assumption, and what is only estimated."""
        return " ".join(wording.statement(self))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answer."""
        return (*self._cautions, *wording.warnings(self))

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each design, the selected first: design, n, mean, low, high, difference.

        The difference is from the best; with common random numbers, over shared replications.
        """
        import pandas as pd

        samples, order, sign = self._samples, self._order, -1 if self._maximize else 1
        low, high = np.sort(sign * self._intervals(), axis=0) + 0.0
        columns = {
            "design": np.array(self._designs.names, dtype=object),
            "n": samples.counts,
            "mean": sign * samples.means + 0.0,
            "low": low,
            "high": high,
            "difference": sign * self._gaps + 0.0,
        }
        return pd.DataFrame({name: column[order] for name, column in columns.items()})

    def _intervals(self) -> np.ndarray:
        """A row of lows and a row of highs; for 0 or 1, t would make no events a certainty."""
        samples, confidence = self._samples, self._goal.confidence
        least = -samples.highs.max() if self._maximize else samples.lows.min()
        if samples.binary and least >= 0:
            hits = np.rint(np.abs(samples.means) * samples.counts).astype(np.int64)
            cases, which = np.unique([hits, samples.counts], axis=1, return_inverse=True)
            shares = [Estimate.of_share(*case, confidence=confidence) for case in cases.T.tolist()]
            ends = np.array([(share.low, share.high) for share in shares])[which.ravel()].T
            return -ends if self._maximize else ends
        distinct, which = np.unique(samples.counts, return_inverse=True)
        critical = stdtrit(distinct - 1, (1 + confidence) / 2)[which]
        half = critical * np.sqrt(samples.variances / samples.counts)
        return np.array([samples.means - half, samples.means + half])

    def to_frame(self) -> pd.DataFrame:
        """Every replication as a long table for `compare`: design, replication and value.

        Without common random numbers there is no replication column, as nothing is paired.
        """
        import pandas as pd

        columns = {"design": np.array(self._designs.names, object).repeat(self._samples.counts)}
        if self._goal.crn:
            columns["replication"] = self._samples.replications()
        return pd.DataFrame({**columns, "value": self._outputs()})

    def _outputs(self) -> np.ndarray:
        values = self._samples.joined()
        return np.negative(values, out=values) if self._maximize else values

    @property
    def _paired(self) -> bool:
        return self._goal.crn and self._samples.in_step

    @cached_property
    def _gaps(self) -> np.ndarray:
        return evidence.gaps(self._samples, self.index, paired=self._paired)

    @cached_property
    def _order(self) -> np.ndarray:
        selected, order = self._outcome.selected, self._gaps.argsort(kind="stable")
        return np.concatenate([selected, order[~np.isin(order, selected)]])

    @cached_property
    def _chance(self) -> float:
        selected = self._outcome.selected
        return evidence.chance_of_being_right(self._samples, selected, paired=self._paired)

    def _json(self) -> dict[str, Any]:
        selected = [self._designs.names[index] for index in self._outcome.selected]
        return {
            "best": selected[0],
            "selected": selected,
            "spent": self.spent,
            "stopped": self.stopped,
            "procedure": self.procedure,
            "statement": self.statement,
            "seed": self.seed,
            "designs": self.table,
        }

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        return {"means": partial(pictures.means, self), "budget": partial(pictures.budget, self)}

    def _notes(self) -> list[str]:
        return [*wording.statement(self), *wording.notes(self)]

    def _assumptions(self) -> list[str]:
        return wording.assumptions(self)
