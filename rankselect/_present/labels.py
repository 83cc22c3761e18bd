"""Many designs named in one picture, so that no two look alike and none is clipped."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rankselect._present import encoding, style, text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Factors = Mapping[str, Sequence[Any]]

MOST_ROWS = 25
"""A picture with a row for each design names no more than this."""

_NAME = 40  # characters, as are the next two
_LEVEL = 18
_COLUMNS = 52
_POINTS = 8.5
_ADVANCE = 0.602 * _POINTS  # of each letter of DejaVu Sans Mono, which comes with matplotlib
_FONT: dict[str, Any] = {"fontfamily": "DejaVu Sans Mono", "fontsize": _POINTS}
_GAP = "  "
_PAD = 6.0  # points from the axis to its labels


def distinct(names: Iterable[object], *, width: int = _NAME) -> list[str]:
    """Labels for a legend or for points, in at most `width` characters."""
    return [style.label(name, width=width) for name in text.apart(names, width=width)]


def name_rows(ax: Axes, names: Iterable[object], factors: Factors | None = None) -> None:
    """Name the rows at heights 0, 1, …, the first on top, and make room for them.

    `factors` has a level for each row. Without it, names such as "a=1, b=2" give the factors.
    """
    shown = [str(name) for name in names]
    style.grow(ax, height=1.5 + 0.21 * len(shown))
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    if columns := _columns(shown, factors or {}):
        _in_columns(ax, columns)
    else:
        size = "small" if len(shown) > 15 else "medium"
        ax.set_yticks(range(len(shown)), distinct(shown), fontsize=size)
    ax.set_ylabel("Design")


def name_designs(ax: Axes, names: Sequence[str], factors: Factors, places: Sequence[int]) -> None:
    """As `name_rows`, for the designs at `places` among all."""
    levels = {name: [own[place] for place in places] for name, own in factors.items()}
    name_rows(ax, [names[place] for place in places], levels)


def level(value: object) -> str:
    """A factor's level as text, without the noise in the last digits of a float."""
    return f"{value:.12g}" if isinstance(value, float) else "-" if value is None else str(value)


def spells(name: str, factors: Factors, place: int) -> bool:
    """Whether the name of the design at `place` only lists its levels, as "beds=4, fifo" does."""
    parts = name.split(", ")
    return len(parts) == len(factors) and all(
        _same(part.removeprefix(f"{factor}="), levels[place])
        for part, (factor, levels) in zip(parts, factors.items(), strict=True)
    )


def by_factors(table: pd.DataFrame, names: Sequence[str], factors: Factors) -> pd.DataFrame:
    """For print, a table whose columns begin with the designs' names and then their factors."""
    if not factors:
        return table
    columns = table.columns[1 : 1 + len(factors)]
    inexact = [column for column in columns if table[column].dtype.kind != "i"]
    table = table.assign(**{column: table[column].map(level) for column in inexact})
    bare = all(spells(name, factors, place) for place, name in enumerate(names))
    return table.iloc[:, 1:] if bare else table


def _same(written: str, value: object) -> bool:
    try:
        return written.casefold() == str(value).casefold() or float(written) == value
    except ValueError:
        return False


def _spelled(names: list[str]) -> dict[str, list[Any]]:
    """The factors of names that are all like "a=1, b=2"."""
    rows = [[part.partition("=") for part in name.split(", ")] for name in names]
    keys = {tuple(key if equals else "" for key, equals, _ in row) for row in rows}
    if len(keys) != 1 or "" in (first := keys.pop()) or len(set(first)) < len(first):
        return {}
    return {key: [_number(row[place][2]) for row in rows] for place, key in enumerate(first)}


def _number(written: str) -> object:
    try:
        return float(written) if "." in written and len(written) > 15 else written
    except ValueError:
        return written


def _columns(names: list[str], factors: Factors) -> dict[str, list[str]]:
    """The columns that fit and tell the rows apart; none if the names alone do better."""
    bare = all(spells(name, factors, place) for place, name in enumerate(names))
    source = (factors if bare else {"": names, **factors}) if factors else _spelled(names)
    columns = {
        name: text.apart(map(level, levels), width=_LEVEL) for name, levels in source.items()
    }
    varied = {name: cells for name, cells in columns.items() if len(set(cells)) > 1}
    for choice in (columns, varied):
        width = sum(_width(cells) + len(_GAP) for cells in choice.values())
        if 0 < width <= _COLUMNS and len(set(zip(*choice.values(), strict=True))) == len(names):
            return choice
    return {}


def _in_columns(ax: Axes, columns: dict[str, list[str]]) -> None:
    """Levels under their factors' names, which stand upright if they would not fit side by side."""
    heads, widths = text.apart(columns, width=24), [_width(cells) for cells in columns.values()]
    roomy = [max(width, _width([head])) for width, head in zip(widths, heads, strict=True)]
    upright = sum(roomy) + len(_GAP) * len(roomy) > _COLUMNS
    widths = widths if upright else roomy
    lines = [
        _GAP.join(" " * (w - encoding.columns(c)) + c for c, w in zip(row, widths, strict=True))
        for row in zip(*columns.values(), strict=True)
    ]
    ax.set_yticks(range(len(lines)), [style.label(line, width=200) for line in lines], **_FONT)
    ax.tick_params(axis="y", length=0, pad=_PAD)
    ax.grid(axis="y", visible=True)
    if upright:
        style.grow(ax, height=1.5 + 0.21 * len(lines) + _width(heads) * _ADVANCE / 72)
    for place, head in enumerate(heads):
        after = sum(widths[place + 1 :]) + len(_GAP) * len(widths[place + 1 :])
        ax.annotate(
            style.label(head),
            (0, 1),
            (-_PAD - _ADVANCE * after, 2),
            xycoords="axes fraction",
            textcoords="offset points",
            rotation=90 * upright,
            ha="right",
            va="bottom",
            fontweight="bold",
            **_FONT,
        )


def _width(cells: Iterable[str]) -> int:
    return max(map(encoding.columns, cells))
