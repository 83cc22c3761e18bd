"""``rankselect frontier``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rankselect._cli.command import command, confidence_option
from rankselect._cli.compare import paired_option
from rankselect._cli.reading import column_options, table_argument

if TYPE_CHECKING:
    from rankselect._frontier.result import Frontier


@command
@table_argument
@click.option("--lower", metavar="COL", multiple=True, help="An output of which less is better.")
@click.option("--higher", metavar="COL", multiple=True, help="An output of which more is better.")
@column_options
@paired_option
@confidence_option
def frontier(**options: Any) -> Frontier:
    """Show the trade-off between several outputs.

    Name two or more, each with its own --lower or --higher. The front is the designs that no
    other beats in all of them.
    """
    from rankselect._frontier.frontier import frontier

    return frontier(**options)


frontier.params = [param for param in frontier.params if param.name != "value"]
