"""Mistakes in defining a problem or starting a run get a clear error, and nothing is lost."""

import pickle
import tracemalloc

import frontwise as fw
import numpy as np
import pytest
from scipy.optimize import Bounds
from support import control_problem, two_wells, wells_problem


def decay(t, x, u, *p):
    return -u[0] * x


@pytest.mark.parametrize("pair", [(None, 1), (0, np.nan), (0, np.inf), (2, 1), (-1e308, 1e308)])
@pytest.mark.parametrize(
    ("define", "name"),
    [
        (lambda pair: fw.Problem(two_wells, [(0, 1), pair]), r"x\[1\]"),
        (lambda pair: fw.Problem(two_wells, {"a": (0, 1), "depth": pair}), "depth"),
        (lambda pair: control_problem(decay, controls={"feed": fw.BangBang(*pair, 3)}), "feed"),
        (lambda pair: control_problem(decay, parameters={"gain": pair}), "gain"),
        (lambda pair: control_problem(decay, final_time=pair), "final_time"),
    ],
)
def test_a_bad_bound_is_refused_by_name(define, name, pair):
    with pytest.raises(ValueError, match=name):
        define(pair)


def test_equal_bounds_fix_a_variable(algorithm):
    seen = []
    problem = fw.Problem(lambda x: seen.append(x[1]) or two_wells(x), [(-2, 2), (0.3, 0.3)])
    result = fw.solve(problem, algorithm(20), evaluations=600, seed=0)
    assert set(seen) == {0.3}
    assert len(result.X) > 10

    all_fixed = fw.Problem(two_wells, [(1, 1), (2, 2)])
    assert fw.solve(all_fixed, algorithm(8), evaluations=50).X.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda: fw.solve("lysin"), "lysine"),
        (lambda: fw.solve("lysine", "nsga-ii"), "nsga2"),
        (lambda: fw.solve("lysine", evalutions=5), "evaluations"),
        (lambda: fw.solve("lysine", on_error="skipp"), "skip"),
        (lambda: fw.get_problem("lysine", rtoll=1e-3), "rtol"),
        (lambda: fw.get_problem("tumor_v", nmin=0.5), "n_min"),
        (lambda: fw.DEHC(populaton=5), "population"),
        (lambda: fw.DEHC.paper(neighbors=5), "neighbours"),
        (lambda: fw.NSGA2(mutation_indx=5), "mutation_index"),
        (lambda: fw.PiecewiseLinear(0, 1, interval=5), "intervals"),
        (lambda: fw.Minimize(integrand=decay), "integral"),
        (lambda: wells_problem(maximise=True), "maximize"),
        (lambda: wells_problem().evaluate([0, 0], thread=1), "threads"),
        (lambda: control_problem(decay, path_constraint=decay), "path_constraints"),
        (lambda: control_problem(decay, method="RK45"), "rk45"),
        (lambda: control_problem(decay).encode({"uu": [0]}), "u"),
        (lambda: control_problem(decay).simulate([0])["x00"], "x0"),
    ],
)
def test_a_misspelt_name_gets_the_nearest_valid_one(call, nearest):
    with pytest.raises((TypeError, ValueError, KeyError), match=f"Did you mean '{nearest}'"):
        call()


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.tolist(),
        lambda a: tuple(map(tuple, a)),
        lambda a: a.astype(int),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(">f8"),
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: read_only(a.copy()),
    ],
)
def test_any_kind_of_array_gives_the_same_result_and_stays_unchanged(convert):
    def outcomes(bounds, points):
        problem = fw.Problem(two_wells, bounds)
        controlled = control_problem(decay, controls={"u": fw.PiecewiseLinear(-2, 2, 1)})
        return [
            problem.evaluate(points).F,
            fw.solve(problem, fw.DEHC(8), evaluations=80, initial=points, seed=0).X,
            controlled.evaluate(points).F,
            controlled.simulate(controlled.encode(points[:1])).states,
            fw.pareto.rank(points),
            fw.pareto.crowding_distance(points),
            fw.pareto.truncate(points, 2),
        ]

    bounds, points = np.array([[-2.0, 2], [-1, 2]]), np.array([[0.0, 1], [1, 0], [2, 2]])
    given = convert(bounds), convert(points)
    for got, expected in zip(outcomes(*given), outcomes(bounds, points), strict=True):
        assert np.array_equal(got, expected)
    assert np.array_equal(given[0], bounds)
    assert np.array_equal(given[1], points)


def test_a_problem_does_not_share_the_callers_arrays():
    bounds = np.array([[0.0, 1.0]])
    problem = fw.Problem(sum, bounds)
    bounds[0, 1] = 5
    assert problem.upper.tolist() == [1]
    assert fw.Problem(sum, Bounds([0, 1], [2, 3])).upper.tolist() == [2, 3]


def vectorized(function, **options):
    return wells_problem(function, vectorized=True, **options)


@pytest.mark.parametrize("on_error", ["raise", "skip"])
@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (wells_problem(lambda x: None), "returned None; expected .* return statement"),
        (wells_problem(lambda x: [1, None]), "not all numbers"),
        (wells_problem(lambda x: ["1", "2"]), "not all numbers"),
        (wells_problem(lambda x: []), "0 values"),
        (wells_problem(lambda x: [[1], [2]]), r"shape \(2, 1\); expected .*\(n,\)"),
        (wells_problem(lambda x: [1, 2, 3], names=["a", "b"]), r"\(3,\); expected shape \(2,\)"),
        (wells_problem(lambda x: [1.0] * (2 if x[0] < 0 else 3)), r"\(\d,\); expected shape \(\d,"),
        (wells_problem(lambda x: {"f": [1, 2]}), r"keys \['f'\]; expected 'F'"),
        (wells_problem(constraints=lambda x: None), "constraints returned None"),
        (wells_problem(lambda x: {"F": x, "G": x}, constraints=sum), "Use one of them"),
        (wells_problem(lambda x: None, compile=True), "returned None"),
        (vectorized(lambda X: X.T), r"\(2, 10\); expected shape \(10, 2\).*column_stack"),
        (vectorized(lambda X: X.ravel()), r"\(20,\); expected shape \(10, n\)"),
        (vectorized(lambda X: X, constraints=lambda X: X.T), r"constraints returned shape \(2, 10"),
        (control_problem(lambda t, x, u: None), r"dynamics returned None; expected"),
        (control_problem(lambda t, x, u: [1], [0, 0]), r"\(1,\); expected shape \(2,\)"),
        (control_problem(lambda t, x, u: x[:, None], [0, 0]), r"\(2, 1\); expected shape \(2,\)"),
        (control_problem(lambda t, x, u: [u, 1], [0, 0]), r"different shapes.*u\[0\]"),
        (
            control_problem(decay, [0, 0], objectives={"a": fw.Minimize(final=lambda t, x: x)}),
            r"objective 'a' returned shape \(2,\); expected one number",
        ),
    ],
)
def test_an_output_of_the_wrong_shape_is_refused_with_both_shapes(problem, message, on_error):
    with pytest.raises(ValueError, match=message):
        fw.solve(problem, fw.DEHC(10), evaluations=100, seed=0, on_error=on_error)


def test_a_transposed_output_is_caught_even_when_it_is_square():
    with pytest.raises(ValueError, match="column_stack"):
        vectorized(lambda X: [X[:, 0], X[:, 1]]).evaluate([[1, 2], [0, 1]])
    assert vectorized(lambda X: X).evaluate([[1, 2], [0, 1]]).F.tolist() == [[1, 2], [0, 1]]


@pytest.mark.parametrize("value", [2.5, np.nan, -np.inf])
def test_a_bad_starting_point_is_refused_by_row_and_variable(value):
    problem = fw.Problem(two_wells, {"width": (-2, 2), "depth": (-2, 2)})
    with pytest.raises(ValueError, match=r"row 2 of initial, variable 1 \(depth\)"):
        fw.solve(problem, initial=[[0, 0], [1, 1], [0, value]])


def test_a_population_too_small_is_refused_and_the_least_one_works(algorithm):
    least = 4 if algorithm in (fw.DEHC, fw.Memetic, fw.MODE) else 2
    with pytest.raises(ValueError, match=f"population .* at least {least}; got {least - 1}"):
        algorithm(least - 1)
    assert fw.solve(wells_problem(), algorithm(least), evaluations=101).n_evaluations == 101


@pytest.mark.parametrize(
    "call",
    [
        lambda: fw.DEHC(10**9),
        lambda: fw.solve(fw.Problem(sum, [(0, 1)] * 1000), fw.NSGA2(10**6)),
        lambda: fw.solve(wells_problem(), points=10**12),
        lambda: fw.solve(wells_problem(), threads=10**6),
        lambda: fw.solve(wells_problem(lambda x: np.zeros(5000))),
        lambda: fw.Problem(sum, np.broadcast_to([0, 1], (10**9, 2))),
        lambda: fw.PiecewiseConstant(0, 1, 10**9),
    ],
)
def test_sizes_past_the_limits_are_refused_before_memory_is_taken(call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limit"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_tape_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("frontwise._support.size_limits.TAPE_OPERATIONS", 1000)
    problem = control_problem(lambda t, x, u: sum(x * k for k in range(1000)))
    with pytest.raises(ValueError, match="more than 1,000 operations"):
        problem.evaluate([0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: control_problem(lambda t, x: x), r"called as f\(t, x, u\), but it takes \(t, x\)"),
        (lambda: control_problem(lambda t, x, u: x, parameters={"k": (0, 1)}), "p last"),
        (lambda: control_problem(decay, states=[1.0]), "states must be a dict"),
        (lambda: control_problem(decay, [np.nan]), "state 'x0' must be finite"),
        (lambda: control_problem(decay, states={"u": 1}), "'u' appears twice"),
        (lambda: control_problem(decay, controls={"u": (0, 1)}), "PiecewiseConstant"),
        (lambda: control_problem(decay, controls={}), "nothing to optimise"),
        (lambda: control_problem(decay, objectives={"a": decay}), "Minimize or a Maximize"),
        (lambda: control_problem(decay, objectives={}), "objectives must be at least 1"),
        (lambda: control_problem(decay, final_time=0), "final_time must be positive"),
        (lambda: control_problem(decay, final_time=(0, 1)), "final_time must be positive"),
        (lambda: control_problem(decay, atol=0), "atol must be positive"),
        (lambda: control_problem(decay, method="stif"), "Did you mean 'stiff'"),
        (fw.Maximize, "needs final="),
        (lambda: fw.Minimize(decay), r"^Minimize\(\).* takes \(final=, integral=\)"),
        (lambda: fw.BangBang(0, 1), r"^BangBang\(\).*'intervals'"),
        (lambda: control_problem(decay, parameters={"k": 0.3}), "A constant is"),
        (lambda: fw.solve("lysine", population=20), r"DEHC\(population="),
        (lambda: fw.BangBang(0, 1, 2.5), "whole number"),
        (lambda: fw.Problem(sum, (0, 1)), r"pair \(lower, upper\)"),
        (lambda: fw.Problem(sum, []), "for each variable"),
        (lambda: fw.Problem(sum, [(0.2, 0.8)], integer=True), "no whole number"),
        (lambda: wells_problem(integer=[True]), "expected 2"),
        (lambda: wells_problem(maximize=[0, 2]), "not indices"),
        (lambda: wells_problem(maximize=[True], names=["a", "b"]), "one per objective"),
        (lambda: wells_problem().evaluate([[1, 2, 3]]), r"\(1, 3\); expected \(n, 2\)"),
        (lambda: wells_problem().evaluate([[1, None]]), "real numbers"),
        (lambda: fw.solve(two_wells), r"Problem\(function, bounds\)"),
        (lambda: fw.solve("lysine", fw.DEHC), r"DEHC\(\)"),
        (lambda: fw.solve("lysine", evaluations=0), "at least 1"),
        (lambda: fw.solve("lysine", seed=-1), "at least 0"),
        (lambda: fw.NSGA2(crossover_probability=2), "crossover_probability"),
    ],
)
def test_other_mistakes_are_explained(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize(
    "problem",
    [
        control_problem(decay, path_constraints=lambda t, x, u: u[0] <= 0.5),
        control_problem(decay, path_constraints=lambda t, x, u: t < 0.5),
        control_problem(decay, final_constraints=lambda t, x: [x[0] - 1, x[0] >= 0.5]),
        control_problem(decay, final_equalities=lambda t, x: x == 0.5),
        wells_problem(constraints=lambda x: x[0] <= 0.3),
        wells_problem(constraints=lambda x: x <= 0.3, compile=True),
        wells_problem(lambda X: X, equalities=lambda X: X == 0, vectorized=True),
        wells_problem(lambda x: {"F": x, "G": [x[0] <= 0.3]}),
    ],
)
def test_a_comparison_is_refused_as_a_constraint(problem):
    with pytest.raises(ValueError, match=r"True or False.*Write x - 5 for x <= 5"):
        fw.solve(problem, evaluations=100, on_error="skip")


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("FRONTWISE_SIMD", "avx1024")
    with pytest.raises(ValueError, match=r"FRONTWISE_SIMD is 'avx1024'.*baseline"):
        control_problem(decay).evaluate([0])


def test_a_compiled_problem_can_be_pickled():
    problem = wells_problem(compile=True)
    before = problem.evaluate([1, 1]).F
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).evaluate([1, 1]).F, before)
