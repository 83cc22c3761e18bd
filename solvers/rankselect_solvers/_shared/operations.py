"""A planner's table with a row for each operation, or for each observed time."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

import rankselect as rs
from rankselect_solvers._shared.distributions import PARAMETERS, Distribution, distribution

SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl", ".parquet"}

JOB = r"(job|order|product|part|item|task|batch|name|id|no|nr|#)s?\W*_?(id|name|no|nr|number|#)?\.?"
MACHINE = r"(machine|station|stage|resource|work.?cent(er|re))s?\W*_?(id|name|no|nr|number)?"
_TIME = r"((processing|observed)\W*_?)?(time|duration|minutes|hours|seconds|mean)s?\b.*"
_KEYS = sorted({key for keys in PARAMETERS.values() for key in keys} - {"values"})


def named(table: rs.Table, pattern: str) -> str | None:
    """The first column whose whole name fits the pattern."""
    return next((c for c in table.columns if re.fullmatch(pattern, c, re.IGNORECASE)), None)


def labels(table: rs.Table, column: str) -> tuple[np.ndarray, list[str]]:
    """Each row's code and each code's name, in a column that may have no empty cell."""
    codes, names = table.labels([column])
    if "" in names:
        row = int(np.argmax(codes == names.index("")))
        raise rs.InputError(f"{table.place(row)} needs a name in the column {column!r}.")
    return codes, names


def by_number(codes: np.ndarray, names: list[str]) -> tuple[np.ndarray, list[str]]:
    """Labels in the order of their numbers, if all are numbers; else as first mentioned."""
    if not all(name.isdecimal() for name in names):
        return codes, names
    order = np.argsort([int(name) for name in names])
    return np.argsort(order)[codes], [names[code] for code in order]


def time_columns(table: rs.Table, taken: Collection[str | None]) -> dict[str, str]:
    """The columns that describe times, under ``time``, ``distribution`` and parameters' names."""
    kind, time = named(table, "distribution"), named(table, _TIME)
    others = [column for column in table.numeric_columns() if column not in taken]
    time = time or (others[0] if len(others) == 1 else None)
    if kind is None and (time is None or named(table, "sd|low|high")):
        raise rs.InputError(
            f"{table.source} needs a column 'time', or else a column 'distribution' beside its "
            f"parameters ({', '.join(_KEYS)})."
        )
    found = {"time": time, "distribution": kind} | {key: named(table, key) for key in _KEYS if kind}
    return {key: column for key, column in found.items() if column}


def specs(table: rs.Table, columns: dict[str, str]) -> list[Any]:
    """Each row's time, or its distribution as a model file would give it."""
    time = columns.get("time")
    found: list[Any] = table.numbers(time).tolist() if time else [np.nan] * len(table)
    if kind := columns.get("distribution"):
        codes, kinds = table.labels([kind])
        values = {key: table.numbers(columns[key]) for key in _KEYS if key in columns}
        for row in np.flatnonzero([kinds[code].lower() not in ("", "fixed") for code in codes]):
            filled = {
                key: column[row] for key, column in values.items() if column[row] == column[row]
            }
            found[row] = {"distribution": kinds[codes[row]], **filled}
    return found


def operation(rows: Sequence[tuple[Any, str]]) -> Distribution:
    """From each row's spec and place. Several rows for one operation are its observed times."""
    for spec, place in rows:
        if spec != spec:
            raise rs.InputError(f"{place} needs a time.")
    each = [distribution(spec, f"{place}: time") for spec, place in rows]
    if len(each) == 1:
        return each[0]
    if any(isinstance(spec, dict) for spec, _ in rows):
        raise rs.InputError(f"{rows[1][1]} repeats an operation that has a distribution.")
    return distribution({"distribution": "empirical", "values": [d.mean for d in each]}, rows[0][1])
