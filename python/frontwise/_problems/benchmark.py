"""A test problem whose formula is part of the native core."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._problems.compiled import default_objective_names
from frontwise._problems.evaluator import PlainEvaluatorFactory
from frontwise._support import checks
from frontwise._support.checks import Array, Mask


class Benchmark(BaseProblem):
    """Every objective is minimised. `get_problem` makes these."""

    _needs_bounds = True

    def __init__(
        self,
        family: str,
        number: int,
        lower: ArrayLike,
        upper: Array,
        front: Callable[[], Array] | None,
        n_obj: int = 2,
        positions: int = 0,
        constraints: int = 0,
    ) -> None:
        n_var = len(upper)
        names = [f"x[{j}]" for j in range(n_var)]
        super().__init__(names, np.broadcast_to(lower, n_var), upper, np.zeros(n_var), 1e-4)
        self._name = f"{family}{number or ''}"
        self._formula = (family, number, n_var, n_obj, positions, constraints)
        self._objective_names = default_objective_names(n_obj)
        self._load_front = front

    @property
    def objective_names(self) -> tuple[str, ...]:
        """The name of each objective: "f1", "f2", ..."""
        return self._objective_names

    @property
    def maximize(self) -> Mask:
        """Which objectives are maximised: none."""
        return checks.read_only(np.zeros(self.n_obj, dtype=np.bool_))

    @property
    def compiled(self) -> bool:
        """Whether the problem runs natively: always."""
        return True

    def __repr__(self) -> str:
        return f"<{self._name} ({self.n_var} variables, {self.n_obj} objectives)>"

    def _evaluators(self) -> PlainEvaluatorFactory:
        new_native = functools.partial(_core.BenchmarkEvaluator, *self._formula)
        return PlainEvaluatorFactory(new_native, self._equality_tolerance)
