"""Plants whose errors grow: each shooting interval starts afresh, so the solver still converges."""

import frontwise as fw
import numpy as np
import pytest

from structured.models import (
    DEVIATION,
    EFFORT,
    exploding_plant,
    least_quadratic_cost,
    solved,
    unstable_plant,
)


def least_cost(final_time, **weights):
    return least_quadratic_cost([[1]], [1], np.ones(1), final_time, 2 * final_time, **weights)


def needing_feedback(problem, **options):
    with pytest.warns(fw.IntegrationWarning, match="need feedback") as caught:
        result = solved(problem, **options)
    assert len(caught) == 1
    assert result.verification.confirmed
    assert "interval by interval" in result.verification.message
    return result


def cost_by_closed_form(values):
    """Over an interval of 1/2, x + u grows as e^t."""
    x, cost, growth = 1.0, 0.0, np.exp(0.5)
    for u in values:
        cost += (x + u) ** 2 * (growth**2 - 1) / 2 - 2 * u * (x + u) * (growth - 1) + u**2
        x = (x + u) * growth - u
    return cost


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_schedule_that_can_be_simulated_has_the_least_cost(seed):
    result = solved(unstable_plant(10), seed=seed)
    assert result.F.ravel() == pytest.approx([least_cost(10)], rel=1e-5)
    assert cost_by_closed_form(result.X[0]) == pytest.approx(least_cost(10), rel=1e-5)


def test_a_front_that_spans_eight_orders_of_magnitude_touches_a_weighted_optimum():
    F = solved(unstable_plant(10, [DEVIATION, EFFORT])).F
    least = least_cost(10, state_weight=1e-8, effort_weight=1)
    assert (F @ [1e-8, 1]).min() == pytest.approx(least, rel=1e-2)
    assert (F.sum(axis=1) >= least_cost(10) * (1 - 1e-4)).all()


def test_a_schedule_that_needs_feedback_is_optimal_and_says_so():
    result = needing_feedback(unstable_plant(40))
    assert result.F.ravel() == pytest.approx([least_cost(40)], rel=1e-5)


def test_its_trajectory_is_the_solvers_own_and_is_saved(tmp_path):
    result = needing_feedback(unstable_plant(40))
    trajectory = result.trajectory(0)
    t, x = trajectory.t, trajectory["x0"]
    assert (t[0], t[-1], x[0]) == (0, 40, 1)
    assert np.abs(x[t > 15]).max() < 1e-4
    nodes, u = np.interp(np.arange(81) / 2, t, x), result.X[0]
    np.testing.assert_allclose(nodes[1:], (nodes[:-1] + u) * np.exp(0.5) - u, atol=1e-5)

    result.save(tmp_path / "front.npz")
    loaded = fw.load(tmp_path / "front.npz")
    assert (loaded.status, loaded.verification) == (result.status, result.verification)
    np.testing.assert_array_equal(loaded.trajectory(0)["x0"], x)


def test_a_plant_on_which_every_random_schedule_blows_up_is_solved():
    """Holding x at 1 takes u = -1, and costs 8."""
    problem = exploding_plant()
    random = np.random.default_rng(0).uniform(problem.lower, problem.upper, (100, problem.n_var))
    assert not np.isfinite(problem.evaluate(random).F).any()
    result = solved(problem)
    assert result.F[0, 0] < 8
