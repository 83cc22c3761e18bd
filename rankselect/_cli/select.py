"""``rankselect select``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rankselect._cli.command import OUTPUT, command, confidence_option, maximize_option, seed_option
from rankselect._cli.reading import reading_options

if TYPE_CHECKING:
    from rankselect._select.result import Selection


@command
@click.argument("model", required=False, metavar="[MODEL.py:FUNCTION]")
@click.option(
    "--run",
    metavar="COMMAND",
    help="An external simulator that prints its output last. It may use {design}, {seed}, "
    "{replication} and any {column} of the designs file.",
)
@click.option(
    "--designs", required=True, metavar="FILE|a,b,c", help="A list, or a table with a row for each."
)
@click.option("--budget", type=int, metavar="N", help="The most replications to spend in all.")
@click.option("--delta", type=float, metavar="D", help="The smallest difference that matters.")
@confidence_option
@maximize_option
@click.option("--value", metavar="NAME", help="The output to select on, if there are several.")
@click.option("--top", type=int, default=1, metavar="M", help="Select the best M designs.")
@click.option(
    "--procedure",
    metavar="NAME",
    help="For a budget: equal, ocba, ocba-m, paired, halving. With --delta: racing, kn, rinott, "
    "nsgs, knockout.  [default: chosen to suit]",
)
@click.option("--first-stage", type=int, metavar="N", help="First replications of every design.")
@click.option("--crn/--no-crn", default=True, help="Give every design the same random numbers.")
@seed_option
@click.option("--workers", type=int, default=1, metavar="N", help="Local processes to use.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="Limit on one run of --run.  [default: 3600]"
)
@click.option(
    "--journal", type=OUTPUT, metavar="FILE", help="Record every replication, and resume from it."
)
@click.option("--progress/--no-progress", default=None, help="[default: on a terminal]")
@reading_options
def select(**options: Any) -> Selection:
    """Run a simulator to find the best design.

    FUNCTION(design, rng) runs one replication and returns a number. Give --budget, or --delta
    for a guarantee, or both.

    \b
    rankselect select clinic.py:simulate --designs 2,3,4 --budget 200
    rankselect select --run './model {design} {seed}' --designs designs.csv --delta 0.5
    """
    from rankselect._cli.simulator import select_from_words

    return select_from_words(**options)
