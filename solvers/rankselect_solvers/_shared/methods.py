"""Running any solver through the core: `solve`, `price` and `tournament`, for all of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import rankselect as rs
from rankselect.plugin import checks, printable
from rankselect_solvers._shared.compiled import clock
from rankselect_solvers._shared.outside import checked_producer

Producer = Callable[[rs.Judge], Iterable[Any]]
Method = Callable[[Any, rs.Judge], Iterable[Any]]
"""One of a solver's own: ``method(subject, judge)`` yields designs as the kernels take them."""
Entrant = str | Producer
"""What a user gives as a method: a name, or a producer of designs like ``Solution.design``."""
Entrants = Iterable[Entrant] | Mapping[str, Entrant]

DEFAULT_SECONDS = 5.0
GIVEN = "given"  # the method of a plan that was priced, and its mark in a search


class Given(NamedTuple):
    """A user's design, checked and in the kernels' form, with what its reader had to assume."""

    design: Any
    notes: tuple[str, ...] = ()


class Found(NamedTuple):
    """The first fields of every solution."""

    method: str
    search: rs.SearchResult
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Problem:
    """One model, as the core meets it.

    Attributes
    ----------
    methods : mapping
        The solver's own, by name. Each takes `subject` first.
    subject : object
    simulator : ScenarioModel
    check : callable
        Makes a `Given` of an outside design, or raises `InputError`. The kernels check no bounds,
        so this is the only way in.
    """

    methods: Mapping[str, Method]
    subject: Any
    simulator: Any
    check: Callable[[Any], Given]
    _notes: dict[str, None] = field(default_factory=dict, init=False)

    def solve(self, method: Entrant, *, plan: Given | None = None, **options: Any) -> Found:
        """Search, with `plan` among the finalists. The options are those of `rankselect.search`."""
        producer = self._producer(method)
        if plan is not None:
            producer = partial(_beside, plan.design, producer)
        search = rs.search(producer, self.simulator, **_limited(options))
        notes = [*(plan.notes if plan else ()), *self._notes]
        if plan is not None and not any(GIVEN in f.marks for f in search.finalists):
            notes.append("The allowance was too small to price your plan as well. Raise it.")
        return Found(name_of(method), search, tuple(notes))

    def price(self, plan: Given, **options: Any) -> Found:
        """Estimate one design. The options are those of `rankselect.search`."""
        search = rs.search(lambda judge: [plan.design], self.simulator, **_limited(options))
        return Found(GIVEN, search, plan.notes)

    def tournament(self, methods: Entrants, **options: Any) -> rs.Comparison:
        """Compare methods. The options are those of `rankselect.tournament`."""
        producers = {name: self._producer(method) for name, method in by_name(methods).items()}
        return rs.tournament(producers, self.simulator, **_limited(options))

    def _producer(self, method: Entrant) -> Producer:
        if callable(method):
            return partial(checked_producer, method, self._checked)
        return partial(self.methods[checks.choice(method, "method", self.methods)], self.subject)

    def _checked(self, design: Any) -> Any:
        try:
            plan = self.check(design)
        except rs.InputError as error:
            shown = printable(repr(design), width=120)
            raise rs.InputError(f"{error} The producer's design was {shown}.") from None
        self._notes.update(dict.fromkeys(plan.notes))
        return plan.design


def name_of(method: Entrant) -> str:
    if isinstance(method, partial):
        return name_of(method.func)
    name = method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)
    return "producer" if name in ("<lambda>", GIVEN) else name


def by_name(methods: Entrants) -> dict[str, Entrant]:
    """A tournament's methods. Different functions of one name are numbered."""
    if isinstance(methods, Mapping):
        named = {str(name): method for name, method in methods.items()}
    else:
        named = {}
        for method in methods if isinstance(methods, Iterable) else ():
            name, count = name_of(method), 1
            while named.setdefault(name, method) != method:
                count += 1
                name = f"{name_of(method)} ({count})"
    if isinstance(methods, str) or len(named) < 2:
        raise rs.InputError("A tournament needs a list of two or more methods.")
    return named


def _beside(design: Any, producer: Producer, judge: rs.Judge) -> Iterable[Any]:
    judge.mark(GIVEN, design)
    return producer(judge)


def _limited(options: dict[str, Any]) -> dict[str, Any]:
    if options.get("budget") is None and options.get("seconds") is None:
        options["seconds"] = DEFAULT_SECONDS
    return {**options, "clock": clock}
