"""A doubt about the evidence in words: the same two sentences for every task."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rankselect._present.names import designs
from rankselect._present.text import percent, plural, printable

if TYPE_CHECKING:
    import numpy as np

    from rankselect._stats.evidence import Doubt

_MORE = "Run about {runs:,} replications{each} to settle it."
_WORDS = {
    "skew": ("the outputs are skewed, and so few replications may have missed a long tail", _MORE),
    "outlier": ("some replications are far out, and other designs may have such runs too", _MORE),
    "lumpy": ("the outputs seldom vary, so a rare event could change this", _MORE),
    "few": ("there are too few replications to judge by", _MORE),
    "constant": (
        "a difference between designs has never varied, so a rare event of any size may be unseen",
        "Run about {runs:,} replications{each}, unless that difference is fixed by the model.",
    ),
    "identical": (
        "every replication is the same",
        "Look for a fixed seed: does the model set its own? If nothing is random, this is exact.",
    ),
    "serial": (
        "each value depends on the one before, as in one run and not in separate replications",
        "Use warmup for the series of a run, or give one value for each independent run.",
    ),
    "replay": (
        "the journal holds the replications of a model that has since changed",
        "Start a new journal.",
    ),
    "copies": (
        "some replications are copies of others",
        "Look for a fixed seed, and give each replication its own.",
    ),
    "startup": (
        "the start-up may not be over at the cut",
        "Make each run at least three times as long, and cut later.",
    ),
}
_FAULTS = {
    "skew": "skewed outputs",
    "outlier": "outliers that may be yet to come",
    "lumpy": "rare events",
    "few": "skew that so few replications cannot show",
    "constant": "rare events",
    "serial": "serial correlation: see warmup",
    "copies": "copies",
    "replay": "the change of the model",
}


def reason(doubt: Doubt) -> str:
    """Why, as a clause."""
    return _WORDS[doubt.kind][0]


def remedy(doubt: Doubt, *, several: bool = True) -> str:
    """What to do, as a sentence. `several` says whether there is more than one design."""
    return _WORDS[doubt.kind][1].format(runs=doubt.runs, each=" of each design" * several)


def provisional(finding: str, doubt: Doubt, *, several: bool = True, then: str = "") -> str:
    """An answer in doubt. `finding` is a clause that claims no confidence; `then` is a remedy."""
    return f"Provisional: {finding}, but {reason(doubt)}. {then or remedy(doubt, several=several)}"


def shortlist(names: str, doubt: Doubt) -> str:
    """The end of an answer that finds no clear winner, which needs no doubting itself."""
    return f"provisionally the best is one of {names}, but {reason(doubt)}. {remedy(doubt)}"


def warnings(doubt: Doubt | None, fault: Doubt | None, names: Sequence[str]) -> list[str]:
    """Whom a doubt concerns, and any `fault` of the experiment that the answer does not name."""
    found = []
    if doubt and doubt.kind != "identical":
        whom = designs([names[place] for place in doubt.designs] or names)
        found.append(f"The figures for {whom} make no allowance for {_FAULTS[doubt.kind]}.")
    if fault and fault.kind not in ("identical", doubt and doubt.kind):
        found.append(f"The intervals are too narrow: {reason(fault)}. {remedy(fault)}")
    return found


def always_zero(output: str) -> str:
    """A warning on a limited output."""
    return (
        f"{printable(output)} was 0 in every run. Its limit is judged as if it were a chance, "
        "which does not allow for a rare event of a larger size."
    )


def never_vary(names: Sequence[str], samples: Sequence[np.ndarray], *, binary: bool) -> list[str]:
    """A warning that explains an interval without width, if there is one."""
    fixed = [place for place, sample in enumerate(samples) if sample.min() == sample.max()]
    if not fixed:
        return []
    start = f"The values of {designs([names[place] for place in fixed])} never vary"
    if binary:
        return [f"{start}. All values are 0 or 1, so allowance is made for the outcome not seen."]
    count = min(samples[place].size for place in fixed)
    return [
        f"{start}, and the table takes them as exact. An event with a chance of up to "
        f"{percent(round(1 - 0.05 ** (1 / count), 3) or 0.001)} could have been missed in "
        f"{plural(count, 'replication')}."
    ]
