"""What all commands share: printing a result, reporting bad input, and guarding files."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rankselect._errors import InputError, SimulationError
from rankselect._present import text

if TYPE_CHECKING:
    from rankselect._present.result import Result

OUTPUT = click.Path(dir_okay=False, writable=True)
"""The type of every option that names a file to write."""

confidence_option = click.option(
    "--confidence", type=float, default=0.95, show_default=True, help="Confidence of the answer."
)
maximize_option = click.option("--maximize", is_flag=True, help="Larger values are better.")
seed_option = click.option(
    "--seed", "rng", type=click.IntRange(min=0), metavar="N", help="Seed, for a repeatable run."
)


def command(function: Callable[..., Result]) -> click.Command:
    """Make a command, with ``--json`` and ``--report``, of a function that returns a result."""
    made = click.command(cls=_Command)(function)
    made.params += [
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
        click.Option(["--report"], type=OUTPUT, metavar="FILE.html", help="Write an HTML report."),
    ]
    return made


class _Refusal(click.ClickException):
    exit_code = 2


class _Command(click.Command):
    def invoke(self, ctx: click.Context) -> None:
        try:
            self._guard_files(ctx.params)
            as_json, report = ctx.params.pop("as_json"), ctx.params.pop("report")
            result = super().invoke(ctx)
            _print(result, as_json)
            if report:
                result.report(report)
        except (InputError, SimulationError) as error:
            raise _Refusal(str(error)) from None

    def _guard_files(self, values: dict[str, Any]) -> None:
        """Before any work, refuse an output that cannot be written or that names another file."""
        for output in self.params:
            path = values.get(str(output.name))
            if output.type is not OUTPUT or path is None:
                continue
            if not Path(path).parent.is_dir():
                raise InputError(f"Cannot write {path}: there is no folder {Path(path).parent}.")
            for other in self.params:
                if other is not output and any(
                    _same_file(path, word, written=other.type is OUTPUT)
                    for word in _words(values.get(str(other.name)))
                ):
                    raise InputError(
                        f"{output.opts[0]} would overwrite {path}, which this command also uses. "
                        "Choose another name."
                    )


def _print(result: Result, as_json: bool) -> None:
    """The result on stdout, and its warnings on stderr alone."""
    warnings = "\n".join(map(text.warning, result.warnings))
    if as_json:
        click.echo(json.dumps(result.to_dict(), allow_nan=False))
    else:
        click.echo(str(result).removesuffix(warnings).rstrip("\n"))
    if warnings:
        click.echo(warnings, err=True)


def _words(value: Any) -> Iterator[str]:
    """Whatever in an argument may name a file, as model.py does in ``model.py:simulate``."""
    for item in value if isinstance(value, tuple) else [value]:
        if isinstance(item, str | os.PathLike):
            yield from {str(item), str(item).rpartition(":")[0], *str(item).split()} - {""}


def _same_file(output: str, word: str, *, written: bool) -> bool:
    try:
        return Path(output).samefile(word)
    except (OSError, ValueError):
        return written and Path(output).resolve() == Path(word).resolve()
