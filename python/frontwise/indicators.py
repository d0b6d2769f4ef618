"""Measures of how good a front is.

`F` has a row for each point found, and `reference` one for each point of the true front. Distances
are in the objectives' own units, so scale both first if those differ much. No function filters out
dominated points.

An `F` without rows scores infinity where lower is better, and 0 where higher is.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._core import Metric
from frontwise._support import checks
from frontwise._support.checks import Array

__all__ = [
    "delta",
    "gamma",
    "gd",
    "hypervolume",
    "igd",
    "igd_plus",
    "igd_zain",
    "maximum_spread",
    "maximum_spread_zain",
    "spacing",
    "spread_is",
]


def igd(F: ArrayLike, reference: ArrayLike) -> float:
    """The inverted generational distance: the mean distance from a reference point to `F`.

    Lower is better. It sees both convergence and coverage.

    >>> igd([[0, 1]], [[0, 1], [0, 3]])
    1.0
    """
    points, targets = _front_and_reference(F, reference)
    return float(_distances(targets, points).mean())


@checks.suggests_keywords
def igd_plus(F: ArrayLike, reference: ArrayLike, *, maximize: ArrayLike = False) -> float:
    """IGD+ (Ishibuchi et al. 2015): IGD over only the objectives in which a point is the worse.

    Lower is better. Unlike IGD, it never prefers a dominated front. `maximize` is a mask over the
    objectives, or one truth value for all.
    """
    points, targets = _front_and_reference(F, reference, maximize)
    return float(_core.nearest_distances(targets, points, Metric.excess).mean())


def igd_zain(F: ArrayLike, reference: ArrayLike) -> float:
    """IGD as Mohd Zain et al. 2018 print it (Eq. 22): the distances' 2-norm over their count.

    Lower is better. That paper's own table holds `igd`, not this.
    """
    points, targets = _front_and_reference(F, reference)
    return _norm_over_count(_distances(targets, points))


def gd(F: ArrayLike, reference: ArrayLike) -> float:
    """The generational distance: the mean distance from a point to the reference.

    Lower is better. It sees convergence only.
    """
    distances = _distances(*_front_and_reference(F, reference))
    return float(distances.mean()) if len(distances) else math.inf


def gamma(F: ArrayLike, reference: ArrayLike) -> float:
    """The convergence of Askarirobati et al. 2019 (Eq. 14): GD in the form of `igd_zain`.

    Lower is better. It falls with the root of the number of points, so compare equal sizes.
    """
    return _norm_over_count(_distances(*_front_and_reference(F, reference)))


def delta(F: ArrayLike, reference: ArrayLike) -> float:
    """Deb's spread, for two objectives: uneven gaps and missed anchor points, over their sum.

    Lower is better; evenly spaced points that reach both anchor points score 0.

    >>> delta([[0, 2], [1, 1], [2, 0]], [[0, 2], [2, 0]])
    0.0
    """
    points, targets = _front_and_reference(F, reference)
    if points.shape[1] != 2:
        raise ValueError(f"delta needs two objectives; got {points.shape[1]}. Use spread_is.")
    if len(points) == 0:
        return math.inf
    points, targets = (each[np.lexsort((-each[:, 1], each[:, 0]))] for each in (points, targets))
    to_extremes = np.linalg.norm(points[[0, -1]] - targets[[0, -1]], axis=1)
    return _spread(np.linalg.norm(np.diff(points, axis=0), axis=1), to_extremes)


@checks.suggests_keywords
def spread_is(F: ArrayLike, reference: ArrayLike, *, maximize: ArrayLike = False) -> float:
    """The spread IS of Xu et al. 2018 (Eq. 13): `delta` for any number M of objectives.

    Lower is better. The gaps are those to each point's M - 1 nearest neighbours, and the extreme
    points are the reference's worst in each objective. `maximize` is as in `igd_plus`.
    """
    points, targets = _front_and_reference(F, reference, maximize)
    if len(points) == 0:
        return math.inf
    gaps = _core.neighbour_distances(points, points.shape[1] - 1, Metric.euclidean)
    return _spread(gaps.ravel(), _distances(targets[targets.argmax(axis=0)], points))


def spacing(F: ArrayLike) -> float:
    """Schott's spacing: the standard deviation of the Manhattan distances to the nearest neighbour.

    Lower is better. With fewer than two points there is no distance, and it is infinite.
    """
    gaps = _core.neighbour_distances(checks.finite_points("F", F), 1, Metric.manhattan)
    return float(gaps.std(ddof=1)) if gaps.size else math.inf


def maximum_spread(F: ArrayLike) -> float:
    """Zitzler's maximum spread: the diagonal of the points' bounding box. Higher is better.

    >>> maximum_spread([[0, 4], [3, 0]])
    5.0
    """
    return math.hypot(*_ranges(F))


def maximum_spread_zain(F: ArrayLike) -> float:
    """The MS of Mohd Zain et al. 2018 (Eq. 46): the root of the summed, unsquared ranges.

    Higher is better.
    """
    return math.sqrt(_ranges(F).sum())


@checks.suggests_keywords
def hypervolume(F: ArrayLike, ref: ArrayLike, *, maximize: ArrayLike = False) -> float:
    """The volume that the points dominate, up to the point `ref`. Higher is better.

    `ref` is one number or one for each objective; points beyond it add nothing. `maximize` is as in
    `igd_plus`. The value is exact, from moocore, and takes very long beyond about 7 objectives.

    >>> hypervolume([[1, 2], [2, 1]], ref=[3, 3])
    3.0
    """
    import moocore

    points, reference_point = checks.finite_points("F", F), checks.floats("ref", ref)
    objectives = points.shape[1]
    if reference_point.shape not in ((), (objectives,)) or not np.isfinite(reference_point).all():
        raise ValueError(
            f"ref must be one finite number, or {objectives}, one per objective; "
            f"got {checks.show(ref)}."
        )
    signs = _signs(maximize, objectives)
    return (
        float(moocore.hypervolume(points * signs, ref=reference_point * signs))
        if len(points)
        else 0.0
    )


def _front_and_reference(
    F: ArrayLike, reference: ArrayLike, maximize: ArrayLike = False
) -> tuple[Array, Array]:
    """Both with every objective minimised."""
    if reference is None:
        raise TypeError("reference is None. Not every problem has a known pareto_front().")
    points, targets = checks.finite_points("F", F), checks.finite_points("reference", reference)
    if len(targets) == 0 or targets.shape[1] != points.shape[1]:
        raise ValueError(
            f"reference has shape {targets.shape} and F has {points.shape}; expected at least one "
            "reference point, and a column per objective in both."
        )
    signs = _signs(maximize, points.shape[1])
    return points * signs, targets * signs


def _signs(maximize: ArrayLike, objectives: int) -> Array:
    mask = checks.mask("maximize", maximize)
    if mask.ndim and len(mask) != objectives:
        raise ValueError(f"maximize has {len(mask)} entries; expected {objectives}.")
    return np.where(np.broadcast_to(mask, objectives), -1.0, 1.0)


def _distances(points: Array, targets: Array) -> Array:
    return _core.nearest_distances(points, targets, Metric.euclidean)


def _norm_over_count(distances: Array) -> float:
    return float(np.linalg.norm(distances)) / len(distances) if len(distances) else math.inf


def _spread(gaps: Array, to_extremes: Array) -> float:
    """(sum e + sum |d - mean d|) / (sum e + sum d), for gaps d and distances e to the extremes."""
    total = to_extremes.sum() + gaps.sum()
    deviation = np.abs(gaps - gaps.mean()).sum() if len(gaps) else 0.0
    return float((to_extremes.sum() + deviation) / total) if total else 0.0


def _ranges(F: ArrayLike) -> Array:
    points = checks.finite_points("F", F)
    return np.ptp(points, axis=0) if len(points) else np.zeros(0)
