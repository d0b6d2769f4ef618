"""A compiled problem is a value: nothing that happens to its definition later changes it."""

import dataclasses

import cloudpickle
import frontwise as fw
import numpy as np
import pytest
from frontwise._problems.base import compile_problem, describe
from frontwise._problems.ode_compilation import OdeDefinition
from support import control_problem, final_value, recording

HALF = np.array([[0.5]])


def decay(rate):
    return control_problem(lambda t, x, u: [-rate[0] * x[0]])


def test_it_keeps_the_model_as_it_was_compiled():
    problem = decay(rate := [1.0])
    compiled = compile_problem(problem)
    rate[0] = 2.0
    assert final_value(problem) == pytest.approx(np.exp(-2), rel=1e-5)
    assert compiled.evaluate(HALF, 1, False).F[0, 0] == pytest.approx(np.exp(-1), rel=1e-5)
    trajectory = compiled.control_record.simulate(HALF[0])
    assert trajectory["x0"][-1] == pytest.approx(np.exp(-1), rel=1e-5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        compiled.lower = HALF[0]


def test_it_is_compiled_again_where_it_is_unpickled():
    arrived = cloudpickle.loads(cloudpickle.dumps(compile_problem(decay([3.0]))))
    assert arrived.is_native
    assert arrived.evaluate(HALF, 1, False).F[0, 0] == pytest.approx(np.exp(-3), rel=1e-5)


def test_a_plain_function_is_not_called_and_what_a_run_learns_is_its_own():
    problem, seen = recording(maximize=True)
    compiled = compile_problem(problem)
    assert (seen, describe(problem).n_obj, compiled.dimensions) == ([], 0, (0, 0, 0))
    result = fw.solve(problem, evaluations=30)
    assert (result.maximize.tolist(), problem.n_obj, len(seen)) == ([True, True], 2, 30)
    assert (compiled.n_obj, compiled.dimensions) == (0, (0, 0, 0))


def test_each_run_or_study_traces_once_and_evaluating_reuses_that(monkeypatch):
    traces, trace = [], OdeDefinition.compile
    monkeypatch.setattr(OdeDefinition, "compile", lambda self: traces.append(1) or trace(self))
    problem = decay([1.0])
    calls = [
        lambda: fw.solve(problem, evaluations=200).trajectory(0),
        lambda: fw.solve(problem, evaluations=200),
        lambda: fw.Optimizer(problem).ask(),
        lambda: fw.compare(problem, ["dehc", "nsga2"], seeds=2, evaluations=200),
    ]
    for count, call in enumerate(calls, 1):
        call()
        problem.evaluate(HALF)
        problem.simulate(HALF[0])
        assert len(traces) == count
