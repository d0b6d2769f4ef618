"""`solve_ivp` as a careful user calls it: on plain floats, restarted at each control interval."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from peers.models import MODELS, Array


def simulator(
    name: str, rtol: float, atol: float, method: str = "RK45"
) -> Callable[[Array], Array]:
    model = MODELS[name]
    equations = model.equations(math.exp)

    def rhs(t: float, y: Array, u1: float, u2: float, s1: float, s2: float) -> tuple[float, ...]:
        t = float(t)
        return equations(y.tolist(), u1 + s1 * t, u2 + s2 * t)

    def final_state(final_time: float, profiles: list[list[float]]) -> Array:
        y, span = model.start, (0, final_time / model.intervals)
        for interval in profiles:
            y = solve_ivp(rhs, span, y, method, args=interval, rtol=rtol, atol=atol).y[:, -1]
        return y

    def simulate(X: Array) -> Array:
        final_times, *controls = model.profiles(X)
        final_states = map(final_state, final_times.tolist(), np.dstack(controls).tolist())
        return model.values(final_times, np.array(list(final_states)))

    return simulate
