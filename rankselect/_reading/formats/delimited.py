"""CSV and its relatives. A large, regular file goes through pandas' C parser."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from rankselect._reading import limits, spelling
from rankselect._reading.column import Column
from rankselect._reading.formats import dialect
from rankselect._reading.formats.assemble import Options
from rankselect._reading.formats.dialect import SPACE, Row
from rankselect._reading.formats.grid import from_grid
from rankselect._reading.table import Table

LARGE = 2**19  # bytes; below this the csv module is as quick
_MISSING = sorted(
    {f(word) for word in spelling.MISSING for f in (str, str.upper, str.title)} | {"NaN"}
)
_IRREGULAR = re.compile(rb'\n[ "]*(?:#|//|[-=_]{3})')  # comments and rules
_PLAIN = {mark: re.compile(rf"-?(0|[1-9]\d{{0,14}})([{mark}]\d+)?([eE][+-]?\d+)?") for mark in ".,"}


def from_text(text: str, source: str, options: Options) -> Table:
    notes: list[str] = []
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\n)', text):  # Excel's own convention
        text = text[declared.end() :]
        options = replace(options, separator=options.separator or declared[1])
    text = dialect.unquote_lines(text)
    separator = options.separator
    if separator is None:
        separator, notes = dialect.find_separator(text, source, options.decimal)
    options = replace(options, separator=separator)
    content = text.encode(errors="replace")
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="\n")
    shortcut = partial(_read_fast, content, source, options) if len(content) >= LARGE else None
    table = from_grid(dialect.split(lines, separator, source), source, options, shortcut=shortcut)
    return replace(table, notes=(*notes, *table.notes))


def _read_fast(
    content: bytes, source: str, options: Options, head: list[Row], width: int
) -> tuple[list[Column], np.ndarray] | None:
    """The columns, or None if anything is irregular: the careful path then says what and where."""
    start = 0
    for _ in range(head[0].line - 1):
        start = content.index(b"\n", start) + 1
    count = content.count(b"\n", start) + (not content.endswith(b"\n"))
    limits.check_shape(count, width, source)
    if _IRREGULAR.search(content, max(start - 1, 0)):
        return None
    samples = [[row.cells[i].strip() for row in head if i < len(row.cells)] for i in range(width)]
    shown = spelling.shown_mark(cell for cells in samples for cell in cells)
    mark = options.decimal or shown or "."
    floats = [i for i, cells in enumerate(samples) if _is_measured(cells, mark, options)]
    frame = _parse(content, start, width, floats, mark, str(options.separator))
    if frame is None or len(frame) != count:
        return None
    *columns, spare = (_column(series, shown) for _, series in frame.items())
    blank = np.logical_and.reduce([column.empty for column in columns])
    short = options.separator == SPACE and (columns[-1].empty & ~blank).any()
    if short or not spare.empty.all():
        return None
    lines = np.arange(head[0].line, head[0].line + count, dtype=np.int32)
    return ([c.take(~blank) for c in columns], lines[~blank]) if blank.any() else (columns, lines)


def _is_measured(cells: list[str], mark: str, options: Options) -> bool:
    """Whether a column can be held as floats, because its spelling carries no information."""
    texts = {cell for cell in cells if cell.lower() not in spelling.MISSING}
    if len(texts) < min(50, len(cells) / 2) or not all(map(_PLAIN[mark].fullmatch, texts)):
        return False
    sure = (
        options.decimal or (mark == "." and options.separator != ";") or spelling.shown_mark(texts)
    )
    if not sure and any(map(spelling.is_ambiguous, texts)):
        return False
    return len({float(text.replace(",", ".")) for text in texts}) == len(texts)  # 1.1 and 1.10


def _parse(
    content: bytes, start: int, width: int, floats: list[int], mark: str, separator: str
) -> pd.DataFrame | None:
    stream = io.BytesIO(content)
    stream.seek(start)
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            return pd.read_csv(
                stream,
                sep=r"\s+" if separator == SPACE else separator,
                engine="c",
                header=None,
                names=range(width + 1),  # a spare column shows a row that is too long
                index_col=False,
                dtype=dict.fromkeys(range(width + 1), _text_type())
                | dict.fromkeys(floats, "float64"),
                decimal=mark,
                float_precision="round_trip",
                keep_default_na=False,
                na_values=dict.fromkeys(floats, _MISSING),
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (ValueError, TypeError, pd.errors.ParserWarning):
        return None


@cache
def _text_type() -> str:
    """Categories take the least memory, but from pandas 3.1 on they turn 007 into 7."""
    probe = pd.read_csv(io.StringIO("007"), header=None, dtype="category")
    return "category" if probe.iloc[0, 0] == "007" else "object"


def _column(series: pd.Series, mark: str | None) -> Column:
    if series.dtype == float:
        return Column(series.to_numpy(), mark=mark)
    coded = series.astype("category").cat
    return Column.of_codes(coded.codes.to_numpy(), coded.categories.tolist())
