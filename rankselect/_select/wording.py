"""A selection in words, keeping what is proved apart from what is estimated."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rankselect._present.text import listing, number, percent, plural
from rankselect._select import evidence
from rankselect._select.procedures import PROCEDURES

if TYPE_CHECKING:
    from rankselect._select.result import Selection

_CLEAR = 0.8  # below this estimated chance, the first sentence claims no winner


def answer(result: Selection) -> str:
    goal, cost = result._goal, plural(result.spent, "replication")
    chosen, level = _named(result, result._outcome.selected), percent(goal.confidence)
    verb, looks, place = ("is", "looks", "") if goal.top == 1 else ("are", "look", f" {goal.top}")
    best = f"the best{place} of {result._samples.size:,}"
    if result.stopped == "no rivals":
        return f"{chosen} {verb} selected, having no rival ({cost})."
    if result.stopped == "confidence":
        claim = f"or within {goal.delta:g} of {'it' if goal.top == 1 else 'them'}"
        claim = claim if _good(result) else f"if the best leads by at least {goal.delta:g}"
        return f"{chosen} {verb} {best}, {claim}, with {level} confidence ({cost})."
    if goal.delta:
        return (
            f"{chosen} {looks} {best}, but the budget ran out before {level} confidence ({cost})."
        )
    doubt = ", but there is no clear winner" if result._chance < _CLEAR else ""
    return f"{chosen} {looks} {best} after {cost}{doubt}."


def statement(result: Selection) -> list[str]:
    goal, title = result._goal, PROCEDURES[result.procedure].title
    if result.stopped == "no rivals":
        return ["Nothing needed proving: every design is selected."]
    if result.stopped == "confidence":
        return _proof(result, f"Proved by {title}", f"{goal.delta:g}")
    right = "this choice is" if goal.top == 1 else f"these {goal.top} are"
    chance = _roughly(result._chance)
    estimate = f"Estimated only: the chance that {right} the true best is {chance}."
    if not goal.delta:
        return [
            f"Nothing is proved: {title} spends a fixed budget. For a guarantee, give delta.",
            estimate,
        ]
    lines = [f"The budget ran out first, so nothing is proved for delta = {goal.delta:g}."]
    within, samples = result._outcome.within, result._samples
    if within is not None and within < samples.highs.max() - samples.lows.min():
        rounded_up = number(within * 1.005, digits=3)
        lines += _proof(result, f"Proved so far by {title}", rounded_up)
    return [*lines, estimate]


def _good(result: Selection) -> bool:
    return PROCEDURES[result.procedure].guarantee == "good selection"


def _proof(result: Selection, opening: str, delta: str) -> list[str]:
    goal = result._goal
    if not _good(result):
        claim = (
            f"the choice is the true best, provided that the best leads all others by at least "
            f"{delta} (correct selection under the indifference-zone assumption)"
        )
    elif goal.top == 1:
        claim = f"the choice's true mean is within {delta} of the best (good selection)"
    else:
        claim = (
            f"each choice is in the true top {goal.top} or within {delta} of it (good selection)"
        )
    caveat = (
        "Outputs of 0 or 1 are not normal, so the confidence is approximate; it allows for events "
        "too rare to have shown up."
        if result._samples.binary
        else "This assumes independent, normal replications; for other shapes it is approximate."
    )
    return [f"{opening}: with probability at least {percent(goal.confidence)}, {claim}.", caveat]


def _roughly(chance: float) -> str:
    if not 0.01 <= chance <= 0.99:
        return "over 99%" if chance > 0.5 else "under 1%"
    return f"about {chance:.0%}"


def notes(result: Selection) -> list[str]:
    counts = result._samples.counts
    uneven = counts.min() < counts.max()
    lines = [
        f"low and high are each design's own {percent(result._goal.confidence)} interval. They are "
        f"estimates, biased by {'adaptive sampling and by ' if uneven else ''}picking the winner."
    ]
    if uneven and result._paired:
        lines.append("difference is from the best on shared replications: rank by it, not by mean.")
    if result.seed is not None:
        lines.append(f"Seed {result.seed} repeats this run.")
    return lines


def warnings(result: Selection) -> Iterable[str]:
    samples, best = result._samples, result.index
    count = int(samples.counts[best])
    if result._goal.delta and result.stopped == "budget":
        yield "The budget ran out before the guarantee. Raise the budget, or accept a larger delta."
    if samples.lows[best] == samples.highs[best]:
        yield (
            f"{_named(result, [best])} gave the same output in all {count:,} replications. An "
            f"event with a chance below about {100 * (1 - 0.05 ** (1 / count)):.2g}% could have "
            "been missed; if one matters, raise first_stage."
        )
    elif result.stopped == "confidence" and not samples.binary:
        yield from _shape_warnings(result)
    if len(twins := evidence.twins(samples, best)):
        yield (
            f"{_named(result, twins)} tied with the best in every replication. If the designs "
            "should differ, check that the simulator uses its design."
        )


def _shape_warnings(result: Selection) -> Iterable[str]:
    samples, best, runner_up = result._samples, result.index, int(result._order[result._goal.top])
    if result.procedure != "racing" and evidence.is_skewed(samples.of(best)):
        yield (
            f"The outputs are skewed, and procedure {result.procedure!r} can then be wrong far "
            "more often than stated. Use 'racing', which allows for skew."
        )
    elif evidence.rests_on_outliers(samples, best, runner_up):
        yield (
            "A few extreme replications dominate the closest comparison, so the confidence is "
            "doubtful. Raise first_stage, or make each replication longer."
        )


def assumptions(result: Selection) -> list[str]:
    goal = result._goal
    return [
        f"Designs are judged by mean; {'larger' if result._maximize else 'smaller'} is better.",
        "A design's replications are independent of each other and alike in distribution.",
        "Designs share their random numbers, replication by replication."
        if goal.crn
        else "Each design has random numbers of its own, independent of the others'.",
        f"Each design first had {goal.first_stage:,} replications; the procedure was "
        f"{PROCEDURES[result.procedure].title}.",
    ]


def _named(result: Selection, designs: Iterable[int]) -> str:
    names = [result._designs.names[design] for design in designs]
    return f"Design{'s' if len(names) > 1 else ''} {listing(names)}"
