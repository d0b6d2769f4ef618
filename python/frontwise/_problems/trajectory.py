"""One simulation of a control problem."""

from dataclasses import dataclass

from frontwise import _checks
from frontwise._checks import Array


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """States and controls over time. `trajectory["name"]` gives the column of one of them."""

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
    """The peak of each path constraint, then the final constraints."""
    H: Array
    """The final equalities."""
    success: bool
    """Whether the final time was reached. If not, the rows end where the simulation did."""
    message: str
    state_names: tuple[str, ...]
    control_names: tuple[str, ...]
    objective_names: tuple[str, ...]

    def __getitem__(self, name: str) -> Array:
        if name in self.state_names:
            return self.states[:, self.state_names.index(name)]
        if name in self.control_names:
            return self.controls[:, self.control_names.index(name)]
        hint = _checks.suggestion(name, self.state_names + self.control_names)
        raise KeyError(f"There is no state or control {name!r}. {hint}")

    def __repr__(self) -> str:
        if not self.success:
            return f"<Trajectory: {self.message}>"
        pairs = zip(self.objective_names, self.objectives, strict=True)
        objectives = ", ".join(f"{name} {value:.6g}" for name, value in pairs)
        return f"<Trajectory: {len(self.t)} times; {objectives}; violation {self.violation:.3g}>"
