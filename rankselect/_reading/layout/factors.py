"""Which columns tell the designs apart."""

from __future__ import annotations

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.column import Column, combine, first_rows
from rankselect._reading.layout import clock, patterns
from rankselect._reading.layout.ledger import Ledger, design_flags, is_bookkeeping, outputs
from rankselect._reading.layout.patterns import Crossing, determines, is_grouping, is_key, size
from rankselect._reading.layout.within import MANY, SEVERAL, are_whole_runs, find_within, steps_of
from rankselect._reading.table import quoted


def find_named(ledger: Ledger) -> None:
    """A column that is called a design and holds labels."""
    if ledger.settled:
        return
    free = ledger.free
    found = [n for n in free if names.is_design(n) and _holds_labels(ledger, n)]
    _take_finest(ledger, [name for name in found if free[name].distinct > 1])


def _holds_labels(ledger: Ledger, name: str) -> bool:
    """Whether a column with a design's kind of name holds labels, and not one design's results."""
    table, cells = ledger.table, ledger.table.cells[name]
    if not cells.is_numeric:
        return bool(cells.words.any()) or cells.distinct > 1
    if 2 * cells.distinct > len(cells) or np.mean(np.bincount(cells.codes) > 1) < 0.5:
        return False
    if names.is_surely_design(name) or patterns.is_planned(cells):
        return True
    if ledger.asked.rows == "series" or clock.of_events(ledger):  # "system" may count customers
        return cells.distinct == 1 or bool(np.mean(np.diff(cells.codes) != 0) < 0.05)
    if set(ledger.roles) - {table.file}:
        return True
    return patterns.has_levels(cells) and any(
        2 * other.distinct <= len(other) if names.is_run(title) else patterns.is_measured(other)
        for title, other in table.cells.items()
        if names.is_run(title) or not is_bookkeeping(table, title)
    )


def _take_finest(ledger: Ledger, found: list[str]) -> None:
    """Of a name and its number, take the name. The others are looked at again later."""
    cells = ledger.table.cells
    if found:
        ledger.give("design", min(found, key=lambda n: (-cells[n].distinct, cells[n].is_numeric)))


def find_others(ledger: Ledger) -> None:
    """The time or the entity of a row, and the columns that structure shows to be designs."""
    series, label = ledger.asked.rows == "series", ledger.one("replication")
    if series or len(ledger.free) + len(ledger.all("value")) > 1:
        if not ledger.has_single_rows():
            find_within(ledger)
        if not ledger.settled and not ledger.named_by:
            _find_text(ledger, dates=False)
        if series:
            clock.find(ledger)
        if label and not ledger.settled and not ledger.has_single_rows():
            _find_crossed(ledger)
        if series:
            clock.find(ledger)  # it may climb only within the designs just found
        elif label and not ledger.one("time") and (events := clock.of_events(ledger)):
            ledger.give("time", *([] if ledger.has_single_rows() else [events]))
    if not (ledger.settled or ledger.named_by or series):
        _find_text(ledger, dates=True)  # the day of a run names its design if nothing else does
    if not ledger.settled and not ledger.named_by:
        lone = [n for n, cells in ledger.free.items() if names.is_design(n) and cells.distinct == 1]
        ledger.give("design", *[name for name in lone if _holds_labels(ledger, name)][:1])


def _find_text(ledger: Ledger, *, dates: bool) -> None:
    """The only column of text that groups the rows names the design, unless a run changes it."""
    free = {
        name: cells
        for name, cells in ledger.free.items()
        if not names.is_replication(name) and is_grouping(cells)
        if clock.holds_dates(ledger.table, name) == dates
    }
    if ledger.one("replication"):
        runs = ledger.runs()
        free = {n: cells for n, cells in free.items() if not _changes_in_run(ledger, n, runs)}
    finest = max(free.values(), key=lambda cells: cells.distinct, default=None)
    if finest is None:
        return
    if all(determines(finest.codes, cells.codes) for cells in free.values()):
        _take_finest(ledger, list(free))
    elif not ledger.one("replication") or is_key(ledger.labels()):
        raise InputError(
            f"In {ledger.table.source}, any of {quoted(list(free))} could name the design. Choose "
            "with --design, repeated if several name it together, or give --no-design."
        )


def _changes_in_run(ledger: Ledger, name: str, runs: np.ndarray) -> bool:
    codes = ledger.table.cells[name].codes
    if names.is_station(name) or determines(runs, codes):
        return False
    return bool(ledger.run_id) or (not is_key(runs, codes) and are_whole_runs(ledger, runs))


def _find_crossed(ledger: Ledger) -> None:
    """Planned levels that are crossed with the replications."""
    ledger.give("design", *(ledger.stations if ledger.all("design") else ()))
    runs, within = ledger.runs(), [] if ledger.run_id else steps_of(ledger)
    timed = within or (ledger.asked.rows == "series" and not ledger.run_id)
    if timed and are_whole_runs(ledger, runs):
        return
    rows = first_rows(runs) if ledger.run_id else np.arange(len(runs))
    designs, labels = ledger.codes()[rows], ledger.labels()[rows]
    if is_key(designs, labels):
        return
    found = {
        name: cells.take(rows).codes
        for name, cells in ledger.free.items()
        if _may_be_factor(name, cells) and (not ledger.run_id or determines(runs, cells.codes))
    }
    finest = _telling_rows_apart(designs, labels, found, within)
    if finest is None:
        if not ledger.run_id and are_whole_runs(ledger, runs):
            return
        finest = combine(designs, *_crossed(designs, labels, found, strict=True))
    chosen = _naming(designs, finest, found, ledger)
    for name in [] if ledger.run_id else list(chosen):
        if not _is_setting(ledger, name, chosen):
            chosen.remove(name)
    own = sorted([*ledger.named_by, *chosen], key=ledger.table.columns.index)
    for name in own:  # in the table's order
        ledger.roles.pop(name, None)
    ledger.give("design", *own)


def _may_be_factor(name: str, cells: Column) -> bool:
    labels = names.is_replication(name) or names.is_iteration(name) or names.is_test_case(name)
    return not labels and not names.is_remark(name) and patterns.repeats(cells)


def _crossed(
    designs: np.ndarray, labels: np.ndarray, found: dict[str, np.ndarray], *, strict: bool
) -> list[np.ndarray]:
    """The columns that split the designs and leave each part nearly every replication.

    An output with few values can do that too while runs have several rows. But it does so
    unevenly, so it is tried last and, if `strict`, not at all.
    """
    alone = {name: Crossing.of(combine(designs, codes), labels) for name, codes in found.items()}
    kept = []
    for name in sorted(found, key=lambda n: (-round(alone[n].filled, 1), alone[n].uneven)):
        split = combine(designs, found[name])
        crossing = Crossing.of(split, labels)
        planned = crossing.uneven < 0.002 or crossing.blocks or not strict
        if planned and crossing.filled >= patterns.NEARLY_FULL:
            designs = split
            kept.append(found[name])
    return kept


def _telling_rows_apart(
    designs: np.ndarray, labels: np.ndarray, found: dict[str, np.ndarray], within: list[np.ndarray]
) -> np.ndarray | None:
    """The designs, split by just those crossed columns that give each row a place of its own."""
    kept, places = _crossed(designs, labels, found, strict=False), combine(designs, labels, *within)
    most = patterns.combinations(places, *kept)
    if most <= 0.95 * len(designs):  # a few may have been run twice
        return None
    for column in reversed(kept):
        rest = [other for other in kept if other is not column]
        kept = rest if patterns.combinations(places, *rest) == most else kept
    return combine(designs, *kept)


def _naming(
    designs: np.ndarray, finest: np.ndarray, found: dict[str, np.ndarray], ledger: Ledger
) -> list[str]:
    """The columns that name the finest split, unless that leaves no output.

    A cost that follows from the others splits nothing further, so it is not among them.
    """
    chosen = []
    for name in sorted(found, key=lambda n: (bool(names.measures_in(n)), size(found[n]))):
        if determines(finest, found[name]) and not determines(designs, found[name]):
            designs = combine(designs, found[name])
            chosen.append(name)
    left = (
        ledger.all("value")
        or ledger.all("output")
        or outputs(ledger.table, [*ledger.roles, *chosen])
    )
    return chosen if left else []


def _is_setting(ledger: Ledger, name: str, chosen: list[str]) -> bool:
    """Whether a crossed column is a setting, or numbers the rows of a run. Doubt is an error."""
    cells = ledger.table.cells[name]
    kinds = (names.is_clock, names.is_period, names.is_entity, names.is_counter)
    within = any(called(name) for called in kinds)
    numbering = patterns.is_numbering(cells)
    long = cells.is_numeric and cells.distinct >= (SEVERAL if numbering else MANY)
    within |= numbering and names.is_test_case(str(ledger.one("replication")))
    others = [*ledger.named_by, *(other for other in chosen if other != name)]
    if others and not cells.is_numeric and not names.is_design(name):
        _refuse_unlike(ledger, name, others)
    if (names.is_setting(name) and not names.is_clock(name)) or not (within or long):
        return True
    if numbering and long and clock.of_events(ledger) and ledger.asked.rows != "series":
        ledger.give("entity", name)
        return False
    raise InputError(
        f"In {ledger.table.source}, each replication has every value of {name!r}. If that is a "
        f"setting, give {design_flags([*others, name])}. If it counts the steps, entities or "
        f"repeats of a run, give {design_flags(others)}."
    )


def _refuse_unlike(ledger: Ledger, name: str, others: list[str]) -> None:
    """One column of numbers, on another scale for each label, may hold several outputs."""
    table = ledger.table
    found = outputs(table, [*others, *(n for n, role in ledger.roles.items() if role != "value")])
    if len(found) > 1 or not found or names.measures_in(found[0]):
        return
    numbers, cells = table.cells[found[0]].numbers, table.cells[name]
    sizes = patterns.means(np.abs(np.nan_to_num(numbers)), cells.codes)
    if (
        sizes.max() > 2 * sizes.min()
        and patterns.effect(numbers, ledger.codes(), cells.codes)[0] > 0.9
    ):
        raise InputError(
            f"In {table.source}, {name!r} may name outputs: {quoted(cells.names())}. If so, choose "
            f"one with --value NAME. If it is a setting, give {design_flags([*others, name])}."
        )
