"""What tells the rows of one run apart: a step, or an entity."""

from __future__ import annotations

import re

import numpy as np

from rankselect._reading import names
from rankselect._reading.column import Column
from rankselect._reading.layout import clock, patterns
from rankselect._reading.layout.ledger import Ledger, design_flags
from rankselect._reading.layout.patterns import Crossing, determines, is_key, size

SEVERAL, MANY = 8, 20  # levels: fewer are hardly steps or entities, and more seldom settings


def find_within(ledger: Ledger) -> None:
    """The labels that a run has once for each of its many rows."""
    series, label = ledger.asked.rows == "series", ledger.one("replication")
    for name, cells in ledger.free.items():
        if names.is_design(name) or names.is_replication(name) or not patterns.repeats(cells):
            continue
        if ledger.run_id and determines(ledger.runs(), cells.codes):
            continue
        several = cells.distinct >= SEVERAL or bool(ledger.run_id)
        if not cells.is_numeric:
            if several and _labels_entities(ledger, name):
                ledger.give("entity", name)
        elif label and several and not series:
            if _numbers_entities(ledger, name):
                ledger.give("entity", name)
            elif not ledger.one("time") and _numbers_steps(ledger, name):
                ledger.give("time", name)


def _numbers_entities(ledger: Ledger, name: str) -> bool:
    """An ``order`` of 10, 20, … is a setting, and a lone ``id`` may be the design's."""
    cells = ledger.table.cells[name]
    if not (names.is_entity(name) or names.is_counter(name)) or not patterns.is_whole(cells):
        return False
    dense = np.nanmax(cells.numbers) - np.nanmin(cells.numbers) < 2 * cells.distinct
    sure = names.is_entity(name) or ledger.named_by or ledger.settled
    return bool(ledger.run_id or (dense and (sure or not _differ(ledger, cells))))


def _numbers_steps(ledger: Ledger, name: str) -> bool:
    if not (names.is_clock(name) or names.is_period(name)):
        return False
    crossing = Crossing.of(ledger.table.cells[name].codes, ledger.labels())
    return bool(ledger.run_id or crossing.filled >= patterns.NEARLY_FULL)


def _differ(ledger: Ledger, cells: Column) -> bool:
    """Designs differ in the same way in every replication, and entities hardly do."""
    designs, runs = ledger.codes(), ledger.runs()
    apart = (v - patterns.means(np.nan_to_num(v), runs)[runs] for v in ledger.results())
    return any(patterns.effect(values, designs, cells.codes)[1] < 1e-4 for values in apart)


def _labels_entities(ledger: Ledger, name: str) -> bool:
    """Whether labels such as ``caller17`` are of the things that pass through a run."""
    cells = ledger.table.cells[name]
    stems = {re.sub(r"[\W_]*\d+$", "", text) for text in cells.names()[:1000]}
    numbered = 4 * len(stems) <= min(cells.distinct, 1000)
    if numbered and (names.is_entity(name) or any(map(names.is_entity, stems))):
        return True
    if ledger.settled and not clock.of_events(ledger):
        return False
    if cells.distinct < MANY or not ledger.one("replication") or any(map(names.is_design, stems)):
        return False
    if clock.of_events(ledger):
        return True
    if not (numbered or ledger.named_by) or _differ(ledger, cells):
        return False
    worded = bool(ledger.named_by) or min(map(len, stems)) > 3  # unlike s12 or cfg7
    taken, other = "designs", "entities in a run, give --no-design"
    if worded:
        taken, other = "entities", f"designs, give {design_flags([*ledger.named_by, name])}"
    ledger.notes.append(f"The labels in {name!r} were taken for {taken}. If they are {other}.")
    return worded


def are_whole_runs(ledger: Ledger, runs: np.ndarray) -> bool:
    """Whether each group of rows is one run: no step or entity comes twice, no clock restarts."""
    if (within := steps_of(ledger)) and is_key(runs, *within):
        return True
    time = ledger.one("time") or clock.of_events(ledger)
    return time is not None and clock.only_advances(ledger.table, time, runs)


def steps_of(ledger: Ledger) -> list[np.ndarray]:
    """The codes of the steps and entities that the runs share."""
    found = [ledger.table.cells[n] for n in (*ledger.all("time"), *ledger.all("entity"))]
    label = ledger.one("replication")
    shared = [cells.codes for cells in found if patterns.repeats(cells)]
    return [
        c for c in shared if not label or patterns.combinations(c, ledger.labels()) >= 1.5 * size(c)
    ]
