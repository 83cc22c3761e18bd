"""Text for outputs that lack some characters, as a redirect or an old console does on Windows."""

import codecs
import locale
import sys
import unicodedata

ERRORS = "rankselect.spell"
"""The name of a codec error handler that spells out what cannot be encoded."""

_SPELT = {
    "−": "-", "–": "-", "—": "-", "…": "...", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~",
    "²": "^2", "³": "^3", "√": "sqrt ", "∞": "inf", "→": "->", "·": "*", "‘": "'", "’": "'",
    "“": '"', "”": '"', "χ": "chi", "σ": "sigma", "µ": "u", "€": "EUR",
}  # fmt: skip


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    # Other letters become escapes, which keep different names different.
    spelt = "".join(_SPELT.get(c, c) for c in lacking)
    return spelt.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(ERRORS, _spell)


def legible(text: str) -> str:
    """`text` as stdout can print it. Its symbols also suit a file opened without an encoding."""
    if text.isascii():
        return text
    files = locale.getpreferredencoding(False)
    text = text.translate({ord(c): _within(c, files) for c in _SPELT if c in text})
    return _within(text, getattr(sys.stdout, "encoding", None) or "utf-8")


def _within(text: str, encoding: str) -> str:
    return text.encode(encoding, ERRORS).decode(encoding)


def columns(text: str) -> int:
    """The width on a terminal: two columns for a Chinese character, and none for an accent."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.category(c) == "Mn" for c in text)
