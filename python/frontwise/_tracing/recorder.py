"""Follows every path through a function's `if` statements, by running it once for each."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import NoReturn

import numpy as np

from frontwise import _core
from frontwise._support.checks import Array
from frontwise._tracing import restrictions
from frontwise._tracing.failure import GENERAL_FIX, OVERDUE, TraceFailure, UntraceableError
from frontwise._tracing.introspection.origins import current_line
from frontwise._tracing.path_conditions import PathConditions, Range

OPERATIONS = {operation.name: operation for operation in _core.operations()}

_MAX_DECISIONS = 256  # On one path. A loop that waits for convergence never ends on symbols.
_MAX_PATHS = 1024  # Each is a call of the function.
_OPERATIONS_PER_CLOCK_READING = 64
_BRANCH_FIX = "Use np.where, np.minimum or np.maximum instead of if, and loops of a fixed length"


class Recorder:
    """The trace of one function. `sample` is a typical row of its inputs."""

    def __init__(self, graph: _core.Graph, ranges: Mapping[int, Range], sample: Array) -> None:
        self.graph = graph
        self.failure: TraceFailure | None = None
        self._thread: int | None = None
        self._ranges = ranges
        self._sample = sample
        self._restrictions = restrictions.current()
        self._paths = 0
        self._operations = 0
        self._handlers = 0
        self._path = PathConditions(graph, ranges)
        self._choices: list[bool] = []
        self._conditions: list[int] = []

    @property
    def is_recording(self) -> bool:
        return self._thread == threading.get_ident()

    def explore(self, run: Callable[[], list[int]]) -> list[int]:
        """The nodes that `run` returns, joined over all of its paths."""
        self._thread = threading.get_ident()
        try:
            return self._explore(run, [])
        except _core.GraphTooLargeError:
            if self._paths == 1:
                raise
            self.refuse("its branches are too many and too long", _BRANCH_FIX)
        finally:
            self._thread = None

    def decide(self, condition: int) -> bool:
        """The truth of a condition on the path being followed."""
        truth = self._path.truth_of(condition)
        if truth is not None:
            return truth
        depth = len(self._conditions)
        if depth == _MAX_DECISIONS:
            self.refuse("how often it loops or branches depends on its arguments", _BRANCH_FIX)
        if self._paths > _MAX_PATHS:
            self.refuse(f"it has more than {_MAX_PATHS:,} paths through its branches", _BRANCH_FIX)
        if depth == len(self._choices):
            self._choices.append(True)
        self._conditions.append(condition)
        self._path.assume(condition, self._choices[depth])
        return self._choices[depth]

    def choose_index(self, node: int) -> int:
        """The whole number that a node is on the path being followed: each one is a path."""
        low, high = self._path.range_of(node)
        if not high - low < _MAX_PATHS:
            self.refuse(
                f"an index varies, and is not known to stay within {_MAX_PATHS:,} values",
                "Limit it with min and max, or look values up with np.interp(np.floor(...), ...)",
            )
        first, last = math.ceil(low), math.floor(high)
        while first < last:
            middle = (first + last + 1) // 2
            if self.decide(self.record(OPERATIONS["less"], [node, self.graph.constant(middle)])):
                last = middle - 1
            else:
                first = middle
        return first

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        """While a function runs whose `except` may be waiting for an arithmetic error."""
        self._handlers += 1
        try:
            yield
        finally:
            self._handlers -= 1

    def record(self, operation: _core.Operation, operands: list[int], table: int = 0) -> int:
        if self._handlers and self._may_raise(operation, operands):
            self.refuse(
                "an except clause may wait for this line to raise, but a tape never raises",
                "Test the value with if, instead of catching the error",
            )
        self._operations += 1
        if self._operations % _OPERATIONS_PER_CLOCK_READING == 0:
            self._check_deadline()
        return self.graph.apply(operation, operands, table)

    def refuse(self, reason: str, fix: str = GENERAL_FIX) -> NoReturn:
        # Remembered, since the function or NumPy may catch the exception and carry on.
        self.failure = self.failure or TraceFailure(reason, fix, current_line())
        raise UntraceableError(reason)

    def sample_value(self, node: int) -> float:
        return float(self.graph.compile([node])(self._sample[np.newaxis])[0, 0])

    def _check_deadline(self) -> None:
        if self._restrictions.is_overdue:
            self.refuse(OVERDUE.reason, OVERDUE.fix)

    def _may_raise(self, operation: _core.Operation, operands: list[int]) -> bool:
        is_safe = operation.name == "divide" and self.graph.constant_value(operands[1])
        return operation.may_raise and not is_safe

    def _explore(self, run: Callable[[], list[int]], first_choices: list[bool]) -> list[int]:
        self._check_deadline()
        self._paths += 1
        self._path = PathConditions(self.graph, self._ranges)
        choices = self._choices = first_choices.copy()
        conditions = self._conditions = []
        outputs = run()
        if self.failure is not None:
            raise UntraceableError(self.failure.reason)
        # Each new condition was taken as true. Go back over them, the last one first.
        for depth in reversed(range(len(first_choices), len(conditions))):
            others = self._explore(run, [*choices[:depth], False])
            outputs = self.graph.join_paths(conditions[depth], outputs, others)
        return outputs
