"""The result of `optimize`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from rankselect._optimize import pictures, wording
from rankselect._optimize.findings import Explored
from rankselect._present.labels import level
from rankselect._search.result import SearchResult, result_of
from rankselect._stats.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_LONGEST_NAME = 60


@dataclass(frozen=True, repr=False, eq=False)
class Optimum(SearchResult):
    """A `SearchResult` whose designs are dicts from a space."""

    _explored: Explored

    @property
    def gain(self) -> Estimate | None:
        """How much better the best is than `start`, on common fresh streams; None without one."""
        return self._explored.gain

    @property
    def at_bounds(self) -> dict[str, str]:
        """The factors whose best level is an end of their range: "lower" or "upper"."""
        return self._explored.at_bounds

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each design that failed: the design, and its first error."""
        import pandas as pd

        rows = [(each.design, each.reason) for each in self._explored.failures]
        return pd.DataFrame(rows, columns=["design", "error"])

    @property
    def provisional(self) -> bool:
        return super().provisional or self._explored.gain_doubt is not None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(wording.warnings(self._explored))

    @property
    def answer(self) -> str:
        return wording.answer(self._explored)

    def _json(self) -> dict[str, Any]:
        json = super()._json()
        json["finalists"] = json["finalists"].assign(factors=[f.design for f in self.finalists])
        return json | {name: getattr(self, name) for name in ("gain", "at_bounds", "failures")}

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        """Designs of many factors go by their rank, and their levels get a table of their own."""
        import pandas as pd

        tables, found = dict(super()._tables()), self._explored.found
        if max(map(len, found.names)) <= _LONGEST_NAME:
            return tables
        short = dict(zip(found.names, wording.ranks(found), strict=True))
        tables = {key: t.assign(design=t["design"].map(short)) for key, t in tables.items()}
        levels = {
            name: [level(value) for value in each.design.values()]
            for name, each in zip(short.values(), self.finalists, strict=True)
        }
        return tables | {
            "Levels:": pd.DataFrame({"factor": list(self.finalists[0].design), **levels})
        }

    def _notes(self) -> list[str]:
        return wording.notes(self._explored)

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        own = {"progress": partial(pictures.progress, self._explored)}
        if self._explored.coding.width:
            own["factors"] = partial(pictures.factors, self._explored)
        return {**own, **super()._pictures()}


def optimum_of(explored: Explored) -> Optimum:
    return Optimum(**vars(result_of(explored.found)), _explored=explored)
