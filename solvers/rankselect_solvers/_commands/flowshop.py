"""``rankselect solve flowshop``."""

from typing import Any

import click

import rankselect as rs
from rankselect.plugin import OUTPUT, Result, command, reading_options, write_table
from rankselect_solvers._commands.options import plan_options, run, solve_options


@command
@solve_options("sim-esp", "neh")
@plan_options("the jobs in running order")
@click.option(
    "--variance",
    type=float,
    default=0.0,
    metavar="K",
    help="Lognormal times with variance K × mean.",
)
@click.option("--instance", metavar="NAME", help="Which of a file's instances, by name or number.")
@click.option("--rows", type=click.Choice(["jobs", "machines"]), help="What a file's rows are.")
@click.option("--quantile", type=float, metavar="Q", help="Minimise this quantile of the makespan.")
@click.option("--deadline", type=float, metavar="T", help="Minimise the chance of missing it.")
@click.option(
    "--samples", type=OUTPUT, metavar="FILE", help="Save the finalists' makespans as CSV."
)
@reading_options
def flowshop(
    source: str,
    variance: float,
    instance: str | None,
    rows: str | None,
    samples: str | None,
    reading: dict[str, Any],
    **options: Any,
) -> Result:
    """Sequence jobs through a line of machines.

    MODEL is one of Taillard's names (ta001 to ta120), a benchmark file, or a table with a row for
    each job and a column for each machine.
    """
    from rankselect_solvers import flowshop as solver

    if samples and len(set(options["methods"])) > 1:
        raise click.UsageError("--samples is for one method, not a tournament.")
    given = rs.read(source, **reading) if reading else source
    model = solver.load(given, variance=variance, instance=instance, rows=rows)
    result = run(solver, model, lambda found: found.jobs, **options)
    if samples and isinstance(result, solver.Solution):
        write_table(samples, result.samples)
    return result
