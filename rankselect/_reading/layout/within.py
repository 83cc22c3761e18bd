"""What tells the rows of one run apart: a step, or an entity."""

from __future__ import annotations

import re

import numpy as np

from rankselect._reading import names
from rankselect._reading.column import Column, combine, first_rows
from rankselect._reading.layout import clock, patterns
from rankselect._reading.layout.ledger import Ledger, design_flags
from rankselect._reading.layout.patterns import Crossing, determines, is_key, size

SEVERAL, MANY = 8, 20  # levels: fewer are hardly steps or entities, and more seldom settings


def find_within(ledger: Ledger) -> None:
    """The labels that a run has once for each of its many rows."""
    series, label = ledger.asked.rows == "series", ledger.one("replication")
    # Labels of text come first, as they are judged by a clock that has no role yet.
    for name, cells in sorted(ledger.free.items(), key=lambda item: item[1].is_numeric):
        if names.is_design(name) or names.is_replication(name) or not patterns.repeats(cells):
            continue
        if ledger.run_id and determines(ledger.runs(), cells.codes):
            continue
        several = cells.distinct >= SEVERAL or bool(ledger.run_id)
        if not cells.is_numeric:
            if several and _labels_entities(ledger, name):
                ledger.give("entity", name)
        elif _numbers_agents(ledger, name):
            ledger.give("entity", name)
        elif label and several and not series:
            if _numbers_entities(ledger, name):
                ledger.give("entity", name)
            elif not ledger.one("time") and _numbers_steps(ledger, name):
                ledger.give("time", name)


def _numbers_agents(ledger: Ledger, name: str) -> bool:
    """Whether a column such as ``AgentID`` tells apart the rows of each step, however few."""
    cells = ledger.table.cells
    if not (names.is_agent(name) and patterns.is_whole(cells[name])):
        return False
    clocks = (cells[n] for n in cells if names.is_step(n) or names.is_clock(n))
    bare = not names.words(name)[1:]  # "agent" may as well be the method that is on trial
    return bool(ledger.run_id or not bare) and any(map(patterns.repeats, clocks))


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
    events, many = clock.of_events(ledger), cells.distinct >= MANY
    worded = numbered and any(map(names.is_entity, stems))
    if worded or (numbered and names.is_entity(name)):  # but an "agent" may be a method on trial
        if ledger.settled or ledger.run_id or (worded and events) or not _differ(ledger, cells):
            return True
        return worded and _noted(ledger, name, entities=True)
    if not ledger.one("replication") or any(map(names.is_design, stems)):
        return False
    if events and (many or numbered):
        differ = not ledger.settled and _differ(ledger, cells)
        if ledger.settled or (many and not differ):
            return True
        # The first entities of a long log do differ from the rest, as they find the system empty.
        log = patterns.in_blocks(ledger.labels()) and (many or not differ)
        return log and _noted(ledger, name, entities=True)
    if ledger.settled or not (many and (numbered or ledger.named_by)) or _differ(ledger, cells):
        return False
    long = min(map(len, stems)) > 3  # unlike s12 or cfg7
    return _noted(ledger, name, entities=long or bool(ledger.named_by))


def _noted(ledger: Ledger, name: str, *, entities: bool) -> bool:
    """A guess, of which the user is told."""
    taken, other = "designs", "entities in a run, give --no-design"
    if entities:
        taken, other = "entities", f"designs, give {design_flags([*ledger.named_by, name])}"
    ledger.notes.append(f"The labels in {name!r} were taken for {taken}. If they are {other}.")
    return entities


def agent_steps(ledger: Ledger) -> np.ndarray | None:
    """A code for each row's run and step, if a step has a row for each of the run's agents."""
    time, entity = ledger.one("time"), ledger.one("entity")
    if not (time and entity):
        return None
    runs, agents = ledger.runs(), ledger.table.cells[entity].codes
    steps = combine(runs, ledger.table.cells[time].codes)
    return None if is_key(runs, agents) or is_key(steps) or not is_key(steps, agents) else steps


def not_copied(ledger: Ledger, value: str) -> np.ndarray | bool:
    """The rows that count. A model's output is copied to each agent, and crowds must not weigh."""
    steps = agent_steps(ledger)
    if steps is None or not determines(steps, ledger.table.cells[value].codes):
        return True
    return np.bincount(first_rows(steps), minlength=len(steps)) > 0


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
