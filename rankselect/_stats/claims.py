"""Many claims put to the check of the evidence at once."""

from collections.abc import Iterable, Iterator

import numpy as np

from rankselect._stats.evidence import Doubt, Evidence, first_of


def behind_rivals(
    evidence: Evidence, designs: np.ndarray, rivals: np.ndarray, rooms: np.ndarray, tail: float
) -> Iterator[Doubt | None]:
    """Each design less its rival lies no further than its room below the estimate."""
    for rival in np.unique(rivals).tolist():
        own = rivals == rival
        yield evidence.below(designs[own], rival).doubt(rooms[own], tail)


def merged(doubts: Iterable[Doubt | None]) -> Doubt | None:
    """The doubt to report, with the designs of them all."""
    found = [doubt for doubt in doubts if doubt]
    worst = first_of(*found)
    if worst is None:
        return None
    others = (place for doubt in found for place in doubt.designs)
    return worst._replace(designs=tuple(dict.fromkeys([*worst.designs, *others])))
