"""``rankselect ordinal``."""

from dataclasses import replace
from typing import Any

import click

from rankselect._cli.command import command, confidence_option, maximize_option, seed_option
from rankselect._cli.reading import reading_options

_SIZING = ("n", "good", "k", "size", "curve", "noise", "rng")


@command
@click.option("--n", type=int, metavar="N", help="Designs that the crude model ranks.")
@click.option("--good", type=int, metavar="G", help="The true best G count as good.")
@click.option("--k", type=int, metavar="K", help="Good designs wanted.  [default: 1]")
@click.option("--size", type=int, metavar="S", help="Give the chance when S designs are kept.")
@click.option("--curve", metavar="CLASS", help="flat, u-shaped, neutral, bell or steep.")
@click.option(
    "--noise", type=float, metavar="SD", help="Crude model's error, in the curve's units."
)
@click.option(
    "--pilot", "--sample", metavar="FILE", help="Values of uniformly sampled designs, a row each."
)
@click.option("--value", metavar="COL", help="The file's column of exact values.")
@click.option("--crude", metavar="COL", help="The file's column of crude values.")
@click.option("--answer", type=float, metavar="X", help="Test a heuristic's answer of value X.")
@click.option("--share", type=float, help="The top share to test for.  [default: 0.01]")
@reading_options
@confidence_option
@maximize_option
@seed_option
def ordinal(confidence: float, maximize: bool, reading: dict[str, Any], **options: Any) -> Any:
    """Find how many designs to keep after a crude ranking.

    \b
    --n N --good G             how many to keep, for a blind pick
      --curve CLASS --noise SD   ... for a class of performance curve
      --pilot FILE               ... for a pilot's exact and crude values
    --pilot FILE               its ordered performance curve, class and noise
    --sample FILE --answer X   whether a heuristic's answer is in the top 1%
    """
    from rankselect._ordinal.curve import performance_curve
    from rankselect._ordinal.sizing import size_selected_set
    from rankselect._ordinal.top_share import top_share

    given = {name: option for name, option in options.items() if option is not None}
    _check_combination(set(given), set(reading))
    curve = given.get("curve")
    if "pilot" in given:
        exact, crude, notes = _read(given, reading)
        if "answer" in given:
            share = given.get("share", 0.01)
            test = top_share(
                given["answer"], exact, share=share, confidence=confidence, maximize=maximize
            )
            return replace(test, _reading_notes=notes)
        curve = replace(
            performance_curve(exact, crude=crude, maximize=maximize), _reading_notes=notes
        )
        if "n" not in given:
            return curve
    return size_selected_set(
        given["n"],
        given["good"],
        given.get("k", 1),
        size=given.get("size"),
        curve=curve,
        noise=given.get("noise"),
        confidence=confidence,
        rng=given.get("rng", 0),
    )


def _read(given: dict[str, Any], reading: dict[str, Any]) -> Any:
    from rankselect._cli.pilot_file import read_pilot
    from rankselect._reading.read import read

    table = read(given["pilot"], **reading)
    return read_pilot(table, given.get("value"), given.get("crude"))


def _check_combination(given: set[str], reading: set[str]) -> None:
    """An option that would be ignored is refused."""
    sizing = given.intersection(_SIZING)
    if "pilot" not in given and (stray := given & {"value", "crude", "answer"} | reading):
        raise click.UsageError(
            f"--{min(stray)} needs a file of sampled designs: give --pilot FILE."
        )
    if "share" in given and "answer" not in given:
        raise click.UsageError("--share needs --answer, the value of the heuristic's answer.")
    if "answer" in given and sizing:
        raise click.UsageError("Test an --answer and size a selected set in separate commands.")
    if {"pilot", "curve"} <= given:
        raise click.UsageError("Give --curve or --pilot, not both.")
    if (sizing or "pilot" not in given) and not {"n", "good"} <= given:
        raise click.UsageError("Give --n, the designs ranked, and --good, how many count as good.")
