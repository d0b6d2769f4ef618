"""The DTLZ problems."""

import functools
import itertools

import numpy as np

from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import shapes
from frontwise._support.checks import Array

SUMMARIES = {
    1: "A plane behind many local fronts.",
    2: "A sphere.",
    3: "A sphere behind many local fronts.",
    4: "A sphere, reached mostly near its edges.",
    5: "A curve.",
    6: "A curve that is hard to approach.",
    7: "A disconnected front.",
}
_GRID_POINTS = 201  # On each axis of DTLZ7 with three objectives; 9,409 points are non-dominated.
_MAX_PATCH_POINTS = 10_000  # A larger grid is sampled.


def dtlz(number: int, n_var: int | None = None, n_obj: int = 3) -> Benchmark:
    """Deb, Thiele, Laumanns and Zitzler (2005).

    Options: `n_obj`, 3 by default; `n_var`, at least `n_obj` and by default 7 more.
    """
    n_obj = shapes.objectives(n_obj)
    n_var = shapes.variables(n_obj + 7 if n_var is None else n_var, n_obj)
    front = functools.partial(_front, number, n_obj)
    return Benchmark("dtlz", number, 0, np.ones(n_var), front, n_obj)


def _front(number: int, n_obj: int) -> Array:
    if number == 1:
        return shapes.simplex(n_obj) / 2
    if number <= 4:
        return shapes.sphere(n_obj)
    if number == 7:
        return _patches(n_obj)
    angles = np.full((shapes.CURVE_POINTS, n_obj - 1), np.pi / 4)
    angles[:, 0] = shapes.line(0, np.pi / 2)
    return shapes.nested(np.cos(angles), np.sin(angles))


def _patches(n_obj: int) -> Array:
    """The last objective is a sum over the others, so each has the same non-dominated values."""
    values = shapes.line(points=_GRID_POINTS if n_obj == 3 else shapes.CURVE_POINTS)
    values = values[shapes.is_running_minimum(-_dip(values))]
    if len(values) ** (n_obj - 1) <= _MAX_PATCH_POINTS:
        positions = np.array(list(itertools.product(values, repeat=n_obj - 1)))
    else:
        # The legacy generator, as NumPy promises never to change its stream.
        positions = np.random.RandomState(0).choice(values, (_MAX_PATCH_POINTS, n_obj - 1))
    return np.column_stack([positions, 2 * n_obj - _dip(positions).sum(axis=1)])


def _dip(position: Array) -> Array:
    return np.asarray(position * (1 + np.sin(3 * np.pi * position)))
