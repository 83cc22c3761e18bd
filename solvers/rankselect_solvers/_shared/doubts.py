"""Passing on the doubt of the core's result that a solver's answer rests on."""

import rankselect as rs
from rankselect.plugin import Result

_OF_AN_ESTIMATE = (
    "its replications are too few, too skewed or too alike to trust the interval. "
    "Allow more time or budget."
)


def answer(finding: str, *grounds: Result | rs.Estimate | None) -> str:
    """`finding`, a sentence without its full stop, with the first doubt among its `grounds`."""
    for ground in grounds:
        if ground is not None and ground.provisional:
            why = ground.answer.partition(", but ")[2] if isinstance(ground, Result) else ""
            return provisional(finding, why or _OF_AN_ESTIMATE)
    return f"{finding}."


def provisional(finding: str, why: str) -> str:
    """In the core's form. `why` is a clause, and then a sentence that says what to do."""
    return f"Provisional: {finding[0].lower()}{finding[1:]}, but {why}"


def exact(value: float, n: int) -> rs.Estimate:
    """A value that is known to be fixed. `Estimate.of` would doubt replications that never vary."""
    return rs.Estimate(value, value, value, n)
