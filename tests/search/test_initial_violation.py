"""A run ends at once if, and only if, the initial state is sure to break a path constraint."""

import array
import warnings

import frontwise as fw
import pytest

BUDGET = 1_500


def problem_with(path_constraints, dynamics=None, **options):
    return fw.ControlProblem(
        dynamics or (lambda t, x, u, *p: [u[0] - x[0], x[0] - x[1]]),
        states={"c": 0, "T": 1},
        controls={"q": fw.PiecewiseConstant(0, 1, 2)},
        final_time=1,
        objectives={
            "c": fw.Maximize(final=lambda t, x, *p: x[0]),
            "q": fw.Minimize(integral=lambda t, x, u, *p: u[0]),
        },
        path_constraints=path_constraints,
        **options,
    )


def untraceable(values):
    return array.array("d", values)  # It takes nothing but real numbers.


def too_hot(t, x, u):
    return [x[0] - 2, x[1] - 0.9]


def solve(problem, algorithm="auto", evaluations=BUDGET, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fw.TracingWarning)
        warnings.simplefilter("ignore", fw.SearchWarning)
        return fw.solve(problem, algorithm, evaluations=evaluations, seed=1, threads=1, **options)


def check_ended_at_once(result, constraint=1, least=0.1):
    assert (result.status, result.success, result.n_generations) == ("infeasible", False, 1)
    assert result.least_infeasible.G[constraint] >= least - 1e-12
    assert f"Path constraint {constraint} is at least {least} at t = 0," in result.message
    assert "more evaluations" not in result.message


def test_every_algorithm_ends_at_once(algorithm):
    check_ended_at_once(solve(problem_with(too_hot), algorithm()))


def test_the_default_solver_warns_with_the_constraint_and_the_time():
    with pytest.warns(fw.SearchWarning, match="Path constraint 1 is at least 0.1 at t = 0,"):
        check_ended_at_once(fw.solve(problem_with(too_hot), seed=1))


@pytest.mark.parametrize(
    "problem",
    [
        problem_with(lambda t, x, u: [u[0] - 2, x[1] - 0.4 - 0.5 * u[0]]),
        problem_with(lambda t, x, u, p: [-1, x[1] - p[0]], parameters={"limit": (0.5, 0.9)}),
        problem_with(too_hot, lambda t, x, u: [untraceable(u)[0] - x[0], x[0] - x[1]]),
        problem_with(lambda t, x, u: too_hot(t, untraceable(x), u)),
    ],
    ids=["weak control", "weak parameter", "untraced dynamics", "untraced constraint"],
)
def test_it_ends_at_once_when_nothing_can_help_enough(problem):
    check_ended_at_once(solve(problem))


def test_refining_or_resuming_ends_at_once_too(tmp_path):
    problem, checkpoint = problem_with(too_hot), tmp_path / "run.npz"
    first = solve(problem, checkpoint=checkpoint)
    again = solve(problem, checkpoint=checkpoint)
    check_ended_at_once(again)
    assert again.n_evaluations == first.n_evaluations
    with pytest.warns(fw.SearchWarning, match="Path constraint 1"):
        assert fw.refine(problem, first).n_evaluations < BUDGET


def needs_full_flow(u):
    return 0.999 - u[0]


def reads_a_stored_control():
    stored = [0.0]

    def dynamics(t, x, u):
        stored[0] = untraceable(u)[0]
        return [u[0] - x[0], x[0] - x[1]]

    return problem_with(lambda t, x, u: [needs_full_flow(stored)], dynamics)


def hides_errors(t, x, u):
    try:
        return [needs_full_flow(untraceable(u))]
    except Exception:
        return [1.0]


@pytest.mark.parametrize(
    "problem",
    [
        problem_with(lambda t, x, u: [needs_full_flow(u)]),
        problem_with(lambda t, x, u, p: [x[1] - p[0]], parameters={"limit": (0, 1.0001)}),
        problem_with(lambda t, x, u: [x[1] - 1, 0.5 * t - x[0]]),
        problem_with(lambda t, x, u: [needs_full_flow(untraceable(u))]),
        problem_with(hides_errors),
        reads_a_stored_control(),
    ],
    ids=["control", "parameter", "zero", "untraced", "hidden errors", "stored control"],
)
def test_it_goes_on_if_a_decision_may_help(problem):
    result = solve(problem, fw.NSGA2(10), evaluations=40)
    assert result.n_evaluations == 40
    assert "t = 0" not in result.message
