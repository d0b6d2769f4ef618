import frontwise as fw
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from support import control_problem, final_value


def wave(t, x, u):
    """Nonlinear, and dependent on time."""
    return [np.cos(3 * t) * x[0] ** 2]


def wave_solution(t):
    return 1 / (1 - np.sin(3 * t) / 3)


def order_of(steps, errors):
    return -np.polyfit(np.log(steps), np.log(errors), 1)[0]


def largest_error(method, count, times):
    """With a tolerance that every step meets, RK45 takes one step for each short interval."""
    controls = {"u": fw.PiecewiseConstant(0, 1, intervals=count)}
    problem = control_problem(wave, controls=controls, method=method, steps=1, rtol=1, atol=1)
    return np.abs(problem.simulate(np.zeros(count), times)["x0"] - wave_solution(times)).max()


@pytest.mark.parametrize(("method", "order"), [("rk45", 5), ("rk4", 4)])
def test_method_has_its_theoretical_order(method, order, each_instruction_set):
    steps = [40, 60, 80, 100]
    errors = [largest_error(method, n, np.arange(n + 1) / n) for n in steps]
    assert order_of(steps, errors) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize(("method", "order"), [("rk45", 5), ("rk4", 4)])
def test_dense_output_has_the_order_of_its_method(method, order):
    steps, times = [40, 60, 80, 100], np.linspace(0, 1, 1999)
    errors = [largest_error(method, n, times) for n in steps]
    assert order_of(steps, errors) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10, 1e-13])
def test_error_follows_the_tolerance(rtol):
    problem = control_problem(wave, final_time=4.0, rtol=rtol, atol=rtol * 1e-3)
    trajectory = problem.simulate([0.5])
    np.testing.assert_allclose(trajectory["x0"], wave_solution(trajectory.t), rtol=30 * rtol)


def test_rk4_takes_the_steps_asked_for():
    problem = control_problem(lambda t, x, u: -x, method="rk4", steps=2)
    h = 0.5
    assert final_value(problem) == pytest.approx((1 - h + h**2 / 2 - h**3 / 6 + h**4 / 24) ** 2)


@pytest.mark.parametrize("method", ["rk45", "rk4"])
def test_all_control_shapes_together_match_scipy(method, each_instruction_set):
    def dynamics(t, x, u, p):
        return [x[1] + u[2], -p[0] * np.sin(x[0]) - u[0] * x[1] + u[1]]

    def cost(t, x, u, p):
        return x[0] ** 2 + p[1] * u[1] ** 2

    problem = fw.ControlProblem(
        dynamics,
        states={"angle": 1.0, "speed": 0.0},
        controls={
            "damping": fw.PiecewiseConstant(0, 1, 3),
            "torque": fw.PiecewiseLinear(-1, 1, 2),
            "kick": fw.BangBang(-0.5, 2, 3),
        },
        final_time=(2, 5),
        parameters={"gravity": (1, 3), "price": (0, 1)},
        objectives={"cost": fw.Maximize(integral=cost, final=lambda t, x, p: t * x[1] * p[1])},
        final_constraints=lambda t, x, p: [x[0] - p[0], -1],
        final_equalities=lambda t, x, p: x[1],
        method=method,
        rtol=1e-10,
        atol=1e-12,
        steps=200,
    )
    damping, torque, kick, p = [0.2, 0.9, 0.5], [1, -1, 0.3], [2, -0.5, 2], [2.0, 0.7]

    y = [1.0, 0.0, 0.0]
    for start, end in zip([0, 0.4, 1, 1.5, 2, 2.7], [0.4, 1, 1.5, 2, 2.7, 3], strict=True):

        def rates(t, y, start=start):
            level = kick[np.searchsorted([0.4, 2.7], start, "right")]
            u = [damping[int(start)], np.interp(t, [0, 1.5, 3], torque), level]
            return [*dynamics(t, y, u, p), cost(t, y, u, p)]

        y = solve_ivp(rates, (start, end), y, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]

    values = problem.evaluate(problem.encode([damping, torque, kick], 3, [[0.4, 2.7]], p))
    np.testing.assert_allclose(values.F, [[y[2] + 3 * y[1] * p[1]]], rtol=1e-8)
    np.testing.assert_allclose(values.G, [[y[0] - p[0], -1]], rtol=1e-8)
    np.testing.assert_allclose(values.H, [[y[1]]], rtol=1e-8)
    np.testing.assert_allclose(values.CV, [max(y[0] - p[0], 0) + abs(y[1]) - 1e-4], rtol=1e-8)


def test_a_hundred_states_match_the_matrix_exponential():
    A = 20 * (np.eye(100, k=-1) - np.eye(100))
    start = np.linspace(1, 2, 100)
    problem = control_problem(lambda t, x, u: A @ x, start, rtol=1e-9)
    np.testing.assert_allclose(problem.evaluate([0]).F[0], expm(A) @ start, rtol=1e-6, atol=1e-8)
