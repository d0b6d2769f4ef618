"""What a result remembers of its control problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frontwise._problems.layout import Layout
from frontwise._problems.trajectory import Trajectory
from frontwise._support.checks import Array


@dataclass(frozen=True, eq=False)
class ControlRecord:
    """Enough for schedules; with `simulate` or `stored`, for trajectories too."""

    layout: Layout
    state_names: tuple[str, ...]
    simulate: Callable[[Array], Trajectory] | None = None
    """With the model as it was compiled for the run, whatever has changed since."""
    is_compiled: bool = False
    stored: Mapping[bytes, Array] = field(default_factory=dict)
    """Rows of time, states and controls, by the bytes of their decision vector."""

    def knows(self, X: Array) -> bool:
        return self.simulate is not None or all(x.tobytes() in self.stored for x in X)

    def __reduce__(self) -> tuple[Any, ...]:
        # A result can be pickled even if the model's functions cannot.
        return type(self), (self.layout, self.state_names, None, False, self.stored)

    def __deepcopy__(self, memo: Any) -> "ControlRecord":
        return self
