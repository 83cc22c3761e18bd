"""The numbers of a comparison under limits."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rankselect._compare.findings import Findings
from rankselect._compare.limits import Feasibility, Sieve, least_gaps, most_gaps
from rankselect._present.names import free
from rankselect._stats.best import Standing
from rankselect._stats.summary import is_fixed


@dataclass(frozen=True)
class Limited(Findings):
    """The leader is the best design that meets the limits on the means, or else the nearest."""

    feasibility: Feasibility

    @cached_property
    def scores(self) -> np.ndarray:
        if self.by_rank:
            return self.ranks.mean(axis=1)
        return self.sign * np.array([estimate.mean for estimate in self.estimates])

    @cached_property
    def leader(self) -> int:
        return int(np.lexsort((self.scores, self.feasibility.misses))[0])

    @property
    def best(self) -> int | None:
        return self.leader if self.feasibility.meets[self.leader] else None

    @cached_property
    def fixed(self) -> bool:
        """Whether the output compared is known from the design."""
        return is_fixed(self.data.values)

    @cached_property
    def sieve(self) -> Sieve:
        return self._sieve(0 * self.feasibility.tolerances, self.feasibility.met(0.0))

    @cached_property
    def settled(self) -> Sieve | None:
        """What shows the leader to be the best, with the tolerances if it needs them."""
        limits, alone = self.feasibility, np.arange(self.contrasts.size) == self.leader
        if limits.met(0.0)[self.leader] and (self.sieve.out == ~alone).all():
            return self.sieve
        if limits.tolerances.any() and limits.verdicts[self.leader] == "yes":
            lenient = self._sieve(limits.tolerances, alone)
            return lenient if (lenient.out == ~alone).all() else None
        return None

    @cached_property
    def standing(self) -> Standing:
        """Gaps are from the leader. `high` holds for the designs that truly meet the limits."""
        sieve, contender = self.sieve, ~self.sieve.out
        if self.best is not None:  # pairs that lack replications may contradict the means
            contender[self.best] = True
        high = most_gaps(self.contrasts, np.flatnonzero(contender), self.feasibility.tail)
        gaps = self.scores - self.scores[self.leader]
        return Standing(gaps, sieve.least, high, contender, sieve.rival)

    @cached_property
    def order(self) -> np.ndarray:
        """The leader, the other contenders and the rest; first those that meet the limits."""
        others = np.arange(self.contrasts.size) != self.leader
        return np.lexsort((self.scores, self.feasibility.misses, ~self.standing.contender, others))

    @cached_property
    def within_delta(self) -> np.ndarray:
        return (self.standing.high <= self.delta) & self.feasibility.met(0.0)

    @cached_property
    def least_gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """Each rival has its share of the error, for its limits or else for all its leads."""
        bases = np.flatnonzero(self.feasibility.met(0.0))
        return least_gaps(self.contrasts, bases, self.feasibility.tail / self.contrasts.size)

    def verdict_columns(self) -> dict[str, Any]:
        limits, standing = self.feasibility, self.standing
        taken = {"design", "n", "mean", "low", "high", "rank", "gap", "feasible", "contender"}
        means = {
            free(limit.output, taken | {"within_delta"}, "output"): row
            for limit, row in zip(limits.limits, limits.means, strict=True)
            if limit.output not in self.measures.factors
        }
        verdicts = {"feasible": limits.verdicts, "contender": standing.contender}
        return {"gap": standing.gap, **means, **verdicts}

    def limits_shown(self) -> dict[str, Any]:
        limits = self.feasibility
        tolerant = bool(limits.tolerances.any())
        return {"limits": limits.limits, "feasible": limits.verdicts, "tolerant": tolerant}

    @property
    def clear(self) -> bool:
        return self.settled is not None

    def _sieve(self, slack: np.ndarray, bases: np.ndarray) -> Sieve:
        limits = self.feasibility
        gaps = least_gaps(self.contrasts, np.flatnonzero(bases), limits.tail)
        return Sieve(slack, limits.broken(slack), *gaps)
