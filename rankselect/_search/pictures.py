"""A search's picture: the finalists' fresh estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rankselect._present import style
from rankselect._present.text import percent
from rankselect._search.findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def intervals(found: Findings, ax: Axes) -> None:
    table = found.table
    colours = [style.BLUE] + [style.GREY] * (len(table) - 1)
    ax.hlines(table.index, table["low"], table["high"], colors=colours, linewidth=2)
    ax.scatter(table["mean"], table.index, c=colours)
    ax.set_yticks(table.index, [style.label(name) for name in table["design"]])
    ax.set(ylim=(len(table) - 0.5, -0.5), xlabel=found.objective.capitalize())
    ax.set_title(f"Finalists on fresh streams, with {percent(found.confidence)} intervals")
