"""What NetLogo, Simio and hyperfine export. JaamSim's and Simio's plain tables need no help."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from rankselect._errors import InputError
from rankselect._present.text import plural
from rankselect._reading import limits, names
from rankselect._reading.column import Column, combine, first_rows
from rankselect._reading.formats.assemble import Options, assemble
from rankselect._reading.formats.delimited import from_text
from rankselect._reading.table import Part, Table, distinct_names, quoted

_RUN, _STEP = "[run number]", "[step]"
_NETLOGO_HEADER = re.compile(r'^"*\[run number\].*', re.MULTILINE)
_MEASURE_COLUMNS = re.compile(
    r"metric|measure|kpi|statistic( ?type)?|response|object ?name|data ?(source|item)|category",
    re.IGNORECASE,
)


def is_netlogo(text: str) -> bool:
    return _NETLOGO_HEADER.search(text, 0, 10_000) is not None


def from_netlogo(text: str, source: str, options: Options) -> Table:
    """BehaviorSpace's table: the run's number, the parameters, the step, then the reporters."""
    header = _NETLOGO_HEADER.search(text)
    if header is None or _STEP not in header[0]:
        raise InputError(
            f"{source} is BehaviorSpace's spreadsheet or list output, with a column for each run. "
            "Run the experiment with Table output instead."
        )
    preamble = "\n" * text.count("\n", 0, header.start())
    table = from_text(preamble + text[header.start() :], source, replace(options, header=True))
    step = table.columns.index(table.column(_STEP))
    varied = [name for name in table.columns[1:step] if table._cells[name].distinct > 1]
    seeds = [name for name in varied if "seed" in name.lower()]
    hints: dict[str, Any] = {"design": tuple(name for name in varied if name not in seeds)}
    notes = []
    if seeds:
        hints["replication"] = seeds[0]
    if table._cells[table.columns[0]].distinct < len(table):
        hints = {"replication": table.columns[0], **hints, "time": _STEP}
        notes.append(
            f"{source} has a row for every step, so a run counts as the series of its steps, "
            "not as its final value."
        )
    outputs = tuple(n for n in table.columns[step + 1 :] if table._cells[n].is_numeric) or (_STEP,)
    return replace(table, hints=hints, _outputs=outputs, notes=(*table.notes, *notes))


def is_hyperfine(document: dict[str, Any]) -> bool:
    results = document.get("results")
    if not isinstance(results, list) or not results:
        return False
    return all(
        isinstance(r, dict) and "command" in r and isinstance(r.get("times"), list) for r in results
    )


def from_hyperfine(document: dict[str, Any], source: str) -> Table:
    results = document["results"]
    commands = distinct_names([str(result["command"]) for result in results])
    codes = np.repeat(np.arange(len(results)), [len(result["times"]) for result in results])
    seconds = Column.of_values([time for result in results for time in result["times"]])
    notes = [
        f"In {source}, {plural(failed, 'run')} of {quoted([command])} ended with an error code; "
        "their times are included."
        for command, result in zip(commands, results, strict=True)
        if (failed := sum(code != 0 for code in result.get("exit_codes") or ()))
    ]
    columns = [Column.of_codes(codes, commands), seconds]
    part = Part(source, range(1, len(codes) + 1), "timing")
    table = assemble(["command", "seconds"], columns, part, notes=notes)
    return replace(table, hints={"design": ("command",), "value": "seconds"}, _outputs=("seconds",))


def spread_measures(table: Table) -> Table:
    """Give each measure a column, where they are stacked in one as in Simio's detailed results.

    Left stacked, unlike measures would be averaged as repeats of one replication.
    """
    roles = (names.is_design, names.is_run, names.is_value)
    design, run, value = ([name for name in table.columns if role(name)] for role in roles)
    cells = table._cells
    kinds = [n for n in cells if _MEASURE_COLUMNS.fullmatch(n) and not cells[n].is_numeric]
    value = [name for name in value if name not in kinds]
    if not (design and kinds and len(run) == len(value) == 1) or table._outputs:
        return table
    keys = [name for name in cells if name in design + run]
    rows, (measures, titles) = combine(*(cells[name].codes for name in keys)), table.labels(kinds)
    firsts = first_rows(rows)
    if len(firsts) == len(table) or combine(rows, measures).max() + 1 < len(table):
        return table
    limits.check_shape(len(firsts), len(titles), table.source)
    grid = np.full((len(titles), len(firsts)), np.nan)
    grid[measures, rows] = table.numbers(value[0])
    outputs = distinct_names([*keys, *(title.replace(", ", ".") for title in titles)])[len(keys) :]
    spread = {name: cells[name].take(firsts) for name in keys}
    spread |= {name: Column(numbers) for name, numbers in zip(outputs, grid, strict=True)}
    part = table._parts[0]
    part = replace(part, lines=np.asarray(part.lines)[firsts], columns=tuple(spread))
    hints = {"design": tuple(design), "replication": run[0]}
    return replace(table, _cells=spread, _parts=(part,), hints=hints, _outputs=tuple(outputs))
