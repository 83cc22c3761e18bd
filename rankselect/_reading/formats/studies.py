"""What a study recorded, as a table to compare."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from rankselect._errors import InputError
from rankselect._reading.formats.objects import from_frame
from rankselect._reading.table import Table
from rankselect._running.journal import journal_frame


def from_journal(path: str | os.PathLike[str], source: str) -> Table:
    file = Path(path).expanduser()
    if not file.is_file() or file.suffix == ".gz":
        raise InputError(f"{source} holds a journal. Name the journal's own file, unpacked.")
    frame, paired, notes = journal_frame(file)
    table = from_frame(
        frame if paired else frame.drop(columns="replication"), source, unit="result"
    )
    hints: dict[str, Any] = {"design": ("design",), "value": table.column(frame.attrs["value"])}
    if paired:
        hints["replication"] = "replication"
    outputs = tuple(name for name in table.columns if name not in ("design", "replication"))
    maximized = hints["value"] if frame.attrs["maximize"] else None
    notes = [*table.notes, *notes]
    return replace(table, hints=hints, notes=tuple(notes), _outputs=outputs, _maximized=maximized)
