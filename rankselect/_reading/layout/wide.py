"""Whether a table has a column for each design, and which columns those are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.column import Column
from rankselect._reading.layout import roles
from rankselect._reading.layout.patterns import (
    counts_up,
    has_levels,
    is_measured,
    is_planned,
    is_whole,
)
from rankselect._reading.table import Part, Table, quoted

_ESCAPE = "If each column of numbers is a design, give --value '*'."


@dataclass(frozen=True)
class Layout:
    columns: list[str]
    notes: tuple[str, ...] = ()


def is_certain(table: Table) -> bool:
    """Whether the source's form says so: an array, or a mapping of designs to their values."""
    if table._lengths is None:
        return False
    uneven = len(set(table._lengths.values())) > 1
    return uneven or not any(_marks_long_table(table, name) for name in table.columns)


def _marks_long_table(table: Table, name: str) -> bool:
    """A mapping can also hold the columns of a long table."""
    if names.is_replication(name):
        return roles.is_bookkeeping(table, name)
    cells = table._cells[name]
    return (names.is_design(name) and is_planned(cells)) or (
        names.is_surely_design(name) and has_levels(cells)
    )


def chosen_columns(table: Table, value: Any) -> list[str]:
    """The columns that `value` names: one, a list (or text with commas), or a pattern with *."""
    if value is None:
        return []
    if not isinstance(value, str | int | np.integer | float):
        return list(dict.fromkeys(table.column(name, role="value") for name in value))
    try:
        return [table.column(value, role="value")]  # type: ignore[arg-type]
    except InputError:
        if "," in str(value):
            return chosen_columns(table, str(value).split(","))
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", str(value)))), re.IGNORECASE)
        if matches := list(filter(pattern.fullmatch, roles.outputs(table, ()))):
            return matches
        raise


def find_layout(table: Table, design: list[str], label: str | None) -> Layout | None:
    """The columns that are designs, or None if the table is long. Doubt is an `InputError`."""
    if table._outputs or "value" in table.hints or any(name != table._file for name in design):
        return None
    found = roles.outputs(table, [*design, label or ""])
    if len(found) < 2 and table._file is None:
        _check_other_columns(table, label)
        return None
    counters = [name for name in found if len(found) > 1 and _counts_rows(table, name, found)]
    strays = [name for name in found if name in table._unnamed]
    columns = [name for name in found if name not in counters and name not in strays]
    if table._file is None:
        _refuse_if_long(table, columns, counters, label)
    if not columns or (
        (len(columns) == len(found) or len(columns) > 1) and _same_outputs(table, columns)
    ):
        return None
    reasons = {
        "only counting the rows": counters,
        "having no name in the header": strays,
        "holding no numbers": _check_other_columns(table, label),
    }
    notes = (
        f"Left out, for {why}: column {quoted(left)}." for why, left in reasons.items() if left
    )
    return Layout(columns, tuple(notes))


def _check_other_columns(table: Table, label: str | None) -> list[str]:
    """The columns of text after the first. One with some numbers in it is a spoilt design."""
    roles_elsewhere = (label, table._file)
    others = [n for n, c in table._cells.items() if not c.is_numeric and n not in roles_elsewhere]
    for name in others:
        if not np.isnan(table._cells[name].numbers).all():
            table.numbers(name)  # raises, naming the first word
    return [name for name in others if name != table.columns[0]]


def _same_outputs(table: Table, columns: list[str]) -> bool:
    """Whether several files have the same named columns, which are then outputs, not designs."""
    everywhere = all(set(columns) <= set(part.columns) for part in table._parts)
    return table._file is not None and everywhere and (table.has_header or len(columns) == 1)


def _counts_rows(table: Table, name: str, found: list[str]) -> bool:
    """1, 2, 3, … in any column; in the first, also any rising integers beside unsorted results."""
    blocks = table._by_source(table._cells[name].numbers)
    rows, first = min(map(len, blocks)), name == found[0]
    if rows >= (3 if first else 5) and all(map(counts_up, blocks)):
        return True
    if not first or rows < 8 or not is_whole(table._cells[name]):
        return False
    beside = table._by_source(table._cells[found[1]].numbers)[0]
    return all((np.diff(block) > 0).all() for block in blocks) and bool((np.diff(beside) < 0).any())


def _refuse_if_long(
    table: Table, columns: list[str], counters: list[str], label: str | None
) -> None:
    signs = [
        f"column {n!r} may name the design of each row" for n in counters if names.is_design(n)
    ]
    if sign := next(
        chain(signs, _signs_of_long(table, columns, label) if columns[1:] else ()), None
    ):
        raise InputError(
            f"It is not clear how to read {table.source}: {sign}. If a column names the "
            f"design, give --design and --value; for one design, give --value. {_ESCAPE}"
        )


def _signs_of_long(table: Table, columns: list[str], label: str | None) -> Iterator[str]:
    cells = table._cells
    if len(columns) <= 100:  # among more, some column will look planned by chance
        measured = any(is_measured(cells[name]) for name in columns)
        for name in columns:
            if is_planned(cells[name]) or (measured and has_levels(cells[name])):
                yield f"column {name!r} repeats a few values, as a design's setting would"
    if label is not None and not names.is_condition(label):
        codes = roles.replication_codes(table, label, np.zeros(len(table), dtype=np.intp))
        if codes.max() + 1 < len(table):
            yield f"column {label!r} repeats its labels"
    for name in columns:
        if names.is_measure(name):
            yield f"column {name!r} sounds like an output, not a design"
        if names.is_surely_design(name):
            yield f"column {name!r} may name the design of each row"
    kinds = {kind: name for name in columns if (kind := names.measures_in(name))}
    if len(kinds) > 1:
        yield f"columns {quoted(list(kinds.values())[:2])} sound like different outputs"


def row_per_design(
    table: Table, design: list[str], chosen: list[str], label: str | None
) -> Table | None:
    """The table turned, if each row is a design and the columns are numbered replications."""
    first = table.columns[0]
    if not design and (not table._cells[first].is_numeric or names.is_surely_design(first)):
        design = [first]
    if not design or label is not None or len(chosen) == 1 or table._outputs:
        return None
    runs = [name for name in chosen if name not in design] or roles.outputs(table, design)
    if len(runs) < 2 or not (chosen or all(map(names.is_numbered_run, runs))):
        return None
    labels = table.labels(design)[1]
    said = bool(chosen) or any(map(names.is_design, design))
    if len(labels) < len(table) or (not said and all(map(names.is_numbered_run, labels))):
        return None
    if not said and all(map(str.isdigit, runs)):
        raise InputError(
            f"It is not clear how to read {table.source}. If each row is a design, "
            f"give --design {first!r} --value '*'. {_ESCAPE}"
        )
    note = f"Each row of {table.source} was read as a design, and each column as a replication."
    return _turned(table, labels, runs, () if chosen else (note,))


def _turned(table: Table, labels: list[str], runs: list[str], notes: tuple[str, ...]) -> Table:
    grid = np.array([table.numbers(name) for name in runs])
    cells = {name: Column(grid[:, row]) for row, name in enumerate(labels)}
    return Table(
        table.source, cells, (Part(table.source, runs, "column"),), notes=table.notes + notes
    )


def pieces(table: Table, columns: Sequence[str]) -> Iterator[tuple[str, str, slice]]:
    """Each design's name, column and rows."""
    if table._file is None:
        for name in columns:
            yield name, name, slice(0, table._lengths[name] if table._lengths else len(table))
        return
    wanted, start = set(columns), 0
    counts = Counter(name for part in table._parts for name in part.columns)
    for part, file in zip(table._parts, table._cells[table._file].names(), strict=True):
        own = [name for name in part.columns if name in wanted]
        for name in own:
            title = file if len(own) == 1 else f"{name} ({file})" if counts[name] > 1 else name
            yield title, name, slice(start, start + len(part.lines))
        start += len(part.lines)


def file_notes(table: Table, columns: Sequence[str]) -> list[str]:
    if table._file is None:
        return []
    renamed = [
        column for name, column, _ in pieces(table, columns) if name.startswith(f"{column} (")
    ]
    return [roles.shared_name_note(list(dict.fromkeys(renamed)))] if renamed else []
