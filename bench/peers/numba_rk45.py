"""Dormand-Prince by hand in Numba, one candidate at a time.

It is written for speed: the model is inlined, the loop allocates nothing, `fastmath` is on, and
the step size and the last derivative carry over from one control interval to the next.
"""

import math
from collections.abc import Callable

import numba
import numpy as np
from scipy.integrate import RK45

from peers.models import MODELS, Array

# SciPy's tableau, with the solution's weights as a last row. Numba freezes these into the code.
A = np.vstack([np.pad(RK45.A, ((0, 0), (0, 1))), RK45.B])
C, E = np.append(RK45.C, 1.0), np.array(RK45.E)
compiled = numba.njit(fastmath=True, error_model="numpy")
inlined = numba.njit(fastmath=True, error_model="numpy", inline="always")


def simulator(name: str, rtol: float, atol: float) -> Callable[[Array], Array]:
    model = MODELS[name]
    rhs, start = inlined(model.equations(math.exp)), np.array(model.start)
    n, intervals, is_linear = len(start), model.intervals, model.is_linear

    @inlined
    def stage(s: int, k: Array, y: Array, z: Array, h: float, u1: float, u2: float) -> None:
        for i in range(n):
            increment = 0.0
            for j in range(s):
                increment += A[s, j] * k[j * n + i]
            z[i] = y[i] + h * increment
        derivative = rhs(z, u1, u2)
        for i in range(n):
            k[s * n + i] = derivative[i]

    @compiled
    def integrate(final_times: Array, firsts: Array, slopes: Array) -> Array:
        final_states = np.empty((len(final_times), n))
        k, y, z = np.empty(7 * n), np.empty(n), np.empty(n)
        for row, final_time in enumerate(final_times):
            y[:] = start
            span, wanted = final_time / intervals, 0.01 * final_time
            for interval in range(intervals):
                u1, u2 = firsts[row, interval, 0], firsts[row, interval, 1]
                s1, s2 = slopes[row, interval, 0], slopes[row, interval, 1]
                if interval == 0 or not is_linear:
                    stage(0, k, y, z, 0.0, u1, u2)
                t = 0.0
                while t < span:
                    steps = max(math.ceil((span - t) / wanted - 0.01), 1)
                    h = (span - t) / steps
                    # Written out, so that each stage's weights are constants.
                    stage(1, k, y, z, h, u1 + s1 * (t + C[1] * h), u2 + s2 * (t + C[1] * h))
                    stage(2, k, y, z, h, u1 + s1 * (t + C[2] * h), u2 + s2 * (t + C[2] * h))
                    stage(3, k, y, z, h, u1 + s1 * (t + C[3] * h), u2 + s2 * (t + C[3] * h))
                    stage(4, k, y, z, h, u1 + s1 * (t + C[4] * h), u2 + s2 * (t + C[4] * h))
                    stage(5, k, y, z, h, u1 + s1 * (t + h), u2 + s2 * (t + h))
                    stage(6, k, y, z, h, u1 + s1 * (t + h), u2 + s2 * (t + h))
                    squares = 0.0
                    for i in range(n):
                        error = 0.0
                        for j in range(7):
                            error += E[j] * k[j * n + i]
                        squares += (h * error / (atol + rtol * max(abs(y[i]), abs(z[i])))) ** 2
                    wanted = h * min(10.0, max(0.2, 0.9 * (squares / n + 1e-30) ** -0.1))
                    if squares <= n:
                        t = span if steps == 1 else t + h
                        for i in range(n):
                            y[i], k[i] = z[i], k[6 * n + i]
            final_states[row] = y
        return final_states

    def simulate(X: Array) -> Array:
        final_times, firsts, slopes = model.profiles(X)
        return model.values(final_times, integrate(final_times, firsts, slopes))

    return simulate
