"""Warnings that the data may not bear out the stated confidence."""

import numpy as np

from rankselect._compare.findings import Findings
from rankselect._present.names import designs
from rankselect._present.text import number, percent, plural
from rankselect._reading.layout.pairing import Observations
from rankselect._stats.skew import doubtful


def constant(data: Observations) -> list[str]:
    """A design that has not varied yet may be fixed, or may have rare events."""
    fixed = [place for place, sample in enumerate(data.values) if np.ptp(sample) == 0]
    if not fixed:
        return []
    start = f"The values of {designs([data.names[place] for place in fixed])} never vary"
    if data.binary:
        return [f"{start}. All values are 0 or 1, so allowance is made for the outcome not seen."]
    count = min(data.values[place].size for place in fixed)
    return [
        f"{start}, and are taken as exact. An event with a chance of up to "
        f"{percent(round(1 - 0.05 ** (1 / count), 3) or 0.001)} could have been missed in "
        f"{plural(count, 'replication')}."
    ]


def skewed(data: Observations, order: np.ndarray) -> list[str]:
    """Skew in the values or, since pairs rest on them, in the differences from the best."""
    if data.binary:
        return []
    skews, what = doubtful(data.values, independent=data.matrix is None), "values"
    if data.matrix is not None and not skews.any():
        gaps = data.matrix - data.matrix[order[0]]
        noise = 1e-12 * np.nanmax(abs(data.matrix))
        rows = [row[~np.isnan(row)] for row in gaps]
        skews = doubtful([row * (np.ptp(row) > noise) for row in rows], independent=False)
        what = "differences from the best"
    if not skews.any():
        return []
    names, worst = [data.names[place] for place in order if skews[place]], abs(skews).max()
    return [
        f"For {designs(names)} the {what} are skewed (skewness "
        f"up to {number(worst, digits=2)}) and the replications few, so intervals may miss more "
        f"often than stated. Such skew calls for {10 * np.ceil(2.5 * worst**2):,.0f} replications "
        "or more."
    ]


def circular(found: Findings) -> list[str]:
    if np.isfinite(found.standing.high).all():
        return []
    return [
        "On the replications that each pair shares, the designs beat each other in a circle, so "
        "none was ruled out. Run every design on the same replications."
    ]
