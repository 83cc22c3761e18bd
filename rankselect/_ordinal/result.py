"""The result of `ordinal`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from rankselect._ordinal import pictures, wording
from rankselect._ordinal.curve import PerformanceCurve
from rankselect._ordinal.findings import Findings
from rankselect._present.result import Result
from rankselect._select import pictures as selection_pictures
from rankselect._select.result import Selection, selection_of
from rankselect._select.wording import json_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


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
    _found: Findings

    @property
    def best(self) -> Any:
        """The best design, or its name if the designs were a mapping."""
        return self.selection.best

    @property
    def selected(self) -> list[Any]:
        """The `k` best designs (or names), best first."""
        return self.selection.selected

    @property
    def provisional(self) -> bool:
        return self.selection.provisional

    @property
    def answer(self) -> str:
        return wording.answer(self._found)

    @property
    def table(self) -> pd.DataFrame:
        """The table of `selection`."""
        return self.selection.table

    @property
    def outputs(self) -> pd.DataFrame:
        """The outputs of `selection`."""
        return self.selection.outputs

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*wording.warnings(self._found), *self.selection.warnings)

    def _json(self) -> dict[str, Any]:
        model = self._found.model
        return json_of(self._found.selection) | {
            "spent": self.spent,
            "seed": self.seed,
            "n": model.n,
            "good": model.good,
            "k": model.k,
            "size": len(self.kept),
            "alignment": self.alignment,
        }

    def _notes(self) -> list[str]:
        return wording.notes(self._found)

    def _assumptions(self) -> list[str]:
        return wording.assumptions(self._found)

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        chosen = self._found.selection
        crude, kinds = chosen.sign * self._found.costs, selection_pictures.kinds(chosen)
        return {
            "crude": lambda ax: pictures.kept_curve(ax, crude, len(self.kept), chosen.leader),
            **{kind: partial(draw, chosen) for kind, draw in kinds.items()},
        }


def result_of(found: Findings) -> OrdinalSelection:
    return OrdinalSelection(
        selection=selection_of(found.selection),
        kept=found.kept,
        alignment=found.alignment,
        curve=found.curve,
        spent=found.spent,
        seed=found.seed,
        _found=found,
    )
