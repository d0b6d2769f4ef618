"""The default solver reaches every front, with no hints. A warning fails a test, as everywhere."""

from dataclasses import replace

import frontwise as fw
import numpy as np
import pytest

from control_suite.problems import PROBLEMS, get
from control_suite.scoring import score

UNIT = 1e6
# Bounds that bind nowhere on the front are moved out tenfold.
WIDER = {
    "bryson_denham": {"controls": {"force": (-200, 200)}},
    "container_crane": {"controls": {"trolley": (-28.3374, 2.83374), "winch": (-0.80865, 0.71265)}},
    "goddard": {"final_time": (0.002, 3)},
    "robot_arm": {"final_time": (0.5, 15)},
}


def check_front(case, problem=None, seed=1):
    """`problem` is another statement of the case, with the same decisions and objectives."""
    result = fw.solve((problem or get(case)).to_frontwise(), seed=seed, threads=1)
    assert result.status == "converged", result.message
    found = score(case, result.X, result.F)
    assert found.holds, (found.faults, found)
    return result


def in_other_units(problem, index):
    """One state's values are `UNIT` times as large."""

    def converted(function):
        def of_new_states(t, x, *rest):
            return function(t, [v / UNIT if i == index else v for i, v in enumerate(x)], *rest)

        return function and of_new_states

    def enlarged(values):
        return [v * UNIT if i == index else v for i, v in enumerate(values)]

    rates = converted(problem.dynamics)
    constraints = ("path_constraints", "final_constraints", "final_equalities")
    return replace(
        problem,
        dynamics=lambda *arguments: enlarged(rates(*arguments)),
        states=dict(zip(problem.states, enlarged(problem.states.values()), strict=True)),
        objectives={
            name: replace(each, final=converted(each.final), integral=converted(each.integral))
            for name, each in problem.objectives.items()
        },
        **{kind: converted(getattr(problem, kind)) for kind in constraints},
    )


@pytest.mark.parametrize("name", ["van_der_pol", "jackson", "bryson_denham"])
def test_a_cheap_front_is_reached(name):
    check_front(name)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("name", PROBLEMS)
def test_every_front_is_reached_with_any_seed(name, seed):
    result = check_front(name, seed=seed)
    again = get(name).to_frontwise(rtol=1e-10, atol=1e-12).evaluate(result.X, threads=1)
    assert (np.abs(again.F - result.F) <= 1e-3 * np.ptp(result.F, axis=0)).all()
    assert max(again.G.max(initial=0), np.abs(again.H).max(initial=0)) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("case", ["van_der_pol:1000", "goddard:400", "heated_house:672"])
def test_a_front_is_reached_on_a_fine_grid(case):
    check_front(case)


@pytest.mark.slow
def test_an_end_is_solved_in_both_objectives():
    F = check_front("brachistochrone").F
    assert F[F[:, 0].argmin()] == pytest.approx([1.1, 2.539], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_units_of_a_state_change_no_front(name):
    problem = get(name)
    check_front(name, in_other_units(problem, len(problem.states) // 2))


@pytest.mark.slow
@pytest.mark.parametrize("name", WIDER)
def test_wider_bounds_that_do_not_bind_change_no_front(name):
    check_front(name, replace(get(name), **WIDER[name]))
