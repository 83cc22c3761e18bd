"""An order book from a planner's table."""

import re

import numpy as np

import rankselect as rs
from rankselect.plugin import listing, printable
from rankselect_solvers._shared import operations
from rankselect_solvers._shared.columns import check_units
from rankselect_solvers._shared.operations import named
from rankselect_solvers.jobshop.model import Group, Product

_STEP = r"(step|op|operation|seq|sequence)s?\W*_?(id|no|nr|number|#)?\.?"
_TIME_WORDS = r"time|duration|minute|hour|second|day|mean"
_RELEASE = r"(released?|ready|arrival|earliest\W*_?start)(\W*_?(time|date|at))?(\s*[(\[].*)?"


def read_book(table: rs.Table) -> tuple[tuple[Group, ...], tuple[Product, ...], tuple[str, ...]]:
    """The machines, the jobs, and notes on what was not read."""
    job, machine = _job_and_machine(table)
    step, release = _step_column(table), named(table, _RELEASE)
    times = operations.time_columns(table, (job, machine, step, release))
    if release and (time := times.get("time")):
        check_units(table, time, release)
    job_of, jobs = operations.by_number(*operations.labels(table, job))
    machine_of, machines = operations.by_number(*operations.labels(table, machine))
    names = [machines[code] for code in machine_of]
    steps = _steps(table, step) if step else _steps_as_listed(table, job_of, machine_of)
    rows: list[dict[float, list[int]]] = [{} for _ in jobs]
    for row, (code, number) in enumerate(zip(job_of.tolist(), steps.tolist(), strict=True)):
        rows[code].setdefault(number, []).append(row)
    specs, ready = operations.specs(table, times), _releases(table, release, job_of, jobs)
    products = []
    for name, own, first in zip(jobs, rows, ready, strict=True):
        route = [
            (
                _one_machine(table, name, own[number], names),
                operations.operation([(specs[row], table.place(row)) for row in own[number]]),
            )
            for number in sorted(own)
        ]
        products.append(Product(name, tuple(route), ready=first))
    notes = [*table.notes, *_twins(jobs, "jobs"), *_twins(machines, "machines")]
    used = job, machine, step, release, *times.values()
    if unused := [column for column in table.columns if column not in used]:
        notes.append(f"Not read from {table.source}: {listing(unused)}.")
    if "time" in times and not re.search(_TIME_WORDS, times["time"], re.IGNORECASE):
        notes.append(f"The column {times['time']!r} was read as the time of each step.")
    return tuple(map(Group, machines)), tuple(products), tuple(notes)


def _twins(names: list[str], what: str) -> list[str]:
    """A slip of the shift key would split a job, or give the shop a second machine."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(re.sub(r"[\s_]+", "", name).casefold(), []).append(name)
    twins = [listing(each) for each in alike.values() if len(each) > 1]
    return [f"{each} were read as different {what}. Spell one name one way." for each in twins[:3]]


def _step_column(table: rs.Table) -> str | None:
    """Operations that are named, not numbered, leave the route to the order of the rows."""
    column = _likeliest(table, _STEP, "step", "seq")
    numbered = column and any(re.search(r"\d", name) for name in table.labels([column])[1])
    return column if numbered else None


def _job_and_machine(table: rs.Table) -> tuple[str, str]:
    """A column that says ``job`` goes before one, such as ``id``, that only may mean it."""
    job = _likeliest(table, operations.JOB, "job", "order")
    machine = _likeliest(table, operations.MACHINE, "machine")
    if not (job and machine):
        raise rs.InputError(
            f"{table.source} needs the columns 'job' and 'machine', but has "
            f"{listing(table.columns)}."
        )
    return job, machine


def _likeliest(table: rs.Table, pattern: str, *words: str) -> str | None:
    return next(filter(None, (named(table, f"(?={word}){pattern}") for word in (*words, ""))), None)


def _steps(table: rs.Table, column: str) -> np.ndarray:
    """Numbers give the route, in a label such as ``Op10`` too."""
    if column in table.numeric_columns():
        steps = table.numbers(column)
    else:
        codes, names = table.labels([column])
        found = [re.fullmatch(r"[^\d]*(\d+)", name) for name in names]
        steps = np.array([float(match[1]) if match else np.nan for match in found])[codes]
    for row in np.flatnonzero(np.isnan(steps))[:1]:
        raise rs.InputError(
            f"{table.place(row)} needs a number in the column {column!r}: a job takes its steps "
            "from the lowest to the highest."
        )
    return steps


def _steps_as_listed(table: rs.Table, job_of: np.ndarray, machine_of: np.ndarray) -> np.ndarray:
    seen = set()
    for row, pair in enumerate(zip(job_of.tolist(), machine_of.tolist(), strict=True)):
        if pair in seen:
            raise rs.InputError(
                f"{table.place(row)} repeats a job and a machine. Add a column 'step' to tell a "
                "second visit from another observed time."
            )
        seen.add(pair)
    return np.arange(len(table))


def _one_machine(table: rs.Table, job: str, rows: list[int], names: list[str]) -> str:
    for row in rows:
        if names[row] != names[rows[0]]:
            raise rs.InputError(
                f"{table.place(row)} puts a step of job '{printable(job)}' on "
                f"'{printable(names[row])}', but {table.place(rows[0])} puts the same step on "
                f"'{printable(names[rows[0]])}'. A step has one machine."
            )
    return names[rows[0]]


def _releases(
    table: rs.Table, column: str | None, job_of: np.ndarray, jobs: list[str]
) -> list[float]:
    """A job's release may stand on any of its rows."""
    found: dict[int, float] = {}
    try:
        times = table.numbers(column) if column else np.zeros(0)
    except rs.InputError as error:
        raise rs.InputError(f"{error} A release is a time from the start, not a date.") from None
    for row in np.flatnonzero(~np.isnan(times)).tolist():
        job, time = int(job_of[row]), float(times[row])
        if time < 0:
            raise rs.InputError(f"{table.place(row)}, column {column!r} needs a time of 0 or more.")
        if found.setdefault(job, time) != time:
            raise rs.InputError(
                f"{table.place(row)} releases job '{printable(jobs[job])}' at {time:g}, and an "
                f"earlier row at {found[job]:g}. A job has one release."
            )
    return [found.get(job, 0.0) for job in range(len(jobs))]
