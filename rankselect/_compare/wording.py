"""A comparison in plain sentences."""

import math

from rankselect._compare.findings import Findings
from rankselect._present.names import called, designs, listed
from rankselect._present.text import number, percent, plural, printable
from rankselect._stats.ranks import friedman


def answer(found: Findings) -> str:
    parts = [_verdict(found)]
    if found.delta is not None and found.pair_count:
        parts.append(_about_delta(found))
    if found.control is not None:
        parts.append(_about_control(found))
    return " ".join(parts)


def measure(found: Findings) -> str:
    """What the designs are judged by: "mean cost", say."""
    if found.by_rank:
        return "mean rank"
    name = printable(found.data.value_name)
    if name == "value":
        return "mean"
    return f"mean of {name}" if name.casefold().startswith(("mean", "av")) else f"mean {name}"


def _verdict(found: Findings) -> str:
    name, level = called(found.data.names[found.leader]), percent(found.confidence)
    estimate = found.estimates[found.leader]
    if not found.pair_count:
        bounds = [number(end, within=estimate.half_width) for end in (estimate.low, estimate.high)]
        return (
            f"There is only one design, {name}: with {level} confidence its {measure(found)} "
            f"lies between {bounds[0]} and {bounds[1]}."
        )
    if found.by_rank:
        score = f"the best mean rank ({number(found.ranks[found.leader].mean(), digits=3)})"
    else:
        mean = number(estimate.mean, within=estimate.half_width)
        score = f"the {'lowest' if found.sign > 0 else 'highest'} {measure(found)} ({mean})"
        if not _has_best_mean(found):
            score = "the lead on shared replications"
    contenders = found.named(found.standing.contender)
    if len(contenders) == 1:
        return f"Design {name} is best, with {level} confidence: it has {score}."
    tied = found.named(found.standing.gap == found.standing.gap[found.leader])
    lead = f"design {name} has" if len(tied) == 1 else f"{_counted(tied)} tie for"
    field = listed(contenders) if len(contenders) <= 6 else plural(len(contenders), "contender")
    return f"No clear winner: {lead} {score}; with {level} confidence the best is one of {field}."


def _has_best_mean(found: Findings) -> bool:
    """Where pairs lack replications, the leader need not have the best mean of its own."""
    means = [found.sign * estimate.mean for estimate in found.estimates]
    return math.isclose(means[found.leader], min(means), rel_tol=1e-14)


def _counted(names: list[str]) -> str:
    return designs(names) if len(names) <= 6 else plural(len(names), "design")


def _about_delta(found: Findings) -> str:
    within, beyond = found.named(found.within_delta), found.named(found.beyond_delta)
    return (
        f"Shown to be within {number(found.delta)} of the best: "
        f"{_counted(within) if within else 'none yet'}; shown not to be: "
        f"{_counted(beyond) if beyond else 'none'}."
    )


def _about_control(found: Findings) -> str:
    pairs = found.pairs
    lower, higher = list(pairs["a"][pairs["high"] < 0]), list(pairs["a"][pairs["low"] > 0])
    better, worse = (lower, higher) if found.sign > 0 or found.by_rank else (higher, lower)
    return (
        f"Shown to beat the control {called(pairs['b'][0])}: "
        f"{_counted(better) if better else 'none'}; shown to be worse: "
        f"{_counted(worse) if worse else 'none'}."
    )


def pairs_caption(found: Findings) -> str:
    what = "Differences of mean rank" if found.by_rank else "Differences"
    whom = "" if found.control is None else " from the control"
    return f"{what}{whom}, a − b, with simultaneous {percent(found.confidence)} intervals:"


def notes(found: Findings, *, pairs_shown: bool) -> list[str]:
    lines = [_averaging(found)]
    if found.pair_count:
        lines += [_pairing(found), _skew(found), _friedman(found), _legend(found)]
        lines.append(_one_sided(found, pairs_shown))
        if not pairs_shown:
            lines.append(
                f"For all {found.pair_count:,} pairs, see .pairs or give --pairs FILE.csv."
            )
        lines.append(_next_step(found))
    return [line for line in lines if line]


def _averaging(found: Findings) -> str:
    if not found.data.averaged:
        return ""
    return f"Runs with the same {printable(found.data.unit)} were averaged first, and count once."


def _pairing(found: Findings) -> str:
    if found.data.matrix is None:
        return f"Unpaired (Welch), {found.data.why_unpaired}."
    start, gain = f"Paired by {printable(found.data.unit)}", found.pairing_gain
    if gain is None:
        return f"{start}."
    if gain == math.inf:
        return f"{start}, which removed all noise from the differences."
    if gain < 1.2:
        return f"{start}, which gained little or nothing (a factor of {gain:.2f} in variance)."
    return f"{start}: unpaired runs would need {number(gain, digits=2)} times the replications."


def _skew(found: Findings) -> str:
    if not found.stretched:
        return ""
    return "Gaps and differences allow for skew, so their intervals are longer on one side."


def _friedman(found: Findings) -> str:
    if not found.by_rank:
        return ""
    statistic, p = friedman(found.ranks)
    return (
        f"Friedman's test that all designs are alike: χ² = {number(statistic)}, "
        f"p = {number(p, digits=2)}. The p-values of pairs are Holm's."
    )


def _legend(found: Findings) -> str:
    unit = "in mean rank " if found.by_rank else ""
    return f"low and high bound each mean; gap is how much worse {unit}than the best other design."


def _one_sided(found: Findings, pairs_shown: bool) -> str:
    """Explain a clear winner whose interval with a rival still holds 0."""
    if not pairs_shown or found.control is not None or found.standing.contender.sum() > 1:
        return ""
    pairs = found.leading_pairs()
    if not ((pairs["low"] <= 0) & (pairs["high"] >= 0)).any():
        return ""
    return "A pair with the winner holds 0: bounding pairs on both sides takes more evidence."


def _next_step(found: Findings) -> str:
    if found.standing.contender.sum() == 1 or math.isinf(found.standing.high[0]):
        return ""
    leader, most = called(found.data.names[found.leader]), found.standing.high[found.leader]
    if most == 0:
        return "The contenders did not differ in any replication: choose on other grounds."
    if found.by_rank:
        return "To separate the contenders, run them on more instances."
    loss = f"Choosing {leader} loses at most {number(most, digits=3)}"
    if found.delta is not None and most <= found.delta:
        return f"{loss}, which does not matter: no more runs are needed."
    return f"{loss}. If that matters, use plan to size a further run."


def assumptions(found: Findings) -> list[str]:
    level = percent(found.confidence)
    if found.data.matrix is None:
        link = "Designs were run independently. Their variances and counts may differ."
    else:
        link = "Runs with the same label belong together, and may be correlated in any way."
    if found.by_rank:
        shape = "Instances are a random sample of those that matter. Ranks ignore a win's size."
    else:
        shape = "Means are close to normal: values are not very skewed, or replications are many."
    return [
        f"{'Smaller' if found.sign > 0 else 'Larger'} is better.",
        "Replications of a design are independent, and their number was fixed before looking.",
        link,
        shape,
        f"The contenders and all intervals of the gap hold together with {level} confidence. So, "
        "separately, do all pairs. The interval of a design's own mean holds for that one alone.",
    ]
