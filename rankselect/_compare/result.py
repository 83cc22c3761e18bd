"""The result of `compare`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from rankselect._compare import pictures, wording
from rankselect._compare.findings import Findings
from rankselect._present.result import Result
from rankselect._stats.evidence import Doubt
from rankselect._stats.ranks import friedman

_MOST_JSON_PAIRS = 20_000
_MOST_PRINTED_PAIRS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Result):
    """Which designs may be the best, and how far apart they are.

    Attributes
    ----------
    best : str
        The design that did best; of several that tie, the first.
    contenders : list of str
        The designs that hold the true best with the stated confidence, best first.
    paired : bool
        Whether differences were taken replication by replication.
    confidence : float
    warnings : tuple of str
    """

    best: str
    contenders: list[str]
    paired: bool
    confidence: float
    warnings: tuple[str, ...]
    _found: Findings
    _doubt: Doubt | None

    @property
    def answer(self) -> str:
        return wording.answer(self._found, self._doubt)

    @property
    def provisional(self) -> bool:
        return self._doubt is not None

    @property
    def table(self) -> pd.DataFrame:
        """A row for each design, best first.

        `low` and `high` bound its own mean. `gap` is how much worse it is than the best of the
        others, and `gap_low` and `gap_high` bound that for all designs together.
        """
        return self._found.table.copy()

    @property
    def pairs(self) -> pd.DataFrame:
        """Design `a` minus design `b`, with simultaneous intervals and adjusted p-values."""
        return self._found.pairs.copy()

    def pair_blocks(self) -> Iterator[pd.DataFrame]:
        """The rows of `pairs` in small tables, for when all of them would not fit in memory."""
        return self._found.pair_blocks()

    @property
    def pairing_gain(self) -> float | None:
        """How many times more replications an unpaired experiment would need; None if unpaired."""
        return self._found.pairing_gain

    @property
    def within_delta(self) -> list[str] | None:
        """The designs shown to be within `delta` of the best; None without `delta`."""
        found = self._found
        return None if found.delta is None else found.named(found.within_delta)

    @property
    def beyond_delta(self) -> list[str] | None:
        """The designs shown to be more than `delta` worse than the best; None without `delta`."""
        found = self._found
        return None if found.delta is None else found.named(found.beyond_delta)

    def _json(self) -> dict[str, Any]:
        found = self._found
        pairs = found.pairs if found.pair_count <= _MOST_JSON_PAIRS else found.leading_pairs()
        return {
            "reading": found.data.reading,
            "best": self.best,
            "contenders": self.contenders,
            "paired": self.paired,
            "pairing_gain": self.pairing_gain,
            "confidence": self.confidence,
            "maximize": found.sign < 0,
            "method": "rank" if found.by_rank else "mean",
            "friedman": friedman(found.ranks)._asdict() if found.by_rank else None,
            "control": None if found.control is None else found.data.names[found.control],
            "delta": found.delta,
            "within_delta": self.within_delta,
            "beyond_delta": self.beyond_delta,
            "designs": found.table,
            "pairs": pairs,
            "pairs_omitted": found.pair_count - len(pairs),
        }

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        found = self._found
        if found.pair_count == 0:
            return {"": found.table[["design", "n", "mean", "low", "high"]]}
        if found.control is None and found.pair_count > _MOST_PRINTED_PAIRS:
            return {"": found.table}
        return {"": found.table, wording.pairs_caption(found): found.pairs}

    def _notes(self) -> list[str]:
        return wording.notes(self._found, self._doubt, pairs_shown=len(self._tables()) > 1)

    def _assumptions(self) -> list[str]:
        return wording.assumptions(self._found)

    def _pictures(self) -> Mapping[str, Callable[[Any], object]]:
        found = self._found
        claims = {"intervals": pictures.intervals} if found.pair_count else {}
        if found.control is not None:
            claims["control"] = pictures.control
        return {
            **{k: partial(d, found=found, provisional=self.provisional) for k, d in claims.items()},
            "boxes": partial(pictures.boxes, found=found),
        }
