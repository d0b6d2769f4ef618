"""`protein_tholudur` as a careful SciPy user would simulate it: plain floats, and a restart at
each node of the controls."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[np.float64]
NODES = np.linspace(0, 10, 26).tolist()
START = [1.0, 0.1, 40.0, 0.0, 0.0, 1.0, 0.0, 0.0]  # The last state is the inducer fed so far.


def rates(t: float, y: Array, t0: float, u1: float, s1: float, u2: float, s2: float) -> list[float]:
    x1, x2, x3, x4, x5, x6, x7, _ = y.tolist()
    elapsed = float(t) - t0
    u1, u2 = u1 + s1 * elapsed, u2 + s2 * elapsed
    q = (u1 + u2) / x1
    s = x3 / (14.35 + x3 + x3 * x3 / 111.5)
    mu = s * (x6 + 0.22 * x7 / (0.22 + x5))
    r = 0.233 * s * (0.0005 + x5) / (0.022 + x5)
    k = 0.09 * x5 / (0.034 + x5)
    return [
        u1 + u2,
        (mu - q) * x2,
        100 * u1 / x1 - q * x3 - mu * x2 / 0.51,
        r * x2 - q * x4,
        4 * u2 / x1 - q * x5,
        -k * x6,
        k * (1 - x7),
        u2,
    ]


def objectives(X: Array, method: str, rtol: float, atol: float) -> Array:
    rows = []
    for x in X:
        values = x.reshape(2, -1)
        (u1, u2), (s1, s2) = values.tolist(), (np.diff(values) / np.diff(NODES)).tolist()
        y = START
        for k in range(len(NODES) - 1):
            args = (NODES[k], u1[k], s1[k], u2[k], s2[k])
            piece = solve_ivp(rates, NODES[k : k + 2], y, method, args=args, rtol=rtol, atol=atol)
            y = piece.y[:, -1]
        rows.append([y[0] * y[3], y[7]])
    return np.array(rows)
