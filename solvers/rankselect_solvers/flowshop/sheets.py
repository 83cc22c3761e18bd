"""A planner's table: a row for each job, or a row for each operation or observed time."""

import re
from typing import Any, NamedTuple

import numpy as np

import rankselect as rs
from rankselect.plugin import listing, printable
from rankselect_solvers._shared import operations
from rankselect_solvers._shared.operations import named

_NOT_A_MACHINE = r"(total|sum|due|deadline|priority|weight|qty|quantity|release|price|cost)(\b|_).*"


class Sheet(NamedTuple):
    cells: list[list[Any]]  # for each job and machine, a time or a distribution
    jobs: list[str]
    machines: list[str]
    notes: list[str]


def read_sheet(table: rs.Table, rows: str | None) -> Sheet:
    job, machine = named(table, operations.JOB), named(table, operations.MACHINE)
    if job and machine:
        return _long(table, job, machine)
    by_machine = rows == "machines" or (rows is None and machine == table.columns[0])
    sheet = _wide(table, machine if by_machine else job, "job" if by_machine else "machine")
    if by_machine:
        return Sheet(np.transpose(sheet.cells).tolist(), sheet.machines, sheet.jobs, sheet.notes)
    return sheet


def _wide(table: rs.Table, label: str | None, across: str) -> Sheet:
    numeric, first = table.numeric_columns(), table.columns[0]
    if label is None and first in numeric and table.has_header and len(table) > 2:
        numbers = table.numbers(first)
        label = first if numbers[0] in (0, 1) and (np.diff(numbers) == 1).all() else None
    label = label or next((column for column in table.columns if column not in numeric), None)
    columns = [
        c for c in numeric if c != label and not re.fullmatch(_NOT_A_MACHINE, c, re.IGNORECASE)
    ]
    if not columns:
        raise rs.InputError(f"{table.source} has no column of times. Give one for each {across}.")
    unused = [column for column in table.columns if column not in (*columns, label)]
    notes = [f"Not read as times in {table.source}: {listing(unused)}."] if unused else []
    times = np.column_stack([table.numbers(column) for column in columns])
    for row, column in np.argwhere(~(times >= 0))[:1]:
        raise rs.InputError(
            f"{table.place(row)}, column {columns[column]!r} needs a time of 0 or more. "
            "Write 0 where a job skips a machine."
        )
    return Sheet(times.tolist(), _names(table, label), columns, [*table.notes, *notes])


def _names(table: rs.Table, label: str | None) -> list[str]:
    if label is None:
        return [str(count) for count in range(1, len(table) + 1)]
    codes, names = table.labels([label])
    for row in np.flatnonzero(codes != np.arange(len(table)))[:1]:
        raise rs.InputError(
            f"{table.place(row)} repeats '{printable(names[codes[row]])}'. Give each row its own "
            "name, or list observed times in the columns job, machine and time."
        )
    return names


def _long(table: rs.Table, job: str, machine: str) -> Sheet:
    job_of, jobs = operations.labels(table, job)
    machine_of, machines = operations.by_number(*operations.labels(table, machine))  # the route
    specs = operations.specs(table, operations.time_columns(table, (job, machine)))
    given: dict[tuple[int, int], list[Any]] = {}
    for row, spec in enumerate(specs):
        given.setdefault((job_of[row], machine_of[row]), []).append((spec, table.place(row)))
    cells: list[list[Any]] = [[] for _ in jobs]
    for j, m in np.ndindex(len(jobs), len(machines)):
        if (j, m) not in given:
            raise rs.InputError(
                f"{table.source} has no time for job '{printable(jobs[j])}' on machine "
                f"'{printable(machines[m])}'. Write 0 where a job skips a machine."
            )
        cells[j].append(operations.operation(given[j, m]))
    return Sheet(cells, jobs, machines, list(table.notes))
