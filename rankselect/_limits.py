"""Limits on the means of outputs, as users write them: ``"stay <= 120 +- 5"``."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from rankselect._errors import InputError

_SHARE = 0.02  # of the limit: the tolerance unless one is given
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_LIMIT = re.compile(
    rf"(?P<output>[^<>≤≥]*?[^<>≤≥=\s])\s*(?P<way><=?|>=?|≤|≥)\s*(?P<bound>{_NUMBER})"
    rf"(?:\s*(?:\+/?-|±)\s*(?P<tolerance>{_NUMBER}))?"
)


class Limit(NamedTuple):
    output: str
    sign: int
    """1 for an upper limit and −1 for a lower: `sign` times the output should be small."""
    bound: float
    given: float | None = None
    """The tolerance, if the user gave one."""

    @property
    def tolerance(self) -> float:
        """How near the limit a mean may be judged either way, by a task that runs a simulator."""
        return _SHARE * abs(self.bound) if self.given is None else self.given

    def excess(self, means: Any) -> Any:
        """How far beyond the limit: 0 or less meets it."""
        return self.sign * (means - self.bound)

    def __str__(self) -> str:
        return f"{self.output} {'<=' if self.sign > 0 else '>='} {self.bound:.15g}"


def limits_of(subject_to: Any) -> tuple[Limit, ...]:
    """From None, one limit or several."""
    if subject_to is None:
        return ()
    single = isinstance(subject_to, str | dict) or not isinstance(subject_to, Iterable)
    limits = tuple(map(_parsed, [subject_to] if single else subject_to))
    for low in limits:
        for high in limits:
            if low.output == high.output and low.sign < high.sign and low.bound > high.bound:
                raise InputError(f"No design can meet both {low} and {high}.")
    return limits


def _parsed(text: Any) -> Limit:
    found = _LIMIT.fullmatch(text.strip().replace("−", "-")) if isinstance(text, str) else None
    if not found or not math.isfinite(float(found["bound"])):
        raise InputError(
            f"Cannot read the limit {text!r:.80}. Write an output, <= or >=, and a plain number, "
            "perhaps with a tolerance: 'stay <= 120' or 'use >= 0.8 +- 0.01'. Give each limit "
            "by itself, and in a shell put it in quotes."
        )
    given = None if found["tolerance"] is None else float(found["tolerance"])
    if given is not None and not 0 <= given < math.inf:
        raise InputError(f"The tolerance in the limit {text!r} must be 0 or more.")
    return Limit(
        found["output"], 1 if found["way"][0] in "<≤" else -1, float(found["bound"]), given
    )
