"""The WFG problems."""

import functools

import numpy as np

from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import shapes
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array

SUMMARIES = {
    1: "A partly convex front, with flat regions and a strong bias.",
    2: "A convex, disconnected front; variables interact.",
    3: "A line; variables interact.",
    4: "A concave front behind many local ones.",
    5: "A concave front; deceptive.",
    6: "A concave front; variables interact.",
    7: "A concave front; positions depend on distances.",
    8: "A concave front; distances depend on positions.",
    9: "A concave front; deceptive, with local fronts and dependent variables.",
}
_LOOKUP_POINTS = 20_001  # On the curves in which a surface's points are looked up by angle.


def wfg(number: int, n_var: int | None = None, n_obj: int = 2, k: int | None = None) -> Benchmark:
    """Huband, Hingston, Barone and While (2006).

    Options: `n_obj`, 2 by default; `k`, the position variables, a multiple of `n_obj` - 1 and by
    default twice that, but at least 4; `n_var`, by default `k` + 8.
    """
    n_obj = shapes.objectives(n_obj)
    k = checks.count(
        "k", max(4, 2 * (n_obj - 1)) if k is None else k, maximum=size_limits.VARIABLES
    )
    if k % (n_obj - 1):
        raise ValueError(f"k must be a multiple of n_obj - 1, which is {n_obj - 1}; got {k}.")
    n_var = shapes.variables(k + 8 if n_var is None else n_var, k + 1)
    if number in (2, 3) and (n_var - k) % 2:
        raise ValueError(f"WFG{number} needs an even n_var - k; got n_var={n_var} and k={k}.")
    upper = np.arange(2, 2 * n_var + 1, 2, dtype=np.float64)
    front = functools.partial(_front, number, n_obj)
    return Benchmark("wfg", number, 0, upper, front, n_obj, positions=k)


def _front(number: int, n_obj: int) -> Array:
    if number == 3:
        positions = np.full((shapes.CURVE_POINTS, n_obj - 1), 0.5)
        positions[:, 0] = shapes.line()
        shape = shapes.nested(positions, 1 - positions)
    elif n_obj == 2:
        shape = _curve(number, shapes.CURVE_POINTS)
    else:
        shape = shapes.sphere(n_obj) if number > 3 else _convex_surface(number, n_obj)
    return shape * 2.0 * np.arange(1, n_obj + 1)


def _curve(number: int, points: int) -> Array:
    """The front for two objectives. Number 0 stands for the plain convex arc."""
    t = shapes.line(points=points)
    sine, cosine = np.sin(np.pi / 2 * t), np.cos(np.pi / 2 * t)
    if number > 3:
        return np.column_stack([sine, cosine])
    mixed = 1 - t + np.sin(10 * np.pi * t) / (10 * np.pi)
    last = (1 - sine, mixed, 1 - t * np.cos(5 * np.pi * t) ** 2)[number].clip(0)
    return np.column_stack([1 - cosine, last])[shapes.is_running_minimum(last)]


def _convex_surface(number: int, n_obj: int) -> Array:
    """The points in a lattice's directions, built up one objective at a time."""
    directions, arc = shapes.simplex(n_obj), _curve(0, _LOOKUP_POINTS)
    points = np.ones((len(directions), 1))
    for m in range(1, n_obj):
        curve = arc if m < n_obj - 1 else _curve(number, _LOOKUP_POINTS)
        wanted = np.arctan2(directions[:, :m].sum(axis=1) / points.sum(axis=1), directions[:, m])
        found = np.searchsorted(np.arctan2(*curve.T), wanted).clip(max=len(curve) - 1)
        points = np.hstack([points * curve[found, :1], curve[found, 1:]])
    return np.unique(points, axis=0)
