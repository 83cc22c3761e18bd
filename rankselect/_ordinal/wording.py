"""The result of `ordinal` in words."""

from collections.abc import Iterator

import numpy as np

from rankselect._ordinal.findings import Findings
from rankselect._present.text import percent, plural
from rankselect._select import wording as selection


def answer(found: Findings) -> str:
    model = found.model
    return (
        f"{selection.answer(found.selection)} Of {plural(model.n, 'design')} the crude model kept "
        f"{len(found.kept):,}, which include {model.goal} with a chance of "
        f"{model.chance_text(found.size)}."
    )


def warnings(found: Findings) -> Iterator[str]:
    confidence = found.selection.goal.confidence
    if found.alignment < confidence - 0.01:
        yield f"So few designs are kept that the chance is below {percent(confidence)}."
    if found.looks_backwards:
        yield (
            "Among the designs kept, those that the crude model likes more did worse in "
            "simulation. If it ranks backwards, the good designs were dropped: check its sign."
        )
    yield from found.curve.warnings if found.curve else ()


def notes(found: Findings) -> list[str]:
    chosen = found.selection
    lines = [
        f"The number kept is that for {found.model.basis}.",
        " ".join(selection.statement(chosen)),
    ]
    if chosen.stopped == "confidence" and not chosen.doubt:
        both = percent(max(0.0, round(found.alignment + chosen.goal.confidence - 1, 3)))
        lines.append(f"Both steps are right together with a chance of at least {both}.")
    if found.seed is not None:
        lines.append(f"Repeat this run with rng={found.seed}.")
    return lines + chosen.account.notes()


def assumptions(found: Findings) -> list[str]:
    infeasible = ["Designs with an infinite crude value are infeasible."]
    return [
        *found.model.assumptions(),
        *(infeasible if np.isinf(found.costs[-1]) else []),
        *selection.assumptions(found.selection),
    ]
