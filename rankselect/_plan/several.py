"""One count for several outputs: each design gets what its neediest output calls for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rankselect._plan.goals import Need
from rankselect._plan.pilot import Pilot
from rankselect._present.text import listing
from rankselect._stats.claims import merged


@dataclass(frozen=True)
class Neediest(Pilot):
    """For each design, the values of the part that `deciding` names."""

    parts: Sequence[Pilot]
    deciding: np.ndarray

    @cached_property
    def variances(self) -> np.ndarray:
        return _picked([part.variances for part in self.parts], self.deciding)

    @property
    def outputs(self) -> list[str]:
        return [self.parts[part].data.value_name for part in self.deciding]


def combined(pilots: Sequence[Pilot], needs: Sequence[Need]) -> tuple[Pilot, Need]:
    """Outputs may lack different replications, so it is the further runs that are compared."""
    if len(pilots) == 1:
        return pilots[0], needs[0]
    had = np.array([pilot.counts for pilot in pilots])
    more = np.array([need.totals for need in needs]) - had
    cautious = np.array([need.cautious for need in needs]) - had
    deciding = np.lexsort((-cautious, -more), axis=0)[0]
    data = replace(
        pilots[0].data,
        values=tuple(pilots[part].data.values[design] for design, part in enumerate(deciding)),
        value_name=listing([pilot.data.value_name for pilot in pilots]),
    )
    counts, doubt = _picked(had, deciding), merged(need.doubt for need in needs)
    totals = counts + more.max(axis=0)
    need = Need(needs[0].goal, totals, doubt, cautious=counts + cautious.max(axis=0))
    return Neediest(data, 1, pilots, deciding), need


def _picked(rows: Sequence[np.ndarray] | np.ndarray, which: np.ndarray) -> np.ndarray:
    return np.asarray(rows)[which, np.arange(len(which))]
