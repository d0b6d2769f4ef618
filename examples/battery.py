"""Charging a battery: time against wear, with a free final time and a limit on the temperature.

It ends with the gentlest schedule that takes at most 45 minutes. The constants are made up.
"""

import frontwise as fw
import numpy as np
from numpy.typing import NDArray


def cell(t: float, x: NDArray, u: NDArray) -> list[float]:
    """Time is in minutes, and the current in capacities per hour."""
    celsius, current = x[1], u[0]
    return [current / 60, 0.5 * current**2 - 0.08 * (celsius - 25)]


def wear(t: float, x: NDArray, u: NDArray) -> float:
    charge, celsius = x
    return (0.2 + charge) * u[0] ** 2 * np.exp((celsius - 25) / 15)


problem = fw.ControlProblem(
    cell,
    states={"charge": 0.1, "celsius": 25.0},
    controls={"current": fw.PiecewiseLinear(0, 3, intervals=6)},
    final_time=(15, 90),
    objectives={"minutes": fw.Minimize(final=lambda t, x: t), "wear": fw.Minimize(integral=wear)},
    path_constraints=lambda t, x, u: x[1] - 45,
    final_constraints=lambda t, x: 0.9 - x[0],
)

if __name__ == "__main__":
    result = fw.solve(problem, seed=1)
    result.report("battery.html", title="Charging a battery")

    in_time = result.filter(at_most={"minutes": 45})
    schedule = in_time.schedule(in_time.best({"wear": 1}))
    schedule.to_csv("schedule.csv")
    print(result, schedule, "Wrote battery.html and schedule.csv", sep="\n\n")
