"""Sorting and thinning of points by their objectives.

Each function takes a matrix with a row per point, and minimises every column.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frontwise import _checks, _core

__all__ = ["crowding_distance", "rank", "truncate"]


def rank(F: ArrayLike) -> NDArray[np.intp]:
    """The non-dominated front of each point, counted from 0.

    Equal points share a front, and points with a NaN form the last one. This takes O(N log N)
    comparisons for up to three objectives and at worst O(M N^2) for more, in O(M N) memory.

    >>> rank([[1, 2], [2, 1], [2, 2]]).tolist()
    [0, 0, 1]
    """
    return _core.rank(_matrix(F))


def crowding_distance(F: ArrayLike) -> NDArray[np.float64]:
    """How much room each point of one front has (Deb et al. 2002).

    It is the sum, over the objectives, of the gap between the point's two neighbours as a share of
    the range. The ends get infinity, and a constant objective adds nothing.

    >>> crowding_distance([[0, 4], [1, 1], [4, 0]]).tolist()
    [inf, 2.0, inf]
    """
    return _core.crowding_distance(_finite_matrix(F))


@_checks.suggests_keywords
def truncate(
    F: ArrayLike, size: int, method: str = "cce", *, scale: bool = False
) -> NDArray[np.intp]:
    """The ascending indices of at most `size` points that cover `F` evenly.

    "cce" is cyclic crowding estimation (Xu et al. 2018): of the closest pair, remove the point that
    is nearer to a third one, and repeat. It keeps the two ends of a two-objective front. Distances
    are in the units of `F`; with `scale=True`, in units of each objective's range.

    >>> truncate([[0, 9], [1, 8], [5, 4], [9, 0]], 3).tolist()
    [0, 2, 3]
    """
    _checks.choice("method", method, ("cce",))
    points = _finite_matrix(F)
    if _checks.flag("scale", scale):
        points = _core.scaled_to_unit_box(points)
    else:
        # A power of two changes no comparison, and keeps the squared distances in range.
        points = np.ldexp(points, -np.frexp(np.abs(points).max(initial=0.0))[1])
    return _core.truncate_cce(points, _checks.count("size", size, least=0))


def _matrix(F: ArrayLike) -> NDArray[np.float64]:
    points = _checks.floats("F", F)
    if points.ndim != 2 or points.shape[1] == 0:
        raise ValueError(f"F has shape {points.shape}; expected (points, objectives).")
    return points


def _finite_matrix(F: ArrayLike) -> NDArray[np.float64]:
    points = _matrix(F)
    if not np.isfinite(points).all():
        row, column = np.argwhere(~np.isfinite(points))[0]
        raise ValueError(
            f"F[{row}, {column}] is {points[row, column]}; distances need finite values. "
            "Drop such rows first: F[np.isfinite(F).all(axis=1)]."
        )
    return points
