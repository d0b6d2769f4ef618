"""Indicators as objects, which are called with a front."""

from typing import Any

import numpy as np

from frontwise import indicators
from frontwise._support import checks
from frontwise._support.checks import Array


class _Indicator:
    """With `zero_to_one`, points are scaled between `ideal` and `nadir`, by default `pf`'s."""

    @checks.suggests_keywords
    def __init__(
        self, pf: Any, zero_to_one: bool = False, ideal: Any = None, nadir: Any = None
    ) -> None:
        front = None if pf is None else checks.finite_points("pf", np.atleast_2d(pf))
        self.ideal = front.min(axis=0) if ideal is None and front is not None else ideal
        self.nadir = front.max(axis=0) if nadir is None and front is not None else nadir
        self.zero_to_one = zero_to_one
        if zero_to_one and (self.ideal is None or self.nadir is None):
            raise ValueError("zero_to_one needs pf, or both ideal and nadir.")
        self.pf: Any = None if front is None else self._scaled(front)

    def do(self, F: Any) -> float:
        if F is None:
            raise TypeError("F is None, as a result's is when nothing was feasible.")
        return self._score(self._scaled(np.atleast_2d(F)))

    def __call__(self, F: Any) -> float:
        return self.do(F)

    def _scaled(self, points: Any) -> Any:
        if not self.zero_to_one:
            return points
        ranges = np.subtract(self.nadir, self.ideal)
        return np.subtract(points, self.ideal) / np.where(ranges == 0, 1, ranges)

    def _score(self, F: Array) -> float:
        raise NotImplementedError


class IGD(_Indicator):
    def _score(self, F: Array) -> float:
        return indicators.igd(F, self.pf)


class IGDPlus(_Indicator):
    def _score(self, F: Array) -> float:
        return indicators.igd_plus(F, self.pf)


class GD(_Indicator):
    def _score(self, F: Array) -> float:
        return indicators.gd(F, self.pf)


class GDPlus(_Indicator):
    def _score(self, F: Array) -> float:
        return indicators.igd_plus(self.pf, F, maximize=True)


class Hypervolume(_Indicator):
    """`ref_point` defaults to `pf`'s worst values, and is scaled too unless `norm_ref_point=False`.

    Dominated points add nothing, whatever `nds` says.
    """

    def __init__(
        self,
        ref_point: Any = None,
        pf: Any = None,
        nds: bool = True,
        norm_ref_point: bool = True,
        **kwargs: Any,
    ) -> None:
        super().__init__(pf, **kwargs)
        if ref_point is None and pf is None:
            raise ValueError("The hypervolume needs a ref_point, or a pf to take it from.")
        corner = np.atleast_2d(pf).max(axis=0) if ref_point is None else ref_point
        self.ref_point = self._scaled(corner) if norm_ref_point else corner

    def _score(self, F: Array) -> float:
        return indicators.hypervolume(F, self.ref_point)
