"""A selection's pictures: means with intervals, and where the budget went."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rankselect._present import labels, style
from rankselect._present.text import percent
from rankselect._select.findings import Findings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_STEPS = 2000


def kinds(found: Findings) -> dict[str, Callable[[Findings, Axes], None]]:
    return {"means": means, "budget": budget}


def means(found: Findings, ax: Axes) -> None:
    rows, top = found.table.head(labels.MOST_ROWS), len(found.outcome.selected)
    for part, colour, marker, name in [
        (rows[:top], style.BLUE, "D", "selected"),
        (rows[top:], style.GREY, "o", "others"),
    ]:
        if len(part):
            arms = [part["mean"] - part["low"], part["high"] - part["mean"]]
            ax.errorbar(
                part["mean"], part.index, xerr=np.abs(arms), fmt=marker, color=colour, label=name
            )
    _name_rows(ax, found, len(rows))
    size = len(found.table)
    shown = f", the leading {len(rows)} of {size:,}" if size > len(rows) else ""
    ax.set_title(f"Means with approximate {percent(found.goal.confidence)} intervals{shown}")
    better = "larger" if found.sign < 0 else "smaller"
    ax.set_xlabel(f"Mean {style.label(found.value_name or 'output')} ({better} is better)")
    ax.legend(loc="upper left" if found.sign < 0 else "upper right")


def budget(found: Findings, ax: Axes) -> None:
    table, top = found.table, len(found.outcome.selected)
    ax.set_title(f"Where the {found.samples.spent:,} replications went")
    even = found.samples.spent / len(table)
    if len(table) <= labels.MOST_ROWS:
        colours = np.where(table.index < top, style.BLUE, style.GREY)
        ax.bar_label(ax.barh(table.index, table["n"], color=colours), fmt="{:,.0f}", padding=3)
        ax.axvline(even, color=style.RED, linestyle="--", label="an equal share", zorder=0.9)
        ax.set_xlabel("Replications")
        ax.margins(x=0.1)
        _name_rows(ax, found, len(table))
    else:
        _budget_by_rank(ax, table, top)
        ax.axhline(even, color=style.RED, linestyle="--", label="an equal share")
    ax.legend()


def _budget_by_rank(ax: Axes, table: pd.DataFrame, top: int) -> None:
    """Too many designs to name: counts by rank, averaged where ranks crowd together."""
    counts = table["n"].to_numpy()
    edges = np.unique(np.geomspace(1, len(counts) + 1, _STEPS).round().astype(int)) - 1
    averages = np.add.reduceat(counts, edges[:-1]) / np.diff(edges)
    ax.plot(edges[:-1] + 1, averages, ".", color=style.GREY, label="others")
    ax.plot(np.arange(top) + 1, counts[:top], "D", color=style.BLUE, label="selected")
    ax.set(xscale="log", xlabel=f"Rank among {len(counts):,} designs", ylabel="Replications")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_formatter("{x:,.0f}")


def _name_rows(ax: Axes, found: Findings, count: int) -> None:
    places, designs = found.order[:count].tolist(), found.designs
    names = [designs.names[place] for place in places]
    labels.name_rows(ax, names, labels.rows_of(designs.factors, places))
