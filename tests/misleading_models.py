"""Models whose integration is coarse enough for a search to profit from, and their exact values."""

import math

import frontwise as fw
import numpy as np
from support import untraceable

RATE = 3.0
LIMIT = 50.0


def growth(unit=1.0, offset=0.0, rate=lambda u: RATE * u, **changes):
    """One RK4 step an interval understates the growth of dx/dt = 3 u x by up to a third."""
    options = {
        "states": {"x": unit + offset},
        "controls": {"u": fw.PiecewiseConstant(0, 1, 2)},
        "final_time": 2,
        "objectives": {
            "size": fw.Minimize(final=lambda t, x: x[0]),
            "gain": fw.Maximize(integral=lambda t, x, u: u[0] * (3 - u[0])),
        },
        "method": "rk4",
        "steps": 1,
    }
    return fw.ControlProblem(lambda t, x, u: [rate(u[0]) * (x[0] - offset)], **options | changes)


def untraced_growth(**changes):
    return growth(rate=lambda u: RATE * untraceable(u), **changes)


def limited_growth(unit=1.0, kind="final_constraints", **changes):
    """The most gain is where both controls are equal, and the size is at its limit."""
    gain = {"gain": fw.Maximize(integral=lambda t, x, u: u[0] * (3 - u[0]))}
    limit = {kind: lambda t, x, *u: x[0] - LIMIT * unit}
    return growth(unit, **{"objectives": gain} | limit | changes)


def exact_size(X):
    return np.exp(RATE * X.sum(axis=-1))


def narrow_cost(position=lambda s: s):
    """A smooth bump at 50, which long steps jump over."""
    return fw.ControlProblem(
        lambda t, x, u: [u[0]],
        states={"s": 0.0},
        controls={"v": fw.PiecewiseConstant(4, 10, 4)},
        final_time=25,
        objectives={
            "effort": fw.Minimize(integral=lambda t, x, u: u[0] ** 2),
            "exposure": fw.Minimize(
                integral=lambda t, x, u: math.exp(-(((position(x[0]) - 50) / 2) ** 2))
            ),
        },
    )


def exact_exposure(speeds):
    ends = np.append(0, np.cumsum(speeds * 25 / 4))
    return (np.diff([math.erf((s - 50) / 2) for s in ends]) * math.sqrt(math.pi) / speeds).sum()


def is_number(value):
    """False of the tracer's symbols, so a function that asks this has a wrong tape."""
    return "frontwise" not in object.__repr__(value)
