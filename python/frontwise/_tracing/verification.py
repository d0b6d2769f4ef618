"""Whether a tape gives what its function gives."""

from collections.abc import Sequence

import numpy as np

from frontwise._core import Graph
from frontwise._support.checks import Array

Observation = Array | Exception  # Of one call of the function.

_ROUNDING = 1e-12  # Far above the error of any one operation, and below any that matters.
_PERTURBATIONS = 4  # One random choice of errors may happen to cancel.
_TOLERANCE = 1e-9  # Relative. Far above what roundings add up to, unless terms cancel.


def same(a: Observation, b: Observation) -> bool:
    if isinstance(a, Exception) or isinstance(b, Exception):
        return type(a) is type(b)
    return np.array_equal(a, b, equal_nan=True)


def tape_agrees(
    graph: Graph, nodes: list[int], probes: Array, expected: Sequence[Observation]
) -> bool:
    traced = graph.compile(nodes)(probes)
    if all(map(_row_agrees, traced, expected, np.zeros_like(traced))):
        return True
    # An output may be a small difference of large values, as tanh(a) - tanh(b) is. How far
    # roundings move it shows when they are exaggerated.
    errors = np.random.default_rng(0).uniform(-_ROUNDING, _ROUNDING, (_PERTURBATIONS, len(graph)))
    perturbed = [graph.compile_perturbed(nodes, each.tolist())(probes) for each in errors]
    noise = np.nan_to_num(np.abs(perturbed - traced), posinf=0.0).max(axis=0)
    return all(map(_row_agrees, traced, expected, noise))


def _row_agrees(traced: Array, values: Observation, noise: Array) -> bool:
    if isinstance(values, Exception):
        # Python raises where floats give infinity or NaN; any other exception would be lost.
        return not np.isfinite(traced).all()
    is_close = np.abs(traced - values) <= _TOLERANCE * np.abs(values) + noise
    is_right = np.where(np.isfinite(values), is_close, ~np.isfinite(traced))
    return bool(np.isnan(values).all() or is_right.all())
