"""The leading designs' means, with a row for each."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rankselect._present import labels, style
from rankselect._present.text import percent
from rankselect._present.tradeoff import MARKS, axis_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from rankselect._present.decision import Decision


def picture(ax: Axes, decision: Decision, top: int, name: str) -> None:
    """The first `top` designs are marked with `name`; under limits, the rest by how they stand."""
    designs = _shown(decision)
    rows, own = np.arange(len(designs)), decision.summaries[decision.value]
    groups: list[tuple[np.ndarray, dict[str, Any]]] = [
        (rows < top, {"color": style.BLUE, "marker": "D", "label": name})
    ]
    if decision.limits:
        marks = decision.marks[designs]
        groups += [((rows >= top) & (marks == mark), look) for mark, look in enumerate(MARKS)]
    else:
        groups.append((rows >= top, {"color": style.GREY, "marker": "o", "label": "others"}))
    for chosen, look in groups:
        if len(part := designs[chosen]):
            arms = abs(np.array([own.low[part], own.high[part]]) - own.mean[part])
            ax.errorbar(own.mean[part], rows[chosen], xerr=arms, linestyle="", **look)
    labels.name_designs(ax, decision.names, decision.factors, designs.tolist())
    size, which = len(decision.order), "" if decision.limits else "the leading "
    shown = f", {which}{len(rows)} of {size:,}" if size > len(rows) else ""
    ax.set_title(f"Means with approximate {percent(decision.confidence)} intervals{shown}")
    ax.set_xlabel(axis_name(decision.value, decision.sign))
    style.legend_below(ax)


def _shown(decision: Decision) -> np.ndarray:
    """Under limits, up to a third of the rows go to better designs that break them narrowly."""
    order, most = decision.order, labels.MOST_ROWS
    if not decision.limits:
        return order[:most]
    scores = decision.sign * decision.summaries[decision.value].mean[order]
    ahead = np.flatnonzero(scores < scores[0])[: most // 3]
    rest = np.setdiff1d(np.arange(len(order)), ahead)[: most - len(ahead)]
    return order[np.union1d(rest, ahead)]
