"""What a simulator returns: the checks on it, and every output as a column of numbers."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from rankselect._errors import InputError, suggest

LARGEST = 1e150
"""Beyond this, squares overflow."""


class NotFinite(InputError):
    """An output that is infinite or NaN, which tells of the design more than of the simulator."""


class Outputs(NamedTuple):
    """Some replications: the output that is selected on, and all outputs that have names."""

    values: np.ndarray
    named: dict[str, np.ndarray]

    @classmethod
    def empty(cls, count: int) -> Self:
        """`count` replications yet to be `put`; until then their values are NaN."""
        return cls(np.full(count, np.nan), {})

    @classmethod
    def of_rows(cls, rows: Sequence[Any]) -> Self:
        """From what `Needs.row` gave for each replication."""
        try:
            return cls(np.fromiter(rows, float, len(rows)), {})
        except (TypeError, ValueError):
            pairs = [row if isinstance(row, tuple) else (row, {}) for row in rows]
        names = {name: None for _, named in pairs for name in named}
        columns = {name: np.array([own.get(name, np.nan) for _, own in pairs]) for name in names}
        return cls(np.array([value for value, _ in pairs]), columns)

    @classmethod
    def of_batches(cls, batches: Sequence[Any]) -> Self:
        """From `Outputs`, or plain arrays of values."""
        if batches and not any(isinstance(batch, tuple) for batch in batches):
            return cls(np.concatenate(batches), {})
        return cls.joined([b if isinstance(b, cls) else cls(b, {}) for b in batches])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        names = {name: None for part in parts for name in part.named}
        columns = {name: np.concatenate([part.column(name) for part in parts]) for name in names}
        return cls(np.concatenate([part.values for part in parts] or [np.empty(0)]), columns)

    def column(self, name: str) -> np.ndarray:
        return self.named[name] if name in self.named else np.full(len(self.values), np.nan)

    def take(self, which: slice) -> Self:
        return type(self)(self.values[which], {k: v[which] for k, v in self.named.items()})

    def put(self, places: np.ndarray | slice, part: Self) -> None:
        self.values[places] = part.values
        for name, column in part.named.items():
            self.named[name] = self.column(name)
            self.named[name][places] = column


class Needs(NamedTuple):
    """What a task needs of every replication. Other outputs may be infinite or missing.

    Errors name no place: the caller adds it.
    """

    value: str | None = None
    limited: tuple[str, ...] = ()
    """Outputs that have limits on them."""
    infinite: bool = False
    """Whether infinity may mark a design that fails."""
    forgiving: bool = False
    """Whether a call that raises, or is not finite, is noted and given an infinite value."""

    def row(self, output: Any) -> float | tuple[float, dict[str, float]]:
        """One replication's value, with all its outputs if they have names."""
        named = None if isinstance(output, float) else named_outputs(output)
        value = self._number(self.chosen(output, named))
        if named is None:
            return value
        for name in self.limited:
            self._number(named[name], name)
        numbers = {}
        for name, each in named.items():
            if isinstance(each, float):
                numbers[str(name)] = each
            elif (column := _column(each, 1)) is not None:
                numbers[str(name)] = float(column[0])
        return value, numbers

    def batch(self, output: Any, count: int) -> Outputs:
        """The output of `count` replications."""
        named = None if type(output) is np.ndarray else named_outputs(output)
        values = self._numbers(self.chosen(output, named), count)
        if named is None:
            return Outputs(values, {})
        for name in self.limited:
            self._numbers(named[name], count, name)
        columns = {str(name): _column(each, count) for name, each in named.items()}
        return Outputs(values, {name: c for name, c in columns.items() if c is not None})

    def told(self, outputs: Any, count: int) -> Outputs:
        """From a list with an output for each replication, or from a batch."""
        listed = isinstance(outputs, list | tuple) and named_outputs(outputs) is None
        if not (listed and len(outputs) == count and named_outputs(outputs[0]) is not None):
            return self.batch(outputs, count)
        return Outputs.of_rows([self.row(output) for output in outputs])

    def chosen(self, output: Any, named: Mapping[Any, Any] | None) -> Any:
        """The output named `value`, or the only one."""
        value = self.value
        if named is None:
            if value is not None or self.limited:
                if self.forgiving and isinstance(output, float) and not math.isfinite(output):
                    raise self._not_finite(output, None)
                raise InputError(
                    "The simulator's output has no names, so there is no "
                    f"{[*self.limited, value][0]!r} to choose. Return a mapping of names to numbers"
                    + ("." if self.limited else ", or leave value (--value) out.")
                )
            return output
        if value is None and len(named) != 1:
            raise InputError(
                f"The simulator returned {len(named)} outputs. Name the one to select on with "
                f"value (--value). {suggest('', named)}"
            )
        for name in self.limited if value is None else (value, *self.limited):
            if name not in named:
                raise InputError(
                    f"The simulator returned no output {name!r}. {suggest(name, named)}"
                )
        return next(iter(named.values())) if value is None else named[value]

    def _number(self, output: Any, name: str | None = None) -> float:
        if not isinstance(output, float | Real):
            return float(self._numbers(output, 1, name)[0])
        number: Any = output
        if not (-LARGEST < number < LARGEST or (self.infinite and abs(number) == math.inf)):
            raise self._not_finite(number, name)
        return float(number)

    def _numbers(self, output: Any, count: int, name: str | None = None) -> np.ndarray:
        values = _floats(output)
        if values is None:
            hint = " Is a return statement missing?" if output is None and name is None else ""
            raise InputError(
                f"The simulator returned {output!r:.80}{_for(name)}, which is not a number.{hint}"
            )
        if values.shape != (count,):
            if values.size != count or values.squeeze().ndim > 1:
                wanted = f"{count:,} numbers, one for each replication"
                got = f"an array of shape {values.shape}" if values.ndim else "one number"
                raise InputError(
                    f"The simulator returned {got}{_for(name)}, but must return "
                    f"{'one number' if count == 1 else wanted}. "
                    "Return several outputs as a mapping of names."
                )
            values = values.reshape(count)
        if not np.abs(values).max() < LARGEST:
            bad = ~(np.abs(values) < LARGEST) & ~(self.infinite & np.isinf(values))
            if bad.any():
                raise self._not_finite(values[bad][0], name)
        return values

    def _not_finite(self, number: Any, name: str | None) -> InputError:
        remedy = (
            "Return infinity for a design that fails."
            if self.infinite
            else "Every replication needs a finite number: return a penalty for a run that fails "
            "or has nothing to measure."
        )
        shown = "NaN" if number != number else number
        said = f"The simulator returned {shown}{_for(name)}."
        return NotFinite(said) if self.forgiving else InputError(f"{said} {remedy}")


def named_outputs(output: Any) -> Mapping[Any, Any] | None:
    """The outputs by name, of a mapping, a dataclass, a named tuple, or a pandas table or row."""
    if isinstance(output, dict | Mapping):
        return output
    if hasattr(output, "_asdict"):
        return output._asdict()
    if dataclasses.is_dataclass(output):
        return {field.name: getattr(output, field.name) for field in dataclasses.fields(output)}
    if hasattr(output, "keys") and all(isinstance(key, str) for key in output.keys()):  # noqa: SIM118
        return dict(output.items())
    return None


def _floats(output: Any) -> np.ndarray | None:
    try:
        array = np.asarray(output)
        if output is not None and array.dtype.kind in "fiubO":
            return array.astype(float)  # a copy, as the simulator may reuse its array
    except (TypeError, ValueError, OverflowError):
        pass
    return None


def _column(output: Any, count: int) -> np.ndarray | None:
    """An output that nothing depends on: None, unless it has a number or a gap for each run."""
    values = np.full(count, np.nan) if output is None else _floats(output)
    return values.reshape(count) if values is not None and values.size == count else None


def _for(name: str | None) -> str:
    return "" if name is None else f" for {name!r}"
