"""An external program as a simulator. No shell is involved, so a design's name is only text."""

import contextlib
import difflib
import json
import os
import re
import shlex
import signal
import subprocess
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from rankselect._errors import InputError

_PLACEHOLDER = re.compile(r"\{\{([^{}]+)\}\}|(?<!\$)\{([^{}]+)\}")
_SHELL_SYNTAX = {"|", "||", "&&", ">", ">>", "<", "2>", "2>&1"}
_SHELLS = {"sh", "bash", "dash", "zsh", "ksh", "fish"}
_PLAIN_WORD = re.compile(r"[\w@%+=:,./-]+")
_SHOWN_LINES = 20


class CommandError(Exception):
    """One run of the command failed."""


class Command:
    """A command line with placeholders. Its designs are mappings of placeholder to text."""

    def __init__(self, template: str, fields: Collection[str], timeout: float) -> None:
        self.template, self._timeout = template, timeout
        self._words = _split(template)
        self._running: set[subprocess.Popen[bytes]] = set()
        self._stopped = False
        known = [*fields, "seed", "replication"]
        self._used = {found[2] for w in self._words for found in _PLACEHOLDER.finditer(w)} - {None}
        for name in self._used - set(known):
            if near := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.75):
                raise InputError(
                    f"--run has no placeholder {{{name}}}. Did you mean {{{near[0]}}}? "
                    f"For the text itself, write {{{{{name}}}}}."
                )
        if not self._used & set(fields):
            choices = ", ".join(f"{{{name}}}" for name in fields)
            raise InputError(f"--run never mentions the design. Put in one of {choices}.")

    @property
    def seeded(self) -> bool:
        return bool(self._used & {"seed", "replication"})

    def check_safe(self, designs: Collection[Mapping[str, str]]) -> None:
        """Refuse to paste anything but plain words into the script of ``sh -c``."""
        words = self._words
        shell = next((i for i, word in enumerate(words) if Path(word).name in _SHELLS), len(words))
        flag = next((i for i in range(shell, len(words)) if re.fullmatch(r"-\w*c", words[i])), None)
        script = "" if flag is None else "".join(words[flag + 1 : flag + 2])
        for design in designs:
            for name, text in design.items():
                if f"{{{name}}}" in script and not _PLAIN_WORD.fullmatch(text):
                    raise InputError(
                        f"The shell in --run would read the design {text!r} as code. Pass it as "
                        f"an argument: sh -c '… \"$1\"' sh {{{name}}}"
                    )

    def words(self, design: Mapping[str, str], seed: int, replication: int) -> list[str]:
        texts = {**design, "seed": str(seed), "replication": str(replication)}

        def fill(found: re.Match[str]) -> str:
            return f"{{{found[1]}}}" if found[1] else texts.get(found[2], found[0])

        return [_PLACEHOLDER.sub(fill, word) for word in self._words]

    def __call__(self, design: Mapping[str, str], run: tuple[int, int]) -> Any:
        process = self._start(self.words(design, *run))
        try:
            if self._stopped:
                _kill(process)
            out, err = process.communicate(timeout=self._timeout)
        except subprocess.TimeoutExpired as late:
            reason = f"The command was stopped after {self._timeout:g} s; --timeout allows longer."
            raise CommandError(reason + _tail("stderr", late.stderr)) from None
        finally:
            if process.returncode is None:
                with process:
                    _kill(process)
            self._running.discard(process)
        if code := process.returncode:
            how = f"exited with status {code}" if code > 0 else f"was killed by signal {-code}"
            raise CommandError(f"The command {how}.{_tail('stderr', err) or _tail('stdout', out)}")
        return _parse(out, err)

    def _start(self, words: list[str]) -> subprocess.Popen[bytes]:
        try:
            # A session of its own lets a time-out end the command's children too.
            process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            hint = f" Write it as ./{words[0]}." if Path(words[0]).name in os.listdir() else ""  # noqa: PTH208
            hint = "" if os.sep in words[0] else hint
            raise CommandError(f"Cannot start {words[0]!r}: {error.strerror}.{hint}") from None
        self._running.add(process)
        return process

    def stop(self) -> None:
        """End the runs that other threads are waiting for."""
        self._stopped = True
        for process in list(self._running):
            _kill(process)


def _split(template: str) -> list[str]:
    try:
        words = shlex.split(template.replace("\\", "\\\\") if os.name == "nt" else template)
    except ValueError as error:
        raise InputError(f"Cannot read the command of --run: {str(error).lower()}.") from None
    if syntax := _SHELL_SYNTAX.intersection(words):
        raise InputError(
            f"--run uses no shell, so {min(syntax)!r} has no effect. Put the pipeline in a script."
        )
    return words


def _kill(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def _parse(out: bytes, err: bytes) -> Any:
    """The last line: a number, or a JSON object of named numbers."""
    text = out.decode(errors="replace").strip()
    last = text.splitlines()[-1] if text else ""
    with contextlib.suppress(ValueError):
        return float(last)
    for candidate in (last, text):
        with contextlib.suppress(ValueError):
            if isinstance(parsed := json.loads(candidate), dict | bool):
                return parsed
    raise CommandError(
        "The last line that the command prints must be a number, or a JSON object of named "
        f"numbers.{_tail('stdout', out) or ' It printed nothing.'}{_tail('stderr', err)}"
    )


def _tail(name: str, output: bytes | None) -> str:
    lines = (output or b"").decode(errors="replace").strip().splitlines()[-_SHOWN_LINES:]
    shown = ("".join(c if c.isprintable() else " " for c in line[:300]) for line in lines)
    return f"\nIts {name} ended with:" + "".join(f"\n  {line}" for line in shown) if lines else ""
