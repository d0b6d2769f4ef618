"""A front of two objectives by local solves.

Both ends are solved. Then an epsilon-constraint on the difference of the scaled costs is swept
between them, and each solve starts from the last solution.
"""

import time
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from control_suite.scoring import POINTS

from peers.models import Array

TIE = 1e-3  # The weight of the other cost, which settles ties.
FIRST_TIE = 1e-4  # The same, while the costs' ranges are not known.


class Point(NamedTuple):
    unknowns: Array
    costs: Array
    multipliers: dict[str, Array] | None = None  # With them, a start is warm.


class SweepError(Exception):
    """An end of the front could not be solved."""


class Programme(ABC):
    max_sweep_seconds = np.inf  # Of CPU time.

    @abstractmethod
    def guess(self) -> Point: ...

    @abstractmethod
    def solve(self, start: Point, weights: Array, row: Array, bound: float) -> Point | None:
        """Minimises weights . costs subject to row . costs <= bound."""

    @abstractmethod
    def decisions(self, point: Point) -> Array: ...

    def _end(self, start: Point, weights: Array) -> Point:
        if end := self.solve(start, weights, np.zeros(2), np.inf):
            return end
        raise SweepError

    def ends(self) -> tuple[Point, Point]:
        guess = self.guess()
        sizes = np.maximum(np.abs(guess.costs), 1e-3)
        first = self._end(guess, [1, FIRST_TIE] / sizes)
        last = self._end(first._replace(multipliers=None), [FIRST_TIE, 1] / sizes)
        ranges = np.abs(first.costs - last.costs)
        return self._end(first, [1, TIE] / ranges), self._end(last, [TIE, 1] / ranges)

    def sweep(self, first: Point, last: Point) -> Array:
        """The decision vectors. A point that fails is left out."""
        ranges = np.abs(first.costs - last.costs)
        row, weights, found = [1, -1] / ranges, [TIE, 1] / ranges, [first]
        if first.costs[0] > last.costs[0]:  # Local optima can put the ends the wrong way round.
            row, weights = -row, [1, TIE] / ranges
        deadline = time.process_time() + self.max_sweep_seconds
        for bound in np.linspace(row @ first.costs, row @ last.costs, POINTS)[1:-1]:
            if time.process_time() > deadline:
                break
            if point := self.solve(found[-1], weights, row, bound):
                found.append(point)
        return np.array([self.decisions(point) for point in (*found, last)])

    def front(self) -> Array:
        return self.sweep(*self.ends())
