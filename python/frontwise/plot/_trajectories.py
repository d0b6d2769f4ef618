"""Pictures of controls and states over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from frontwise._problems.trajectory import Trajectory, is_step_function
from frontwise._result import Result
from frontwise._support import checks
from frontwise.plot._canvas import Panels, legend_below, line_style, panels, text, tidy, value_text
from frontwise.plot._scene import chosen_points

_MAX_PANELS = 16


@checks.suggests_keywords
def trajectories(
    source: Result | Trajectory | Mapping[str, Trajectory],
    points: int | Sequence[int] | Mapping[str, int] | None = None,
    *,
    names: Sequence[str] | None = None,
    axes: Any = None,
) -> Panels:
    """Draw a panel for each control, as steps or lines, and then one for each state.

    Parameters
    ----------
    source
        The result of a control problem, a trajectory, or a dict of trajectories by label.
    points
        Of a result: indices, or a dict of them by label. By default, the knee.
    names
        The controls and states to show. By default all, or 16 with evenly chosen states.
    axes
        Axes to draw in, one for each name.

    Returns a flat array of the axes.
    """
    by_label = _read_trajectories(source, points)
    first = next(iter(by_label.values()))
    valid = first.control_names + first.state_names
    if any(each.control_names + each.state_names != valid for each in by_label.values()):
        raise ValueError("The trajectories differ in their controls or states.")
    shown = _usual_names(first) if names is None else checks.names("names", names)
    checks.count("The number of names", len(shown))
    for name in shown:
        checks.choice("control or state", name, valid)

    drawn = panels(len(shown), axes)
    for panel, name in zip(drawn, shown, strict=True):
        is_control = name in first.control_names
        for number, (label, trajectory) in enumerate(by_label.items()):
            jumps = is_step_function(trajectory, name)
            style = line_style(number + 1) | {"drawstyle": "steps-post" if jumps else "default"}
            panel.plot(trajectory.t, trajectory[name], label=text(label, 80), **style)
        tidy(panel, xlabel="time", ylabel=text(f"{name} (control)" if is_control else name, 24))
    if names is None and axes is None and len(shown) < len(valid):
        note = f"{len(shown)} of {len(valid)} controls and states; choose others with names=[...]"
        drawn[0].figure.suptitle(note)
    legend_below(drawn, axes is None)
    return drawn


def _read_trajectories(source: Any, points: Any) -> dict[str, Trajectory]:
    if isinstance(source, Result):
        rows = chosen_points(source, points)
        checks.count("The number of points", len(rows))
        return {
            _with_values(label, source, row): source.trajectory(row) for label, row in rows.items()
        }
    by_label = source if isinstance(source, Mapping) else {"": source}
    if not by_label or not all(isinstance(each, Trajectory) for each in by_label.values()):
        raise TypeError(
            "source must be a Result, a Trajectory or a dict of trajectories by label; "
            f"got {checks.show(source)}."
        )
    if points is not None:
        raise TypeError("points are indices into a Result, and source is none.")
    return {str(label): each for label, each in by_label.items()}


def _with_values(label: str, result: Result, row: int) -> str:
    if len(result.objective_names) > 3:
        return label
    columns = zip(result.objective_names, result.F.T, strict=True)
    return f"{label}: {', '.join(f'{name} {value_text(F[row], F)}' for name, F in columns)}"


def _usual_names(trajectory: Trajectory) -> tuple[str, ...]:
    controls, states = trajectory.control_names, trajectory.state_names
    if len(controls + states) <= _MAX_PANELS:
        return controls + states
    controls = controls[: max(_MAX_PANELS // 2, _MAX_PANELS - len(states))]
    places = np.linspace(0, len(states) - 1, _MAX_PANELS - len(controls)).round()
    return controls + tuple(states[int(k)] for k in places)
