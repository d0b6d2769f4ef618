"""Traces that are too large, too slow, interrupted or not wanted."""

import math
import time

import frontwise as fw
import numpy as np
import pytest
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.restrictions import left_in_python
from scipy.linalg import expm
from support import control_problem, final_value, untraceable

PAIR = np.array([1.0, 2.0])


# NumPy's `dot` of objects goes on to the next row with an exception still set. A garbage collection
# that happens to run just then reports it as ignored; the recorder has kept it and raises it again.
GOES_ON_AFTER_ERRORS = pytest.mark.filterwarnings(
    "ignore:Exception ignored in tp_clear:pytest.PytestUnraisableExceptionWarning"
)


@pytest.mark.parametrize(
    "product", [np.matmul, pytest.param(np.ndarray.dot, marks=GOES_ON_AFTER_ERRORS)]
)
def test_a_dense_model_too_large_for_a_tape_runs_in_python(monkeypatch, product):
    monkeypatch.setattr("frontwise._support.size_limits.TAPE_OPERATIONS", 10_000)
    matrix = np.random.default_rng(0).normal(size=(70, 70)) / 20 - np.eye(70)
    problem = control_problem(lambda t, x, u: product(matrix, x), [1.0] * 70)
    with pytest.warns(fw.TracingWarning, match="more than 10,000 operations") as caught:
        values = problem.evaluate([0.5]).F[0]
    assert len(caught) == 1
    np.testing.assert_allclose(values, expm(matrix).sum(axis=1), atol=1e-5)


def test_the_fallback_warns_of_missed_pulses():
    with pytest.warns(fw.TracingWarning, match="pulse may be missed"):
        final_value(control_problem(lambda t, x, u: [untraceable(t)]))


def test_a_slow_trace_ends_with_the_time_of_the_run_and_is_tried_again_later():
    delays = iter([0.6])

    def dynamics(t, x, u):
        if x.dtype == object:
            time.sleep(next(delays, 0.0))
        return [-sum(x[0] * k for k in range(100)) / 4950]

    problem = control_problem(dynamics)
    with pytest.warns(fw.TracingWarning, match="seconds="):
        result = fw.solve(problem, seconds=0.1)
    assert result.F[0, 0] == pytest.approx(math.exp(-1), rel=1e-5)
    assert problem.compiled


@pytest.mark.parametrize(
    ("dynamics", "name"),
    [
        (lambda t, x, u: -x, "negative"),
        (lambda t, x, u: [PAIR.dot([x[0], t])], "multiply"),
        (lambda t, x, u: [PAIR[int(2 * t)]], "less"),
    ],
)
def test_ctrl_c_ends_a_trace_even_inside_numpy(monkeypatch, dynamics, name):
    interrupts, record = iter([True]), Recorder.record

    def interrupted(recorder, operation, *args):
        if operation.name == name and next(interrupts, False):
            raise KeyboardInterrupt
        return record(recorder, operation, *args)

    monkeypatch.setattr(Recorder, "record", interrupted)
    problem = control_problem(dynamics)
    with pytest.raises(KeyboardInterrupt):
        fw.solve(problem)
    assert problem.compiled


@pytest.mark.parametrize(
    ("labels", "is_compiled"), [(None, False), (["dynamics"], False), (["other"], True)]
)
def test_functions_can_be_left_in_python_for_a_while(labels, is_compiled):
    problem = control_problem(lambda t, x, u: -x)
    assert problem.compiled
    with left_in_python(labels):
        assert problem.compiled == is_compiled
        assert final_value(problem) == pytest.approx(math.exp(-1), rel=1e-5)
    assert problem.compiled
