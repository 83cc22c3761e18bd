"""Command lines as words, on POSIX and on Windows, and the shells that would read words as code."""

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import NamedTuple

from rankselect._errors import InputError

_SHELL_SYNTAX = {"|", "||", "&&", ">", ">>", "<", "2>", "2>&1"}
_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?:"[^"]*"|[^\s"])+)""")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


class Shell(NamedTuple):
    name: str
    plain: str
    """A pattern for the text that it leaves as it is."""
    remedy: str


_RENAME = "Run the program itself, or pass it a column of plain values."
_SH = Shell(
    "The shell", r"[\w@%+=:,./-]+", """Pass it as an argument: sh -c '… "$1"' sh {design}"""
)
_CMD = Shell("cmd.exe", r'[^&|<>^%!"\s(),;=]+', _RENAME)
# An argument that has a space is put in quotes, where commas and brackets are harmless.
_CMD_ARGUMENT = _CMD._replace(plain=rf'{_CMD.plain}|(?=.* )[^&|<>^%!"\r\n]+|')
_POWERSHELL = Shell(
    "PowerShell", r"[\w+=:./\\-]+", "Pass it as an argument: powershell -File model.ps1 {design}"
)


def on_windows() -> bool:
    return os.name == "nt"


def split(line: str) -> list[str]:
    try:
        words = _split_for_windows(line) if on_windows() else shlex.split(line)
    except ValueError as error:
        raise InputError(f"Cannot read the command of --run: {str(error).lower()}.") from None
    if syntax := _SHELL_SYNTAX.intersection(words):
        raise InputError(
            f"--run uses no shell, so {min(syntax)!r} has no effect. Put the pipeline in a script."
        )
    return words


def _split_for_windows(line: str) -> list[str]:
    """Backslashes are text, and so are apostrophes unless they enclose a whole word."""
    if _WINDOWS_WORD.sub("", line).strip():
        raise ValueError("No closing quotation")
    return [
        enclosed or _QUOTED.sub(lambda quoted: quoted[1].replace('""', '"'), word)
        for enclosed, word in _WINDOWS_WORD.findall(line)
    ]


def join(words: Sequence[str]) -> str:
    """A line to paste into this platform's shell."""
    return " ".join(map(_quote_for_windows, words)) if on_windows() else shlex.join(words)


def _quote_for_windows(word: str) -> str:
    if re.fullmatch(r"[\w+:./\\-]+", word):
        return word
    # A program's start-up code halves the backslashes that come before a quotation mark.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def readers(words: Sequence[str]) -> list[tuple[int, Shell]]:
    """The position of each word that a shell will interpret, with that shell."""
    found: list[tuple[int, Shell]] = []
    for place, word in enumerate(words):
        name = PureWindowsPath(word).name.lower().rstrip(". ").removesuffix(".exe")
        later = {i: words[i] for i in range(place + 1, len(words))}
        batch = place == 0 and name.endswith((".bat", ".cmd"))  # Windows hands these to cmd.exe
        if batch or (name == "cmd" and _flag(later, r"(?i)(/\w)*/[ckr].*")):
            found += [(i, _CMD if " " in text else _CMD_ARGUMENT) for i, text in later.items()]
        elif name in {"powershell", "pwsh"} and not _runs_a_file(name, later):
            found += [(i, _POWERSHELL) for i in later]
        elif name in {"sh", "bash", "dash", "zsh", "ksh", "fish"}:
            flag = _flag(later, r"-\w*c")
            found += [(flag + 1, _SH)] if flag and flag + 1 in later else []
    return found


def _runs_a_file(name: str, later: dict[int, str]) -> bool:
    """Without -File, powershell reads its arguments as code; pwsh does so only after -Command."""
    script = r"[-/]f(i|il|ile)?" + (r"|.*\.ps1" if name == "pwsh" else "")
    file = _flag(later, f"(?i){script}")
    code = _flag(later, r"(?i)(--?|/)(c|com\w*|cwa)")
    return file is not None and (code is None or file < code)


def _flag(words: dict[int, str], pattern: str) -> int | None:
    return next((i for i, word in words.items() if re.fullmatch(pattern, word)), None)
