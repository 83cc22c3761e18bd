"""The goals of a plan. Each says what it needs, in numbers and in words."""

from dataclasses import dataclass, field

import numpy as np

from rankselect._errors import InputError
from rankselect._plan.budget import Split, splitter
from rankselect._plan.pilot import Pilot
from rankselect._present.names import designs
from rankselect._present.text import number, percent
from rankselect._stats import sizes

_ASSURANCE = 0.9


@dataclass(frozen=True)
class Need:
    """The `totals` that reach a goal. `aim` ends the sentence "Run so many more ..."."""

    totals: np.ndarray
    aim: str
    method: str
    paired: bool = False
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    half_width: float | None = None
    relative: float | None = None
    split: Split | None = None


def precision(pilot: Pilot, confidence: float, target: float, *, relative: bool) -> Need:
    """Each mean to within `target`, or to within that share of its size."""
    widths, warnings = _relative(pilot, target) if relative else (np.asarray(target), ())
    known = (pilot.variances, pilot.counts, widths, 1 - confidence)
    totals = sizes.for_half_width(*known)
    cautious = np.maximum(sizes.for_narrow_interval(*known, _ASSURANCE), totals)
    note = (
        "The intervals that compare then prints will be about that wide. For a "
        f"{percent(_ASSURANCE)} chance that one is no wider, run its cautious number in all."
    )
    return Need(
        totals,
        f"to know each mean to within {percent(target) if relative else f'±{number(target)}'}, "
        f"with {percent(confidence)} confidence",
        "Counts follow Stein's two-stage rule. The confidence is for each mean alone.",
        columns={"cautious": cautious},
        notes=(note,) if (cautious > pilot.counts).any() else (),
        warnings=warnings,
        half_width=None if relative else target,
        relative=target if relative else None,
    )


def _relative(pilot: Pilot, share: float) -> tuple[np.ndarray, tuple[str, ...]]:
    names, size = np.array(pilot.data.names, dtype=object), abs(pilot.means)
    errors = np.sqrt(pilot.variances / pilot.counts)
    if (zero := (size <= 1e-9 * errors) & (errors > 0)).any():
        raise InputError(
            f"The pilot's mean is 0 for {designs(list(names[zero]))}, so no share of it can be "
            "reached. Give an absolute half-width instead."
        )
    warnings = []
    if (vague := size < 5 * errors).any():
        warnings.append(
            f"The pilot barely knows the size of the mean for {designs(list(names[vague]))}, so "
            "the count may be far off. Run part of it and plan again, or give a half-width."
        )
    return np.where(errors > 0, share * size, 1.0), tuple(warnings)


def selection(pilot: Pilot, confidence: float, delta: float) -> Need:
    """The design with the best mean is the true best, if that leads by `delta`."""
    aim = (
        f"to pick the best design, if it leads by {number(delta)} or more, "
        f"with {percent(confidence)} confidence"
    )
    note = "With a simulator at hand, select drops designs that fall behind, and needs fewer."
    if pilot.pairs is None:
        totals = sizes.for_selection(pilot.variances, pilot.counts, delta, 1 - confidence)
        method = "Counts follow Rinott's two-stage rule."
    else:
        rivals = max(pilot.pairs.distinct - 1, 1)
        common = sizes.for_paired_selection(*pilot.noisiest_pair, delta, 1 - confidence, rivals)
        totals = _levelled(pilot, common)
        method = "Counts follow Clark and Yang's two-stage rule, for the noisiest difference."
    notes = ("Then take the design with the best mean.", note)
    return Need(
        totals, aim, method, pilot.pairs is not None, notes=notes * bool(any(totals > pilot.counts))
    )


def detection(pilot: Pilot, confidence: float, delta: float, power: float) -> Need:
    """The simultaneous interval of a pair that is `delta` apart excludes 0, with chance `power`."""
    size = len(pilot.counts)
    tail = (1 - confidence) / (size * (size - 1))
    if pilot.pairs is None:  # each design may take half of a difference's squared error
        totals = sizes.for_power(2 * pilot.variances, pilot.counts, delta, tail, power)
    else:
        totals = _levelled(pilot, sizes.for_power(*pilot.noisiest_pair, delta, tail, power))
    return Need(
        totals,
        f"to detect a difference of {number(delta)} with {percent(power)} power, "
        f"at {percent(confidence)} confidence over all pairs",
        "The power is for each pair alone, averaged over what the true variances may be.",
        pilot.pairs is not None,
    )


def _levelled(pilot: Pilot, common: np.ndarray) -> np.ndarray:
    """Totals at which all designs share `common` replications; missing ones are filled in."""
    assert pilot.pairs is not None
    if common[0] <= pilot.noisiest_pair[1][0]:
        return pilot.counts
    return np.full(len(pilot.counts), max(common[0], pilot.pairs.matrix.shape[1]))


def allocation(pilot: Pilot, budget: int) -> Need:
    """Spend `budget` further replications where they best help to pick the best."""
    split = splitter(pilot)
    totals = pilot.counts + split.extra(budget)
    before, after = _rough(split.chance(pilot.counts)), _rough(split.chance(totals))
    even = _rough(split.chance(pilot.counts + budget / len(totals)))
    subject = "the estimated chance of picking the best"
    notes = [
        f"An equal split would give {even}. These chances take the pilot's means as right, so "
        "they are a guide, not a guarantee: spend in steps, and plan again after each."
    ]
    if split.paired:
        notes.append("Afterwards compare with paired=True (--paired), as the counts will differ.")
    return Need(
        totals,
        f"to take {subject} from {before} to {after}"
        if before != after
        else f"as below, though {subject} is {before} with or without them",
        f"The split is OCBA's{', on the differences from the best' * split.paired}. The chances "
        "treat each true mean as normal about the pilot's, with the pilot's variance.",
        split.paired,
        notes=tuple(notes),
        split=split,
    )


def _rough(chance: float) -> str:
    if not 0.01 <= chance <= 0.999:
        return "over 99.9%" if chance > 0.5 else "under 1%"
    return percent(round(chance, 3 if chance > 0.98 else 2))
