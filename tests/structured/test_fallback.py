"""Where the structured solver cannot serve, the user is told, and a weaker method gives a front."""

import frontwise as fw
import numpy as np
import pytest

from structured.models import EFFORT, REACH, numbered


def test_a_model_on_which_it_fails_is_solved_with_a_warning():
    """Noise far finer than any step leaves the derivatives without meaning."""
    problem = numbered(
        lambda t, x, u: [u[0] + 1e-4 * np.sin(1e13 * u[0]) * np.sin(1e13 * u[0] ** 2)],
        [0],
        [fw.PiecewiseConstant(0, 1, 4)],
        1,
        [REACH, EFFORT],
    )
    with pytest.warns(fw.SearchWarning, match="did not converge.*weaker method") as caught:
        result = fw.solve(problem, fw.Memetic(12), evaluations=5000, seed=1)
    assert len(caught) == 1
    assert result.status != "converged"
    np.testing.assert_allclose(result.F[:, 1], result.F[:, 0] ** 2, atol=0.1)
    assert np.ptp(result.F[:, 0]) > 0.95


def test_a_model_that_is_too_large_is_solved_with_a_warning():
    control = fw.PiecewiseConstant(0, 1, 90)
    problem = numbered(lambda t, x, u: u[0] - x, [0] * 500, [control], 1, [REACH, EFFORT])
    with pytest.warns(fw.SearchWarning, match="too many states.*weaker method"):
        assert fw.solve(problem, fw.Memetic(12), evaluations=24, seed=1).success
