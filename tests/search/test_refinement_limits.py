import numpy as np
import pytest
from frontwise import _core
from frontwise._algorithms import Memetic
from frontwise._algorithms.base import native_settings_of

Reason = _core.RefusalReason


def refusal(variables=3, points=100, objectives=2, values=0, fixed=0, integer=False):
    return _core.Run(
        "memetic",
        {**native_settings_of(Memetic()), "archive": points},
        lower=[0] * (variables + fixed),
        upper=[1] * variables + [0] * fixed,
        integer=[integer] * variables + [False] * fixed,
        dimensions=(objectives, max(values - objectives, 0), 0),
        maximize=[],
        equality_tolerance=1e-4,
        grid_constraints=(0, 0),
        seed=1,
        initial=np.empty((0, variables + fixed)),
    ).refinement_refusal


@pytest.mark.parametrize(
    ("size", "limit"), [("variables", 500), ("points", 2000), ("objectives", 10), ("values", 3000)]
)
def test_each_size_is_refused_just_beyond_its_limit(size, limit):
    reason = getattr(Reason, size)
    assert _core.refinement_limits()[reason] == limit
    assert refusal(**{size: limit}) is None
    assert refusal(**{size: limit + 1}) == (reason, limit + 1, limit)


def test_fixed_variables_do_not_count():
    assert refusal(fixed=600) is None
    assert refusal(variables=0, fixed=2) == (Reason.no_continuous_variable, 0, 1)
    assert refusal(integer=True, fixed=1) == (Reason.no_continuous_variable, 0, 1)
