import frontwise as fw
import numpy as np
import pytest
from frontwise import indicators
from frontwise._problems import registry
from frontwise._problems.benchmarks import BENCHMARKS
from support import random_candidates, wells_problem

ZDT = [f"zdt{number}" for number in (1, 2, 3, 4, 6)]
DTLZ = [f"dtlz{number}" for number in range(1, 8)]
WFG = [f"wfg{number}" for number in range(1, 10)]
CF = [f"cf{number}" for number in range(1, 11)]


def with_corners(problem):
    X = random_candidates(problem, 300)
    X[:20] = np.where(X[:20] < (problem.lower + problem.upper) / 2, problem.lower, problem.upper)
    return X


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("kursawe", {}),
        *((name, {"n_var": n}) for name in ZDT for n in (2, 30)),
        *((name, {"n_var": n, "n_obj": m}) for name in DTLZ for n, m in ((2, 2), (10, 3), (20, 9))),
        *(
            (name, {"n_var": n, "n_obj": m, "k": k})
            for name in WFG
            for n, m, k in ((12, 2, 4), (24, 3, 6), (13, 8, 7))
        ),
    ],
)
def test_values_and_bounds_agree_with_pymoo(name, sizes):
    from pymoo.problems import get_problem

    ours, theirs = fw.get_problem(name, **sizes), get_problem(name, **sizes)
    X = with_corners(ours)
    np.testing.assert_allclose(ours.evaluate(X).F, theirs.evaluate(X), rtol=0, atol=1e-10)
    assert np.array_equal([ours.lower, ours.upper], theirs.bounds())


@pytest.mark.slow
@pytest.mark.parametrize("name", CF)
@pytest.mark.parametrize("n_var", [5, 10, 31])
def test_values_and_bounds_agree_with_pygmo(name, n_var):
    import pygmo

    ours = fw.get_problem(name, n_var=n_var)
    theirs = pygmo.problem(pygmo.cec2009(int(name[2:]), True, n_var))
    X = random_candidates(ours, 300)
    found, expected = ours.evaluate(X), [theirs.fitness(x) for x in X]
    np.testing.assert_allclose(np.hstack([found.F, found.G]), expected, rtol=1e-10, atol=1e-10)
    assert np.array_equal([ours.lower, ours.upper], theirs.get_bounds())


def test_schaffer_and_fonseca_follow_their_formulas():
    assert fw.get_problem("schaffer").evaluate([[3], [-1e5]]).F.tolist() == [
        [9, 1],
        [1e10, 100_002**2],
    ]
    fonseca = fw.get_problem("fonseca", n_var=4)
    X = random_candidates(fonseca, 50) / 4
    expected = [1 - np.exp(-((X - shift) ** 2).sum(axis=1)) for shift in (0.5, -0.5)]
    np.testing.assert_allclose(fonseca.evaluate(X).F.T, expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cf1", [0.615454, 0.926351, -0.206127]),
        ("cf2", [1.172939, 3.003530, -0.000077]),
        ("cf3", [4.462933, 5.518381, -23.845255]),
        ("cf4", [1.995878, 2.980902, 0.049466]),
        ("cf5", [6.483846, 6.101963, -0.448475]),
        ("cf6", [1.987821, 1.648060, -0.685725, -0.271345]),
        ("cf7", [16.603405, 7.326176, -0.103233, 0.448655]),
        ("cf8", [4.604770, 4.940514, 4.042109, 7.841288]),
        ("cf9", [4.604770, 4.940514, 4.042109, 6.874392]),
        ("cf10", [19.088226, 18.392636, 18.244376, 2.643509]),
    ],
)
def test_cf_gives_the_competitions_values(name, values):
    found = fw.get_problem(name).evaluate([0.35, 0.6, *np.arange(1, 9) / 10])
    assert np.r_[found.F[0], found.G[0]] == pytest.approx(values, abs=1e-6)


def optimal_points(name, problem):
    """Random points of the known Pareto set, before those in the front's gaps are dropped."""
    X = random_candidates(problem, 20_000)
    if name in ZDT:
        X[:, 1:] = 0
    elif name in DTLZ:
        X[:, : problem.n_obj - 1] **= 0.01 if name == "dtlz4" else 1
        X[:, problem.n_obj - 1 :] = 0 if name in ("dtlz6", "dtlz7") else 0.5
    else:
        k = problem.n_obj - 1
        X[:, :k] = (X[:, :k] / problem.upper[:k]) ** (50 if name == "wfg1" else 1) * problem.upper[
            :k
        ]
        X[:, k:] = 0.35 * problem.upper[k:]
    F = problem.evaluate(X).F
    return F[fw.pareto.rank(F) == 0] if name in ("zdt3", "dtlz7", "wfg2") else F


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        *((name, {}) for name in ZDT),
        *((name, {"n_obj": m}) for name in DTLZ for m in (2, 3, 4)),
        # In WFG1, only a range that is a power of two lets a variable hit its optimum exactly.
        ("wfg1", {"n_obj": 2, "k": 1, "n_var": 2}),
        *((name, {"n_obj": m, "k": m - 1}) for name in WFG[1:7] for m in (2, 3)),
    ],
)
def test_the_front_is_the_image_of_the_pareto_set(name, sizes):
    problem = fw.get_problem(name, **sizes)
    front, optimal = problem.pareto_front(), optimal_points(name, problem)
    tolerance = {2: 0.001, 3: 0.01, 4: 0.04}[problem.n_obj] * np.ptp(front, axis=0).max()
    assert indicators.gd(optimal, front) < tolerance
    assert indicators.igd(optimal, front) < tolerance


def test_the_surface_of_wfg1_obeys_its_equation():
    a, b, c = (fw.get_problem("wfg1", n_obj=3).pareto_front() / [2, 4, 6]).T
    size = a + b + np.sqrt(2 * a * b)  # Of the arc (1 - a)^2 + (1 - b)^2 = 1, shrunk.
    t = np.arccos(1 - size) * 2 / np.pi
    np.testing.assert_allclose(c, 1 - t + np.sin(10 * np.pi * t) / (10 * np.pi), atol=1e-9)
    assert len(a) > 4000


@pytest.mark.parametrize("name", ["schaffer", "fonseca", "kursawe"])
def test_a_long_search_comes_close_to_the_front_and_not_beyond(name):
    front = fw.get_problem(name).pareto_front()
    F = fw.solve(name, evaluations=40_000, points=400, seed=0).F
    assert indicators.igd(F, front) < 0.002 * np.ptp(front, axis=0).max()
    assert (front[:, None] - F).min(axis=2).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "points", "igd_of_the_corner"),
    [("cf3", 999, 0.66162), ("cf4", 1000, 0.67518), ("cf6", 1000, 0.81639)],
)
def test_cf_fronts_are_weighted_as_in_mohd_zains_table(name, points, igd_of_the_corner):
    front = fw.get_problem(name).pareto_front()
    assert len(front) == points
    assert indicators.igd([[0, 1]], front) == pytest.approx(igd_of_the_corner, abs=1e-5)


@pytest.mark.parametrize("name", ["cf1", "cf2", "cf3", "cf8", "cf9", "cf10"])
def test_cf_fronts_are_reached_by_feasible_points(name):
    problem = fw.get_problem(name)
    front, j = problem.pareto_front(), np.arange(1, 11)
    if problem.n_obj == 2:
        x1 = front[:, :1]
        angle = 6 * np.pi * x1 + j * np.pi / 10
        X = np.where((name == "cf2") & (j % 2 == 0), np.cos(angle), np.sin(angle))
        X = np.c_[x1, (x1 ** (0.5 + 1.5 * (j[1:] - 2) / 8) if name == "cf1" else X[:, 1:])]
    else:
        front = front[front[:, 2] < 0.999]  # At the pole the constraint is 0 / 0.
        x1 = np.arcsin(front[:, 2:]) * 2 / np.pi
        x2 = np.arctan2(front[:, 1:2], front[:, :1]) * 2 / np.pi
        X = np.c_[x1, x2, 2 * x2 * np.sin(2 * np.pi * x1 + j[2:] * np.pi / 10)]
    found = problem.evaluate(X)
    np.testing.assert_allclose(found.F, front, atol=1e-12)
    assert found.CV.max() < 1e-9


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_is_native_finite_and_hands_out_its_own_front(name):
    problem = fw.get_problem(name.upper())
    assert problem.compiled
    assert np.isfinite(problem.evaluate(with_corners(problem)).F).all()
    problem.pareto_front()[:] = np.nan
    assert np.isfinite(problem.pareto_front()).all()
    assert problem.pareto_front().shape[1] == problem.n_obj == len(problem.maximize)


@pytest.mark.parametrize("name", DTLZ + WFG)
def test_fronts_exist_for_many_objectives(name):
    front = fw.get_problem(name, n_obj=15).pareto_front()
    assert front.shape[1] == 15
    assert 1000 <= len(front) <= 10_000
    assert not fw.pareto.rank(front[::10].round(12)).any()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("zdt1", {"n_var": 1}, "n_var must be at least 2"),
        ("zdt1", {"n_var": 10**9}, "n_var is limited"),
        ("zdt1", {"n_obj": 3}, "no argument 'n_obj'"),
        ("zdt5", {}, "Did you mean 'zdt"),
        ("dtlz2", {"n_obj": 5, "n_var": 4}, "n_var must be at least 5"),
        ("dtlz2", {"n_obj": 1}, "n_obj must be at least 2"),
        ("dtlz2", {"number": 3}, "no argument 'number'"),
        ("wfg1", {"n_obj": 4, "k": 4}, "multiple of n_obj - 1, which is 3"),
        ("wfg2", {"n_var": 11}, "even n_var - k"),
        ("wfg4", {"n_var": 4}, "n_var must be at least 5"),
        ("cf1", {"n_var": 2}, "n_var must be at least 3"),
        ("cf6", {"n_var": 3}, "n_var must be at least 4"),
        ("cf8", {"n_var": 4}, "n_var must be at least 5"),
    ],
)
def test_sizes_outside_the_definition_are_refused(name, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fw.get_problem(name, **options)


def test_a_users_problem_may_take_a_benchmarks_name(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    fw.register_problem("zdt1", wells_problem)
    fw.register_problem("ZDT2", wells_problem)
    assert [fw.get_problem(name).n_var for name in ("zdt1", "ZDT2", "zdt2")] == [2, 2, 30]
