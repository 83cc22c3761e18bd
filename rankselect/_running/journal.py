"""The journal: an append-only file of JSON lines, a header and then a line for each call."""

from __future__ import annotations

import contextlib
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rankselect._errors import InputError
from rankselect._present.result import strict
from rankselect._running.designs import Designs
from rankselect._running.spans import Spans, ranges
from rankselect._running.task import numeric_outputs

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1
_OPENING = b'{"rankselect_journal":'
_REMEDY = "It is untouched. Repeat the call that made it, or name another file."


def is_journal(head: bytes) -> bool:
    """Whether a file that begins with `head` is a journal."""
    return head.removeprefix(b"\xef\xbb\xbf").startswith(_OPENING)


class Journal:
    """One study's journal: made if absent, read back if it is this study's, else refused."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        designs: Designs,
        options: dict[str, Any],
        key: tuple[int, int],
        seed: int | None,
        *,
        any_seed: bool,
    ) -> None:
        self.path = Path(path)
        header = {
            "rankselect_journal": VERSION,
            "key": [f"{word:x}" for word in key],  # as text: many JSON readers round large numbers
            "seed": seed,
            "options": strict({**options, "procedure": options["procedure"] or "auto"}),
            "fingerprint": designs.fingerprint(),
            "designs": designs.names,
        }
        self._recorded: dict[tuple[int, int], list[float]] = {}
        self._torn_at: int | None = None
        self._file: Any = None
        self._unwritten = b""
        with self._writing():
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"The journal {self.path} must be an ordinary file.")
            if self.path.exists() and self.path.stat().st_size:
                header = self._resume(header, any_seed)
            else:
                # The header waits for a first record, so a call that fails at once can be mended.
                self.path.touch()
                self._unwritten = json.dumps(header).encode() + b"\n"
        self.key, self.seed = (int(header["key"][0], 16), int(header["key"][1], 16)), header["seed"]

    def _resume(self, wanted: dict[str, Any], any_seed: bool) -> dict[str, Any]:
        reader = _Reader(self.path)
        if difference := _difference(reader.header, wanted, any_seed):
            raise InputError(
                f"{self.path} is the journal of another study: {difference}. {_REMEDY}"
            )
        self._batched = wanted["options"]["batched"]
        for record in reader:
            design, start, values = record["design"], record["replication"], record["values"]
            if self._batched:
                self._recorded[design, start] = values
            else:
                self._recorded.update(((design, start + i), [v]) for i, v in enumerate(values))
        self._torn_at = reader.torn_at
        return reader.header

    def recall(self, spans: Spans, values: np.ndarray) -> int:
        """Fill in those of a round's `values` that are on record, and say how many."""
        if not self._recorded:
            return 0
        if not self._batched:
            numbers = ranges(spans.starts, spans.counts)
            spans = Spans.of(spans.designs.repeat(spans.counts), numbers, np.ones_like(numbers))
        found = 0
        for design, start, count, place in spans.rows():
            recorded = self._recorded.pop((design, start), ())
            if len(recorded) == count:
                values[place : place + count] = recorded
                found += count
        return found

    def append(self, design: int, start: int, values: Any, output: Any) -> None:
        numbers = values.tolist() if isinstance(values, np.ndarray) else values
        line = f'{{"design": {design}, "replication": {start}, "values": {numbers}'
        if outputs := numeric_outputs(output, len(numbers)):
            line += f', "outputs": {json.dumps(strict(outputs))}'
        with self._writing(), self.held():
            self._file.write(self._unwritten + f"{line}}}\n".encode())
            self._file.flush()
        self._unwritten = b""

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keep the file open, locked against other writers and rid of a torn last line."""
        if self._file:
            yield
            return
        try:
            with self._writing():
                self._file = self.path.open("ab")
                if not _lock(self._file) or (self._unwritten and self._file.tell()):
                    raise InputError(f"Another run is writing {self.path}. Let it finish first.")
                if self._torn_at is not None:
                    self._file.truncate(self._torn_at)
                    self._torn_at = None
            yield
        finally:
            file, self._file = self._file, None
            with contextlib.suppress(OSError, AttributeError):  # it has been reported already
                file.close()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot write the journal {self.path}: {error.strerror}.") from None


def _lock(file: Any) -> bool:
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):  # Windows and some network drives have no such locks
        pass
    return True


def _difference(found: dict[str, Any], wanted: dict[str, Any], any_seed: bool) -> str | None:
    if any(found[part] != wanted[part] for part in ("designs", "fingerprint")):
        return "its designs differ"
    for name, theirs in found["options"].items():
        ours = wanted["options"].get(name)
        if theirs != ours and not (name == "simulator" and None in (theirs, ours)):
            return f"its {name} is {theirs!r}, not {ours!r}".replace("None", "unset")
    if not any_seed and found["key"] != wanted["key"]:
        return "its seed differs" if found["seed"] is None else f"its seed is {found['seed']}"
    return None


class _Reader:
    """A journal's header and records. Only a last line cut short by a crash is forgiven."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.torn_at: int | None = None
        try:
            with path.open("rb") as file:
                opening = file.read(len(_OPENING) + 3)
                if not is_journal(opening):
                    raise InputError(f"{path} exists and is not a journal. Name another file.")
                file.seek(0)
                self.header = self._parse_header(file.readline())
        except OSError as error:
            raise InputError(f"Cannot read the journal {path}: {error.strerror}.") from None

    def _parse_header(self, line: bytes) -> dict[str, Any]:
        try:
            header = json.loads(line)
            if header["rankselect_journal"] > VERSION:
                raise InputError(
                    f"{self._path} was written by a newer rankselect. Upgrade to read it."
                )
            whole = line.endswith(b"\n") and {"seed", "fingerprint"} <= header.keys()
            key = [int(word, 16) for word in header["key"]]
            if whole and len(key) == 2 and header["designs"] and "crn" in header["options"]:
                return header
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            pass
        raise InputError(
            f"The first line of the journal {self._path} is damaged. Name another file."
        )

    def __iter__(self) -> Iterator[dict[str, Any]]:
        with self._path.open("rb") as file:
            offset = len(file.readline())
            for number, line in enumerate(file, start=2):
                if not line.endswith(b"\n"):
                    self.torn_at = offset
                elif line.strip():
                    yield self._parse_record(line, number)
                offset += len(line)

    def _parse_record(self, line: bytes, number: int) -> dict[str, Any]:
        with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError):
            record = json.loads(line)
            design, start, values = record["design"], record["replication"], record["values"]
            placed = type(design) is type(start) is int and start >= 0
            even = all(len(other) == len(values) for other in record.get("outputs", {}).values())
            known = placed and 0 <= design < len(self.header["designs"])
            if known and even and all(map(math.isfinite, values)):
                return record
        raise InputError(
            f"Line {number} of the journal {self._path} is damaged. Delete that line, and its "
            "replications will be run again."
        )


def journal_frame(path: str | os.PathLike[str]) -> tuple[pd.DataFrame, bool, list[str]]:
    """A journal as a long table, whether its replications are paired, and notes for the reader.

    The columns are design, replication and the outputs. ``attrs`` holds the study's ``value``
    (the column that it selected on) and ``maximize``.
    """
    import pandas as pd

    reader = _Reader(Path(path))
    names, options = reader.header["designs"], reader.header["options"]
    rows: dict[tuple[int, int], dict[str, Any]] = {}
    for record in reader:
        outputs = record.get("outputs") or {"value": record["values"]}
        for offset, row in enumerate(zip(*outputs.values(), strict=True)):
            rows[record["design"], record["replication"] + offset] = dict(zip(outputs, row))  # noqa: B905
    if not rows:
        raise InputError(f"The journal {path} holds no replications yet.")
    keys = sorted(rows)
    frame = pd.DataFrame([rows[key] for key in keys], dtype=float)
    value = options.get("value") or frame.columns[0]
    renamed = {name: f"{name} (output)" for name in ("design", "replication")}
    frame = frame.rename(columns=renamed)
    frame.insert(0, "replication", [replication for _, replication in keys])
    frame.insert(0, "design", [names[design] for design, _ in keys])
    frame.attrs = {"value": renamed.get(value, value), "maximize": bool(options.get("maximize"))}
    notes = []
    if options.get("procedure") != "equal":
        notes.append(
            "The study chose how often to run each design from the results so far, so these "
            "intervals are approximate; the study's own statement says what is proved."
        )
    if reader.torn_at is not None:
        notes.append("The journal's last line was cut short, and is left out.")
    return frame, bool(options["crn"]), notes
