"""The ways in which people write models: what compiles, and what happens to the rest."""

import ctypes
import functools
import math
import sys
import types
from dataclasses import astuple, dataclass
from math import exp

import frontwise as fw
import moocore
import numpy as np
import pytest
import scipy.special
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import UnivariateSpline
from scipy.sparse import csr_array
from support import control_problem, final_value, untraceable

SPLINE = UnivariateSpline([0, 1, 2, 3], [1, 0, 2, 1], s=0)
BUFFER = np.zeros(2)
SPARSE = csr_array(np.eye(2))
PRICES = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0]


def assert_matches_scipy(problem, dynamics):
    for u in (0.2, 0.8):
        reference = solve_ivp(
            dynamics, (0, 1), [1.0, 0.0], args=(np.array([u]),), rtol=1e-11, atol=1e-12
        )
        np.testing.assert_allclose(problem.evaluate([u]).F[0], reference.y[:, -1], atol=2e-6)


def branches_on_everything(t, x, u):
    if t < 0.25:
        rate = 2.0
    elif 0.25 <= t < 0.5 and u[0] > 0.5:
        rate = 3 * x[0]
    else:
        rate = 1.0
    if x[0] < 0.7 or not x[1]:
        rate += x[1]
    return -rate * x[0], x[0]


def has_no_else(t, x, u):
    if x[0] < 0.5:
        return [-0.5, 1]
    if x[0] >= 0.5:
        return [-x[0], 1]
    return None


def guards_its_arguments(t, x, u):
    assert 0 <= u[0] <= 1
    if t > 1:
        raise ValueError("undefined")
    return -u[0] * x


def hides_nan_in_unused_branches(t, x, u):
    with np.errstate(all="ignore"):
        chosen = np.where(x[1] > 0.5, np.log(x[1] - 0.4), 0.0)
    return [chosen + (np.sqrt(x[0] - 5) if x[0] > 5 else -1 / (1 + x[1])), 1]


def fills_an_array(t, x, u):
    rates = np.zeros(2)
    rates[0] = -math.sqrt(1 + x[0]) * exp(-u[0]) * math.log(2 + t, 10)
    rates[1] += float(x[0]) * math.pow(2, t)
    return rates


def writes_into_its_arguments(t, x, u):
    x[x < 0.6] = 0.6
    u *= 2
    x *= -u[0]
    return x


def saturate(value, half=0.5):
    return value / (half + math.fabs(value))


def uses_many_limits(t, x, u):
    total = sum(max(x[0] - k / 40, 0.0) + min(x[1], k) for k in range(40))
    return np.array([-saturate(total), u[0]], dtype=float)


def looks_up_a_schedule(t, x, u):
    level = 0.0
    for hour in range(24):
        if t >= hour / 24:
            level = hour % 3
    return [level - x[0], np.exp(x[0])]


@dataclass
class Tank:
    leak: float

    def rates(self, t, x, u):
        return [u[0] - self.leak * math.tanh(x[0]), x[0]]

    def __call__(self, t, x, u):
        return np.asarray(x) * -self.leak * math.exp(t)


@dataclass(frozen=True, slots=True)
class Arrhenius:
    energy: float

    def __call__(self, temperature):
        return math.exp(-self.energy / temperature)


class Plant(Tank):
    def __init__(self):
        super().__init__(leak=0.5)
        self.laws = {"slow": Arrhenius(2.0), "fast": lambda value: math.cos(value)}

    @property
    def scale(self):
        return np.zeros(2) + self.leak

    def heat(self, value):
        return sum(law(float(value) + 1) for law in self.laws.values())

    def rates(self, t, x, u):
        rates = self.scale
        rates[0] = self.heat(x[0])
        return rates * super().rates(t, x, u)


PLANT, TANK = Plant(), Tank(2.0)


def hands_its_object_to_a_library(t, x, u):
    (leak,) = astuple(TANK)
    return -leak * x


def asks_for_the_class_of_its_object(t, x, u):
    return -x if type(TANK) is Tank else x


def fills_a_literal_matrix(t, x, u):
    matrix = np.array([[0.0, 0.0], [1.0, -1.0]])
    matrix[0, 0] = -u[0]
    return matrix @ x


def imports_and_prints(t, x, u):
    from math import cos

    print(f"{t:.2f}")
    return [cos(x[0]), u[0]]


def indexes_tables(t, x, u):
    period, _ = divmod(11 * t, 2)
    level = min(max(int(4 * x[1]), 0), 5)
    return [PRICES[int(period)] - np.array(PRICES)[int(20 * t) % 6], PRICES[level] / 4]


def catches_other_errors(t, x, u):
    try:
        rate = {}["rate"]
    except KeyError:
        rate = math.exp(-x[0])
    return -rate * x


def closing_over(rates):
    def dynamics(t, x, u):
        return [-np.sum(rates * np.square(x)), np.sum([exp(-value) for value in x])]

    return dynamics


ORDINARY_CODE = [
    branches_on_everything,
    has_no_else,
    guards_its_arguments,
    hides_nan_in_unused_branches,
    fills_an_array,
    writes_into_its_arguments,
    uses_many_limits,
    looks_up_a_schedule,
    Tank(2.0),
    Tank(2.0).rates,
    PLANT.rates,
    lambda t, x, u: PLANT.rates(t, x, u),
    hands_its_object_to_a_library,
    asks_for_the_class_of_its_object,
    fills_a_literal_matrix,
    imports_and_prints,
    indexes_tables,
    catches_other_errors,
    functools.partial(lambda t, x, u, k: [-k * math.sin(x[0]), len(x)], k=3),
    closing_over(np.array([0.5, 2.0])),
    # As typed at a prompt or in a notebook: there is no file to read it from.
    eval(
        "lambda t, x, u: [-math.exp(x[0]) if t < 0.5 else u[0], max(x[0], 0.3)]",
        {"__name__": "__main__", "math": math},
    ),
]


@pytest.mark.parametrize("dynamics", ORDINARY_CODE)
def test_ordinary_code_compiles_and_matches_scipy(dynamics):
    problem = control_problem(dynamics, [1.0, 0.0], rtol=1e-10, atol=1e-12)
    assert problem.compiled
    assert_matches_scipy(problem, lambda t, x, u: dynamics(t, x.copy(), u.copy()))


# These two rely on the ranges of t and u, and a plain problem may be evaluated outside its bounds.
@pytest.mark.parametrize(
    "rates", [code for code in ORDINARY_CODE if code not in (guards_its_arguments, indexes_tables)]
)
def test_ordinary_code_compiles_in_a_plain_problem(rates):
    def function(x):
        return rates(x[0], x[1:3], x[3:])

    problem = fw.Problem(function, [(0, 1)] * 4, compile=True)
    assert problem.compiled
    X = np.random.default_rng(0).random((30, 4))
    np.testing.assert_allclose(problem.evaluate(X).F, [function(x) for x in X.copy()], rtol=1e-12)


@pytest.mark.parametrize("step", [np.tanh, np.arctan, scipy.special.erf, scipy.special.expit])
@pytest.mark.parametrize("start", [0.13, 0.5, 0.77])
def test_a_smooth_window_in_time_compiles_and_is_not_stepped_over(step, start):
    def window(t):
        return step(5000 * (t - start)) - step(5000 * (t - start - 0.004))

    problem = control_problem(lambda t, x, u: [u[0] * window(t)], [0.0])
    exact, _ = quad(window, 0, 1, points=np.linspace(start - 0.004, start + 0.008, 7), limit=200)
    assert problem.compiled
    assert final_value(problem, u=1) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("start", range(1, 23, 3))
def test_a_difference_of_nearly_equal_values_passes_the_check_of_the_tape(start):
    def dynamics(t, x, u):
        return [u[0] * (np.tanh(t - start) - np.tanh(t - start - 1))]

    assert control_problem(dynamics, final_time=24).compiled


def test_an_hourly_table_needs_no_entry_for_the_final_time():
    prices = np.random.default_rng(0).random(168)
    problem = control_problem(lambda t, x, u: [prices[int(t / 3600)]], [0.0], final_time=168 * 3600)
    assert problem.compiled
    assert final_value(problem) == pytest.approx(3600 * prices.sum(), rel=1e-9)


def test_a_compiled_model_is_not_called_during_the_run():
    calls = []
    problem = control_problem(lambda t, x, u: calls.append(None) or -u * x)
    fw.solve(problem, evaluations=5000)
    assert len(calls) < 30


def calls_compiled_code(t, x, u):
    return [-SPLINE(x[0]), u[0]]


def indexes_by_state(t, x, u):
    return [-[1.0, 2.0, 2.0][int(2 * x[0])] * x[0], u[0]]


def catches_a_domain_error(t, x, u):
    try:
        root = math.sqrt(0.7 - x[1])
    except ValueError:
        root = 0.0
    return [root, 1]


def catches_anything(t, x, u):
    try:
        root = math.sqrt(0.7 - x[1])
    except:  # noqa: E722
        root = 0.0
    return [root, 1]


def calls_another_package(t, x, u):
    return [-moocore.hypervolume([[x[0], 0]], ref=[2, 1]), u[0]]


def copy_in_c(source):
    target = np.zeros(2)
    ctypes.memmove(target.ctypes.data, np.array([-1.5, 1.0]).ctypes.data, 16)
    return target * source[0]


def lets_compiled_code_fill_an_array(t, x, u):
    return copy_in_c(x)


def multiplies_by_a_sparse_matrix(t, x, u):
    return -(SPARSE @ x)


def iterates_to_convergence(t, x, u):
    root = 1.0
    while abs(root * root - x[0]) > 1e-13:
        root = (root + x[0] / root) / 2
    return [-root, u[0]]


def fills_an_outside_array(t, x, u):
    BUFFER[0] = -x[0] * u[0]
    return BUFFER.copy()


def raises_in_a_branch(t, x, u):
    if x[0] > 100:
        raise RuntimeError("too hot")
    return -x


def swallows_errors(t, x, u):
    try:
        factor = 1 + 0 * SPLINE(x[1])
    except Exception:
        factor = 1
    return -factor * x


@pytest.mark.parametrize(
    ("dynamics", "line", "fix"),
    [
        (calls_compiled_code, "SPLINE(x[0])", "np.interp"),
        (indexes_by_state, "int(2 * x[0])", "min and max"),
        (catches_a_domain_error, "math.sqrt", "instead of catching"),
        (calls_another_package, "moocore.hypervolume", "np.interp"),
        (lets_compiled_code_fill_an_array, "copy_in_c(x)", "memory"),
        (catches_anything, "math.sqrt", "instead of catching"),
        (multiplies_by_a_sparse_matrix, "SPARSE @ x", "does not take traced values"),
        (iterates_to_convergence, "while abs", "fixed length"),
        (fills_an_outside_array, "BUFFER[0] =", "return a new list"),
        (raises_in_a_branch, "too hot", "none may raise"),
        (swallows_errors, "SPLINE(x[1])", "np.interp"),
    ],
)
def test_untraceable_code_runs_in_python_with_one_helpful_warning(dynamics, line, fix):
    problem = control_problem(dynamics, [1.0, 0.0], rtol=1e-10, atol=1e-12)
    with pytest.warns(fw.TracingWarning) as caught:  # noqa: PT031
        assert_matches_scipy(problem, dynamics)
        assert fw.solve(problem, fw.DEHC(4), evaluations=8).success
    assert not problem.compiled
    (warning,) = caught
    assert warning.filename == __file__
    assert all(text in str(warning.message) for text in (__file__, line, fix))


@pytest.mark.parametrize("culprit", ["final", "integral", "path_constraints"])
def test_any_one_function_may_stay_in_python(culprit):
    def build(convert):
        def through(name, value):
            return convert(value) if name == culprit else value

        objective = fw.Minimize(
            final=lambda t, x: through("final", x[0]),
            integral=lambda t, x, u: through("integral", x[0] * u[0]),
        )
        return control_problem(
            lambda t, x, u: [np.cos(3 * t) * u[0]],
            objectives={"cost": objective},
            path_constraints=lambda t, x, u: through("path_constraints", x[0]),
        )

    X = np.linspace(0, 1, 11)[:, None]
    compiled = build(lambda value: value).evaluate(X)
    with pytest.warns(fw.TracingWarning, match=culprit):
        in_python = build(untraceable).evaluate(X)
    np.testing.assert_allclose(in_python.F, compiled.F, rtol=1e-12)
    np.testing.assert_allclose(in_python.G, compiled.G, rtol=1e-12)


def test_tracing_leaves_shared_modules_alone():
    def dynamics(t, x, u):
        assert isinstance(sys.modules["math"].exp, types.BuiltinFunctionType)
        return [math.exp(x[0])]

    assert control_problem(dynamics).compiled
