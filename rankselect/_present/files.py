"""Writing files whole or not at all, and tables that are safe in a spreadsheet."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rankselect._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_PAUSES = (0.05, 0.15, 0.4)
_failures: ContextVar[list[str] | None] = ContextVar("failures", default=None)


@contextlib.contextmanager
def failures_held() -> Iterator[list[str]]:
    """List the writes that fail in this block and carry on, so that they cost no other work."""
    held: list[str] = []
    token = _failures.set(held)
    try:
        yield held
    finally:
        _failures.reset(token)


def write_text(path: str | os.PathLike[str], text: str | Iterable[str]) -> None:
    """Write beside the target, then rename, so that a failure leaves the old file as it was."""
    target, pieces = Path(path), [text] if isinstance(text, str) else text
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            _write(target, pieces)
        else:
            _replace(Path(os.path.realpath(target)), pieces)
    except OSError as error:
        locked = isinstance(error, PermissionError) and error.filename2
        hint = " Is it open in another program?" if locked else ""
        message = f"Cannot write {target}: {error.strerror or error}.{hint}"
        if (held := _failures.get()) is None:
            raise InputError(message) from None
        held.append(message)


def _write(path: Path, pieces: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces)


def _replace(target: Path, pieces: Iterable[str]) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        _write(draft, pieces)
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        # Windows renames no open file, and a virus scanner opens each new one for a moment.
        for pause in _PAUSES:
            with contextlib.suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(pause)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_table(path: str | os.PathLike[str], table: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
    """Write a table, or its blocks of rows one after another, as CSV.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    write_text(path, _csv([table] if hasattr(table, "columns") else table))


def _csv(blocks: Iterable[pd.DataFrame]) -> Iterator[str]:
    for place, block in enumerate(blocks):
        safe = block.copy()
        for column in block.columns[[dtype.kind not in "iufb" for dtype in block.dtypes]]:
            safe[column] = safe[column].map(_as_text)
        text = safe.rename(columns=_as_text).to_csv(index=False, header=place == 0)
        # Excel needs the byte-order mark to read anything beyond ASCII as UTF-8.
        yield text if place or text.isascii() else "\ufeff" + text


def _as_text(cell: Any) -> Any:
    runs = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if runs else cell
