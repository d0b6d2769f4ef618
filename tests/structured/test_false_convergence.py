"""Problems on which local solves converge to less than the whole answer."""

import warnings

import frontwise as fw
import numpy as np
import pytest


def solve(problem):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fw.SearchWarning)
        return fw.solve(problem, seed=1)


def integrator(control, *objectives):
    return fw.ControlProblem(
        lambda t, x, u: [u[0]],
        states={"x": 0.0},
        controls={"u": control},
        final_time=1.0,
        objectives={f"f{m}": objective for m, objective in enumerate(objectives)},
    )


def tracking(target):
    return fw.Minimize(integral=lambda t, x, u: (u[0] - target) ** 2)


@pytest.mark.parametrize("distance", [1.0, 1e-2, 1e-3, 1e-4])
def test_objectives_that_nearly_agree_have_a_front(distance):
    control = fw.PiecewiseConstant(-5, 5, intervals=5)
    result = solve(integrator(control, tracking(1), tracking(1 + distance)))
    assert len(result.F) == 100
    np.testing.assert_allclose(np.sqrt(result.F).sum(axis=1), distance, rtol=2e-3)


def test_objectives_that_agree_have_one_point_and_no_warning():
    once = fw.Minimize(final=lambda t, x: (x[0] - 2) ** 2, integral=lambda t, x, u: u[0] ** 2)
    twice = fw.Minimize(
        final=lambda t, x: 2 * (x[0] - 2) ** 2, integral=lambda t, x, u: 2 * u[0] ** 2
    )
    problem = integrator(fw.PiecewiseConstant(-5, 5, intervals=5), once, twice)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = fw.solve(problem, seed=1)
    np.testing.assert_allclose(result.F, [[2, 4]], rtol=1e-8)


@pytest.mark.parametrize("upper", [2, 1e3, 1e6])
def test_an_optimum_is_not_moved_onto_a_bound_that_only_a_wide_range_makes_near(upper):
    result = solve(integrator(fw.PiecewiseConstant(-2, upper, intervals=10), tracking(1)))
    np.testing.assert_allclose(result.X, 1, atol=1e-3)


def test_a_narrow_reward_that_the_global_search_has_found_is_kept():
    cost = fw.Minimize(
        final=lambda t, x: -1.0 if abs(x[0] - 0.8) < 0.01 else 0.0,
        integral=lambda t, x, u: u[0] ** 2,
    )
    result = solve(integrator(fw.PiecewiseConstant(0, 1, intervals=4), cost))
    assert result.F[0, 0] == pytest.approx(0.79**2 - 1, abs=2e-3)
