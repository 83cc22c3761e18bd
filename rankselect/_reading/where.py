"""Keeping the rows that the user asks for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rankselect._errors import InputError, suggest
from rankselect._reading import spelling
from rankselect._reading.column import as_text, clean
from rankselect._reading.table import Table, fold, quoted


def keep_rows(table: Table, where: Mapping[str, Any] | None) -> Table:
    if where is not None and not isinstance(where, Mapping):
        raise InputError("where maps columns to values, as in where={'metric': 'quality'}.")
    kept: dict[str, list[str]] = {}
    for given, wanted in (where or {}).items():
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        texts = kept.setdefault(table.column(given, role="where"), [])
        texts += [clean(as_text(value)) for value in (wanted if several else [wanted])]
    for name, texts in kept.items():
        if not texts:
            raise InputError(f"where gives no value for {name!r}, so no row would be left.")
        rows = np.flatnonzero(np.any([_holding(table, name, text) for text in texts], axis=0))
        step = f"only where {quoted([name])} is {' or '.join(quoted([t]) for t in texts)}"
        table = replace(table.take(rows), steps=(*table.steps, step))
    return replace(table, pinned=(*table.pinned, *(n for n in kept if len(kept[n]) == 1)))


def _holding(table: Table, name: str, text: str) -> np.ndarray:
    """The rows with this text or, failing that, with this number or the text in another case."""
    cells = table.cells[name]
    labels = cells.names()
    if text in labels:
        return cells.codes == labels.index(text)
    if cells.is_numeric and (number := spelling.either(text)):
        found = cells.numbers == number[0]
    else:
        found = np.array([fold(label) == fold(text) for label in labels])[cells.codes]
    if not found.any():
        among = f" ({', '.join(table.steps)})" if table.steps else ""
        raise InputError(
            f"No row of {table.source}{among} has {text!r} in {name!r}. {suggest(text, labels)}"
        )
    return found
