"""The picture of a front."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from frontwise._result import Result

_FRONT, _KNEE = "#1f6fb2", "#d9541e"


def new_figure(interactive: bool) -> "Figure":
    """An interactive figure is known to pyplot, so that `plt.show()` shows it."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from error
    if not interactive:
        return Figure(layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained")


def draw_front(result: "Result", figure: "Figure") -> "Figure":
    # A pair of dollar signs, as in "cost ($) per $", would start a formula.
    labels = [
        f"{name} ({'maximised' if is_maximised else 'minimised'})".replace("$", r"\$")
        for name, is_maximised in zip(result.objective_names, result.maximize, strict=True)
    ]
    draw = _scatter if len(labels) in (2, 3) else _parallel_axes
    axes = draw(result, labels, figure)
    count = len(result.F)
    axes.set_title(f"Pareto front: {count} point{'' if count == 1 else 's'}")
    return figure


def _scatter(result: "Result", labels: list[str], figure: "Figure") -> Any:
    """The third objective is a colour, which a flat picture shows better than depth."""
    axes = figure.add_subplot()
    F, knee = result.F, result.knee()
    if len(labels) == 3:
        dots = axes.scatter(F[:, 0], F[:, 1], s=22, c=F[:, 2])
        figure.colorbar(dots, label=labels[2])
    else:
        axes.scatter(F[:, 0], F[:, 1], s=14, color=_FRONT)
    axes.scatter(
        F[knee, 0], F[knee, 1], s=130, facecolors="none", edgecolors=_KNEE, lw=2, label="knee"
    )
    axes.set(xlabel=labels[0], ylabel=labels[1], axisbelow=True)
    axes.grid(alpha=0.3)
    axes.legend()
    return axes


def _parallel_axes(result: "Result", labels: list[str], figure: "Figure") -> Any:
    """A line for each point, across an axis for each objective."""
    axes = figure.add_subplot()
    figure.set_figwidth(max(figure.get_figwidth(), 1.25 * len(labels)))
    costs, places = result._costs(), np.arange(len(labels))
    axes.plot(places, costs.T, color=_FRONT, alpha=0.3, lw=1)
    axes.plot(places, costs[result.knee()], "o-", color=_KNEE, lw=2, label="knee")
    for m in range(len(labels)):
        best, worst = costs[:, m].argmin(), costs[:, m].argmax()
        for row, height in {worst: 1.05, best: -0.05}.items():  # A constant one is shown once.
            axes.text(m, height, f"{result.F[row, m]:.5g}", ha="center", va="center", size="small")
    axes.set_xticks(places, [textwrap.fill(label, 12, break_long_words=False) for label in labels])
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(-0.1, 1.1))
    axes.grid(axis="x")
    figure.legend(loc="outside upper right")
    return axes
