"""A search in words."""

import math
from collections.abc import Iterator

from rankselect._present import doubts
from rankselect._present.text import number, percent, plural, printable
from rankselect._search.findings import Findings

_FEW = 20


def answer(found: Findings) -> str:
    winner = found.finalists[0]
    best = printable(winner.design, width=80)
    measure = found.objective + (f" of {printable(found.value)}" if found.value else "")
    if found.doubt:
        mean = number(winner.estimate.mean)
        finding = f"the best design found is {best}, and its {measure} is about {mean}"
        return doubts.provisional(finding, found.doubt, several=False, then=_remedy(found))
    return f"The best design found is {best}: its {measure} is {winner.estimate}."


def _remedy(found: Findings) -> str:
    """A search's user sets the whole allowance, of which the estimate gets a fixed share."""
    if not (found.doubt and found.doubt.runs):
        return ""
    runs = found.doubt.runs
    times = math.ceil(runs / found.finalists[0].estimate.n)
    return f"Allow about {times:,} times the budget or time, or run this design {runs:,} times."


def warnings(found: Findings) -> Iterator[str]:
    estimate = found.finalists[0].estimate
    yield from found.account.warnings
    if found.doubt:
        yield f"The interval is in doubt: {doubts.reason(found.doubt)}."
    if found.stopped == "interrupted":
        yield "The search was interrupted: this is the best so far."
    if math.isinf(estimate.mean):
        yield "Even the best design failed: its output is infinite."
    values = found.finalists[0].samples
    if found.objective == "mean" and not (found.exact or found.doubt) and not values.any():
        yield (
            f"All {estimate.n:,} fresh replications gave 0. The interval takes the output for a "
            "chance, and does not allow for a rare event of a larger size."
        )
    if estimate.n < _FEW and estimate.half_width > 0:
        yield (
            f"The estimate rests on only {estimate.n} replications, so its interval is rough. "
            "Allow more time or budget."
        )


def notes(found: Findings) -> list[str]:
    fresh = plural(found.finalists[0].estimate.n, "fresh replication")
    interval = "estimate" if found.doubt else f"{percent(found.confidence)} interval"
    return [
        f"The search took {plural(found.spent, 'replication')} and {found.seconds:.2f} s. The "
        f"{interval} comes from {fresh} that played no part in the choice.",
        *found.account.notes(),
    ]
