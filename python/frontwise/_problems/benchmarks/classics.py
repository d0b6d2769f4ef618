"""Three small problems of two objectives."""

import functools
import itertools

import numpy as np

from frontwise import _core, pareto
from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import shapes
from frontwise._support import checks
from frontwise._support.checks import Array

# The search for Kursawe's front.
_FIRST_GRID_STEP = 0.25
_GRID_LEVELS = 14  # The last step is 3e-5.
_KEPT_POINTS = 3 * shapes.CURVE_POINTS  # At each level, so that the last truncation has a choice.


def schaffer(bound: float = 1e5) -> Benchmark:
    """Two parabolas in one variable, on a very wide range.

    Schaffer (1985). Option: `bound`, at least 2; the variable lies within it of 0. The default,
    100,000, fits the results of Lin et al. 2015.
    """
    bound = checks.number("bound", bound, 2, 1e100)
    return Benchmark("schaffer", 0, -bound, np.array([bound]), _schaffer_front)


def fonseca(n_var: int = 3) -> Benchmark:
    """Two Gaussian wells; a concave front.

    Fonseca and Fleming (1995). Option: `n_var`, 3 by default.
    """
    return Benchmark("fonseca", 0, -4, np.full(shapes.variables(n_var, 1), 4.0), _fonseca_front)


def kursawe(n_var: int = 3) -> Benchmark:
    """A front of one point and three curves.

    Kursawe (1990), with sin(x^3). Option: `n_var`. The front has no formula; it is computed for the
    default of 3 variables only.
    """
    n_var = shapes.variables(n_var, 2)
    return Benchmark("kursawe", 0, -5, np.full(n_var, 5.0), _kursawe_front if n_var == 3 else None)


def _schaffer_front() -> Array:
    return np.square(shapes.line(0, 2)[:, None] - [0, 2])


def _fonseca_front() -> Array:
    return np.asarray(1 - np.exp(-np.square(shapes.line(1, -1)[:, None] - [1, -1])))


def _kursawe_front() -> Array:
    return _search_kursawe().copy()


@functools.cache
def _search_kursawe() -> Array:
    """A grid over the whole box, halved again and again around its non-dominated points."""
    problem, step = kursawe(), _FIRST_GRID_STEP
    X = np.array(list(itertools.product(np.arange(-5, 5 + step, step), repeat=3)))
    around = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    for _ in range(_GRID_LEVELS):
        F = problem.evaluate(X).F
        best = _core.distinct_non_dominated(F)
        best = best[pareto.truncate(F[best], _KEPT_POINTS, "iterated-crowding")]
        step /= 2
        X = (X[best, None] + step * around).reshape(-1, 3)
    return np.asarray(F[best][pareto.truncate(F[best], shapes.CURVE_POINTS)])
