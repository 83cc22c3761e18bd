"""Checks of the options that many functions share. Each returns the value it accepts."""

import math
from collections.abc import Collection
from contextlib import suppress
from numbers import Real
from typing import Any

from rankselect._errors import InputError, suggest


def finite(value: Any, name: str) -> float:
    with suppress(OverflowError):  # an integer beyond any float
        if not isinstance(value, bool) and isinstance(value, Real) and math.isfinite(value):
            return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r:.80}.")


def positive(value: Any, name: str, *, or_zero: bool = False) -> float:
    number = finite(value, name)
    if number < 0 or (number == 0 and not or_zero):
        raise InputError(f"{name} must be {'0 or more' if or_zero else 'above 0'}, not {value}.")
    return number


def whole(value: Any, name: str, *, least: int = 1) -> int:
    if type(value) is int and least <= value < 2**62:  # a search asks this for every question
        return value
    number = finite(value, name)
    if not number.is_integer() or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value}.")
    return int(value)


def probability(value: Any, name: str) -> float:
    number = finite(value, name)
    if not 0 < number < 1:
        hint = f" For {number:g}%, give {number / 100:g}." if 1 < number < 100 else ""
        raise InputError(f"{name} must lie between 0 and 1, not {value}.{hint}")
    return number


def confidence(value: Any) -> float:
    number = probability(value, "confidence")
    if number < 0.5:
        raise InputError(f"confidence must be at least 0.5, not {value}. For 95%, give 0.95.")
    return number


def choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {name} {value!r}. {suggest(value, choices)}")
    return value
