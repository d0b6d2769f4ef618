"""How a checkpoint tells whether it belongs to a problem."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._problems.compiled import ProblemInfo
from frontwise._problems.evaluator import Evaluation
from frontwise._support.checks import Array

Evaluate = Callable[[Array], Evaluation]
_REPEATS = 3  # Further evaluations, to tell noise or a passing failure from a change.
_SLACK_OF_VALUE = 1e-5  # Another processor rounds otherwise.
_SLACK_OF_CONSTRAINT = 1e-6  # An active constraint is a difference near 0.
_NOISE_FACTOR = 20  # A few repeats underestimate the noise, so a change must be far beyond it.


def digest(content: bytes) -> str:
    import hashlib

    return hashlib.sha256(content).hexdigest()[:16]


def identity_of(problem: ProblemInfo) -> dict[str, Any]:
    """What can be compared without evaluating.

    Checkpoints and studies store these keys, so they are format, not prose: do not reword them.
    """
    box = np.array([problem.lower, problem.upper, problem.integer], dtype="<f8")
    return {
        "number of variables": problem.n_var,
        "digest of the bounds": digest(box.tobytes()),
        "list of maximised objectives": np.flatnonzero(problem.maximize_flags()).tolist(),
        "equality_tolerance": problem.equality_tolerance,
    }


def check_points_among(X: Array, F: Array, G: Array, H: Array) -> Array:
    """The first, the middle and the last point, each as one row."""
    rows = sorted({0, len(X) // 2, len(X) - 1}) if len(X) else []
    return np.hstack([part[rows] for part in (X, F, G, H)])


def has_changed(evaluate: Evaluate, check_points: Array, n_var: int, source: Path) -> bool:
    """Whether the problem now has other values at the check points. Raises if it gives none."""
    X, stored = np.hsplit(check_points, [n_var])
    tries = []
    for _ in range(1 + _REPEATS):
        found = evaluate(X)
        values = np.hstack([found.F, found.G, found.H])
        if np.isinf(found.CV).any():
            continue  # A simulator may fail now and then.
        if values.shape != stored.shape:
            return True
        slack = _SLACK_OF_VALUE * np.abs(stored).max(axis=0)
        slack[found.F.shape[1] :] += _SLACK_OF_CONSTRAINT
        tries.append(values)
        noise = np.ptp(tries, axis=0).max(axis=0)
        if (np.abs(tries[0] - stored) <= slack + _NOISE_FACTOR * noise).all():
            return False
    if not tries:
        raise ValueError(
            f"The problem fails at a point where it gave the values in {source}, so that file "
            'cannot be checked against it. With on_error="raise", an exception gets through. If '
            "it is another problem, use another path."
        )
    return True
