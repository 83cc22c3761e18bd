"""A user's own routing: shares, turns in a period, or one period of a sequence."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import rankselect as rs
from rankselect.plugin import listing, plural
from rankselect_solvers._shared.columns import find_columns
from rankselect_solvers._shared.methods import Given
from rankselect_solvers._shared.plans import Names, first_key, is_list, read_plan, typed_list
from rankselect_solvers._shared.shares import checked_shares, numbered, of_percentages, shares_in
from rankselect_solvers.routing.kernels import Floats
from rankselect_solvers.routing.model import Model
from rankselect_solvers.routing.sequences import billiard, turns


def read(model: Model, source: Any) -> Given:
    typed = typed_list(source, servers := _servers(model), down=False)
    if typed and all(text in servers for text in typed):
        return _of_sequence(model, typed)
    return read_plan(source, partial(check, model), partial(_from_table, model))


def check(model: Model, design: Any) -> Given:
    if not isinstance(design, Mapping):
        return _of_shares(model, design)
    if first_key(design, "shares", "sequence") == "sequence":
        return _of_sequence(model, design["sequence"])
    given, sequence = _of_shares(model, design["shares"]), design.get("sequence")
    if is_list(sequence) and not np.array_equal(sequence, billiard(given.design, len(sequence))):
        note = "A design's 'shares' and 'sequence' disagree. Its 'shares' were used."
        return Given(given.design, (*given.notes, note))
    return given


def _servers(model: Model) -> Names:
    return Names([str(server + 1) for server in range(len(model.means))], "server")


def _of_shares(model: Model, values: Any) -> Given:
    shares = checked_shares(values, model.means.shape, "The shares")
    if not model.period:
        return Given(shares)
    whole = turns(shares, model.period) / model.period
    note = f"Shares were rounded to whole turns in the model's period of {model.period}."
    return Given(whole, () if np.allclose(whole, shares, rtol=0, atol=1e-9) else (note,))


def _of_sequence(model: Model, sequence: Any) -> Given:
    """Only billiard sequences can be simulated, and another order would wait differently."""
    if not is_list(sequence) or not len(sequence):
        raise rs.InputError("A sequence is a list of servers, counted from 1.")
    servers = _servers(model)
    order = [servers.index(server, "The sequence") for server in sequence]
    shares = np.bincount(order, minlength=len(model.means)) / len(order)
    even = billiard(shares, len(order))
    if model.policy == "random" or _spelt(np.add(order, 1)) not in _spelt(even) * 2:
        raise rs.InputError(
            "Only a billiard sequence can be priced, under the policy 'billiard'. With these turns "
            f"it is {' '.join(map(str, even[:60]))}{' …' * (len(even) > 60)}. Give that, or shares."
        )
    return _of_shares(model, shares)


def _spelt(servers: Any) -> str:
    return "".join(map(chr, servers))


def _from_table(model: Model, table: rs.Table) -> Given:
    return _of_shares(model, _shares(table, len(model.means)))


def _shares(table: rs.Table, servers: int) -> Floats:
    """From a row for each server, or from one row that lists the shares."""
    if len(table) == 1 and len(table.columns) == servers > 1 and not table.has_header:
        return of_percentages(np.concatenate([shares_in(table, c) for c in table.columns]))
    columns = find_columns(table, (), ("server", "share", "turns"))
    if not table.has_header and len(table.columns) <= 2:
        columns = dict(zip(("share", "server"), reversed(table.columns), strict=False))
    column = columns.get("share") or columns.get("turns")
    if column is None or ("server" not in columns and len(table) != servers):
        raise rs.InputError(
            f"{table.source} needs a row for each of {plural(servers, 'server')}, and a column "
            f"headed 'share' or 'turns'. It has {plural(len(table), 'row')} and the columns "
            f"{listing(table.columns, most=12)}."
        )
    values, server = np.zeros(servers), columns.get("server")
    rows = numbered(table, server, servers, "server", once=True) if server else range(servers)
    values[rows] = shares_in(table, column)
    return of_percentages(values) if "share" in columns else values / (values.sum() or 1)
