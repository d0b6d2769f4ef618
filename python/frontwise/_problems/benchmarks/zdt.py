"""The ZDT problems."""

import functools

import numpy as np

from frontwise._problems.benchmark import Benchmark
from frontwise._problems.benchmarks import shapes
from frontwise._support.checks import Array

SUMMARIES = {
    1: "A convex front.",
    2: "A concave front.",
    3: "A disconnected front of five parts.",
    4: "A convex front behind many local ones.",
    6: "A concave front, reached unevenly.",
}
_MIN_F1_OF_ZDT6 = 0.2807753191  # The minimum of 1 - exp(-4 x) sin(6 pi x)^6 on [0, 1].


def zdt(number: int, n_var: int | None = None) -> Benchmark:
    """Zitzler, Deb and Thiele (2000); two objectives.

    Option: `n_var`, by default 30, or 10 for ZDT4 and ZDT6.
    """
    n_var = shapes.variables((30 if number < 4 else 10) if n_var is None else n_var, 2)
    lower, upper = np.zeros(n_var), np.ones(n_var)
    if number == 4:
        lower[1:], upper[1:] = -5, 5
    return Benchmark("zdt", number, lower, upper, functools.partial(_front, number))


def _front(number: int) -> Array:
    f1 = shapes.line(_MIN_F1_OF_ZDT6 if number == 6 else 0)
    f2 = 1 - (f1**2 if number in (2, 6) else np.sqrt(f1))
    if number == 3:
        f2 -= f1 * np.sin(10 * np.pi * f1)
    return np.column_stack([f1, f2])[shapes.is_running_minimum(f2)]
