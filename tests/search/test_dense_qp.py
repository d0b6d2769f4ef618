"""The local solver's quadratic programme, judged by its KKT conditions, which are sufficient."""

import numpy as np
import pytest
from frontwise import _core

TOLERANCE = 1e-8


def random_qp(seed):
    """Feasible at a point that is 0 in the variables guessed to be on their bound."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 30))
    root = rng.normal(size=(size, size))
    hessian = root @ root.T / size + 10 ** rng.uniform(-3, 0) * np.eye(size)
    lower = -rng.choice([0, 0.3, 1, np.inf], size)
    upper = rng.choice([0.2, 1, np.inf], size)
    fixed = (lower == 0) & (rng.random(size) < 0.7)
    inside = np.where(fixed, 0, rng.uniform(np.maximum(lower, -1), np.minimum(upper, 1)))

    equalities = int(rng.integers(0, np.count_nonzero(~fixed) // 2 + 1))
    rows = rng.normal(size=(equalities + int(rng.integers(0, 3 * size)), size))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    slack = np.where(np.arange(len(rows)) < equalities, 0, rng.uniform(0.01, 1, len(rows)))
    constants = -rows @ inside - slack
    if seed % 2:  # Linearly dependent constraints.
        rows, constants = np.vstack([rows, rows[-3:]]), np.append(constants, constants[-3:])
    gradient = 3 * rng.normal(size=size)
    return hessian, gradient, lower, upper, rows, constants, equalities, fixed.tolist()


@pytest.mark.parametrize("seed", range(200))
def test_the_solution_meets_the_kkt_conditions(seed):
    hessian, gradient, lower, upper, rows, constants, equalities, _ = qp = random_qp(seed)
    step, multipliers = _core.solve_qp(*qp)

    values = constants + rows @ step
    assert np.all(values <= TOLERANCE)
    assert np.all(values[:equalities] >= -TOLERANCE)
    assert np.all((lower - TOLERANCE <= step) & (step <= upper + TOLERANCE))
    assert np.all(multipliers[equalities:] >= -TOLERANCE)
    assert np.all(abs(multipliers * values) <= TOLERANCE)
    # What is left of the Lagrangian's gradient is the multiplier of an active bound.
    residual = gradient + hessian @ step + rows.T @ multipliers
    assert np.all((residual <= TOLERANCE) | (step == lower))
    assert np.all((residual >= -TOLERANCE) | (step == upper))


def in_the_unit_square(hessian, rows, constants):
    rows = np.reshape(rows, (-1, 2))
    return _core.solve_qp(hessian, [1, 1], [-1, -1], [1, 1], rows, constants, 0, [False, False])


def test_contradictory_constraints_have_no_solution():
    assert in_the_unit_square(np.eye(2), [[1, 0], [-1, 0]], [0.5, 0.5]) is None
    assert in_the_unit_square(np.eye(2), [[1, 0]], [2]) is None


@pytest.mark.parametrize("entry", [-1, 0, np.nan, np.inf])
def test_a_hessian_that_is_not_positive_definite_has_no_solution(entry):
    assert in_the_unit_square(np.diag([1, entry]), [], []) is None
