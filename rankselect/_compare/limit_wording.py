"""A comparison under limits in plain sentences."""

import numpy as np

from rankselect._compare.limited import Limited
from rankselect._present import doubts
from rankselect._present.names import called, field
from rankselect._present.text import listing, number, percent, printable
from rankselect._stats.evidence import Doubt


def verdict(found: Limited, measure: str, doubt: Doubt | None) -> str:
    level, contenders = percent(found.confidence), found.named(found.standing.contender)
    if found.best is None:
        return _none_meets(found, measure, contenders, doubt)
    name, score = called(found.data.names[found.best]), _score(found, measure)
    among = f"among the designs with {_limits(found)}"
    if found.settled and not doubt:
        leeway = ", to within the tolerance" * bool(found.settled.slack.any())
        if not found.pair_count:
            return (
                f"There is only one design, {name}: it meets {_limits(found)}{leeway}, with "
                f"{level} confidence. Its {measure} is {number(found.estimates[0].mean)}."
            )
        return f"Design {name} is best{leeway}, with {level} confidence: it has {score} {among}."
    count = int(found.feasibility.meets.sum())
    lead = f"design {name} has {score} of the {count:,} with {_limits(found)} on the means"
    if doubt and (found.settled or len(contenders) == 1):
        return doubts.provisional(lead, doubt)
    unsure = ""
    if found.feasibility.verdicts[found.best] != "yes":
        unsure = ", though it is too near a limit to be shown to meet it"
    if doubt:
        return f"No clear winner: {lead}{unsure}; {doubts.shortlist(field(contenders), doubt)}"
    if len(contenders) == 1:
        return f"D{lead[1:]}{unsure}; with {level} confidence no other design can be the best."
    return (
        f"No clear winner: {lead}{unsure}; with {level} confidence the best is one of "
        f"{field(contenders)}."
    )


def _none_meets(found: Limited, measure: str, contenders: list[str], doubt: Doubt | None) -> str:
    limits, level = found.feasibility, percent(found.confidence)
    means = {
        f"{printable(limit.output)} {number(row[found.leader])}": None
        for limit, row in zip(limits.limits, limits.means, strict=True)
    }
    name = called(found.data.names[found.leader])
    nearest = f"The nearest is design {name}, with {listing(list(means))}."
    none = f"o design meets {_limits(found)}"
    if doubt:
        return f"{doubts.provisional(f'n{none} on the means', doubt)} {nearest}"
    if not contenders:
        return f"N{none}, with {level} confidence, so none is best by {measure}. {nearest}"
    return (
        f"N{none} on the means, so none is best by {measure}. {nearest} If any truly does, with "
        f"{level} confidence the best is {'one of ' * (len(contenders) > 1)}{field(contenders)}."
    )


def _score(found: Limited, measure: str) -> str:
    if found.by_rank:
        return f"the best {measure} ({number(found.scores[found.leader], digits=3)})"
    estimate = found.estimates[found.leader]
    mean = number(estimate.mean, within=estimate.half_width)
    return f"the {'lowest' if found.sign > 0 else 'highest'} {measure} ({mean})"


def _limits(found: Limited) -> str:
    return listing([str(limit) for limit in found.feasibility.limits], most=9)


def warnings(found: Limited) -> list[str]:
    limits = found.feasibility
    pairs = zip(limits.limits, limits.outputs, strict=True)
    zero = {limit.output: None for limit, data in pairs if not any(map(np.any, data.values))}
    return [doubts.always_zero(output) for output in zero]


def notes(found: Limited, doubt: Doubt | None) -> list[str]:
    limits, name = found.feasibility, called(found.data.names[found.leader])
    leeway = " to within the tolerance; the contenders allow none" * bool(limits.tolerances.any())
    lines = [
        f"low and high bound each mean; gap is how much worse than {name}.",
        f"feasible is yes or no where that is shown for all designs together{leeway}.",
    ]
    pairs = zip(limits.limits, limits.evidence, strict=True)
    known = [found.data.value_name] * found.fixed + [x.output for x, check in pairs if not check]
    for output in map(printable, dict.fromkeys(known)):
        lines.append(f"{output} never varied, so it is taken as known from the design.")
    if found.settled or doubt or not found.standing.contender.any():
        return lines
    safe = np.flatnonzero(limits.verdicts == "yes")
    if len(safe) and found.leader not in safe:
        name = called(found.data.names[safe[found.scores[safe].argmin()]])
        lines.append(f"Of the designs shown to meet the limits, {name} leads.")
    return [*lines, "To settle it, run the contenders more, or use select with the same limits."]
