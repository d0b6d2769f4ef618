"""Simulating 50 random candidates of two stiff models, beside SciPy's Radau."""

import functools
import math
from collections.abc import Callable, Iterator
from functools import partial

import frontwise as fw
import numpy as np
from pure.pareto import Array
from scipy.integrate import solve_ivp

from races.race import Race, Run, lower_is_better
from races.simulation import ATOL, RTOL, candidates, evaluation

CANDIDATES = 50


def _robertson_rates(t: float, y: Array, speed: float) -> list[float]:
    slow, fast = 0.04 * speed * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] * y[1]
    return [-slow, slow - fast, fast]


def _robertson(method: str) -> fw.ControlProblem:
    return fw.ControlProblem(
        lambda t, x, u: _robertson_rates(t, x, u[0]),
        states={"a": 1, "b": 0, "c": 0},
        controls={"speed": fw.PiecewiseConstant(0.5, 2, intervals=1)},
        final_time=1e5,
        objectives={"left": fw.Minimize(final=lambda t, x: x[0])},
        method=method,
        atol=ATOL,
    )


def _robertson_by_radau(x: Array, **tolerances: float) -> float:
    def jacobian(t: float, y: Array, speed: float) -> list[list[float]]:
        k, b, c = 0.04 * speed, 1e4 * y[1], 1e4 * y[2]
        return [[-k, c, b], [k, -c - 6e7 * y[1], -b], [0, 6e7 * y[1], 0]]

    options = {"jac": jacobian, "args": x.tolist(), **tolerances}
    return solve_ivp(_robertson_rates, (0, 1e5), [1, 0, 0], "Radau", **options).y[0, -1]


def _heating(method: str) -> fw.ControlProblem:
    return fw.get_problem("home_heating", tau_g=240, method=method)


def _heating_by_radau(powers: Array, **tolerances: float) -> float:
    """The discomfort."""
    water, room = 997 * 4185.1 * 1.28, 260.0 * 240

    def rhs(t: float, y: Array, power: float) -> list[float]:
        heating, outside = 1160 * (y[0] - y[1]), 2.5 - 7.5 * math.cos(2 * math.pi * t / 86_400)
        return [
            (power - heating) / water,
            (heating - 260 * (y[1] - outside)) / room,
            (y[1] - 20) ** 2,
        ]

    def jacobian(t: float, y: Array, power: float) -> list[list[float]]:
        return [
            [-1160 / water, 1160 / water, 0],
            [1160 / room, -1420 / room, 0],
            [0, 2 * y[1] - 40, 0],
        ]

    y = [19.5, 19.5, 0]
    for hour, power in enumerate(powers.tolist()):
        span = (3600 * hour, 3600 * (hour + 1))
        y = solve_ivp(rhs, span, y, "Radau", jac=jacobian, args=[power], **tolerances).y[:, -1]
    return y[2]


def _radau(simulate: Callable[..., float], X: Array, rtol: float = RTOL, atol: float = ATOL) -> Run:
    return lambda _: np.array([[simulate(x, rtol=rtol, atol=atol)] for x in X])


def beside_radau() -> Iterator[Race]:
    for work, make, simulate in (
        ("Robertson's kinetics", _robertson, _robertson_by_radau),
        ("`home_heating`, `tau_g=240`", _heating, _heating_by_radau),
    ):
        X = candidates(make("auto"))[:CANDIDATES]
        exact = functools.cache(partial(_radau(simulate, X[:10], 1e-11, 1e-14), 0))

        def error(F: Array, exact: Callable[[], Array] = exact) -> float:
            return np.abs(F[:10, -1:] / exact() - 1).max()

        for method in ("stiff", "auto"):
            ours = partial(evaluation, make(method), X)
            judge = lower_is_better("Error", error, slack=1, enough=1e-5)
            yield Race(f'{work}, `"{method}"`', "Radau", ours, partial(_radau, simulate, X), judge)
