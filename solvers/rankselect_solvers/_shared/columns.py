"""The columns of a planner's table: finding them by their headings, and reading their cells."""

import re
from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

import rankselect as rs
from rankselect.plugin import listing, printable

_HEADINGS = {
    "job": r"(job|order|task|batch|name|id)s?( (id|name|no|nr|number))?",
    "processing": r"(processing|process|run|base)( times?)?|time|duration|minutes|hours",
    "due": r"due( (date|time|at|in))?|duedate|deadline",
    "weight": r"weight|penalty|(tardiness|late) cost",
    "family": r"(setup |product )?(family|group)",
    "machine": r"machine( (id|name|no|nr|number))?",
    "speed": r"speed",
    "position": r"(run(ning)? )?(position|pos|order|sequence|seq)( (no|nr|number))?|rank|place",
    "server": r"(server|machine|queue)s?( (id|no|nr|number))?",
    "product": r"product( (id|no|nr|number))?",
    "share": r"(share|fraction|proportion|probability|percent|percentage)s?",
    "turns": r"turns?|count",
}
UNITS = {
    "h:mm:ss": r"\d+:\d\d:\d\d",
    "seconds": r"s|secs?|seconds?",
    "minutes": r"mins?|minutes?",
    "hours": r"h|hrs?|hours?",
    "days": r"d|days?",
}


def find_columns(
    table: rs.Table,
    needed: Collection[str],
    optional: Collection[str] = (),
    *,
    besides: Iterable[str] = (),
) -> dict[str, str]:
    """The column for each role. A heading's case, punctuation and unit do not count."""
    taken = set(besides)
    plain = {column: _plain(column) for column in table.columns if column not in taken}
    found = {}
    for role in (*needed, *optional):
        matches = [c for c in plain if plain[c] == role]
        matches = matches or [c for c in plain if re.fullmatch(_HEADINGS[role], plain[c])]
        if len(matches) > 1:
            raise rs.InputError(
                f"In {table.source}, {listing(matches)} could each be the column {role!r}. "
                "Give that heading to just one."
            )
        if matches:
            found[role] = matches[0]
        elif role in needed:
            raise rs.InputError(
                f"{table.source} needs a column headed {role!r}. "
                f"It has {listing(table.columns, most=12)}."
            )
    return found


def _plain(heading: str) -> str:
    bare = re.sub(r"[\W_]+", " ", re.sub(r"\(.*\)|\[.*\]", "", heading)).strip().lower()
    return re.sub(rf"( in)? ({'|'.join(UNITS.values())})$", "", bare)


def amounts(table: rs.Table, column: str) -> NDArray[np.float64]:
    values = table.numbers(column).astype(float)
    for row in np.flatnonzero(~(values >= 0))[:1]:
        raise rs.InputError(f"{table.place(row)}, column {column!r} needs a number of 0 or more.")
    return values


def words(table: rs.Table, column: str, *, distinct: bool = False) -> list[str]:
    codes, names = table.labels([column])
    for row, code in enumerate(codes):
        if not names[code]:
            raise rs.InputError(f"{table.place(row)}, column {column!r} is empty. Fill it in.")
        if distinct and code != row:
            raise rs.InputError(
                f"{table.place(row)} repeats '{printable(names[code])}'. Give each one row."
            )
    return [names[code] for code in codes]


def check_units(table: rs.Table, first: str, second: str) -> None:
    """Refuse two columns of times that name different units."""
    units = _unit(table, first), _unit(table, second)
    if all(units) and units[0] != units[1]:
        raise rs.InputError(
            f"In {table.source}, {first!r} is in {units[0]} but {second!r} is in {units[1]}. "
            "Give all times in one unit."
        )


def _unit(table: rs.Table, column: str) -> str | None:
    """The unit of time that a column's heading or first cell names."""
    text = " ".join([column, *table.labels([column])[1][:1]]).lower()
    found = (u for u, pattern in UNITS.items() if re.search(rf"(?<![a-z])({pattern})\b", text))
    return next(found, None)
