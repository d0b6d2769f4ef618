"""The state of one trace: its graph, the path being followed, and why it failed, if it has."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np

from frontwise import _core
from frontwise._support.checks import Array
from frontwise._tracing import paths, restrictions
from frontwise._tracing.failure import (
    GENERAL_FIX,
    IDENTITY_FIX,
    OVERDUE,
    Cause,
    TraceFailure,
    UntraceableError,
    interrupt_behind,
)
from frontwise._tracing.introspection.handlers import HandlerWatch
from frontwise._tracing.introspection.hazards import Hazards
from frontwise._tracing.introspection.origins import current_line
from frontwise._tracing.introspection.references import Replacement
from frontwise._tracing.path_conditions import PathConditions, Range
from frontwise._tracing.styles import FULL_BUDGET, Lessons

OPERATIONS = {operation.name: operation for operation in _core.operations()}

_OPERATIONS_PER_CLOCK_READING = 64
_ARITHMETIC_ERRORS = (ArithmeticError, ValueError, RuntimeWarning)
_RANGE_ERRORS = (IndexError, ValueError)
# Those of `math` also raise on infinity or NaN, where NumPy's do not.
_MAY_RAISE = {each for name, each in OPERATIONS.items() if each.may_raise} | {
    OPERATIONS[name] for name in ("trunc", "floor", "ceil", "rint", "sin", "cos", "tan")
}
_BRANCH_FIX = "Use np.where, np.minimum or np.maximum instead of if, and loops of a fixed length"


class Recorder:
    """The trace of one function. `sample` is a typical row of its inputs."""

    def __init__(
        self,
        graph: _core.Graph,
        ranges: Mapping[int, Range],
        sample: Array,
        budget: paths.Budget,
        hazards: Hazards,
        lessons: Lessons,
    ) -> None:
        self.graph = graph
        self.hazards = hazards
        self.lessons = lessons
        self.failure: TraceFailure | None = None
        self.has_compared = False
        self.validity: int | None = None  # A node that is 0 where Python raises on this path.
        self.shared_arrays: list[Any] = []  # Without dimensions. Held here, so a write is refused.
        self._tables: dict[int, tuple[Any, Any]] = {}  # Each with a copy, by its id.
        self._thread: int | None = None
        self._sample = sample
        self._budget = budget
        self._restrictions = restrictions.current()
        self._operations = 0
        self._may_have_nan = self._has_followed_nan = self._has_skipped_zero = False
        self._paths_followed = 0  # By the exploration that ended last.
        self._fatal: BaseException | None = None  # NumPy may raise another error in its place.
        self._handlers = HandlerWatch(_ARITHMETIC_ERRORS)
        self._replacements: list[tuple[Replacement, str | None]] = []
        self._path = PathConditions(graph, ranges)
        self._explorations: list[paths.Exploration] = []

    @property
    def is_recording(self) -> bool:
        return self._thread == threading.get_ident()

    @property
    def has_branched(self) -> bool:
        """Whether the innermost code that is being explored has."""
        return self._explorations[-1].has_branched

    def trace(self, run: Callable[[], list[int]]) -> list[int]:
        """The nodes that `run` returns, joined over all of its paths."""

        def run_path() -> list[int]:
            self.validity = None
            outputs = run()
            self._check_replacements()
            self._check_tables()
            self._check_identity_tests()
            if self.validity is None:
                return outputs
            nan = self.graph.constant(math.nan)
            return [self.choice(self.validity, output, nan) for output in outputs]

        self._thread = threading.get_ident()
        try:
            nodes: list[int] = paths.fold(self.explore(run_path), list, self.graph.join_paths)
            return nodes
        except Exception as error:
            fatal = interrupt_behind(error) or self._fatal or error
            if isinstance(fatal, _core.GraphTooLargeError) and self._paths_followed > 1:
                self.refuse("its branches are too many and too long", _BRANCH_FIX, Cause.PATHS)
            if fatal is error:
                self.lessons.ignores_nan |= self._has_followed_nan
                raise
            raise fatal from None
        finally:
            self._thread = None

    def explore(self, run: Callable[[], Any]) -> Any:
        """The tree of what `run` returns on each of its paths, from the path being followed."""
        start = self._path

        def run_path() -> Any:
            self._check_deadline()
            self._path = start
            leaf = run()
            if self.failure is not None:
                raise UntraceableError(self.failure.reason)
            return leaf

        exploration = paths.Exploration(run_path, self._budget, self._refuse_paths)
        self._explorations.append(exploration)
        try:
            return exploration.tree()
        finally:
            self._explorations.pop()
            self._path, self._paths_followed = start, exploration.paths

    def decide(self, condition: int) -> bool:
        """The truth of a condition on the path being followed."""
        truth = self._path.truth_of(condition)
        if truth is not None:
            minds_nan = self._may_have_nan and not self.lessons.ignores_nan
            if not (minds_nan and self._path.depends_on_nan(condition, truth)):
                return truth
            self._has_followed_nan = True
        exploration = self._explorations[-1]
        if exploration.depth == self._budget.decisions:
            reason = "how often it loops or branches depends on its arguments"
            self.refuse(reason, _BRANCH_FIX, Cause.PATHS)
        truth = exploration.choose(condition)
        self._path = self._path.assuming(condition, truth)
        return truth

    def skips_zero(self) -> bool:
        """Whether 0 * value may be left out of a product of matrices."""
        self._has_skipped_zero |= self._may_have_nan and not self.lessons.keeps_zeros
        return not self.lessons.keeps_zeros

    def range_of(self, node: int) -> Range:
        """On the path being followed."""
        return self._path.range_of(node)

    def choose_index(self, node: int) -> int:
        """The whole number that a node is on the path being followed: each one is a path."""
        try:
            return self._bisect(node)
        except KeyboardInterrupt as interrupt:
            self._fatal = interrupt
            raise

    def require(self, condition: int) -> None:
        """Python raises unless this holds. There, all outputs of the tape are NaN."""
        if HandlerWatch(_RANGE_ERRORS).surroundings().is_caught:
            self._refuse_handler()
        so_far = self.graph.constant(1.0) if self.validity is None else self.validity
        self.validity = self.choice(condition, so_far, self.graph.constant(0.0))

    def choice(self, condition: int, if_true: int, if_false: int) -> int:
        return self.graph.apply(OPERATIONS["where"], [condition, if_true, if_false], 0)

    def record(self, operation: _core.Operation, operands: list[int], table: int = 0) -> int:
        if operation in _MAY_RAISE or self.hazards.turns_warnings_into_errors:
            self._may_have_nan |= operation.may_raise
            self._check_surroundings(operation, operands)
        if self._has_skipped_zero and operation.name == "not_equal" and len(set(operands)) == 1:
            self.lessons.keeps_zeros = True
            self.refuse("it looks for NaN after a product of matrices")
        self._operations += 1
        if self._operations % _OPERATIONS_PER_CLOCK_READING == 0:
            self._check_deadline()
        try:
            return self.graph.apply(operation, operands, table)
        except _core.GraphTooLargeError as error:
            self._fatal = error
            raise

    def replace(self, owner: Any) -> None:
        """An array of floats that was to be written to is replaced, so nobody may see it again."""
        self._replacements.append((Replacement(owner), current_line()))

    def watch_table(self, table: Any) -> None:
        """A copy of one of its rows stands for that row only while the table stays as it is."""
        if id(table) not in self._tables:
            self._tables[id(table)] = table, np.array(table)

    def refuse(self, reason: str, fix: str = GENERAL_FIX, cause: Cause = Cause.OTHER) -> NoReturn:
        self.fail(TraceFailure(reason, fix, current_line(), cause))

    def fail(self, failure: TraceFailure) -> NoReturn:
        # Remembered, since the function or NumPy may catch the exception and carry on.
        self.failure = self.failure or failure
        raise UntraceableError(failure.reason)

    def sample_value(self, node: int) -> float:
        return float(self.graph.compile([node])(self._sample[np.newaxis])[0, 0])

    def _bisect(self, node: int) -> int:
        low, high = self._path.range_of(node)
        if not high - low < self._budget.paths:
            self.refuse(
                f"an index varies, and is not known to stay within {FULL_BUDGET.paths:,} values",
                "Limit it with min and max, or keep the table of numbers in a variable",
                Cause.INDEX,
            )
        first, last = math.ceil(low), math.floor(high)
        while first < last:
            middle = (first + last + 1) // 2
            if self.decide(self.record(OPERATIONS["less"], [node, self.graph.constant(middle)])):
                last = middle - 1
            else:
                first = middle
        return first

    def _check_deadline(self) -> None:
        if self._restrictions.is_overdue:
            self.fail(OVERDUE)

    def _check_surroundings(self, operation: _core.Operation, operands: list[int]) -> None:
        is_guarded, is_caught = self._handlers.surroundings()
        if not is_guarded or operation.is_comparison or operation.name == "where":
            return
        is_strict = self.hazards.turns_warnings_into_errors
        if operation.name == "divide" and self.graph.constant_value(operands[1]) and not is_strict:
            return
        if is_caught:
            self._refuse_handler()
        if operation.may_raise and not {"raise", "call"}.isdisjoint(np.geterr().values()):
            self.refuse(
                "np.errstate asks this line to raise, but a tape never raises",
                "Test the value with if, and return NaN where it is not valid",
            )

    def _check_replacements(self) -> None:
        replacements, self._replacements = self._replacements, []
        for replacement, line in replacements:
            if not replacement.is_unseen:
                reason = "a value that varies is written into an array of floats that is shared"
                fix = "Make a new array, as k = k * factor does"
                self.fail(TraceFailure(reason, fix, line))

    def _check_tables(self) -> None:
        tables, self._tables = self._tables, {}
        for table, copy in tables.values():
            self.lessons.branches_on_rows = True  # Stands if the table has lost its shape.
            if np.asarray(table).tobytes() != copy.tobytes():
                self.refuse("a table is written to after one of its rows was looked up")
            self.lessons.branches_on_rows = False

    def _check_identity_tests(self) -> None:
        """Nothing shows when `is` meets a symbol, so there must be none that could be True."""
        if self.has_compared and self.hazards.identity_test is not None:
            reason = "`is` may be applied to a value that varies"
            self.fail(
                TraceFailure(reason, IDENTITY_FIX, self.hazards.identity_test, is_refusal=False)
            )

    def _refuse_handler(self) -> NoReturn:
        self.refuse(
            "an except clause or a with block may wait for this line to raise, but a tape never "
            "raises",
            "Test the value with if, instead of catching the error",
        )

    def _refuse_paths(self) -> NoReturn:
        reason = f"it has more than {FULL_BUDGET.paths:,} paths through its branches"
        self.refuse(reason, _BRANCH_FIX, Cause.PATHS)
