"""What a simulator is, and the checks on what it returns."""

import functools
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from rankselect._errors import InputError, suggest

Simulator = TypeVar("Simulator", bound=Callable[..., Any])
LARGEST = 1e150
"""Beyond this, squares overflow."""
_MARK = "_rankselect_batched"


def batched(simulate: Simulator) -> Simulator:
    """Mark ``simulate(design, rng, n)`` as returning `n` independent replications at once.

    It returns an array of `n` numbers, or a mapping of names to such arrays.
    """
    marked: Any = simulate
    try:
        setattr(marked, _MARK, True)
    except AttributeError:  # bound methods and built-ins take no attributes
        marked = functools.update_wrapper(functools.partial(simulate), simulate)
        setattr(marked, _MARK, True)
    return marked


def is_batched(simulate: Any) -> bool:
    if getattr(simulate, _MARK, False):
        return True
    return isinstance(simulate, functools.partial) and is_batched(simulate.func)


def named_outputs(output: Any) -> Mapping[Any, Any] | None:
    """The outputs by name, if `output` is a mapping, a named tuple or a pandas table or row."""
    if isinstance(output, Mapping):
        return output
    if hasattr(output, "_asdict"):
        return output._asdict()
    if hasattr(output, "keys") and all(isinstance(key, str) for key in output.keys()):  # noqa: SIM118
        return dict(output.items())
    return None


def chosen_output(output: Any, value: str | None) -> Any:
    """The output named `value`, or the only one."""
    named = named_outputs(output)
    if named is None:
        if value is not None:
            raise InputError(
                f"The simulator's output has no names, so there is no {value!r} to choose. "
                "Leave value (--value) out, or return a mapping of names to numbers."
            )
        return output
    if value is None and len(named) == 1:
        return next(iter(named.values()))
    if value is None:
        raise InputError(
            f"The simulator returned {len(named)} outputs. Name the one to select on with "
            f"value (--value). {suggest('', named)}"
        )
    if value not in named:
        raise InputError(f"The simulator returned no output {value!r}. {suggest(value, named)}")
    return named[value]


def one_value(output: Any, value: str | None = None) -> float:
    """One replication's output as a finite float. The caller adds the place to any error."""
    if value is not None or not isinstance(output, float):
        output = chosen_output(output, value)
        if not isinstance(output, Real):
            return float(many_values(output, 1)[0])
    if not -LARGEST < output < LARGEST:
        raise _not_finite(output)
    return float(output)


def many_values(output: Any, count: int, value: str | None = None) -> np.ndarray:
    """The output of `count` replications as finite floats. The caller adds the place to errors."""
    if value is not None or type(output) is not np.ndarray:
        output = chosen_output(output, value)
    values = _floats(output)
    if values.shape != (count,):
        if values.size != count or values.squeeze().ndim > 1:
            wanted = "one number" if count == 1 else f"{count:,} numbers, one for each replication"
            got = f"an array of shape {values.shape}" if values.ndim else "one number"
            raise InputError(
                f"The simulator returned {got}, but must return {wanted}. "
                "Return several outputs as a mapping of names."
            )
        values = values.reshape(count)
    if not np.abs(values).max() < LARGEST:
        raise _not_finite(values[~(np.abs(values) < LARGEST)][0])
    return values


def _floats(output: Any) -> np.ndarray:
    try:
        array = np.asarray(output)
        if output is not None and array.dtype.kind in "fiubO":
            return array.astype(float)  # a copy, as the simulator may reuse its array
    except (TypeError, ValueError):
        pass
    hint = " Is a return statement missing?" if output is None else ""
    raise InputError(f"The simulator returned {repr(output)[:80]}, which is not a number.{hint}")


def _not_finite(number: Any) -> InputError:
    return InputError(
        f"The simulator returned {'NaN' if number != number else number}. Every replication "
        "needs a finite number: return a penalty for a run that fails or has nothing to measure."
    )
