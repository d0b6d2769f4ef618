"""Evaluates and simulates a compiled control problem, by single shooting."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from frontwise import _core
from frontwise._problems import outcomes
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.cache import Compiled
from frontwise._problems.control_record import ControlRecord
from frontwise._problems.evaluator import Evaluation, Evaluator, EvaluatorFactory
from frontwise._problems.initial_violation import InitialViolation, initial_violation
from frontwise._problems.notes import attach_candidates
from frontwise._problems.ode_compilation import OdeDefinition
from frontwise._problems.trajectory import Trajectory, trajectory_from
from frontwise._support.checks import Array
from frontwise._support.warnings import IntegrationWarning, warn
from frontwise._tracing.restrictions import left_in_python

_PLOT_TIMES = 201  # Evenly spaced, so that long steps still plot as smooth curves.
_COSTLY = {_core.JobStatus.step_limit, _core.JobStatus.too_stiff}


@dataclass(frozen=True, eq=False)
class ControlEvaluatorFactory(EvaluatorFactory):
    definition: OdeDefinition
    trace: Compiled[_core.Ocp]
    state_names: tuple[str, ...]
    equality_tolerance: float
    warn_of_stiffness: Callable[[str], None]
    """The problem's, which warns only once for all of its runs."""
    accuracy: Accuracy = AS_DEFINED
    _traces: dict[frozenset[str], Compiled[_core.Ocp]] = field(default_factory=dict)
    """By the functions that are left in Python."""

    python_budget = 10_000  # Less than a plain function's: each evaluation makes many calls.

    @property
    def is_native(self) -> bool:
        return self.trace.is_traced

    def new(self) -> "ControlEvaluator":
        return ControlEvaluator(self)

    def at(self, accuracy: Accuracy) -> "ControlEvaluatorFactory":
        if accuracy == self.accuracy:
            return self
        labels = accuracy.in_python
        if labels and labels not in self._traces:
            with left_in_python(labels):
                self._traces[labels] = self.definition.compile()
        return replace(self, trace=self._traces.get(labels, self.trace), accuracy=accuracy)

    def initial_violation(self) -> InitialViolation | None:
        return initial_violation(self.trace.compilers[0], self.definition.initial_state)

    def model(self) -> _core.Model | None:
        if not self.is_native:
            return None
        variables = self.definition.layout.variables
        lower, upper = [each.lower for each in variables], [each.upper for each in variables]
        return _core.ControlModel(self.trace.native, lower, upper, self.accuracy.tolerance_factor)

    def control_record(self) -> ControlRecord:
        layout = self.definition.layout
        return ControlRecord(layout, self.state_names, self.simulate, self.is_native)

    def simulate_intervals(
        self, x: Array, nodes: Array, tolerance_factor: float
    ) -> tuple[Array, float, Array]:
        """From each row (t, x) to the next: the values, the largest defect, and rows (t, x, u)."""
        tightening = _core.Tightening(tolerance_factor, 1)
        return _core.simulate_intervals(self.trace.native, tightening, x.tolist(), nodes)

    def simulate(self, x: Array, times: Array | None = None) -> Trajectory:
        layout, evaluator = self.definition.layout, self.new()
        grid = layout.final_time(x) * (np.arange(_PLOT_TIMES) / (_PLOT_TIMES - 1))
        wanted = (grid if times is None else times).tolist()
        rows, values = evaluator.record(x, wanted, with_steps=times is None)
        F, G, H, CV = values.F, values.G, values.H, values.CV
        evaluator.warn_of_trouble()
        names = (self.state_names, tuple(self.definition.objectives))
        failure = evaluator.cause_of_failures()
        trajectory = trajectory_from(rows, F[0], G[0], H[0], CV[0], layout, *names, failure)
        if failure:
            warn(trajectory.message, IntegrationWarning)
        return trajectory


class ControlEvaluator(Evaluator):
    native: _core.SingleShooting

    def __init__(self, factory: ControlEvaluatorFactory) -> None:
        ocp, (tolerance_factor, min_steps, _) = factory.trace.native, factory.accuracy
        native = (
            _core.SingleShooting(ocp)
            if factory.accuracy is AS_DEFINED
            else _core.SingleShooting(ocp, _core.Tightening(tolerance_factor, min_steps))
        )
        super().__init__(native, factory.equality_tolerance)
        self._factory = factory

    def record(self, x: Array, times: list[float], with_steps: bool) -> tuple[Array, Evaluation]:
        """Rows of time, states and controls: at the `times`, and perhaps where each step starts."""
        with self.error_state():
            rows, values = self.native.record(
                x[np.newaxis], times, with_steps, self._equality_tolerance, attach_candidates
            )
        return rows, Evaluation(*values)

    def has_run_out_of_steps(self) -> bool:
        return not self.native.is_untroubled() and not _COSTLY.isdisjoint(self.native.outcomes())

    def cause_of_failures(self) -> str:
        raised = super().cause_of_failures()
        return raised or outcomes.failures(self.native, self._describe_failure)

    def error_state(self) -> np.errstate:
        # Trial steps may leave the model's domain; the integrator deals with the NaN.
        return np.errstate(all="ignore")

    def warn_of_trouble(self) -> None:
        if not self.native.is_untroubled() and (text := outcomes.stiffness(self.native.outcomes())):
            self._factory.warn_of_stiffness(text)

    def _describe_failure(self, status: _core.JobStatus, time: float, component: int) -> str:
        factory, place = self._factory, f"at t = {time:.6g}"
        if status == _core.JobStatus.too_stiff:
            return place
        quantity = factory.definition.component_name(component, factory.state_names)
        if status != _core.JobStatus.not_finite:
            advice = "; raise max_steps, or smooth the switch"
            advice = advice if status == _core.JobStatus.step_limit else ""
            return f"{place}, where {quantity} changes fastest{advice}"
        if time == 0 and (at_start := self._not_finite_at_start()):
            return at_start
        is_fixed_step = factory.definition.stepping[0] == _core.Method.rk4
        return f"for {quantity} {place}, " + (
            "try more steps" if is_fixed_step else "at any step size"
        )

    def _not_finite_at_start(self) -> str:
        """The usual cause is a 0/0 in the initial state, which is the first probe."""
        factory = self._factory
        dynamics = factory.trace.compilers[0].parts[0]
        with contextlib.suppress(Exception), self.error_state():
            rhs = dynamics(dynamics.signature.probes[0])
            for i in np.flatnonzero(~np.isfinite(rhs)):
                return f"at the start, the derivative of {factory.state_names[i]!r} is {rhs[i]}"
        return ""
