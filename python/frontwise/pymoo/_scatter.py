"""pymoo's scatter plot."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._support import checks
from frontwise.plot._canvas import new_figure

_METHODS = {"scatter": "scatter", "line": "plot", "surface": "plot_trisurf"}


class Scatter:
    """`add` sets of points, then `show` or `save`. Beyond three objectives, it draws all pairs.

    `title` and `legend` may be tuples of the value and a dict of matplotlib's options.
    """

    @checks.suggests_keywords
    def __init__(
        self,
        plot_3d: bool = True,
        angle: tuple[float, float] | None = (45, 45),
        *,
        fig: Any = None,
        ax: Any = None,
        figsize: tuple[float, float] = (8, 6),
        title: Any = None,
        legend: Any = False,
        labels: str | list[str] = "f",
        cmap: Any = "tab10",
        tight_layout: bool = False,  # The layout is always tight.
    ) -> None:
        self.plot_3d, self.angle, self.figsize = plot_3d, angle, figsize
        self.fig: Any = fig or getattr(ax, "figure", None)
        self.ax = ax
        self.title, self.legend, self.labels, self.cmap = title, legend, labels, cmap
        self.to_plot: list[tuple[Any, dict[str, Any]]] = []
        self._drawn = 0

    def add(self, F: Any, **style: Any) -> "Scatter":
        """`plot_type` is "scatter", "line" or "surface"; the rest goes to matplotlib."""
        checks.choice("plot_type", style.get("plot_type", "scatter"), _METHODS)
        if F is not None:
            points = checks.floats("F", F)
            for each in points if points.ndim == 3 else [np.atleast_2d(points)]:
                if self.to_plot and each.shape[1] != (first := self.to_plot[0][0].shape[1]):
                    raise ValueError(f"F has {each.shape[1]} columns; the first set had {first}.")
                self.to_plot.append((each, style))
        return self

    def do(self) -> "Scatter":
        """Draws what has been added and not yet drawn."""
        size = self.to_plot[0][0].shape[1] if self.to_plot else 2
        if self.ax is None:
            self._make_axes(size)
        for number, (F, style) in list(enumerate(self.to_plot))[self._drawn :]:
            for axes, columns in self._panels(size):
                self._draw(axes, F[:, columns], dict(style), number)
        if self._drawn < len(self.to_plot):
            self._annotate(size)
        self._drawn = len(self.to_plot)
        return self

    def apply(self, function: Callable[[Any], Any]) -> "Scatter":
        function(self.get_axes())
        return self

    def get_axes(self) -> Any:
        return self.do().ax

    def get_figure(self) -> Any:
        return self.do().fig

    def save(self, fname: Any, **options: Any) -> "Scatter":
        self.get_figure().savefig(fname, **{"bbox_inches": "tight", **options})
        return self

    def show(self, **options: Any) -> "Scatter":
        self.do()
        from matplotlib import pyplot

        if pyplot.get_backend().lower() != "agg":
            pyplot.show(**options)
        return self

    def _make_axes(self, size: int) -> None:
        if self.fig is None:
            self.fig = new_figure(interactive=True)
            self.fig.set_size_inches(self.figsize)
        if size <= 2:
            self.ax = self.fig.add_subplot()
        elif size == 3 and self.plot_3d:
            self.ax = self.fig.add_subplot(projection="3d")
            self.ax.view_init(*(self.angle or ()))
            self.ax.set_box_aspect(None, zoom=0.9)  # Or the third label is cut off.
        else:
            self.ax = self.fig.subplots(size, size)

    def _panels(self, size: int) -> list[tuple[Any, list[int]]]:
        if np.ndim(self.ax) == 0:
            return [(self.ax, list(range(size)))]
        return [(self.ax[i, j], [j, i]) for i in range(size) for j in range(size) if i != j]

    def _draw(self, axes: Any, F: Any, style: dict[str, Any], number: int) -> None:
        from matplotlib import colormaps

        method = getattr(axes, _METHODS[style.pop("plot_type", "scatter")])
        if not style.keys() & {"color", "c", "cmap"}:
            colours = colormaps.get_cmap(self.cmap)
            style["color"] = colours(number % colours.N)
        method(*F.T, *([np.zeros(len(F))] if F.shape[1] == 1 else []), **style)

    def _annotate(self, size: int) -> None:
        labels = self.labels
        labels = (
            [f"${labels}_{{{m + 1}}}$" for m in range(size)] if isinstance(labels, str) else labels
        )
        if len(labels) != size:
            raise ValueError(f"labels has {len(labels)} entries; expected {size}.")
        (title, title_style), (legend, legend_style) = (
            value if isinstance(value, tuple) else (value, {})
            for value in (self.title, self.legend)
        )
        first, _ = self._panels(size)[0]
        if np.ndim(self.ax) == 0:
            first.set(**{f"{axis}label": label for axis, label in zip("xyz", labels, strict=False)})
        for m in range(size if np.ndim(self.ax) else 0):  # Each names its row and its column.
            self.ax[m, m].set_axis_off()
            self.ax[m, m].text(0.5, 0.5, labels[m], ha="center", va="center", size="x-large")
        if title:
            (self.fig.suptitle if np.ndim(self.ax) else first.set_title)(title, **title_style)
        if legend and np.ndim(self.ax):  # In one of many small panels it would cover the points.
            beside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
            self.ax[0, -1].legend(**({} if "loc" in legend_style else beside) | legend_style)
        elif legend:
            first.legend(**legend_style)
