"""Fonts for the letters that matplotlib's own lacks, such as Chinese and Japanese."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PREFERRED = ("Noto Sans CJK", "Microsoft YaHei", "Yu Gothic", "Malgun", "PingFang", "Hiragino")
_BOX = "□"


class FontWarning(UserWarning):
    """No installed font has some letters of a picture."""


def cover(ax: Axes) -> set[str]:
    """Give the figure's texts fonts for all their letters. Return those that become boxes."""
    from matplotlib.text import Text

    assert ax.figure is not None
    axes = [axis for each in ax.figure.axes for axis in (each.xaxis, each.yaxis)]
    ticks = {axis: [label.get_text() for label in axis.get_ticklabels()] for axis in axes}
    lacks = {
        text: _lacking(text.get_text(), text.get_fontfamily()) for text in ax.figure.findobj(Text)
    }
    families, lost = _fallbacks(set().union(*lacks.values()))
    boxes = dict.fromkeys(map(ord, lost), _BOX)
    for text in filter(lacks.get, lacks):
        text.set_fontfamily([*text.get_fontfamily(), *families])
        text.set_text(text.get_text().translate(boxes))
    for axis, labels in ticks.items():  # an axis writes its labels anew whenever it is drawn
        if lost.intersection("".join(labels)):
            axis.set_ticks(axis.get_majorticklocs(), [label.translate(boxes) for label in labels])
    return lost


def warn(lost: set[str]) -> None:
    if lost:
        warnings.warn(
            f"No installed font has letters such as {''.join(sorted(lost)[:3])}, so pictures show "
            "boxes for them. Install a font that has, such as Noto Sans CJK for Chinese, Japanese "
            "or Korean.",
            FontWarning,
            stacklevel=3,
        )


def _lacking(text: str, families: list[str]) -> set[str]:
    from matplotlib.font_manager import FontProperties, findfont

    letters = {letter for letter in text if not letter.isascii()}
    for family in families if letters else []:
        with contextlib.suppress(ValueError):
            font = findfont(FontProperties(family=[family]), fallback_to_default=False)
            letters -= _held(letters, font)
    return letters


def _fallbacks(letters: set[str]) -> tuple[list[str], set[str]]:
    """Families that have `letters` between them, and the letters that none has."""
    families = []
    for family, path in _installed() if letters else []:
        if _held(letters, path) and (left := _lacking("".join(letters), [family])) != letters:
            families.append(family)
            if not (letters := left):
                break
    return families, letters


def _installed() -> Iterator[tuple[str, str]]:
    """The families that matplotlib knows, and then those installed since it made its list."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    def listed(start: int) -> Iterator[tuple[str, str]]:
        fonts = [font for font in fontManager.ttflist[start:] if "Last Resort" not in font.name]
        fonts.sort(key=lambda f: (not f.name.startswith(_PREFERRED), "Sans" not in f.name, f.name))
        return ((font.name, font.fname) for font in fonts)

    yield from listed(0)
    known = len(fontManager.ttflist)
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    yield from listed(known)


def _held(letters: set[str], path: str) -> set[str]:
    from matplotlib.font_manager import get_font

    try:
        font = get_font(path)
    except (OSError, RuntimeError):  # removed since it was listed
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
