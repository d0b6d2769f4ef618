"""Small control problems, and their simulation by SciPy."""

import frontwise as fw
import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

EFFORT = fw.Minimize(integral=lambda t, x, u, *p: u[0] ** 2)
TIME = fw.Minimize(final=lambda t, x, *p: t)
REACH = fw.Maximize(final=lambda t, x, *p: x[0])
DEVIATION = fw.Minimize(integral=lambda t, x, *rest: x[0] ** 2)
REGULATION = fw.Minimize(integral=lambda t, x, u: x[0] ** 2 + u[0] ** 2)


def numbered(dynamics, start, controls, final_time, objectives, **options):
    def named(letter, items):
        return {f"{letter}{i}": item for i, item in enumerate(items)}

    return fw.ControlProblem(
        dynamics,
        states=named("x", start),
        controls=named("u", controls),
        final_time=final_time,
        objectives=named("f", objectives),
        **options,
    )


def double_integrator(t, x, u):
    return [x[1], u[0]]


def van_der_pol(t, x, u):
    return [(1 - x[1] ** 2) * x[0] - x[1] + u[0], x[0]]


def cart(control, final_time, objectives, start=(0, 0), **options):
    return numbered(double_integrator, start, [control], final_time, objectives, **options)


def at_rest_at_one(t, x):
    return [x[0] - 1, x[1]]


def limited_oscillator(intervals=30):
    return numbered(
        van_der_pol,
        [0, 1],
        [fw.PiecewiseConstant(-0.3, 1, intervals)],
        5,
        [fw.Minimize(integral=lambda t, x, u: x @ x), EFFORT],
        path_constraints=lambda t, x, u: [-0.4 - x[0]],
    )


def exploding_plant():
    cost = fw.Minimize(integral=lambda t, x, u: (x[0] - 1) ** 2 + u[0] ** 2)
    control = fw.PiecewiseConstant(-5, 9, 40)
    return numbered(lambda t, x, u: [x[0] ** 2 + u[0]], [1], [control], 8, [cost])


def unstable_plant(final_time, objectives=(REGULATION,)):
    control = fw.PiecewiseConstant(-5, 5, 2 * final_time)
    return numbered(lambda t, x, u: [x[0] + u[0]], [1], [control], final_time, objectives)


def least_quadratic_cost(A, B, start, final_time, intervals, state_weight=1.0, effort_weight=1.0):
    """Of x' = A x + B u and the weighted integrals of x0^2 and u^2, by a Riccati recursion.

    An interval's cost comes from Van Loan's (1978) matrix exponential.
    """
    size = len(start)
    held = np.block([[np.array(A), np.array(B)[:, None]], [np.zeros(size + 1)]])
    weights = np.diag([state_weight, *[0] * (size - 1), effort_weight])
    exponential = expm(final_time / intervals * np.block([[-held.T, weights], [0 * held, held]]))
    coupling, transition = np.vsplit(exponential[:, size + 1 :], 2)
    cost_to_go = np.zeros((size, size))
    for _ in range(intervals):
        H = transition.T @ coupling + transition[:size].T @ cost_to_go @ transition[:size]
        cost_to_go = H[:size, :size] - np.outer(H[size, :size], H[size, :size]) / H[size, size]
    return start @ cost_to_go @ start


def states_by_scipy(dynamics, state, values, final_time, samples=50):
    """For one piecewise constant control: an array by interval, sample and state."""
    pieces = []
    nodes = np.linspace(0, final_time, len(values) + 1)
    for value, start, end in zip(values, nodes, nodes[1:], strict=False):
        times = np.linspace(start, end, samples)
        options = {"t_eval": times, "args": ([value],), "rtol": 1e-11, "atol": 1e-12}
        pieces.append(solve_ivp(dynamics, (start, end), state, "DOP853", **options).y.T)
        state = pieces[-1][-1]
    return np.array(pieces)


def converged(result):
    assert result.status == "converged", result.message
    assert result.optimality.max() <= 1e-5
    return result


def solved(problem, **options):
    return converged(fw.solve(problem, **{"seed": 1, "threads": 1, **options}))
