"""The designs of a study, with names for people and their contents for journals."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from enum import Enum
from functools import cached_property
from types import ModuleType
from typing import Any, Self

import numpy as np

from rankselect._errors import InputError

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_LONGEST = 200


class Designs:
    """`items` go to the simulator; `labels` come back as ``.best``; `names` are printed."""

    def __init__(self, designs: Any) -> None:
        if hasattr(designs, "columns"):
            designs = designs.to_dict("records")
        if isinstance(designs, str | bytes) or not isinstance(designs, Iterable):
            raise InputError(
                f"designs must be a list, or a mapping of name to design, not {designs!r}."
            )
        if isinstance(designs, Set):  # its order changes between runs, and the result with it
            designs = sorted(designs, key=_describe)
        self.labels: Sequence[Any] = list(designs)
        self.named = isinstance(designs, Mapping)
        self.items: Sequence[Any] = list(designs.values()) if self.named else self.labels
        if not self.items:
            raise InputError("There are no designs to select from. Give at least one.")

    @classmethod
    def of(cls, items: Sequence[Any]) -> Self:
        """Of a sequence as it is, which may be an array."""
        designs = cls([None])
        designs.labels = designs.items = items
        return designs

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def names(self) -> list[str]:
        """Distinct names: designs that print alike are told apart by their place in the list."""
        names = [_name(label) for label in self.labels]
        uses = Counter(names)
        return [name if uses[name] == 1 else f"{name} #{i + 1}" for i, name in enumerate(names)]

    def place(self, design: int, start: int, count: int) -> str:
        """Some replications, for an error message."""
        which = f"s {start} to {start + count - 1}" if count > 1 else f" {start}"
        return f"Design {self.names[design]!r:.200}, replication{which}"

    @cached_property
    def factors(self) -> dict[str, list[Any]]:
        """Each factor's level in every design, if the designs are dicts with the same keys."""
        first = self.items[0]
        if not all(
            isinstance(item, Mapping) and item.keys() == first.keys() for item in self.items
        ):
            return {}
        columns = {str(key): [_scalar(item[key]) for item in self.items] for key in first}
        return {
            key: levels
            for key, levels in columns.items()
            if all(isinstance(level, str | int | float) for level in levels)
            and not (self.named and levels == self.names)
        }


def contents(design: Any) -> str:
    """All that a design holds, as text that is the same in every process; a digest if long."""
    text = _describe(design, 12, inside=True)
    return text if len(text) <= _LONGEST else _digest(text)


def format_1_fingerprint(designs: Iterable[Any]) -> str:
    """The digest of all designs together, by which journals of format 1 know them."""
    return _digest("\n".join(map(_describe, designs)))


def is_plain(design: Any) -> bool:
    """Whether it is made of numbers, text and containers alone, and so holds no working state."""
    if isinstance(design, Mapping):
        return all(map(is_plain, design.values()))
    if isinstance(design, list | tuple | Set):
        return all(map(is_plain, design))
    return design is None or isinstance(design, str | int | float | np.generic | np.ndarray)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _scalar(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _name(label: Any) -> str:
    if isinstance(label, str | int | float):
        return str(label)
    if isinstance(label, Mapping):
        return ", ".join(f"{key}={_name(value)}" for key, value in label.items())
    if isinstance(label, np.ndarray):
        return str(label.tolist())
    if type(label) in (list, tuple):
        label = type(label)(map(_scalar, label))
    text = str(label)
    if isinstance(label, type) or _ADDRESS.search(text):
        return getattr(label, "__name__", type(label).__name__)
    return text


def _describe(design: Any, depth: int = 6, *, inside: bool = False) -> str:
    """With `inside`, an object's own repr is not trusted to show all that it holds."""

    def parts(items: Iterable[Any]) -> list[str]:
        return [_describe(item, depth - 1, inside=inside) for item in items]

    if isinstance(design, np.ndarray | np.generic):
        design = design.tolist()
    if isinstance(design, str | int | float) or depth == 0:
        return repr(design) if depth else type(design).__name__
    if hasattr(design, "to_numpy"):  # pandas prints only the ends of a long table
        return _describe(design.to_numpy(), depth, inside=inside)
    if isinstance(design, Mapping | Set):
        items = design.items() if isinstance(design, Mapping) else design
        return "{" + ",".join(sorted(parts(items))) + "}"
    if isinstance(design, list | tuple):
        return "[" + ",".join(parts(design)) + "]"
    text, fields = repr(design), getattr(design, "__dict__", {})
    if inside and not isinstance(design, type | ModuleType | Enum):
        slots = getattr(type(design), "__slots__", ())
        fields = fields or {name: getattr(design, name, None) for name in slots}
        depth = min(depth, 6) - 1  # objects may refer to each other without end
    elif not _ADDRESS.search(text):
        return text
    return _ADDRESS.sub("", text) + parts([fields])[0] if depth > 0 else _ADDRESS.sub("", text)
