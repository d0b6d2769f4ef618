"""The references agree with the literature, and the scorer finds each kind of fault."""

import numpy as np
import pytest

from control_suite.problems import PROBLEMS, get
from control_suite.scoring import evenly_spaced, reference, score


@pytest.mark.parametrize("name", [name for name in PROBLEMS if get(name).published])
def test_a_reference_front_has_the_published_optimum(name):
    problem, (front, _) = get(name), reference(name)
    published = problem.published
    if published.second is None:
        best = problem.signs[0] * (problem.signs[0] * front @ published.weights).min()
    else:
        best = np.interp(published.second, *front[front[:, 1].argsort(), ::-1].T)
    if published.is_local:
        assert 0.98 * published.value < best < published.value
    else:  # The optimum may lie between two of the reference's points.
        assert best == pytest.approx(published.value, rel=0.006)


def faults(change=lambda F: F, ripple=0.0):
    """Of points on the reference front, with schedules that vary as much as the reference's."""
    front, variations = reference("van_der_pol")
    F = evenly_spaced(front)
    ramps = np.outer(np.interp(F[:, 0], front[:, 0], variations), np.linspace(-1, 1, 50))
    return score("van_der_pol", ramps + ripple * (-1) ** np.arange(50), change(F)).faults


def test_the_scorer_names_what_is_wrong_with_a_front():
    ranges = np.ptp(reference("van_der_pol")[0], axis=0)
    rows = np.arange(100)[:, None]
    assert faults() == []
    assert faults(ripple=0.05) == ["chattering"]
    assert faults(lambda F: F + 0.05 * ranges * (rows == 50)) == ["dominated points"]
    assert "short of an end" in faults(lambda F: np.where(rows > 85, F[85], F))
    assert faults(lambda F: np.where(abs(rows - 50) < 8, F[42], F)) == ["too little hypervolume"]
    assert not score("van_der_pol", np.empty((0, 50)), np.empty((0, 2))).holds
