"""Dormand-Prince for a whole population: a column for each candidate, with its own step size."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import RK45

from pure.pareto import Array

A = np.vstack([np.pad(RK45.A, ((0, 0), (0, 1))), RK45.B])  # The last stage is at the new state.
C, E = np.append(RK45.C, 1.0), RK45.E


@np.errstate(all="ignore")  # A step that overflows is rejected.
def integrate(
    rhs: Callable[..., tuple[Array, ...]],
    start: tuple[float, ...],
    profiles: tuple[Array, Array, Array],
    rtol: float,
    atol: float,
) -> Array:
    """The final states of `rhs(y, *u)`, a row for each candidate.

    `profiles` are the final times, and the first values and slopes of the controls, indexed by
    candidate, interval and control. A step never crosses the end of an interval.
    """
    final_times, firsts, slopes = profiles
    count, intervals = firsts.shape[:2]
    final_states, live = np.empty((count, len(start))), np.arange(count)
    y, interval = np.tile(np.array(start)[:, None], count), np.zeros(count, int)
    t, span, wanted = np.zeros(count), final_times / intervals, 0.01 * final_times
    while len(live):
        steps = np.maximum(np.ceil((span - t) / wanted - 0.01), 1)
        h = (span - t) / steps
        first, slope = firsts[live, interval].T, slopes[live, interval].T
        k = np.empty((7, y.size))
        for s in range(7):
            z = y + h * (A[s, :s] @ k[:s]).reshape(y.shape)
            np.concatenate(rhs(z, *(first + slope * (t + C[s] * h))), out=k[s])
        error = h * (E @ k).reshape(y.shape) / (atol + rtol * np.maximum(np.abs(y), np.abs(z)))
        square = (error * error).mean(axis=0)
        # fmax, so that a NaN shortens the step.
        wanted = h * np.minimum(np.fmax(0.9 * (square + 1e-30) ** -0.1, 0.2), 10)
        accepted = square <= 1
        arrived = accepted & (steps == 1)
        y, t, interval = (
            np.where(accepted, z, y),
            np.where(arrived, 0, t + accepted * h),
            interval + arrived,
        )
        if (is_done := interval == intervals).any():
            final_states[live[is_done]] = y[:, is_done].T
            live, y, t, interval, span, wanted = (
                part[..., ~is_done] for part in (live, y, t, interval, span, wanted)
            )
    return final_states
