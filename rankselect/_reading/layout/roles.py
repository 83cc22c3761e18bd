"""Which columns name the design, label the replication and hold the value."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from rankselect._errors import InputError
from rankselect._present.text import listing
from rankselect._reading import names
from rankselect._reading.column import combine, first_rows
from rankselect._reading.layout.patterns import (
    has_levels,
    is_grouping,
    is_measured,
    is_planned,
    is_whole,
    same_groups,
)
from rankselect._reading.table import Table, quoted


def find_design(
    table: Table, given: str | int | Sequence[str | int] | None, *, taken: Collection[str] = ()
) -> list[str]:
    """The columns that name the design: none for a wide table or a single design.

    With several files that are not pooled, the list ends with the column of file names, so that
    `Table.labels` keeps the files' designs apart. `taken` are columns known to have other roles.
    """
    if given is None or (not isinstance(given, str | int) and not len(given)):
        found = list(table.hints.get("design", ())) or _usual_design(table, taken)
    else:
        several = [given] if isinstance(given, str | int | np.integer) else given
        found = [column for name in several for column in _resolve(table, name)]
    return list(dict.fromkeys([*found, table._file] if table._file else found))


def _resolve(table: Table, name: str | int) -> list[str]:
    """One column, or several with commas between them."""
    try:
        return [table.column(name, role="design")]
    except InputError:
        if "," not in str(name):
            raise
    return [table.column(piece, role="design") for piece in str(name).split(",")]


def _usual_design(table: Table, taken: Collection[str]) -> list[str]:
    if table._outputs:
        return []
    free = {
        name: cells
        for name, cells in table._cells.items()
        if name not in taken and name != table._file and not names.is_replication(name)
    }
    named = [n for n in free if names.is_design(n) and _holds_labels(table, n, long=bool(taken))]
    varied = [name for name in named if free[name].distinct > 1]
    found = varied or [name for name, cells in free.items() if is_grouping(cells)] or named[:1]
    found.sort(key=lambda name: free[name].is_numeric)  # of a name and its number, show the name
    if not all(same_groups(free[found[0]], free[name]) for name in found[1:]):
        raise InputError(
            f"In {table.source}, any of {quoted(found)} could name the design. "
            "Choose with --design; repeat it if several columns name the design together."
        )
    return found[:1]


def _holds_labels(table: Table, name: str, *, long: bool) -> bool:
    """Whether a column with a design's kind of name holds labels, and not one design's results."""
    cells = table._cells[name]
    if not cells.is_numeric:
        return bool(cells.words.any()) or cells.distinct > 1
    if 2 * cells.distinct > len(cells) or np.mean(np.bincount(cells.codes) > 1) < 0.5:
        return False
    if long or names.is_surely_design(name) or is_planned(cells):
        return True
    return has_levels(cells) and any(
        2 * other.distinct <= len(other) if names.is_run(title) else is_measured(other)
        for title, other in table._cells.items()
        if names.is_run(title) or not is_bookkeeping(table, title)
    )


def find_replication(
    table: Table, given: str | int | None, *, taken: Collection[str] = ()
) -> str | None:
    """The column that labels the replication, if there is one."""
    if given is not None:
        return table.column(given, role="replication")
    if table._outputs or "replication" in table.hints:
        return table.hints.get("replication")
    cells = table._cells
    found = [n for n in cells if names.is_replication(n) and n not in taken and is_whole(cells[n])]
    if len(found) > 1:  # one seed for the whole study says nothing, nor does a count of all rows
        found = [name for name in found if cells[name].distinct > 1] or found[:1]
        found = [name for name in found if cells[name].distinct < len(table)] or found[:1]
    elif found and cells[found[0]].distinct == 1 and names.is_condition(found[0]):
        return None
    if not all(same_groups(cells[found[0]], cells[name]) for name in found[1:]):
        raise InputError(
            f"In {table.source}, any of {quoted(found)} could label the replications. Choose "
            "with --replication: rows of a design with the same label count as one replication."
        )
    return found[0] if found else None


def find_value(table: Table, given: str | int | None, *, taken: Collection[str]) -> str:
    """The column of values. `taken` are the columns that have other roles."""
    if given is not None:
        name = table.column(given, role="value")
        if name in taken:
            raise InputError(f"Column {name!r} has another role, so it cannot also be the --value.")
        return name
    if "value" in table.hints and table.hints["value"] not in taken:
        return table.hints["value"]
    found = outputs(table, taken)
    usual = [name for name in found if name.casefold() == "value"]
    if len(usual or found) == 1:
        return (usual or found)[0]
    if not found:
        raise InputError(_no_numbers(table, taken))
    raise InputError(
        f"{table.source} has several columns of numbers: {quoted(found, most=30)}. "
        "Choose one with --value."
    )


def outputs(table: Table, taken: Collection[str]) -> list[str]:
    """The numeric columns that may be results: not labels, run numbers or an index."""
    free = [name for name in table._outputs or table.numeric_columns() if name not in taken]
    if table._outputs:
        return free
    return [name for name in free if not is_bookkeeping(table, name)]


def is_bookkeeping(table: Table, name: str) -> bool:
    """Whether a column's name and content both say that it only numbers the rows."""
    if name in table._unnamed and name == table.columns[0]:
        return is_whole(table._cells[name])
    return (names.is_counter(name) or names.is_replication(name)) and is_whole(table._cells[name])


def _no_numbers(table: Table, taken: Collection[str]) -> str:
    rest = [n for n, c in table._cells.items() if n not in taken and not c.is_numeric]
    if not rest:
        return (
            f"{table.source} has no column of values, only {quoted(table.columns)}. "
            "Name one with --value."
        )
    example = table._cells[rest[-1]].text(0)
    return (
        f"{table.source} has no column of numbers to analyse: {table.place(0)} has "
        f"{quoted([example])} in column {quoted(rest[-1:])}. "
        "If the columns were split wrongly, give --separator."
    )


def design_notes(table: Table, design: Sequence[str]) -> list[str]:
    """What a user should know about the designs that these columns name."""
    own = [name for name in design if name != table._file]
    if not own:
        return []
    codes, labels = table.labels(own)
    notes = []
    if table._file in design:
        pairs = first_rows(combine(codes, table._cells[str(table._file)].codes))
        shared = [labels[i] for i in np.flatnonzero(np.bincount(codes[pairs]) > 1) if labels[i]]
        notes += [shared_name_note(shared)] if shared else []
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(" ".join(label.casefold().split()), []).append(label)
    notes += [
        f"{quoted(alike)} differ only in case or spacing, and were kept as separate designs."
        for alike in spellings.values()
        if len(alike) > 1
    ][:5]
    return notes


def shared_name_note(shared: Sequence[str]) -> str:
    return (
        f"More than one file has {listing(shared)}. Each file's was kept as a separate design; "
        "if they are replications of the same design, give --pool."
    )


def replication_codes(table: Table, replication: str, designs: np.ndarray) -> np.ndarray:
    """A code for each row's replication. Run 1 of a second pooled file is a new replication."""
    codes = table._cells[replication].codes
    if len(table._parts) == 1 or names.is_condition(replication):
        return codes.astype(np.intp)
    cells = combine(designs, codes)
    earlier_files = np.zeros(cells.max() + 1, dtype=np.intp)
    turns = []
    for block in table._by_source(cells):
        turns.append(earlier_files[block])
        earlier_files[block] += 1
    return combine(codes, np.concatenate(turns)).astype(np.intp)
