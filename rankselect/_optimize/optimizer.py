"""`optimizer`: the methods of `optimize` as producers, and the choice among them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._optimize.basis import FEW
from rankselect._optimize.coding import Coding
from rankselect._optimize.descent import descent
from rankselect._optimize.race import race
from rankselect._optimize.surface import surface
from rankselect._present.text import plural
from rankselect._search.judge import Judge
from rankselect._search.search import Producer

START = "start"
_METHODS = {"race": race, "surface": surface, "descent": descent}
_RUNS_TO_RACE = 25  # of each design, on average
_MOST_RACED, _MOST_RACED_IN_TIME, _MOST_LISTED = 1000, 12, 20_000


def optimizer(space: Any, *, start: Any = None, method: str | None = None) -> Producer:
    """The producer behind `optimize`, to enter in a `tournament` or to give to `search`.

    Parameters
    ----------
    space, start
        As for `optimize`.
    method : str, optional
        ``"race"`` runs every design of a small space, ``"surface"`` steers a population by a
        local model, and ``"descent"`` goes on from there along gradients, if all factors are
        real. By default the space and the allowance decide.
    """
    coding = Coding(space)
    if method is not None:
        _checks.choice(method, "method", _METHODS)
    if method == "descent" and not coding.is_real.all():
        raise InputError("Method 'descent' needs real factors alone. Use 'surface'.")
    return partial(
        _produce, coding, None if start is None else coding.checked(start, START), method
    )


def check_budget(coding: Coding, budget: float) -> None:
    count = _count(coding)
    if budget < (least := 20 + 5 * min(coding.unknowns, count - 1)):
        raise InputError(
            f"A budget of {plural(int(budget), 'replication')} is too small for "
            f"{plural(coding.width, 'factor')}. Give at least {least:,}, and better "
            f"{20 * least:,}, or fix some factors."
        )


def _produce(
    coding: Coding, start: dict[str, Any] | None, method: str | None, judge: Judge
) -> Iterator[dict[str, Any]]:
    if judge.replications_left == judge.seconds_left == math.inf:
        raise InputError("This producer needs a judge with a budget or a time limit: use search.")
    if start:
        judge.mark(START, start)
    points = coding.points([start] if start else [])
    points = points[coding.allowed(points)] if coding.width else points  # it may have been rounded
    return _METHODS[_default(coding, judge, method)](coding, points, judge)


def _default(coding: Coding, judge: Judge, method: str | None) -> str:
    most = _MOST_RACED if judge.seconds_left == math.inf else _MOST_RACED_IN_TIME
    count = _count(coding)
    if count == 1:
        return "race"
    if method:
        return method
    if count <= min(most, judge.replications_left / _RUNS_TO_RACE):
        return "race"
    return "descent" if coding.width > FEW and coding.is_real.all() else "surface"


def _count(coding: Coding) -> float:
    """The designs that `where` allows, if they are quickly counted."""
    return len(coding.space) if coding.size <= _MOST_LISTED else math.inf
