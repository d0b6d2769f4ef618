"""What a problem's runs are measured against, and in which units."""

import math
from collections.abc import Callable

import numpy as np

from frontwise import _core, indicators
from frontwise._problems.base import BaseProblem, describe
from frontwise._problems.benchmark import Benchmark
from frontwise._support import checks, former_names
from frontwise._support.checks import Array, Mask

Indicator = str | Callable[[Array, Array], float]

MORE_IS_BETTER = ("hypervolume", "maximum_spread", "maximum_spread_zain")
_WITHOUT_REFERENCE = ("spacing", "maximum_spread", "maximum_spread_zain")
_HYPERVOLUME_REFERENCE = 1.1  # In ranges from the ideal point, so that the anchor points count.


class ScoreReference:
    """Plain data, so that a study can be pickled whatever its problems' functions are."""

    def __init__(
        self, maximize: Mask, fronts: list[Array], known: Array | None, is_usually_scaled: bool
    ) -> None:
        """Without a `known` front, the best points of all `fronts` take its place."""
        self._signs = np.where(maximize, -1.0, 1.0)
        self.n_obj = len(self._signs)
        self.is_usually_scaled = is_usually_scaled
        found = np.vstack([np.empty((0, self.n_obj)), *(F for F in fronts if len(F))])
        self.is_pooled = known is None
        if known is None:
            known = (
                found[_core.distinct_non_dominated(found * self._signs)] if len(found) else found
            )
        self.reference = known
        # Where the reference is flat, the runs' own scatter is the only unit there is.
        self._ranges = np.ones(self.n_obj)
        for points in (np.vstack([known, found]), known) if len(known) else ():
            spans = np.ptp(points, axis=0)
            self._ranges = np.where(spans > 0, spans, self._ranges)

    @classmethod
    def of(cls, problem: BaseProblem, fronts: list[Array], given: Array | None) -> "ScoreReference":
        counted = max((F.shape[1] for F in fronts if len(F)), default=0)  # Perhaps by a worker.
        known = problem.pareto_front() if given is None else given
        return cls(describe(problem).senses(counted)[1], fronts, known, is_usually_scaled(problem))

    def is_scaled(self, scale: bool | None) -> bool:
        return self.is_usually_scaled if scale is None else checks.flag("scale", scale)

    def scorer(self, indicator: Indicator, scale: bool | None) -> Callable[[Array], float]:
        """An empty front gets the worst score; by a function of the user's, none."""
        if callable(indicator):
            checks.takes("An indicator of your own", indicator, ("F", "reference"))
        else:
            checks.choice("indicator", indicator, indicators.__all__)
        is_scaled = self.is_scaled(scale)
        worst = (
            math.nan if callable(indicator) else 0.0 if indicator in MORE_IS_BETTER else math.inf
        )
        if len(self.reference) == 0:
            return lambda F: worst
        reference = self.reference * self._signs
        best = reference.min(axis=0)
        origin, unit = (best, self._ranges) if is_scaled else (0.0, 1.0)
        target = (
            best + _HYPERVOLUME_REFERENCE * self._ranges
            if indicator == "hypervolume"
            else reference
        )
        arguments = () if indicator in _WITHOUT_REFERENCE else ((target - origin) / unit,)
        function = indicator if callable(indicator) else getattr(indicators, indicator)

        def score(F: Array) -> float:
            return (
                float(function((F * self._signs - origin) / unit, *arguments)) if len(F) else worst
            )

        return score


def is_usually_scaled(problem: BaseProblem) -> bool:
    """The literature does not scale the benchmarks."""
    return not isinstance(problem, Benchmark)


def name_of(indicator: Indicator) -> str:
    name = indicator if isinstance(indicator, str) else getattr(indicator, "__name__", "")
    return name if name.isidentifier() else "score"


former_names.answer_for(__name__)
