"""Reference directions: points on the unit simplex, a row each."""

import math
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise.pymoo._refusals import unsupported

_MAX_ENERGY_POINTS = 2_000


def get_reference_directions(name: str, *args: Any, **kwargs: Any) -> Array:
    """By "das-dennis" (or "uniform"), "energy" or "multi-layer", with pymoo's arguments."""
    methods: dict[str, Any] = {
        "das-dennis": _lattice,
        "uniform": _lattice,
        "energy": _least_energy,
        "multi-layer": _layers,
    }
    if name in ("layer-energy", "reduction", "incremental"):
        unsupported(f"the directions {name!r}", "Use 'das-dennis', 'energy' or 'multi-layer'.")
    directions: Array = methods[checks.choice("directions", name, methods)](*args, **kwargs)
    return directions


@checks.suggests_keywords
def _lattice(
    n_dim: int,
    scaling: float | None = None,
    n_points: int | None = None,
    n_partitions: int | None = None,
    seed: object = None,  # Nothing is random, so any seed is honoured.
) -> Array:
    n_dim = checks.count("n_dim", n_dim, maximum=size_limits.OBJECTIVES)
    if n_points is None:
        parts = checks.count("n_partitions", n_partitions, 0, size_limits.POPULATION)
        n_points = math.comb(parts + n_dim - 1, parts)
    n_points = checks.count("n_points", n_points)
    checks.within_limit("values in the directions", n_points * n_dim, size_limits.POPULATION_VALUES)
    lattice = _core.simplex_lattice(n_dim, n_points)
    if len(lattice) != n_points:
        raise ValueError(
            f"No lattice in {n_dim} dimensions has {n_points} points; the next smaller has "
            f"{len(lattice)}. Give n_partitions, or use 'energy'."
        )
    return _scaled(lattice, scaling)


@checks.suggests_keywords
def _least_energy(
    n_dim: int, n_points: int, scaling: float | None = None, seed: int | None = None
) -> Array:
    """The points repel each other, with Riesz's potential, for a fixed number of steps."""
    from scipy.spatial.distance import cdist

    n_dim = checks.count("n_dim", n_dim, minimum=2, maximum=size_limits.OBJECTIVES)
    n_points = checks.count("n_points", n_points, minimum=n_dim, maximum=_MAX_ENERGY_POINTS)
    if n_dim == 2:
        return _lattice(n_dim, scaling, n_points)
    points = np.random.default_rng(seed or 0).dirichlet(np.ones(n_dim), n_points)
    points[:n_dim] = np.eye(n_dim)
    for step in np.geomspace(0.5, 0.005, 300):
        distances = cdist(points, points).clip(1e-12)
        np.fill_diagonal(distances, np.inf)
        nearest = distances.min(axis=1, keepdims=True)
        weights = (nearest / distances) ** (2 * n_dim + 2)
        push = points * weights.sum(axis=1, keepdims=True) - weights @ points
        push /= np.linalg.norm(push, axis=1, keepdims=True).clip(1e-300)
        points[n_dim:] = _onto_simplex(points + step * np.median(nearest) * push)[n_dim:]
    return _scaled(points, scaling)


def _layers(*layers: Any) -> Array:
    stack = np.vstack([checks.finite_points("A layer", layer) for layer in layers])
    return stack[np.sort(np.unique(stack.round(12), axis=0, return_index=True)[1])]


def _onto_simplex(points: Array) -> Array:
    """The nearest point, which is the point lowered by a constant and cut off at 0."""
    largest_first = -np.sort(-points, axis=1)
    shifts = (largest_first.cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    return np.asarray((points - shifts.max(axis=1, keepdims=True)).clip(0))


def _scaled(directions: Array, scaling: float | None) -> Array:
    fraction = 1.0 if scaling is None else checks.number("scaling", scaling, 0, 1)
    return np.asarray(fraction * directions + (1 - fraction) / directions.shape[1])
