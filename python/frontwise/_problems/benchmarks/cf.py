"""The constrained problems of the CEC 2009 competition."""

import functools

import numpy as np

from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import shapes
from frontwise._support.checks import Array

SUMMARIES = {
    1: "Constrained; a front of 21 points.",
    2: "Constrained; a point and two convex arcs.",
    3: "Constrained; a point and two concave arcs, behind many local fronts.",
    4: "Constrained; three straight segments.",
    5: "Constrained; three straight segments, behind many local fronts.",
    6: "Two constraints; a front of three segments.",
    7: "Two constraints; a front of three segments, behind many local ones.",
    8: "Constrained; five curves on a sphere.",
    9: "Constrained; a curve and two patches on a sphere.",
    10: "Constrained; a curve and two patches on a sphere, behind many local fronts.",
}


def cf(number: int, n_var: int = 10) -> Benchmark:
    """The CEC 2009 competition. CF1 to CF7 have two objectives, and CF8 to CF10 three.

    Option: `n_var`, 10 by default. The front repeats points as the competition's did, since they
    weight IGD.
    """
    n_obj, constraints = (3 if number >= 8 else 2), (2 if number in (6, 7) else 1)
    n_var = shapes.variables(n_var, 2 * n_obj + constraints - 2)
    lower, upper = np.zeros(n_var), np.ones(n_var)
    if number > 1:
        upper[n_obj - 1 :] = {2: 1, 8: 4}.get(number, 2)
        lower[n_obj - 1 :] = -upper[n_obj - 1 :]
    front = functools.partial(_curve if n_obj == 2 else _sphere, number)
    return Benchmark("cf", number, lower, upper, front, n_obj, constraints=constraints)


def _curve(number: int) -> Array:
    """Here and in `_sphere`, the numbers of points are those of the competition's fronts."""
    if number == 1:
        f1 = shapes.line(points=21)
        return np.column_stack([f1, 1 - f1])
    if number <= 3:
        power = 0.5 if number == 2 else 2
        arcs = np.array([(0, 0), (0.25, 0.5), (0.75, 1)]) ** (1 / power)
        f1 = np.concatenate([shapes.line(first, last, 333) for first, last in arcs])
        return np.column_stack([f1, 1 - f1**power])
    a, b, c = shapes.line(0, 0.5, 500), shapes.line(0.5, 0.75, 250), shapes.line(0.75, 1, 250)
    if number <= 5:
        f2 = [1 - a, 0.75 - b / 2, 1.125 - c]
    else:
        f2 = [(1 - a) ** 2, (1 - b) / 2, np.sqrt(1 - c) / 4]
    return np.column_stack([np.concatenate([a, b, c]), np.concatenate(f2)])


def _sphere(number: int) -> Array:
    if number == 8:
        return _meridians(shapes.line(points=5), 2_000)
    f2 = shapes.line(points=3_136)
    edge = np.column_stack([np.zeros_like(f2), f2, np.sqrt(1 - f2**2)])
    fractions = np.concatenate([shapes.line(0.25, 0.5, 28), shapes.line(0.75, 1, 28)])
    return np.vstack([edge, _meridians(fractions, 112)])


def _meridians(fractions: Array, points: int) -> Array:
    """On each, f1^2 is a fixed fraction of 1 - f3^2."""
    fraction, f3 = (grid.ravel() for grid in np.meshgrid(fractions, shapes.line(points=points)))
    return np.column_stack(
        [np.sqrt(fraction * (1 - f3**2)), np.sqrt((1 - fraction) * (1 - f3**2)), f3]
    )
