"""What path constraints and switches cost, as their number grows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import frontwise as fw
import numpy as np

from races.growth import memory, tubular_reactor
from races.race import Race, Run, equal_to
from races.simulation import candidates, evaluation


def _reactor(cells: int, is_constrained: bool) -> Run:
    # Each cell has its peak at another time.
    limits = (lambda t, c, u: c - 0.7) if is_constrained else None
    problem = tubular_reactor(cells, path_constraints=limits)
    return evaluation(problem, candidates(problem))


def _simulation(dynamics: Callable[..., Any], states: int) -> Run:
    problem = fw.ControlProblem(
        dynamics,
        states={f"x{i}": 0.0 for i in range(states)},
        controls={"u": fw.PiecewiseConstant(1, 2, intervals=5)},
        final_time=1,
        objectives={"sum": fw.Minimize(final=lambda t, x: x.sum())},
    )
    return evaluation(problem, candidates(problem))


def _pulses(is_of_time: bool, factor: int) -> Run:
    def dynamics(t: float, x: np.ndarray, u: np.ndarray) -> list[float]:
        is_on = (t if is_of_time else x[0]) * 100 * factor % 1 < 0.01
        return [u[0], is_on - x[1]]

    return _simulation(dynamics, 2)


def _valves(factor: int) -> Run:
    """They all open at the same moment, so that more of them do not also make more events."""
    count = 20 * factor
    return _simulation(lambda t, x, u: u[0] - np.where(x > 0.5, 0.9 * x, 0.0), count)


def costs() -> Iterator[Race]:
    for cells in (50, 800):
        sides = (partial(_reactor, cells, is_constrained) for is_constrained in (True, False))
        yield Race(f"A path constraint for each of {cells} cells", "None", *sides, equal_to(4))
    for work, usual, make in (
        ("1,000 pulses in time", "100", partial(_pulses, True)),
        ("About 1,500 pulses along a state", "150", partial(_pulses, False)),
        ("200 states with a switch each", "20", _valves),
    ):
        yield Race(work, usual, partial(make, 10), partial(make, 1), partial(memory, make, 10))
