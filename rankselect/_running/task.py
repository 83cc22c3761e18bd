"""Running a share of a round, here or in a worker. Workers import this, so it stays light."""

import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rankselect._errors import InputError
from rankselect._running.external import Command, CommandError
from rankselect._running.simulator import LARGEST, many_values, named_outputs, one_value
from rankselect._running.spans import Spans
from rankselect._running.streams import Streams

Record = Callable[[int, int, Any, Any], None]
"""Takes a design's position, a first replication, the checked values and the raw output."""


class Source(NamedTuple):
    """Which random numbers each replication of each of `size` designs gets."""

    streams: Streams
    size: int
    crn: bool

    def lane(self, design: int) -> int:
        return 0 if self.crn else design + 1

    def seed(self, design: int, replication: int) -> int:
        return self.streams.seed(replication if self.crn else replication * self.size + design)


class Failure(NamedTuple):
    design: int
    replication: int
    size: int
    reason: str
    bad_output: bool
    trace: str
    error: BaseException | None
    """The exception itself, unless it was raised in another process."""


@dataclass
class Report:
    """The values of a share, in order. After a failure, only of the calls before it."""

    values: np.ndarray
    seconds: float
    drew: bool
    """Whether the last call used its stream."""
    records: list[tuple[int, int, Any, Any]] = field(default_factory=list)
    failure: Failure | None = None


@dataclass(frozen=True)
class Task:
    simulate: Callable[..., Any]
    source: Source
    batched: bool
    value: str | None

    def run(self, spans: Spans, designs: Sequence[Any], record: Record | None = None) -> Report:
        """Simulate each span of the matching design, calling `record` after every call."""
        began = time.perf_counter()
        done: list[Any] = []
        failure = None
        run = self._batches if self.batched else self._replications
        for design, (index, start, count, _) in zip(designs, spans.rows(), strict=True):
            before = len(done)
            try:
                run(design, index, start, count, done, record)
            except _SimulatorFailed as failed:
                at = (start, count) if self.batched else (start + len(done) - before, 1)
                failure = failed.at(index, *at)
                break
        values = np.concatenate(done) if self.batched and done else np.array(done)
        drew = isinstance(self.simulate, Command) or self.source.streams.used()
        return Report(values, time.perf_counter() - began, drew, failure=failure)

    def _batches(
        self, design: Any, index: int, start: int, count: int, done: list, record: Record | None
    ) -> None:
        source = self.source
        try:
            output = self.simulate(design, source.streams.at(source.lane(index), start), count)
        except (Exception, SystemExit) as error:
            raise _SimulatorFailed(error, bad_output=False) from None
        try:
            done.append(many_values(output, count, self.value))
        except InputError as error:
            raise _SimulatorFailed(error, bad_output=True) from None
        if record:
            record(index, start, done[-1], output)

    def _replications(
        self, design: Any, index: int, start: int, count: int, done: list, record: Record | None
    ) -> None:
        simulate, value, source = self.simulate, self.value, self.source
        replications, first = range(start, start + count), len(done) - start
        streams: Iterable[Any] = source.streams.each(source.lane(index), replications)
        if isinstance(simulate, Command):
            streams = ((source.seed(index, number), number) for number in replications)
        for stream in streams:
            try:
                number = output = simulate(design, stream)
            except (Exception, SystemExit) as error:
                raise _SimulatorFailed(error, bad_output=False) from None
            # A finite float is by far the commonest output, and a call would double its cost.
            if type(output) is not float or value is not None or not abs(output) < LARGEST:
                try:
                    number = one_value(output, value)
                except InputError as error:
                    raise _SimulatorFailed(error, bad_output=True) from None
            if record:
                record(index, len(done) - first, [number], output)
            done.append(number)

    def run_apart(self, spans: Spans, designs: Sequence[Any], recorded: bool) -> Report:
        """Run in another thread or process: on streams of its own, bringing the records back."""
        records: list[tuple[int, int, Any, Any]] = []

        def keep(design: int, start: int, values: Any, output: Any) -> None:
            records.append((design, start, values, numeric_outputs(output, len(values))))

        source = self.source._replace(streams=Streams(self.source.streams.key))
        task = Task(self.simulate, source, self.batched, self.value)
        report = task.run(spans, designs, keep if recorded else None)
        report.records = records
        return report


def numeric_outputs(output: Any, count: int) -> dict[str, list[float]] | None:
    """Those named outputs that hold a number for each of `count` replications."""
    named = None if type(output) is float else named_outputs(output)
    if named is None:
        return None
    kept = {}
    for name, values in named.items():
        try:
            if not isinstance(values, str):
                kept[str(name)] = np.asarray(values, dtype=float).reshape(count).tolist()
        except (TypeError, ValueError):
            continue
    return kept


class _SimulatorFailed(Exception):
    """Tells a simulator's errors from a journal's."""

    def __init__(self, error: BaseException, *, bad_output: bool) -> None:
        self.error, self.bad_output = error, bad_output

    def at(self, design: int, replication: int, count: int) -> Failure:
        error = self.error
        if self.bad_output or isinstance(error, CommandError):
            return Failure(design, replication, count, str(error), self.bad_output, "", None)
        frames = traceback.extract_tb(error.__traceback__)[1:]
        where = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
        reason = f"The simulator raised {type(error).__name__}: {error}{where}".replace(
            ":  (", " ("
        )
        trace = "".join(traceback.format_exception(error))
        return Failure(design, replication, count, f"{reason}.", False, trace, error)
