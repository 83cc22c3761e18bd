"""Whether the designs' durations are paired, as they are under common random numbers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rankselect._errors import InputError
from rankselect._reading.layout.pairing import observations
from rankselect._reading.layout.samples import Samples
from rankselect._survival.durations import Durations


@dataclass(frozen=True)
class Pairing:
    matrix: np.ndarray | None = None
    """A row for each design and a column for each replication; infinite where censored."""
    warnings: tuple[str, ...] = ()


def pair(durations: Durations, paired: bool | None) -> Pairing:
    if paired not in (None, True, False):
        raise InputError(f"paired must be True, False or None, not {paired!r}.")
    samples = durations.samples
    repeats = _repeats(samples)
    if paired is False or len(samples.names) == 1 or not (paired or samples.labels):
        return Pairing(warnings=repeats)
    limit = _common_limit(durations)
    if repeats or not _matched(samples):
        obstacle = "every design needs one duration for each of the same replications"
    elif limit is None:
        obstacle = "durations may be censored only at one common limit"
    else:
        found = observations(replace(samples, notes=()), paired)
        if found.matrix is None:
            return Pairing(warnings=found.warnings)
        return Pairing(np.where(found.matrix >= limit, np.inf, found.matrix), found.warnings)
    if paired:
        raise InputError(f"The durations cannot be paired: {obstacle}. Do not ask to pair.")
    return Pairing(warnings=repeats)


def _repeats(samples: Samples) -> tuple[str, ...]:
    if all(np.bincount(codes).max() == 1 for codes in samples.labels or ()):
        return ()
    return (
        f"Several durations of a design share a label in {samples.replication_name!r}. They were "
        "taken as independent; if they are not, as with jobs in one queue, the intervals are too "
        "narrow. Give one duration for each replication.",
    )


def _matched(samples: Samples) -> bool:
    sizes = {len(values) for values in samples.values}
    if len(sizes) > 1 or sizes == {1}:
        return False
    return samples.labels is None or len(np.unique(np.concatenate(samples.labels))) in sizes


def _common_limit(durations: Durations) -> float | None:
    """The one time, after every end, at which all censoring happens; infinite without any."""
    times, ended = np.concatenate(durations.samples.values), np.concatenate(durations.ended)
    if ended.all():
        return np.inf
    return float(times.max()) if np.array_equal(ended, times < times.max()) else None
