"""From a point of the front to what an operator does, and what the process then does."""

import copy
import pickle

import frontwise as fw
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import random_candidates, tank, untraceable


def result_at(problem, x):
    return fw.solve(problem, initial=[x], evaluations=1, seed=0)


def test_a_schedule_has_a_row_wherever_any_control_changes(tmp_path):
    problem = tank()
    controls = [[0.25, 1], [0, 1, 1, 0.5], [2, 0, 2]]
    x = problem.encode(controls, final_time=3, switching_times=[[0.75, 2]], parameters=[0.5])
    result_at(problem, x).schedule(0).to_csv(tmp_path / "schedule.csv")
    header = (tmp_path / "schedule.csv").read_text().splitlines()[0]
    assert header == "start,end,'=pump,drain at start,drain at end,valve,gain"
    expected = [
        [0, 0.75, 0.25, 0, 0.75, 2, 0.5],
        [0.75, 1, 0.25, 0.75, 1, 0, 0.5],
        [1, 1.5, 0.25, 1, 1, 0, 0.5],
        [1.5, 2, 1, 1, 1, 0, 0.5],
        [2, 3, 1, 1, 0.5, 2, 0.5],
    ]
    assert fw.read_front(tmp_path / "schedule.csv") == pytest.approx(np.array(expected))


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.booleans())
def test_following_the_schedule_by_hand_gives_the_objective(seed, is_at_bounds):
    problem = tank()
    x = random_candidates(problem, 1, seed)[0]
    if is_at_bounds:  # Stretches of no length.
        x = np.where(2 * x < problem.lower + problem.upper, problem.lower, problem.upper)
    result = result_at(problem, x)
    start, end, pump, drain_first, drain_last, valve, gain = result.schedule(0).values.T
    assert (start < end).all()
    assert np.array_equal(start[1:], end[:-1])
    level = (end - start) @ (pump - (drain_first + drain_last) / 2 + valve * gain)
    assert level == pytest.approx(result.F[0, 0], abs=1e-9)


def test_a_trajectory_is_written_with_its_names_as_text(tmp_path):
    result = fw.solve(tank(), evaluations=200, seed=0)
    result.trajectory(-1).to_csv(tmp_path / "course.csv")
    assert (tmp_path / "course.csv").read_text().startswith("t,<i>level</i>,'=pump,drain,valve\n")
    course = tank().simulate(result.X[-1])
    expected = np.c_[course.t, course.states, course.controls]
    assert np.array_equal(fw.read_front(tmp_path / "course.csv"), expected)


def test_a_result_keeps_the_model_that_it_was_solved_with():
    rate = 1.0
    problem = tank(lambda t, x, u, p: [rate * u[0]])
    first = fw.solve(problem, evaluations=200, seed=0)
    rate = 2.0
    fw.solve(problem, evaluations=200, seed=0)
    assert first.trajectory(0).states[-1, 0] == pytest.approx(first.F[0, 0])
    with pytest.raises(ValueError, match="not that of the result: <b>x</b> of point 0"):
        first.with_problem(problem)


def test_a_changed_model_that_runs_through_python_is_noticed(tmp_path):
    rate = 1.0
    problem = tank(lambda t, x, u, p: [rate * untraceable(u[0])])
    with pytest.warns(fw.TracingWarning):
        result = fw.solve(problem, evaluations=8, seed=0)
    result.save(tmp_path / "unasked.npz")
    result.save(tmp_path / "asked.npz", trajectories=True)
    rate = 2.0
    with pytest.warns(fw.IntegrationWarning, match="changed since the run"):
        result.trajectory(0)
    assert fw.load(tmp_path / "asked.npz").trajectory(0).states[-1] == pytest.approx(result.F[0, 0])
    with pytest.raises(ValueError, match="with_problem"):
        fw.load(tmp_path / "unasked.npz").trajectory(0)


def test_a_pickled_result_has_its_schedules_and_takes_its_model_back():
    result = fw.solve(tank(), evaluations=200, seed=0)
    back = pickle.loads(pickle.dumps(result))
    assert np.array_equal(back.schedule(1).values, result.schedule(1).values)
    with pytest.raises(ValueError, match="with_problem"):
        back.trajectory(1)
    for each in (back.with_problem(tank()), copy.deepcopy(result)):
        assert np.array_equal(each.trajectory(1).states, result.trajectory(1).states)
    with pytest.raises(ValueError, match="not that of the result: its 22 variables"):
        back.with_problem("lysine")


def test_a_filtered_result_keeps_each_points_own_trajectory(tmp_path):
    fw.solve(tank(), evaluations=500, seed=0).save(tmp_path / "all.npz")
    whole = fw.load(tmp_path / "all.npz")
    whole.filter(at_most={"<b>x</b>": whole.F[3, 0]}).save(tmp_path / "some.npz")
    assert fw.load(tmp_path / "some.npz").trajectory(0).states[-1] == pytest.approx(whole.F[3, 0])
