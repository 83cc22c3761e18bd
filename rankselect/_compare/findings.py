"""The numbers of a comparison, each computed when first needed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from rankselect._present.decision import Decision
from rankselect._present.names import free
from rankselect._reading.layout.measures import Measures
from rankselect._reading.layout.pairing import Observations
from rankselect._stats import pairwise, ranks
from rankselect._stats.best import Standing, against_best
from rankselect._stats.contrasts import Contrasts, Paired
from rankselect._stats.estimate import Estimate
from rankselect._stats.evidence import Evidence
from rankselect._stats.summary import outputs_table


@dataclass(frozen=True)
class Findings:
    """`contrasts` holds ranks, or values times `sign`: smaller is better. Designs are positions."""

    measures: Measures
    data: Observations
    contrasts: Contrasts
    confidence: float
    sign: int
    by_rank: bool
    control: int | None
    delta: float | None

    @cached_property
    def standing(self) -> Standing:
        return against_best(self.contrasts, 1 - self.confidence)

    @cached_property
    def order(self) -> np.ndarray:
        """The designs from best to worst, ties as they were given."""
        return self.standing.gap.argsort(kind="stable")

    @cached_property
    def leader(self) -> int:
        return int(self.order[0])

    @property
    def best(self) -> int | None:
        return self.leader

    @property
    def clear(self) -> bool:
        return bool(self.standing.contender.sum() == 1)

    def named(self, chosen: np.ndarray) -> list[str]:
        """The names for a mask over the designs, best first."""
        return [self.data.names[place] for place in self.order if chosen[place]]

    @cached_property
    def estimates(self) -> list[Estimate]:
        estimate = _proportion if self.data.binary else Estimate.of
        return [estimate(sample, confidence=self.confidence) for sample in self.data.values]

    @property
    def ranks(self) -> np.ndarray:
        assert self.by_rank and isinstance(self.contrasts, Paired)
        return self.contrasts.matrix

    @cached_property
    def within_delta(self) -> np.ndarray:
        return self.standing.high <= self.delta

    @cached_property
    def least_gaps(self) -> tuple[np.ndarray, np.ndarray]:
        return pairwise.least_gaps(self.contrasts, self.order, 1 - self.confidence)

    @property
    def beyond_delta(self) -> np.ndarray:
        return (self.least_gaps[0] > self.delta) & ~self.within_delta

    @cached_property
    def pairing_gain(self) -> float | None:
        """How many times smaller pairing made the variance of a typical difference."""
        if self.by_rank or not isinstance(self.contrasts, Paired):
            return None
        return self.contrasts.gain(self.leader)

    @cached_property
    def evidence(self) -> Evidence:
        """A lone interval has no room to spare, so there only skew beyond chance counts."""
        if self.by_rank and np.ptp(np.array(self.data.values), axis=1).any():
            # Ranks have no tails, and their intervals allow for outcomes not yet seen.
            rows = self.ranks
            return Evidence.of(list(rows), rows, binary=True, in_order=self.data.in_order)
        return self.data.evidence(self.sign, significant=not self.pair_count)

    @cached_property
    def table(self) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for key in ("n", "mean", "low", "high"):
            columns[key] = [getattr(estimate, key) for estimate in self.estimates]
        if self.by_rank:
            columns["rank"] = self.ranks.mean(axis=1)
        columns |= self.verdict_columns()
        if self.delta is not None:
            shown = [self.within_delta, self.beyond_delta]
            columns["within_delta"] = np.select(shown, ["yes", "no"], "unknown")
        factors = {
            free(name, {"design", *columns}, "factor"): pd.Series(levels)
            for name, levels in self.measures.factors.items()
        }
        table = pd.DataFrame({"design": self._names, **factors, **columns})
        return table.iloc[self.order].reset_index(drop=True)

    def verdict_columns(self) -> dict[str, Any]:
        own = self.standing
        return {
            "gap": own.gap,
            "gap_low": own.low,
            "gap_high": own.high,
            "contender": own.contender,
        }

    def limits_shown(self) -> dict[str, Any]:
        """What `Decision` is to know of limits."""
        return {}

    @cached_property
    def outputs(self) -> pd.DataFrame:
        return outputs_table(self.data.names, self.order, self.measures.summaries)

    def decision(self, *, provisional: bool) -> Decision:
        return Decision(
            self.data.names,
            self.measures.factors,
            self.order,
            chosen=self.best is not None,
            clear=self.clear,
            value=self.data.value_name,
            sign=self.sign,
            confidence=self.confidence,
            provisional=provisional,
            summaries=self.measures.summaries,
            runs=self.measures.runs,
            control=self.control,
            **self.limits_shown(),
        )

    @property
    def pair_count(self) -> int:
        size = self.contrasts.size
        return size * (size - 1) // 2 if self.control is None else size - 1

    @cached_property
    def pairs(self) -> pd.DataFrame:
        if self.control is not None:
            return self._frame([self.control_pairs])
        return self._frame(pairwise.all_pairs(self.contrasts, self.order, 1 - self.confidence))

    @cached_property
    def control_pairs(self) -> pairwise.Pairs:
        assert self.control is not None
        error = 1 - self.confidence
        return pairwise.against_control(self.contrasts, self.order, self.control, error)

    def pair_blocks(self) -> Iterator[pd.DataFrame]:
        """The rows of `pairs`, those with one design at a time."""
        if self.control is not None:
            yield self.pairs.copy()
            return
        every = (self.contrasts, self.order, 1 - self.confidence)
        if self.by_rank:  # Holm's adjustment needs every p-value first
            p = ranks.holm(np.concatenate([b.unadjusted for b in pairwise.all_pairs(*every)]))
        for block in pairwise.all_pairs(*every):
            frame = self._frame([block])
            if self.by_rank:
                frame["p"], p = p[: len(frame)], p[len(frame) :]
            yield frame

    def leading_pairs(self) -> pd.DataFrame:
        """The first rows of `pairs`: those with the control, or else with the best."""
        if self.control is not None or self.by_rank:  # Holm's adjustment needs every p-value
            return self.pairs.head(self.contrasts.size - 1)
        every = pairwise.all_pairs(self.contrasts, self.order, 1 - self.confidence)
        return self._frame(islice(every, 1))

    @cached_property
    def _names(self) -> np.ndarray:
        return np.array(self.data.names, dtype=object)

    def _frame(self, blocks: Iterable[pairwise.Pairs]) -> pd.DataFrame:
        pairs = pairwise.Pairs(*map(np.concatenate, zip(*blocks, strict=True)))
        difference, low, high = pairs.difference, pairs.low, pairs.high
        if self.sign < 0 and not self.by_rank:
            difference, low, high = 0.0 - difference, 0.0 - high, 0.0 - low
        return pd.DataFrame(
            {
                "a": self._names[pairs.a],
                "b": self._names[pairs.b],
                "difference": difference,
                "low": low,
                "high": high,
                "p": ranks.holm(pairs.unadjusted) if self.by_rank else pairs.p,
            }
        )


def _proportion(values: np.ndarray, *, confidence: float) -> Estimate:
    """The interval of values that are all 0 or 1, or all 0 or −1."""
    share = Estimate.of_share(np.count_nonzero(values), values.size, confidence=confidence)
    if values.min() < 0:
        return Estimate(-share.mean, -share.high, -share.low, share.n)
    return share
