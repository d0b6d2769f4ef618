"""Control problems from other fields than the built-in models, with fronts known from elsewhere.

Each gives the problem and its front, from a closed form.
"""

import frontwise as fw
import numpy as np
from scipy.integrate import quad

POINTS = 150


def evenly(F):
    """Of a dense curve, points at equal scaled distances."""
    along = np.r_[0, np.linalg.norm(np.diff(F / np.ptp(F, axis=0), axis=0), axis=1).cumsum()]
    return F[np.searchsorted(along, np.linspace(0, along[-1], POINTS)).clip(max=len(F) - 1)]


def train(intervals=40):
    """Transport: cover a unit distance from rest to rest, under a speed limit. Time against effort.

    The speed rises along a parabola to the limit, stays there, and falls likewise. If the limit is
    not reached, the effort is 12 / T^3.
    """
    limit = 0.6
    problem = fw.ControlProblem(
        lambda t, x, u: [x[1], u[0]],
        states={"position": 0, "speed": 0},
        controls={"force": fw.PiecewiseLinear(-5, 5, intervals)},
        final_time=(2, 4),
        objectives={
            "time": fw.Minimize(final=lambda t, x: t),
            "effort": fw.Minimize(integral=lambda t, x, u: u[0] ** 2),
        },
        path_constraints=lambda t, x, u: x[1] - limit,
        final_equalities=lambda t, x: [x[0] - 1, x[1]],
    )
    T = np.linspace(2, 4, 5000)
    rise = 1.5 * (T - 1 / limit)
    return problem, evenly(
        np.c_[T, np.where(limit < 1.5 / T, 8 * limit**2 / (3 * rise), 12 / T**3)]
    )


def qubit():
    """Quantum control: flip a spin. The chance of the flip, sin^2 of half the pulse's area, against
    the pulse's root mean square. The front is not convex, and a larger area has other optima."""
    problem = fw.ControlProblem(
        lambda t, x, u: [-u[0] * x[1] / 2, u[0] * x[0] / 2, u[0] ** 2],
        states={"ground": 1, "excited": 0, "energy": 0},
        controls={"drive": fw.PiecewiseConstant(0, 12, 12)},
        final_time=1,
        objectives={
            "flip": fw.Maximize(final=lambda t, x: x[1] ** 2),
            "amplitude": fw.Minimize(final=lambda t, x: np.sqrt(x[2])),
        },
    )
    area = np.linspace(0, np.pi, 5000)
    return problem, evenly(np.c_[np.sin(area / 2) ** 2, area])


def savings():
    """Economics: reinvest or consume, with switching times. Consumption against the final capital.

    It is best to invest first and then consume, so one switch at s gives (e^s (T - s), e^s).
    """
    problem = fw.ControlProblem(
        lambda t, x, u: [u[0] * x[0]],
        states={"capital": 1},
        controls={"invest": fw.BangBang(0, 1, 5)},
        final_time=3,
        objectives={
            "consumed": fw.Maximize(integral=lambda t, x, u: (1 - u[0]) * x[0]),
            "capital": fw.Maximize(final=lambda t, x: x[0]),
        },
    )
    switch = np.linspace(2, 3, 5000)
    return problem, evenly(np.c_[np.exp(switch) * (3 - switch), np.exp(switch)])


def capacitor():
    """Electronics: charge a leaking capacitor, whose size is a parameter, in units far from 1.

    The current that loses least in the wire grows as exp(t / RC). The least size is best.
    """
    leak, wire, duration, smallest = 2e3, 50.0, 4e-3, 1e-6
    problem = fw.ControlProblem(
        lambda t, x, u, p: [(u[0] - x[0] / leak) / p[0]],
        states={"voltage": 0},
        controls={"current": fw.PiecewiseLinear(0, 0.1, 10)},
        parameters={"capacitance": (smallest, 1e-5)},
        final_time=duration,
        objectives={
            "voltage": fw.Maximize(final=lambda t, x, p: x[0]),
            "loss": fw.Minimize(integral=lambda t, x, u, p: wire * u[0] ** 2),
        },
        final_constraints=lambda t, x, p: x[0] - 40,
        atol=1e-12,
    )
    tau, voltage = leak * smallest, np.linspace(0, 40, 5000)
    reach = tau / 2 * -np.expm1(-2 * duration / tau) / smallest**2
    return problem, evenly(np.c_[voltage, wire * voltage**2 / reach])


def ferry():
    """Navigation: Zermelo's boat in a current that grows with the distance from the bank. How far
    across against how far downstream. The best heading's tangent falls linearly in time."""
    problem = fw.ControlProblem(
        lambda t, x, u: [np.cos(u[0]) + 2 * x[1], np.sin(u[0])],
        states={"along": 0, "across": 0},
        controls={"heading": fw.PiecewiseLinear(-np.pi, np.pi, 15)},
        final_time=1,
        objectives={
            "along": fw.Maximize(final=lambda t, x: x[0]),
            "across": fw.Maximize(final=lambda t, x: x[1]),
        },
    )

    def ends(weight):
        def heading(t):
            return np.arctan(weight + 2 * (1 - t))

        along = quad(lambda t: np.cos(heading(t)) + 2 * (1 - t) * np.sin(heading(t)), 0, 1)[0]
        return along, quad(lambda t: np.sin(heading(t)), 0, 1)[0]

    return problem, evenly(np.array([ends(np.tan(a)) for a in np.linspace(0, np.pi / 2, 1500)]))


EXAMPLES = (train, qubit, savings, capacitor, ferry)
