"""States that come to rest on a switch, against closed forms."""

import frontwise as fw
import numpy as np
import pytest
from scipy.optimize import brentq
from support import control_problem

pytestmark = pytest.mark.parametrize("method", ["auto", "stiff"])


def block_with_friction(forces, speed, friction=2.0):
    """Position and speed after each force has acted for one unit of time."""
    position = 0.0
    for force in forces:
        left = 1.0
        while left > 0 and (speed != 0 or abs(force) > friction):
            acceleration = force - friction * np.sign(speed or force)
            stops = speed * acceleration < 0 and -speed / acceleration < left
            time = -speed / acceleration if stops else left
            position += speed * time + acceleration * time**2 / 2
            speed, left = 0.0 if stops else speed + acceleration * time, left - time
    return position, speed


@pytest.mark.parametrize(
    "sign",
    [
        np.sign,
        lambda v: 1 if v > 0 else -1,
        lambda v: np.copysign(1, v),
        lambda v: 2 * (v >= 0) - 1,
    ],
)
@pytest.mark.parametrize("speed", [0.0, 3.0])
@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_a_block_sticks_and_slips(sign, speed, unit, method):
    problem = control_problem(
        lambda t, x, u: [x[1], unit * (u[0] - 2 * sign(x[1]))],
        [0.0, speed * unit],
        controls={"force": fw.PiecewiseConstant(-4, 4, 6)},
        final_time=6,
        method=method,
    )
    X = np.random.default_rng(0).uniform(-4, 4, (60, 6))
    expected = [block_with_friction(forces, speed) for forces in X]
    np.testing.assert_allclose(problem.evaluate(X).F / unit, expected, atol=1e-6)


def test_a_smooth_force_that_briefly_passes_the_limit_moves_the_block(method):
    problem = control_problem(
        lambda t, x, u: [x[1], 1.02 * np.sin(t) - np.sign(x[1])],
        [0.0, 0],
        final_time=3,
        method=method,
    )
    start = np.arcsin(1 / 1.02)
    stop = brentq(lambda t: 1.02 * (np.cos(start) - np.cos(t)) - (t - start), 1.7, 3)
    time = stop - start
    distance = 1.02 * (np.cos(start) * time - np.sin(stop) + np.sin(start)) - time**2 / 2
    assert problem.evaluate([0.5]).F[0] == pytest.approx([distance, 0], rel=1e-3, abs=1e-8)


def test_stocks_in_a_row_pass_on_what_they_get_once_they_are_empty(method):
    demands = np.arange(2.0, 22)

    def dynamics(t, x, u):
        flows = np.where(x[:-1] > 0, demands, 0)
        return np.append(u[0], flows) - np.append(flows, 0)

    problem = control_problem(dynamics, [1.0] * 20 + [0], final_time=30, method=method)
    F = problem.evaluate([[0], [0.5], [1]]).F
    np.testing.assert_allclose(F[:, :-1], 0, atol=1e-7)
    np.testing.assert_allclose(F[:, -1], [20, 35, 50], rtol=1e-7)


def test_an_ideal_thermostat_holds_its_set_point_with_the_mean_power(method):
    def power(t, x, u):
        return 30.0 if x[0] < 20 else 0.0

    problem = control_problem(
        lambda t, x, u: [power(t, x, u) - (x[0] - 5 * np.sin(t))],
        [20.0],
        final_time=9,
        objectives={
            "energy": fw.Minimize(integral=power),
            "above 10": fw.Minimize(integral=lambda t, x, u: max(power(t, x, u) - x[0] / 2, 0)),
        },
        path_constraints=lambda t, x, u: power(t, x, u) - 25,
        method=method,
    )
    values, energy = problem.evaluate([0.5]), 180 + 5 * (np.cos(9) - 1)
    assert values.F[0] == pytest.approx([energy, energy * 2 / 3], rel=1e-5)
    assert values.G[0, 0] == pytest.approx(5)


def test_a_state_slides_along_a_curved_and_moving_surface(method):
    """It is drawn to the circle of radius 1 + t / 10, on which it turns at a steady rate."""

    def dynamics(t, x, u):
        radius = np.hypot(*x)
        outwards = (0.5 if radius < 1 + t / 10 else -0.5) / radius
        return [outwards * x[0] - x[1], outwards * x[1] + x[0]]

    problem = control_problem(dynamics, [0.5, 0], final_time=10, method=method)
    assert problem.evaluate([0.5]).F[0] == pytest.approx(
        2 * np.array([np.cos(10), np.sin(10)]), abs=1e-4
    )


def test_a_state_rests_on_a_step_of_a_table(method):
    problem = control_problem(
        lambda t, x, u: [2.5 - np.floor(x[0]), 1e5 * (x[0] - x[1])],
        [0.0, 0],
        final_time=9,
        method=method,
    )
    assert problem.evaluate([0.5]).F[0] == pytest.approx([3, 3], rel=1e-6)


def test_several_blocks_stick_with_a_law_that_tests_for_rest(method):
    def law(speed, force, friction):
        if speed == 0 and abs(force) <= friction:
            return 0.0
        return force - friction * np.sign(speed if speed != 0 else force)

    blocks = [(0.7, 2.5), (0.0, 2.0), (-1.0, 1.2)]
    problem = control_problem(
        lambda t, x, u: [
            law(v, u[0], friction) for v, (_, friction) in zip(x, blocks, strict=True)
        ],
        [speed for speed, _ in blocks],
        controls={"force": fw.PiecewiseConstant(-4, 4, 4)},
        final_time=4,
        method=method,
    )
    X = np.random.default_rng(0).uniform(-4, 4, (40, 4))
    expected = [[block_with_friction(forces, *block)[1] for block in blocks] for forces in X]
    np.testing.assert_allclose(problem.evaluate(X).F, expected, atol=1e-6)


def test_a_stock_that_is_always_empty_sells_what_comes_in(method):
    def sales(t, x, u):
        return 0.0238 * (x[0] > 0)

    problem = control_problem(
        lambda t, x, u: [0.0212 * u[0] - sales(t, x, u)],
        [0.0],
        controls={"supply": fw.PiecewiseLinear(0, 1, 4)},
        final_time=4925,
        objectives={"sales": fw.Maximize(integral=sales)},
        method=method,
    )
    X = np.random.default_rng(0).random((50, 5))
    expected = 0.0212 * 4925 * X @ [1, 2, 2, 2, 1] / 8
    np.testing.assert_allclose(problem.evaluate(X).F[:, 0], expected, rtol=1e-6)


@pytest.mark.parametrize(("length", "time"), [(1, 1), (139669029.959, 5.5594777e-11)])
def test_masses_at_rest_under_a_changing_force_go_as_far_in_any_units(length, time, method):
    if method == "stiff" and length > 1:
        pytest.xfail("At speeds of 1e18, the default atol makes a few simulations fail.")

    def distance(length, time):
        unit = length / time**2

        def dynamics(t, x, u):
            friction = [
                mu * unit * (1.0 * (v > 0) - (v < 0)) for v, mu in ((x[1], 0.59), (x[2], 0.72))
            ]
            return [x[1] + x[2], *((1 - 2 * u[0]) * unit - each for each in friction)]

        controls = {"force": fw.PiecewiseLinear(0, 1, 3)}
        problem = control_problem(
            dynamics, [0.0, 0, 0], controls=controls, final_time=time, max_steps=5000, method=method
        )
        return problem.evaluate(np.random.default_rng(0).random((40, 4))).F[:, 0] / length

    np.testing.assert_allclose(distance(length, time), distance(2, 3), atol=1e-6)
