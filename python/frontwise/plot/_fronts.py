"""Pictures of fronts."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._result.result import Result, require_points
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise.plot._canvas import colour, legend_below, new_figure, text, tidy, value_text
from frontwise.plot._scene import Scene, read_scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_OBJECTIVES = {"scatter": (2, 3), "3d": (3,), "parallel": ()}
_MARKERS = "os^DvPX<>"
_REFERENCE = "0.65"
_MAX_REFERENCE_POINTS = {"3d": 1_000, "parallel": 200}  # More would only be a grey wall.


@checks.suggests_keywords
def front(
    fronts: Result | ArrayLike | Sequence[Result] | Mapping[str, Result | ArrayLike],
    *,
    reference: Result | ArrayLike | None = None,
    mark: int | Sequence[int] | Mapping[str, int] | None = None,
    kind: str | None = None,
    objectives: Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    maximize: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one front, or several over each other.

    Parameters
    ----------
    fronts
        A result or a matrix of objectives; a dict of them by label; or a list of results.
    reference
        A front to draw in grey behind them, such as `problem.pareto_front()`.
    mark
        Points of the first result to ring: indices, or a dict of them by label. A lone result
        has its knee marked by default, and its marks have the colours that `trajectories` gives.
    kind
        "scatter", where a third objective is a colour; "3d"; or "parallel", with an axis for each
        objective. The default is the first for two objectives, the second for three, else the last.
    objectives
        The names of those to show, in the order of the axes; by default, all.
    names, maximize
        For matrices, as in `Problem`. A result brings its own.
    ax
        Axes to draw in. For "3d", they need `projection="3d"`.
    """
    scene = read_scene(fronts, reference, mark, objectives, names, maximize)
    count = len(scene.labels)
    if kind is None:
        is_flat = ax is not None and ax.name != "3d"
        kind = {2: "scatter", 3: "scatter" if is_flat else "3d"}.get(count, "parallel")
    fitting = _OBJECTIVES[checks.choice("kind", kind, _OBJECTIVES)]
    if fitting and count not in fitting:
        raise ValueError(
            f"kind={kind!r} shows {' or '.join(map(str, fitting))} objectives, not {count}. "
            "Choose some with objectives=[...], or use kind='parallel'."
        )
    if ax is not None and (ax.name == "3d") != (kind == "3d"):
        raise ValueError(f"ax must have projection='3d' for kind='3d' only; kind is {kind!r}.")
    return _draw(scene, kind, ax, new_figure() if ax is None else None)


def overview(result: Result, interactive: bool) -> "Figure":
    """A third objective is a colour, which a still picture shows better than depth."""
    require_points(result)
    scene, figure = read_scene(result, None, None, None, None, None), new_figure(interactive)
    axes = _draw(scene, "scatter" if len(scene.labels) in (2, 3) else "parallel", None, figure)
    count = len(result.F)
    axes.set_title(f"Pareto front: {count} point{'' if count == 1 else 's'}")
    return figure


def _draw(scene: Scene, kind: str, ax: "Axes | None", own_figure: "Figure | None") -> "Axes":
    axes: Any = ax
    if own_figure is not None:
        axes = own_figure.add_subplot(projection="3d" if kind == "3d" else None)
        if kind == "parallel":
            own_figure.set_figwidth(max(own_figure.get_figwidth(), 1.25 * len(scene.labels)))
    reference = scene.reference
    if reference is not None and len(reference) > _MAX_REFERENCE_POINTS.get(kind, np.inf):
        # At random, since every k-th point of a lattice would form stripes.
        reference = np.random.default_rng(0).permutation(reference)[: _MAX_REFERENCE_POINTS[kind]]

    if kind == "parallel":
        _parallel_axes(axes, scene, reference)
    else:
        _dots(axes, scene, reference, 3 if kind == "3d" else 2)
    if kind != "scatter":
        legend_below([axes], own_figure is not None)
    elif axes.get_legend_handles_labels()[0]:
        axes.legend(loc="best")
    drawn: Axes = axes
    return drawn


def _dots(axes: Any, scene: Scene, reference: Array | None, dimensions: int) -> None:
    def scatter(points: Array, **style: Any) -> Any:
        return axes.scatter(*points.T[:dimensions], **style)

    labels = [text(label, 50 if dimensions == 2 else 28) for label in scene.labels]
    if reference is not None:
        scatter(reference, s=4, color=_REFERENCE, linewidths=0, label="reference")
    is_coloured = len(labels) > dimensions
    for number, (label, F) in enumerate(scene.fronts.items()):
        style: dict[str, Any] = {"s": 14, "color": colour(number)}
        if is_coloured:
            third = scene.points[:, 2]
            style = {"s": 22, "c": F[:, 2], "vmin": third.min(), "vmax": third.max()}
        elif len(scene.fronts) > 1:  # Hollow, so that one front cannot hide another.
            style = {"s": 22, "facecolors": "none", "edgecolors": colour(number)}
        dots = scatter(F, marker=_MARKERS[number % len(_MARKERS)], label=text(label), **style)
    if is_coloured:
        axes.figure.colorbar(dots, ax=axes, label=labels[2])
    for number, (label, point) in enumerate(scene.marks.items()):
        ring = {
            "s": 130,
            "facecolors": "none",
            "edgecolors": colour(len(scene.fronts) + number),
            "linewidths": 2,
        }
        scatter(point[np.newaxis], label=text(label), **ring)

    tidy(axes, **{f"{axis}label": labels[k] for k, axis in enumerate("xyz"[:dimensions])})
    if dimensions == 3:
        _face_the_front(axes, scene)


def _face_the_front(axes: Any, scene: Scene) -> None:
    """A front lies across the diagonal from best to worst, so from the side it is a mere line."""
    x, y, z = np.where(scene.maximize, -1, 1)
    axes.view_init(elev=24, azim=np.degrees(np.arctan2(y * z, x * z)) - 10)
    axes.computed_zorder = False  # Marks stay on top.
    axes.set_box_aspect(None, zoom=0.88)  # Or the third label is cut off.
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.get_major_locator().set_params(nbins=5)
        axis.set_major_formatter(lambda value, place: f"{value:.6g}")  # No factor under the label.
        widest = max(len(f"{tick:.6g}") for tick in axis.get_majorticklocs())
        axis.labelpad = 2 * widest + 6 * axis.get_label_text().count("\n")
        axis.set_tick_params(pad=widest if axis is axes.zaxis else 3)


def _parallel_axes(axes: Any, scene: Scene, reference: Array | None) -> None:
    """A line for each point, across an axis for each objective that runs from best to worst."""
    signs, places = np.where(scene.maximize, -1.0, 1.0), np.arange(len(scene.labels))
    costs = scene.points * signs
    ends = np.array([costs.min(axis=0), costs.max(axis=0)])

    def draw(F: Array, label: str, alpha: float, **style: Any) -> None:
        heights = _core.scaled_to_unit_box(np.vstack([ends, F * signs]))[2:]
        marker = "o" if alpha == 1 or len(places) == 1 else None
        axes.plot(places, heights.T, alpha=alpha, marker=marker, **style)
        axes.plot([], [], label=text(label), marker=marker, **style)  # One opaque entry for all.

    if reference is not None:
        draw(reference, "reference", 0.4, color=_REFERENCE, lw=0.6)
    for number, (label, F) in enumerate(scene.fronts.items()):
        draw(F, label, 0.3, color=colour(number), lw=1)
    for number, (label, point) in enumerate(scene.marks.items()):
        draw(point[np.newaxis], label, 1, color=colour(len(scene.fronts) + number), lw=2)

    for m, (best, worst) in enumerate((ends * signs).T):
        for value, height in {worst: 1.05, best: -0.05}.items():  # A constant one is shown once.
            axes.text(
                m, height, value_text(value, ends[:, m]), ha="center", va="center", size="small"
            )
    axes.set_xticks(places, [text(label, 12) for label in scene.labels])
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.5, len(places) - 0.5), ylim=(-0.1, 1.1))
    axes.grid(axis="x")
