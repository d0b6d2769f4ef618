"""What "auto" and `refine` promise. The contract of all algorithms is tested in test_run.py."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from control_examples import EXAMPLES, savings, train
from hypothesis import given, settings, strategies as st
from scipy.optimize import minimize
from scipy.spatial import distance
from support import assert_same_run, end_shortfall, hypervolume_fraction, recording, wells_problem

DATA = Path(__file__).parents[1] / "data"
STOPPED = "The front has stopped improving."


@pytest.mark.parametrize("example", EXAMPLES)
def test_it_reaches_fronts_that_are_known_in_closed_form(example):
    problem, front = example()
    result = fw.solve(problem, seed=0)
    assert (result.message, len(result.F)) == (STOPPED, 100)
    # Switching times alone go to the dense solver, which may leave a point untested.
    assert result.status == "converged" or (example is savings and result.status == "stalled")
    assert 0.995 <= hypervolume_fraction(problem, result.F, front) <= 1.001
    assert abs(end_shortfall(problem, result.F, front)) <= 0.002
    assert np.abs(result.H).max(initial=0) <= 1e-6
    for row in (0, 50, 99):
        assert np.array_equal(problem.simulate(result.X[row]).objectives, result.F[row])


def test_it_moves_along_equalities_and_leaves_even_gaps():
    problem = fw.get_problem("rocket_ascent")
    F = fw.solve(problem, seed=0).F
    gaps = np.linalg.norm(np.diff(F / np.ptp(F, axis=0), axis=0), axis=1)
    assert hypervolume_fraction(problem, F) > 0.995
    assert gaps.max() < 2 * gaps.mean()
    assert gaps.std() < 0.2 * gaps.mean()


@pytest.mark.parametrize("name", ["zdt3", pytest.param("dtlz7", marks=pytest.mark.slow)])
def test_it_finds_every_piece_of_a_broken_front(name):
    problem = fw.get_problem(name, n_var=6)
    front, F = problem.pareto_front(), fw.solve(problem, seed=0).F
    assert distance.cdist(front, F).min(axis=1).max() < (0.03 if name == "zdt3" else 0.4)
    assert fw.indicators.gd(F, front) < 0.01


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(2, 8), st.integers(0, 6), st.integers(0, 1))
def test_a_convex_programme_has_scipys_optimum(seed, size, inequalities, equalities):
    random = np.random.default_rng(seed)
    root, centre = random.normal(size=(size + 2, size)), random.normal(size=size) * 2
    A, B = random.normal(size=(inequalities, size)), random.normal(size=(equalities, size))
    A = np.vstack([A, A[:1]])  # A repeated constraint makes the multipliers ambiguous.

    def cost(x):
        return ((root @ (x - centre)) ** 2).sum()

    def limits(x):
        return np.append(A @ x - 0.3, x @ x - 1.5)

    rules = [{"type": "ineq", "fun": lambda x: -limits(x)}, {"type": "eq", "fun": lambda x: B @ x}]
    bounds = [(-1, 1)] * size
    expected = minimize(cost, np.zeros(size), bounds=bounds, constraints=rules, tol=1e-10).fun
    problem = fw.Problem(lambda x: {"F": cost(x), "G": limits(x), "H": B @ x}, bounds)
    found = fw.solve(problem, fw.Memetic(8, global_search=False), seed=seed)
    assert found.F[0, 0] == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_differences_of_close_candidates_are_the_sensitivities():
    """The integrator's error is 1e-6, ten times the shift. So both must take the same steps."""
    problem, exact = (fw.get_problem("lysine", rtol=r, atol=r * 1e-3) for r in (1e-6, 1e-13))
    shifts, errors = np.diag(problem.upper - problem.lower), []
    for shares in np.random.default_rng(0).uniform(0.1, 0.9, (20, problem.n_var)):
        x = problem.lower + shares @ shifts
        slopes = (problem.evaluate(x + 1e-7 * shifts).F - problem.evaluate(x).F) / 1e-7
        true = (exact.evaluate(x + 1e-4 * shifts).F - exact.evaluate(x - 1e-4 * shifts).F) / 2e-4
        errors.append(np.abs(slopes - true).max() / np.abs(true).max())
    assert max(errors) < 1e-3


def test_it_leaves_a_dead_end_of_the_violation():
    assert fw.solve("cf10", evaluations=60_000, seed=3).success


def kinked(X):
    g = 1 + np.abs(X[:, 1:] - 0.3).sum(axis=1)
    return np.c_[X[:, 0], g - np.sqrt(X[:, 0] * g)]


@pytest.mark.parametrize(
    "function",
    [
        kinked,
        lambda X: kinked(np.c_[X[:, 0], np.round(X[:, 1:], 1)]),
        lambda X: kinked(X) + 1e-3 * np.sin(1e9 * X.sum(axis=1, keepdims=True)),
        lambda X: np.where(X[:, 1:2] < 0.35, np.nan, kinked(X)),
    ],
    ids=["kinks", "steps", "noise", "failures"],
)
def test_without_gradients_it_counts_all_and_is_as_good_as_dehc(function):
    calls = []
    problem = fw.Problem(
        lambda X: calls.append(len(X)) or function(X), [(0, 1)] * 8, vectorized=True
    )
    ours = fw.solve(problem, evaluations=20_000, seed=0)
    assert ours.n_evaluations == sum(calls) <= 20_000
    theirs = fw.solve(problem, "dehc", evaluations=20_000, seed=0)
    volumes = [fw.indicators.hypervolume(result.F, [1.1, 1.1]) for result in (ours, theirs)]
    assert volumes[0] > 0.997 * volumes[1]


def short_train():
    """Small, and with a path constraint, whose pieces have to travel and be stored too."""
    return train(intervals=5)[0]


def test_threads_and_executors_change_no_bit():
    options = {"algorithm": fw.Memetic(12), "evaluations": 3000, "seed": 1}
    alone = fw.solve(short_train(), threads=1, **options)
    assert np.abs(alone.H).max() < 1e-6
    assert_same_run(fw.solve(short_train(), threads=2, **options), alone)
    with ThreadPoolExecutor(2) as pool:
        assert_same_run(fw.solve(short_train(), executor=pool, **options), alone)


@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
def test_a_run_resumes_from_anywhere_to_the_same_end(tmp_path):
    problem, options = short_train(), {"algorithm": fw.Memetic(12), "seed": 1}
    whole = fw.solve(problem, **options)
    assert whole.message == STOPPED
    for limit in [*np.sort(np.random.default_rng(0).choice(whole.n_evaluations, 20)), 10**6, 10**7]:
        resumed = fw.solve(problem, evaluations=limit, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, whole)


def test_a_checkpoint_from_the_midst_of_a_refinement_goes_on(tmp_path):
    path = shutil.copy(DATA / "refining_v1.npz", tmp_path)
    with pytest.warns(fw.SearchWarning, match="earlier version"):
        result = fw.solve(short_train(), fw.Memetic(12), evaluations=10**6, checkpoint=path)
    assert result.message == STOPPED
    assert result.F[-1] == pytest.approx([4, 12 / 4**3], rel=1e-4)


def test_an_optimizer_without_limits_goes_on_after_solve_has_stopped():
    problem, small = wells_problem(), fw.Memetic(8)
    stopped, optimizer = fw.solve(problem, small, seed=0), fw.Optimizer(problem, small, seed=0)
    assert stopped.message == STOPPED
    assert stopped.status == "converged"
    told = 0
    while told < 2 * stopped.n_evaluations:
        X = optimizer.ask()
        optimizer.tell(problem.evaluate(X).F)
        told += len(X)
        if told == stopped.n_evaluations:
            assert np.array_equal(optimizer.result().X, stopped.X)
    assert not optimizer.done


def test_a_checkpoint_from_when_auto_was_dehc_goes_on_as_that(tmp_path):
    path = shutil.copy(DATA / "auto_as_dehc_v1.npz", tmp_path)
    result = fw.solve(wells_problem(), evaluations=400, checkpoint=path)
    assert (result.algorithm, result.n_evaluations) == (fw.DEHC(), 400)


def test_a_study_from_when_auto_was_dehc_goes_on_as_that(tmp_path):
    options = {"seeds": 2, "evaluations": 300, "checkpoint": tmp_path}
    before = fw.compare("zdt1", {"auto": fw.DEHC()}, **options).values()
    assert np.array_equal(
        fw.compare("zdt1", "auto", **options | {"seeds": 3}).values()[..., :2], before
    )
    assert {json.loads(p.read_text())["setup"]["method"] for p in tmp_path.rglob("*.json")} == {
        "dehc"
    }


def test_so_does_one_whose_settings_are_labelled_auto(tmp_path):
    options = {"seeds": 1, "evaluations": 300, "checkpoint": tmp_path}
    before = fw.compare("zdt1", {"auto": fw.DEHC.paper(20)}, **options).values()
    assert fw.compare("zdt1", {"auto": fw.Memetic(20)}, **options).values() == before


@pytest.mark.parametrize("name", ["lysine", "rocket_ascent", "catalyst_mixing"])
@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
def test_refine_takes_a_poor_result_to_the_front(name):
    problem = fw.get_problem(name)
    rough = fw.solve(problem, "nsga2", evaluations=500, seed=0)
    assert rough.success == (name != "rocket_ascent")
    refined = fw.refine(name, rough)
    assert (refined.message, len(refined.F)) == (STOPPED, 100)
    assert refined.status == "converged"
    assert hypervolume_fraction(problem, refined.F) > 0.995


@settings(max_examples=25)
@given(
    st.sampled_from(["zdt3", "zdt4", "kursawe", "dtlz2", "cf6"]),
    st.sampled_from([100, 3000, 20_000]),
    st.sampled_from([40, 90, 700, 20_000]),
    st.integers(0, 99),
)
def test_refine_never_makes_a_front_worse(name, first_budget, budget, seed):
    before = fw.solve(name, fw.DEHC(20), evaluations=first_budget, seed=seed)
    after = fw.refine(name, before, evaluations=budget)
    both = np.vstack([before.F, after.F])
    corner = both.max(axis=0) + 0.1 * np.ptp(both, axis=0) + 1e-300
    assert after.n_evaluations <= budget
    assert len(after.F) <= 20
    volumes = [fw.indicators.hypervolume(result.F, corner) for result in (after, before)]
    assert volumes[0] >= volumes[1] * (1 - 1e-12)
    assert np.array_equal(fw.get_problem(name).evaluate(after.X).F, after.F)


def test_refine_does_not_trust_values_of_another_problem():
    result = fw.solve(wells_problem(), fw.DEHC(10), evaluations=200, seed=0)
    problem, seen = recording()
    refined = fw.refine(problem, replace(result, F=result.F - 5))
    assert refined.n_evaluations == len(seen)
    assert np.array_equal(problem.evaluate(refined.X).F, refined.F)


def test_refine_says_when_there_is_nothing_that_it_can_do():
    problem = wells_problem(integer=True)
    result = fw.solve(problem, fw.DEHC(10), evaluations=200, seed=0)
    with pytest.warns(fw.SearchWarning, match="cannot be refined"):
        assert np.array_equal(fw.refine(problem, result).X, result.X)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: fw.refine("zdt1", r.X), "solve\\(problem, initial=X\\)"),
        (lambda r: fw.refine("lysine", r), "the result's X has shape"),
        (lambda r: fw.refine("zdt1", r, evaluations=3), "evaluations must be at least"),
        (lambda r: fw.refine("zdt1", r, point=3), "Did you mean 'points'"),
    ],
)
def test_refine_explains_mistakes(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(fw.solve("zdt1", evaluations=100, seed=0))
