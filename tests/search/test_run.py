"""What the run loop promises, for every algorithm."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import frontwise as fw
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import ALGORITHMS, control_problem, dominance, recording, two_wells, wells_problem

WITH_LARGER_GENERATIONS = (fw.MMOPSO, fw.BoundaryMOPSO, fw.MOPSO, fw.CMPSO, fw.IWOPSO, fw.NSIWO)
WITHOUT_ARCHIVE = (fw.NSGA2, fw.NSGA3, fw.MOEAD, fw.MODE, fw.DMOPSO, fw.IWOPSO, fw.NSIWO)


@pytest.mark.parametrize("budget", [1, 7, 20, 21, 333])
def test_the_budget_is_spent_exactly(algorithm, budget):
    problem, seen = recording()
    result = fw.solve(problem, algorithm(20), evaluations=budget, seed=0)
    assert len(seen) == result.n_evaluations == budget
    assert result.success
    assert result.n_failed == 0
    assert (np.abs(seen) <= 2).all()


def test_the_first_limit_reached_ends_the_run(algorithm):
    result = fw.solve(wells_problem(), algorithm(11), generations=3, evaluations=1e3, seconds=60)
    assert result.n_generations == 3
    assert 33 <= result.n_evaluations <= (120 if algorithm in WITH_LARGER_GENERATIONS else 33)
    assert "generations" in result.message
    assert result.status == "limit"


def test_a_time_limit_ends_a_slow_generation_early():
    problem = wells_problem(lambda x: time.sleep(0.01) or two_wells(x))
    result = fw.solve(problem, fw.DEHC(1000), seconds=0.05)
    assert 1 <= result.n_evaluations <= 6
    assert result.success
    assert "seconds" in result.message
    assert result.status == "limit"


def test_the_front_is_distinct_non_dominated_sorted_and_true(algorithm):
    problem = wells_problem(lambda x: np.round(two_wells(x), 1))
    result = fw.solve(problem, algorithm(40), evaluations=2000, seed=0)
    assert not dominance(result.F).any()
    assert (np.diff(result.F[:, 0]) > 0).all()
    assert np.array_equal(problem.evaluate(result.X).F, result.F)


def test_points_caps_the_front_and_keeps_its_ends(algorithm):
    whole, few = (
        fw.solve(wells_problem(), algorithm(40), evaluations=2000, seed=0, points=points)
        for points in (None, 5)
    )
    assert len(few.F) == 5
    assert np.array_equal(few.F[[0, -1]], whole.F[[0, -1]])


def test_an_archive_gives_more_points_than_members_if_asked(algorithm):
    line = wells_problem(lambda x: [x[0] + x[1], -x[0] - x[1]])
    F = fw.solve(line, algorithm(20), evaluations=1000, points=50, seed=0).F
    assert len(F) <= 20 if algorithm in WITHOUT_ARCHIVE else len(F) == 50


def test_dehc_gives_more_points_than_members_if_asked():
    assert len(fw.solve(wells_problem(), fw.DEHC(20), evaluations=4000, points=150).F) == 150


def test_the_reported_seed_repeats_the_run(algorithm):
    first, other = (fw.solve(wells_problem(), algorithm(20), generations=10) for _ in range(2))
    again = fw.solve(wells_problem(), algorithm(20), generations=10, seed=first.seed)
    assert np.array_equal(again.X, first.X)
    assert not np.array_equal(other.X, first.X)


def test_the_thread_count_changes_nothing(algorithm):
    one, two = (
        fw.solve("semibatch_reactor", algorithm(), evaluations=500, seed=0, threads=threads)
        for threads in (1, 2)
    )
    assert np.array_equal(one.X, two.X)


def test_a_time_limit_that_is_not_reached_changes_nothing(algorithm):
    a, b = (
        fw.solve(wells_problem(), algorithm(20), evaluations=300, seconds=seconds, seed=0)
        for seconds in (None, 1000)
    )
    assert np.array_equal(a.X, b.X)


@pytest.mark.parametrize("bounds", [(-8e307, 8e307), (1, 1 + 1e-15), (0, 5e-324), (300, 310)])
def test_no_candidate_leaves_an_extreme_box(algorithm, bounds):
    seen = []
    problem = fw.Problem(lambda x: seen.append(x) or [x[0], x[1] - x[0]], [bounds, bounds])
    assert fw.solve(problem, algorithm(12), evaluations=400, seed=0).success
    assert bounds[0] <= np.min(seen) <= np.max(seen) <= bounds[1]


@settings(max_examples=12)
@given(seed=st.integers(0, 2**32))
@pytest.mark.parametrize("kind", ALGORITHMS)
def test_the_contract_holds_on_random_problems(kind, seed):
    random = np.random.default_rng(seed)
    n_var, n_obj, budget = random.integers(1, 6), random.integers(1, 6), random.integers(1, 400)
    lower = random.integers(-5, 5, n_var)
    upper = lower + random.integers(0, 4, n_var)
    mixing, maximize = random.normal(size=(n_obj + 2, n_var)), random.random(n_obj) < 0.5
    integer, seen = random.random(n_var) < 0.3, []

    def function(x):
        seen.append(x)
        *F, G, hazard = np.sin(mixing @ x).round(2)
        return {"F": np.where(hazard > 0.8, np.nan, F), "G": [G - 0.5]}

    problem = fw.Problem(function, np.c_[lower, upper], maximize=maximize, integer=integer)
    chosen = (kind.paper if random.random() < 0.5 else kind)(random.integers(4, 30))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fw.SearchWarning)
        result = fw.solve(problem, chosen, evaluations=budget, seed=seed)

    X = np.array(seen)
    tried, found = problem.evaluate(X), problem.evaluate(result.X)
    assert len(X) == result.n_evaluations == budget
    assert ((lower <= X) & (upper >= X)).all()
    assert not (X[:, integer] % 1).any()
    assert result.n_failed == np.isinf(tried.CV).sum()
    assert result.success == (tried.CV == 0).any()
    assert np.array_equal(found.F, result.F)
    assert not found.CV.any()
    assert len(np.unique(result.F, axis=0)) == len(result.F) <= chosen.population
    assert not dominance(np.where(maximize, -result.F, result.F)).any()


def test_a_penalty_lets_the_search_cross_a_constraint_but_not_the_result(algorithm):
    share_outside = {}
    for penalty in (None, 0.01):
        problem, seen = recording(constraints=lambda x: 0.9 - x[0])
        result = fw.solve(problem, algorithm(20, penalty=penalty), evaluations=2000, seed=0)
        assert (result.X[:, 0] >= 0.9).all()
        assert np.array_equal(problem.evaluate(result.X).F, result.F)
        assert result.success
        share_outside[penalty] = np.mean(np.array(seen)[:, 0] < 0.9)
    assert share_outside[0.01] > share_outside[None]


def test_maximising_is_minimising_the_negative(algorithm):
    flipped = wells_problem(lambda x: np.multiply(two_wells(x), [1, -1]), maximize=[False, True])
    a, b = (fw.solve(p, algorithm(20), generations=30, seed=0) for p in (wells_problem(), flipped))
    assert np.array_equal(a.F * [1, -1], b.F)


def test_the_units_of_the_objectives_do_not_matter(algorithm):
    units = [2.0**-40, 2.0**40]  # Powers of two leave the roundings alone.
    scaled = wells_problem(lambda x: np.multiply(two_wells(x), units))
    a, b = (fw.solve(p, algorithm(30), generations=60, seed=0) for p in (wells_problem(), scaled))
    assert np.array_equal(a.X, b.X)


def test_integers_are_whole_and_reach_both_bounds(algorithm):
    problem = fw.Problem(lambda x: [x[0], x[1] - x[0]], [(-2.5, 3), (0, 1)], integer=[True, False])
    result = fw.solve(problem, algorithm(40), generations=60, seed=0)
    assert result.X[:, 0].tolist() == [-2, -1, 0, 1, 2, 3]


def test_constraints_shape_the_front(algorithm):
    problem = wells_problem(
        constraints=lambda x: 0.5 - x[0], equalities=lambda x: x[1] - 1, equality_tolerance=0.01
    )
    result = fw.solve(problem, algorithm(40), evaluations=8000, seed=0)
    assert (result.G <= 0).all()
    assert (np.abs(result.H) <= 0.01).all()
    assert not result.CV.any()
    reach = 0.1 if algorithm is fw.DMOPSO else 0.03  # PBI alone stops short of a flat end.
    assert result.X[[0, -1], 0] == pytest.approx([0.5, 1], abs=reach)
    assert result.least_infeasible is None


def test_a_run_without_a_feasible_point_reports_the_closest_miss(algorithm):
    problem, seen = recording(constraints=lambda x: 1 + x @ x)
    with pytest.warns(fw.SearchWarning, match="No feasible point"):
        result = fw.solve(problem, algorithm(20), generations=50, seed=0)
    assert not result.success
    assert (result.X.shape, result.F.shape, result.G.shape) == ((0, 2), (0, 2), (0, 1))
    assert result.least_infeasible.CV == min(1 + x @ x for x in seen) < 1.001
    with pytest.raises(ValueError, match="no points"):
        result.knee()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("key", ["F", "G"])
def test_a_value_that_is_not_finite_fails_its_candidate(algorithm, bad, key):
    def function(x):
        return {"F": two_wells(x), "G": [0, 0], **({key: [bad, 0]} if x[0] > 0.5 else {})}

    problem, seen = recording(function)
    result = fw.solve(problem, algorithm(40), evaluations=1600, seed=0)
    assert result.n_failed == sum(x[0] > 0.5 for x in seen) > 0
    assert 0.45 < result.X[:, 0].max() <= 0.5


@pytest.mark.parametrize("function", [lambda x: [np.nan, 0], lambda x: 1 / 0])
def test_a_run_in_which_everything_fails_ends_and_says_so(algorithm, function):
    with pytest.warns(fw.SearchWarning, match="All 50 evaluations failed"):
        result = fw.solve(wells_problem(function), algorithm(20), evaluations=50, on_error="skip")
    assert (result.success, result.n_failed, result.least_infeasible) == (False, 50, None)


@pytest.mark.parametrize("function", [lambda x: [1, 1], lambda x: [x @ x, 3], lambda x: x @ x])
def test_a_front_of_one_point_works(algorithm, function):
    result = fw.solve(wells_problem(function), algorithm(20), generations=40, seed=0)
    assert len(result.F) == 1
    assert np.isfinite(result.F[result.knee()]).all()


@pytest.mark.filterwarnings("ignore:The front cannot be refined")
def test_fifteen_objectives_work(algorithm):
    F = fw.solve(fw.get_problem("dtlz2", n_obj=15), algorithm(60), generations=40, seed=0).F
    assert F.shape[1] == 15 < len(F)
    assert not dominance(F).any()


class BoilingError(Exception):
    pass


def boil(x):
    if np.any(np.abs(x[..., 0] - 0.65) < 0.1):
        raise BoilingError
    return np.stack(two_wells(x.T), axis=-1)


def boiling_reactor(t, x, u):
    if abs(u[0] - 0.65) < 0.1:
        raise BoilingError
    return [u[0], -u[0]]


RAISING = {
    "point": lambda: wells_problem(boil),
    "vectorized": lambda: wells_problem(boil, vectorized=True),
    "dynamics": lambda: control_problem(boiling_reactor, [0, 0]),
}


@pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
@pytest.mark.parametrize("kind", RAISING)
def test_an_exception_arrives_with_its_candidate_and_the_front_so_far(algorithm, kind):
    problem = RAISING[kind]()
    good = np.outer(np.r_[0:0.5:14j, 0.8:1:6j], np.ones(problem.n_var))
    with pytest.raises(BoilingError) as caught:
        fw.solve(problem, algorithm(20), evaluations=2000, initial=good, seed=0)
    assert len(caught.value.partial_result.X) > 0
    assert not caught.value.partial_result.success
    with pytest.raises(BoilingError):
        problem.evaluate(caught.value.x)


@pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
@pytest.mark.parametrize("kind", RAISING)
def test_a_skipped_exception_loses_only_its_candidate(algorithm, kind):
    problem = RAISING[kind]()
    starts = np.outer([0, 0.1, 0.2, 0.65, 0.3], np.ones(problem.n_var))
    result = fw.solve(problem, algorithm(5), generations=1, initial=starts, on_error="skip")
    assert (result.n_evaluations, result.n_failed) == (5, 1)
    assert "BoilingError" in result.message
    assert result.status == "limit"


def test_a_function_may_overwrite_and_keep_its_argument(algorithm):
    kept = []

    def vandal(x):
        values = two_wells(x)
        x[:] = len(kept)
        kept.append(x)
        return values

    a, b = (
        fw.solve(
            wells_problem(f, constraints=lambda x: x[0] - 1), algorithm(10), evaluations=90, seed=0
        )
        for f in (vandal, two_wells)
    )
    assert np.array_equal(a.X, b.X)
    assert [x[0] for x in kept] == list(range(90))


@pytest.mark.parametrize("count", [1, 30])
def test_starting_points_are_evaluated_first_and_not_lost(algorithm, count):
    starts = np.column_stack([np.linspace(0, 1, count), np.zeros(count)])
    problem, seen = recording()
    result = fw.solve(problem, algorithm(10), generations=1, initial=starts, points=50)
    assert np.array_equal(seen[:count], starts)
    assert set(map(tuple, starts)) <= set(map(tuple, result.X))


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_even_one_endless_simulation(threads):
    problem = control_problem(
        lambda t, x, u: [x[1], -x[0]],
        [1.0, 0.0],
        controls={"u": fw.PiecewiseConstant(0, 1, 50)},
        final_time=1e15,
        max_steps=10**18,
        atol=1e-9,  # So that no pilot simulation comes before the run.
    )
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fw.solve(problem, threads=threads)
    assert caught.value.partial_result.n_evaluations == 0


def test_ctrl_c_stops_a_native_run_and_keeps_the_front(algorithm):
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fw.solve(fw.get_problem("zdt1", n_var=400), algorithm(20), evaluations=10**12)
    assert len(caught.value.partial_result.F) > 0


def test_ctrl_c_is_never_skipped_and_keeps_the_front(algorithm):
    def impatient(x):
        if len(seen) == 15:
            raise KeyboardInterrupt
        return two_wells(x)

    problem, seen = recording(impatient)
    with pytest.raises(KeyboardInterrupt) as caught:
        fw.solve(problem, algorithm(), on_error="skip")
    assert caught.value.partial_result.n_evaluations == 14
    assert len(caught.value.partial_result.F) > 0


def reactor_front(kind):
    return fw.solve("semibatch_reactor", kind(), evaluations=600, seed=1, threads=2).F


def test_runs_work_on_several_threads_and_inside_an_objective(algorithm):
    expected = reactor_front(algorithm)
    with ThreadPoolExecutor(3) as pool:
        assert all(np.array_equal(F, expected) for F in pool.map(reactor_front, [algorithm] * 3))
    nested = fw.solve(wells_problem(lambda x: reactor_front(algorithm)[0]), evaluations=2)
    assert np.array_equal(nested.F, expected[:1])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_runs_work_in_a_forked_child(algorithm):
    expected = reactor_front(algorithm)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply(reactor_front, [algorithm]), expected)


def test_a_callback_sees_each_generation_and_changes_nothing(algorithm):
    seen, options = [], {"evaluations": 333, "seed": 0}
    watched = fw.solve(wells_problem(), algorithm(20), callback=seen.append, **options)
    assert np.array_equal(watched.X, fw.solve(wells_problem(), algorithm(20), **options).X)
    assert [each.n_generations for each in seen] == list(range(1, watched.n_generations + 1))
    assert np.array_equal(seen[-1].F, watched.F)


@pytest.mark.parametrize("answer", [lambda: True, lambda: np.True_, lambda: next(iter(()))])
def test_a_callback_can_stop_the_run(algorithm, answer):
    def callback(result):
        return answer() if result.n_generations == 3 else "any other value"

    result = fw.solve(wells_problem(), algorithm(20), callback=callback)
    assert (result.n_generations, result.success) == (3, True)
    assert "callback" in result.message
    assert result.status == "stopped"


def test_an_exception_in_a_callback_is_never_skipped():
    with pytest.raises(ZeroDivisionError) as caught:
        fw.solve("zdt1", callback=lambda result: 1 / 0, on_error="skip")
    assert caught.value.partial_result.n_generations == 1
    with pytest.raises(TypeError, match=r"callback is called as f\(result\)"):
        fw.solve("zdt1", callback=lambda: None)


def test_progress_is_shown_only_if_wanted(capsys):
    fw.solve(wells_problem(), evaluations=300)
    assert capsys.readouterr().err == ""
    fw.solve(wells_problem(), evaluations=300, progress=True)
    assert "300/300" in capsys.readouterr().err
    fw.solve(wells_problem(), "iwo-pso", generations=3, progress=True)
    assert "3/3" in capsys.readouterr().err
