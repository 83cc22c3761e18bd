"""The result of `ordinal`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rankselect._ordinal import pictures
from rankselect._ordinal.alignment import Alignment
from rankselect._ordinal.curve import LEAST_PILOT, PerformanceCurve
from rankselect._ordinal.noise import estimate_noise
from rankselect._present.result import Result
from rankselect._present.text import percent, plural

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from rankselect._select.result import Selection


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class OrdinalSelection(Result):
    """What `ordinal` returns. Plot kinds: ``crude``, and those of `selection`.

    Attributes
    ----------
    selection : Selection
        The selection among the designs kept.
    kept : tuple
        The selected set: designs (or names), in the crude model's order.
    alignment : float
        The chance that it holds `k` of the best `good`.
    curve : PerformanceCurve or None
        The pilot's curve, if there was one.
    spent : int
        Replications, with the pilot's. Calls of the crude model are not counted.
    seed : int or None
        Pass it as ``rng`` to repeat the run.
    """

    selection: Selection
    kept: tuple[Any, ...]
    alignment: float
    curve: PerformanceCurve | None
    spent: int
    seed: int | None
    _model: Alignment
    _size: int
    _costs: np.ndarray
    _confidence: float
    _maximize: bool

    @property
    def best(self) -> Any:
        """The best design, or its name if the designs were a mapping."""
        return self.selection.best

    @property
    def selected(self) -> list[Any]:
        """The `k` best designs (or names), best first."""
        return self.selection.selected

    @property
    def answer(self) -> str:
        return (
            f"{self.selection.answer} Of {plural(self._model.n, 'design')} the crude model kept "
            f"{len(self.kept):,}, which include {self._model.goal} with a chance of "
            f"{self._model.chance_text(self._size)}."
        )

    @property
    def table(self) -> pd.DataFrame:
        """The table of `selection`."""
        return self.selection.table

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        own = []
        if self.alignment < self._confidence - 0.01:
            own.append(
                f"So few designs are kept that the chance is below {percent(self._confidence)}."
            )
        if self._looks_backwards():
            own.append(
                "Among the designs kept, those that the crude model likes more did worse in "
                "simulation. If it ranks backwards, the good designs were dropped: check its sign."
            )
        return (*own, *(self.curve.warnings if self.curve else ()), *self.selection.warnings)

    def _looks_backwards(self) -> bool:
        means = np.array([sample.mean() for sample in self.selection.samples])
        exact = -means if self._maximize else means
        return (
            len(means) >= LEAST_PILOT and estimate_noise(exact, self._costs[: len(means)]).backwards
        )

    def _json(self) -> dict[str, Any]:
        model = self._model
        return self.selection._json() | {
            "spent": self.spent,
            "seed": self.seed,
            "n": model.n,
            "good": model.good,
            "k": model.k,
            "size": len(self.kept),
            "alignment": self.alignment,
        }

    def _notes(self) -> list[str]:
        notes = [f"The number kept is that for {self._model.basis}.", self.selection.statement]
        if self.selection.stopped == "confidence":
            both = percent(max(0.0, round(self.alignment + self._confidence - 1, 3)))
            notes.append(f"Both steps are right together with a chance of at least {both}.")
        return notes + ([] if self.seed is None else [f"Repeat this run with rng={self.seed}."])

    def _assumptions(self) -> list[str]:
        infeasible = ["Designs with an infinite crude value are infeasible."]
        return [
            *self._model.assumptions(),
            *(infeasible if np.isinf(self._costs[-1]) else []),
            *self.selection._assumptions(),
        ]

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        crude = -self._costs if self._maximize else self._costs
        return {
            "crude": lambda ax: pictures.kept_curve(
                ax, crude, len(self.kept), self.selection.index
            ),
            **self.selection._pictures(),
        }
