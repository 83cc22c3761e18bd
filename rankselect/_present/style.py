"""One look for every picture."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rankselect._present.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#8C8C8C"
SIZE = (8.0, 4.5)
_OWN = "rankselect"


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return own_axes(plt.figure())


def own_axes(figure: Figure) -> Axes:
    """The axes of a figure that was made for one picture, and so may grow with it."""
    figure.set(size_inches=SIZE, layout_engine="constrained", gid=_OWN)
    return figure.add_subplot()


def grow(ax: Axes, *, height: float) -> None:
    """Make the figure at least `height` inches high, unless it is the user's."""
    figure: Any = ax.figure
    if figure.get_gid() == _OWN:
        figure.set_figheight(max(height, figure.get_figheight()))


def legend_below(ax: Axes) -> None:
    """Put the legend under the axis's name, where it hides nothing."""
    from matplotlib.transforms import offset_copy

    figure: Any = ax.figure
    below = offset_copy(ax.transAxes, figure.figure, y=-36, units="points")
    names = ax.get_legend_handles_labels()[1]
    if names:
        columns = max(1, min(3, 60 // max(map(len, names))))
        grow(ax, height=4.3 + 0.2 * -(-len(names) // columns))
        place: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        ax.legend(loc="upper center", ncols=columns, frameon=False, fontsize="small", **place)


def wrap(ax: Axes) -> None:
    """Break the title and the axes' names into lines where they would leave the figure."""
    for words in (ax.title, ax.xaxis.label, ax.yaxis.label):
        words.set_wrap(True)


def dress(ax: Axes) -> None:
    ax.set_prop_cycle(color=COLOURS)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E8E8E8", linewidth=0.6)
    ax.set_axisbelow(True)


def label(name: object, *, width: int = 36) -> str:
    """A user's text for matplotlib, which reads ``$`` as maths and hides a leading ``_``."""
    text = printable(name, width=width).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text
