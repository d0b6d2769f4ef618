"""What all problems have in common."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._problems.meter import Meter
from frontwise._problems.process import Process
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array, Mask
from frontwise._support.threads import thread_count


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


class BaseProblem(ABC):
    _needs_bounds = False  # Whether `evaluate` refuses candidates outside the bounds.
    _has_equalities: bool  # As far as the definition tells, like the next.
    _has_inequalities = False  # Only needed if the evaluator does not know its sizes.
    _meter: Meter | None = None  # Set on the copy that a study lends out.
    _label = ""  # Its name, if it came by one.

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
        rows, threads = self._candidates("X", X, self._needs_bounds), thread_count(threads)
        if self._meter is None:
            return self._evaluate(rows, threads, skip_errors=False)
        self._meter.spend(len(rows))
        values = self._evaluate(self._rounded(rows), threads, self._meter.skips_errors)
        self._meter.failed += int(np.isinf(values.CV).sum())
        return values

    def pareto_front(self) -> Array | None:
        """The best known front, a row per point, or None if none is known."""
        return None if self._load_front is None else self._load_front()

    def _evaluate(self, rows: Array, threads: int, skip_errors: bool) -> Evaluation:
        values = self._evaluate_with(self._evaluator(fresh=False), rows, threads, skip_errors)[0]
        if values.F.shape[1] == 0:  # No call has returned, but the objectives may have been named.
            return replace(values, F=np.full((len(rows), len(self._senses()[0])), np.nan))
        return values

    def _evaluate_with(
        self,
        evaluator: _core.Evaluator,
        rows: Array,
        threads: int,
        skip_errors: bool,
        with_grid_constraints: bool = False,
    ) -> tuple[Evaluation, BaseException | None, Array]:
        """Also gives the last exception that was skipped, and the pieces of path constraints."""
        with self._error_state():
            values, skipped, grid_constraints = evaluator.evaluate(
                rows,
                threads,
                self._equality_tolerance,
                skip_errors,
                with_grid_constraints,
                attach_candidates,
            )
        self._review(evaluator)
        return Evaluation(*values), skipped, grid_constraints

    def _grid_constraint_counts(self) -> tuple[int, int]:
        """How many inequalities a local search can have in pieces, and in how many each."""
        return 0, 0

    def _rounded(self, X: Array) -> Array:
        """With whole numbers for the integer variables, as the run loop makes them."""
        return np.where(self._integer, np.floor(X + 0.5), X)

    @abstractmethod
    def _evaluators(self, fresh: bool) -> Callable[[], _core.Evaluator]:
        """Makes evaluators. `fresh` traces the functions again even if they seem unchanged."""

    def _evaluator(self, fresh: bool) -> _core.Evaluator:
        return self._evaluators(fresh)()

    @abstractmethod
    def _default_evaluations(self, evaluator: _core.Evaluator, is_cap: bool) -> int:
        """The budget of a run that was given no limit. It `is_cap` if the run stops by itself."""

    def _error_state(self) -> contextlib.AbstractContextManager[object]:
        """How NumPy treats floating-point errors while the evaluator works."""
        return contextlib.nullcontext()

    def _review(self, evaluator: _core.Evaluator) -> None:  # noqa: B027
        """Warn of trouble that the evaluator has met so far."""

    def _why_failed(self, evaluator: _core.Evaluator) -> str:
        """Why candidates have failed, if the evaluator knows more than that a value was NaN."""
        return ""

    def _numerics(self) -> dict[str, float]:
        """The settings that move the values by too little to be told from rounding."""
        return {}

    def _senses(self, counted: int = 0) -> tuple[tuple[str, ...], Mask]:
        """The objectives' names and `maximize`, as far as they are known without evaluating.

        `counted` is their number, if evaluations made elsewhere have shown it.
        """
        return self.objective_names, self.maximize

    def _maximized(self) -> list[bool]:
        """`maximize` for the run loop, without evaluating. It may be longer than needed."""
        return list(map(bool, self.maximize))

    def _physical(self, X: Array) -> Array:
        """Decision vectors in the units of `variable_names`, for tables."""
        return X

    def _from_physical(self, table: Array) -> Array:
        return table

    def _process(self, fresh: bool) -> Process | None:
        """For a control problem's results. Unless `fresh`, of the model as last compiled."""
        return None

    def _description(self) -> dict[str, str]:
        """For the record of a run."""
        return {"problem": self._label} if self._label else {}

    def _candidates(self, label: str, X: ArrayLike, bounded: bool) -> Array:
        """Finite rows. If `bounded`, they may leave the bounds only by what rounding explains."""
        rows = checks.floats(label, X)
        if rows.ndim not in (1, 2) or rows.shape[-1] != self.n_var:
            raise ValueError(
                f"{label} has shape {rows.shape}; expected (n, {self.n_var}), one row per "
                f"candidate, or ({self.n_var},)."
            )
        rows = rows.reshape(-1, self.n_var)
        if _core.is_inside(rows, self._lower, self._upper):
            return rows
        is_valid = np.isfinite(rows)
        inside = np.clip(rows, self._lower, self._upper)
        if bounded:
            slack = np.minimum(1e-7 * np.abs(inside), 1e-6 * (self._upper - self._lower))
            is_valid = np.abs(rows - inside) <= slack
        if not is_valid.all():
            row, j = np.argwhere(~is_valid)[0]
            raise ValueError(
                f"In row {row} of {label}, variable {j} ({self._variable_names[j]}) is "
                f"{rows[row, j]}; expected a number from {self._lower[j]} to {self._upper[j]}."
            )
        return inside if bounded else rows


def cause_of_failures(
    problem: BaseProblem, evaluator: _core.Evaluator, skipped: BaseException | None
) -> str:
    return problem._why_failed(evaluator) if skipped is None else f"the problem raised {skipped!r}"


def attach_candidates(error: BaseException, candidates: Array) -> None:
    """Tell the user's own exception what was being evaluated when it was raised."""
    x = candidates[0] if len(candidates) == 1 else candidates
    shown = np.array2string(x, separator=", ", threshold=100)
    attach(error, "x", x, f"Raised for the decision vector {shown}, this exception's `x`.")


def attach(error: BaseException, name: str, value: object, note: str) -> None:
    with contextlib.suppress(AttributeError):  # An exception may be frozen.
        setattr(error, name, value)
        add_note(error, note)


def attach_partial_result(error: BaseException, result: object, points: int) -> None:
    note = f"This exception's `partial_result` is the front so far, of size {points}."
    attach(error, "partial_result", result, note)


def add_note(error: BaseException, note: str) -> None:
    with contextlib.suppress(AttributeError):
        error.__notes__ = [*getattr(error, "__notes__", ()), note]


def native_budget(variables: int, is_cap: bool) -> int:
    """Enough for the built-in models to level off, and a matter of a second or two."""
    return min(max(5_000 * variables, 50_000), 400_000) * (10 if is_cap else 1)
