"""A search's picture: the finalists' fresh estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rankselect._present import labels, style
from rankselect._present.text import percent
from rankselect._search.findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def intervals(found: Findings, ax: Axes) -> None:
    table = found.table
    colours = [style.BLUE] + [style.GREY] * (len(table) - 1)
    ax.hlines(table.index, table["low"], table["high"], colors=colours, linewidth=2)
    ax.scatter(table["mean"], table.index, c=colours)
    labels.name_rows(ax, table["design"])
    ax.set_xlabel(found.objective.capitalize())
    ax.set_title(f"Finalists on fresh streams, with {percent(found.confidence)} intervals")
