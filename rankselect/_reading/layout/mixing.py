"""Noticing that rows of different designs are about to be taken as one."""

from __future__ import annotations

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.column import combine
from rankselect._reading.layout import roles
from rankselect._reading.layout.patterns import has_levels, is_grouping, is_planned
from rankselect._reading.table import Table, quoted


def check(
    table: Table,
    designs: np.ndarray,
    labels: np.ndarray | None,
    design: list[str],
    used: list[str],
    *,
    guessed: bool,
) -> list[str]:
    """Notes on unused columns that split the designs; an error if the design was `guessed`."""
    free = [name for name in table.columns if name not in (*design, *used)]
    if table._outputs or (design and not free):
        return []
    groups = designs if labels is None else combine(designs, labels)
    if groups.max() + 1 == len(table):
        return []
    splitting = [name for name in free if _splits(table, name, groups, paired=labels is not None)]
    fact = f"In {table.source}, rows of the same design differ in {quoted(splitting)}"
    if splitting and guessed:
        raise InputError(
            f"{fact}. Name every column that tells the designs apart with --design (repeat it), "
            "or the column that labels the replications with --replication."
        )
    if splitting:
        return [f"{fact}, and were taken together. To keep them apart, add a --design for each."]
    if design or labels is None:
        return []
    return [
        f"{table.source} repeats its replication labels, but no column was found that names the "
        "design, so all rows were taken as one design. If there is one, give --design."
    ]


def _splits(table: Table, name: str, groups: np.ndarray, *, paired: bool) -> bool:
    cells = table._cells[name]
    if not cells.is_numeric:
        return is_grouping(cells) and groups.max() < combine(groups, cells.codes).max()
    if not has_levels(cells) or roles.is_bookkeeping(table, name):
        return False
    before, after = groups.max() + 1, combine(groups, cells.codes).max() + 1
    if paired and after == len(table) >= 1.5 * before:  # it explains every repeated label
        return True
    setting = names.is_design(name) or is_planned(cells)
    return bool(setting and before < after and (paired or after < len(table)))
