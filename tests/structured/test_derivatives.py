"""Shooting intervals: their values against SciPy, and their derivatives against differences."""

from dataclasses import dataclass

import frontwise as fw
import numpy as np
import pytest
from frontwise import _core
from scipy.integrate import solve_ivp

from structured.models import EFFORT, REACH, numbered

ORDERS = {"classical": 4, "dormand_prince": 5, "esdirk": 4}  # In the order of cpp/ode/shooting.hpp.
each_scheme = pytest.mark.parametrize("scheme", ORDERS)
CONSTANT = fw.PiecewiseConstant(0, 1, 4)


@dataclass
class Case:
    """`variables` and `constants` are an interval's inputs, as cpp/ocp/stage_model.hpp has them."""

    problem: fw.ControlProblem
    variables: list
    constants: list
    integrals: int = 1
    path_constraints: int = 0

    def __post_init__(self):
        self.model = _core.StageModel(self.problem._evaluators().trace.native)

    def outputs(self, samples):
        return (
            len(self.problem._state_names) + self.integrals + (samples + 1) * self.path_constraints
        )

    def shoot(self, scheme, points, weights, samples, steps):
        inputs = np.c_[points, np.zeros(len(points)), np.tile(self.constants, (len(points), 1))]
        return self.model.shoot(list(ORDERS).index(scheme), samples, steps, inputs, weights)


def pendulum(t, x, u, p):
    return [x[1] + u[1] * u[2], -p[0] * np.sin(x[0]) + u[0] * np.cos(t) - u[1] * x[1] ** 2]


def running_cost(t, x, u, p):
    return u[0] ** 2 * x[0] + p[0] * t * u[1]


def limits(t, x, u, p):
    return [x[0] * x[1] - u[1] * t, np.exp(u[0] * p[0]) - x[1] ** 2]


def every_kind_of_input():
    problem = numbered(
        pendulum,
        [0.3, 0.2],
        [CONSTANT, fw.PiecewiseLinear(0, 1, 2), fw.BangBang(0, 1, 2)],
        (1, 3),
        [fw.Minimize(integral=running_cost), REACH],
        parameters={"gravity": (1, 2)},
        path_constraints=limits,
    )
    # The states; the first control; the second at two nodes; T; the parameter; two switching times.
    variables = [0.7, -0.4, 0.6, 0.2, 0.9, 2.5, 1.5, 0.45, 0.95]
    # The start and the length within that stretch; the second control's origin; the third's value.
    return Case(problem, variables, [0.2, 0.7, 0.5, 1.0], path_constraints=2)


def predators(t, x, u):
    return [x[0] * (2 + x[1] - u[0]), x[1] * (x[0] - 1)]


def logarithmic_states():
    """The second is negative."""
    problem = numbered(predators, [1, -0.5], [CONSTANT], 2, [EFFORT, REACH])
    return Case(problem, [np.log(1.2), np.log(0.4), 0.3], [0.25, 0.25])


def with_switch(function):
    problem = numbered(lambda t, x, u: [u[0] - function(x[0])], [0], [CONSTANT], 2, [EFFORT, REACH])
    return Case(problem, [0.4, 0.9], [0.25, 0.25, 0.3])


def coupled(size):
    """With `size` states and a control."""

    def rates(t, x, u):
        return [np.sin(x[i - 1] + t) - u[0] * x[i] ** 3 for i in range(size)]

    problem = numbered(rates, [0.1] * size, [CONSTANT], 2, [REACH])
    return Case(problem, list(np.linspace(-0.5, 0.8, size + 1)), [0.25, 0.25], integrals=0)


def stiff():
    def rates(t, x, u):
        return [1e4 * (np.cos(x[1]) * u[0] - x[0] - x[0] ** 3), x[0] - x[1] ** 2]

    return Case(numbered(rates, [0, 0], [CONSTANT], 2, [EFFORT, REACH]), [0.4, 0.3, 0.6], [0, 0.25])


CASES = {
    "every kind of input": every_kind_of_input,
    "logarithmic states": logarithmic_states,
    "maximum": lambda: with_switch(lambda x: max(x, 0.5)),
    "absolute value": lambda: with_switch(lambda x: abs(x - 0.5)),
    "jump": lambda: with_switch(lambda x: 0.8 * x if x > 0.5 else 0.2 * x * x),
}


def check_derivatives(case, scheme, intervals=3, samples=2, steps=2):
    random, size, shift = np.random.default_rng(0), len(case.variables), 1e-5
    points = case.variables + random.uniform(-0.02, 0.02, (intervals, size))
    weights = random.normal(size=(intervals, case.outputs(samples)))

    def shoot(points):
        values, jacobians, hessians = case.shoot(scheme, points, weights, samples, steps)
        jacobians = jacobians.reshape(intervals, -1, size)
        return values, jacobians, hessians.reshape(intervals, size, size)

    _, jacobians, hessians = shoot(points)
    assert np.abs(hessians).max() > 1e-3
    for j, change in enumerate(shift * np.eye(size)):
        above, below = shoot(points + change), shoot(points - change)
        slopes, curvatures = ((above[k] - below[k]) / (2 * shift) for k in (0, 1))
        np.testing.assert_allclose(jacobians[..., j], slopes, rtol=1e-6, atol=1e-7)
        weighted = np.einsum("io,iov->iv", weights, curvatures)
        np.testing.assert_allclose(hessians[..., j], weighted, rtol=1e-6, atol=1e-6)


@each_scheme
@pytest.mark.parametrize("name", CASES)
def test_the_derivatives_are_those_of_the_steps(name, scheme):
    check_derivatives(CASES[name](), scheme)


@each_scheme
@pytest.mark.usefixtures("each_instruction_set")
def test_they_hold_in_every_lane_of_every_instruction_set(scheme):
    check_derivatives(every_kind_of_input(), scheme, intervals=37, samples=3, steps=1)


@pytest.mark.parametrize("states", range(1, 15))
def test_they_hold_however_the_directions_are_bundled(states):
    check_derivatives(coupled(states), list(ORDERS)[states % 3])


def test_they_hold_on_a_stiff_model():
    check_derivatives(stiff(), "esdirk")


def values_of(case, scheme, samples, steps):
    weights = np.zeros((1, case.outputs(samples)))
    return case.shoot(scheme, [case.variables], weights, samples, steps)[0][0]


def by_scipy(rates, times, start, method="DOP853"):
    span = (times[0], times[-1])
    return solve_ivp(rates, span, start, method, t_eval=times, rtol=1e-13, atol=1e-13).y.T


@each_scheme
def test_each_scheme_converges_with_its_order(scheme):
    case = every_kind_of_input()
    *state, constant, first, second, T, gravity, begin, end = case.variables
    start, length, origin, level = case.constants
    times = T * (begin + (end - begin) * (start + length * np.array([0, 0.5, 1])))

    def arguments(t, y):
        linear = np.interp(t / T, [origin, origin + 0.5], [first, second])
        return t, y[:2], [constant, linear, level], [gravity]

    def rates(t, y):
        return [*pendulum(*arguments(t, y)), running_cost(*arguments(t, y))]

    rows = by_scipy(rates, times, [*state, 0])
    samples = [limits(*arguments(t, y)) for t, y in zip(times, rows, strict=True)]
    exact = np.r_[rows[-1], np.ravel(samples)]
    coarse, fine = (np.abs(values_of(case, scheme, 2, steps) - exact).max() for steps in (8, 16))
    assert np.log2(coarse / fine) == pytest.approx(ORDERS[scheme], abs=0.3)


@each_scheme
def test_a_state_that_can_grow_back_is_its_logarithm(scheme):
    exact = by_scipy(lambda t, x: predators(t, x, [0.3]), [0.5, 1], [1.2, -0.4])[-1]
    found = values_of(logarithmic_states(), scheme, 1, 64)[:2]
    np.testing.assert_allclose(np.exp(found) * [1, -1], exact, rtol=1e-8)


@pytest.mark.parametrize("name", ["maximum", "absolute value", "jump"])
def test_a_smoothed_switch_returns_to_the_original_with_its_width(name):
    case = CASES[name]()
    exact = by_scipy(lambda t, x: case.problem._definition.dynamics(t, x, [0.9]), [0.5, 1], [0.4])[
        -1, 0
    ]
    errors = []
    for width in (3e-2, 3e-3, 3e-4):
        case.constants[-1] = width
        errors.append(abs(values_of(case, "classical", 1, 2048)[0] - exact))
    assert errors[2] < errors[1] / 3 < errors[0] / 9
    assert errors[2] < 5e-4
