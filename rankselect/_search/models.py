"""One shape for every simulator that a judge can own: draw scenarios, then score designs."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rankselect._errors import InputError, SimulationError
from rankselect._present.text import printable
from rankselect._running.simulator import chosen_output, is_batched, many_values, one_value
from rankselect._running.streams import Streams


class ScenarioModel(Protocol):
    """A simulator split in two, so that random numbers are drawn once and used many times.

    Optional attributes: ``block``, the most scenarios to draw at once while selecting and
    estimating; ``deterministic``, true if all scenarios are alike; and ``bound(designs)``, a lower
    bound of each design's score, for `Judge.screen`.
    """

    def draw(self, rng: np.random.Generator, n: int) -> Any:
        """`n` independent scenarios, in any form that `score` takes."""

    def score(self, designs: Sequence[Any], scenarios: Any) -> NDArray[np.floating]:
        """A row for each design and a column for each scenario; infinite if a design fails."""


def as_model(simulate: Any, value: str | None) -> ScenarioModel:
    if hasattr(simulate, "draw") and hasattr(simulate, "score"):
        return simulate
    if not callable(simulate):
        raise InputError(
            "simulate must be a function of (design, rng), or an object with draw and score, "
            f"not {printable(repr(simulate))}."
        )
    return _FunctionModel(simulate, value)


class _FunctionModel:
    """A plain or batched simulator. Its scenarios are streams, opened anew for each design."""

    def __init__(self, simulate: Callable[..., Any], value: str | None) -> None:
        self._simulate, self._value = simulate, value
        if hasattr(simulate, "bound"):
            self.bound = simulate.bound

    def draw(self, rng: np.random.Generator, n: int) -> tuple[Streams, int]:
        return Streams.from_rng(rng), n

    def score(self, designs: Sequence[Any], scenarios: tuple[Streams, int]) -> NDArray[np.float64]:
        streams, n = scenarios
        values = np.empty((len(designs), n))
        for row, design in zip(values, designs, strict=True):
            if is_batched(self._simulate):
                row[:] = self._run(design, streams, 0, n)
            else:
                row[:] = [self._run(design, streams, r) for r in range(n)]
        return values

    def _run(self, design: Any, streams: Streams, replication: int, *n: int) -> Any:
        try:
            output = self._simulate(design, streams.at(0, replication), *n)
        except Exception as error:
            raise SimulationError(
                f"The simulator failed on design {printable(repr(design))}: {error!r}. "
                "The same seed and budget repeat the failure."
            ) from error
        try:
            return _checked(chosen_output(output, self._value), *n)
        except InputError as error:
            raise SimulationError(f"Design {printable(repr(design))}: {error}") from None


def _checked(output: Any, n: int | None = None) -> Any:
    """The checks of `select`, except that infinity may mark a design that fails."""
    if n is None:
        return output if isinstance(output, float) and math.isinf(output) else one_value(output)
    array = np.asarray(output)
    if array.dtype.kind == "f" and array.shape == (n,) and np.isinf(array).any():
        return array
    return many_values(output, n)
