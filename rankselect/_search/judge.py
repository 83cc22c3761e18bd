"""The judge: it owns the simulator, the streams and the allowance, and answers a producer."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._limits import limits_of
from rankselect._present.text import plural
from rankselect._search.bench import Bench, Drawn, Scenarios, Scored, drawn, engine_for, refuse_nan
from rankselect._search.choice import Choice, Race
from rankselect._search.identity import snapshot
from rankselect._search.objective import Values, objective_of
from rankselect._stats.differences import difference
from rankselect._stats.estimate import Estimate
from rankselect._stats.interval import t_quantile

_OBSERVATIONS = 40  # of a design in `best`, on average, beyond which scenarios go in blocks
_BEYOND = 1e100  # the least score of a design that breaks a limit


class Measured(NamedTuple):
    """What `Judge.measure` found. Both are infinite for a design that failed."""

    scores: Values
    """Each design's objective, negated under ``maximize``."""
    excesses: Values
    """A row for each design and a column for each limit: 0 or less if the mean meets it."""


class Judge:
    """Answers questions about designs, and counts every replication that they take.

    `search` hands one to a producer, and ends the producer when a question would pass the budget
    or the time limit. A judge made directly has no limit. The options are those of `search`.

    In every question, `on` is a number of new replications or a set of `scenarios`. All designs in
    one question get the same random numbers. Under `subject_to`, a design whose means on those
    replications break a limit ranks behind all that meet them, and the further the lower.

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
        subject_to: Any = None,
        rng: Any = None,
    ) -> None:
        if not isinstance(simulate, Bench):  # as it is inside a search
            objective, limits = objective_of(quantile, deadline, maximize), limits_of(subject_to)
            simulate = Bench(engine_for(simulate, value, limits), objective, maximize, rng, limits)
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

        A design that breaks a limit scores 1e100 or more.

        `using` stands in for a `ScenarioModel`'s ``score``: a faster way with these particular
        designs, or another measurement. Axes after its first two are averaged over the scenarios
        and kept, as for a gradient.
        """
        if not len(designs):
            return np.empty(0)
        bench = self._bench
        scored = bench.run(designs, self._fixed(on), using)
        scores = self._costs(scored, designs)
        if using is None:
            scores = _behind(scores, bench.misses(scored)) if bench.limits else scores
            bench.seen.note(designs, scores)
        return scores

    def measure(
        self, designs: Sequence[Any], on: int | Scenarios, *, group: int | None = None
    ) -> Measured:
        """Each design's objective and its distance from each limit, kept apart.

        With `group`, every so many designs in turn share `on` new replications of their own. A
        model fitted to their differences then rests on many scenarios, from one question.
        """
        bench = self._bench
        if not len(designs):
            return Measured(np.empty(0), np.empty((0, len(bench.limits))))
        if group is None:
            scored = bench.run(designs, self._fixed(on))
            bench.seen.note(designs, _behind(self._costs(scored, designs), bench.misses(scored)))
        else:
            blocks = (np.arange(len(designs)) // _checks.whole(group, "group")).tolist()
            n = _checks.whole(on, "With group, the number of replications")
            scored = bench.run_blocks(designs, blocks, bench.next_lane(), n)
        return Measured(self._costs(scored, designs), bench.excesses(scored))

    def estimate(self, design: Any, on: int | Scenarios, *, confidence: float = 0.95) -> Estimate:
        """A design's objective with its interval, which is honest only on new replications."""
        bench = self._bench
        (values,), (miss,) = bench.recalled([design], self._fixed(on))
        estimate = bench.objective.estimate(values, _checks.confidence(confidence))
        cost = math.inf if math.isinf(estimate.mean) else bench.sign * estimate.mean
        bench.seen.note([design], np.array([_BEYOND * (1 + miss) if miss else cost]))
        return estimate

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
        old, old_misses = self._bench.recalled(incumbents, fixed)
        theirs = fixed if crn else self._fixed(fixed.n)
        new, misses = self._bench.recalled(challengers, theirs, anew=True)
        pairs = zip(self._bench.observed(new), self._bench.observed(old), strict=True)
        return np.array(
            [
                _verdict(a, b, crn, tail) if miss == old_miss else 1 if miss < old_miss else -1
                for (a, b), miss, old_miss in zip(pairs, misses, old_misses, strict=True)
            ]
        )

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
        scores = self._bench.objective.score(self._bench.recalled(incumbents, self._fixed(on))[0])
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
        choice rests on the replications made by then. Under limits it is always OCBA, unless
        ``"equal"`` is asked for.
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

        def observe(some: list[int], blocks: list[int]) -> Values:
            bench, chosen = self._bench, [designs[i] for i in some]
            scored = bench.run_blocks(chosen, blocks, lane, size)
            means = bench.observed(scored.values).mean(axis=1)
            refuse_nan(means, chosen)
            limited = [scored.named[limit.output].mean(axis=1) for limit in bench.limits]
            return np.column_stack([means, *limited]) if limited else means[:, None]

        def out_of_time() -> bool:
            return allowance.hurried or allowance.elapsed > end

        race = Race(len(designs), observe, out_of_time, self._bench.limits)
        return race.run(budget // size, procedure, in_rounds=not self._bench.compiled)

    def _costs(self, scored: Scored, designs: Sequence[Any]) -> Values:
        scores = self._bench.objective.score(scored.values)
        refuse_nan(scores, designs)
        return self._bench.costs(scores)

    def _fixed(self, on: int | Scenarios) -> Drawn:
        return drawn(on if isinstance(on, Scenarios) else self.scenarios(on))


def _behind(scores: Values, misses: Values) -> Values:
    return np.where(misses > 0, _BEYOND * (1 + misses), scores)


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
