"""The judge: it owns the simulator, the streams and the allowance, and answers a producer."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._present.text import plural
from rankselect._search.bench import Bench, Drawn, Scenarios, drawn, engine_for, refuse_nan
from rankselect._search.choice import Choice, choose
from rankselect._search.identity import snapshot
from rankselect._search.objective import Values, objective_of
from rankselect._stats.differences import difference
from rankselect._stats.estimate import Estimate
from rankselect._stats.interval import t_quantile

_OBSERVATIONS = 40  # of a design in `best`, on average, beyond which scenarios go in blocks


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
        if not isinstance(simulate, Bench):  # as it is inside a search
            objective = objective_of(quantile, deadline, maximize)
            simulate = Bench(engine_for(simulate, value), objective, maximize, rng)
        self._bench, self.rng = simulate, simulate.rng

    @property
    def spent(self) -> int:
        """Replications so far."""
        return self._bench.allowance.spent

    @property
    def progress(self) -> float:
        """The share of the producer's allowance that is used, from 0 to 1."""
        return self._bench.allowance.progress

    @property
    def replications_left(self) -> float:
        """What the producer may still spend; infinite without a budget."""
        return self._bench.allowance.replications_left

    @property
    def seconds_left(self) -> float:
        """The time that the producer still has; infinite without a time limit."""
        return self._bench.allowance.seconds_left

    def charge(self, replications: int) -> None:
        """Count work that needs no simulator, such as a search on mean values, before doing it."""
        self._bench.allowance.charge(_checks.whole(replications, "replications", least=0))

    def mark(self, name: str, design: Any) -> None:
        """Name a design, which then joins the finalists and is estimated beside the winner."""
        self._bench.marks[name] = snapshot(design)

    def scenarios(self, n: int) -> Scenarios:
        """Draw `n` scenarios to use many times. Scoring on them is what counts, not drawing."""
        self._bench.allowance.charge(0)
        n = _checks.whole(n, "The number of replications")
        return Scenarios(n, self._bench.scenarios(n))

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
        scores = self._bench.objective.score(
            self._bench.run(designs, self._fixed(on), using).values
        )
        refuse_nan(scores, designs)
        return self._bench.costs(scores)

    def estimate(self, design: Any, on: int | Scenarios, *, confidence: float = 0.95) -> Estimate:
        """A design's objective with its interval, which is honest only on new replications."""
        values = self._bench.recalled([design], self._fixed(on))[0]
        return self._bench.objective.estimate(values, _checks.confidence(confidence))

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
        tail = (1 - _checks.confidence(confidence)) / 2
        _same_length(challengers, incumbents)
        if not len(challengers):
            return np.empty(0, dtype=np.int64)
        fixed = self._fixed(on)
        old = self._bench.recalled(incumbents, fixed)
        new = self._bench.recalled(challengers, fixed if crn else self._fixed(fixed.n), anew=True)
        pairs = zip(self._bench.observed(new), self._bench.observed(old), strict=True)
        return np.array([_verdict(a, b, crn, tail) for a, b in pairs])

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
        bound = getattr(self._bench.model, "bound", None)
        if bound is None:
            raise InputError("screen needs a simulator with bound(designs): a lower bound of each.")
        _same_length(challengers, incumbents)
        if not len(challengers):
            return np.empty(0, dtype=bool)
        self._bench.allowance.charge(len(challengers))
        scores = self._bench.objective.score(self._bench.recalled(incumbents, self._fixed(on)))
        return self._bench.sign * np.asarray(bound(challengers)) < self._bench.costs(scores)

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
        section, budget = self._bench.objective.section, _checks.whole(budget, "budget")
        if not 0 < 2 * section * len(designs) <= budget:
            raise InputError(
                f"Choosing among {plural(len(designs), 'design')} needs at least one design and a "
                f"budget of {2 * section * len(designs):,}, not {budget:,}."
            )
        size = section * max(
            1, min(self._bench.block, budget // (_OBSERVATIONS * len(designs))) // section
        )
        lane, allowance = self._bench.next_lane(), self._bench.allowance
        end = (
            math.inf
            if seconds is None
            else allowance.elapsed + _checks.positive(seconds, "seconds")
        )

        def observe(some: list[int], block: int) -> Values:
            chosen = [designs[i] for i in some]
            means = self._bench.observed(
                self._bench.run(chosen, self._bench.draw(lane, block, size)).values
            ).mean(axis=1)
            refuse_nan(means, chosen)
            return means

        def out_of_time() -> bool:
            return allowance.hurried or allowance.elapsed > end

        return choose(len(designs), observe, budget // size, procedure, out_of_time)

    def _fixed(self, on: int | Scenarios) -> Drawn:
        return drawn(on if isinstance(on, Scenarios) else self.scenarios(on))


def _verdict(challenger: Values, incumbent: Values, paired: bool, tail: float) -> int:
    failed = np.isinf(challenger).any(), np.isinf(incumbent).any()
    if any(failed):
        return int(failed[1]) - int(failed[0])
    gain, error, freedom = difference(incumbent, challenger, paired=paired)
    return int(np.sign(gain)) if abs(gain) > t_quantile(freedom, tail) * error else 0


def _same_length(challengers: Sequence[Any], incumbents: Sequence[Any]) -> None:
    if len(challengers) != len(incumbents):
        raise InputError(
            f"Each challenger needs its incumbent, but there are {len(challengers):,} "
            f"and {len(incumbents):,}."
        )
