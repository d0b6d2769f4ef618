"""Steering a rocket of constant thrust."""

from typing import Any

import numpy as np

import frontwise as fw


def rocket_ascent(*, intervals: int = 10, **options: Any) -> "fw.ControlProblem":
    """A rocket that must level off at a given height: flight time against horizontal speed.

    Source: Askarirobati et al. 2019, section 5.2, which gives no units.

    States: position x, its velocity vx, height y and its velocity vy. The flight must end with
    y = 10 and vy = 0.
    Control: angle of the thrust, -pi/2 to pi/2, piecewise constant. Final time: 100 to 250.
    Objectives: minimise final_time; maximise horizontal_velocity.

    The paper needs no correction. The 10 intervals are our choice; they hold the fastest ascent,
    of 109.108945, exactly.
    """
    thrust, gravity = 4e-3, 1.6e-3

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        return [x[1], thrust * np.cos(u[0]), x[3], thrust * np.sin(u[0]) - gravity]

    return fw.ControlProblem(
        dynamics,
        states={"x": 0.0, "vx": 0.0, "y": 0.0, "vy": 0.0},
        controls={"angle": fw.PiecewiseConstant(-np.pi / 2, np.pi / 2, intervals)},
        final_time=(100, 250),
        objectives={
            "final_time": fw.Minimize(final=lambda t, x: t),
            "horizontal_velocity": fw.Maximize(final=lambda t, x: x[1]),
        },
        final_equalities=lambda t, x: [x[2] - 10, x[3]],
        **options,
    )
