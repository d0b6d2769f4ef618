"""From decision vectors to objectives and constraints."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from frontwise import _core
from frontwise._problems.accuracy import Accuracy
from frontwise._problems.control_record import ControlRecord
from frontwise._problems.notes import attach_candidates
from frontwise._support.checks import Array

if TYPE_CHECKING:
    from frontwise._problems.cache import Compiled
    from frontwise._problems.initial_violation import InitialViolation

Dimensions = tuple[int, int, int]  # Objectives, inequalities, equalities; zeros if not known yet.

_UNCHANGED_ERROR_STATE = contextlib.nullcontext()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The values of some candidates, a row each, in the user's signs and units."""

    F: Array
    """The objectives."""
    G: Array
    """The inequality constraints; feasible if <= 0."""
    H: Array
    """The equality constraints; feasible if within the problem's `equality_tolerance` of 0."""
    CV: Array
    """The summed violation: 0 if feasible, infinite if a value is NaN or infinite."""


class Evaluator:
    """A native evaluator, and what it has met. It serves one run or task, on one thread."""

    def __init__(self, native: _core.Evaluator, equality_tolerance: float) -> None:
        self.native = native
        self._equality_tolerance = equality_tolerance
        self._skipped: BaseException | None = None

    def evaluate(
        self, X: Array, threads: int, skip_errors: bool, with_grid_constraints: bool = False
    ) -> tuple[Evaluation, Array]:
        """Also gives the grid constraints: each path constraint, sampled along the trajectory."""
        answer = self.evaluate_quietly(X, threads, skip_errors, with_grid_constraints)
        self.warn_of_trouble()
        return answer

    def evaluate_quietly(
        self, X: Array, threads: int, skip_errors: bool, with_grid_constraints: bool = False
    ) -> tuple[Evaluation, Array]:
        with self.error_state():
            values, self._skipped, grid_constraints = self.native.evaluate(
                X,
                threads,
                self._equality_tolerance,
                skip_errors,
                with_grid_constraints,
                attach_candidates,
            )
        return Evaluation(*values), grid_constraints

    def note_skipped(self, error: BaseException | None) -> None:
        """For the run loop, which calls `native` itself."""
        self._skipped = error or self._skipped

    def cause_of_failures(self) -> str:
        """Empty unless more is known than that a value was NaN."""
        return "" if self._skipped is None else f"the problem raised {self._skipped!r}"

    def has_run_out_of_steps(self) -> bool:
        """Whether a simulation was given up for its cost."""
        return False

    def error_state(self) -> contextlib.AbstractContextManager[object]:
        """How NumPy must treat floating-point errors while `native` works."""
        return _UNCHANGED_ERROR_STATE

    def warn_of_trouble(self) -> None:
        """Only an integrator has any to report."""


class EvaluatorFactory(ABC):
    """A problem's functions as they were at one moment. Any thread may ask it for an evaluator."""

    python_budget: ClassVar[int]
    """The default budget if the functions are called from Python."""
    trace: "Compiled[Any] | None"
    """Unless there is neither a tape nor an integrator, and so nothing to verify."""

    @property
    @abstractmethod
    def is_native(self) -> bool:
        """Whether its evaluators never call back into Python."""

    @abstractmethod
    def new(self) -> Evaluator: ...

    @abstractmethod
    def at(self, accuracy: Accuracy) -> "EvaluatorFactory":
        """Call it on the factory of the definition itself."""

    def model(self) -> _core.Model | None:
        """For a local solver. There is none if a function is called from Python."""
        return None

    def initial_violation(self) -> "InitialViolation | None":
        return None

    def control_record(self) -> ControlRecord | None:
        return None


@dataclass(eq=False)
class PlainEvaluatorFactory(EvaluatorFactory):
    """For a problem that is a function of its variables, with no integrator."""

    new_native: Callable[[], _core.Evaluator]
    equality_tolerance: float
    calls_python: bool = False
    trace: "Compiled[Any] | None" = None
    in_python: "PlainEvaluatorFactory | None" = None
    """What takes the place of a tape that proves wrong."""

    python_budget = 25_000  # 250 generations of 100, as is usual for the ZDT benchmarks.

    @property
    def is_native(self) -> bool:
        return not self.calls_python

    def new(self) -> Evaluator:
        return Evaluator(self.new_native(), self.equality_tolerance)

    def model(self) -> _core.Model | None:
        return None if self.trace is None else _core.FunctionModel(self.trace.native)

    def at(self, accuracy: Accuracy) -> "PlainEvaluatorFactory":
        return self.in_python if accuracy.in_python and self.in_python else self
