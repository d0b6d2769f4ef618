"""Error control that follows each state's own size, and models at the edge of their domain."""

import frontwise as fw
import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.special import lambertw
from support import control_problem, final_value, untraceable

METHODS = pytest.mark.parametrize("method", ["auto", "stiff"])


@METHODS
@pytest.mark.parametrize("unit", [1e-21, 1e-15, 1e-9, 1e-4, 1, 1e9])
def test_units_do_not_matter(unit, method):
    """An enzyme turns a substrate into a product, which starts at 0 and has a unit of its own."""

    def dynamics(t, x, u):
        rate = 2 * u[0] * x[0] / (0.1 * unit + x[0])
        return [-unit * rate, 1e-3 * unit * rate, unit * (40 * np.sin(40 * t))]

    objectives = {
        "substrate": fw.Minimize(final=lambda t, x: x[0]),
        "product": fw.Minimize(final=lambda t, x: 1e3 * x[1]),
        "wave": fw.Minimize(integral=lambda t, x, u: x[2]),
    }
    problem = control_problem(
        dynamics, [3 * unit, 0, 0], objectives=objectives, final_time=3, method=method
    )
    left = 0.1 * lambertw(30 * np.exp(30 - 30)).real
    expected = [left, 3 - left, 3 - np.sin(120) / 40]
    np.testing.assert_allclose(problem.evaluate([0.5]).F[0] / unit, expected, rtol=5e-5)


@METHODS
@pytest.mark.parametrize("days", [30, 100])
def test_a_population_regrows_from_what_is_left_of_it(days, method):
    problem = control_problem(
        lambda t, x, u: x * (1 - x) - u * x,
        [0.5],
        controls={"u": fw.PiecewiseConstant(0, 2, 2)},
        final_time=2 * days,
        method=method,
    )
    assert problem.evaluate([2, 0]).F[0, 0] == pytest.approx(0.25, rel=2e-3)


def test_a_state_that_only_decays_is_not_followed_below_its_tolerance():
    problem = control_problem(lambda t, x, u: -1e6 * u * x, method="stiff", max_steps=300)
    assert final_value(problem) == pytest.approx(0, abs=1e-9)


def test_a_component_that_is_mere_rounding_noise_costs_no_steps():
    problem = control_problem(
        lambda t, x, u: [-x[0] * np.cos(t), x[0] * np.cos(t), -1e3 * x[2] + 1e-9],
        [0.7, 0.3, 0],
        objectives={
            "imbalance": fw.Minimize(integral=lambda t, x, u: x[0] + x[1] - 1),
            "trace": fw.Minimize(final=lambda t, x: x[2]),
        },
        max_steps=2000,
    )
    assert problem.evaluate([0.5]).F[0] == pytest.approx([0, 1e-12], rel=1e-5, abs=1e-15)


def test_atol_can_be_set_by_state():
    def second(**options):
        problem = control_problem(lambda t, x, u: [0, -20 * x[1]], [1.0, 1.0], **options)
        return problem.evaluate([0.5]).F[0, 1] / np.exp(-20)

    assert abs(second() - 1) > 1e-3
    assert second(atol={"x0": 1e-20}) == second()
    assert second(atol={"x1": 1e-20}) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("atol", "message"),
    [({"x": 1e-9}, "state in atol: 'x'.*x0"), ({"x0": 0}, "atol of state 'x0' must be positive")],
)
def test_a_wrong_atol_is_refused(atol, message):
    with pytest.raises(ValueError, match=message):
        control_problem(lambda t, x, u: x, atol=atol)


@METHODS
@pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
@pytest.mark.parametrize(
    ("flows", "wrap"),
    [
        (lambda h: np.sqrt(h), lambda h: h),
        (lambda h: h**0.7, lambda h: h),
        (lambda h: np.sqrt(h - np.append(h[1:], 0)), lambda h: h),
        (lambda h: np.sqrt(h), lambda h: np.array([untraceable(each) for each in h])),
    ],
    ids=["roots", "powers", "heads", "untraced"],
)
def test_tanks_in_a_row_fill_from_empty(flows, wrap, method):
    def dynamics(t, h, u):
        out = 0.3 * flows(wrap(h))
        return np.append(u[0], out[:-1]) - out

    def forgiving(h, t):
        with np.errstate(invalid="ignore"):
            out = 0.3 * np.nan_to_num(flows(h))
        return np.append(0.5, out[:-1]) - out

    problem = control_problem(dynamics, np.zeros(4), final_time=10, method=method)
    expected = odeint(forgiving, np.zeros(4), [0, 10], rtol=1e-10, atol=1e-12)[-1]
    np.testing.assert_allclose(problem.evaluate([0.5]).F[0], expected, rtol=2e-5)


def test_a_state_that_is_driven_out_of_a_roots_domain_still_fails():
    problem = control_problem(lambda t, x, u: [-2, np.sqrt(x[0])], [1.0, 0])
    with pytest.warns(fw.IntegrationWarning, match=r"NaN.*state 'x1' at t = 0\.5"):
        assert not problem.simulate([0.5]).success


@METHODS
@pytest.mark.parametrize("rate", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("switch", ["control", "state"])
def test_a_fast_transient_may_follow_a_late_switch(rate, switch, method):
    def dynamics(t, x, u):
        return [rate * ((u[0] if switch == "control" else 1.0 * (x[1] > 43_200)) - x[0]), 1]

    controls = {"u": fw.PiecewiseConstant(0, 1, 2)}
    problem = control_problem(
        dynamics, [0.0, 0], controls=controls, final_time=86_400, method=method
    )
    trajectory = problem.simulate([0, 1])
    assert trajectory.objectives == pytest.approx([1, 86_400])
    assert (np.diff(trajectory.t) > 0).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"dynamics": lambda t, x, u: [1, x[1] ** 2]}, r"blows up \(at t = 1, where state 'x1'"),
        ({"path_constraints": lambda t, x, u: [-1, np.log(1.5 - t)]}, "path constraint 1"),
        (
            {"objectives": {"cost": fw.Minimize(integral=lambda t, x, u: np.arcsin(t - 0.5))}},
            r"the integral of 'cost' at t = 1\.5",
        ),
    ],
)
def test_a_failure_names_its_component_and_its_time(changes, message):
    definition = {"dynamics": lambda t, x, u: -x, **changes}
    problem = control_problem(definition.pop("dynamics"), [1.0, 1], final_time=2, **definition)
    with pytest.warns(fw.IntegrationWarning, match=message):
        problem.simulate([0.5])


@METHODS
def test_each_of_many_path_constraints_has_its_own_maximum(method):
    phases = np.linspace(0, 3, 40)
    problem = control_problem(
        lambda t, x, u: np.cos(t - phases),
        -np.sin(phases),
        final_time=5,
        path_constraints=lambda t, x, u: x * (1 + phases) + u[0],
        method=method,
    )
    np.testing.assert_allclose(problem.evaluate([0.5]).G[0], 1.5 + phases, rtol=2e-5)


def test_path_constraints_add_no_coupling_for_the_stiff_method():
    cells = 800
    problem = control_problem(
        lambda t, x, u: 1e4 * np.diff(x, 2, prepend=1.0, append=x[-1]),
        np.zeros(cells),
        objectives={"mean": fw.Maximize(final=lambda t, x: x.mean())},
        path_constraints=lambda t, x, u: x - 2,
        final_time=1e3,
        method="stiff",
    )
    np.testing.assert_allclose(problem.evaluate([0.5]).G, -1, rtol=1e-5)


@pytest.mark.filterwarnings("ignore::frontwise.IntegrationWarning")  # Its errors add up.
def test_a_deadline_stops_a_batch_and_keeps_what_was_finished():
    problem = control_problem(lambda t, x, u: [x[1], -x[0] * (1 + u[0])], [1.0, 0], final_time=4000)
    result = fw.solve(problem, fw.NSGA2(population=2000), seconds=1e-9, seed=1)
    assert result.status == "limit"
    assert 1 <= result.n_evaluations < 100
    assert result.n_failed == 0
