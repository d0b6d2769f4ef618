"""A right run passes unchanged, at a bounded cost, and its result says what was checked."""

import itertools
import time

import frontwise as fw
import numpy as np
import pytest
from frontwise._problems.models import MODELS
from misleading_models import LIMIT, RATE, exact_size, growth, limited_growth
from support import control_problem, untraceable, wells_problem

UNTRACED = pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")


def assert_passes(result):
    record = result.verification
    assert (record.confirmed, record.mended, record.points) == (True, False, len(result.X))
    assert record.deviation <= 1e-4


@pytest.mark.parametrize("name", MODELS)
def test_the_built_in_models_pass(name):
    assert_passes(fw.solve(name, seed=1))


def test_a_run_that_passes_is_that_of_an_unverified_optimizer():
    problem = growth(method="auto")
    optimizer = fw.Optimizer(problem, "dehc", evaluations=9_000, seed=1)
    while not optimizer.done:
        optimizer.tell(problem.evaluate(optimizer.ask()).F)
    told, solved = optimizer.result(), fw.solve(problem, "dehc", evaluations=9_000, seed=1)
    assert np.array_equal(solved.F, told.F)
    assert_passes(solved)
    assert (told.verification.confirmed, told.verification.points) == (False, 0)
    assert "Not verified" in repr(told)


def test_the_deviation_is_the_true_error():
    result = fw.solve(growth(steps=20), "nsga2", evaluations=5_000, seed=1)
    error = np.abs(result.F[:, 0] - exact_size(result.X)).max() / np.ptp(result.F[:, 0])
    assert result.verification.deviation == pytest.approx(error, rel=0.05)
    assert 1e-5 < error < 1e-4


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("kind", ["final_constraints", "path_constraints"])
def test_a_constraint_that_is_active_to_the_accuracy_of_integration_passes(kind, unit):
    # The structured solver would keep a margin, and so never be beyond the limit.
    result = fw.solve(limited_growth(unit, kind, steps=30), "dehc", evaluations=50_000, seed=1)
    assert LIMIT < exact_size(result.X[0]) < LIMIT * (1 + 1e-5)
    assert_passes(result)


def oscillator(**objectives):
    """It keeps to the unit circle, at the angle 10 u."""
    objectives = {name: fw.Minimize(final=f) for name, f in objectives.items()}
    controls = {"u": fw.PiecewiseConstant(0.1, 0.3, 1)}
    return control_problem(
        lambda t, x, u: [-10 * u[0] * x[1], 10 * u[0] * x[0]],
        (1.0, 0.0),
        objectives=objectives,
        controls=controls,
        final_time=1,
    )


@pytest.mark.parametrize(
    "objectives",
    [
        {"zero at its best": lambda t, x: abs(x[0])},
        {"zero and flat at its best": lambda t, x: x[0] ** 2},
        {"a": lambda t, x: x[0], "b": lambda t, x: -x[0], "constant": lambda t, x: x @ x},
        {"a": lambda t, x: x[0], "b": lambda t, x: -x[0], "zero": lambda t, x: x @ x - 1},
        {"a": lambda t, x: (x[0] + 0.5) ** 2 + 1, "no conflict": lambda t, x: (x[0] + 0.5) ** 4},
    ],
    ids=lambda objectives: list(objectives)[-1],
)
def test_an_objective_without_a_range_raises_no_alarm(objectives):
    assert fw.solve(oscillator(**objectives), seed=1).verification.confirmed


def test_only_a_tape_or_an_integrator_is_verified():
    assert fw.solve("zdt1", evaluations=200).verification is None
    assert fw.solve(wells_problem(), evaluations=200).verification is None
    record = fw.solve(wells_problem(compile=True), evaluations=200, seed=1).verification
    assert (record.confirmed, record.mended, record.deviation) == (True, False, None)


def test_a_partial_result_is_not_verified():
    def interrupt(result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        fw.solve(growth(), callback=interrupt)
    record = caught.value.partial_result.verification
    assert (record.confirmed, record.points) == (False, 0)
    assert "Not verified" in record.message


@UNTRACED
@pytest.mark.parametrize(("evaluations", "is_checked"), [(60, False), (600, True), (3_000, True)])
def test_a_model_in_python_is_sampled_for_a_twentieth_of_its_calls(evaluations, is_checked):
    calls = itertools.count()
    problem = growth(rate=lambda u: RATE * untraceable(u) + 0 * next(calls), steps=30)
    problem.evaluate([0, 0])
    before = next(calls)
    problem.evaluate([0, 0])
    each = next(calls) - before
    start = next(calls)
    result = fw.solve(problem, "nsga2", evaluations=evaluations, seed=1)
    assert next(calls) - start < evaluations * each * 1.05
    assert result.verification.confirmed == is_checked
    assert result.verification.points < len(result.X)
    assert ("a sample of" if is_checked else "Not verified") in result.verification.message


@UNTRACED
def test_spent_seconds_leave_a_slow_model_unchecked():
    def slowly(t, x):
        time.sleep(0.15)
        return untraceable(x[0])

    result = fw.solve(growth(objectives={"size": fw.Minimize(final=slowly)}), seconds=0.5)
    assert result.verification.points == 0
    assert "the time was spent" in result.verification.message


@UNTRACED
def test_a_random_model_is_left_as_it_is():
    random = np.random.default_rng(0)
    noisy = {"size": fw.Minimize(final=lambda t, x: x[0] + random.random())}
    result = fw.solve(growth(objectives=noisy), "nsga2", evaluations=1_000, seed=1)
    assert (result.success, result.verification.confirmed) == (True, False)
    assert not result.verification.mended


def test_a_study_is_not_verified():
    def own(problem, evaluations, seed):
        result = fw.solve(problem, "nsga2", evaluations=evaluations, seed=seed)
        assert "Not verified" in result.verification.message
        return result

    study = fw.compare({"p": growth()}, {"own": own, "nsga2": "nsga2"}, seeds=1, evaluations=500)
    assert np.array_equal(study.front("p", "own", 0), study.front("p", "nsga2", 0))
