"""What all definitions of a problem have in common, and the way from one to its compiled form."""

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise._problems.budget import EvaluationBudget
from frontwise._problems.candidates import read_candidates, round_integers
from frontwise._problems.compiled import CompiledProblem, ProblemInfo
from frontwise._problems.evaluator import Evaluation, EvaluatorFactory
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array, Mask
from frontwise._support.threads import thread_count


class BaseProblem(ABC):
    """Users pickle problems, so the names of all subclasses' attributes are a stored format."""

    _needs_bounds = False  # Whether `evaluate` refuses candidates outside the bounds.
    _has_inequalities = False  # See `ProblemInfo` for these three.
    _has_equalities = False
    _label = ""
    _budget: EvaluationBudget | None = None  # See `with_budget`.

    def __init__(
        self,
        variable_names: Sequence[str],
        lower: ArrayLike,
        upper: ArrayLike,
        integer: ArrayLike,
        equality_tolerance: float,
    ) -> None:
        checks.within_limit("variables", len(variable_names), size_limits.VARIABLES)
        self._variable_names = tuple(variable_names)
        self._lower = checks.read_only(np.array(lower, dtype=np.float64))
        self._upper = checks.read_only(np.array(upper, dtype=np.float64))
        self._integer = checks.read_only(np.array(integer, dtype=np.bool_))
        self._equality_tolerance = checks.number(
            "equality_tolerance", equality_tolerance, minimum=0
        )
        self._load_front: Callable[[], Array] | None = None

    @property
    def n_var(self) -> int:
        """The length of a decision vector."""
        return len(self._variable_names)

    @property
    def n_obj(self) -> int:
        """The number of objectives."""
        return len(self.objective_names)

    @property
    def variable_names(self) -> tuple[str, ...]:
        """A name for each entry of a decision vector."""
        return self._variable_names

    @property
    def lower(self) -> Array:
        """The lower bound of each variable."""
        return self._lower

    @property
    def upper(self) -> Array:
        """The upper bound of each variable."""
        return self._upper

    @property
    def integer(self) -> Mask:
        """Which variables take whole numbers only."""
        return self._integer

    @property
    def equality_tolerance(self) -> float:
        """How far from 0 an equality constraint may be and still count as met."""
        return self._equality_tolerance

    @property
    @abstractmethod
    def objective_names(self) -> tuple[str, ...]:
        """The name of each objective."""

    @property
    @abstractmethod
    def maximize(self) -> Mask:
        """Which objectives are maximised."""

    @property
    @abstractmethod
    def compiled(self) -> bool:
        """Whether the problem runs natively, with no call back into Python."""

    @checks.suggests_keywords
    def evaluate(self, X: ArrayLike, threads: int | None = None) -> Evaluation:
        """Evaluate the rows of `X`. A single decision vector counts as one row.

        `threads` defaults to the usable cores, and never changes the result.
        """
        rows, threads = read_candidates(self, "X", X, self._needs_bounds), thread_count(threads)
        budget = self._budget
        if budget is None:
            return self._with_objectives(self._evaluators().new().evaluate(rows, threads, False)[0])
        budget.spend(len(rows))
        evaluator = self._evaluators().new()
        values = evaluator.evaluate(round_integers(self, rows), threads, budget.skips_errors)[0]
        budget.spend(0, failed=int(np.isinf(values.CV).sum()))
        return self._with_objectives(values)

    def pareto_front(self) -> Array | None:
        """The best known front, a row per point, or None if none is known."""
        return None if self._load_front is None else self._load_front()

    @abstractmethod
    def _evaluators(self) -> EvaluatorFactory:
        """Of the functions as they are now. The last trace serves while they seem unchanged."""

    def _discard_trace(self) -> None:  # noqa: B027
        """For a problem that keeps one."""

    def _particulars(self) -> dict[str, Any]:
        """The fields of `ProblemInfo` that each kind of problem knows in its own way."""
        return {"objective_names": self.objective_names, "maximize": self.maximize}

    def _with_objectives(self, values: Evaluation) -> Evaluation:
        """If no call has returned, F has no columns, but the objectives may have been named."""
        if values.F.shape[1]:
            return values
        return replace(values, F=np.full((len(values.F), describe(self).n_obj), np.nan))


def describe(problem: BaseProblem) -> ProblemInfo:
    """Calls none of the problem's functions."""
    return ProblemInfo(**_info_fields(problem))


def compile_problem(problem: BaseProblem, info: ProblemInfo | None = None) -> CompiledProblem:
    """Traces the functions anew, as they may read what the cache's key does not show."""
    problem._discard_trace()
    return compile_if_changed(problem, info)


def compile_if_changed(problem: BaseProblem, info: ProblemInfo | None = None) -> CompiledProblem:
    """With the trace that `evaluate` would use. An `info` at hand saves describing it again."""
    evaluators = problem._evaluators()
    native = evaluators.new().native
    is_complete = info is not None and info.objective_names  # Else the trace may have counted them.
    return CompiledProblem(
        **(vars(info) if is_complete else _info_fields(problem)),
        dimensions=native.dimensions(),
        grid_constraint_counts=native.grid_constraint_counts(),
        evaluators=evaluators,
        control_record=evaluators.control_record(),
        budget=problem._budget,
        recompile=functools.partial(compile_problem, problem),
    )


def with_budget(problem: BaseProblem, budget: EvaluationBudget) -> BaseProblem:
    """A copy that counts its evaluations, and does not give away its known front.

    It is of the problem's own class, as a user's algorithm may ask for anything that class has.
    """
    counting = copy.copy(problem)
    counting._budget, counting._load_front = budget, None
    return counting


def set_origin(
    problem: BaseProblem, label: str, load_front: Callable[[], Array] | None = None
) -> None:
    """Records the name by which a problem was found, and any front that goes with the name."""
    problem._label = label
    problem._load_front = load_front or problem._load_front


def _info_fields(problem: BaseProblem) -> dict[str, Any]:
    return {
        "variable_names": problem.variable_names,
        "lower": problem.lower,
        "upper": problem.upper,
        "integer": problem.integer,
        "has_inequalities": problem._has_inequalities,
        "has_equalities": problem._has_equalities,
        "equality_tolerance": problem.equality_tolerance,
        "label": problem._label,
        "numerics": {},
        **problem._particulars(),
    }
