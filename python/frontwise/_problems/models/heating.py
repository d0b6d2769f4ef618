"""Floor heating over one day."""

from typing import Any

import numpy as np

import frontwise as fw


def home_heating(
    *, intervals: int = 24, tau_g: float = 864_000, **options: Any
) -> "fw.ControlProblem":
    """A heat pump and a heated floor over one day: energy against discomfort.

    Source: Askarirobati et al. 2019, section 5.1.

    States: return water x1 and room x2 (deg C).
    Control: power, 0 to 15,000 W, piecewise constant. Final time: 86,400 s.
    Objectives: minimise energy (seconds at full power) and discomfort (K^2 s, from 20 deg C).

    Corrections to the paper, and our choices where it is silent:
    - The water warms the room: the sign of kWR*x1 in the room's balance is plus.
    - The building's time constant `tau_g` is 240 h, not 240 s. Only that matches both axes of the
      published front, whose values are in units of 1e4.
    - Water has 997 kg/m^3 and 4185.1 J/(kg K), and there are 24 intervals.
    """
    day, full_power = 86_400.0, 15_000.0
    water_to_room, room_to_outside = 1160.0, 260.0  # W/K
    water_capacity = 997 * 4185.1 * 1.28  # J/K
    room_capacity = room_to_outside * tau_g

    def dynamics(t: float, x: Any, u: Any) -> list[float]:
        water, room = x
        outside = 2.5 + 7.5 * np.sin(2 * np.pi * t / day - np.pi / 2)
        heating = water_to_room * (water - room)
        loss = room_to_outside * (room - outside)
        return [(u[0] - heating) / water_capacity, (heating - loss) / room_capacity]

    return fw.ControlProblem(
        dynamics,
        states={"x1": 19.5, "x2": 19.5},
        controls={"power": fw.PiecewiseConstant(0, full_power, intervals)},
        final_time=day,
        objectives={
            "energy": fw.Minimize(integral=lambda t, x, u: u[0] / full_power),
            "discomfort": fw.Minimize(integral=lambda t, x, u: (x[1] - 20) ** 2),
        },
        **options,
    )
