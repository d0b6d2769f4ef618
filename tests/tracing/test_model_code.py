"""The ways in which people write models: what compiles, and what happens to the rest."""

import functools
import math
import random
import types
from dataclasses import dataclass
from math import exp

import frontwise as fw
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from support import control_problem, final_value

RATE = 1.0
SPLINE = CubicSpline([0, 1, 2, 3], [1, 0, 2, 1])
BUFFER = np.zeros(2)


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
        return np.asarray(x) * -self.leak


@pytest.mark.parametrize(
    "dynamics",
    [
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
        functools.partial(lambda t, x, u, k: [-k * math.sin(x[0]), len(x)], k=3),
    ],
)
def test_ordinary_code_compiles_and_matches_scipy(dynamics):
    problem = control_problem(dynamics, [1.0, 0.0], rtol=1e-10, atol=1e-12)
    assert problem.compiled
    assert_matches_scipy(problem, lambda t, x, u: dynamics(t, x.copy(), u.copy()))


def test_a_compiled_model_is_not_called_during_the_run():
    calls = []
    problem = control_problem(lambda t, x, u: calls.append(None) or -u * x)
    fw.solve(problem, evaluations=5000)
    assert len(calls) < 30


def calls_compiled_code(t, x, u):
    return [-SPLINE(x[0]), u[0]]


def indexes_by_time(t, x, u):
    return [-[1.0, 2.0, 2.0][int(2 * t)] * x[0], u[0]]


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
        factor = 1 + int(x[1] > 10) + int(x[0] / 100)
    except Exception:
        factor = 1
    return -factor * x


@pytest.mark.parametrize(
    ("dynamics", "line", "fix"),
    [
        (calls_compiled_code, "SPLINE(x[0])", "np.interp"),
        (indexes_by_time, "int(2 * t)", "np.interp"),
        (iterates_to_convergence, "while abs", "fixed length"),
        (fills_an_outside_array, "BUFFER[0] =", "return a new list"),
        (raises_in_a_branch, "too hot", "none may raise"),
        (swallows_errors, "int(x[1] > 10)", "np.floor"),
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


@pytest.mark.parametrize("untraceable", ["final", "integral", "path_constraints"])
def test_any_one_function_may_stay_in_python(untraceable):
    def build(convert):
        def through(name, value):
            return convert(value) if name == untraceable else value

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
    with pytest.warns(fw.TracingWarning, match=untraceable):
        in_python = build(lambda value: np.fromiter([value], float)[0]).evaluate(X)
    np.testing.assert_allclose(in_python.F, compiled.F, rtol=1e-12)
    np.testing.assert_allclose(in_python.G, compiled.G, rtol=1e-12)


def keeps_state():
    calls = [0]

    def dynamics(t, x, u):
        calls[0] += 1
        return [1e-9 * calls[0]]

    return dynamics


GENERATOR = np.random.default_rng(0)


@pytest.mark.parametrize(
    "dynamics",
    [
        keeps_state(),
        lambda t, x, u: [1e-12 * GENERATOR.normal()],
        lambda t, x, u: [1.0 if random.random() < 1e-9 else 0.0],
        lambda t, x, u: [1.0 if np.random.rand() < 1e-9 else 0.0],  # noqa: NPY002
        lambda t, x, u: [1.0 if type(t) is float else 2.0],
    ],
)
def test_a_random_or_stateful_model_is_never_frozen(dynamics):
    with pytest.warns(fw.TracingWarning):
        assert not control_problem(dynamics).compiled


def test_a_symbol_that_a_model_has_kept_does_no_harm():
    solver = types.SimpleNamespace(guess=1.0)

    def dynamics(t, x, u):
        solver.guess = 0 * solver.guess + x[0]
        return [-np.fromiter([solver.guess], float)[0]]

    with pytest.warns(fw.TracingWarning):
        assert final_value(control_problem(dynamics)) == pytest.approx(math.exp(-1), rel=1e-5)


def test_a_changed_global_is_used_by_every_kind_of_call(monkeypatch):
    problem = control_problem(lambda t, x, u: [RATE], [0.0])
    calls = [
        lambda: final_value(problem),
        lambda: problem.simulate([0.5]).objectives[0],
        lambda: fw.solve(problem, evaluations=100).F[0, 0],
    ]
    for rate, call in enumerate(calls * 2):
        monkeypatch.setitem(globals(), "RATE", float(rate))
        assert call() == pytest.approx(rate)


@pytest.mark.parametrize("holder", ["closure", "dict", "array", "attribute", "class", "slots"])
def test_a_change_in_a_rarely_taken_branch_is_noticed(holder):
    class Plant:
        rate = 1.0

    @dataclass(slots=True)
    class Slotted:
        rate: float

    rate, table, array, plant, slotted = 1.0, {"k": [1.0]}, np.ones(1), Plant(), Slotted(1.0)
    read, change = {
        "closure": (lambda: rate, None),
        "dict": (lambda: table["k"][0], lambda: table["k"].insert(0, 3.0)),
        "array": (lambda: array[0], lambda: array.fill(3)),
        "attribute": (lambda: plant.rate, lambda: setattr(plant, "rate", 3.0)),
        "class": (lambda: plant.rate, lambda: setattr(Plant, "rate", 3.0)),
        "slots": (lambda: slotted.rate, lambda: setattr(slotted, "rate", 3.0)),
    }[holder]
    problem = control_problem(lambda t, x, u: [1e3 * read() if t > 0.999 else 0], [0.0])
    assert final_value(problem) == pytest.approx(1)
    if change is None:
        rate = 3.0
    else:
        change()
    assert final_value(problem) == pytest.approx(3)


def test_a_change_outside_python_is_noticed(monkeypatch):
    def dynamics(t, x, u):
        import os

        return [float(os.environ["RATE"])]

    problem = control_problem(dynamics, [0.0])
    for rate in (1, 2):
        monkeypatch.setenv("RATE", str(rate))
        assert final_value(problem) == pytest.approx(rate)


def test_tracing_leaves_shared_modules_alone():
    seen = []

    def dynamics(t, x, u):
        import math as real_math

        seen.append(real_math.exp)
        return [math.exp(x[0])]

    assert control_problem(dynamics).compiled
    assert set(seen) == {exp}
