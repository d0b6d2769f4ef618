import frontwise as fw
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


def plane(variables, objectives, **options):
    bounds = [(0, 1)] * variables
    return fw.Problem(lambda X: X[:, :objectives], bounds, vectorized=True, **options)


def told(problem, evaluations):
    optimizer = fw.Optimizer(problem, evaluations=evaluations)
    while not optimizer.done:
        optimizer.tell(problem.evaluate(optimizer.ask()).F)


@pytest.mark.parametrize(
    "run",
    [
        fw.solve,
        told,
        lambda p, evaluations: fw.compare(p, "auto", seeds=1, evaluations=evaluations),
        lambda p, evaluations: fw.refine(p, fw.solve(p, fw.NSGA2(20), evaluations=evaluations)),
    ],
    ids=["solve", "Optimizer", "compare", "refine"],
)
@pytest.mark.parametrize(
    ("sizes", "text"), [((501, 2), "500 variables"), ((11, 11), "10 objectives")]
)
def test_a_run_that_cannot_refine_warns_once(run, sizes, text):
    with pytest.warns(fw.SearchWarning, match=f"at most {text}") as caught:
        run(plane(*sizes), evaluations=200)
    assert len(caught) == 1


def test_integers_alone_are_no_cause_for_a_warning():
    assert fw.solve(plane(501, 2, integer=True), evaluations=200).success
