"""Whether the designs' names are as their owner meant them."""

from __future__ import annotations

import re
import unicodedata
from difflib import get_close_matches

import numpy as np

from rankselect._errors import InputError
from rankselect._present.text import listing, plural
from rankselect._reading import spelling
from rankselect._reading.column import combine, first_rows
from rankselect._reading.layout.ledger import Ledger
from rankselect._reading.table import quoted


def check(ledger: Ledger) -> list[str]:
    """What a user should know about the designs' names."""
    table, own = ledger.table, ledger.named_by
    if not own:
        return []
    codes, labels = table.labels(own)
    notes = []
    if table.file:
        pairs = first_rows(combine(codes, table.cells[table.file].codes))
        shared = [labels[i] for i in np.flatnonzero(np.bincount(codes[pairs]) > 1) if labels[i]]
        notes += [shared_name_note(shared)] if shared else []
    for name in own if "design" not in table.hints else ():
        _refuse_slips(ledger, name)
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(" ".join(label.casefold().split()), []).append(label)
    return (
        notes
        + [
            f"{quoted(alike)} differ only in case or spacing, and were kept as separate designs."
            for alike in spellings.values()
            if len(alike) > 1
        ][:5]
    )


def _refuse_slips(ledger: Ledger, name: str) -> None:
    """A rare label that is nearly a common one, and has none of its runs, is a slip of the hand."""
    cells, label = ledger.table.cells[name], ledger.one("replication")
    if cells.texts is None or cells.distinct > 1000:
        return
    counts, texts = np.bincount(cells.codes), list(map(_plain, cells.names()))
    for rare in np.flatnonzero(counts <= (2 if label else 1))[:20]:
        common = {
            text: code
            for code, text in enumerate(texts)
            if counts[code] >= 4 * counts[rare] and _digits(text) == _digits(texts[rare])
        }
        near = get_close_matches(texts[rare], common, 1, 1 if cells.is_numeric else 0.75)
        if not near or not texts[rare]:
            continue
        rows, others = cells.codes == rare, cells.codes == common[near[0]]
        runs = ledger.labels() if label else np.arange(len(cells))
        if counts[rare] == 1 or not np.isin(runs[rows], runs[others]).any():
            first, meant = int(rows.argmax()), cells.text(int(others.argmax()))
            raise InputError(
                f"{ledger.table.place(first)}: {quoted([cells.text(first)])} in {name!r} is on "
                f"only {plural(int(counts[rare]), 'row')}. Was {quoted([meant])} meant? Correct "
                "it or, if it is a design of its own, give it a clearly different name."
            )


def _plain(text: str) -> str:
    """A label without its case and closing marks, or a number in its shortest spelling."""
    if number := spelling.parse(text, "."):
        return spelling.spell(number[0])
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".,;")


def _digits(text: str) -> list[str]:
    return re.findall(r"\d+", text)


def shared_name_note(shared: list[str]) -> str:
    return (
        f"More than one file has {listing(shared)}. Each file's was kept as a separate design; "
        "if they are replications of the same design, give --pool."
    )
