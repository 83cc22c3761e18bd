"""From a table, long or wide, to each design's values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from rankselect._errors import InputError
from rankselect._present.text import listing, plural
from rankselect._reading import limits
from rankselect._reading.layout import mixing, roles, wide
from rankselect._reading.read import as_table
from rankselect._reading.table import Table, quoted


@dataclass(frozen=True, eq=False)
class Samples:
    """Each design's finite values, in the source's order.

    `labels` are replication codes common to all designs, parallel to `values`. A code may repeat
    within a design. They are None when nothing says that the designs' values correspond.
    `maximized` says that the values come from a study that sought the largest.
    """

    names: tuple[str, ...]
    values: tuple[np.ndarray, ...]
    labels: tuple[np.ndarray, ...] | None = None
    value_name: str = "value"
    replication_name: str | None = None
    notes: tuple[str, ...] = ()
    maximized: bool = False

    def sign(self, maximize: bool | None) -> int:
        """The factor after which smaller is better. Unless told, a study keeps its direction."""
        return -1 if (self.maximized if maximize is None else maximize) else 1


def load_samples(
    data: Any,
    *,
    design: str | int | Sequence[str | int] | None = None,
    value: str | int | Sequence[str] | None = None,
    replication: str | int | None = None,
) -> Samples:
    """The samples in `data`. `value` may name several columns, which are then the designs."""
    if isinstance(data, Samples):
        return data
    table = as_table(data)
    if design is None and value is None and replication is None and wide.is_certain(table):
        return _wide(table, wide.Layout(table.columns), None)
    chosen = wide.chosen_columns(table, value)
    if len(chosen) > 1 and design is None:
        label = roles.find_replication(table, replication, taken=chosen)
        return _wide(table, wide.Layout([name for name in chosen if name != label]), label)
    designs, label = _keys(table, design, replication, chosen)
    if turned := wide.row_per_design(table, designs, chosen, label):
        return _wide(turned, wide.Layout(turned.columns), None)
    if len(chosen) > 1:
        raise InputError(f"With --design, --value must name one column, not {quoted(chosen)}.")
    if not chosen and (layout := wide.find_layout(table, designs, label)):
        return _wide(table, layout, label)
    output = roles.find_value(table, next(iter(chosen), None), taken=[*designs, label or ""])
    return _long(table, designs, output, label, guessed=design is None)


def _keys(
    table: Table, design: Any, replication: Any, chosen: list[str]
) -> tuple[list[str], str | None]:
    """The columns that name the design, and the one that labels the replication."""
    given = [] if replication is None else [table.column(replication, role="replication")]
    designs = roles.find_design(table, design, taken=[*chosen, *given])
    label = roles.find_replication(table, replication, taken=[*designs, *chosen])
    if label in designs:
        raise InputError(f"Column {label!r} cannot be both the --design and the --replication.")
    return designs, label


def _long(
    table: Table, design: list[str], value: str, label: str | None, *, guessed: bool
) -> Samples:
    numbers = table.numbers(value)
    codes, names = table.labels(design)
    limits.check_designs(len(names), f"{quoted(design)} of {table.source}")
    names = names if design else [value if table.has_header else table.source]
    empty = np.isnan(numbers)
    nameless = ~empty & (codes == (names.index("") if "" in names else -1))
    usable = ~(empty | nameless)
    labels = None if label is None else _replications(table, label, codes, usable)
    notes = (
        *table.notes,
        *roles.design_notes(table, design),
        *_left_out(table, np.flatnonzero(empty), "row", f"with no value in {value!r}"),
        *_left_out(table, np.flatnonzero(nameless), "row", f"with no design in {quoted(design)}"),
        *mixing.check(table, codes, labels, design, [value, label or ""], guessed=guessed),
    )
    rows, ends = _by_design(codes, usable, len(names))
    grouped = None if labels is None else tuple(np.split(labels[rows], ends))
    values = tuple(np.split(numbers[rows], ends))
    found = Samples(tuple(names), values, grouped, value, label, notes, value == table._maximized)
    return _without_empty(found, table)


def _replications(table: Table, label: str, designs: np.ndarray, usable: np.ndarray) -> np.ndarray:
    if (unlabelled := usable & table._cells[label].empty).any():
        raise InputError(
            f"{table.place(int(unlabelled.argmax()))} has nothing in {label!r}. "
            "Fill it in, or remove the row if it is not a replication."
        )
    return roles.replication_codes(table, label, designs)


def _by_design(codes: np.ndarray, usable: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The usable rows, design by design, and where to cut them."""
    small = codes[usable].astype(np.min_scalar_type(count))  # sorted by radix, in linear time
    rows = np.flatnonzero(usable)[np.argsort(small, kind="stable")]
    return rows, np.cumsum(np.bincount(small, minlength=count))[:-1]


def _wide(table: Table, layout: wide.Layout, label: str | None) -> Samples:
    codes = np.arange(len(table))
    if label is not None:
        filled = np.any([~table._cells[column].empty for column in layout.columns], axis=0)
        codes = _replications(table, label, np.zeros_like(codes), filled)
    names, values, labels, gaps = [], [], [], {}
    for name, column, rows in wide.pieces(table, layout.columns):
        numbers = table.numbers(column)[rows]
        present = ~np.isnan(numbers)
        names.append(name)
        values.append(numbers[present])
        labels.append(codes[rows][present])
        if present.any() and not present.all():
            gaps[name] = rows.start + np.flatnonzero(~present)
    notes = (
        *table.notes,
        *layout.notes,
        *wide.file_notes(table, layout.columns),
        *_gaps(table, gaps),
    )
    aligned = table._aligned and (table._file is None or label is not None)
    found = Samples(
        tuple(names), tuple(values), tuple(labels) if aligned else None, "value", label, notes
    )
    return _without_empty(found, table)


def _gaps(table: Table, gaps: dict[str, np.ndarray]) -> Iterator[str]:
    names = list(gaps)
    for name in names[:5]:
        yield from _left_out(table, gaps[name], "empty cell", f"of {name!r}")
    if names[5:]:
        yield f"Left out the empty cells of {listing(names[5:])}."


def _without_empty(samples: Samples, table: Table) -> Samples:
    """Only the designs that have any values."""
    kept = [len(numbers) > 0 for numbers in samples.values]
    if not any(kept):
        raise InputError(f"{table.source} has no numbers in column {samples.value_name!r}.")
    lost = [name for name, keep in zip(samples.names, kept, strict=True) if name and not keep]
    note = [f"Left out, for having no values at all: {quoted(lost)}."] if lost else []
    return replace(
        samples,
        names=tuple(compress(samples.names, kept)),
        values=tuple(compress(samples.values, kept)),
        labels=samples.labels and tuple(compress(samples.labels, kept)),
        notes=(*samples.notes, *note),
    )


def _left_out(table: Table, rows: np.ndarray, noun: str, why: str) -> list[str]:
    """A note that counts these rows and places the first few, or none if there are none."""
    if not len(rows):
        return []
    places = [table.place(int(row)) for row in rows[:8]]
    places[1:] = [place.removeprefix(f"{table.source}, ") for place in places[1:]]
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return [f"Left out {plural(len(rows), noun)} {why}: {', '.join(places)}{more}."]
