"""Every operation of a tape against NumPy, through `Problem(..., compile=True)`."""

import itertools
import operator
import sys

import frontwise as fw
import numpy as np
import pytest
import scipy.special
from frontwise._tracing.operations import NAMES
from hypothesis import given, strategies as st
from support import control_problem

SPECIAL = [0.0, -0.0, 1, -1, 0.5, -0.5, 1.5, 2.5, 2, -3, 0.1, np.pi, 1e-310, 1e-20, 709.5, -730]
SPECIAL += [1e5, 1e7, 1e18, 1e300, -1e300, np.inf, -np.inf, np.nan]
UFUNCS = [getattr(np, name, None) or getattr(scipy.special, name) for name in sorted(NAMES)]
UFUNCS = [f for f in UFUNCS if isinstance(f, np.ufunc) and "bitwise" not in f.__name__]
UFUNCS.remove(np.invert)


def on_tape(function, X):
    """`evaluate` takes finite numbers only, so the tape is called directly."""
    problem = fw.Problem(function, [(0.1, 0.9)] * X.shape[1], compile=True)
    assert problem.compiled
    return problem._tape()(X)


def arguments(count):
    random = np.random.default_rng(0)
    ordinary = random.normal(size=(3000, count)) * 10.0 ** random.integers(-3, 4, (3000, count))
    return np.vstack([list(itertools.product(SPECIAL, repeat=count)), ordinary])


@pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_function_matches_numpy_in_every_lane(ufunc, each_instruction_set):
    X = arguments(ufunc.nin)
    values = on_tape(lambda x: ufunc(*x), X)[:, 0]
    with np.errstate(all="ignore"):
        expected = ufunc(*X.T).astype(float)
    rtol = 1e-13 if ufunc is scipy.special.erfc else 2e-14  # SciPy's own error, in the far tail.
    if sys.platform == "win32" and ufunc in (np.log2, np.log10):
        rtol = 1e-9  # The error of the compiler's library there, on subnormal numbers.
    np.testing.assert_allclose(values, expected, rtol=rtol, atol=1e-305)

    order = np.random.default_rng(1).permutation(len(X))
    shuffled = on_tape(lambda x: ufunc(*x), X[order])[:, 0]
    assert np.array_equal(shuffled, values[order], equal_nan=True)


def test_exp_and_log_are_right_to_the_last_bits(each_instruction_set):
    x = (
        np.random.default_rng(0).uniform(-1, 1, (30_000, 1))
        * np.tile([1e-3, 2, 707], 10_000)[:, None]
    )
    for ufunc, X in ((np.exp, x), (np.log, np.exp(x))):
        exact = ufunc(X.astype(np.longdouble)).astype(float)
        np.testing.assert_array_max_ulp(on_tape(lambda x, f=ufunc: f(x[0]), X), exact, maxulp=2)


@pytest.mark.parametrize("exponent", [0, 1, 2, 3, -1, -2, 7, 0.5, 1.5, -0.5, 2.0, 40])
def test_constant_powers_match_numpy(exponent):
    X = np.array([[-2.5], [-1], [0], [0.3], [1], [7]])
    with np.errstate(all="ignore"):
        expected = X**exponent
    np.testing.assert_allclose(on_tape(lambda x: x[0] ** exponent, X), expected, rtol=1e-14)


MATRIX = np.array([[2.0, 0, 1], [0, 3, 0], [-1, 0.5, 4]])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: MATRIX @ x,
        lambda x: x @ MATRIX @ x,
        lambda x: MATRIX.dot(x) + np.dot(x, x) + x.dot(MATRIX),
        lambda x: (np.outer(x, x) @ MATRIX).ravel(),
        lambda x: np.array([[x[0], 1], [0, x[1]]]) @ x[1:],
        lambda x: np.linalg.solve(MATRIX, x),
        lambda x: [np.linalg.norm(x), np.sum(x), x.prod(), x.mean(), sum(x), np.sum(x > 0)],
        lambda x: [x.max(), np.min(x), max(x), min(x[0], 0.2, x[1]), np.max([x[0], 0.0])],
        lambda x: np.concatenate([np.diff(x), np.cumsum(x), np.roll(x, 1), [1.0]]),
        lambda x: np.hstack([x[::-1], x[[0, 2]], np.cross(x, MATRIX[0]), np.polyval([1, 2], x)]),
        lambda x: [*np.clip(x, -1, x[0]), np.clip(x[1], 0, None), *x.clip(max=0.5)],
        lambda x: np.where((x > 0) & ~(x > 1) | (x < -2), x, [1, 2, 3]),
        lambda x: [np.where(x[0] > 0, 1, x[1]), np.select([x[0] < 0, x[1] < 0], [x[2], 5], -1)],
        lambda x: [np.any(x > 1), np.all(x < 1), x[x > 0].sum()],
        lambda x: [round(x[0]), round(x[1], 1), *np.round(x, 2), x[0] // 0.3, x[0] % -0.3],
        lambda x: np.divide(1, x, out=np.zeros_like(x), where=x > 0),
        lambda x: np.interp(x, [-1, 0, 0.5, 2], [3, -1, 0, 8]),
        lambda x: np.interp(x, [-1, -1, 1, 1], [3, -1, 0, 8]),
        lambda x: np.interp(x[0], [-1, 1], [3, 5], left=-7, right=x[1]),
        lambda x: np.interp(x[0], [-1, 0, 1], x),
        lambda x: np.interp(0.3, [-1, 0, 1], [x[0], 2, x[2]]),
        lambda x: np.interp(x[0], [1], [4]),
        lambda x: np.interp(x, [0.9, -0.3, 0.2], [3, -1, 8], period=1.5),
        lambda x: [np.polyval([1, -2, 3], x[0]), np.poly1d([4, 5])(x[1]), np.polyval(x, 0.3)],
        lambda x: [*np.gradient(x, 0.1), *np.gradient(x, [0, 1, 3], edge_order=2)],
        lambda x: [*np.isclose(x, 1), np.isclose(x[0], x[1], atol=0.5), *divmod(x[0], 0.3)],
        lambda x: np.piecewise(x, [x < 0, x < -1], [np.sin, 2, lambda rest: rest + 1]),
        lambda x: [int(x[0]), int(x[1] > 0), [5, 7, 9][int(x[2]) % 3], (4, 6)[int(x[0] < 0)]],
    ],
)
def test_array_code_matches_numpy(function):
    X = np.random.default_rng(0).normal(scale=1.5, size=(200, 3))
    X[:27] = list(itertools.product([-1, 0, 1], repeat=3))
    expected = [np.atleast_1d(np.array(function(x), float)) for x in X]
    np.testing.assert_allclose(on_tape(function, X), expected, rtol=1e-12, atol=1e-14)


def expressions():
    """Functions of three numbers that stay moderate, so that roundings stay small."""
    leaves = st.sampled_from([0, 1, 2]).map(operator.itemgetter)
    leaves |= st.sampled_from([0.0, 1.0, -1.0, 0.3, 2.0]).map(lambda value: lambda x: value)
    combinations = [
        lambda a, b, c: a + b,
        lambda a, b, c: a - b * c,
        lambda a, b, c: -a * b + c,
        lambda a, b, c: a * b - c,
        lambda a, b, c: a / (2 + abs(c)) - b / (2 + abs(c)),
        lambda a, b, c: -a / 3 + -b,
        lambda a, b, c: np.sin(a) * np.tanh(b),
        lambda a, b, c: a if b < c else b - a,
        lambda a, b, c: max(a, b) if c >= 0.3 else min(a, c),
    ]

    def combine(children):
        return st.builds(
            lambda join, *parts: lambda x: join(*[part(x) for part in parts]),
            st.sampled_from(combinations),
            *[children] * 3,
        )

    return st.recursive(leaves, combine, max_leaves=12)


@given(st.lists(expressions(), min_size=1, max_size=3))
def test_random_expressions_match_python_after_optimisation(functions):
    """Constant derivatives turn the integrator into a way to read the optimised tape."""
    controls = {name: fw.PiecewiseConstant(-2, 2, 1) for name in "abc"}
    problem = control_problem(
        lambda t, x, u: [function(u) for function in functions],
        [0.0] * len(functions),
        controls=controls,
    )
    U = np.random.default_rng(0).uniform(-2, 2, (40, 3))
    assert problem.compiled
    expected = [[function(u) for function in functions] for u in U]
    np.testing.assert_allclose(problem.evaluate(U).F, expected, rtol=1e-10, atol=1e-10)


def test_optimisation_does_not_round_across_an_edge(each_instruction_set):
    limit = 49.0  # 49 * (1 / 49) is not 1.
    problem = control_problem(
        lambda t, x, u: [np.sqrt(u[0] / limit - 1), u[0] / limit >= 1],
        [0.0, 0.0],
        controls={"u": fw.PiecewiseConstant(0, 50, 1)},
        path_constraints=lambda t, x, u: 1 - u[0] / limit,
    )
    values = problem.evaluate([limit])
    assert values.F[0] == pytest.approx([0, 1])
    assert values.CV[0] == 0
