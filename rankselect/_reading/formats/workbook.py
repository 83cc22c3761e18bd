"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rankselect._errors import InputError, suggest
from rankselect._reading import limits
from rankselect._reading.column import as_text
from rankselect._reading.formats.assemble import Options
from rankselect._reading.formats.dialect import Row
from rankselect._reading.formats.grid import from_grid
from rankselect._reading.table import Table, fold, quoted


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def from_workbook(content: bytes, source: str, options: Options) -> Table:
    import python_calamine as calamine

    limits.check_bytes(len(content), source, limits.PARSED_BYTES)
    try:
        _check_size(content, source)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        name, notes = _choose(book, source, options.sheet)
        cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{source} cannot be opened as a workbook ({error}). "
            "Save it again as .xlsx without a password, or as CSV."
        ) from None
    where = f"{source}, sheet {name!r}" if len(book.sheet_names) > 1 else source
    table = from_grid(
        _rows(cells, options.decimal or "."), where, replace(options, separator=None), unit="row"
    )
    return replace(table, source=source, notes=(*notes, *table.notes))


def _check_size(content: bytes, source: str) -> None:
    """Look inside first: a small file can unpack to a great many cells."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.check_bytes(unpacked, f"{source}, unpacked,", limits.FILE_BYTES)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/sheet"):
                with archive.open(name) as sheet:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
                if corner:
                    columns = sum((c - 64) * 26**i for i, c in enumerate(corner[1][::-1]))
                    limits.check_shape(int(corner[2]), columns, source)


def _choose(book: Any, source: str, sheet: str | int | None) -> tuple[str, list[str]]:
    if sheet is not None:
        return _named(book.sheet_names, source, str(sheet)), []
    shown = [
        about.name
        for about in book.sheets_metadata
        if str(about.visible).endswith(".Visible") and str(about.typ).endswith(".WorkSheet")
    ] or book.sheet_names
    if len(shown) == 1:
        return shown[0], []
    tops = {name: book.get_sheet_by_name(name).to_python(nrows=200) for name in shown}
    used = [name for name in shown if tops[name]]
    tables = [name for name in used if _rows_with_numbers(tops[name]) > 1] or used or shown[:1]
    if len(tables) > 1:
        raise InputError(f"{source} has data on sheets {quoted(tables)}. Choose one with --sheet.")
    others = [name for name in used if name != tables[0]]
    note = f"Read sheet {tables[0]!r} of {source}; {quoted(others)} had no table of numbers."
    return tables[0], [note] if others else []


def _rows_with_numbers(rows: list[list[Any]]) -> int:
    return sum(any(re.fullmatch(r"[-\d.,:e]*\d", as_text(cell)) for cell in row) for row in rows)


def _named(sheets: list[str], source: str, wanted: str) -> str:
    if wanted in sheets:
        return wanted
    for name in sheets:
        if fold(name) == fold(wanted):
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    raise InputError(f"{source} has no sheet {wanted!r}. {suggest(wanted, sheets)}")


def _rows(cells: list[list[Any]], mark: str) -> Iterator[Row]:
    """The rows as text. True numbers are spelt with the mark that is given for those in text."""
    for number, row in enumerate(cells, 1):
        texts = [as_text(c).replace(".", mark) if isinstance(c, float) else as_text(c) for c in row]
        if "".join(texts).strip():
            yield Row(number, texts)
