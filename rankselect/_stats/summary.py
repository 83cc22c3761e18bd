"""The means of many samples at once, each with its own interval."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rankselect._stats.estimate import Estimate
from rankselect._stats.interval import t_quantile

if TYPE_CHECKING:
    import pandas as pd


class Summary(NamedTuple):
    n: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


def summarize(values: np.ndarray, counts: np.ndarray, confidence: float) -> Summary:
    """Of samples laid end to end. Missing values are left out, and an infinite one is the mean.

    If all values are 0 or 1 the intervals are exact, since t would make no events a certainty.
    """
    firsts, finite = counts.cumsum() - counts, np.isfinite(values)
    whole = bool(finite.all())
    n = counts if whole else np.add.reduceat(~np.isnan(values), firsts, dtype=np.int64)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        origins = np.fmin.reduceat(values, firsts)  # sums about these are exact for constants
        centred = values - np.where(np.isfinite(origins), origins, 0).repeat(counts)
        centred[np.isnan(values)] = 0
        sums = np.add.reduceat(centred, firsts)
        mean = np.where(np.isfinite(origins), origins, 0) + sums / n
        squares = np.add.reduceat(np.square(centred, out=centred), firsts) - sums**2 / n
        half = t_quantile(np.maximum(n - 1, 1), (1 - confidence) / 2) * np.sqrt(
            squares.clip(0) / (n - 1) / n
        )
        half = np.where(np.isinf(mean), 0, np.where(n > 1, half, np.inf))
    if not ((values == 0) | (values == 1) | np.isnan(values)).all() or not n.all():
        return Summary(n, mean + 0.0, mean - half, mean + half)
    cases, which = np.unique([np.rint(mean * n).astype(np.int64), n], axis=1, return_inverse=True)
    shares = [Estimate.of_share(*case, confidence=confidence) for case in cases.T.tolist()]
    low, high = np.array([(share.low, share.high) for share in shares])[which.ravel()].T
    return Summary(n, mean + 0.0, low, high)


def outputs_table(
    names: Sequence[str], order: np.ndarray, summaries: Mapping[str, Summary]
) -> pd.DataFrame:
    """A row for each output of each design, the designs in `order`."""
    import pandas as pd

    table: dict[str, Any] = {
        "design": np.array(names, dtype=object)[order].repeat(len(summaries)),
        "output": [*summaries] * len(order),
    }
    for field, rows in zip(Summary._fields, zip(*summaries.values(), strict=True), strict=True):
        table[field] = np.array(rows).T[order].ravel()
    return pd.DataFrame(table)


def is_fixed(samples: Sequence[np.ndarray]) -> bool:
    """Whether an output, such as a cost, is known from the design: it differs only between them.

    One that is the same for all designs, or 0 or 1, may be waiting for a rare event.
    """
    levels = {sample[0] for sample in samples}
    varied = len(levels) > 1 and not {abs(level) for level in levels} <= {0, 1}
    return varied and all(sample.min() == sample.max() for sample in samples)
