"""``rankselect warmup``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rankselect._cli.command import OUTPUT, command, confidence_option
from rankselect._cli.reading import column_options, table_argument

if TYPE_CHECKING:
    from rankselect._warmup.result import Warmup


@command
@table_argument
@column_options
@click.option(
    "--outputs",
    "--output",
    metavar="COL",
    multiple=True,
    help="Column of an output; repeat it for several, and one cut serves them all.",
)
@click.option("--time", metavar="COL", help="Column of the time stamps.")
@click.option(
    "--method", default="welch", show_default=True, metavar="welch|mser5", help="How to cut."
)
@click.option("--cut", type=int, metavar="N", help="Drop the first N observations of each run.")
@click.option("--cut-time", type=float, metavar="T", help="Drop everything before time T.")
@click.option("--cooldown", type=int, metavar="N", help="Drop the last N observations of each run.")
@click.option("--cooldown-time", type=float, metavar="T", help="Drop the last T units of time.")
@click.option("--window", type=int, metavar="N", help="Welch's window: N observations each side.")
@click.option(
    "--level/--no-level", default=None, help="Whether to weight each value by how long it holds."
)
@confidence_option
@click.option("--means", type=OUTPUT, metavar="FILE.csv", help="Save each run's mean, for compare.")
def warmup(means: str | None, outputs: tuple[str, ...], **options: Any) -> Warmup:
    """Find where warm-up ends, and the steady-state mean after it.

    FILE holds output over time: a row for each observation, or a column for each replication.
    If the output still drifts, or the runs are too short to tell, no mean is given.
    """
    from rankselect._warmup.warmup import warmup as find_warmup

    result = find_warmup(outputs=outputs or None, **options)
    return _save_means(result, means) if means else result


def _save_means(result: Warmup, path: str) -> Warmup:
    from dataclasses import replace

    from rankselect._present.files import write_table

    table = result.to_frame(steady_only=True)
    # Even with no rows: an older file of means, left in place, would pass for this run's.
    write_table(path, table)
    if result.steady:
        return result
    lack = "leaves out the designs that are not steady" if len(table) else "has no means"
    return replace(result, warnings=(*result.warnings, f"{path} {lack}."))
