"""A problem as solvers, storage, studies and workers see it: an immutable value.

`base.describe` gives the part that needs no tracing, and `base.compile_problem` the whole.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.budget import EvaluationBudget
from frontwise._problems.control_record import ControlRecord
from frontwise._problems.evaluator import Dimensions, Evaluation, EvaluatorFactory
from frontwise._problems.layout import Layout
from frontwise._support import size_limits
from frontwise._support.checks import Array, Mask

# A native problem's default budget: enough for the built-in models to level off.
_BUDGET_PER_VARIABLE, _MIN_BUDGET, _MAX_BUDGET = 5_000, 50_000, 400_000
_CAP_FACTOR = 10  # An algorithm that stops by itself should rarely meet its budget.


@dataclass(frozen=True, eq=False, repr=False, init=False, kw_only=True)
class ProblemInfo:
    """What a definition tells without any call of its functions."""

    variable_names: tuple[str, ...]
    lower: Array
    upper: Array
    integer: Mask
    objective_names: tuple[str, ...]
    """Empty for a plain function that has not returned yet, unless they were stated."""
    maximize: Mask
    """As it was stated, so perhaps one boolean for all objectives. See `senses`."""
    has_inequalities: bool
    """As far as the definition tells, like the next. A function may return more."""
    has_equalities: bool
    equality_tolerance: float
    label: str
    """Its name, if it came by one."""
    layout: Layout | None = None
    """Of a control problem, like the next two."""
    integrator: str = ""
    numerics: Mapping[str, float]
    """The settings that move the values by too little to be told from rounding."""

    def __init__(self, **fields: Any) -> None:
        vars(self).update(fields)  # A frozen dataclass's own would be a tenth of a very short run.

    @property
    def n_var(self) -> int:
        return len(self.variable_names)

    @property
    def n_obj(self) -> int:
        """0 if it is not known."""
        return len(self.objective_names)

    def senses(self, counted: int = 0) -> tuple[tuple[str, ...], Mask]:
        """Each objective's name and whether it is maximised.

        `counted` is their number, if evaluations have shown it since.
        """
        names, maximize = self.objective_names or default_objective_names(counted), self.maximize
        return names, maximize.copy() if maximize.ndim else np.full(len(names), maximize)

    def maximize_flags(self) -> list[bool]:
        """For the run loop. One boolean for all is repeated for as many as there can be."""
        if self.maximize.ndim == 0:
            return [bool(self.maximize)] * size_limits.OBJECTIVES
        flags: list[bool] = self.maximize.tolist()
        return flags

    def physical(self, X: Array) -> Array:
        """Decision vectors in the units of `variable_names`, for tables."""
        return X if self.layout is None else self.layout.physical(X)

    def from_physical(self, table: Array) -> Array:
        return table if self.layout is None else self.layout.from_physical(table)


@dataclass(frozen=True, eq=False, repr=False, init=False, kw_only=True)
class CompiledProblem(ProblemInfo):
    """What a run learns, such as a function's numbers of values, stays with the run."""

    dimensions: Dimensions
    grid_constraint_counts: tuple[int, int]
    """How many inequalities are path constraints, and how many grid constraints each gives."""
    evaluators: EvaluatorFactory
    control_record: ControlRecord | None
    budget: EvaluationBudget | None
    """What a run is charged to, if a study has handed the problem to a user's algorithm."""
    recompile: Callable[[], "CompiledProblem"]
    accuracy: Accuracy = AS_DEFINED
    defined: "CompiledProblem | None" = None
    """The problem as it was defined, if this one has another accuracy."""

    def at(self, accuracy: Accuracy) -> "CompiledProblem":
        defined = self.defined or self
        if accuracy == AS_DEFINED:
            return defined
        evaluators = defined.evaluators.at(accuracy)
        return replace(
            defined,
            grid_constraint_counts=evaluators.new().native.grid_constraint_counts(),
            evaluators=evaluators,
            control_record=evaluators.control_record(),
            accuracy=accuracy,
            defined=defined,
        )

    @property
    def is_native(self) -> bool:
        return self.evaluators.is_native

    def default_evaluations(self, is_cap: bool) -> int:
        """The budget of a run that was given no limit. It `is_cap` if the run stops by itself."""
        if not self.is_native:
            return self.evaluators.python_budget
        budget = min(max(_BUDGET_PER_VARIABLE * self.n_var, _MIN_BUDGET), _MAX_BUDGET)
        return budget * _CAP_FACTOR if is_cap else budget

    def evaluate(self, X: Array, threads: int, skip_errors: bool) -> Evaluation:
        """Apart from any run, and from the `budget`."""
        return self.evaluators.new().evaluate(X, threads, skip_errors)[0]

    def __reduce__(self) -> tuple[Any, ...]:
        # A tape cannot be pickled, so the definition travels, and is compiled where it arrives.
        assert self.defined is None  # Tasks name their accuracy.
        return self.recompile, ()


def default_objective_names(count: int) -> tuple[str, ...]:
    return tuple(f"f{m + 1}" for m in range(count))
