import frontwise as fw
import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import control_problem, random_candidates

PROBLEM = control_problem(
    lambda t, x, u, p: u * p[0],
    [0.0, 0.0, 0.0],
    controls={
        "steps": fw.PiecewiseConstant(-1, 1, 2),
        "ramp": fw.PiecewiseLinear(0, 4, 1),
        "switch": fw.BangBang(2, 5, 3),
    },
    final_time=(1, 10),
    parameters={"gain": (0, 2)},
)
VALUES = {
    "controls": [[-1, 0.5], [0, 4], [5, 2, 5]],
    "final_time": 4,
    "switching_times": [[1, 3]],
    "parameters": [1.5],
}


def test_the_decision_vector_has_the_documented_layout():
    assert PROBLEM.encode(**VALUES).tolist() == [-1, 0.5, 0, 4, 1, 0, 1, 0.25, 0.75, 4, 1.5]
    assert " ".join(PROBLEM.variable_names[3:]) == (
        "ramp[1] switch[0] switch[1] switch[2] switch_switch[0] switch_switch[1] final_time gain"
    )
    assert np.flatnonzero(PROBLEM.integer).tolist() == [4, 5, 6]


def test_encode_takes_dicts_by_name():
    controls = {"switch": [5, 2, 5], "ramp": [0, 4], "steps": [-1, 0.5]}
    x = PROBLEM.encode(controls, 4, {"switch": [1, 3]}, {"gain": 1.5})
    assert np.array_equal(x, PROBLEM.encode(**VALUES))


@given(st.integers(0, 1000))
def test_decoding_and_encoding_again_changes_no_result(seed):
    (x,) = random_candidates(PROBLEM, 1, seed)
    again = PROBLEM.encode(**vars(PROBLEM.decode(x)))
    np.testing.assert_allclose(PROBLEM.evaluate(again).F, PROBLEM.evaluate(x).F, rtol=1e-12)


def test_a_trajectory_shows_the_controls_and_their_integrals():
    trajectory = PROBLEM.simulate(PROBLEM.encode(**VALUES), times=[0, 0.5, 1, 2, 3, 4])
    assert trajectory["steps"].tolist() == [-1, -1, -1, 0.5, 0.5, 0.5]
    assert trajectory["switch"].tolist() == [5, 5, 2, 2, 5, 5]
    np.testing.assert_allclose(trajectory["ramp"], trajectory.t)
    np.testing.assert_allclose(trajectory["x1"], 1.5 * trajectory.t**2 / 2)
    np.testing.assert_allclose(trajectory.objectives, 1.5 * np.array([-1, 8, 14]))


def test_default_times_rise_strictly_and_hold_every_switch():
    trajectory = PROBLEM.simulate(PROBLEM.encode(**{**VALUES, "switching_times": [[1.001, 1.002]]}))
    assert (np.diff(trajectory.t) > 0).all()
    assert {0, 1.001, 1.002, 2, 4} <= set(trajectory.t)
    assert trajectory.states.shape == trajectory.controls.shape == (len(trajectory.t), 3)


def test_a_problem_may_have_parameters_alone():
    problem = control_problem(lambda t, x, u, p: -p * x, controls={}, parameters={"k": (0, 2)})
    assert problem.simulate(problem.encode([], parameters=[2])).objectives == pytest.approx(
        np.exp(-2), rel=1e-5
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"controls": [[0, 0], [0, 0]]}, "controls has 2 rows; expected 3"),
        ({"controls": [[0, 0], [0], [2, 2, 2]]}, r"'ramp' has shape \(1,\); expected \(2,\)"),
        ({"controls": [[0, 3], [0, 0], [2, 2, 2]]}, r"steps\[1\]\) is 3.0"),
        ({"controls": [[0, 0], [0, 0], [0, 1, 0]]}, "must be 2.0 or 5.0"),
        ({"final_time": None}, "final_time is needed"),
        ({"final_time": 11}, r"final_time\) is 11.0"),
        ({"switching_times": None}, "switching_times has 0 rows"),
        ({"switching_times": [[3, 1]]}, "must rise"),
        ({"switching_times": [[1, 5]]}, "must rise"),
        ({"parameters": None}, "parameters has 0 values"),
    ],
)
def test_encode_refuses_values_that_do_not_fit(change, message):
    with pytest.raises(ValueError, match=message):
        PROBLEM.encode(**{**VALUES, **change})


def test_candidates_outside_the_bounds_are_refused_unless_by_rounding():
    problem = fw.get_problem("rocket_ascent")
    assert np.array_equal(problem.evaluate(problem.upper.astype(np.float32)).F[:, 0], [250])
    with pytest.raises(ValueError, match=r"angle\[0\]"):
        problem.simulate(problem.upper * 1.001)
    with pytest.raises(ValueError, match="times must be a list that rises"):
        problem.simulate(problem.upper, times=[0, 251])
