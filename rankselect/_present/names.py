"""Designs' names inside sentences."""

from collections.abc import Sequence

from rankselect._present.text import apart, listing, printable


def called(name: str) -> str:
    """The name, in quotes if it could run into the words around it."""
    text = printable(name, width=56)
    return f'"{text}"' if " " in text or "," in text else text


def listed(names: Sequence[str]) -> str:
    return listing([called(name) for name in [*apart(names[:6], width=56), *names[6:]]])


def designs(names: Sequence[str]) -> str:
    """As in "design a", or "designs a and b"."""
    return f"design{'s' * (len(names) > 1)} {listed(names)}"
