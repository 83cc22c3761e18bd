"""Pictures of performance curves, and of what was kept."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rankselect._ordinal.classes import class_curve
from rankselect._present.style import BLUE, GREY, RED
from rankselect._present.text import number, plural

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def ordered_curve(ax: Axes, values: NDArray[np.float64], name: str) -> NDArray[np.float64]:
    """Draw the finite values, best first, and return their places on the horizontal axis."""
    finite = values[np.isfinite(values)]
    places = 100 * np.arange(1, len(finite) + 1) / len(values)
    ax.plot(places, finite, color=BLUE, marker="." if len(values) <= 100 else "", label=name)
    if len(finite) < len(values):
        ax.axvspan(100 * len(finite) / len(values), 100, color=GREY, alpha=0.2, label="infinite")
    if len(finite) and finite.min() > 0 and finite.max() > 20 * np.median(finite):
        ax.set_yscale("log")  # a few nearly unstable designs would flatten all the others
    ax.set(xlabel="Designs, best first (%)", ylabel="Value", xlim=(-1, 101))
    return places


def classified_curve(ax: Axes, values: NDArray[np.float64], shape: str) -> None:
    places = ordered_curve(ax, values, plural(len(values), "design"))
    best, worst = values[0], values[len(places) - 1]
    model = best + (worst - best) * class_curve(shape, len(places))
    ax.plot(places, model, color=GREY, linestyle="--", label=f"nearest class: {shape}")
    ax.set_title("Ordered performance curve")
    ax.legend()


def marked_curve(ax: Axes, values: NDArray[np.float64], answer: float, better: int) -> None:
    ordered_curve(ax, values, plural(len(values), "sampled design"))
    if np.isfinite(answer):
        ax.axhline(answer, color=RED, linestyle=":", linewidth=1)
        ax.plot(
            100 * better / len(values), answer, "D", color=RED, label=f"answer: {number(answer)}"
        )
    ax.set_title("The answer against uniformly sampled designs")
    ax.legend()


def kept_curve(ax: Axes, crude: NDArray[np.float64], kept: int, winner: int) -> None:
    """`winner` is a place in `crude`, which is ordered best first."""
    ordered_curve(ax, crude, plural(len(crude), "design"))
    ax.axvspan(0, 100 * kept / len(crude), color=BLUE, alpha=0.15, label=f"{kept:,} kept")
    ax.plot(
        100 * (winner + 1) / len(crude), crude[winner], "D", color=RED, label="best in simulation"
    )
    ax.set(title="The designs as the crude model ranks them", ylabel="Crude value")
    ax.legend()


def ranks(ax: Axes, table: pd.DataFrame) -> None:
    ax.plot([1, len(table)], [1, len(table)], color=GREY, linestyle="--", linewidth=1)
    ax.plot(table["rank"], table["crude_rank"], ".", color=BLUE, alpha=0.7)
    ax.set(title="Crude against exact ranking", xlabel="Exact rank", ylabel="Crude rank")
