"""Whether anything that the roles pass over could change the answer."""

from __future__ import annotations

from typing import Literal

import numpy as np

from rankselect._errors import InputError
from rankselect._reading import names
from rankselect._reading.column import Column, combine, first_rows
from rankselect._reading.layout import censoring, clock, counts, labels, patterns, within
from rankselect._reading.layout.ledger import Ledger, design_flags, is_bookkeeping
from rankselect._reading.layout.patterns import determines, is_grouping, is_key, size
from rankselect._reading.table import quoted

Verdict = Literal["stop", "warn"] | None


def check(ledger: Ledger) -> list[str]:
    """The warnings on how a long table was read. What cannot be left to a warning is an error."""
    censoring.check(ledger)
    counts.check(ledger)
    _refuse_lone_iteration(ledger)
    return [*ledger.notes, *_splits(ledger), *_rows(ledger), *_seeds(ledger), *labels.check(ledger)]


def _splits(ledger: Ledger) -> list[str]:
    """Columns that may tell apart designs which are about to be taken as one."""
    table, label = ledger.table, ledger.one("replication")
    rest = {
        name: table.cells[name]
        for name in (*ledger.free, *ledger.all("output"))
        if name not in table.outputs and not names.is_remark(name)
        if patterns.repeats(table.cells[name]) and not is_bookkeeping(table, name)
        if table.cells[name].is_numeric or is_grouping(table.cells[name])
    }
    if rest and ledger.has_single_rows() and not is_key(ledger.labels()):
        rest = {name: rest[name] for name in filter(names.is_setting, rest)}  # spares a long table
    if not rest or (table.outputs and table.hints):
        return []
    runs = _runs(ledger)
    verdicts = {
        name: (_between_runs if determines(runs, cells.codes) else _within_runs)(ledger, name, runs)
        for name, cells in rest.items()
        if not determines(ledger.codes(), cells.codes)
    }
    if not label and len(verdicts) > 1:  # a plan in which nothing is called a replication
        verdicts |= dict.fromkeys(_grid(ledger, list(verdicts), runs), "stop")
    found = [name for name, verdict in verdicts.items() if verdict]
    fact = f"In {table.source}, rows of the same design differ in {quoted(found)}"
    apart = design_flags([*ledger.named_by, *found[:1]])
    if "stop" in verdicts.values() and not ledger.settled:
        each = "with a --design for each" if found[1:] else f"as in {apart}"
        labelled = "" if label else ", and any that labels the replications with --replication"
        raise InputError(
            f"{fact}. Name every column that tells the designs apart, {each}{labelled}. Or keep "
            f"one value with --where, or take the rows together: "
            f"{design_flags(ledger.named_by)}."
        )
    if found:
        return [f"{fact}, and were taken together. To keep them apart, add a --design for each."]
    return []


def _rows(ledger: Ledger) -> list[str]:
    """What is to be doubted about rows that compare and plan take for runs, or parts of one."""
    source, label = ledger.table.source, ledger.one("replication")
    time, entity = ledger.one("time"), ledger.one("entity")
    if ledger.asked.rows != "runs":
        return []
    if entity and not label:
        return [
            f"Each row of {source} is one {entity!r}, and was taken for a replication. Rows of one "
            "run are not independent: name the runs with --replication, or use warmup."
        ]
    if time and label and not entity and not within.steps_of(ledger):
        return [
            f"The rows of a run come at uneven times in {time!r}, and were averaged alike. If the "
            "value holds a while, like a queue's length, use warmup, which weights it by time."
        ]
    if time and label and (ledger.run_id or "time" in ledger.table.hints):
        return [
            f"{source} has a row for every step, so a run counts as the mean of its steps, not as "
            "its final value. For that, keep each run's last step: with --where, if all end "
            "alike. To leave out the start-up, use warmup."
        ]
    unexplained = not (ledger.settled or ledger.all("design") or time or entity)
    if label and unexplained and not ledger.has_single_rows():
        return [
            f"{source} repeats its replication labels, but no column was found that names the "
            "design, so all rows were taken as one design. If there is one, give --design."
        ]
    return []


def _refuse_lone_iteration(ledger: Ledger) -> None:
    """A sweep numbers its runs through all parameter sets, and its iterations within each."""
    label = ledger.one("replication")
    lone = [
        n
        for n, cells in ledger.free.items()
        if names.is_iteration(n) and cells.names() in (["0"], ["1"])
    ]
    if ledger.settled or not (lone and label and names.is_run(label)) or ledger.run_id:
        return
    if size(ledger.runs()) == ledger.table.cells[label].distinct > size(ledger.codes()):
        raise InputError(
            f"In {ledger.table.source}, {lone[0]!r} never changes, so each {label!r} seems to be "
            "another set of parameters, run once. Name their columns with --design or, if the "
            f"runs are replications, give {design_flags(ledger.named_by)}."
        )


def _grid(ledger: Ledger, columns: list[str], runs: np.ndarray) -> list[str]:
    """Two or more columns that together give each run, or each row at one time, its place."""
    codes = {name: ledger.table.cells[name].codes for name in columns}
    rows = first_rows(runs)
    between = {name: own[rows] for name, own in codes.items() if determines(runs, own)}
    found = patterns.grid_of(ledger.codes()[rows], between)
    if not found and ledger.one("time"):
        found = patterns.grid_of(ledger.codes(*ledger.all("time")), codes)
    return found if found[1:] else []


def _runs(ledger: Ledger) -> np.ndarray:
    if ledger.one("replication"):
        return ledger.runs()
    if ledger.asked.rows != "series":
        return np.arange(len(ledger.table))
    time = ledger.one("time")
    return clock.split_at_restarts(ledger.table, time, ledger.codes()) if time else ledger.codes()


def _within_runs(ledger: Ledger, name: str, runs: np.ndarray) -> Verdict:
    """A column that differs between the rows of what was taken for one run."""
    cells, series = ledger.table.cells[name], ledger.asked.rows == "series"
    if names.is_replication(name):
        return None
    whole = bool(ledger.run_id) or within.are_whole_runs(ledger, runs)
    if not cells.is_numeric:
        entity = [ledger.table.cells[n].codes for n in ledger.all("entity")]
        own = entity and (ledger.run_id or determines(combine(runs, *entity), cells.codes))
        if whole and own and not names.is_station(name):  # it describes the entity
            return None
        return "warn" if whole and series and ledger.named_by else "stop"
    if whole or not patterns.has_levels(cells):
        return None
    tells_rows = is_key(runs, cells.codes) and len(runs) >= 1.5 * size(runs)
    planned = patterns.is_planned(cells) or patterns.is_arranged(runs, cells.codes)
    if tells_rows and (series or ledger.settled) and patterns.is_numbering(cells):
        return None
    if tells_rows or planned or (names.is_design(name) and not series):
        return "stop"
    # Where a run's steps come more than once, something must tell the repeats apart.
    repeated = ledger.all("time") or ledger.all("entity")
    return "stop" if repeated and _matters(ledger.results(), runs, cells) else None


def _matters(results: list[np.ndarray], groups: np.ndarray, cells: Column) -> bool:
    return any(patterns.effect(values, groups, cells.codes)[1] < 0.01 for values in results)


def _between_runs(ledger: Ledger, name: str, runs: np.ndarray) -> Verdict:
    """A column that is constant in each run, but not in each design."""
    label, cells, single = ledger.one("replication"), ledger.table.cells[name], is_key(runs)
    rows = runs if single else first_rows(runs)
    cells, designs = cells if single else cells.take(rows), ledger.codes()[rows]
    if label and (names.is_test_case(label) or clock.holds_dates(ledger.table, name)):
        return None
    if label and not is_key(own := ledger.labels()[rows]) and is_key(designs, own):
        # The designs share their replications, so a setting can only have changed between those.
        batch = names.is_setting(name) and determines(own, cells.codes)
        return "warn" if batch and patterns.is_planned(cells.take(first_rows(own))) else None
    if cells.is_numeric and is_key(designs, cells.codes):
        return _one_run_each(name, cells, designs, labelled=bool(label))
    # Beside a design and its runs, text may only say where each ran: it must show a plan too.
    planned = patterns.is_planned(cells) or not (cells.is_numeric or (label and ledger.named_by))
    if cells.is_numeric and not (planned or patterns.has_levels(cells)):
        return None
    if not label and (planned or names.is_design(name)):
        return "stop"
    results = [v if single else patterns.means(np.nan_to_num(v), runs) for v in ledger.results()]
    matters = _matters(results, designs, cells)
    by_result = any((np.diff(v) >= 0).all() or (np.diff(v) <= 0).all() for v in results)
    if planned or (patterns.is_arranged(designs, cells.codes) and not by_result):
        return "stop" if matters or (cells.is_numeric and names.is_setting(name)) else "warn"
    counts = np.bincount(cells.codes)
    return "warn" if matters and counts.min() >= max(3, counts.max() / 3) else None


def _one_run_each(name: str, cells: Column, designs: np.ndarray, *, labelled: bool) -> Verdict:
    """Each level has one run: it numbers the replications, or is a setting that was run once."""
    shared = size(designs) * cells.distinct == len(cells)
    in_order = (np.diff(cells.numbers[designs == 0]) > 0).all()
    if not shared or not (in_order or size(designs) > 1):
        return None
    if names.is_setting(name):
        return "stop"
    return None if labelled or patterns.is_numbering(cells) else "warn"


def _seeds(ledger: Ledger) -> list[str]:
    """A seed that never changes gives the same run again."""
    if ledger.asked.replication is not None or not ledger.one("value"):
        return []
    for name in filter(names.is_seed, ledger.free):
        designs, cells = ledger.codes(), ledger.table.cells[name]
        if cells.empty.any() or is_key(designs) or not determines(designs, cells.codes):
            continue
        fact = (
            f"is {cells.text(0)} on every row"
            if cells.distinct == 1
            else "has one value for each design"
        )
        fact = f"In {ledger.table.source}, {name!r} {fact}"
        moments = ledger.codes(*ledger.all("time"), *ledger.all("entity"))
        values = ledger.table.cells[str(ledger.one("value"))].codes
        if not is_key(moments) and determines(moments, values):
            raise InputError(
                f"{fact}, and a design's runs give the same values: that is one replication "
                "each, which says nothing about noise. Run each design with several seeds."
            )
        return [f"{fact}. The runs are replications only if each drew its own random numbers."]
    return []
