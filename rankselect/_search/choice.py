"""Choosing among a few designs: a `Study`, fed with blocks of common scenarios."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankselect._limits import Limit
from rankselect._select.study import Request, Study

Observe = Callable[[list[int], list[int]], NDArray[np.floating]]
"""A row for each of some designs, on the block of scenarios given for it: the objective, and then
the output of each limit."""


class _CutShort(Exception):
    """Time or budget ran out before the study was done."""


@dataclass(frozen=True, eq=False)
class Choice:
    """What `Judge.best` found.

    Attributes
    ----------
    index : int
        The position of the best design.
    score : float
        Its observed objective, which flatters it: the same numbers chose it.
    ranking : tuple of int
        All positions, the best first. If none meets the limits, that is the nearest.
    samples : tuple of arrays
        Each design's observations, negated under ``maximize``. Observation r of every design
        comes from the same scenarios, and may be the mean of several.
    """

    index: int
    score: float
    ranking: tuple[int, ...]
    samples: tuple[NDArray[np.float64], ...]


class Race:
    """A choice under way. A design with an infinite observation drops out."""

    def __init__(
        self,
        size: int,
        observe: Observe,
        out_of_time: Callable[[], bool],
        limits: tuple[Limit, ...],
    ) -> None:
        self._observe, self._out_of_time, self._limits = observe, out_of_time, limits
        self._seen: list[list[float]] = [[] for _ in range(size)]
        self._limited: list[list[list[float]]] = [[] for _ in range(size)]

    def run(self, budget: int, procedure: str, *, in_rounds: bool) -> Choice:
        """Spend at most `budget` observations, a round of the study at once or block by block."""
        seen, alive = self._seen, list(range(len(self._seen)))
        # After a design drops out, a new study starts on the observations already made.
        while alive:
            left = budget - sum(len(seen[i]) for i in set(range(len(seen))) - set(alive))
            if left < 2 * len(alive):
                break
            study = self._study(alive, left, procedure)
            try:
                if self._feed(study, budget, in_rounds):
                    return self._ranked(None if self._limits else study.result().best)
            except _CutShort:
                break
            if in_rounds:
                budget -= self._try_fatal_block(alive, budget - sum(map(len, seen)))
            alive = [i for i in alive if np.isfinite(seen[i]).all()]
        return self._ranked(None)

    def _try_fatal_block(self, alive: list[int], left: int) -> int:
        """Run the others where one has just failed. Returns the observations that are not kept.

        Leaders are run most, so otherwise a scenario that fails them all would favour the worst.
        """
        seen = self._seen
        block = min(int(np.isinf(seen[i]).argmax()) for i in alive if np.isinf(seen[i]).any())
        spared = [i for i in alive if len(seen[i]) <= block][:left]
        if not spared:
            return 0
        failed = np.isinf(self._observe(spared, [block] * len(spared))[:, 0])
        for design in np.array(spared)[failed].tolist():
            seen[design].append(np.inf)
        return int((~failed).sum())

    def _study(self, alive: list[int], budget: int, procedure: str) -> Study:
        first = max(2, min(10, budget // (3 * len(alive))))
        if not self._limits:
            return Study(alive, budget=budget, procedure=procedure, first_stage=first, rng=0)
        return Study(
            alive,
            budget=budget,
            procedure="equal" if procedure == "equal" else "ocba",
            first_stage=first,
            value="objective",
            subject_to=[
                f"{limit._replace(output=str(i))} +- {limit.tolerance}"
                for i, limit in enumerate(self._limits)
            ],
            rng=0,
        )

    def _feed(self, study: Study, budget: int, in_rounds: bool) -> bool:
        """Whether the study came to its end without a failure."""
        while not study.done:
            requests = study.ask()
            blocks = self._wanted(requests)
            if in_rounds and blocks:
                blocks = [[pair for block in blocks for pair in block]]
            for pairs in blocks:
                late = pairs[0][1] and self._out_of_time()
                if late or sum(map(len, self._seen)) + len(pairs) > budget:
                    raise _CutShort
                designs, numbers = map(list, zip(*pairs, strict=True))
                rows = self._observe(designs, numbers)
                values = rows[:, 0].tolist()
                for design, value in zip(designs, values, strict=True):
                    self._seen[design].append(value)
                for place, design in enumerate(designs if self._limits else ()):
                    self._limited[design].append(rows[place, 1:].tolist())
                if math.inf in values:
                    return False
            for request in requests:
                study.tell(request, self._outputs(request))
        return True

    def _wanted(self, requests: list[Request]) -> list[list[tuple[int, int]]]:
        """For each block, the designs that miss it, so that one draw serves them all."""
        blocks = defaultdict(list)
        for request in requests:
            for block in range(len(self._seen[request.design]), request.start + request.count):
                blocks[block].append((request.design, block))
        return [blocks[block] for block in sorted(blocks)]

    def _outputs(self, request: Request) -> Any:
        part = slice(request.start, request.start + request.count)
        values = self._seen[request.design][part]
        if not self._limits:
            return values
        columns = np.transpose(self._limited[request.design][part])
        return {"objective": values} | {str(i): column for i, column in enumerate(columns)}

    def _miss(self, design: int) -> float:
        """In tolerances. The best design often lies on a limit, and noise alone would put it out
        half the time, so a standard error is let pass, up to half the tolerance."""
        rows, worst = np.array(self._limited[design]), 0.0
        for limit, values in zip(self._limits, rows.T, strict=True):
            slack = min(values.std() / np.sqrt(len(values)), limit.tolerance / 2)
            worst = max(worst, (limit.excess(values.mean()) - slack) / (limit.tolerance or 1))
        return worst

    def _ranked(self, best: int | None) -> Choice:
        """Order by the mean difference from the most observed design, on the blocks they share."""
        samples = tuple(np.array(values) for values in self._seen)
        sound = [i for i, values in enumerate(samples) if values.size and np.isfinite(values).all()]
        misses, gaps = np.full((2, len(samples)), np.inf)
        if sound:
            reference = max((samples[i] for i in sound), key=len)
            gaps[sound] = [(samples[i] - reference[: samples[i].size]).mean() for i in sound]
            misses[sound] = [self._miss(i) for i in sound] if self._limits else 0
        ranking = sorted(range(len(samples)), key=lambda i: (i != best, misses[i], gaps[i]))
        score = float(samples[ranking[0]].mean()) if sound else np.inf
        return Choice(ranking[0], score, tuple(ranking), samples)
