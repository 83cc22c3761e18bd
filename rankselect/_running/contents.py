"""What a design or an argument holds, as text that is the same in every process."""

import contextlib
import hashlib
import pickle
import re
from collections.abc import Iterable, Mapping, Set
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_LONGEST = 200
_DEEPEST = 60


def contents(thing: Any) -> str:
    """All that it holds; a digest if that is long."""
    text = _Walk().text(thing, _DEEPEST)
    return text if len(text) <= _LONGEST else _digest(text.encode(errors="backslashreplace"))


def is_plain(thing: Any) -> bool:
    """Whether it is made of numbers, text and containers alone, and so holds no working state."""
    if isinstance(thing, Mapping):
        return all(map(is_plain, thing.values()))
    if isinstance(thing, list | tuple | Set):
        return all(map(is_plain, thing))
    return thing is None or isinstance(thing, str | int | float | np.generic | np.ndarray)


class _Walk:
    """An object's own repr is not trusted to show all that it holds."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[int, Any]] = {}

    def text(self, thing: Any, depth: int) -> str:
        if isinstance(thing, np.ndarray) and thing.size > _LONGEST and thing.dtype != object:
            return f"{thing.shape} {thing.dtype} {_digest(thing.tobytes())}"
        if isinstance(thing, np.ndarray | np.generic):
            thing = thing.tolist()
        if thing is None or isinstance(thing, str | int | float | bytes | Enum | type):
            return repr(thing)
        if not depth or isinstance(thing, ModuleType):
            return getattr(thing, "__name__", type(thing).__name__)
        if isinstance(thing, Mapping):
            pairs = sorted(thing.items(), key=lambda pair: ADDRESS.sub("", repr(pair[0])))
            return "{" + ", ".join(": ".join(self._parts(pair, depth)) for pair in pairs) + "}"
        if isinstance(thing, Set):
            return "{" + ", ".join(sorted(map(contents, thing))) + "}"
        if isinstance(thing, list | tuple):
            return "[" + ", ".join(self._parts(thing, depth)) + "]"
        if id(thing) in self._seen:  # objects may refer to each other
            return f"@{self._seen[id(thing)][0]}"
        self._seen[id(thing)] = len(self._seen), thing
        return type(thing).__name__ + self.text(_inside(thing), depth - 1)

    def _parts(self, items: Iterable[Any], depth: int) -> list[str]:
        return [self.text(item, depth - 1) for item in items]


def _inside(thing: Any) -> Any:
    if isinstance(thing, FunctionType):
        cells = []
        with contextlib.suppress(ValueError):  # a cell may still be empty
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        return [thing.__name__, thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells]
    if isinstance(thing, CodeType):  # not its bytes, which differ between versions of Python
        return [thing.co_consts, thing.co_names]
    if hasattr(thing, "to_numpy"):
        return [list(getattr(thing, "columns", ())), thing.to_numpy()]
    try:
        reduced = thing.__reduce_ex__(pickle.HIGHEST_PROTOCOL - 1)
        return [
            list(part) if hasattr(part, "__next__") else part
            for part in reduced[1:]
            if part is not None
        ]
    except Exception:  # such as an open file
        return [ADDRESS.sub("", repr(thing)), getattr(thing, "__dict__", {})]


def format_1_fingerprint(designs: Iterable[Any]) -> str:
    """The digest of all designs together, by which journals of format 1 know them."""
    return _digest("\n".join(map(outline, designs)).encode(errors="backslashreplace"))


def outline(design: Any, depth: int = 6) -> str:
    """A shallower description. Format 1 and the order of a set of designs rest on it as it is."""
    if isinstance(design, np.ndarray | np.generic):
        design = design.tolist()
    if isinstance(design, str | int | float) or depth == 0:
        return repr(design) if depth else type(design).__name__
    if hasattr(design, "to_numpy"):  # pandas prints only the ends of a long table
        return outline(design.to_numpy(), depth)
    if isinstance(design, Mapping | Set):
        items = design.items() if isinstance(design, Mapping) else design
        return "{" + ",".join(sorted(outline(item, depth - 1) for item in items)) + "}"
    if isinstance(design, list | tuple):
        return "[" + ",".join(outline(item, depth - 1) for item in design) + "]"
    text = repr(design)
    if ADDRESS.search(text):
        return ADDRESS.sub("", text) + outline(getattr(design, "__dict__", {}), depth - 1)
    return text


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
