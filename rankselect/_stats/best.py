"""Contenders, and multiple comparisons with the best (Edwards and Hsu). Smaller is better."""

from typing import NamedTuple

import numpy as np

from rankselect._stats.contrasts import Contrasts
from rankselect._stats.pairwise import farthest_tail


class Standing(NamedTuple):
    """Each design's mean minus the least of the other means, with bounds."""

    gap: np.ndarray
    least: np.ndarray
    """A lower bound for this design alone. Where it is above 0, the design is ruled out."""
    high: np.ndarray
    contender: np.ndarray
    rival: np.ndarray
    """The design that comes nearest to ruling each one out, or does so most clearly."""

    @property
    def low(self) -> np.ndarray:
        """The lower bounds that hold for all designs together, and with `high`."""
        return np.minimum(self.least, 0.0)


def against_best(contrasts: Contrasts, error: float) -> Standing:
    """Suppose each design in turn to be the best, and keep those that no other design beats.

    All but `least` follows from one event of chance 1 − `error`: that no difference from the
    true best falls short of its true value by more than its margin.
    """
    size = contrasts.size
    if size == 1:
        return Standing(
            np.zeros(1), np.zeros(1), np.zeros(1), np.ones(1, dtype=bool), np.zeros(1, dtype=int)
        )
    gap, least, high = np.empty(size), np.empty(size), np.zeros(size)
    rival = np.empty(size, dtype=int)
    for base in range(size):
        lead, most = _leads(contrasts, base, error)
        rival[base] = most.argmin()
        gap[base], least[base] = 0.0 - lead.min(), 0.0 - most.min()
        if least[base] <= 0:
            most[base] = 0.0
            high = np.maximum(high, most)
    if least[gap.argmin()] <= 0:
        return Standing(gap, least, high, least <= 0, rival)
    # Even the leader is beaten, as can happen when pairs share different replications. The
    # evidence then contradicts itself, and nothing is claimed.
    endless = np.full(size, np.inf)
    return Standing(gap, -endless, endless, np.ones(size, dtype=bool), rival)


def _leads(contrasts: Contrasts, base: int, error: float) -> tuple[np.ndarray, np.ndarray]:
    """How far `base` leads each other design, and the most that it may truly lead."""
    reach = farthest_tail(error, contrasts.distinct - 1, sides=1)
    contrast = contrasts.against(base, reach)
    lead = contrast.difference
    lead[base] = np.inf
    return lead, lead + contrast.margin(contrasts.family(base, reach, sides=1).tail(error))
