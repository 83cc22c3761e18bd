"""What `ordinal` found."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rankselect._ordinal.alignment import Alignment
from rankselect._ordinal.curve import LEAST_PILOT, PerformanceCurve
from rankselect._ordinal.noise import estimate_noise
from rankselect._select.findings import Findings as Selected


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    selection: Selected
    kept: tuple[Any, ...]
    model: Alignment
    size: int
    """How many designs were to be kept; fewer were if too few are feasible."""
    costs: np.ndarray
    """The crude values, smaller being better, in rising order."""
    curve: PerformanceCurve | None
    spent: int
    seed: int | None

    @property
    def alignment(self) -> float:
        return self.model.probability(self.size)

    @property
    def looks_backwards(self) -> bool:
        exact = self.selection.samples.means
        return (
            len(exact) >= LEAST_PILOT and estimate_noise(exact, self.costs[: len(exact)]).backwards
        )
