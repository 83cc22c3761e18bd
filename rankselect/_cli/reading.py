"""The argument and options of every command that reads a table."""

import functools
from collections.abc import Callable
from typing import Any

import click

_READING = ("sheet", "separator", "decimal", "encoding", "header", "where")


def reading_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options of `rankselect.read`, and pass those that were given as ``reading``."""

    @functools.wraps(function)
    def with_reading(**options: Any) -> Any:
        given = {name: option for name in _READING if (option := options.pop(name)) is not None}
        return function(reading=given, **options)

    return _decorate(
        with_reading,
        click.option("--sheet", metavar="NAME", help="Sheet of a workbook, by name or number."),
        click.option("--separator", metavar="CHAR", help="Between cells: , ; | tab or space."),
        click.option("--decimal", metavar="CHAR", help="Decimal mark: . or ,"),
        click.option("--encoding", metavar="NAME", help="Encoding of the text, such as cp1251."),
        click.option("--header/--no-header", default=None, help="Whether the columns have names."),
        click.option(
            "--where",
            metavar="COL=VALUE",
            multiple=True,
            callback=_conditions,
            help="Keep only these rows; repeat it for more columns, or more values of one.",
        ),
    )


def _conditions(ctx: Any, param: Any, given: tuple[str, ...]) -> dict[str, list[str]] | None:
    found: dict[str, list[str]] = {}
    for condition in given:
        column, equals, value = condition.partition("=")
        if not equals or not column or column[-1] in "!<>":
            raise click.BadParameter(f"Write {condition!r} as COL=VALUE, such as metric=quality.")
        found.setdefault(column.strip(), []).append(value)
    return found or None


def table_argument(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add FILE... and the options for reading it, and pass the table as ``data``."""

    @functools.wraps(function)
    def with_table(files: tuple[str, ...], reading: Any, pool: bool, **options: Any) -> Any:
        from rankselect._reading.read import read

        return function(data=read(*files, pool=pool, **reading), **options)

    return _decorate(
        with_table,
        click.argument(
            "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(readable=False)
        ),
        reading_options,
        click.option("--pool", is_flag=True, help="Merge designs of the same name across files."),
    )


def column_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add ``--design`` (a list, None or False), ``--value`` and ``--replication``."""

    @functools.wraps(function)
    def with_design(design: list[str] | None, no_design: bool, **options: Any) -> Any:
        if design and no_design:
            raise click.UsageError("Give --design or --no-design, not both.")
        return function(design=False if no_design else design, **options)

    return _decorate(
        with_design,
        click.option(
            "--design",
            metavar="COL",
            multiple=True,
            callback=lambda ctx, param, columns: list(columns) or None,
            help="Column that names the design; repeat it for several.",
        ),
        click.option("--no-design", is_flag=True, help="No column names a design."),
        click.option("--value", metavar="COL", help="Column of the output to analyse."),
        click.option("--replication", metavar="COL", help="Column that labels the replication."),
    )


def _decorate(function: Callable[..., Any], *decorators: Any) -> Callable[..., Any]:
    for decorator in reversed(decorators):
        function = decorator(function)
    return function
