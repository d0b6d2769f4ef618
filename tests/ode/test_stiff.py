"""The Rosenbrock method and its Jacobian, against SciPy's Radau, closed forms and differences."""

import frontwise as fw
import numpy as np
import pytest
import scipy.linalg
import scipy.special
from frontwise._tracing.operations import NAMES
from scipy.integrate import solve_ivp
from support import control_problem, final_value, random_candidates, robertson, untraceable

UFUNCS = [getattr(np, name, None) or getattr(scipy.special, name) for name in sorted(NAMES)]
UFUNCS = [f for f in UFUNCS if isinstance(f, np.ufunc) and any("d->" in t for t in f.types)]


def radau(rates, span, start, **options):
    return solve_ivp(rates, span, start, "Radau", rtol=1e-8, atol=1e-14, **options)


@pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_the_jacobian_of_each_operation_matches_differences(ufunc):
    def function(x):
        inner = [x[0] * x[1], x[1] - 0.4 * x[0]][: ufunc.nin]
        return [ufunc(*inner) * 1.0, np.where(x[0] > 0.5, x[1] ** 2, x[0])]

    tape = fw.Problem(function, [(0.1, 0.9)] * 2, compile=True)._tape()
    X = np.random.default_rng(0).uniform(-1.5, 1.5, (60, 2))
    places, entries = tape.jacobian()
    exact = np.zeros((len(X), 2, 2))
    exact[(slice(None), *np.transpose(places))] = entries(X)
    rough = np.stack([(tape(X + h) - tape(X - h)) / 2e-7 for h in 1e-7 * np.eye(2)], axis=2)
    is_defined = np.isfinite(rough).all(axis=(1, 2))
    assert is_defined.any()
    np.testing.assert_allclose(exact[is_defined], rough[is_defined], rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("method", ["stiff", "auto"])
@pytest.mark.parametrize("final_time", [40, pytest.param(1e9, marks=pytest.mark.slow)])
def test_robertson_matches_radau(method, final_time, each_instruction_set):
    problem = control_problem(
        robertson, [1.0, 0, 0], final_time=final_time, method=method, atol=1e-14
    )
    times = np.geomspace(1e-5, final_time, 30)
    expected = radau(lambda t, x: robertson(t, x, None), (0, final_time), [1, 0, 0], t_eval=times)
    trajectory = problem.simulate([0.5], times)
    np.testing.assert_allclose(trajectory.states, expected.y.T, rtol=3e-5, atol=1e-13)
    assert np.array_equal(trajectory.objectives, problem.evaluate([0.5]).F[0])


@pytest.mark.parametrize("method", ["stiff", "auto"])
def test_home_heating_as_printed_matches_radau(method):
    problem = fw.get_problem("home_heating", tau_g=240, method=method)
    dynamics, (powers,) = problem._definition.dynamics, random_candidates(problem, 1)
    y = [19.5, 19.5, 0]
    for hour, power in enumerate(powers):
        span = (3600 * hour, 3600 * (hour + 1))
        y = radau(
            lambda t, y, u: [*dynamics(t, y[:2], u), (y[1] - 20) ** 2], span, y, args=[[power]]
        ).y[:, -1]
    assert problem.evaluate(powers).F[0] == pytest.approx(
        [powers.sum() * 3600 / 15_000, y[2]], rel=1e-5
    )


@pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
@pytest.mark.parametrize("wrap", [lambda x: x, untraceable], ids=["traced", "untraced"])
def test_time_ramps_integrals_and_path_peaks_have_their_closed_forms(wrap):
    """The state follows g = sin(t) + u exactly, and is pulled back to it a million times faster."""
    problem = control_problem(
        lambda t, x, u: [-1e6 * (wrap(x[0]) - np.sin(t) - u[0]) + np.cos(t) + 0.1],
        [0.0],
        controls={"u": fw.PiecewiseLinear(0, 1, 2)},
        final_time=4,
        objectives={"area": fw.Minimize(integral=lambda t, x, u: x[0])},
        path_constraints=lambda t, x, u: x[0],
        method="stiff",
        max_steps=500,
    )
    values, top = problem.evaluate([0, 0.2, 0.4]), np.arccos(-0.1)
    assert values.F[0, 0] == pytest.approx(1 - np.cos(4) + 0.8, rel=1e-5)
    assert values.G[0, 0] == pytest.approx(np.sin(top) + 0.1 * top, rel=1e-4)


def test_the_method_has_order_four():
    def error(intervals):  # A step for each interval, as any step is accepted.
        problem = control_problem(
            lambda t, x, u: [t * x[0] * x[0]],
            [0.5],
            controls={"u": fw.PiecewiseConstant(0, 1, intervals)},
            final_time=1.8,
            method="stiff",
            rtol=1,
            atol=1,
        )
        return abs(final_value(problem) - 1 / (2 - 1.8**2 / 2))

    assert np.log2(error(400) / error(800)) == pytest.approx(4, abs=0.3)


def test_a_sparse_system_with_fill_matches_its_matrix_exponential():
    random, size = np.random.default_rng(0), 40
    links = (random.random((size, size)) < 0.06) * 10 ** random.uniform(-1, 5, (size, size))
    rates, start = links - np.diag(links.sum(axis=0)), random.random(size)
    problem = control_problem(
        lambda t, x, u: [sum(row[j] * x[j] for j in np.flatnonzero(row)) for row in rates],
        start,
        method="stiff",
    )
    expected = scipy.linalg.expm(rates) @ start
    np.testing.assert_allclose(problem.evaluate([0.5]).F[0], expected, rtol=1e-4, atol=1e-8)


def test_auto_decides_for_each_candidate_alone(each_instruction_set):
    def problem(method):
        return control_problem(
            lambda t, x, u: [10 ** (8 * u[0]) * (np.cos(t) - x[0])], method=method
        )

    X = np.random.default_rng(0).random((70, 1))
    F, mild, stiff = problem("auto").evaluate(X).F, X[:, 0] < 0.3, X[:, 0] > 0.6
    assert np.array_equal(F[mild], problem("rk45").evaluate(X[mild]).F)
    assert np.array_equal(F[stiff], problem("stiff").evaluate(X[stiff]).F)
    assert np.array_equal(F[::-1], problem("auto").evaluate(X[::-1], threads=1).F)


@pytest.mark.parametrize(
    ("dynamics", "expected"),
    [(lambda t, x, u: [-np.sqrt(x[0])], 0), (lambda t, x, u: [x[0] * x[0]], np.nan)],
    ids=["an infinite slope", "a blow-up"],
)
def test_singular_models_end(dynamics, expected):
    problem = control_problem(dynamics, final_time=3, method="stiff")
    assert final_value(problem) == pytest.approx(expected, abs=1e-7, nan_ok=True)


@pytest.mark.slow
def test_a_system_too_dense_is_refused():
    first = {"first": fw.Minimize(final=lambda t, x: x[0])}
    problem = control_problem(
        lambda t, x, u: -x * x.sum(), np.ones(560), objectives=first, method="stiff"
    )
    with pytest.raises(ValueError, match="too many coupled states"):
        final_value(problem)
