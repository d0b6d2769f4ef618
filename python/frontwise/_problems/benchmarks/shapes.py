"""What the families share: checked sizes, and even samples of the usual fronts."""

from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array, Mask

CURVE_POINTS = 1_000
SURFACE_POINTS = 5_050  # The lattice of 99 divisions on a triangle.


def variables(n_var: Any, minimum: int) -> int:
    return checks.count("n_var", n_var, minimum, size_limits.VARIABLES)


def objectives(n_obj: Any) -> int:
    return checks.count("n_obj", n_obj, 2, size_limits.OBJECTIVES)


def line(first: float = 0.0, last: float = 1.0, points: int = CURVE_POINTS) -> Array:
    return np.linspace(first, last, points)


def simplex(n_obj: int) -> Array:
    return _core.simplex_lattice(n_obj, CURVE_POINTS if n_obj == 2 else SURFACE_POINTS)


def sphere(n_obj: int) -> Array:
    lattice = simplex(n_obj)
    return np.asarray(lattice / np.linalg.norm(lattice, axis=1, keepdims=True))


def is_running_minimum(values: Array) -> Mask:
    """Along a curve on which the other objectives rise, these are the non-dominated points."""
    return values < np.concatenate([[np.inf], np.minimum.accumulate(values)[:-1]])


def nested(carried: Array, closing: Array) -> Array:
    """The product form of the DTLZ and WFG fronts, from two factors for each position."""
    ones = np.ones((len(carried), 1))
    last_first = np.cumprod(np.hstack([ones, carried]), axis=1) * np.hstack([closing, ones])
    return np.ascontiguousarray(last_first[:, ::-1])
