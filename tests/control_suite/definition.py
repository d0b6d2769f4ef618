"""An optimal-control problem as plain data, from which frontwise and its peers all start.

The functions take (t, x, u, p), or (t, x, p) at the final time. They accept numbers, frontwise's
tracer and CasADi's symbols.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import frontwise as fw
import numpy as np

Function = Callable[..., Any]
Bounds = tuple[float, float]


@dataclass(frozen=True)
class Objective:
    final: Function | None = None
    integral: Function | None = None
    maximize: bool = False


@dataclass(frozen=True)
class Published:
    """The optimum of weights . objectives, with the second objective no worse than `second`."""

    value: float
    weights: tuple[float, float] = (1, 0)
    second: float | None = None
    is_local: bool = False  # A better one is known.


@dataclass(frozen=True)
class Hints:
    """What a person would tell a local solver. Only the peers get it."""

    controls: tuple[float, ...] | Function | None = None  # Of t / T. By default, mid-range.
    final_state: tuple[float, ...] | None = None  # Guess a line to here. By default, simulate.
    final_time: float | None = None
    scale: tuple[float, ...] | None = None  # The states' magnitudes.
    steps: int = 1  # In each control interval.
    stiff: bool = False  # Radau collocation in place of RK4.
    ipopt: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    source: str
    dynamics: Function
    states: dict[str, float]
    controls: dict[str, Bounds]
    intervals: int
    final_time: float | Bounds
    objectives: dict[str, Objective]
    linear: bool = False  # The controls are piecewise linear, or else piecewise constant.
    parameters: dict[str, Bounds] = field(default_factory=dict)
    path_constraints: Function | None = None
    final_constraints: Function | None = None
    final_equalities: Function | None = None
    published: Published | None = None
    hints: Hints = field(default_factory=Hints)

    @property
    def nodes(self) -> int:
        """The number of values of each control."""
        return self.intervals + self.linear

    @property
    def signs(self) -> np.ndarray:
        """They turn the objectives into costs."""
        return np.array([-1.0 if each.maximize else 1.0 for each in self.objectives.values()])

    def on_grid(self, intervals: int) -> "Problem":
        """The peers' steps get no longer."""
        steps = -(-self.hints.steps * self.intervals // intervals)
        return replace(self, intervals=intervals, hints=replace(self.hints, steps=steps))

    def to_frontwise(self, **settings: Any) -> fw.ControlProblem:
        def bind(function: Function | None) -> Any:
            if function is None or self.parameters:
                return function
            return lambda *arguments: function(*arguments, ())

        def objective(each: Objective) -> fw.Minimize | fw.Maximize:
            sense = fw.Maximize if each.maximize else fw.Minimize
            return sense(final=bind(each.final), integral=bind(each.integral))

        shape = fw.PiecewiseLinear if self.linear else fw.PiecewiseConstant
        return fw.ControlProblem(
            bind(self.dynamics),
            states=self.states,
            controls={
                name: shape(*bounds, intervals=self.intervals)
                for name, bounds in self.controls.items()
            },
            final_time=self.final_time,
            parameters=self.parameters or None,
            objectives={name: objective(each) for name, each in self.objectives.items()},
            path_constraints=bind(self.path_constraints),
            final_constraints=bind(self.final_constraints),
            final_equalities=bind(self.final_equalities),
            **settings,
        )
