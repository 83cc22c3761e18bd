"""Which columns of a table name the design and the run, and hold the time and the values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.layout import roles
from rankselect._reading.table import Table
from rankselect._warmup import clock
from rankselect._warmup.runs import Ints

Column = str | int | None


@dataclass(frozen=True)
class Layout:
    """The role of each column. Several `values` are the replications of a wide table."""

    design: list[str]
    replication: str | None
    time: str | None
    values: list[str]


def find_layout(
    table: Table,
    value: Column,
    time: Column,
    replication: Column,
    design: Column | Sequence[str | int],
) -> Layout:
    given = {"value": value, "time": time, "replication": replication}
    named = {role: table.column(c, role=role) for role, c in given.items() if c is not None}
    dates = [name for name in table.columns if clock.holds_dates(table, name)]
    designs = roles.find_design(table, design, taken=[*named.values(), *dates])
    run = roles.find_replication(table, replication, taken=[*designs, *named.values()])
    taken = [*designs, *filter(None, [run])]
    groups = table.labels(taken)[0]
    rising = clock.rising_columns(table, groups, taken=[*taken, named.get("value", "")])
    stamp = named.get("time") or _find_time(table, rising, taken, named.get("value"))
    if stamp in taken:
        raise InputError(f"Column {stamp!r} has another role, so it cannot also be the --time.")
    taken += filter(None, [stamp])
    outputs = roles.outputs(table, taken)
    if value is None and run is None and _is_wide(table, outputs, stamp, groups):
        return Layout(designs, None, stamp, outputs)
    if value is None and set(outputs) - set(rising):  # a second clock is not the output
        taken += rising
    return Layout(designs, run, stamp, [roles.find_value(table, value, taken=taken)])


def _find_time(table: Table, rising: list[str], taken: list[str], value: str | None) -> str | None:
    """A column that climbs, or else one named as a clock, so long as another holds the values."""
    free = [name for name in table.columns if name not in taken and name != value]
    hinted = [name for name in free if name == table.hints.get("time")]
    telling = [name for name in rising if not roles.is_bookkeeping(table, name)]
    called = (name for name in free if clock.is_clock_name(name) and _shuffled_grid(table, name))
    for name in chain(hinted, telling, called, rising):
        numbers_rows = roles.is_bookkeeping(table, name) and _never_falls(table, name)
        if not numbers_rows and (value or roles.outputs(table, [*taken, name])):
            return name
    return None


def _never_falls(table: Table, name: str) -> bool:
    return not (np.diff(clock.stamps(table, name)) < 0).any()


def _shuffled_grid(table: Table, name: str) -> bool:
    """Whether a column out of order can still be a clock, and not a duration called ``time``."""
    if name not in table.numeric_columns():
        return clock.holds_dates(table, name)
    times = table.numbers(name)
    times = times[~np.isnan(times)]
    ticks, counts = np.unique(times, return_counts=True)
    if len(ticks) < 3:
        return False
    gaps = np.diff(ticks)
    on_grid = gaps.std() < 0.1 * gaps.mean() and counts.std() < 0.3 * counts.mean()
    nearly_sorted = np.abs(np.diff(times)).mean() < 0.2 * times.std()
    return bool(on_grid or nearly_sorted)


def _is_wide(table: Table, outputs: list[str], time: str | None, groups: Ints) -> bool:
    """Whether each column is a replication: all are numbered alike, and no time comes twice."""
    stems = {re.sub(r"\d+", "#", name) for name in outputs}
    numbered = all(map(names.is_numbered_run, outputs)) or (len(stems) == 1 and len(outputs) > 2)
    if len(outputs) < 2 or not numbered:
        return False
    return time is None or len(table.labels([time])[1]) * (groups.max() + 1) > 0.9 * len(table)
