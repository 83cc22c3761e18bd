"""`compare`: from a table of replications to a `Comparison`."""

from dataclasses import replace
from typing import Any

import numpy as np

from rankselect import _checks
from rankselect._compare import claims, wording
from rankselect._compare.findings import Findings
from rankselect._compare.limited import Limited
from rankselect._compare.limits import Feasibility
from rankselect._compare.result import Comparison
from rankselect._errors import InputError, suggest
from rankselect._limits import limits_of
from rankselect._reading.layout.measures import Measures, load_several
from rankselect._reading.layout.pairing import Observations, observations
from rankselect._stats.contrasts import Paired
from rankselect._stats.ranks import ranks


def compare(
    data: Any,
    *,
    design: Any = None,
    value: Any = None,
    replication: Any = None,
    paired: bool | None = None,
    subject_to: Any = None,
    control: Any = None,
    delta: float | None = None,
    confidence: float = 0.95,
    maximize: bool | None = None,
    method: str = "mean",
) -> Comparison:
    """Find which designs may be the best, and how far apart they are.

    Parameters
    ----------
    data : path, list of paths, DataFrame, mapping of name to values, or 2-D array
        Replications of each design, as a long or a wide table; or each one's n, mean and sd.
    design, value, replication : column names, optional
        The columns of a long table, where they cannot be inferred. `design` may be a list, or
        False if no column names a design.
    paired : bool, optional
        Whether the designs share random numbers or instances. By default they do when they share
        their replication labels or are columns of one table.
    subject_to : str or list of str, optional
        Limits on the means of outputs, such as ``"stay <= 120"``. The contenders then hold the
        best design that truly meets them. ``"stay <= 120 +- 5"`` allows a tolerance.
    control : design name, optional
        Compare each design with this one, in place of all pairs.
    delta : float, optional
        The smallest difference that matters.
    confidence : float
        The chance that the contenders hold the true best; also that all `pairs` hold together.
    maximize : bool, optional
        Larger values are better. By default they are only if `data` is the result or the journal
        of a `select` that maximised them.
    method : {"mean", "rank"}
        Judge designs by their mean or, over unlike instances, by their mean rank.

    Returns
    -------
    Comparison
    """
    confidence = _checks.confidence(confidence)
    by_rank = _checks.choice(method, "method", ("mean", "rank")) == "rank"
    delta = None if delta is None else _checks.positive(delta, "delta")
    if by_rank and delta is not None:
        raise InputError("delta is a difference of means, which ranks ignore. Leave one out.")
    limits = list(limits_of(subject_to))
    others = [limit.output for limit in limits]
    samples = load_several(data, value, others, design=design, replication=replication)
    seen, sign = observations(samples, paired), samples.sign(maximize)
    by_rank = by_rank and len(seen.names) > 1
    seen, contrasts = _ranked(seen, sign) if by_rank else (seen, seen.contrasts(sign))
    judged = {seen.value_name: seen}
    for place, own in enumerate(map(samples.of, others)):
        limits[place] = limits[place]._replace(output=own.value_name)
        if own.value_name not in judged:
            judged[own.value_name] = observations(own, paired)
    measures = Measures(samples, judged, paired, confidence)
    parts = (measures, seen, contrasts, confidence, sign, by_rank, _place(control, seen), delta)
    feasibility = Feasibility(limits, [judged[limit.output] for limit in limits], 1 - confidence)
    found = Limited(*parts, feasibility) if limits else Findings(*parts)
    doubt = claims.doubt(found)
    return Comparison(
        best=None if found.best is None else seen.names[found.best],
        contenders=found.named(found.standing.contender),
        paired=seen.matrix is not None,
        confidence=confidence,
        warnings=wording.warnings(found, doubt),
        _found=found,
        _doubt=doubt,
    )


def _ranked(data: Observations, sign: int) -> tuple[Observations, Paired]:
    if data.summarised:
        raise InputError("Ranks need the replications themselves, not summaries. Compare means.")
    if data.matrix is None:
        raise InputError(
            "The rank method ranks the designs within each instance, so it needs pairs, and these "
            f"data are unpaired {data.why_unpaired}. Name the replication column, give "
            "paired=True (--paired) if rows do correspond, or compare means."
        )
    whole = data.matrix[:, ~np.isnan(data.matrix).any(axis=0)]
    if whole.shape[1] < 2:
        raise InputError(
            "Ranks need at least 2 replications that every design has, and there are "
            f"{whole.shape[1]}. Run the missing ones, or compare means."
        )
    if whole.size < data.matrix.size:
        # The last warning is pairing's, that each difference uses what both designs have.
        data = replace(data, warnings=data.warnings[:-1]).warn(
            f"Only the {whole.shape[1]:,} of {data.matrix.shape[1]:,} replications that every "
            "design has were used."
        )
    data = replace(data, values=tuple(whole), matrix=whole)
    return data, Paired(ranks(sign * whole), discrete=True)


def _place(control: Any, data: Observations) -> int | None:
    """The control's position. A number is found however it is spelled: 2, 2.0 or "2" alike."""
    if control is None:
        return None
    if len(data.names) == 1:
        raise InputError("There is only one design, so none to compare with a control.")
    names = data.names
    if str(control) in names:
        return names.index(str(control))
    try:
        return [float(name) for name in names].index(float(control))
    except (TypeError, ValueError):
        raise InputError(
            f"The control {control!r} is not a design. {suggest(control, names)}"
        ) from None
