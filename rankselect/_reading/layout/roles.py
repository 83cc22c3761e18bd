"""The one step that gives every column of a table its role, before any task runs.

A row is told from the others by its design, its replication and, if a run has several rows, its
time or entity. Those columns are found first; what is left describes the design, is an output,
or is of no consequence. `leftovers.check` then looks at whether that can be trusted.
"""

from __future__ import annotations

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.layout import censoring, clock, counts, factors
from rankselect._reading.layout.ledger import (
    Asked,
    Ledger,
    Role,
    design_columns,
    is_bookkeeping,
    outputs,
)
from rankselect._reading.layout.patterns import (
    determines,
    is_key,
    is_numbering,
    is_planned,
    is_whole,
    repeats,
    size,
)
from rankselect._reading.layout.summaries import statistic
from rankselect._reading.table import Table, quoted


def account(table: Table, asked: Asked) -> Ledger:
    ledger = Ledger(table, asked)
    _declare(ledger)
    factors.find_named(ledger)
    censoring.find_flags(ledger)
    if not ledger.one("replication") and not (table.outputs and table.hints):
        _find_replication(ledger)
    factors.find_others(ledger)
    counts.find(ledger)
    _sort_the_rest(ledger)
    return ledger


def _declare(ledger: Ledger) -> None:
    """The roles that the caller gave, then those that the source did."""
    table, asked = ledger.table, ledger.asked
    ledger.give("design", *design_columns(table, asked.design), *filter(None, [table.file]))
    ledger.settled = asked.design is False or bool(ledger.named_by)
    role: Role
    for role in ("replication", "time", "count"):
        given = getattr(asked, role)
        if given is not None and given is not False:
            ledger.give(role, table.column(given, role=role))
    ledger.give("value", *asked.values)
    ledger.give("output", *(name for name in asked.outputs if name not in ledger.roles))
    ledger.give("censoring", *asked.censoring)
    if not ledger.settled and "design" in table.hints:
        ledger.give("design", *(name for name in table.hints["design"] if name in ledger.free))
        ledger.give("factor", *(n for n in table.hints.get("factors", ()) if n in ledger.free))
        ledger.settled = True
    for role in ("replication", "time", "value"):
        if not ledger.one(role) and table.hints.get(role) in ledger.free:
            ledger.give(role, table.hints[role])
    ledger.give("output", *(name for name in table.outputs if name not in ledger.roles))


def _find_replication(ledger: Ledger) -> None:
    """Of the columns called so, the one that the designs share."""
    free = ledger.free
    found = [n for n in free if names.is_replication(n) and is_whole(free[n])]
    found += [n for n in free if names.is_test_case(n) and n not in found and ledger.named_by]
    found += [n for n in free if names.is_iteration(n) and _labels_runs(ledger, n, found)]
    if len(found) > 1:  # one seed for a whole design says nothing
        found = [n for n in found if not determines(ledger.codes(), free[n].codes)] or found[:1]
    if len(found) == 1 and free[found[0]].distinct == 1 and not names.is_run(found[0]):
        return

    def within(one: str, other: str) -> bool:
        finer = free[one].distinct > free[other].distinct
        return finer and determines(free[one].codes, free[other].codes)

    shared = [name for name in found if not any(within(name, other) for other in found)]
    if not all(np.array_equal(free[shared[0]].codes, free[name].codes) for name in shared[1:]):
        raise InputError(
            f"In {ledger.table.source}, any of {quoted(shared)} could label the replications. "
            "Choose with --replication: rows of a design with the same label count as one "
            "replication."
        )
    ledger.give("replication", *shared[:1])
    if shared and not names.is_test_case(shared[0]):
        ledger.run_id = next((n for n in found if n not in shared and names.is_run(n)), None)


def _labels_runs(ledger: Ledger, name: str, others: list[str]) -> bool:
    """Whether an ``iteration`` is a replication: it stays the same throughout a run."""
    free, cells = ledger.free, ledger.table.cells[name]
    if not is_whole(cells) or cells.distinct == len(cells):
        return False
    runs = list(filter(names.is_run, others))
    if not (runs or is_numbering(cells) or is_planned(cells) or cells.distinct == 1):
        return False  # how many a search took
    if runs := runs or [n for n in others if free[n].distinct > 1]:
        return any(determines(free[run].codes, cells.codes) for run in runs)
    timed = ledger.one("time") or any(names.is_clock(n) or names.is_period(n) for n in free)
    return ledger.asked.rows != "series" or bool(timed and not clock.rising(ledger, [name]))


def _sort_the_rest(ledger: Ledger) -> None:
    table, designs = ledger.table, ledger.codes()
    if ledger.named_by and 1 < size(designs) < len(table):
        several = len(outputs(table, ledger.roles)) + len(ledger.all("value")) > 1
        for name, cells in ledger.free.items():
            other = names.measures_in(name) or names.is_remark(name) or is_bookkeeping(table, name)
            if other or (cells.is_numeric and not several) or not repeats(cells):
                continue
            if determines(designs, cells.codes):
                ledger.give("factor", name)
    ledger.give("output", *outputs(table, ledger.roles))
    label = ledger.one("replication")
    if ledger.asked.rows == "series" and label and ledger.run_id:
        runs = ledger.runs()
        if size(runs) > size(ledger.codes(label)) and not is_key(runs):  # each is its own series
            del ledger.roles[label]
            ledger.give("replication", ledger.run_id)


def choose_value(ledger: Ledger, *, usual: tuple[str, ...] = ("value",)) -> str:
    """The output to analyse: the one asked for, the only one, or the one with a `usual` name."""
    if chosen := ledger.one("value"):
        return chosen
    table = ledger.table
    found = ledger.all("output") or [n for n in ledger.all("factor") if table.cells[n].is_numeric]
    called = [name for name in found if name.casefold() in usual]
    if not found:
        raise InputError(_no_numbers(ledger))
    if len(called or found) > 1:
        if ("mean", "") in map(statistic, found) and is_key(ledger.codes()):
            raise InputError(
                f"{table.source} seems to hold a summary of each design, in {quoted(found)}. Only "
                "compare and plan take summaries, and they need columns n, mean, and sd, se or "
                "half-width. Add what is missing, or give the replications themselves."
            )
        raise InputError(
            f"{table.source} has several columns of numbers: {quoted(found, most=30)}. "
            "Choose one with --value."
        )
    ledger.roles[(called or found)[0]] = "value"
    return (called or found)[0]


def _no_numbers(ledger: Ledger) -> str:
    table, rest = ledger.table, [n for n, cells in ledger.free.items() if not cells.is_numeric]
    if not rest:
        return (
            f"{table.source} has no column of values, only {quoted(table.columns)}. "
            "Name one with --value."
        )
    example = table.cells[rest[-1]].text(0)
    return (
        f"{table.source} has no column of numbers to analyse: {table.place(0)} has "
        f"{quoted([example])} in column {quoted(rest[-1:])}. "
        "If the columns were split wrongly, give --separator."
    )
