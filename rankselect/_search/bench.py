"""What stands behind a judge: the engine, the streams, the objective and the allowance."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rankselect._errors import InputError, SimulationError
from rankselect._present.text import printable
from rankselect._running.designs import Designs
from rankselect._running.engine import Engine
from rankselect._running.order import Order
from rankselect._running.outputs import Needs
from rankselect._running.simulator import form_of
from rankselect._running.spans import Spans
from rankselect._running.streams import Source, Streams, generator
from rankselect._search.allowance import Allowance
from rankselect._search.identity import key_of
from rankselect._search.objective import Objective, Values

_REMEMBERED = 2000  # designs for each set of scenarios
_SEARCHING, _CHOOSING = 0, 1  # lanes; each choice takes the next


class Drawn(NamedTuple):
    """Where some scenarios lie in the streams, and what a `ScenarioModel` made of them."""

    n: int
    source: Source
    start: int
    data: Any
    known: dict[Hashable, tuple[Any, Values]]


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A fixed set of `n` scenarios from `Judge.scenarios`, to pass back to the judge as `on`."""

    n: int
    _drawn: Drawn = field(repr=False)


class Scored(NamedTuple):
    """The objective's output and all named ones: designs are rows, and scenarios columns."""

    values: Values
    named: dict[str, Values]


def engine_for(simulate: Any, value: str | None, **running: Any) -> Engine:
    if form_of(simulate) != "scenarios" and not callable(simulate):
        raise InputError(
            "simulate must be a function of (design, rng), or an object with draw and score, "
            f"not {printable(repr(simulate))}."
        )
    compiled = form_of(simulate) == "scenarios"
    return Engine(simulate, Needs(None if compiled else value, infinite=True), **running)


class Bench:
    """Runs designs on scenarios for a judge and for the last stages of a search."""

    def __init__(self, engine: Engine, objective: Objective, maximize: bool, rng: Any) -> None:
        self.engine, self.objective, self.sign = engine, objective, -1 if maximize else 1
        self.model, self._compiled = engine.task.simulate, engine.task.form == "scenarios"
        self.block: int = getattr(self.model, "block", 10_000) if self._compiled else 10_000
        self.deterministic = self._compiled and bool(getattr(self.model, "deterministic", False))
        source = generator(rng)
        self.streams = Streams.from_rng(source)
        self.rng = np.random.default_rng(source.integers(2**63, size=2))
        self.allowance = Allowance()
        self.marks: dict[str, Any] = {}
        self._draws, self._lane = 0, _CHOOSING
        self._dtype: Any = None

    def next_lane(self) -> int:
        """A lane that nothing has drawn from."""
        self._lane += 1
        return self._lane

    def scenarios(self, n: int) -> Drawn:
        """New scenarios for a producer."""
        self._draws += 1
        return self.draw(_SEARCHING, self._draws, n)

    def draw(self, lane: int, block: int, n: int) -> Drawn:
        """A function's scenarios are streams of their own, opened anew for each design."""
        rng = self.streams.at(lane, block)
        if self._compiled:
            return Drawn(n, Source(self.streams, common=lane), block, self.model.draw(rng, n), {})
        streams = Streams.from_rng(rng)
        return Drawn(n, Source(streams), 0, (streams, n), {})

    def run(
        self, designs: Sequence[Any], on: Drawn, using: Callable[..., Any] | None = None
    ) -> Scored:
        """Simulate every design on every scenario, within the allowance."""
        self.allowance.charge(len(designs) * on.n)
        if using or (self._compiled and self.engine.bare):
            return Scored(self._directly(using or self.model.score, designs, on), {})
        size = len(designs)
        spans = Spans.of(np.arange(size), np.full(size, on.start), np.full(size, on.n))
        values, named = self.engine.run(Order(Designs.of(designs), on.source, spans))
        if self._compiled:  # sums of single precision must round as they do without the engine
            self._dtype = self._dtype or self._directly(self.model.score, designs[:1], on).dtype
            values = values.astype(self._dtype)
        rows = {name: column.reshape(size, -1) for name, column in named.items()}
        return Scored(values.reshape(size, -1), rows)

    def _directly(self, score: Callable[..., Any], designs: Sequence[Any], on: Drawn) -> Values:
        values = np.asarray(score(designs, on.data))
        if values.shape[:2] != (len(designs), on.n):
            raise SimulationError(
                f"score returned an array of shape {values.shape}, not ({len(designs)}, {on.n}): "
                "a row for each design and a column for each scenario."
            )
        return values

    def recalled(self, designs: Sequence[Any], on: Drawn, *, anew: bool = False) -> Values:
        """The values, from memory where these scenarios have met the design before."""
        keys, known = [key_of(design) for design in designs], on.known
        missing = {k: d for k, d in zip(keys, designs, strict=True) if anew or k not in known}
        if missing:
            values = self.run(list(missing.values()), on).values
            refuse_nan(values, list(missing.values()))
            known.update(
                {k: (d, v.copy()) for (k, d), v in zip(missing.items(), values, strict=True)}
            )
        for key in keys:
            known[key] = known.pop(key)  # the most recently used go last
        rows = np.array([known[key][1] for key in keys])
        while len(known) > _REMEMBERED:
            del known[next(iter(known))]
        return rows

    def observed(self, values: Values) -> Values:
        return self.costs(self.objective.observations(values))

    def costs(self, values: Values) -> Values:
        """Smaller is better, and a failure is plus infinity whichever infinity marked it."""
        return np.where(np.isinf(values), np.inf, self.sign * values)


def drawn(on: Scenarios) -> Drawn:
    return on._drawn  # noqa: SLF001 (hidden from producers alone)


def refuse_nan(values: Values, designs: Sequence[Any]) -> None:
    if np.isnan(values).any():
        design = designs[int(np.argwhere(np.isnan(values))[0, 0])]
        raise SimulationError(
            f"The simulator returned NaN for design {printable(repr(design))}. "
            "Return infinity for a design that fails."
        )
