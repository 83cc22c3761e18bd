"""Several files as one table."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from rankselect._errors import InputError
from rankselect._present.text import listing
from rankselect._reading import limits
from rankselect._reading.column import Column, stack
from rankselect._reading.table import Table, distinct_names, fold


def join(tables: Sequence[Table], *, pool: bool) -> Table:
    """One table below the other. Unless they are pooled, a last column names each row's file."""
    source = listing([table.source for table in tables], most=3)
    tables = _with_common_names(tables)
    names = list(dict.fromkeys(name for table in tables for name in table.columns))
    limits.check_shape(sum(map(len, tables)), len(names), source)
    cells = {name: stack([_cells(table, name) for table in tables]) for name in names}
    file = None if pool else distinct_names([*names, "file"])[-1]
    if file:
        codes = np.repeat(np.arange(len(tables), dtype=np.int32), [len(t) for t in tables])
        cells[file] = Column(codes, _short_names([table.source for table in tables]))
    return Table(
        source,
        cells,
        tuple(part for table in tables for part in table.parts),
        has_header=any(table.has_header for table in tables),
        notes=(*dict.fromkeys(n for table in tables for n in table.notes), *_copies(tables, pool)),
        hints=_common_hints(tables),
        outputs=tuple(dict.fromkeys(name for table in tables for name in table.outputs)),
        unnamed=tuple(name for table in tables for name in table.unnamed),
        doubts={name: why for table in tables for name, why in table.doubts.items()},
        aligned=all(table.aligned for table in tables),
        file=file,
        maximized=next((table.maximized for table in tables if table.maximized), None),
    )


def refuse_repeats(paths: Sequence[str | os.PathLike[str]]) -> None:
    seen = set()
    for path in paths:
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{os.fspath(path)} is named twice. Give each file once.")
        seen.add(real)


def _copies(tables: Sequence[Table], pool: bool) -> Iterator[str]:
    """A model run twice from one seed gives the same numbers, which are no new evidence."""
    seen: dict[int, str] = {}
    for table in tables if pool else ():
        content = hash(tuple((c.data.tobytes(), *(c.texts or ())) for c in table.cells.values()))
        if seen.setdefault(content, table.source) != table.source:
            yield (
                f"{table.source} holds the same results as {seen[content]}, so they are counted "
                "twice and the intervals are too narrow. Leave one out."
            )


def _cells(table: Table, name: str) -> Column:
    if name in table.cells:
        return table.cells[name]
    return Column(np.full(len(table), np.nan))


def _with_common_names(tables: Sequence[Table]) -> list[Table]:
    """``Cost`` in one file is ``cost`` in another."""
    first: dict[str, str] = {}
    renamed = []
    for table in tables:
        new = {name: first.setdefault(fold(name), name) for name in table.columns}
        if len(set(new.values())) == len(new):
            table = replace(
                table,
                cells={new[name]: cells for name, cells in table.cells.items()},
                parts=(replace(table.parts[0], columns=tuple(new.values())),),
                doubts={new[name]: why for name, why in table.doubts.items()},
            )
        renamed.append(table)
    return renamed


def _common_hints(tables: Sequence[Table]) -> dict[str, object]:
    hints = {
        role: name
        for role, name in tables[0].hints.items()
        if all(table.hints.get(role) == name for table in tables)
    }
    if design := tuple(dict.fromkeys(n for t in tables for n in t.hints.get("design", ()))):
        hints["design"] = design
    return hints


def _short_names(sources: list[str]) -> list[str]:
    """The shortest of stem, folder, name and path that tells the files apart."""
    paths = [PurePath(source) for source in sources]
    for part in (lambda p: p.stem, lambda p: p.parent.name, lambda p: p.name):
        names = [part(path) for path in paths]
        if all(names) and len(set(names)) == len(names):
            return names
    return distinct_names(sources)
