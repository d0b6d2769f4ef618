"""The same sweep by SciPy's SLSQP, with finite differences of frontwise's own simulator."""

import functools

import frontwise as fw
import numpy as np
from scipy.optimize import minimize

from peers.models import Array

DIFFERENCE_STEP = 1e-7  # As a fraction of a variable's range.
MARGIN = 1e-6  # Keeps the solutions strictly feasible.
FAR = 1e3  # A reference point this far out in one objective leaves only the other to minimise.


def sweep(problem: fw.ControlProblem, points: int = 100) -> Array:
    """The decision vectors, for two objectives and no equalities."""
    size, span = problem.n_var, problem.upper - problem.lower
    signs = np.where(problem.maximize, -1, 1)

    def values(fractions: Array) -> Array:
        found = problem.evaluate(problem.lower + fractions.clip(0, 1) * span, threads=1)
        return np.hstack([found.F * signs, found.G + MARGIN])

    @functools.lru_cache(1)
    def value(key: bytes) -> Array:
        return values(np.frombuffer(key))[0]

    def solve(start: Array, reference: Array, weights: Array) -> Array:
        """Pascoletti-Serafini: min t with weights * f - reference <= t, over scaled x and t."""
        others = len(value(start.tobytes())) - 2
        scale, is_cost = np.r_[weights, np.ones(others)], np.r_[1, 1, np.zeros(others)]
        reference = np.r_[reference, np.zeros(others)]

        def slack(z: Array) -> Array:
            return reference + is_cost * z[-1] - scale * value(z[:-1].tobytes())

        def jacobian(z: Array) -> Array:
            steps = np.where(z[:-1] > 0.5, -DIFFERENCE_STEP, DIFFERENCE_STEP)
            changes = values(z[:-1] + np.diag(steps)) - value(z[:-1].tobytes())
            return np.c_[-(changes * scale).T / steps, is_cost]

        return minimize(
            lambda z: (z[-1], np.r_[np.zeros(size), 1]),
            np.r_[start, -slack(np.r_[start, 0])[:2].min()],
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * size + [(None, None)],
            constraints={"type": "ineq", "fun": slack, "jac": jacobian},
            options={"ftol": 1e-7, "maxiter": 500},
        ).x[:-1]

    anchors = [solve(np.full(size, 0.25), FAR * (1 - w), w) for w in np.eye(2)]
    payoff = values(np.array(anchors))[:, :2]
    scale, found = 1 / np.ptp(payoff, axis=0), anchors[:1]
    for point in np.linspace(*payoff, points)[1:]:
        found.append(solve(found[-1], point * scale, scale))
    return problem.lower + np.clip(found, 0, 1) * span
