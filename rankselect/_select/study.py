"""A selection that its caller drives: ask what to simulate, and tell the outputs."""

import os
import secrets
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NoReturn

import numpy as np

from rankselect._errors import InputError
from rankselect._running.designs import Designs
from rankselect._running.journal import Journal
from rankselect._running.simulator import many_values, named_outputs, one_value
from rankselect._running.spans import Spans, ranges
from rankselect._running.streams import Streams, stream
from rankselect._running.task import Source
from rankselect._select import options
from rankselect._select.procedures import PROCEDURES
from rankselect._select.procedures.base import Draw, Outcome, Steps, smallest
from rankselect._select.result import Selection
from rankselect._select.samples import Samples

_LARGEST_BATCH = 10_000  # bounds a simulator's memory, and the work that a crash can lose
_LARGEST_ROUND = 200_000_000


@dataclass(frozen=True, slots=True, eq=False)
class Request:
    """Replications ``start`` to ``start + count - 1`` of one design.

    Attributes
    ----------
    index : int
        The design's position among the designs.
    design : object
        The design itself.
    start, count : int
        The first replication, counting from 0, and how many are wanted.
    """

    index: int
    design: Any
    start: int
    count: int
    _source: Source = field(repr=False)

    @property
    def replications(self) -> range:
        return range(self.start, self.start + self.count)

    def rng(self, replication: int) -> np.random.Generator:
        """A new generator for one replication. A batch uses that of its first."""
        return stream(self._source.streams.key, self._source.lane(self.index), replication)

    def seed(self, replication: int) -> int:
        """The seed of one replication, from 1 to 2³¹ − 2, for a simulator outside Python."""
        return self._source.seed(self.index, replication)


class Study:
    """A selection for which the caller runs the simulations.

    The options are those of `select`, and so is the result for the same seed. With
    ``batched=True`` each request is one batch, and batches begin and end at the same replications
    for every design.

    Examples
    --------
    >>> study = Study([1.0, 2.0, 3.0], budget=100, rng=1)
    >>> while not study.done:
    ...     for request in study.ask():
    ...         outputs = [request.rng(r).normal(request.design) for r in request.replications]
    ...         study.tell(request, outputs)
    >>> study.result().best
    1.0
    """

    def __init__(
        self,
        designs: Any,
        *,
        budget: int | None = None,
        delta: float | None = None,
        confidence: float = 0.95,
        procedure: str | None = None,
        top: int = 1,
        maximize: bool = False,
        crn: bool = True,
        first_stage: int | None = None,
        value: str | None = None,
        batched: bool = False,
        rng: Any = None,
        journal: str | os.PathLike[str] | None = None,
        _simulator: str | None = None,
    ) -> None:
        self._designs = Designs(designs)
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
        self._procedure, self._goal = options.settle(len(self._designs), **asked)
        self._maximize, self._value = bool(maximize), value
        drawn = secrets.randbits(40) if rng is None else rng
        self._seed = int(drawn) if isinstance(drawn, Integral) else None
        streams, self._journal = Streams.from_rng(drawn), None
        if journal is not None:
            asked |= {"maximize": self._maximize, "value": value, "simulator": _simulator}
            self._journal = Journal(
                journal, self._designs, asked, streams.key, self._seed, any_seed=rng is None
            )
            streams, self._seed = Streams(self._journal.key), self._journal.seed
        self._source = Source(streams, len(self._designs), bool(crn))
        self._samples = Samples(len(self._designs))
        self._outcome: Outcome | None = None
        self._open: dict[tuple[int, int, int], tuple[Request, int]] = {}
        self._steps = self._run()
        self._advance()

    @property
    def done(self) -> bool:
        """Whether the result is ready."""
        return self._outcome is not None

    @property
    def spent(self) -> int:
        """The replications told so far, with those read from a journal."""
        return self._samples.spent + (0 if self.done else len(self._values) - self._missing)

    def ask(self) -> list[Request]:
        """The requests that await an answer. They may be run in any order, or all at once.

        Asking again repeats those not yet told. Once all are told, there are new ones, or none
        if the study is done.
        """
        if self.done:
            return []
        if not self._open:
            items, source = self._designs.items, self._source
            self._open = {
                (index, start, count): (Request(index, items[index], start, count, source), place)
                for index, start, count, place in self._pending().rows()
            }
        return [request for request, _ in self._open.values()]

    def tell(self, request: Request, values: Any) -> None:
        """Give the outputs of a request, one for each replication and in their order.

        `values` holds numbers or mappings of named outputs, or is a mapping of names to arrays.
        """
        if not isinstance(request, Request) or request._source.streams.key != self._key:
            raise InputError("tell takes a request from this study's ask, and then its outputs.")
        span = request.index, request.start, request.count
        if not self._open:  # the request may come from before a journal was reopened
            self.ask()
        if span not in self._open:
            raise InputError(f"{self._place(*span)}: told already. Ask for new requests.")
        try:
            checked, outputs = self._checked(values, request.count)
        except InputError as error:
            raise InputError(f"{self._place(*span)}: {error}") from None
        if self._journal:
            self._journal.append(request.index, request.start, checked, outputs)
        place = self._open.pop(span)[1]
        self._values[place : place + request.count] = checked
        self._received(request.count)

    def result(self) -> Selection:
        """The selection, once the study is done."""
        if self._outcome is None:
            raise InputError("The study is not done. Ask and tell until its .done is true.")
        return Selection(
            self._designs,
            self._samples,
            self._goal,
            self._outcome,
            self._maximize,
            self._value,
            procedure=self._outcome.procedure or self._procedure,
            seed=self._seed,
        )

    def __reduce__(self) -> NoReturn:
        raise InputError(
            "A Study cannot be pickled. Give it a journal, and make it again to resume."
        )

    @property
    def _key(self) -> tuple[int, int]:
        return self._source.streams.key

    def _place(self, design: int, start: int, count: int) -> str:
        which = f"s {start} to {start + count - 1}" if count > 1 else f" {start}"
        return f"Design {self._designs.names[design]!r}, replication{which}"

    def _checked(self, values: Any, count: int) -> tuple[np.ndarray, Any]:
        """The chosen output as floats, and the outputs by name if they have names."""
        if isinstance(values, list | tuple) and values and not isinstance(values[0], float):
            rows = [named_outputs(row) for row in values]
            if rows[0] is not None and named_outputs(values) is None:
                chosen = many_values([one_value(row, self._value) for row in values], count)
                return chosen, {name: [(row or {}).get(name) for row in rows] for name in rows[0]}
        return many_values(values, count, self._value), values

    def _run(self) -> Steps:
        samples, goal = self._samples, self._goal
        yield Draw.each(np.arange(samples.size), goal.first_stage)
        if goal.top == samples.size:
            return Outcome(smallest(samples.means, goal.top))
        return (yield from PROCEDURES[self._procedure].run(samples, goal))

    def _advance(self) -> None:
        """Open the next round that the journal cannot answer, or finish."""
        while self._outcome is None:
            try:
                self._draw = next(self._steps)
            except StopIteration as stop:
                self._outcome = stop.value
                return
            self._missing = int(self._draw.counts.sum())
            if self._missing > self._goal.budget - self._samples.spent:
                alive = self._draw.designs
                self._outcome = Outcome(alive[smallest(self._samples.means[alive], self._goal.top)])
                return
            self._open_round()
            if self._missing:
                return
            self._close_round()

    def _open_round(self) -> None:
        designs, counts, edges = self._draw
        if self._missing > _LARGEST_ROUND:
            raise InputError(
                f"The next stage needs {self._missing:,} replications, too many to hold. "
                "Give a larger delta or a smaller budget."
            )
        self._spans = Spans.of(designs, self._samples.next_replications(designs), counts)
        if self._goal.batched:
            if edges is not None:
                self._spans = self._spans.cut(edges)
            end = (self._spans.starts + self._spans.counts).max()
            if end > _LARGEST_BATCH:
                self._spans = self._spans.cut(np.arange(_LARGEST_BATCH, end, _LARGEST_BATCH))
        self._values = np.full(self._missing, np.nan)
        if self._journal:
            self._missing -= self._journal.recall(self._spans, self._values)

    def _close_round(self) -> None:
        values = -self._values if self._maximize else self._values
        self._samples.add(self._draw.designs, self._draw.counts, values)

    def _pending(self) -> Spans:
        """What `ask` returns, as arrays."""
        untouched = self._missing == len(self._values)
        return self._spans if untouched else self._spans.only(np.isnan(self._values))

    def _accept(self, spans: Spans, values: np.ndarray) -> None:
        """What `tell` does, for many requests whose values are checked and journalled."""
        self._values[ranges(spans.places, spans.counts)] = values
        self._received(len(values))

    def _received(self, count: int) -> None:
        self._missing -= count
        if not self._missing:
            self._close_round()
            self._advance()
