"""The designs of a study, with names for people and a fingerprint for journals."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from rankselect._errors import InputError

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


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
        self.items = list(designs.values()) if isinstance(designs, Mapping) else self.labels
        if not self.items:
            raise InputError("There are no designs to select from. Give at least one.")

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def names(self) -> list[str]:
        """Distinct names: designs that print alike are told apart by their place in the list."""
        names = [_name(label) for label in self.labels]
        uses = Counter(names)
        return [name if uses[name] == 1 else f"{name} #{i + 1}" for i, name in enumerate(names)]

    def fingerprint(self) -> str:
        """A digest of the designs that is the same in every process."""
        text = "\n".join(map(_describe, self.items))
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _name(label: Any) -> str:
    if isinstance(label, str | int | float):
        return str(label)
    if isinstance(label, Mapping):
        return ", ".join(f"{key}={_name(value)}" for key, value in label.items())
    if isinstance(label, np.ndarray):
        return str(label.tolist())
    if type(label) in (list, tuple):
        label = type(label)(part.item() if isinstance(part, np.generic) else part for part in label)
    text = str(label)
    if isinstance(label, type) or _ADDRESS.search(text):
        return getattr(label, "__name__", type(label).__name__)
    return text


def _describe(design: Any, depth: int = 6) -> str:
    if isinstance(design, np.ndarray | np.generic):
        design = design.tolist()
    if isinstance(design, str | int | float) or depth == 0:
        return repr(design) if depth else type(design).__name__
    if hasattr(design, "to_numpy"):  # pandas prints only the ends of a long table
        return _describe(design.to_numpy(), depth)
    if isinstance(design, Mapping):
        return "{" + ",".join(sorted(_describe(item, depth - 1) for item in design.items())) + "}"
    if isinstance(design, Set):
        return "{" + ",".join(sorted(_describe(item, depth - 1) for item in design)) + "}"
    if isinstance(design, list | tuple):
        return "[" + ",".join(_describe(item, depth - 1) for item in design) + "]"
    text = repr(design)
    if _ADDRESS.search(text):
        return _ADDRESS.sub("", text) + _describe(getattr(design, "__dict__", {}), depth - 1)
    return text
