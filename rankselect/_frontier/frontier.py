"""`frontier`: from a table of replications to a `Frontier`."""

from typing import Any

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._frontier import wording
from rankselect._frontier.findings import Findings
from rankselect._frontier.result import Frontier
from rankselect._reading.layout.measures import Measures, column_names, load_several, may_name
from rankselect._reading.layout.pairing import observations
from rankselect._reading.layout.samples import Samples
from rankselect._reading.read import as_table
from rankselect._reading.table import Table


def frontier(
    data: Any,
    *,
    lower: Any = None,
    higher: Any = None,
    design: Any = None,
    replication: Any = None,
    paired: bool | None = None,
    confidence: float = 0.95,
) -> Frontier:
    """Find the designs that no other beats in every output.

    Parameters
    ----------
    data : path, list of paths, DataFrame, mapping of name to DataFrame, or Selection
        Replications of each design, with a column for each output.
    lower, higher : column name or list of them
        The outputs of which less is better, and those of which more is: two or more in all.
    design, replication, paired
        As for `compare`.
    confidence : float
        The chance that the contenders hold the whole true front.

    Returns
    -------
    Frontier
    """
    confidence = _checks.confidence(confidence)
    asked = [(name, 1) for name in column_names(lower, "lower")]
    asked += [(name, -1) for name in column_names(higher, "higher")]
    if len(asked) < 2:
        raise InputError(
            "A frontier needs two outputs or more: name them in lower and higher (--lower, "
            "--higher). For one output, use compare."
        )
    names = [name for name, _ in asked]
    samples = _read(as_table(data), names, design=design, replication=replication)
    judged, signs = {}, {}
    for own, (_, sign) in zip(map(samples.of, names), asked, strict=True):
        if own.value_name in signs:
            raise InputError(f"The output {own.value_name!r} is named twice. Name each once.")
        signs[own.value_name] = own.sign(sign < 0)
        judged[own.value_name] = observations(own, paired)
    found = Findings(Measures(samples, judged, paired, confidence), signs)
    return Frontier(
        front=found.named(found.dominance.front),
        contenders=found.named(found.dominance.contender),
        paired=found.paired,
        confidence=confidence,
        warnings=wording.warnings(found),
        _found=found,
    )


def _read(table: Table, names: list[str], **columns: Any) -> Samples:
    """An output that also names the designs, such as the number of nurses, cannot be read first."""
    found, errors = [], []
    for place, first in enumerate(names):
        try:
            samples = load_several(table, first, names[:place] + names[place + 1 :], **columns)
        except InputError as error:
            errors.append(error)
            continue
        if not may_name(samples):
            return samples
        found.append(samples)
    if not found:
        raise errors[0]
    return max(found, key=lambda samples: len(samples.names))
