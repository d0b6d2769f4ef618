"""A search that profits from an error of its simulator is found out, and mended."""

import math
import warnings

import frontwise as fw
import numpy as np
import pytest
from misleading_models import (
    LIMIT,
    RATE,
    exact_exposure,
    exact_size,
    growth,
    is_number,
    limited_growth,
    narrow_cost,
    untraced_growth,
)
from scipy.integrate import solve_ivp
from support import control_problem, untraceable

UNTRACED = pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
BEST_CONTROL = math.log(LIMIT) / (2 * RATE)


def misled():
    return pytest.warns(fw.IntegrationWarning, match="The search was misled")


def assert_sizes_are_right(result, unit=1.0, offset=0.0):
    exact = offset + unit * exact_size(result.X)
    assert np.abs(result.F[:, 0] - exact).max() <= 1e-4 * np.ptp(exact)
    assert result.verification.confirmed
    assert result.verification.mended


def test_every_algorithm_goes_on_with_right_values(algorithm):
    result = fw.solve(growth(), algorithm(20), evaluations=10_000, seed=1)
    assert_sizes_are_right(result)
    assert result.n_evaluations == 10_000 or result.status in ("converged", "stalled")
    assert len(result.X) >= 10


def test_every_algorithm_returns_right_values_when_the_budget_is_spent(algorithm):
    with misled() as caught:
        result = fw.solve(growth(), algorithm(20), evaluations=333, seed=1)
    assert_sizes_are_right(result)
    assert (result.n_evaluations, result.status, len(caught)) == (333, "limit", 1)
    assert (fw.pareto.rank(result.F * [1, -1]) == 0).all()
    assert "objective 'size' was" in str(caught[0].message)
    assert "more steps" in str(caught[0].message)
    assert str(caught[0].message) in result.verification.message


@pytest.mark.parametrize(("unit", "offset"), [(1e-12, 0), (1e9, 0), (1, 1e9)])
def test_units_and_offsets_hide_no_error(unit, offset):
    assert_sizes_are_right(fw.solve(growth(unit, offset), seed=1), unit, offset)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
@pytest.mark.parametrize("kind", ["final_constraints", "path_constraints"])
def test_an_active_constraint_holds_at_the_true_optimum(kind, unit):
    result = fw.solve(limited_growth(unit, kind), seed=1)
    assert exact_size(result.X[0]) <= LIMIT * (1 + 1e-5)
    assert result.F[0, 0] == pytest.approx(2 * BEST_CONTROL * (3 - BEST_CONTROL), rel=1e-4)


def test_an_equality_holds():
    result = fw.solve(limited_growth(kind="final_equalities"), seed=1)
    assert exact_size(result.X[0]) == pytest.approx(LIMIT, abs=1e-3)


def test_a_point_that_proves_infeasible_is_not_returned():
    start = [[0.67, 0.67]] * 20  # RK4 gives 49.98 here, and the exact size is 55.7.
    assert limited_growth().evaluate(start).CV[0] == 0
    with pytest.warns(fw.SearchWarning, match="No feasible point"), misled() as caught:
        result = fw.solve(limited_growth(), fw.NSGA2(20), evaluations=20, initial=start)
    assert (result.status, result.success, len(result.X)) == ("infeasible", False, 0)
    violation = result.least_infeasible.CV
    assert violation == pytest.approx(exact_size(np.array(start[0])) - LIMIT, rel=1e-4)
    assert "constraint G[0] was" in str(caught[0].message)


def test_values_below_atol_are_corrected_without_a_warning():
    problem = growth(1e-12, method="rk45", atol=1e-9)
    assert_sizes_are_right(fw.solve(problem, "nsga2", evaluations=300, seed=1), 1e-12)


def test_a_late_mending_is_warned_of():
    with pytest.warns(fw.IntegrationWarning, match="all but its last 100 evaluations"):
        assert_sizes_are_right(fw.solve(growth(), "nsga2", evaluations=7_100, seed=1))


def test_a_callback_that_stops_gets_unverified_fronts_and_a_right_result():
    seen = []
    with misled():
        result = fw.solve(growth(), "nsga2", seed=1, callback=lambda r: seen.append(r) or True)
    assert_sizes_are_right(result)
    assert result.status == "stopped"
    assert (seen[0].verification.confirmed, seen[0].verification.points) == (False, 0)


def test_refine_mends_and_then_keeps_the_accuracy():
    with misled():
        rough = fw.solve(growth(), "nsga2", evaluations=300, seed=1)
    refined = fw.refine(growth(), rough)
    exact = exact_size(refined.X)
    assert np.abs(refined.F[:, 0] - exact).max() <= 1e-4 * np.ptp(exact)
    assert refined.verification.confirmed

    unmended = fw.solve(growth(steps=200), "nsga2", evaluations=300, seed=1)
    assert_sizes_are_right(fw.refine(growth(), unmended))


@UNTRACED
def test_a_model_in_python_is_mended():
    assert_sizes_are_right(fw.solve(untraced_growth(), fw.NSGA2(20), evaluations=1_000, seed=1))


@UNTRACED
@pytest.mark.filterwarnings("ignore:The search was misled")
@pytest.mark.parametrize("position", [lambda s: s, untraceable], ids=["traced", "untraced"])
def test_a_narrow_cost_is_not_stepped_over(position):
    problem = narrow_cost(position)
    result = fw.solve(problem, fw.DEHC(20), evaluations=10_000 if problem.compiled else 900, seed=1)
    exact = np.array([exact_exposure(x) for x in result.X])
    assert np.abs(result.F[:, 1] - exact).max() <= 1e-4 * np.ptp(exact)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The structured solver did not converge")
@pytest.mark.parametrize("method", ["auto", "stiff"])
def test_steps_across_a_pole_do_not_count_as_product(method):
    def rates(t, x, u):
        X, P, S, V = x
        mu, q = 0.11 * S / (0.006 * X + S), 0.0055 * S / (1e-4 + S * (1 + 10 * S))
        D, used = u[0] / (500 * V), mu * X / 0.47 + q * X / 1.2 + 0.029 * S * X / (1e-4 + S)
        return [(mu - D) * X, q * X - (0.01 + D) * P, u[0] / V * (1 - S / 500) - used, u[0] / 500]

    problem = fw.ControlProblem(  # The sugar is its start plus a change, to which rtol applies.
        lambda t, x, u, p: rates(t, [x[0], x[1], x[2] + p[0], x[3]], u),
        states={"X": 1.5, "P": 0, "dS": 0, "V": 7},
        parameters={"S0": (0, 25)},
        controls={"feed": fw.PiecewiseConstant(0, 50, 10)},
        final_time=100,
        method=method,
        objectives={"grams": fw.Maximize(final=lambda t, x, p: x[1] * x[3])},
        path_constraints=lambda t, x, u, p: [x[0] - 40, x[2] + p[0] - 25, x[3] - 10],
    )
    result = fw.solve(problem, seed=1, evaluations=30_000)
    x = [1.5, 0, result.X[0, -1], 7]
    for u in result.X[0, :-1]:
        x = solve_ivp(rates, (0, 10), x, "Radau", args=([u],), rtol=1e-8, atol=1e-12).y[:, -1]
    assert result.F[0, 0] == pytest.approx(x[1] * x[3], rel=1e-4)
    assert result.F[0, 0] > 85


def test_a_chaotic_model_is_not_confirmed():
    def lorenz(t, x, u):
        return [10 * (x[1] - x[0]), x[0] * (28 + u[0] - x[2]) - x[1], x[0] * x[1] - 8 / 3 * x[2]]

    problem = control_problem(lorenz, (1.0, 1.0, 20.0), final_time=60)
    with pytest.warns(fw.IntegrationWarning, match="could not be confirmed.*amplify"):
        result = fw.solve(problem, fw.NSGA2(8), evaluations=1_000, seed=1)
    assert not result.verification.confirmed
    assert result.verification.deviation > 1e-4


@UNTRACED
def test_a_finer_simulation_that_runs_out_of_steps_confirms_nothing_and_drops_nothing():
    def burst(t, x, u):
        return [u[0] + (math.sin(1e6 * t) if 0.6 < untraceable(t) < 0.7 else 0)]

    problem = control_problem(burst, max_steps=20)
    with pytest.warns(fw.IntegrationWarning, match="could not be confirmed.*max_steps"):
        result = fw.solve(problem, fw.NSGA2(8), evaluations=200, seed=1)
    assert (result.success, result.verification.confirmed) == (True, False)


def test_a_blow_up_that_was_stepped_over_is_no_solution(tmp_path):
    def problem(lower):  # x = 1 / (1 - u t) ends at t = 1 / u, but one step gives a finite value.
        controls = {"u": fw.PiecewiseConstant(lower, 2, 1)}
        most = {"x": fw.Maximize(final=lambda t, x: x[0])}
        return control_problem(
            lambda t, x, u: [u[0] * x[0] ** 2],
            controls=controls,
            objectives=most,
            final_time=1,
            method="rk4",
            steps=1,
        )

    with misled():
        result = fw.solve(problem(0), fw.NSGA2(20), evaluations=1_000, seed=1)
    assert result.F[0, 0] == pytest.approx(1 / (1 - result.X[0, 0]), rel=1e-4)

    options = {"evaluations": 1_000, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    for _ in ("first", "resumed"):
        with pytest.warns(fw.SearchWarning), pytest.warns(fw.IntegrationWarning, match="failed"):
            result = fw.solve(problem(1.5), fw.NSGA2(20), **options)
        assert (result.status, len(result.X)) == ("infeasible", 0)


def capped(value):
    """Python stops at 3, and the tape does not."""
    return 3.0 if is_number(value) and value > 3 else value


@pytest.mark.parametrize("evaluations", [200, 7_500])
@pytest.mark.parametrize("place", ["dynamics", "final"])
def test_a_wrong_tape_gives_way_to_python(place, evaluations):
    inner, outer = (capped, lambda x: x) if place == "dynamics" else (lambda x: x, capped)
    problem = fw.ControlProblem(
        lambda t, x, u: [u[0], inner(x[0])],
        states={"x": 0, "area": 0},
        controls={"u": fw.PiecewiseConstant(0, 8, 1)},
        final_time=1,
        objectives={
            "area": fw.Maximize(final=lambda t, x: outer(x[1])),
            "x": fw.Minimize(final=lambda t, x: x[0]),
        },
    )
    assert problem.compiled
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fw.IntegrationWarning)  # Of a late mending.
        with pytest.warns(fw.TracingWarning, match="in Python, but its tape gives") as caught:
            result = fw.solve(problem, fw.NSGA2(20), evaluations=evaluations, seed=1)
    assert [each.category for each in caught].count(fw.TracingWarning) == 1
    u = result.X[:, 0]
    exact = np.where(u > 3, 3 - 4.5 / u.clip(3), u / 2) if inner is capped else (u / 2).clip(0, 3)
    assert result.F[:, 0] == pytest.approx(exact, abs=3e-4)
    assert result.trajectory(0).objectives == pytest.approx(result.F[0])
    assert result.verification.mended


def test_a_wrong_tape_of_a_plain_problem_gives_way_to_python_and_its_budget():
    def objectives(x):  # The probes do not come near the optimum.
        return [1.0 if is_number(x[0]) and abs(x[0]) < 1e-3 else x[0] ** 2]

    problem = fw.Problem(objectives, [(-1, 1)], compile=True)
    assert problem.compiled
    with pytest.warns(fw.TracingWarning, match="its tape gives"):
        result = fw.solve(problem, "nsga2", seed=1)
    assert result.F[0, 0] == objectives(result.X[0])[0] == pytest.approx(1e-6, rel=0.1)
    assert result.n_evaluations == 7_000 + 25_000
