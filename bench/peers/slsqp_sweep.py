"""The same sweep by SciPy's SLSQP, with differences from frontwise's own simulator."""

import functools

import frontwise as fw
import numpy as np
from scipy.optimize import minimize

from peers.models import Array

PROBE = 1e-7


def sweep(problem: fw.ControlProblem, points: int = 100) -> Array:
    """The decision vectors, for two objectives and no equalities."""
    size, span = problem.n_var, problem.upper - problem.lower
    signs = np.where(problem.maximize, -1, 1)

    def values(shares: Array) -> Array:
        found = problem.evaluate(problem.lower + shares.clip(0, 1) * span, threads=1)
        return np.hstack([found.F * signs, found.G + 1e-6])

    @functools.lru_cache(1)
    def value(key: bytes) -> Array:
        return values(np.frombuffer(key))[0]

    def solve(start: Array, target: Array, weights: Array) -> Array:
        """The unknowns are shares of the ranges, and the lag behind the target."""
        others = len(value(start.tobytes())) - 2
        scale, is_cost = np.r_[weights, np.ones(others)], np.r_[1, 1, np.zeros(others)]
        target = np.r_[target, np.zeros(others)]

        def room(z: Array) -> Array:
            return target + is_cost * z[-1] - scale * value(z[:-1].tobytes())

        def slopes(z: Array) -> Array:
            shifts = np.where(z[:-1] > 0.5, -PROBE, PROBE)
            changes = values(z[:-1] + np.diag(shifts)) - value(z[:-1].tobytes())
            return np.c_[-(changes * scale).T / shifts, is_cost]

        return minimize(
            lambda z: (z[-1], np.r_[np.zeros(size), 1]),
            np.r_[start, -room(np.r_[start, 0])[:2].min()],
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * size + [(None, None)],
            constraints={"type": "ineq", "fun": room, "jac": slopes},
            options={"ftol": 1e-7, "maxiter": 500},
        ).x[:-1]

    ends = [solve(np.full(size, 0.25), 1e3 * (1 - w), w) for w in np.eye(2)]
    corners = values(np.array(ends))[:, :2]
    scale, found = 1 / np.ptp(corners, axis=0), ends[:1]
    for place in np.linspace(*corners, points)[1:]:
        found.append(solve(found[-1], place * scale, scale))
    return problem.lower + np.clip(found, 0, 1) * span
