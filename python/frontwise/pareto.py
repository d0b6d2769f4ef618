"""Non-dominated sorting, crowding distance and truncation.

Each function takes a matrix with a row per point, and minimises every column.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frontwise import _core
from frontwise._support import checks
from frontwise._support.truncation import METHODS as _TRUNCATION_METHODS

__all__ = ["crowding_distance", "rank", "truncate"]


def rank(F: ArrayLike) -> NDArray[np.intp]:
    """The non-dominated front of each point, counted from 0.

    Equal points share a front, and points with a NaN form the last one. This takes O(N log N)
    comparisons for up to three objectives and at worst O(M N^2) for more, in O(M N) memory.

    >>> rank([[1, 2], [2, 1], [2, 2]]).tolist()
    [0, 0, 1]
    """
    return _core.rank(checks.points("F", F))


def crowding_distance(F: ArrayLike) -> NDArray[np.float64]:
    """The crowding distance of each point of one front (Deb et al. 2002).

    It is the sum, over the objectives, of the gap between the point's two neighbours as a
    fraction of the range. Extreme points get infinity, and a constant objective adds nothing.

    >>> crowding_distance([[0, 4], [1, 1], [4, 0]]).tolist()
    [inf, 2.0, inf]
    """
    return _core.crowding_distance(checks.finite_points("F", F))


@checks.suggests_keywords
def truncate(
    F: ArrayLike, size: int, method: str = "cce", *, scale: bool = False
) -> NDArray[np.intp]:
    """The ascending indices of at most `size` points that cover `F` evenly.

    "cce" is cyclic crowding estimation (Xu et al. 2018): of the closest pair, remove the point that
    is nearer to a third one, and repeat. It keeps both anchor points of a two-objective front.
    Distances are in the units of `F`; with `scale=True`, in units of each objective's range.

    Its rivals in that paper always measure in units of the range, and of equals keep the first:

    - "crowding" keeps the largest crowding distances (Deb et al. 2002).
    - "iterated-crowding" removes the smallest, updates the rest and repeats (Kukkonen and Deb
      2006).
    - "entropy" keeps the largest crowding entropies (Wang et al. 2010).
    - "harmonic" keeps the largest harmonic means of the distances to as many nearest points as
      there are objectives (Huang et al. 2005).

    >>> truncate([[0, 9], [1, 8], [5, 4], [9, 0]], 3).tolist()
    [0, 2, 3]
    """
    checks.choice("method", method, _TRUNCATION_METHODS)
    points = checks.finite_points("F", F)
    if checks.flag("scale", scale) and method == "cce":
        points = _core.scaled_to_unit_box(points)
    elif method == "cce":
        # A power of two changes no comparison, and keeps the squared distances in range.
        points = np.ldexp(points, -np.frexp(np.abs(points).max(initial=0.0))[1])
    return _core.truncate(points, checks.count("size", size, minimum=0), method)
