"""The structured solver reaches optima that are known. A warning fails a test, as everywhere."""

import frontwise as fw
import numpy as np
import pytest

from structured.models import (
    DEVIATION,
    EFFORT,
    REACH,
    REGULATION,
    TIME,
    at_rest_at_one,
    cart,
    converged,
    double_integrator,
    least_quadratic_cost,
    limited_oscillator,
    numbered,
    solved,
    states_by_scipy,
    van_der_pol,
)

CART = {"A": [[0, 1], [0, 0]], "B": [0, 1], "start": np.array([1, 0])}


def largest_gap(F):
    """Between neighbours, as a multiple of the mean."""
    gaps = np.linalg.norm(np.diff(F[F[:, 0].argsort()] / np.ptp(F, axis=0), axis=0), axis=1)
    return gaps.max() / gaps.mean()


@pytest.mark.parametrize("intervals", [1, 2, 7, 30, 500])
@pytest.mark.parametrize("bound", [2, 1000])
def test_a_regulator_has_the_cost_of_the_riccati_recursion(intervals, bound):
    problem = cart(fw.PiecewiseConstant(-bound, bound, intervals), 4, [REGULATION], CART["start"])
    expected = least_quadratic_cost(**CART, final_time=4, intervals=intervals)
    assert solved(problem).F.ravel() == pytest.approx([expected], rel=1e-5)


def test_a_regulators_front_touches_each_weighted_optimum():
    problem = cart(fw.PiecewiseConstant(-90, 90, 10), 4, [DEVIATION, EFFORT], CART["start"])
    F = solved(problem, points=300).F
    for weight in (1e-4, 0.01, 0.1, 1, 10):
        least = least_quadratic_cost(**CART, final_time=4, intervals=10, effort_weight=weight)
        assert least * (1 - 1e-5) <= (F @ [1, weight]).min() <= least * 1.002


@pytest.mark.parametrize(
    ("control", "effort"),
    [
        (fw.PiecewiseLinear(-20, 20, 1), 12),
        (fw.PiecewiseLinear(-20, 20, 30), 12),
        (fw.PiecewiseConstant(-20, 20, 2), 16),
        (fw.PiecewiseConstant(-20, 20, 30), 12 / (1 - 1 / 30**2)),
    ],
)
def test_the_least_effort_from_rest_to_rest_falls_with_the_cube_of_the_time(control, effort):
    result = solved(cart(control, (1, 2), [TIME, EFFORT], final_equalities=at_rest_at_one))
    T, found = result.F.T
    np.testing.assert_allclose(found, effort / T**3, rtol=2e-5)
    assert [T.min(), T.max()] == pytest.approx([1, 2], abs=1e-5)
    assert np.abs(result.H).max() <= 1e-6
    assert len(T) == 100
    assert largest_gap(result.F) < 2


def test_the_least_time_is_that_of_full_thrust_and_full_braking():
    control = fw.PiecewiseConstant(-1, 1, 40)
    result = solved(cart(control, (0.5, 9), [TIME], final_equalities=at_rest_at_one))
    np.testing.assert_allclose(result.X[0], [1] * 20 + [-1] * 20 + [2], atol=1e-4)


def test_three_objectives_lie_on_their_surface():
    control = fw.PiecewiseConstant(0, 2, 30)
    problem = numbered(lambda t, x, u: [u[0]], [0], [control], (1, 3), [REACH, EFFORT, TIME])
    F = solved(problem).F
    distance, effort, T = F.T
    np.testing.assert_allclose(effort, distance**2 / T, atol=1e-4)
    assert [distance.max(), effort.min(), T.min()] == pytest.approx([6, 0, 1], abs=1e-3)
    assert len(F) == 100


def test_objectives_that_agree_have_one_optimum():
    objectives = [
        fw.Minimize(integral=lambda t, x, u: (u[0] - 1) ** 2),
        fw.Minimize(final=lambda t, x: (x[0] - 1) ** 2),
    ]
    control = fw.PiecewiseConstant(-2, 2, 30)
    result = solved(numbered(lambda t, x, u: [u[0]], [0], [control], 1, objectives))
    np.testing.assert_allclose(result.X, np.ones((1, 30)), atol=1e-3)


def with_trade_off(shape):
    """The second objective is `shape` of the control's mean, plus its variance, at best 0."""
    second = fw.Minimize(final=lambda t, x: shape(x[0]) - x[0] ** 2, integral=EFFORT.integral)
    objectives = [fw.Minimize(final=lambda t, x: x[0]), second]
    return numbered(lambda t, x, u: [u[0]], [0], [fw.PiecewiseConstant(0, 1, 30)], 1, objectives)


def test_a_concave_front_is_covered():
    F = solved(with_trade_off(lambda s: 1 - s**2)).F
    np.testing.assert_allclose(F[:, 1], 1 - F[:, 0] ** 2, atol=1e-4)
    assert np.ptp(F[:, 0]) > 0.999
    assert largest_gap(F) < 2


def test_every_piece_of_a_disconnected_front_is_found():
    def shape(s):
        return 1 - s + 0.15 * np.cos(6 * np.pi * s + 1)

    F = solved(with_trade_off(shape)).F
    np.testing.assert_allclose(F[:, 1], shape(F[:, 0]), atol=1e-4)
    s = np.linspace(0, 1, 2001)
    front = np.c_[s, shape(s)][shape(s) <= np.minimum.accumulate(shape(s))]
    assert np.abs(front[:, None] - F).max(axis=2).min(axis=1).max() < 0.03


def test_fixed_variables_keep_their_values():
    problem = numbered(
        lambda t, x, u, p: [p[0] * p[1] * u[0] + u[1]],
        [0],
        [fw.PiecewiseConstant(0, 1, 30), fw.PiecewiseLinear(0.25, 0.25, 3)],
        2,
        [REACH, EFFORT],
        parameters={"fixed": (1.5, 1.5), "free": (1, 2)},
    )
    result = solved(problem)
    is_fixed = problem.lower == problem.upper
    assert (result.X[:, is_fixed] == problem.lower[is_fixed]).all()
    np.testing.assert_allclose(result.F[:, 1], (result.F[:, 0] - 0.5) ** 2 / 18, atol=1e-5)
    assert [result.F[:, 0].min(), result.F[:, 0].max()] == pytest.approx([0.5, 6.5], abs=0.02)


@pytest.mark.parametrize("intervals", [5, 30])
def test_a_path_limit_holds_between_the_nodes_and_is_reached(intervals):
    """Bryson and Denham's problem, whose effort is 4 / (9 limit) without a grid."""
    limit = 0.12
    problem = cart(
        fw.PiecewiseConstant(-30, 30, intervals),
        1,
        [fw.Minimize(integral=lambda t, x, u: u[0] ** 2 / 2)],
        (0, 1),
        path_constraints=lambda t, x, u: [x[0] - limit],
        final_equalities=lambda t, x: [x[0], x[1] + 1],
    )
    result = solved(problem)
    highest = states_by_scipy(double_integrator, [0, 1], result.X[0], 1, samples=400)[..., 0].max()
    assert limit - 1e-4 <= highest <= limit + 1e-7
    assert 1 <= result.F[0, 0] * 9 * limit / 4 <= 1 + 4 / intervals**2


def test_a_path_limit_holds_along_a_whole_front():
    problem = limited_oscillator(10)
    for x in solved(problem, points=5).X:
        assert states_by_scipy(van_der_pol, [0, 1], x, 5)[..., 0].min() >= -0.4 - 1e-6


@pytest.mark.parametrize("control", [fw.PiecewiseConstant, fw.PiecewiseLinear])
def test_the_final_state_may_have_to_touch_a_path_limit(control):
    problem = cart(
        control(-20, 20, 30),
        (1, 2),
        [TIME, EFFORT],
        path_constraints=lambda t, x, u: [x[0] - 1, -x[1]],
        final_equalities=at_rest_at_one,
    )
    T, effort = solved(problem, points=20).F.T
    np.testing.assert_allclose(effort, 12 / T**3, rtol=2e-3)
    assert np.ptp(T) > 0.999


def test_the_least_fuel_has_a_kink_at_its_optimum():
    """Thrust, coast and brake: the fuel is twice the speed v, where v (T - v / 2) = 1."""
    fuel = fw.Minimize(integral=lambda t, x, u: abs(u[0]))
    control = fw.PiecewiseConstant(-2, 2, 40)
    F = solved(cart(control, (1.5, 4), [TIME, fuel], final_equalities=at_rest_at_one), points=20).F
    excess = F[:, 1] / (2 * (F[:, 0] - np.sqrt(F[:, 0] ** 2 - 2))) - 1
    assert -1e-5 <= excess.min() <= excess.max() <= 5e-3


def test_a_time_table_is_followed():
    """Each value is in inverse proportion to its interval's mean price."""
    price = np.array([1, 3, 2, 5, 1, 2, 4, 1.5])
    problem = numbered(
        lambda t, x, u: [u[0]],
        [0],
        [fw.PiecewiseConstant(0, 2, 12)],
        8,
        [fw.Minimize(integral=lambda t, x, u: price[int(t)] * u[0] ** 2)],
        final_equalities=lambda t, x: [x[0] - 4],
    )
    inverses = 1 / np.repeat(price, 3).reshape(12, 2).mean(axis=1)
    np.testing.assert_allclose(solved(problem).X[0], inverses / inverses.mean() / 2, atol=1e-4)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("tilt", [-0.02, 0.02])
def test_a_starting_point_leads_to_its_own_better_branch(side, tilt):
    """A narrow well, which no other start finds, is deeper than the wide one around 0."""

    def depth(t, x):
        return tilt * x[0] - 30 * np.exp(-(((x[0] - 4 * side) / 0.02) ** 2))

    cost = fw.Minimize(final=depth, integral=lambda t, x, u: u[0] ** 2)
    problem = numbered(lambda t, x, u: [u[0]], [0], [fw.PiecewiseConstant(-9, 9, 30)], 1, [cost])
    start = side * (4.01 + 3.8 * np.cos(np.arange(30) * np.pi))  # Worse than that around 0.
    assert problem.evaluate(start).F[0, 0] > 0
    result = solved(problem, initial=[start])
    assert result.F[0, 0] == pytest.approx(16 - 30 + 4 * side * tilt, abs=1e-3)


def test_refine_takes_a_rough_front_to_the_optimum():
    control = fw.PiecewiseLinear(0, 2, 30)
    problem = numbered(lambda t, x, u: [u[0]], [0], [control], 1, [REACH, EFFORT])
    rough = fw.solve(problem, fw.DEHC(20), evaluations=200, seed=0)
    F = converged(fw.refine(problem, rough)).F
    np.testing.assert_allclose(F[:, 1], F[:, 0] ** 2, atol=2e-5)
    assert np.ptp(F[:, 0]) > 1.99
