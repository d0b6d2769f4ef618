"""What all pictures share: figures, colours, and names that stay text."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from frontwise._support.checks import Array
from frontwise._support.extras import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Panels = NDArray[np.object_]

_COLOURS = (
    *("#1f6fb2", "#d9541e", "#2a9d5c", "#8e5bb5", "#c99a00"),
    *("#17a2b8", "#d1508c", "#7a5545", "#7f8f1a", "#303a45"),
)
_LINES = ("-", "--", ":", "-.")
_PANEL_INCHES = (3.6, 2.5)


def new_figure(interactive: bool = True) -> "Figure":
    """An interactive figure is known to pyplot, so that `plt.show()` shows it."""
    figures = require("matplotlib.figure")
    make = require("matplotlib.pyplot").figure if interactive else figures.Figure
    figure: Figure = make(layout="constrained")
    return figure


def panels(count: int, axes: Any, figure: "Figure | None" = None) -> Panels:
    """The user's axes, or else a grid of new ones, as a flat array."""
    if axes is not None:
        given = np.array(axes, dtype=object).ravel()
        if len(given) != count:
            raise ValueError(f"axes has {len(given)} entries; this picture needs {count}.")
        return given
    figure = new_figure() if figure is None else figure
    columns = count if count <= 3 else min(math.ceil(math.sqrt(count)), 4)
    rows = math.ceil(count / columns)
    width, height = _PANEL_INCHES
    figure.set_size_inches(max(columns * width, 6.4), max(rows * height, 3.4) + 0.5)
    return np.array([figure.add_subplot(rows, columns, 1 + k) for k in range(count)], dtype=object)


def colour(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def line_style(number: int) -> dict[str, Any]:
    return {"color": colour(number), "linestyle": _LINES[number // len(_COLOURS) % len(_LINES)]}


def text(name: str, width: int = 50) -> str:
    """A pair of dollar signs would start a formula, and legends skip a leading underscore."""
    wrapped = textwrap.fill(name, width, break_long_words=False).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def value_text(value: float, among: Array) -> str:
    """With the digits that tell it from its neighbours, and at least four."""
    span = np.ptp(among)
    hidden = math.log10(np.abs(among).max() / span) if span > 0 else 0
    return f"{value:.{min(4 + max(int(hidden), 0), 12)}g}"


def tidy(axes: Any, **labels: str) -> None:
    axes.set(axisbelow=True, **labels)
    axes.grid(alpha=0.3)
    for axis in (axes.xaxis, axes.yaxis):  # Or 99.9905 would read 0.0005, and +99.99 in a corner.
        if hasattr(formatter := axis.get_major_formatter(), "set_useOffset"):
            formatter.set_useOffset(False)


def legend_below(axes: Sequence[Any] | Panels, is_own_figure: bool) -> None:
    """One legend for all panels. In the user's figure there is room only inside the first."""
    handles, labels = axes[0].get_legend_handles_labels()
    if not handles:
        return
    if not is_own_figure:
        axes[0].legend(fontsize="small")
        return
    figure = axes[0].figure
    lines = [line for label in labels for line in label.splitlines()]
    inches = 0.9 + 0.08 * max(map(len, lines), default=0)
    columns = max(1, min(len(labels), int(figure.get_figwidth() / inches)))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(len(lines) / columns))
