"""What fresh replications show of a design and a limit."""

import math
from typing import NamedTuple

import numpy as np

from rankselect._limits import Limit
from rankselect._stats.estimate import Estimate
from rankselect._stats.evidence import Doubt, Evidence

RARELY = 0.001
"""The chance of a wrong no, where a no throws a design away."""


class Verdict(NamedTuple):
    feasible: str
    """Yes or no if the mean is shown to be within the tolerance or beyond it; else undecided."""
    excess: float
    needs_slack: bool = False
    """Whether a yes rests on the tolerance."""
    doubt: Doubt | None = None


def verdict_on(limit: Limit, values: np.ndarray, tail: float) -> Verdict:
    """The bounds allow for skew and rare events, so odd data leave it undecided, not wrong."""
    if not np.isfinite(values).all():
        return Verdict("undecided", math.inf)
    constant, doubt = values.min() == values.max(), None
    excess = float(limit.excess(values[0] if constant else values.mean()))
    if ((values == 0) | (values == 1)).all():
        share = Estimate.of_share(values.sum(), values.size, confidence=1 - 2 * tail)
        low, high = sorted(limit.excess(end) for end in (share.low, share.high))
    elif constant:  # as a wage bill is
        low = high = excess
    else:
        evidence = Evidence.of([limit.sign * values])
        low = excess - evidence.below(0).reach(tail)[0]
        high, doubt = excess + evidence.above(0).reach(tail)[0], evidence.fault()
    if high <= limit.tolerance:
        return Verdict("yes", excess, bool(high > 0), doubt)
    return Verdict("no" if low > limit.tolerance else "undecided", excess, doubt=doubt)


def overall(verdicts: list[Verdict]) -> str:
    said = {verdict.feasible for verdict in verdicts}
    return next((word for word in ("no", "undecided") if word in said), "yes")
