"""Multi-objective optimal control of an ordinary differential equation."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._problems.cache import CompilationCache
from frontwise._problems.candidates import read_candidates
from frontwise._problems.control_evaluator import ControlEvaluatorFactory
from frontwise._problems.controls import Control
from frontwise._problems.layout import Decision, Layout
from frontwise._problems.objectives import Maximize, Objective
from frontwise._problems.ode_compilation import (
    AbsoluteTolerance,
    Function,
    IntegratorOptions,
    OdeDefinition,
)
from frontwise._problems.trajectory import Trajectory
from frontwise._support import checks, former_names, size_limits
from frontwise._support.checks import Array, Mask
from frontwise._support.warnings import IntegrationWarning, warn

_METHODS = _core.Method.__members__


class ControlProblem(BaseProblem):
    """Find the controls u(t) that trade off several objectives of dx/dt = f(t, x, u).

    The functions are traced when first needed and then run natively; see docs/tracing.md.

    Parameters
    ----------
    dynamics
        `f(t, x, u)` returns dx/dt. `x` and `u` are 1-D arrays, ordered as `states` and `controls`.
    states
        Name to initial value. Time starts at 0.
    controls
        Name to `PiecewiseConstant`, `PiecewiseLinear` or `BangBang`.
    final_time
        A number, or `(lower, upper)` if it is free. The controls' grids stretch with it.
    objectives
        Name to `Minimize` or `Maximize`.
    path_constraints
        `f(t, x, u)` returns values that must be <= 0 at all times.
    final_constraints, final_equalities
        `f(t, x)` returns values that must be <= 0, or within `equality_tolerance` of 0, at the end.
    parameters
        Name to `(lower, upper)`: constants to optimise too. Every function then takes `p` last.
    rtol, atol
        The relative and absolute tolerance for each step, as in SciPy's `solve_ivp`. By default,
        `atol` follows each state's own size. A dict by name sets it for some of the states.
    method
        "rk45", "rk4" (fixed steps), "stiff" (a Rosenbrock method), or "auto": RK45, and the stiff
        method for each candidate that proves to need it.
    steps
        RK4's steps in each interval of the finest control.
    max_steps
        A candidate is given up after this many steps, except by RK4.
    """

    _needs_bounds = True  # Tracing skips the branches that the bounds rule out.

    @checks.suggests_keywords
    def __init__(
        self,
        dynamics: Function,
        *,
        states: Mapping[str, float],
        controls: Mapping[str, Control],
        final_time: float | Sequence[float],
        objectives: Mapping[str, Objective],
        path_constraints: Function | None = None,
        final_constraints: Function | None = None,
        final_equalities: Function | None = None,
        parameters: Mapping[str, Sequence[float]] | None = None,
        rtol: float = 1e-6,
        atol: float | Mapping[str, float] | None = None,
        method: str = "auto",
        steps: int = 64,
        max_steps: int = 100_000,
        equality_tolerance: float = 1e-4,
    ) -> None:
        self._layout = Layout(controls, final_time, parameters)
        names, lower, upper, integer = zip(*self._layout.variables, strict=True)
        super().__init__(names, lower, upper, integer, equality_tolerance)
        initial_state = _read_states(states)
        self._state_names = tuple(initial_state)
        checks.names("states and controls", self._state_names + self.control_names)
        self._definition = OdeDefinition(
            dynamics,
            list(initial_state.values()),
            self._layout,
            _read_objectives(objectives),
            path_constraints,
            final_constraints,
            final_equalities,
            _read_integrator_options(
                method, rtol, _read_atol(atol, self._state_names), steps, max_steps
            ),
        )
        self._cache: CompilationCache[_core.Ocp] = CompilationCache()
        self._has_equalities = final_equalities is not None
        self._has_warned_of_stiffness = False

    @property
    def state_names(self) -> tuple[str, ...]:
        """The states, in the order of `x`."""
        return self._state_names

    @property
    def control_names(self) -> tuple[str, ...]:
        """The controls, in the order of `u`."""
        return tuple(self._layout.slots)

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The parameters, in the order of `p`."""
        return tuple(self._layout.parameters)

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The name of each objective."""
        return tuple(self._definition.objectives)

    @property
    def maximize(self) -> Mask:
        """Which objectives are maximised."""
        objectives = self._definition.objectives.values()
        return checks.read_only(np.array([isinstance(each, Maximize) for each in objectives]))

    @property
    def compiled(self) -> bool:
        """Whether the model runs natively, with no call back into Python."""
        return self._evaluators().is_native

    @checks.suggests_keywords
    def encode(
        self,
        controls: Any,
        final_time: float | None = None,
        switching_times: Any = None,
        parameters: Any = None,
    ) -> Array:
        """The decision vector for values in physical units.

        `controls` has a row for each control, `switching_times` a row of absolute times for each
        bang-bang control, and `parameters` a number for each parameter. Each is in the problem's
        order, or a dict by name.
        """
        x = self._layout.encode(controls, final_time, switching_times, parameters)
        return self._one_candidate("the values to encode", x)

    def decode(self, x: ArrayLike) -> Decision:
        """The controls, final time, switching times and parameters in a decision vector."""
        return self._layout.decode(self._one_candidate("x", x))

    @checks.suggests_keywords
    def simulate(self, x: ArrayLike, times: ArrayLike | None = None) -> Trajectory:
        """Simulate one decision vector, with the very steps that `evaluate` takes.

        The trajectory has a row at each of the rising `times`. By default they are dense enough
        to plot, and include every switch and every step of the integrator.
        """
        row = self._one_candidate("x", x)
        wanted = None if times is None else _read_times(times, self._layout.final_time(row))
        if self._budget is not None:
            self._budget.spend(1)
        return self._evaluators().simulate(row, wanted)

    def __repr__(self) -> str:
        return (
            f"<ControlProblem: {len(self._state_names)} states, {self.n_var} variables; "
            f"objectives {', '.join(self.objective_names)}>"
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _load_front=former_names.relocated_front(state["_load_front"]))

    def _evaluators(self) -> ControlEvaluatorFactory:
        definition = self._definition
        trace = self._cache.get(definition.compile, definition.functions)
        return ControlEvaluatorFactory(
            definition, trace, self._state_names, self._equality_tolerance, self._warn_of_stiffness
        )

    def _discard_trace(self) -> None:
        self._cache.clear()

    def _particulars(self) -> dict[str, Any]:
        method, rtol, atol, steps, _ = self._definition.stepping
        numerics = {"rtol": rtol}
        if method == _core.Method.rk4:
            numerics = {"steps": steps}
        elif isinstance(atol, tuple):
            given = zip(self._state_names, atol, strict=True)
            numerics |= {f"atol of {name}": value for name, value in given if value > 0}
        elif atol is not None:
            numerics["atol"] = atol
        own = {"layout": self._layout, "integrator": method.name, "numerics": numerics}
        return super()._particulars() | own

    def _warn_of_stiffness(self, message: str) -> None:
        if not self._has_warned_of_stiffness:
            self._has_warned_of_stiffness = True
            warn(message, IntegrationWarning)

    def _one_candidate(self, label: str, x: ArrayLike) -> Array:
        values = checks.floats(label, x)
        if values.shape != (self.n_var,):
            raise ValueError(
                f"{label} has shape {values.shape}; expected ({self.n_var},): one row of a "
                "result's X, or what encode() returns."
            )
        row: Array = read_candidates(self, label, values)[0]
        return row


def _read_states(states: object) -> dict[str, float]:
    values = checks.named("states", states, "initial value")
    checks.count("The number of states", len(values), maximum=size_limits.STATES)
    return {
        name: checks.number(f"The initial value of state {name!r}", value)
        for name, value in values.items()
    }


def _read_objectives(objectives: object) -> dict[str, Objective]:
    by_name = checks.named("objectives", objectives, "Minimize(...) or Maximize(...)")
    checks.count("The number of objectives", len(by_name), maximum=size_limits.OBJECTIVES)
    for name, objective in by_name.items():
        if not isinstance(objective, Objective):
            raise TypeError(
                f"Objective {name!r} must be a Minimize or a Maximize, such as "
                f"Minimize(final=lambda t, x: x[0]); got {checks.show(objective)}."
            )
    return by_name


def _read_atol(atol: Any, states: tuple[str, ...]) -> AbsoluteTolerance:
    if not isinstance(atol, Mapping):
        return None if atol is None else checks.positive("atol", atol)
    for name in atol:
        checks.choice("state in atol:", name, states)
    return tuple(
        checks.positive(f"atol of state {name!r}", atol[name]) if name in atol else math.nan
        for name in states
    )


def _read_integrator_options(
    method: str, rtol: float, atol: AbsoluteTolerance, steps: int, max_steps: int
) -> IntegratorOptions:
    return (
        _METHODS[checks.choice("method", method, _METHODS)],
        checks.number("rtol", rtol, minimum=1e-14, maximum=1),
        atol,
        checks.count("steps", steps, maximum=10**9),
        checks.count("max_steps", max_steps),
    )


def _read_times(times: ArrayLike, end: float) -> Array:
    values = checks.floats("times", times)
    if values.ndim != 1 or not (np.diff([0.0, *values, end]) >= 0).all():
        raise ValueError(
            f"times must be a list that rises from 0 to the final time, {end}; "
            f"got {checks.show(values.tolist())}."
        )
    return values
