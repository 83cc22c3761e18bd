"""Reading a censoring flag, in which 1 may mean either thing, and noticing an unused one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rankselect._errors import InputError, suggest
from rankselect._reading.layout.censoring import (
    BROKEN,
    DONE,
    ENDED,
    NO,
    STOPPED,
    YES,
    few_words,
    word,
)
from rankselect._reading.table import Table, fold, quoted


@dataclass(frozen=True)
class Flag:
    """A column, whether a yes in it means that the duration ended, and what counts as yes."""

    column: str
    marks_events: bool
    yes: str | None = None

    @classmethod
    def named(cls, table: Table, given: str | int, *, marks_events: bool) -> Flag:
        """From ``COL`` or ``COL=VALUE``."""
        role = "event" if marks_events else "censored"
        name, equals, yes = str(given).partition("=")
        if not equals or given in table.columns:
            return cls(table.column(given, role=role), marks_events)
        return cls(table.column(name, role=role), marks_events, yes.strip())

    def read(self, table: Table, needed: np.ndarray) -> tuple[np.ndarray, str]:
        """Which rows ended, and how the flag was read. The `needed` rows must have one."""
        codes, texts = table.labels([self.column])
        meanings = self._meanings(texts)
        used = np.flatnonzero(np.bincount(codes[needed], minlength=len(texts)))
        for code in used:
            if meanings[code] is None:
                row = int((needed & (codes == code)).argmax())
                raise InputError(f"{table.place(row)}, {self._complaint(texts[code])}")
        parts = [
            f"{quoted(words)} as {meaning}"
            for ended, meaning in [(True, "ended"), (False, "censored (not yet ended)")]
            if (words := [texts[code] for code in used if meanings[code] is ended])
        ]
        reading = f"Column {quoted([self.column])} was read with {', and '.join(parts)}."
        return np.array([bool(meaning) for meaning in meanings])[codes], reading

    def _meanings(self, texts: list[str]) -> list[bool | None]:
        words = [word(text) for text in texts]
        if self.yes is not None:
            if word(self.yes) not in words:
                raise InputError(
                    f"Column {self.column!r} never holds {self.yes!r}. {suggest(self.yes, texts)}"
                )
            return [(w == word(self.yes)) is self.marks_events if w else None for w in words]
        known = dict.fromkeys(YES, self.marks_events) | dict.fromkeys(NO, not self.marks_events)
        # Beside "completed", a "failed" is no event of the same kind.
        ended = ENDED | (DONE if DONE.intersection(words) else BROKEN)
        known |= dict.fromkeys(ended, True) | dict.fromkeys(STOPPED, False)
        return [known.get(w) for w in words]

    def _complaint(self, text: str) -> str:
        if not text:
            return f"column {self.column!r} is empty. Fill it in: did the duration end or not?"
        return (
            f"column {self.column!r}: {quoted([text])} could mean ended or censored. Use 0 and 1, "
            f"or name the value that means ended, as in --event '{self.column}=VALUE'."
        )


def binary_columns(table: Table, columns: Iterable[str]) -> list[str]:
    return [n for n in columns if len(words := few_words(table, n)) == 2 and words <= YES | NO]


def evident(table: Table, candidates: list[str]) -> Flag:
    """The flag, if its name or its words leave no doubt about what it means."""
    known = ENDED | DONE | BROKEN | STOPPED  # beside a column of states, one of causes is no flag
    states = [name for name in candidates if few_words(table, name) <= known]
    worded = not any(few_words(table, name) & (YES | NO) for name in candidates)
    candidates = states if states and worded else candidates
    name = candidates[0]
    words, title = few_words(table, name), fold(name).removeprefix("is ")
    if len(candidates) == 1:
        if not words & (YES | NO | {"2"}) or title in ENDED | DONE:
            return Flag(name, marks_events=True)
        if title in STOPPED:
            return Flag(name, marks_events=False)
    others = f", as does {quoted(candidates[1:])}" if candidates[1:] else ""
    raise InputError(
        f"In {table.source}, column {quoted([name])} looks like a censoring flag{others}. Give "
        f"--event {name!r} if 1 (or yes) means that the duration ended, --censored {name!r} if it "
        "means that it had not, or --uncensored (censored=False) if every duration is complete."
    )
