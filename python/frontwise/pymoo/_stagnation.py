"""Terminations that watch the front stop moving, pymoo's defaults among them."""

import math
from collections import deque
from typing import Any

import numpy as np

from frontwise import indicators
from frontwise._support import checks
from frontwise.pymoo._refusals import of_kind
from frontwise.pymoo._termination import (
    MaximumFunctionCallTermination,
    MaximumGenerationTermination,
    MinimumFunctionValueTermination,
    TerminateIfAny,
    Termination,
    TimeBasedTermination,
)


class _Tolerance(Termination):
    """Met while `_measure` stays within `tol` of its last noted value.

    While it moves by more, it is noted in each generation, but judged only after `n_skip` others.
    """

    def __init__(self, tol: float, n_skip: int = 0) -> None:
        self.tol, self.n_skip = checks.number("tol", tol, 0), checks.count("n_skip", n_skip, 0)
        self._noted: Any = None
        self._notes = 0

    def _update(self, algorithm: Any) -> float:
        now, progress = self._measure(algorithm), self.perc
        if self._notes and self._notes % (self.n_skip + 1) == 0:
            excess = self._change(self._noted, now) - self.tol
            if excess <= 0:
                return 1.0
            progress = 1 / (1 + excess)
        self._noted, self._notes = now, self._notes + 1
        return progress

    def _measure(self, algorithm: Any) -> Any:
        F, is_feasible = algorithm.opt.get("F", "feas")
        return F[is_feasible]

    def _change(self, before: Any, now: Any) -> float:
        return float(before.min() - now.min()) if len(before) and len(now) else math.inf


class SingleObjectiveSpaceTermination(_Tolerance):
    def __init__(self, tol: float = 1e-6, n_skip: int = 0) -> None:
        super().__init__(tol, n_skip)


class MultiObjectiveSpaceTermination(_Tolerance):
    def __init__(self, tol: float = 0.0025, n_skip: int = 0) -> None:
        super().__init__(tol, n_skip)

    def _change(self, before: Any, now: Any) -> float:
        return max(movements(before, now).values(), default=math.inf)


class DesignSpaceTermination(_Tolerance):
    def __init__(self, tol: float = 0.005, n_skip: int = 0) -> None:
        super().__init__(tol, n_skip)

    def _measure(self, algorithm: Any) -> Any:
        ranges = np.subtract(algorithm.problem.xu, algorithm.problem.xl)
        return algorithm.opt.get("X") / np.where(ranges > 0, ranges, 1)

    def _change(self, before: Any, now: Any) -> float:
        return indicators.igd(before, now) if len(now) else math.inf


class _StuckOutside(_Tolerance):
    """Nothing is feasible, and the least violation no longer falls."""

    def _update(self, algorithm: Any) -> float:
        return 0.0 if algorithm.opt.get("feas").any() else super()._update(algorithm)

    def _measure(self, algorithm: Any) -> Any:
        return algorithm.opt.get("CV")


class RobustTermination(Termination):
    """Met if `termination` has been in each of the last `period` generations."""

    def __init__(self, termination: Termination, period: int = 30) -> None:
        self.termination = of_kind("termination", termination, Termination)
        self.history: deque[float] = deque(maxlen=checks.count("period", period))

    def _update(self, algorithm: Any) -> float:
        self.history.append(self.termination.update(algorithm))
        return min(self.history)


class _Default(TerminateIfAny):
    def __init__(
        self, tolerances: list[_Tolerance], period: int, generations: int, evaluations: int
    ) -> None:
        super().__init__(
            *(RobustTermination(tolerance, period) for tolerance in tolerances),
            MaximumGenerationTermination(generations),
            MaximumFunctionCallTermination(evaluations),
        )


class DefaultMultiObjectiveTermination(_Default):
    @checks.suggests_keywords
    def __init__(
        self,
        xtol: float = 5e-4,
        cvtol: float = 1e-8,
        ftol: float = 5e-3,
        n_skip: int = 5,
        period: int = 50,
        n_max_gen: int = 1000,
        n_max_evals: int = 100_000,
    ) -> None:
        tolerances = [
            DesignSpaceTermination(xtol, n_skip),
            _StuckOutside(cvtol, n_skip),
            MultiObjectiveSpaceTermination(ftol, n_skip),
        ]
        super().__init__(tolerances, period, n_max_gen, n_max_evals)


class DefaultSingleObjectiveTermination(_Default):
    @checks.suggests_keywords
    def __init__(
        self,
        xtol: float = 1e-8,
        cvtol: float = 1e-8,
        ftol: float = 1e-6,
        period: int = 30,
        n_max_gen: int = 1000,
        n_max_evals: int = 100_000,
    ) -> None:
        tolerances = [
            DesignSpaceTermination(xtol),
            _StuckOutside(cvtol),
            SingleObjectiveSpaceTermination(ftol),
        ]
        super().__init__(tolerances, period, n_max_gen, n_max_evals)


_BY_NAME: dict[str, Any] = {
    **dict.fromkeys(("n_gen", "n_iter"), MaximumGenerationTermination),
    **dict.fromkeys(("n_eval", "n_evals"), MaximumFunctionCallTermination),
    "time": TimeBasedTermination,
    "fmin": MinimumFunctionValueTermination,
    "moo": DefaultMultiObjectiveTermination,
    "soo": DefaultSingleObjectiveTermination,
}


def get_termination(name: str, *args: Any, **kwargs: Any) -> Termination:
    """By "n_gen", "n_eval", "time", "fmin", "moo" or "soo"."""
    termination: Termination = _BY_NAME[checks.choice("termination", name, _BY_NAME)](
        *args, **kwargs
    )
    return termination


def as_termination(given: Any) -> Termination:
    if isinstance(given, str | tuple | list):
        return get_termination(*([given] if isinstance(given, str) else given))
    return of_kind("termination", given, Termination)


def movements(before: Any, now: Any) -> dict[str, float]:
    """How far the ideal point, the nadir and the points have moved, in units of the front."""
    if len(before) == 0 or len(now) == 0:
        return {}
    ranges = np.ptp(now, axis=0)
    before, now = (F / np.where(ranges > 1e-32, ranges, 1) for F in (before, now))
    return {
        "ideal": np.abs(now.min(axis=0) - before.min(axis=0)).max(),
        "nadir": np.abs(now.max(axis=0) - before.max(axis=0)).max(),
        "f": indicators.igd(before, now),
    }
