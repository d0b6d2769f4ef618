"""Three process models written out by hand, for the integrators that frontwise is compared with.

The equations use nothing but arithmetic and the `exp` that they are given, so they serve for
floats, for NumPy columns, for Numba and for heyoka's expressions alike.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rhs = Callable[[Any, Any, Any], tuple[Any, ...]]  # Of the states and two controls.


@dataclass(frozen=True)
class Model:
    equations: Callable[[Callable[[Any], Any]], Rhs]  # Given `exp`.
    start: tuple[float, ...]
    controls: int
    intervals: int
    is_linear: bool  # Else the controls are piecewise constant.
    final_time: float | None  # Else it is the last variable.
    objectives: Callable[[Array, Array], list[Array]]  # Of the final times and states.

    def profiles(self, X: Array) -> tuple[Array, Array, Array]:
        """Each candidate's final time, and its controls' first values and slopes.

        The last two are indexed by candidate, interval and control, of which there are always two.
        """
        final = X[:, -1].copy() if self.final_time is None else np.full(len(X), self.final_time)
        count = self.intervals + self.is_linear
        nodes = np.zeros((len(X), count, 2))
        for c in range(self.controls):
            nodes[:, :, c] = X[:, c * count : (c + 1) * count]
        if not self.is_linear:
            return final, nodes, np.zeros_like(nodes)
        slopes = np.diff(nodes, axis=1) * (self.intervals / final)[:, None, None]
        return final, nodes[:, :-1].copy(), slopes

    def values(self, final_times: Array, final_states: Array) -> Array:
        return np.column_stack(self.objectives(final_times, final_states.T))


def _protein_tholudur(exp: Callable[[Any], Any]) -> Rhs:
    def rhs(y: Any, u1: Any, u2: Any) -> tuple[Any, ...]:
        x1, x2, x3, x4, x5, x6, x7 = y[0], y[1], y[2], y[3], y[4], y[5], y[6]
        q = (u1 + u2) / x1
        s = x3 / (14.35 + x3 + x3 * x3 / 111.5)
        mu = s * (x6 + 0.22 * x7 / (0.22 + x5))
        r = 0.233 * s * (0.0005 + x5) / (0.022 + x5)
        k = 0.09 * x5 / (0.034 + x5)
        return (
            u1 + u2,
            (mu - q) * x2,
            100 * u1 / x1 - q * x3 - mu * x2 / 0.51,
            r * x2 - q * x4,
            4 * u2 / x1 - q * x5,
            -k * x6,
            k * (1 - x7),
            u2,  # The inducer fed so far.
        )

    return rhs


def _lysine(exp: Callable[[Any], Any]) -> Rhs:
    def rhs(y: Any, u: Any, _: Any) -> tuple[Any, ...]:
        cells, mu = y[0], 0.125 * y[1] / y[3]
        return mu * cells, 2.8 * u - mu / 0.135 * cells, (134 * mu - 384 * mu * mu) * cells, u

    return rhs


def _park_ramirez(exp: Callable[[Any], Any]) -> Rhs:
    def rhs(y: Any, u: Any, _: Any) -> tuple[Any, ...]:
        secreted, total, cells, s, q = y[0], y[1], y[2], y[3], u / y[4]
        mu = 21.87 * s / ((s + 0.4) * (s + 62.5))
        return (
            4.75 * mu / (0.12 + mu) * (total - secreted) - q * secreted,
            s * exp(-5 * s) / (0.1 + s) * cells - q * total,
            (mu - q) * cells,
            q * (20 - s) - 7.3 * mu * cells,
            u,
        )

    return rhs


MODELS = {
    "protein_tholudur": Model(
        _protein_tholudur,
        start=(1.0, 0.1, 40.0, 0.0, 0.0, 1.0, 0.0, 0.0),
        controls=2,
        intervals=25,
        is_linear=True,
        final_time=10.0,
        objectives=lambda t, y: [y[0] * y[3], y[7]],
    ),
    "lysine": Model(
        _lysine,
        start=(0.1, 14.0, 0.0, 5.0),
        controls=1,
        intervals=20,
        is_linear=True,
        final_time=None,
        objectives=lambda t, y: [y[2] / t, y[2] / (14 + 2.8 * (y[3] - 5))],
    ),
    "park_ramirez": Model(
        _park_ramirez,
        start=(0.0, 0.0, 1.0, 5.0, 1.0),
        controls=1,
        intervals=20,
        is_linear=False,
        final_time=None,
        objectives=lambda t, y: [y[0] / t, y[0] * y[4] / (5 + 20 * (y[4] - 1)), t],
    ),
}
