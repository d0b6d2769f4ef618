"""When a run ends: limits, and their combinations."""

import math
import time
from typing import Any

import numpy as np

from frontwise._solving.search import Limits
from frontwise._support import checks
from frontwise.pymoo._refusals import of_kind


class Termination:
    """A subclass defines `_update(self, algorithm)`, which returns 1 or more to end the run."""

    force_termination = False
    perc = 0.0

    def update(self, algorithm: Any) -> float:
        self.perc = 1.0 if self.force_termination else self._update(algorithm)
        if not checks.is_number(self.perc) and not isinstance(self.perc, bool | np.bool_):
            raise TypeError(
                f"{type(self).__name__}._update returned {checks.show(self.perc)}; expected the "
                "progress, from 0 to 1."
            )
        return self.perc

    def has_terminated(self) -> bool:
        return bool(self.force_termination or self.perc >= 1)

    def do_continue(self) -> bool:
        return not self.has_terminated()

    def terminate(self) -> None:
        """No further generation is begun."""
        self.force_termination = True

    def _update(self, algorithm: Any) -> float:
        raise NotImplementedError(f"{type(self).__name__} must define _update(self, algorithm).")

    def _limits(self) -> Limits:
        """Those that are sure to end the run. The native loop keeps within them."""
        return Limits()


class NoTermination(Termination):
    def _update(self, algorithm: Any) -> float:
        return 0.0


class MaximumGenerationTermination(Termination):
    """The first sample is generation 1."""

    def __init__(self, n_max_gen: float | None = None) -> None:
        self.n_max_gen = _limit("n_max_gen", n_max_gen)

    def _update(self, algorithm: Any) -> float:
        return float(algorithm.n_gen / self.n_max_gen)

    def _limits(self) -> Limits:
        return Limits(generations=_whole(self.n_max_gen))


class MaximumFunctionCallTermination(Termination):
    """The limit is never exceeded: the last generation is cut short."""

    def __init__(self, n_max_evals: float | None = None) -> None:
        self.n_max_evals = _limit("n_max_evals", n_max_evals)

    def _update(self, algorithm: Any) -> float:
        return float(algorithm.evaluator.n_eval / self.n_max_evals)

    def _limits(self) -> Limits:
        return Limits(evaluations=_whole(self.n_max_evals))


class TimeBasedTermination(Termination):
    """Takes seconds or "HH:MM:SS"."""

    def __init__(self, max_time: float | str) -> None:
        if isinstance(max_time, str):
            fields = max_time.split(":")
            if len(fields) > 3 or not all(field.isdecimal() for field in fields):
                raise ValueError(f'max_time must be seconds or "HH:MM:SS"; got {max_time!r}.')
            max_time = sum(int(field) * 60**place for place, field in enumerate(fields[::-1]))
        self.max_time = checks.positive("max_time", max_time)

    def _update(self, algorithm: Any) -> float:
        return float((time.time() - algorithm.start_time) / self.max_time)

    def _limits(self) -> Limits:
        return Limits(seconds=self.max_time)


class MinimumFunctionValueTermination(Termination):
    """Ends when a feasible point has an objective of at most `fmin`."""

    def __init__(self, fmin: float) -> None:
        self.fmin = checks.number("fmin", fmin)

    def _update(self, algorithm: Any) -> float:
        F, is_feasible = algorithm.opt.get("F", "feas")
        return float((F[is_feasible] <= self.fmin).any())


class TerminateIfAll(Termination):
    def __init__(self, *criteria: Termination) -> None:
        self.criteria = [of_kind("Each criterion", each, Termination) for each in criteria]

    def _update(self, algorithm: Any) -> float:
        return min([criterion.update(algorithm) for criterion in self.criteria])


class TerminateIfAny(Termination):
    def __init__(self, *criteria: Termination) -> None:
        self.criteria = [of_kind("Each criterion", each, Termination) for each in criteria]

    def _update(self, algorithm: Any) -> float:
        return max([criterion.update(algorithm) for criterion in self.criteria])

    def _limits(self) -> Limits:
        kinds = zip(*(vars(each._limits()).values() for each in self.criteria), strict=True)
        return Limits(*(min(filter(None, kind), default=None) for kind in kinds))


def limits_of(termination: Termination) -> Limits:
    return termination._limits()


def _limit(label: str, value: float | None) -> float:
    return math.inf if value is None or value == math.inf else checks.count(label, value)


def _whole(limit: float) -> int | None:
    return None if limit == math.inf else int(limit)
