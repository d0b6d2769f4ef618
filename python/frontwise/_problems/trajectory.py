"""One simulation of a control problem."""

from dataclasses import dataclass

import numpy as np

from frontwise._problems.controls import PiecewiseLinear
from frontwise._problems.layout import Layout
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.tables.writing import Tabular


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Tabular):
    """States and controls over time. `trajectory["name"]` gives the column of one of them.

    As a table, it has the time "t", the states and the controls.
    """

    t: Array
    states: Array
    """A row per time, a column per state."""
    controls: Array
    """A row per time. At a jump a control has its new value, so plot it with `where="post"`."""
    objectives: Array
    """As `evaluate` gives them; NaN if the simulation failed."""
    violation: float
    """The summed violation of all constraints; 0 if feasible."""
    G: Array
    """The maximum of each path constraint, then the final constraints."""
    H: Array
    """The final equalities."""
    success: bool
    """Whether the final time was reached. If not, the rows end where the simulation did."""
    message: str
    state_names: tuple[str, ...]
    control_names: tuple[str, ...]
    objective_names: tuple[str, ...]
    _linear_controls: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Array:
        if name in self.state_names:
            return self.states[:, self.state_names.index(name)]
        if name in self.control_names:
            return self.controls[:, self.control_names.index(name)]
        hint = checks.suggestion(name, self.state_names + self.control_names)
        raise KeyError(f"There is no state or control {name!r}. {hint}")

    def _table(self) -> tuple[tuple[str, ...], Array]:
        names = ("t", *self.state_names, *self.control_names)
        return names, rows_of(self)

    def __repr__(self) -> str:
        if not self.success:
            return f"<Trajectory: {self.message}>"
        pairs = zip(self.objective_names, self.objectives, strict=True)
        objectives = ", ".join(f"{name} {value:.6g}" for name, value in pairs)
        return f"<Trajectory: {len(self.t)} times; {objectives}; violation {self.violation:.3g}>"


def rows_of(trajectory: Trajectory) -> Array:
    """Time, states and controls, as `trajectory_from` takes them."""
    return np.column_stack([trajectory.t, trajectory.states, trajectory.controls])


def is_step_function(trajectory: Trajectory, name: str) -> bool:
    return name in trajectory.control_names and name not in trajectory._linear_controls


def trajectory_from(
    rows: Array,
    F: Array,
    G: Array,
    H: Array,
    CV: float,
    layout: Layout,
    state_names: tuple[str, ...],
    objective_names: tuple[str, ...],
    failure: str = "",
) -> Trajectory:
    t, states, controls = np.split(rows, [1, 1 + len(state_names)], axis=1)
    place = f"after t = {t[-1, 0]:.6g}" if len(t) else "early"
    ending = f"stopped {place}: {failure}" if failure else "reached its final time"
    return Trajectory(
        t=t[:, 0],
        states=states,
        controls=controls,
        objectives=F,
        violation=float(CV),
        G=G,
        H=H,
        success=not failure,
        message=f"The simulation {ending}.",
        state_names=state_names,
        control_names=tuple(layout.slots),
        objective_names=objective_names,
        _linear_controls=tuple(
            name for name, slot in layout.slots.items() if isinstance(slot.control, PiecewiseLinear)
        ),
    )
