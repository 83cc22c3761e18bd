"""``rankselect select``."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import click

from rankselect._cli.command import command, confidence_option, maximize_option, seed_option
from rankselect._cli.reading import reading_options
from rankselect._cli.simulator import UNSEEDED, Named, simulator, simulator_options

if TYPE_CHECKING:
    from rankselect._select.result import Selection


@command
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
@simulator_options
@reading_options
def select(named: Named, designs: str, reading: dict[str, Any], **options: Any) -> Selection:
    """Run a simulator to find the best design.

    FUNCTION(design, rng) runs one replication and returns a number. Give --budget, or --delta
    for a guarantee, or both.

    \b
    rankselect select clinic.py:simulate --designs 2,3,4 --budget 200
    rankselect select --run './model {design} {seed}' --designs designs.csv --delta 0.5
    """
    from rankselect._cli.design_file import read_designs
    from rankselect._select.select import select

    listed = read_designs(designs, **reading)
    items = listed.for_python() if named.run is None else listed.for_command()
    with simulator(named, items.values(), options["journal"]) as (simulate, executor, seeded):
        options["crn"] &= seeded
        result = select(simulate, items, executor=executor, **options)
    cautions = (*listed.notes, *([] if seeded else [UNSEEDED]), *result._cautions)
    return dataclasses.replace(result, seed=result.seed if seeded else None, _cautions=cautions)
