"""The numbers of a selection. All but the choice itself are worked out on first use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rankselect._present.decision import Decision
from rankselect._present.names import free
from rankselect._running.account import Account
from rankselect._running.designs import Designs
from rankselect._running.journal_table import long_table
from rankselect._running.outputs import Outputs
from rankselect._select import chance, doubts
from rankselect._select.procedures import PROCEDURES, UNDER_LIMITS
from rankselect._select.procedures.base import Goal, Outcome, Procedure
from rankselect._select.samples import Samples
from rankselect._stats.effects import Runs
from rankselect._stats.evidence import Doubt
from rankselect._stats.summary import Summary, outputs_table, summarize

if TYPE_CHECKING:
    import pandas as pd

CLEAR = 0.8  # below this estimated chance, no winner is claimed


class Round(NamedTuple):
    designs: np.ndarray
    counts: np.ndarray
    outputs: Outputs


@dataclass(frozen=True, eq=False)
class Findings:
    """`samples` holds the output selected on, times `sign`. Designs are positions."""

    designs: Designs
    samples: Samples
    rounds: list[Round]
    """Those whose outputs had names."""
    goal: Goal
    outcome: Outcome
    procedure: str
    sign: int
    value: str | None
    seed: int | None
    account: Account

    @property
    def method(self) -> Procedure:
        return (UNDER_LIMITS if self.goal.limited else PROCEDURES)[self.procedure]

    @property
    def best(self) -> int | None:
        return int(self.outcome.selected[0]) if len(self.outcome.selected) else None

    @cached_property
    def leader(self) -> int:
        """The best design or, if none meets the limits, the nearest."""
        limited = self.goal.limited
        return int(limited.misses().argmin()) if limited and self.best is None else self.best or 0

    @property
    def stopped(self) -> str:
        if self.goal.top == self.samples.size and not self.goal.limited:
            return "no rivals"
        return (
            "confidence"
            if self.outcome.proved
            else "no variation"
            if self.outcome.futile
            else "budget"
        )

    @property
    def paired(self) -> bool:
        return self.goal.crn and self.samples.in_step

    @property
    def value_name(self) -> str | None:
        """The name of the output selected on, if it has one."""
        return self.value or next(
            (name for each in self.rounds for name in each.outputs.named), None
        )

    def values(self) -> np.ndarray:
        """The output selected on, design after design."""
        values = self.samples.joined()
        return np.negative(values, out=values) if self.sign < 0 else values

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """Every output, design after design."""
        if sum(len(each.outputs.values) for each in self.rounds) < self.samples.spent:
            return {"value": self.values()}
        owners = np.concatenate([each.designs.repeat(each.counts) for each in self.rounds])
        order, named = (
            owners.argsort(kind="stable"),
            Outputs.joined([r.outputs for r in self.rounds]).named,
        )
        return {name: column[order] for name, column in named.items() if not np.isnan(column).all()}

    def frame(self) -> tuple[pd.DataFrame, dict[str, str]]:
        """Every replication as a long table, and the column of each output."""
        counts = self.samples.counts
        factors = {
            k: np.array(v, object).repeat(counts).tolist() for k, v in self.designs.factors.items()
        }
        names = np.array(self.designs.names, object).repeat(counts)
        numbers = self.samples.replications() if self.goal.crn else None
        return long_table(names, numbers, factors, self.columns)

    @cached_property
    def gaps(self) -> np.ndarray:
        return self.samples.leads(self.leader, paired=self.paired)

    @cached_property
    def verdicts(self) -> np.ndarray:
        """Under limits: 1, −1 or 0 for a design shown to meet them, shown not to, or neither."""
        assert self.goal.limited
        verdicts = self.outcome.verdicts
        return doubts.verdicts(self.goal.limited, self.goal.alpha) if verdicts is None else verdicts

    @cached_property
    def order(self) -> np.ndarray:
        """The selected first; under limits, then those whose means meet them."""
        selected, limited = self.outcome.selected, self.goal.limited
        order = self.gaps.argsort(kind="stable")
        if limited:
            order = order[limited.misses()[order].clip(min=0).argsort(kind="stable")]
        return np.concatenate([selected, order[~np.isin(order, selected)]])

    @cached_property
    def chance(self) -> float:
        """The estimated chance that the answer is right."""
        if limited := self.goal.limited:
            return chance.chance_under_limits(self.samples, limited, self.best, self.paired)
        return chance.chance_of_being_right(self.samples, self.outcome.selected, paired=self.paired)

    @cached_property
    def doubt(self) -> Doubt | None:
        if self.account.doubt:
            return self.account.doubt
        if doubts.is_flat(self.samples, self.goal, self.outcome):
            return Doubt("identical")
        if self.outcome.within is not None and self.chance < CLEAR:
            return self.samples.evidence(paired=self.paired, ordered=True).fault()
        if self.stopped == "no rivals" or not (self.outcome.proved or self.chance >= CLEAR):
            return None
        return doubts.of_choice(self.samples, self.goal, self.outcome, paired=self.paired)

    @cached_property
    def summary(self) -> Summary:
        """Of the output selected on, without a copy of all its values."""
        blocks, confidence = self.samples.blocks(), self.goal.confidence
        parts = [summarize(self.sign * values, counts, confidence) for values, counts in blocks]
        return Summary(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        own = self.summary
        columns: dict[str, Any] = {"design": np.array(self.designs.names, dtype=object)}
        numbers: dict[str, Any] = {**own._asdict(), "difference": self.sign * self.gaps + 0.0}
        if limited := self.goal.limited:
            for limit, samples in zip(limited.limits, limited.samples, strict=True):
                numbers[
                    free(limit.output, {*own._fields, "design", "difference", "feasible"}, "output")
                ] = limit.sign * samples.means + 0.0
            numbers["feasible"] = self.feasible
        for name, levels in self.designs.factors.items():
            columns[free(name, {"design", *numbers}, "factor")] = pd.Series(levels).to_numpy()
        return pd.DataFrame(
            {name: column[self.order] for name, column in (columns | numbers).items()}
        )

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        if not self.rounds:
            return {"value": self.summary}
        counts, confidence = self.samples.counts, self.goal.confidence
        return {name: summarize(own, counts, confidence) for name, own in self.columns.items()}

    @cached_property
    def outputs(self) -> pd.DataFrame:
        return outputs_table(self.designs.names, self.order, self.summaries)

    @property
    def feasible(self) -> np.ndarray:
        return np.array(["undecided", "yes", "no"], dtype=object)[self.verdicts]

    def common_runs(self, output: str) -> Runs:
        """The replications that every design had. Later ones went to designs that did well."""
        counts = self.samples.counts
        firsts, steps = (counts.cumsum() - counts)[:, None], np.arange(counts.min())
        if not self.samples.in_step:
            steps = steps[(self.samples.replications()[firsts + steps] == steps).all(axis=0)]
        return Runs(self.columns[output][firsts + steps], self.goal.crn)

    @cached_property
    def decision(self) -> Decision:
        limited = self.goal.limited
        return Decision(
            self.designs.names,
            self.designs.factors,
            self.order,
            chosen=self.best is not None,
            clear=self.goal.top == 1 and self.outcome.proved,
            value=self.value_name if self.value_name in self.summaries else "value",
            sign=self.sign,
            confidence=self.goal.confidence,
            provisional=self.doubt is not None,
            summaries=self.summaries,
            runs=self.common_runs,
            limits=limited.limits if limited else (),
            feasible=self.feasible if limited else None,
            tolerant=bool(limited and limited.tolerances.any()),
        )
