"""A selection under way: it orders rounds of replications until its procedure has an answer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rankselect._errors import InputError
from rankselect._limits import limits_of
from rankselect._running.account import Account
from rankselect._running.designs import Designs
from rankselect._running.journal import Journal
from rankselect._running.order import Call, Order
from rankselect._running.outputs import Needs
from rankselect._running.spans import Spans
from rankselect._running.streams import Source, Streams
from rankselect._select import options
from rankselect._select.findings import Findings, Round
from rankselect._select.limited import is_known
from rankselect._select.procedures import PROCEDURES, UNDER_LIMITS
from rankselect._select.procedures.base import Draw, Outcome, Steps, smallest
from rankselect._select.procedures.second_look import second_look
from rankselect._select.samples import Samples
from rankselect._stats.evidence import PATIENCE

_LARGEST_BATCH = 10_000  # bounds a simulator's memory, and the work that a crash can lose
_LARGEST_ROUND = 200_000_000


def needs_of(value: str | None, subject_to: Any) -> Needs:
    return Needs(value, tuple(dict.fromkeys(limit.output for limit in limits_of(subject_to))))


class Contest:
    """Call `begin`, then fill `order` and `advance` until it is None. Options are `select`'s."""

    def __init__(
        self,
        designs: Any,
        *,
        maximize: bool = False,
        value: str | None = None,
        subject_to: Any = None,
        budget: int | None = None,
        delta: float | None = None,
        confidence: float = 0.95,
        procedure: str | None = None,
        top: int = 1,
        first_stage: int | None = None,
        crn: bool = True,
        batched: bool = False,
    ) -> None:
        self.designs, limits = Designs(designs), limits_of(subject_to)
        asked: dict[str, Any] = {
            "budget": budget,
            "delta": delta,
            "confidence": confidence,
            "procedure": procedure,
            "top": top,
            "first_stage": first_stage,
            "crn": bool(crn),
            "batched": bool(batched),
        }
        self._procedure, self.goal = options.settle(len(self.designs), limits=limits, **asked)
        self._maximize, self._value = bool(maximize), value
        self._question = asked | {"procedure": procedure or "auto", "maximize": self._maximize}
        self._question |= {"value": value, "subject_to": list(map(str, limits)) or None}
        self.samples = Samples(len(self.designs))
        self.order: Order | None = None
        self._rounds: list[Round] = []
        self._outcome: Outcome | None = None
        self._steps = self._run()

    def begin(self, streams: Streams, journal: Journal | None, *, own_seeds: bool = False) -> None:
        """With `own_seeds`, integer seeds do not depend on how many designs there are."""
        stride = 0 if own_seeds else len(self.designs)
        if journal:
            stride = journal.ask(self._question, streams, stride)
        self.source = Source(streams, self.goal.crn, stride)
        self.advance()

    @property
    def spent(self) -> int:
        return self.samples.spent + (self.order.size - self.order.missing if self.order else 0)

    @property
    def looks_frozen(self) -> bool:
        """Whether the first stage is flat, and yet a value has all the digits of a random draw.

        That is a model with a fixed seed, on which more runs are wasted. Round values may be
        waiting for a rare event.
        """
        if self.samples.spent > self.goal.first_stage * self.samples.size:
            return False
        every = [self.samples, *(self.goal.limited.samples if self.goal.limited else ())]
        if not all(each.flat for each in every):
            return False
        return any(f"{v:.9g}" != f"{v:.12g}" for each in every for v in each.lows.tolist())

    def advance(self) -> None:
        """Take in the order, which is full, and place the next or finish."""
        if self.order:
            self._take_in(self.order)
        try:
            self._draw = next(self._steps)
        except StopIteration as stop:
            self._outcome, self.order = stop.value, None
            return
        size = int(self._draw.counts.sum())
        if size > self.goal.budget - self.samples.spent:
            self.give_up()
        elif size > _LARGEST_ROUND:
            raise InputError(
                f"The next stage needs {size:,} replications, too many to hold. "
                "Give a larger delta or a smaller budget."
            )
        else:
            self.order = Order(self.designs, self.source, self._spans())

    def give_up(self, *, futile: bool = False) -> None:
        """End unproved, in place of the open order, with the best mean still in the race."""
        alive, goal = self._draw.designs, self.goal
        if goal.limited:
            alive = np.flatnonzero(goal.limited.misses() <= 0)
        best = alive[smallest(self.samples.means[alive], goal.top)] if len(alive) else alive
        self._outcome, self.order = Outcome(best, futile=futile), None

    def upcoming(self) -> Iterator[Call]:
        """The calls that the next rounds will want if the designs now running stay in the race."""
        goal, order = self.goal, self.order
        if not (order and goal.delta and self._has_room()):
            return
        designs = self._draw.designs.tolist()
        starts = (self.samples.next_replications(self._draw.designs) + self._draw.counts).tolist()
        while True:
            for place, (design, start) in enumerate(zip(designs, starts, strict=True)):
                count = min(goal.step(start), _LARGEST_BATCH) if goal.batched else 1
                starts[place] += count
                yield design, start, count

    def findings(self, seed: int | None, account: Account) -> Findings:
        if (outcome := self._outcome) is None:
            raise InputError("The study is not done. Ask and tell until its .done is true.")
        return Findings(
            self.designs,
            self.samples,
            self._rounds,
            self.goal,
            outcome,
            outcome.procedure or self._procedure,
            -1 if self._maximize else 1,
            self._value,
            seed if account.repeatable else None,
            account,
        )

    def _has_room(self) -> bool:
        """Whether runs can be spent on a guess: the budget is twice what any race should take."""
        goal, samples = self.goal, self.samples
        if goal.budget == options.NO_BUDGET or not samples.spent:
            return goal.budget == options.NO_BUDGET
        outputs = [(samples, goal.delta)]
        if goal.limited:
            outputs = outputs * (not is_known(samples))
            outputs += zip(
                goal.limited.samples, goal.limited.tolerances[:, 0].tolist(), strict=True
            )
        if not all(each.variances.all() for each, _ in outputs):
            return False  # nothing tells how long a rare event will be waited for
        # A race ends by a t of about 6. A difference has at most four times the variance, and its
        # bound may lean by the whole range.
        needs = [
            36 * (4 * each.variances.max() / margin + (each.highs - each.lows).max()) / margin
            for each, margin in outputs
        ]
        return goal.budget >= 2 * samples.size * max(*needs, PATIENCE)

    def _run(self) -> Steps:
        samples, goal = self.samples, self.goal
        yield Draw.each(np.arange(samples.size), goal.first_stage)
        if goal.limited:
            return (yield from UNDER_LIMITS[self._procedure].run(samples, goal))
        if goal.top == samples.size:
            return Outcome(smallest(samples.means, goal.top))
        outcome = yield from PROCEDURES[self._procedure].run(samples, goal)
        if outcome.proved and not outcome.wary and self._procedure != "racing":
            return (yield from second_look(samples, goal, outcome))
        return outcome

    def _spans(self) -> Spans:
        designs, counts, edges = self._draw
        spans = Spans.of(designs, self.samples.next_replications(designs), counts)
        if self.goal.batched:
            if edges is not None:
                spans = spans.cut(edges)
            if (end := (spans.starts + spans.counts).max()) > _LARGEST_BATCH:
                spans = spans.cut(np.arange(_LARGEST_BATCH, end, _LARGEST_BATCH))
        return spans

    def _take_in(self, order: Order) -> None:
        (designs, counts, _), outputs = self._draw, order.outputs
        self.samples.add(designs, counts, -outputs.values if self._maximize else outputs.values)
        if self.goal.limited:
            self.goal.limited.add(designs, counts, outputs)
        if outputs.named:
            self._rounds.append(Round(designs, counts, outputs))
