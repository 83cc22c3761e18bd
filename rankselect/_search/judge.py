"""The judge: it owns the simulator, the streams and the allowance, and answers a producer."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from rankselect import _checks
from rankselect._errors import InputError, SimulationError
from rankselect._present.text import plural, printable
from rankselect._running.streams import Streams, generator
from rankselect._search.allowance import Allowance
from rankselect._search.choice import Choice, choose
from rankselect._search.identity import key_of, snapshot
from rankselect._search.models import as_model
from rankselect._search.objective import Values, objective_of
from rankselect._stats.differences import difference
from rankselect._stats.estimate import Estimate

_REMEMBERED = 2000  # designs for each set of scenarios
_OBSERVATIONS = 40  # of a design in `best`, on average, beyond which scenarios go in blocks
_SEARCHING, _CHOOSING = 0, 1  # lanes; each choice takes the next


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A fixed set of `n` scenarios from `Judge.scenarios`, to pass back to the judge as `on`."""

    n: int
    _data: Any = field(repr=False)
    _known: dict[Hashable, tuple[Any, Values]] = field(default_factory=dict, repr=False)


class Judge:
    """Answers questions about designs, and counts every replication that they take.

    `search` hands one to a producer, and ends the producer when a question would pass the budget
    or the time limit. A judge made directly has no limit. The options are those of `search`.

    In every question, `on` is a number of new replications or a set of `scenarios`. All designs in
    one question get the same random numbers.

    Attributes
    ----------
    rng : numpy.random.Generator
        For the producer's own random choices.
    """

    def __init__(
        self,
        simulate: Any,
        *,
        maximize: bool = False,
        quantile: float | None = None,
        deadline: float | None = None,
        value: str | None = None,
        rng: Any = None,
    ) -> None:
        self._model = as_model(simulate, value)
        self._objective = objective_of(quantile, deadline, maximize)
        self._sign = -1 if maximize else 1
        self._block: int = getattr(self._model, "block", 10_000)
        source = generator(rng)
        self._streams = Streams.from_rng(source)
        self.rng = np.random.default_rng(source.integers(2**63, size=2))
        self._allowance = Allowance()
        self._draws, self._lane = 0, _CHOOSING
        self._marks: dict[str, Any] = {}

    @property
    def spent(self) -> int:
        """Replications so far."""
        return self._allowance.spent

    @property
    def progress(self) -> float:
        """The share of the producer's allowance that is used, from 0 to 1."""
        return self._allowance.progress

    @property
    def replications_left(self) -> float:
        """What the producer may still spend; infinite without a budget."""
        return self._allowance.replications_left

    @property
    def seconds_left(self) -> float:
        """The time that the producer still has; infinite without a time limit."""
        return self._allowance.seconds_left

    def charge(self, replications: int) -> None:
        """Count work that needs no simulator, such as a search on mean values, before doing it."""
        self._allowance.charge(_checks.whole(replications, "replications", least=0))

    def mark(self, name: str, design: Any) -> None:
        """Name a design, which then joins the finalists and is estimated beside the winner."""
        self._marks[name] = snapshot(design)

    def scenarios(self, n: int) -> Scenarios:
        """Draw `n` scenarios to use many times. Scoring on them is what counts, not drawing."""
        self._allowance.charge(0)
        self._draws += 1
        return self._draw(_SEARCHING, self._draws, _checks.whole(n, "The number of replications"))

    def score(
        self,
        designs: Any,
        on: int | Scenarios,
        *,
        using: Callable[[Any, Any], Values] | None = None,
    ) -> Values:
        """Each design's objective, negated under ``maximize``, so that smaller is better.

        `using` stands in for a `ScenarioModel`'s ``score``: a faster way with these particular
        designs, or another measurement. Axes after its first two are averaged over the scenarios
        and kept, as for a gradient.
        """
        if not len(designs):
            return np.empty(0)
        scores = self._objective.score(self._values(designs, self._fixed(on), using))
        _refuse_nan(scores, designs)
        return self._costs(scores)

    def estimate(self, design: Any, on: int | Scenarios, *, confidence: float = 0.95) -> Estimate:
        """A design's objective with its interval, which is honest only on new replications."""
        values = self._recalled([design], self._fixed(on))[0]
        return self._objective.estimate(values, _checks.confidence(confidence))

    def test(
        self,
        challengers: Sequence[Any],
        incumbents: Sequence[Any],
        on: int | Scenarios,
        *,
        confidence: float = 0.95,
        crn: bool = True,
    ) -> NDArray[np.int64]:
        """A two-sided t test of each pair: 1 if the challenger is better, -1 if worse, else 0.

        The test is paired. With ``crn=False`` it is Welch's, and the challengers get new
        replications of their own. Incumbents met before on the same `scenarios` cost nothing.
        """
        level = (1 + _checks.confidence(confidence)) / 2
        _same_length(challengers, incumbents)
        if not len(challengers):
            return np.empty(0, dtype=np.int64)
        on = self._fixed(on)
        old = self._recalled(incumbents, on)
        new = self._recalled(challengers, on if crn else self.scenarios(on.n), anew=True)
        pairs = zip(self._observed(new), self._observed(old), strict=True)
        return np.array([_verdict(a, b, crn, level) for a, b in pairs])

    def better(
        self, challenger: Any, incumbent: Any, on: int | Scenarios, *, confidence: float = 0.95
    ) -> bool:
        """Whether `test` finds this one challenger better."""
        return bool(self.test([challenger], [incumbent], on, confidence=confidence)[0] > 0)

    def screen(
        self, challengers: Sequence[Any], incumbents: Sequence[Any], on: int | Scenarios
    ) -> NDArray[np.bool_]:
        """Which challengers are worth simulating: their bound is below their incumbent's score.

        The simulator's ``bound(designs)`` gives the bounds, each counted as one replication.
        """
        bound = getattr(self._model, "bound", None)
        if bound is None:
            raise InputError("screen needs a simulator with bound(designs): a lower bound of each.")
        _same_length(challengers, incumbents)
        if not len(challengers):
            return np.empty(0, dtype=bool)
        self._allowance.charge(len(challengers))
        scores = self._objective.score(self._recalled(incumbents, self._fixed(on)))
        return self._sign * np.asarray(bound(challengers)) < self._costs(scores)

    def best(
        self,
        designs: Sequence[Any],
        budget: int,
        *,
        procedure: str = "ocba",
        seconds: float | None = None,
    ) -> Choice:
        """The best design on at most `budget` new replications, shared out by a `select` procedure.

        Use ``"paired"`` where common random numbers work well. If `seconds` pass first, the
        choice rests on the replications made by then.
        """
        section, budget = self._objective.section, _checks.whole(budget, "budget")
        if not 0 < 2 * section * len(designs) <= budget:
            raise InputError(
                f"Choosing among {plural(len(designs), 'design')} needs at least one design and a "
                f"budget of {2 * section * len(designs):,}, not {budget:,}."
            )
        size = section * max(
            1, min(self._block, budget // (_OBSERVATIONS * len(designs))) // section
        )
        self._lane += 1
        lane, allowance = self._lane, self._allowance
        end = (
            math.inf
            if seconds is None
            else allowance.elapsed + _checks.positive(seconds, "seconds")
        )

        def observe(some: list[int], block: int) -> Values:
            chosen = [designs[i] for i in some]
            means = self._observed(self._values(chosen, self._draw(lane, block, size))).mean(axis=1)
            _refuse_nan(means, chosen)
            return means

        def out_of_time() -> bool:
            return allowance.hurried or allowance.elapsed > end

        return choose(len(designs), observe, budget // size, procedure, out_of_time)

    def _draw(self, lane: int, block: int, n: int) -> Scenarios:
        return Scenarios(n, self._model.draw(self._streams.at(lane, block), n))

    def _fixed(self, on: int | Scenarios) -> Scenarios:
        return on if isinstance(on, Scenarios) else self.scenarios(on)

    def _values(self, designs: Sequence[Any], on: Scenarios, using: Any = None) -> Values:
        self._allowance.charge(len(designs) * on.n)
        values = np.asarray((using or self._model.score)(designs, on._data))
        if values.shape[:2] != (len(designs), on.n):
            raise SimulationError(
                f"score returned an array of shape {values.shape}, not ({len(designs)}, {on.n}): "
                "a row for each design and a column for each scenario."
            )
        return values

    def _recalled(self, designs: Sequence[Any], on: Scenarios, *, anew: bool = False) -> Values:
        """The values, from memory where these scenarios have met the design before."""
        keys, known = [key_of(design) for design in designs], on._known
        missing = {k: d for k, d in zip(keys, designs, strict=True) if anew or k not in known}
        if missing:
            values = self._values(list(missing.values()), on)
            _refuse_nan(values, list(missing.values()))
            known.update(
                {k: (d, v.copy()) for (k, d), v in zip(missing.items(), values, strict=True)}
            )
        for key in keys:
            known[key] = known.pop(key)  # the most recently used go last
        rows = np.array([known[key][1] for key in keys])
        while len(known) > _REMEMBERED:
            del known[next(iter(known))]
        return rows

    def _observed(self, values: Values) -> Values:
        return self._costs(self._objective.observations(values))

    def _costs(self, values: Values) -> Values:
        """Smaller is better, and a failure is plus infinity whichever infinity marked it."""
        return np.where(np.isinf(values), np.inf, self._sign * values)


def _verdict(challenger: Values, incumbent: Values, paired: bool, level: float) -> int:
    failed = np.isinf(challenger).any(), np.isinf(incumbent).any()
    if any(failed):
        return int(failed[1]) - int(failed[0])
    gain, error, freedom = difference(incumbent, challenger, paired=paired)
    return int(np.sign(gain)) if abs(gain) > stdtrit(freedom, level) * error else 0


def _same_length(challengers: Sequence[Any], incumbents: Sequence[Any]) -> None:
    if len(challengers) != len(incumbents):
        raise InputError(
            f"Each challenger needs its incumbent, but there are {len(challengers):,} "
            f"and {len(incumbents):,}."
        )


def _refuse_nan(values: Values, designs: Sequence[Any]) -> None:
    if np.isnan(values).any():
        design = designs[int(np.argwhere(np.isnan(values))[0, 0])]
        raise SimulationError(
            f"The simulator returned NaN for design {printable(repr(design))}. "
            "Return infinity for a design that fails."
        )
