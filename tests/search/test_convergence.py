"""When the dense solver says "converged", and what must make no difference to it."""

from concurrent.futures import ThreadPoolExecutor

import frontwise as fw
import numpy as np
import pytest
from scipy.optimize import rosen
from support import assert_same_run

SMALL = fw.Memetic(12)
each_kind_of_jacobian = pytest.mark.parametrize(
    "exact", [False, True], ids=["differences", "exact"]
)


def problem_of(function, bounds, exact, **options):
    """The functions take `x` by its first axis, so that Python evaluates a batch at once."""

    def by_rows(f):
        return f if exact else lambda X: np.array(f(X.T)).T

    functions = {k: by_rows(f) for k, f in options.items() if callable(f)}
    return fw.Problem(
        by_rows(function), bounds, compile=exact, vectorized=not exact, **options | functions
    )


def two_spheres(x):
    """For four variables, the front is sqrt(f1) + sqrt(f2) = 2."""
    return [sum(x**2), sum((x - 1) ** 2)]


def assert_converged(result):
    assert result.status == "converged"
    assert (result.optimality <= 1e-5).all()


def assert_on_front_of_spheres(F):
    assert F.min(axis=0) == pytest.approx(0, abs=1e-5)
    roots = np.sqrt(F)
    assert roots.sum(axis=1) == pytest.approx(2, abs=2e-3)
    assert np.diff(roots[:, 0]).max() < 0.6


@each_kind_of_jacobian
@pytest.mark.parametrize("bound", [2, 100, 10_000])
def test_wider_bounds_give_the_same_minimum(bound, exact):
    def rosenbrock(x):
        return [sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)]

    result = fw.solve(problem_of(rosenbrock, [(-bound, bound)] * 3, exact), SMALL, seed=0)
    assert_converged(result)
    assert rosen(result.X[0]) < 1e-10


@each_kind_of_jacobian
@pytest.mark.parametrize(
    ("bound", "units", "objective_units", "offset"),
    [
        (2, [1, 1, 1, 1], [1, 1], 0),
        (2_000, [1, 1, 1, 1], [1, 1], 0),
        (2, [1e6, 1, 1e-6, 1e3], [1e-8, 1e8], 0),
        (200, [1e-6, 1e6, 1, 1], [1e6, 1], 1e3),
    ],
)
def test_bounds_and_units_do_not_change_a_front(bound, units, objective_units, offset, exact):
    def function(x):
        F = two_spheres(np.array([each / unit for each, unit in zip(x, units, strict=True)]))
        return [(f + offset) * unit for f, unit in zip(F, objective_units, strict=True)]

    bounds = [(-bound * unit, bound * unit) for unit in units]
    result = fw.solve(problem_of(function, bounds, exact), points=40, evaluations=10**5, seed=0)
    assert_converged(result)
    assert_on_front_of_spheres(np.abs(result.F / objective_units - offset))


@each_kind_of_jacobian
@pytest.mark.parametrize("bound", [2, 2_000])
def test_wider_bounds_leave_a_front_on_its_constraint(bound, exact):
    problem = problem_of(
        lambda x: [x[0], x[1]], [(-bound, bound)] * 3, exact, constraints=lambda x: [sum(x**2) - 1]
    )
    result = fw.solve(problem, SMALL, seed=0)
    assert_converged(result)
    assert np.hypot(*result.F.T) == pytest.approx(1, abs=2e-5)
    assert result.F.min(axis=0) == pytest.approx(-1, abs=2e-5)


@pytest.mark.parametrize(("name", "excess"), [("zdt1", 1e-4), ("dtlz2", 1e-3)])
def test_smooth_benchmarks_converge_up_to_their_edges(name, excess):
    result = fw.solve(name, seed=0)
    assert_converged(result)
    F = result.F
    distances = np.linalg.norm(F, axis=1) if name == "dtlz2" else np.sqrt(F[:, 0]) + F[:, 1]
    assert distances == pytest.approx(1, abs=excess)


@each_kind_of_jacobian
@pytest.mark.parametrize(
    "function",
    [
        lambda x: [f + 1e-4 * np.sin(1e9 * sum(x)) for f in two_spheres(x)],
        lambda x: [x[0], 1 - x[0] + sum((np.floor(10 * x[1:]) - 3) ** 2)],
        lambda x: [f + 10 * abs(x[0] - 2 * x[1]) for f in two_spheres(x)],
        lambda x: [sum((x - 0.7) ** 2) + 1e3 * np.maximum(x[0] + x[1] - 0.5, 0)],
    ],
    ids=["noise", "steps", "kink", "penalty"],
)
def test_a_function_that_is_not_smooth_at_its_optimum_does_not_converge(function, exact):
    result = fw.solve(problem_of(function, [(-2, 2)] * 4, exact), SMALL, evaluations=30_000, seed=0)
    assert result.status in ("stalled", "limit")
    assert not (result.optimality <= 1e-5).all()


def test_an_exact_jacobian_knows_of_fixed_variables_integers_and_maximised_objectives():
    def function(x):
        first, second = two_spheres(x[[0, 2, 4, 5]])
        return [first * x[1] + (x[3] - 2) ** 2, -second]

    bounds = [(-2, 2), (1, 1), (-3, 2), (0, 4), (-2, 5), (-2, 2)]
    problem = fw.Problem(
        function, bounds, integer=np.arange(6) == 3, maximize=[False, True], compile=True
    )
    result = fw.solve(
        problem, fw.Memetic(12, global_search=False), seed=0, initial=[[0, 1, 0, 2, 0, 0]]
    )
    assert_converged(result)
    assert_on_front_of_spheres(np.abs(result.F))


def test_an_exact_jacobian_costs_one_evaluation_in_place_of_one_for_each_variable():
    local = fw.Memetic(12, global_search=False)
    counts = [
        fw.solve(problem_of(two_spheres, [(-2, 2)] * 40, exact), local, seed=0).n_evaluations
        for exact in (False, True)
    ]
    assert counts[1] < counts[0] / 2


GAINS, RISKS = np.linspace(0.02, 0.12, 6), np.linspace(0.05, 0.3, 6)


def portfolio(exact, factor=1):
    return problem_of(
        lambda w: [sum((GAINS * w.T).T), sum((RISKS * w.T).T ** 2)],
        [(0, 1)] * 6,
        exact,
        maximize=[True, False],
        constraints=lambda w: [sum(w) - 1, factor * (1 - sum(w))],
    )


@each_kind_of_jacobian
@pytest.mark.parametrize("factor", [1, 1e3])
def test_an_equality_may_be_written_as_two_inequalities(factor, exact):
    result = fw.solve(portfolio(exact, factor), SMALL, seed=0)
    assert_converged(result)
    assert (len(result.F), np.abs(result.G).max()) == (12, 0)
    assert [result.F[0, 0], result.F[-1, 1]] == pytest.approx([0.12, 1 / sum(RISKS**-2)], rel=1e-4)


def test_a_pair_that_rounding_never_lets_hold_points_to_equalities():
    """The square of no float is 2."""
    problem = problem_of(
        two_spheres, [(-2, 2)] * 2, True, constraints=lambda x: [x[0] ** 2 - 2, 2 - x[0] ** 2]
    )
    with pytest.warns(fw.SearchWarning, match="Constraints 0 and 1 .* `equalities=`"):
        assert fw.solve(problem, SMALL, evaluations=2_000, seed=0).status == "infeasible"


@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
@pytest.mark.parametrize(
    "problem",
    [portfolio(True), portfolio(False), problem_of(two_spheres, [(-2e3, 2e3)] * 4, True)],
    ids=["exact", "differences", "rescaled"],
)
def test_threads_executors_and_checkpoints_change_no_bit(problem, tmp_path):
    options = {"algorithm": fw.Memetic(8, global_search=False), "seed": 1}
    whole = fw.solve(problem, threads=1, **options)
    assert_converged(whole)
    with ThreadPoolExecutor(2) as pool:
        assert_same_run(fw.solve(problem, executor=pool, **options), whole)
    for limit in [*range(9, whole.n_evaluations, whole.n_evaluations // 12), 10**6]:
        resumed = fw.solve(problem, evaluations=limit, checkpoint=tmp_path / "run", **options)
    assert_same_run(resumed, whole)


@each_kind_of_jacobian
def test_an_optimum_that_the_global_search_hits_exactly_is_tested_too(exact):
    result = fw.solve(problem_of(lambda x: [x[0] - x[1]], [(0, 1)] * 2, exact), SMALL, seed=0)
    assert_converged(result)
    assert result.X.tolist() == [[0, 1]]


def test_restarts_that_pass_through_gaps_do_not_keep_a_run_going():
    problem = problem_of(two_spheres, [(-2_000, 2_000)] * 4, False)
    assert_converged(fw.solve(problem, SMALL, seed=0))
