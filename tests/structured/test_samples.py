"""Checkpoints from the midst of a refinement, in the second version of Memetic's state."""

import shutil
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._result.storage import container
from support import wells_problem

from structured.models import EFFORT, TIME, at_rest_at_one, cart, converged


def rest_to_rest():
    control = fw.PiecewiseLinear(-9, 9, 4)
    return cart(control, (1, 2), [TIME, EFFORT], final_equalities=at_rest_at_one)


# Each with its front's second objective as a function of the first.
SAMPLES = {
    "refining_dense_v2.npz": (wells_problem, lambda f: (1 - np.sqrt(f)) ** 2),
    "refining_structured_v2.npz": (rest_to_rest, lambda T: 12 / T**3),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_goes_on_to_its_front_without_a_migration(name, tmp_path):
    problem, front = SAMPLES[name]
    path = Path(shutil.copy(Path(__file__).parents[1] / "data" / name, tmp_path))
    assert container.read(path)[0]["checkpoint"]["state_version"] == 2
    assert fw.load(path).status == "limit"
    F = converged(fw.solve(problem(), fw.Memetic(12), evaluations=10**6, checkpoint=path)).F
    np.testing.assert_allclose(F[:, 1], front(F[:, 0]), rtol=1e-4, atol=1e-6)
    assert len(F) == 12
    assert np.ptp(F[:, 0]) > 0.99
