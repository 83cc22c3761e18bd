"""A doubt about the evidence in words: the same two sentences for every task."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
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
    "copies": (
        "some replications are copies of others",
        "Look for a fixed seed, and give each replication its own.",
    ),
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
