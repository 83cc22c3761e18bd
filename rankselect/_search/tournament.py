"""`tournament`: several producers, equal allowances, and a comparison of their winners."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rankselect import _checks
from rankselect._compare.compare import compare
from rankselect._compare.result import Comparison
from rankselect._errors import InputError
from rankselect._present.text import plural
from rankselect._running.account import Account
from rankselect._running.streams import generator
from rankselect._search.bench import Bench, engine_for
from rankselect._search.final import fresh
from rankselect._search.objective import objective_of
from rankselect._search.search import Producer, Terms, explore, open_search, terms_of


def tournament(
    producers: Mapping[str, Producer],
    simulate: Any,
    *,
    runs: int = 10,
    confidence: float = 0.95,
    maximize: bool = False,
    quantile: float | None = None,
    deadline: float | None = None,
    value: str | None = None,
    rng: Any = None,
    workers: int = 1,
    executor: Any = None,
    journal: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Comparison:
    """Compare producers by the designs that they find on equal allowances.

    In each of `runs` independent runs, every producer gets one `search`, and the winners are then
    estimated together on fresh streams. The comparison pairs these estimates by run, so it counts
    the luck of the search as well as the noise of the simulator. After Ctrl-C it covers the runs
    that were finished.

    Parameters
    ----------
    producers : mapping
        Producers by name.
    **options
        The remaining options of `search`. `budget` or `seconds` is for each search.
    """
    if not isinstance(producers, Mapping) or len(producers) < 2:
        raise InputError("A tournament needs two or more producers, in a mapping by name.")
    runs, confidence = _checks.whole(runs, "runs", least=2), _checks.confidence(confidence)
    terms, objective = terms_of(**options), objective_of(quantile, deadline, maximize)
    engine = engine_for(
        simulate, value, workers=workers, executor=executor, journal=journal, progress=progress
    )
    benches: list[Bench] = []

    def seat(seed: int) -> Bench:
        benches.append(Bench(engine, objective, maximize, seed))
        return benches[-1]

    def status() -> tuple[int, str]:
        return sum(
            b.allowance.spent for b in benches
        ), f", run {min(len(rows) + 1, runs)} of {runs}"

    rows: list[dict[str, float]] = []
    sections, rng = math.inf, open_search(engine, rng, maximize, value)
    try:
        with engine.running(None, status):
            for seeds in generator(rng).integers(2**63, size=(runs, 2)).tolist():
                row, had = _run(producers, seat, seeds, terms)
                rows.append(row)
                sections = min(sections, had)
            account = engine.account()
    except KeyboardInterrupt:
        if len(rows) < 2:
            raise
        account = Account()
    table, notes = _without_failures(pd.DataFrame(rows))
    if len(rows) < runs:
        notes.append(f"The tournament was interrupted after {plural(len(rows), 'run')} of {runs}.")
    if quantile is not None and sections < len(rows):
        notes.append(
            "Each run's quantile rests on few replications and is biased. More runs do not "
            "remove that, so the intervals may mislead. Allow each search more time or budget."
        )
    long = table.melt(var_name="method", value_name="objective", ignore_index=False).reset_index(
        names="run"
    )
    result = compare(
        long,
        design="method",
        value="objective",
        replication="run",
        paired=True,
        confidence=confidence,
        maximize=maximize,
    )
    return replace(result, warnings=(*notes, *account.warnings, *account.notes(), *result.warnings))


def _run(
    producers: Mapping[str, Producer], seat: Callable[[int], Bench], seeds: list[int], terms: Terms
) -> tuple[dict[str, float], float]:
    """Each winner's fresh estimate, and how many of the objective's sections it rests on."""
    results = []
    for producer in producers.values():
        results.append(explore(producer, seat(seeds[0]), terms))
        if results[-1].stopped == "interrupted":
            raise KeyboardInterrupt
    bench, winners = seat(seeds[1]), [result.finalists[0] for result in results]
    n = min(winner.estimate.n for winner in winners)
    values = fresh(bench, [winner.design for winner in winners], n, math.inf).values
    means = [bench.objective.estimate(row, 0.5).mean for row in values]
    return dict(zip(map(str, producers), means, strict=True)), n / bench.objective.section


def _without_failures(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A producer whose winner ever failed has an infinite mean, which no interval describes."""
    failures = np.isinf(table).sum()
    if failures.all():
        raise InputError("Every producer ended on a failed design in some run. Allow them more.")
    return table.loc[:, failures == 0], [
        f"{name} ranks last and is left out: it found no working design in {plural(count, 'run')}."
        for name, count in failures[failures > 0].items()
    ]
