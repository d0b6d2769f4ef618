"""Multiple shooting on a problem's own control grid, by RK4 or by Radau collocation if it is stiff.

States are measured from their initial values in units of the hinted scale, and decisions are scaled
to [0, 1].
"""

from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from control_suite.definition import Function, Problem

from peers.models import Array

RADAU_POINTS = 3
QUIET = {"print_time": False, "show_eval_warnings": False}

ca.GlobalOptions.setNumpyMode(-1)  # NumPy's functions of a symbol give a symbol, without a warning.


class Interval(NamedTuple):
    end: ca.SX  # The states, as integrated.
    defects: ca.SX  # Of collocation.
    limits: ca.SX  # The path constraints at the end of each step.
    integrals: ca.SX


def _stacked(function: Function | None, *arguments: Any) -> ca.SX:
    return ca.vertcat(*function(*arguments)) if function else ca.SX(0, 1)


class Shooting:
    def __init__(self, problem: Problem) -> None:
        self.problem, hints = problem, problem.hints
        self.nx, self.nu = len(problem.states), len(problem.controls)
        self.scale = np.array(hints.scale or np.ones(self.nx), float)
        self.initial = np.array(list(problem.states.values()))
        self.has_free_time = isinstance(problem.final_time, tuple)
        # The collocation points of an interval, without the last.
        self.inner = RADAU_POINTS * hints.steps - 1 if hints.stiff else 0
        bounds = [each for each in problem.controls.values() for _ in range(problem.nodes)]
        bounds += [problem.final_time] * self.has_free_time + list(problem.parameters.values())
        self.lower, self.upper = np.array(bounds, float).T
        self.span = self.upper - self.lower

        t, x, u = ca.SX.sym("t"), ca.SX.sym("x", self.nx), ca.SX.sym("u", self.nu)
        p = ca.SX.sym("p", len(problem.parameters))
        xs, us, ps = (each.elements() for each in (x * self.scale + self.initial, u, p))
        objectives = problem.objectives.values()
        running = ca.vertcat(*[o.integral(t, xs, us, ps) if o.integral else 0 for o in objectives])
        final = ca.vertcat(*[o.final(t, xs, ps) if o.final else 0 for o in objectives])
        rates = _stacked(problem.dynamics, t, xs, us, ps) / self.scale
        limits = _stacked(problem.path_constraints, t, xs, us, ps)
        below = _stacked(problem.final_constraints, t, xs, ps)
        zero = _stacked(problem.final_equalities, t, xs, ps)
        self.rates = ca.Function("rates", [t, x, u, p], [rates, running], {"cse": True})
        self.path = ca.Function("path", [t, x, u, p], [limits])
        self.end = ca.Function("end", [t, x, p], [final, below, zero])

    def time_and_parameters(self, constants: ca.SX) -> tuple[Any, ca.SX]:
        """Of the decisions that follow the controls."""
        if self.has_free_time:
            return constants[0], constants[1:, 0]
        return self.problem.final_time, constants

    def limits_at_start(self, u: ca.SX, p: ca.SX) -> ca.SX:
        """Those that a decision can change."""
        limits, decisions = self.path(0, ca.DM.zeros(self.nx), u, p), ca.symvar(ca.vertcat(u, p))
        free = [each for each in limits.elements() if ca.depends_on(each, ca.vcat(decisions))]
        return ca.vertcat(ca.SX(0, 1), *free)

    def interval(
        self, t: Any, h: Any, x: ca.SX, points: ca.SX, u: ca.SX, next_u: ca.SX, p: ca.SX
    ) -> Interval:
        """`points` has a column for each collocation point. With RK4 it has none, or else the
        unknown for the states at the end, to which the last path constraints then apply."""
        steps, integrals, defects, limits = self.problem.hints.steps, 0, [], []
        nodes, dt = ca.collocation_points(RADAU_POINTS, "radau"), h / steps
        slopes, _, weights = map(np.array, ca.collocation_coeff(nodes))

        def at(function: ca.Function, step: float, y: ca.SX) -> Any:
            control = u + (next_u - u) * step / steps if self.problem.linear else u
            return function(t + step * dt, y, control, p)

        for j in range(steps):
            if self.problem.hints.stiff:
                block = ca.horzcat(x, points[:, RADAU_POINTS * j : RADAU_POINTS * (j + 1)])
                for i, node in enumerate(nodes):
                    k, q = at(self.rates, j + node, block[:, i + 1])
                    defects.append(block @ slopes[:, i] - dt * k)
                    integrals += dt * weights[i, 0] * q
                x = block[:, -1]
            else:
                k1, q1 = at(self.rates, j, x)
                k2, q2 = at(self.rates, j + 0.5, x + dt / 2 * k1)
                k3, q3 = at(self.rates, j + 0.5, x + dt / 2 * k2)
                k4, q4 = at(self.rates, j + 1, x + dt * k3)
                x = x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
                integrals += dt / 6 * (q1 + 2 * q2 + 2 * q3 + q4)
            is_unknown = j == steps - 1 and points.size2() > 0
            limits.append(at(self.path, j + 1, points[:, -1] if is_unknown else x))
        return Interval(x, ca.vertcat(ca.SX(0, 1), *defects), ca.vertcat(*limits), integrals)

    def guess(self) -> tuple[Array, Array]:
        """The decisions, and the states by interval and by point within it."""
        problem, hints = self.problem, self.problem.hints
        decisions = self.lower + self.span / 2
        if hints.controls is not None:
            controls = hints.controls if callable(hints.controls) else lambda _: hints.controls
            rows = [controls(fraction) for fraction in np.linspace(0, 1, problem.nodes)]
            decisions[: np.size(rows)] = np.ravel(rows, order="F")
        if hints.final_time:
            decisions[self.nu * problem.nodes] = hints.final_time
        fractions = np.linspace(0, 1, problem.intervals * (self.inner + 1) + 1)[1:]
        if hints.final_state is not None:
            states = np.outer(fractions, hints.final_state - self.initial)
        else:
            model = problem.to_frontwise()
            times = fractions * model.decode(decisions).final_time
            states = model.simulate(decisions, times=times).states - self.initial
        states = (states / self.scale).reshape(problem.intervals, self.inner + 1, self.nx)
        return (decisions - self.lower) / self.span, states

    def unscaled(self, decisions: Array) -> Array:
        """In frontwise's order."""
        return np.clip(self.lower + self.span * decisions, self.lower, self.upper)
