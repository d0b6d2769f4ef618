"""Sorting, crowding and truncation, on matrices with a row per point."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


def no_worse(F: Array) -> NDArray[np.bool_]:
    """Entry (i, j): point i is at least as good as point j in every objective."""
    result = np.ones((len(F), len(F)), bool)
    for column in F.T:
        result &= column[:, None] <= column
    return result


def rank(F: Array) -> Indices:
    """Deb's fast non-dominated sort: each point's front, from 0."""
    covers = no_worse(F)
    dominates = covers & ~covers.T
    dominators, ranks = dominates.sum(axis=0), np.full(len(F), -1)
    number = 0
    while len(front := np.flatnonzero((dominators == 0) & (ranks < 0))):
        ranks[front] = number
        dominators -= dominates[front].sum(axis=0)
        number += 1
    return ranks


def non_dominated(F: Array) -> Indices:
    """The first front; of equal points, only the first."""
    covers = no_worse(F)
    is_earlier = np.tri(len(F), k=-1, dtype=bool).T
    return np.flatnonzero(~(covers & (~covers.T | is_earlier)).any(axis=0))


def crowding_distance(F: Array) -> Array:
    if len(F) <= 2:
        return np.full(len(F), np.inf)
    distance = np.zeros(len(F))
    for column in F.T:
        order = column.argsort(kind="stable")
        values = column[order]
        if values[-1] > values[0]:
            distance[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
            distance[order[0]] = distance[order[-1]] = np.inf
    return distance


def survive(F: Array, violation: Array, size: int) -> tuple[Indices, Indices, Array]:
    """NSGA-II's survivors, best first, with their fronts and crowding distances."""
    is_feasible = violation == 0
    fronts, crowding = np.zeros(len(F), np.intp), np.zeros(len(F))
    fronts[is_feasible] = rank(F[is_feasible])
    filled = number = 0
    while filled < size and len(members := np.flatnonzero(is_feasible & (fronts == number))):
        crowding[members] = crowding_distance(F[members])
        filled, number = filled + len(members), number + 1
    # Each degree of violation is a front of its own, after the feasible ones.
    fronts[~is_feasible] = number + np.unique(violation[~is_feasible], return_inverse=True)[1]
    chosen = np.lexsort((-crowding, fronts))[:size]
    return chosen, fronts[chosen], crowding[chosen]


def scaled(F: Array) -> Array:
    span = np.ptp(F, axis=0)
    return (F - F.min(axis=0)) / np.where(span > 0, span, 1)


def squared_distances(A: Array, B: Array) -> Array:
    return sum((a[:, None] - b) ** 2 for a, b in zip(A.T, B.T, strict=True))


def truncate_cce(F: Array, size: int) -> Indices:
    """Cyclic crowding estimation: of the closest pair, drop the one nearer to a third point."""
    if len(F) <= size:
        return np.arange(len(F))
    distances = squared_distances(F, F)
    np.fill_diagonal(distances, np.inf)
    # Kept up to date, so that no removal has to search the whole matrix.
    neighbour, nearest = distances.argmin(axis=1), distances.min(axis=1)
    is_kept = np.ones(len(F), bool)
    for _ in range(len(F) - size):
        a = nearest.argmin()
        b = neighbour[a]
        distances[a, b] = distances[b, a] = np.inf
        loser = a if distances[a].min() <= distances[b].min() else b
        distances[:, loser] = nearest[loser] = np.inf
        is_kept[loser], neighbour[loser] = False, -1
        for point in np.flatnonzero(neighbour == loser):
            neighbour[point] = distances[point].argmin()
            nearest[point] = distances[point, neighbour[point]]
    return np.flatnonzero(is_kept)
