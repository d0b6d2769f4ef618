"""Ordering the points of a front: by dominance, or by weights."""

from typing import Any

import numpy as np

from frontwise import pareto
from frontwise._support import checks


class NonDominatedSorting:
    @checks.suggests_keywords
    def do(self, F: Any, return_rank: bool = False, only_non_dominated_front: bool = False) -> Any:
        """The indices of each front, best first."""
        ranks = pareto.rank(F)
        if only_non_dominated_front:
            return np.flatnonzero(ranks == 0)
        order = np.argsort(ranks, kind="stable")
        fronts = np.split(order, np.bincount(ranks).cumsum())[:-1]
        return (fronts, ranks) if return_rank else fronts


class Decomposition:
    """Turns objectives into one cost under weights."""

    def __init__(self, eps: float = 0.0) -> None:
        self.eps = eps

    @checks.suggests_keywords
    def do(self, F: Any, weights: Any, ideal_point: Any = None, utopian_point: Any = None) -> Any:
        """A cost for each row of F or of the weights; a matrix if their numbers of rows differ."""
        if utopian_point is None:
            utopian_point = np.subtract(0 if ideal_point is None else ideal_point, self.eps)
        gaps, fractions = np.atleast_2d(F) - utopian_point, np.atleast_2d(weights).astype(float)
        are_paired = len(gaps) == len(fractions) or 1 in (len(gaps), len(fractions))
        return self._cost(gaps if are_paired else gaps[:, None], fractions)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.do(*args, **kwargs)

    def _cost(self, gaps: Any, weights: Any) -> Any:
        raise NotImplementedError


class ASF(Decomposition):
    """The largest objective over its weight."""

    def _cost(self, gaps: Any, weights: Any) -> Any:
        return (gaps / np.where(weights == 0, 1e-10, weights)).max(axis=-1)


class Tchebicheff(Decomposition):
    """The largest objective times its weight."""

    def _cost(self, gaps: Any, weights: Any) -> Any:
        return (np.abs(gaps) * weights).max(axis=-1)


class PBI(Decomposition):
    """The distance along the weights, plus `theta` times the distance from that line."""

    def __init__(self, theta: float = 5, eps: float = 0.0) -> None:
        super().__init__(eps)
        self.theta = checks.number("theta", theta, 0)

    def _cost(self, gaps: Any, weights: Any) -> Any:
        directions = weights / np.linalg.norm(weights, axis=-1, keepdims=True)
        along = (gaps * directions).sum(axis=-1)
        return along + self.theta * np.linalg.norm(gaps - along[..., None] * directions, axis=-1)


class PseudoWeights:
    """Chooses the point whose distances from the worst values are most like the weights."""

    def __init__(self, weights: Any) -> None:
        self.weights = checks.floats("weights", weights)

    def do(self, F: Any, return_pseudo_weights: bool = False) -> Any:
        points = checks.finite_points("F", F)
        ranges = np.ptp(points, axis=0)
        merits = (points.max(axis=0) - points) / np.where(ranges > 0, ranges, 1)
        fractions = merits / merits.sum(axis=1, keepdims=True).clip(1e-300)
        chosen = np.abs(fractions - self.weights).sum(axis=1).argmin()
        return (chosen, fractions) if return_pseudo_weights else chosen

    __call__ = do
