"""From durations as read to independent ones, paired if the designs share random numbers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rankselect._errors import InputError
from rankselect._reading.layout.pairing import Observations, any_sorted, matched
from rankselect._reading.layout.samples import Samples
from rankselect._survival.durations import Durations


@dataclass(frozen=True)
class Sample:
    """The durations to analyse, lined up if they are paired, and which of them ended."""

    data: Observations
    ended: tuple[np.ndarray, ...]
    limit: float | None
    """The one time of all censoring: infinite without any, and None if it is scattered."""
    by_row: bool = False
    """Whether the durations are runs, each given by itself, so that copies and order tell."""


def sample_of(durations: Durations, paired: bool | None) -> Sample:
    limit = _common_limit(durations)
    data = _paired(durations, paired, limit)
    if any_sorted(ended.astype(float) for ended in durations.ended):
        data = replace(data, in_order=False)
    if limit is None or durations.samples.counted or (data.matrix is None and not data.in_order):
        return Sample(data, durations.ended, limit)  # field data, which come rounded and grouped
    data = data.without_copies()
    return Sample(data, tuple(values < limit for values in data.values), limit, by_row=True)


def _paired(durations: Durations, paired: bool | None, limit: float | None) -> Observations:
    if paired not in (None, True, False):
        raise InputError(f"paired must be True, False or None, not {paired!r}.")
    samples = durations.samples
    repeats = _repeats(samples)
    if paired is not False and len(samples.names) > 1 and (paired or samples.labels):
        if repeats or not _same_replications(samples):
            obstacle = "every design needs one duration for each of the same replications"
        elif limit is None:
            obstacle = "durations may be censored only at one common limit"
        else:
            return matched(samples, paired)
        if paired:
            raise InputError(f"The durations cannot be paired: {obstacle}. Do not ask to pair.")
    return Observations(
        samples.names,
        samples.values,
        samples.value_name,
        warnings=(*samples.notes, *repeats),
        in_order=not any_sorted(samples.values),
        reading=samples.reading,
    )


def _repeats(samples: Samples) -> tuple[str, ...]:
    if all(np.bincount(codes).max() == 1 for codes in samples.labels or ()):
        return ()
    return (
        f"Several durations of a design share a label in {samples.replication_name!r}. They were "
        "taken as independent; if they are not, as with jobs in one queue, the intervals are too "
        "narrow. Give one duration for each replication.",
    )


def _same_replications(samples: Samples) -> bool:
    sizes = {len(values) for values in samples.values}
    if len(sizes) > 1 or sizes == {1}:
        return False
    return samples.labels is None or len(np.unique(np.concatenate(samples.labels))) in sizes


def _common_limit(durations: Durations) -> float | None:
    times, ended = np.concatenate(durations.samples.values), np.concatenate(durations.ended)
    if ended.all():
        return np.inf
    return float(times.max()) if np.array_equal(ended, times < times.max()) else None
