"""``rankselect optimize``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rankselect._cli.command import command, confidence_option, maximize_option, seed_option
from rankselect._cli.factors import factor_option, limits_option, space_of, typed
from rankselect._cli.simulator import Named, simulator, simulator_options
from rankselect._errors import InputError

if TYPE_CHECKING:
    from rankselect._optimize.result import Optimum
    from rankselect._running.space import Space


@command
@factor_option
@click.option("--budget", type=int, metavar="N", help="The most replications to spend in all.")
@click.option("--seconds", type=float, metavar="S", help="The time to spend.")
@click.option("--value", metavar="NAME", help="The output to optimise, if there are several.")
@limits_option
@maximize_option
@click.option(
    "--start",
    metavar="NAME=LEVEL,...",
    multiple=True,
    help="Today's design, to estimate the gain over: nurses=3,rule=fifo.",
)
@confidence_option
@click.option(
    "--top", type=int, default=3, metavar="M", help="Finalists to estimate.  [default: 3]"
)
@seed_option
@simulator_options
def optimize(
    named: Named, factors: tuple[str, ...], start: tuple[str, ...], **options: Any
) -> Optimum:
    """Search ranges of factors for the best design.

    FUNCTION(design, rng) runs one replication of a design, which is a dict of factor to level.
    Give --budget or --seconds.

    \b
    rankselect optimize shop.py:simulate --factor staff=1..9 --factor speed=0.5:2 --budget 2000
    rankselect optimize --run './model {staff} {seed}' --factor staff=1..90 --seconds 600
    """
    from rankselect._optimize.optimize import optimize

    if not factors:
        raise InputError("Give each factor by --factor, such as --factor nurses=1..5.")
    space = space_of(factors, for_program=named.run is not None)
    today = _design(start, space) if start else None
    with simulator(named, _texts(space), options["journal"]) as (simulate, executor):
        return optimize(simulate, space, start=today, executor=executor, **options)


def _design(words: tuple[str, ...], space: Space) -> dict[str, Any]:
    design: dict[str, Any] = {}
    for part in filter(str.strip, ",".join(words).split(",")):
        name, equals, level = (each.strip() for each in part.partition("="))
        if not equals or name in design:
            raise InputError(f"--start takes NAME=LEVEL once for each factor, not {part!r}.")
        factor = space.factors.get(name)
        as_text = factor and factor.kind == "choice" and level in factor.levels
        design[name] = level if as_text else typed(level)
    return design


def _texts(space: Space) -> list[dict[str, str]]:
    """Designs that between them hold every choice, and the ends of every range."""
    levels = {
        name: factor.levels if factor.kind == "choice" else [factor.levels[0], factor.levels[-1]]
        for name, factor in space.factors.items()
    }
    return [
        {name: str(own[place % len(own)]) for name, own in levels.items()}
        for place in range(max(map(len, levels.values())))
    ]
