"""`tournament`: several producers, equal allowances, and a comparison of their winners."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rankselect import _checks
from rankselect._compare.compare import compare
from rankselect._compare.result import Comparison
from rankselect._errors import InputError
from rankselect._present.text import plural
from rankselect._running.streams import generator
from rankselect._search.final import fresh_values
from rankselect._search.judge import Judge
from rankselect._search.search import Producer, search

_JUDGING = ("maximize", "quantile", "deadline", "value")


def tournament(
    producers: Mapping[str, Producer],
    simulate: Any,
    *,
    runs: int = 10,
    confidence: float = 0.95,
    rng: Any = None,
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
        Those of `search`. `budget` or `seconds` is for each search.
    """
    if not isinstance(producers, Mapping) or len(producers) < 2:
        raise InputError("A tournament needs two or more producers, in a mapping by name.")
    runs, confidence = _checks.whole(runs, "runs", least=2), _checks.confidence(confidence)
    rows: list[dict[str, float]] = []
    sections = math.inf
    try:
        for seeds in generator(rng).integers(2**63, size=(runs, 2)).tolist():
            row, had = _run(producers, simulate, seeds, options)
            rows.append(row)
            sections = min(sections, had)
    except KeyboardInterrupt:
        if len(rows) < 2:
            raise
    table, notes = _without_failures(pd.DataFrame(rows))
    if len(rows) < runs:
        notes.append(f"The tournament was interrupted after {plural(len(rows), 'run')} of {runs}.")
    if options.get("quantile") is not None and sections < len(rows):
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
        maximize=options.get("maximize", False),
    )
    return replace(result, warnings=(*notes, *result.warnings))


def _run(
    producers: Mapping[str, Producer], simulate: Any, seeds: list[int], options: dict[str, Any]
) -> tuple[dict[str, float], float]:
    """Each winner's fresh estimate, and how many of the objective's sections it rests on."""
    results = []
    for producer in producers.values():
        results.append(search(producer, simulate, rng=seeds[0], **options))
        if results[-1].stopped == "interrupted":
            raise KeyboardInterrupt
    judge = Judge(simulate, rng=seeds[1], **{k: v for k, v in options.items() if k in _JUDGING})
    n = min(result.estimate.n for result in results)
    values = fresh_values(judge, [result.best for result in results], n, math.inf)
    means = [judge._objective.estimate(row, 0.5).mean for row in values]
    return dict(zip(map(str, producers), means, strict=True)), n / judge._objective.section


def _without_failures(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A producer whose winner ever failed has an infinite mean, which no interval describes."""
    failures = np.isinf(table).sum()
    if failures.all():
        raise InputError("Every producer ended on a failed design in some run. Allow them more.")
    return table.loc[:, failures == 0], [
        f"{name} ranks last and is left out: it found no working design in {plural(count, 'run')}."
        for name, count in failures[failures > 0].items()
    ]
