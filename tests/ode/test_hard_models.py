"""Models that are known to trip integrators up."""

import math

import frontwise as fw
import numpy as np
import pytest
from support import control_problem, final_value, robertson, untraceable


@pytest.mark.parametrize("method", ["rk45", "rk4"])
@pytest.mark.parametrize("length", [1e-3, 1e-9, 0.0])
def test_a_short_control_pulse_is_never_stepped_over(method, length):
    problem = control_problem(
        lambda t, x, u: u, [0.0], controls={"u": fw.BangBang(0, 1, 3)}, final_time=64, method=method
    )
    x = problem.encode([[0, 1, 0]], switching_times=[[31.7, 31.7 + length]])
    assert problem.evaluate(x).F[0, 0] == pytest.approx(length, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        (lambda t: 1.0 if 31.7 < t < 31.7001 else 0.0, 1e-4),
        (lambda t: np.where(abs(t - 31.7) <= 1e-5, 1.0, 0.0), 2e-5),
        (lambda t: t % 24 < 1e-3, 5e-3),
        (lambda t: np.interp(t, [50, 50.001, 50.002], [0, 1, 0]), 1e-3),
        (lambda t: max(0, 1 - abs(t - 31.7) / 1e-3), 1e-3),
        (lambda t: np.exp(-(((t - 31.7) / 1e-2) ** 2)), 1e-2 * math.sqrt(math.pi)),
        (lambda t: t > 0, 100),
    ],
)
def test_a_short_pulse_in_the_model_is_never_stepped_over(pulse, area):
    problem = control_problem(lambda t, x, u: [pulse(t)], [0.0], final_time=100)
    assert final_value(problem) == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        (lambda t, x: np.sqrt(0.5 - t), "NaN or infinite"),
        (lambda t, x: 10 * x[0] ** 2, "blows up"),
        (lambda t, x: 1e4 * np.cos(1e7 * t), "max_steps"),
        (lambda t, x: 1e3 * np.sign(np.sin(1e3 * x[0] / (1.001 - t))) + 2e3, "max_steps"),
    ],
)
def test_only_the_troubled_candidate_fails(trouble, cause, each_instruction_set, recwarn):
    problem = control_problem(
        lambda t, x, u: [trouble(t, x) if u[0] > 0.9 else -u[0] * x[0]], max_steps=3000
    )
    healthy = np.linspace(0, 0.9, 60)[:, None]
    mixed = problem.evaluate(np.insert(healthy, [0, 13, 60], 1.0, axis=0))
    failed = np.isinf(mixed.CV)
    assert np.flatnonzero(failed).tolist() == [0, 14, 62]
    assert np.isnan(mixed.F[failed]).all()
    assert np.array_equal(mixed.F[~failed], problem.evaluate(healthy).F)

    with pytest.warns(fw.IntegrationWarning, match=cause):
        trajectory = problem.simulate([1.0])
    assert not trajectory.success
    assert np.isfinite(trajectory.states).all()


def test_rk4_fails_a_candidate_that_overflows():
    problem = control_problem(lambda t, x, u: 1e3 * u * x**2, method="rk4")
    assert problem.evaluate([[0], [1]]).CV.tolist() == [0, np.inf]


def test_a_derivative_that_is_nan_from_the_start_is_named():
    problem = control_problem(lambda t, x, u: [1, x[0] * x[1] / x[1]], [1.0, 0.0])
    with pytest.warns(fw.SearchWarning, match="at the start, the derivative of 'x1' is nan"):
        fw.solve(problem, evaluations=10)


@pytest.mark.parametrize("final_time", [1.999, 2.0, 5.0])
@pytest.mark.parametrize("in_python", [False, True])
def test_a_step_that_leaves_the_domain_is_shrunk(final_time, in_python, recwarn):
    """The tank is empty at t = 2."""

    def tank(t, x, u):
        return [-math.sqrt(untraceable(x[0]) if in_python else x[0])]

    problem = control_problem(tank, final_time=final_time)
    assert problem.compiled != in_python
    assert final_value(problem) == pytest.approx(max(0, 1 - final_time / 2) ** 2, abs=1e-8)


def test_a_linear_control_never_leaves_its_bounds():
    controls = {"u": fw.PiecewiseLinear(0, 0.3, 7)}
    problem = control_problem(lambda t, x, u: np.sqrt(u) + np.sqrt(0.3 - u), controls=controls)
    X = np.random.default_rng(0).choice([0, 0.1, 0.3], (200, 8))
    assert np.isfinite(problem.evaluate(X).F).all()


@pytest.mark.parametrize("method", ["rk45", "rk4"])
def test_a_model_is_never_evaluated_past_the_final_time(method):
    times = []

    def dynamics(t, x, u):
        times.append(untraceable(t))
        return -x

    controls = {"u": fw.PiecewiseLinear(0, 1, 3)}
    problem = control_problem(dynamics, controls=controls, final_time=0.7, method=method)
    with pytest.warns(fw.TracingWarning):
        problem.simulate([0, 1, 0, 1])
    assert min(times) == 0
    assert 0.7 - 1e-15 < max(times) <= 0.7


def test_a_compiled_model_may_be_undefined_past_the_final_time():
    problem = control_problem(lambda t, x, u: [np.sqrt(0.7 - t)], [0.0], final_time=0.7)
    assert final_value(problem) == pytest.approx(2 / 3 * 0.7**1.5, rel=1e-5)


@pytest.mark.parametrize(
    ("constraint", "peak"),
    [
        (lambda t, x, u: x[0], 0.125),
        (lambda t, x, u: 1 - abs(x[1] - 0.1234), 1),
        (lambda t, x, u: np.sin(40 * x[1]), 1),
        (lambda t, x, u: np.exp(-(((x[1] - 0.21) / 0.01) ** 2)), 1),
        (lambda t, x, u: np.exp(-(((t - 0.777) / 1e-4) ** 2)), 1),
    ],
)
def test_a_path_constraint_that_peaks_between_steps_is_found(constraint, peak):
    """A throw: its parabola is exact in any step, so error control gives no help."""
    problem = control_problem(
        lambda t, x, u: [x[1], -1], [0.0, 0.5], final_time=(0.8, 1), path_constraints=constraint
    )
    X = np.column_stack([np.zeros(70), np.linspace(0.8, 1, 70)])
    np.testing.assert_allclose(problem.evaluate(X).G, peak, rtol=3e-6)


def test_a_path_constraint_sees_both_sides_of_a_switch():
    problem = control_problem(
        lambda t, x, u: [1.0],
        [0.0],
        controls={"u": fw.PiecewiseConstant(0, 1, 3)},
        final_time=3,
        path_constraints=lambda t, x, u: [u[0] * x[0], u[0] * (3 - x[0])],
    )
    assert problem.evaluate([0, 1, 0]).G[0] == pytest.approx([2, 2])


def test_a_stiff_model_gets_one_message_that_names_stiffness():
    problem = control_problem(robertson, [1.0, 0.0, 0.0], final_time=40, method="rk45")
    with pytest.warns(fw.IntegrationWarning, match="stiff") as caught:
        values = [final_value(problem), final_value(problem)]
    assert len(caught) == 1
    assert values == pytest.approx([0.7158270687] * 2, rel=1e-5)


def test_a_run_on_a_hopelessly_stiff_model_says_why_it_failed():
    problem = control_problem(robertson, [1.0, 0.0, 0.0], final_time=1e5, method="rk45")
    with pytest.warns(fw.SearchWarning), pytest.warns(fw.IntegrationWarning, match="stiff"):
        result = fw.solve(problem, evaluations=200)
    assert not result.success
    assert "All 200 evaluations failed: the model is too stiff" in result.message
    assert result.status == "infeasible"


def test_a_long_oscillation_is_not_called_stiff():
    problem = control_problem(lambda t, x, u: [x[1], -x[0]], [1.0, 0.0], final_time=3000)
    assert final_value(problem) == pytest.approx(math.cos(3000), abs=1e-2)
