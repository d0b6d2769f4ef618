"""Switches on time, parameters, controls and states, against closed forms."""

import math

import frontwise as fw
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import control_problem, final_value

METHODS = pytest.mark.parametrize("method", ["auto", "stiff"])
ROOT_PI = math.sqrt(math.pi)

# Functions of the distance d from a centre and of a half-width w, and their areas over w.
PULSES = {
    "if": (lambda d, w: 1.0 if -w < d < w else 0.0, 2),
    "abs": (lambda d, w: np.where(abs(d) < w, 1.0, 0.0), 2),
    "product": (lambda d, w: 1.0 * ((d - w) * (d + w) < 0), 2),
    "square": (lambda d, w: 1.0 * (d**2 <= w**2), 2),
    "floor": (lambda d, w: 1.0 * (np.floor(np.clip(d / w, -2, 2)) == 0), 1),
    "sign": (lambda d, w: np.sign(d + w) - np.sign(d - w), 4),
    "triangle": (lambda d, w: max(0, 1 - abs(d) / w), 1),
    "table": (lambda d, w: np.interp(d, [-w, 0, w], [0, 1, 0]), 1),
    "parabola": (lambda d, w: np.maximum(1 - (d / w) ** 2, 0), 4 / 3),
    "semicircle": (lambda d, w: np.sqrt(np.maximum(1 - (d / w) ** 2, 0)), np.pi / 2),
    "Gaussian": (lambda d, w: np.exp(-0.5 / w**2 * d * d), math.sqrt(2 * np.pi)),
    "super-Gaussian": (lambda d, w: np.exp(-((d / w) ** 4)), 2 * math.gamma(1.25)),
    "Laplace": (lambda d, w: np.exp(-abs(d) / w), 2),
    "Lorentzian": (lambda d, w: 1 / (1 + (d / w) ** 2) ** 2, np.pi / 2),
    "tanh": (lambda d, w: np.tanh(5 * (d + w) / w) - np.tanh(5 * (d - w) / w), 4),
    "sech": (lambda d, w: 1 - np.tanh(d / w) ** 2, 2),
}


@METHODS
@pytest.mark.parametrize("name", PULSES)
@pytest.mark.parametrize("clock", ["time", "parameter", "state", "control", "two"])
@pytest.mark.parametrize("width", [0.3, 1e-4])
def test_a_pulse_is_never_stepped_over(name, clock, width, method):
    pulse, area = PULSES[name]
    distance = {
        "time": lambda t, x, u, p: t - 37.3,
        "parameter": lambda t, x, u, p: t - p[0],
        "state": lambda t, x, u, p: x[1] - p[0],
        "two": lambda t, x, u, p: (t + u[0]) / 2 - p[0],
        "control": lambda t, x, u, p: u[0] - p[0],
    }[clock]
    problem = control_problem(
        lambda t, x, u, p: [pulse(distance(t, x, u, p), width) / width, 1],
        [0.0, 0.0],
        controls={"u": fw.PiecewiseLinear(0, 100, 1)},
        parameters={"centre": (20, 80)},
        final_time=100,
        method=method,
    )
    X = np.column_stack([np.zeros(41), np.full(41, 100), np.linspace(20, 80, 41) * 0.999 + 0.03])
    assert problem.compiled
    np.testing.assert_allclose(problem.evaluate(X).F[:, 0], area, rtol=2e-4)


@pytest.mark.parametrize(
    ("pulse", "end", "area"),
    [
        (lambda t: t % 1 < 0.01, 120_000, 1_200),
        (lambda t: np.sin(np.pi * t / 12) > 0.99, 8_760, 8_760 * np.arccos(0.99) / np.pi),
        (lambda t: t * t - 10.001 * t + 25.005 < 0, 100, 1e-3),
        (lambda t: np.sqrt(t - 50) > 5, 100, 25),
        (lambda t: t - t % 1 >= 3, 10, 7),
    ],
)
def test_switches_on_time_are_all_found(pulse, end, area):
    problem = control_problem(lambda t, x, u: [1.0 * pulse(t)], [0.0], final_time=end)
    assert final_value(problem) == pytest.approx(area, rel=1e-7)


def test_a_pulse_with_an_optimised_period_may_repeat_100000_times():
    problem = control_problem(
        lambda t, x, u: [1.0 * (t % u[0] < 0.01)],
        [0.0],
        controls={"period": fw.PiecewiseConstant(1, 2, 1)},
        final_time=100_000,
    )
    assert problem.evaluate([[1], [1.6]]).F[:, 0] == pytest.approx([1000, 625], rel=1e-7)


def test_switches_on_time_that_are_too_many_fail_the_simulation():
    problem = control_problem(lambda t, x, u: [1.0 * (t % 1e-8 < 1e-9)], [0.0], max_steps=1000)
    with pytest.warns(fw.IntegrationWarning, match="max_steps"):
        assert not problem.simulate([0.5]).success


@METHODS
@pytest.mark.parametrize(
    "ground",
    [
        lambda s, c: np.interp(s - c, [-0.01, 0, 0.01], [0, 60, 0]),
        lambda s, c: 60.0 if c < s < c + 0.01 else 0.0,
        lambda s, c: 60 * np.exp(-(((s - c) / 0.01) ** 2)),
    ],
)
def test_a_narrow_obstacle_is_never_stepped_over(ground, method):
    problem = control_problem(
        lambda t, x, u: [50.0],
        [0.0],
        controls={"where": fw.PiecewiseConstant(1000, 9000, 1)},
        final_time=200,
        path_constraints=lambda t, x, u: ground(x[0], u[0]) - 20,
        method=method,
    )
    np.testing.assert_allclose(problem.evaluate(np.linspace(1000, 9000, 77)[:, None]).G, 40, 1e-6)


def test_an_obstacle_in_the_plane_is_found_on_a_curved_path():
    """On the unit circle, the time within r of a point on it is 4 arcsin(r / 2)."""

    def dynamics(t, x, u):
        is_inside = (x[0] - np.cos(u[0])) ** 2 + (x[1] - np.sin(u[0])) ** 2 < 0.01**2
        return [-x[1], x[0], 1.0 * is_inside]

    controls = {"angle": fw.PiecewiseConstant(0.1, 6, 1)}
    problem = control_problem(dynamics, [1.0, 0, 0], controls=controls, final_time=6.2)
    inside = problem.evaluate(np.linspace(0.1, 6, 50)[:, None]).F[:, 2]
    np.testing.assert_allclose(inside, 4 * np.arcsin(0.005), rtol=1e-5)


@METHODS
def test_jumps_cost_no_accuracy(method):
    """A ball under a force of constant size towards the origin has the period 4 sqrt(2)."""
    problem = control_problem(
        lambda t, x, u: [x[1], -np.sign(x[0])], [1.0, 0], final_time=200 * 2**0.5, method=method
    )
    assert problem.evaluate([0.5]).F[0] == pytest.approx([1, 0], abs=1e-6)


def test_a_trajectory_has_a_row_at_each_event():
    problem = control_problem(lambda t, x, u: [1 if x[0] < 0.3217 else 2], [0.0])
    trajectory = problem.simulate([0.5])
    assert np.abs(trajectory.t - 0.3217).min() < 1e-12
    expected = np.maximum(trajectory.t, 2 * trajectory.t - 0.3217)
    np.testing.assert_allclose(trajectory["x0"], expected, atol=1e-12)


def test_a_switch_in_a_branch_that_is_not_taken_costs_no_steps():
    problem = control_problem(
        lambda t, x, u: [1 + (x[0] % 1e-7 if u[0] > 0.9 else 0)], [0.0], max_steps=50
    )
    assert final_value(problem) == pytest.approx(1)


@METHODS
def test_states_that_settle_on_a_kink_cost_no_events(method):
    """Neighbours differ by their integration errors alone, which change sign at every step."""

    def dynamics(t, x, u):
        flow = np.diff(x, prepend=1.0, append=x[-1])
        return 30 * np.diff(flow + 0.5 * np.maximum(flow, 0))

    problem = control_problem(dynamics, np.zeros(12), final_time=60, method=method, max_steps=5000)
    np.testing.assert_allclose(problem.evaluate([0.5]).F, 1, rtol=1e-5)


@METHODS
def test_a_result_depends_on_no_other_candidate(method, each_instruction_set):
    def dynamics(t, x, u):
        leak = np.sqrt(max(x[0] - 0.2, 0)) + np.interp(x[0], [0, 0.5, 1], [0, 0.3, 0.1])
        return [x[1], 3 * u[0] - 1.5 - 0.6 * np.sign(x[1]) - leak]

    controls = {"u": fw.PiecewiseConstant(0, 1, 4)}
    problem = control_problem(dynamics, [0.0, 0], controls=controls, final_time=6, method=method)
    X = np.random.default_rng(0).random((90, 4))
    F = problem.evaluate(X, threads=1).F
    assert np.isfinite(F).all()
    assert np.array_equal(F[::-1], problem.evaluate(X[::-1], threads=2).F)
    assert np.array_equal(F[:9], [problem.simulate(x).objectives for x in X[:9]])


def test_a_pulse_narrower_than_the_tolerance_of_its_state_may_repeat():
    problem = control_problem(
        lambda t, x, u: [1e4 * np.exp(-1e4 * abs(x[1] % 10 - 7.3)), 1], [0.0, 0], final_time=100
    )
    assert final_value(problem) == pytest.approx(20, rel=1e-4)


def test_a_constraint_that_is_broken_by_far_less_than_its_size_is_broken():
    problem = control_problem(
        lambda t, x, u: [1 + u[0]],
        [0.0],
        path_constraints=lambda t, x, u: 1e-12 - (x[0] - 0.24) ** 2,
    )
    np.testing.assert_allclose(problem.evaluate(np.linspace(0, 1, 30)[:, None]).G, 1e-12, rtol=1e-3)


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_one_cell_among_thousands_is_found_in_any_unit(unit):
    problem = control_problem(
        lambda t, x, u: [1e4 * (np.floor(x[1] / unit * 1e4) == 3531), unit], [0.0, 0]
    )
    assert final_value(problem) == pytest.approx(1)


@pytest.mark.parametrize("rounding", [np.floor, np.ceil, np.trunc, np.rint])
@pytest.mark.parametrize("level", [-2, -1.5, 0, 1, 2.25])
def test_a_comparison_of_a_rounded_value_keeps_its_meaning(rounding, level):
    def tests(value):
        a = rounding(value)
        return [a < level, a <= level, a > level, a >= level, a == level, a != level]

    # The argument has a state in it, which rests: on the edges and between them.
    values = np.arange(-3, 3.1, 0.25)
    problem = fw.ControlProblem(
        lambda t, x, u, p: [*(1.0 * each for each in tests(p[0] + x[6])), 0],
        states=dict.fromkeys("abcdefg", 0),
        controls={"u": fw.PiecewiseConstant(0, 1, 1)},
        parameters={"value": (-3, 3)},
        final_time=1,
        objectives={"bits": fw.Minimize(final=lambda t, x, p: x[:6] @ 2.0 ** np.arange(6))},
    )
    found = problem.evaluate(np.column_stack([0 * values, values])).F[:, 0]
    np.testing.assert_allclose(found, 2.0 ** np.arange(6) @ tests(values), rtol=1e-12)


@pytest.mark.parametrize("of_time", [False, True])
def test_only_the_jumps_of_a_floor_that_matter_take_steps(of_time):
    def dynamics(t, x, u):
        return [1e6 * (np.floor((t if of_time else x[1]) * 1e6) == 353_101), 1]

    assert final_value(control_problem(dynamics, [0.0, 0], max_steps=100)) == pytest.approx(1)


@METHODS
@pytest.mark.parametrize("outlet", [0, 0.2])
def test_a_tank_runs_empty_and_fills_again(outlet, method):
    def dynamics(t, x, u):
        return [u[0] - 2 * np.sqrt(max(x[0] - outlet, 0))]

    controls = {"feed": fw.PiecewiseConstant(0, 1, 5)}
    problem = control_problem(dynamics, [outlet], controls=controls, final_time=2, method=method)
    X = np.random.default_rng(0).random((12, 5)) * [1, 0, 0, 1, 1]
    for feeds, level in zip(X, problem.evaluate(X).F[:, 0], strict=True):
        y = [outlet]
        for feed in feeds:
            y = solve_ivp(dynamics, (0, 0.4), y, args=([feed],), rtol=1e-10, atol=1e-12).y[:, -1]
        assert level == pytest.approx(y[0], rel=3e-5)


@METHODS
@pytest.mark.parametrize("name", ["Gaussian", "super-Gaussian", "tanh"])
def test_no_step_that_ends_on_the_flank_of_a_pulse_is_accepted_by_chance(name, method):
    pulse, area = PULSES[name]
    problem = control_problem(
        lambda t, x, u: [1e4 * pulse(t - u[0], 1e-4)], [float(area)], method=method
    )
    F = problem.evaluate(np.random.default_rng(0).uniform(0.1, 0.9, (2000, 1))).F
    np.testing.assert_allclose(F, 2 * area, rtol=3e-5)
