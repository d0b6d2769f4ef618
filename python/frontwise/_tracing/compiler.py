"""Compiles users' functions that share their arguments: to a checked tape, or else a callback."""

import functools
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support import size_limits
from frontwise._support.outputs import as_vector
from frontwise._tracing import arrays, recording, restrictions
from frontwise._tracing.failure import OVERDUE, TraceFailure, failure_from
from frontwise._tracing.introspection.rebinding import rebound
from frontwise._tracing.introspection.side_effects import SideEffects
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.symbol import Symbol
from frontwise._tracing.taint import tainted_like
from frontwise._tracing.traced_function import Signature, TracedFunction
from frontwise._tracing.verification import observe, same, tape_agrees

_MAX_NAMES_SHOWN = 5
# A function that overflows a tape runs in Python if a call takes less than this for each operation
# that a tape can hold: a tenth of a second in all. A slower one is taken for a mistake.
_MAX_SECONDS_PER_OPERATION = 2e-7
_TIMED_CALLS = 3  # The fastest counts, as the machine may be busy.
_PURITY_FIX = "Make its result depend on its arguments and on constants alone"
_STORAGE_FIX = (
    "Its results depend on the order of the calls, which is neither that of time nor of the "
    "candidates, so they may be wrong. Compute a shared value in a helper that each function "
    "calls, and make anything that must be remembered a state of the model"
)


@contextmanager
def compiling(functions: Iterable[Any], *signatures: Signature) -> Iterator[list["Compiler"]]:
    """A compiler for each signature. Add all of a problem's `functions` inside the block."""
    side_effects = SideEffects(functions)
    compilers = [Compiler(signature, side_effects) for signature in signatures]
    with np.errstate(all="ignore"):
        yield compilers
        if not side_effects.has_changed:
            return
        for compiler in compilers:
            compiler.drop_stateful_parts()
    parts = [part for compiler in compilers for part in compiler.parts]
    if any(part.nodes is None for part in parts):
        for part in parts:
            part.nodes = None  # Any of them may store what the one in Python reads.


class Compiler:
    def __init__(self, signature: Signature, side_effects: SideEffects) -> None:
        self.signature = signature
        self.graph = _core.Graph(signature.inputs, size_limits.TAPE_OPERATIONS)
        self.parts: list[TracedFunction] = []
        self._side_effects = side_effects
        self._restrictions = restrictions.current()

    def add(
        self, label: str, function: Callable[..., Any], size: int | None, **more: Any
    ) -> TracedFunction:
        part = TracedFunction(label, function, self.signature, size, **more)
        failure = self._trace_and_check(part)
        if failure is not None:
            part.leave_in_python(failure)
        self.parts.append(part)
        return part

    def drop_stateful_parts(self) -> None:
        for part in self.parts:
            if part.nodes is not None and self._reads_stored_values(part):
                is_overdue = self._restrictions.is_overdue
                part.leave_in_python(OVERDUE if is_overdue else self._storage_failure())

    def function(
        self, parts: Sequence[TracedFunction | None], relaxed_outputs: int = 0
    ) -> _core.Function:
        """The outputs of the parts, one after the other. None stands for a zero."""
        nodes = [[self.graph.constant(0.0)] if part is None else part.nodes for part in parts]
        if None not in nodes:
            outputs = [node for some in nodes for node in some or ()]
            return self.graph.compile(outputs, relaxed_outputs)
        return _core.Function.from_callbacks(self.signature.inputs, self.signature.places(), parts)

    def _trace_and_check(self, part: TracedFunction) -> TraceFailure | None:
        probes = self.signature.probes
        expected = [observe(part, probes[0])]  # Unwatched: a first call may set up a constant.
        is_excluded = self._restrictions.keeps_in_python(part.label)
        for row in probes[1:]:
            if part.size is not None and (is_excluded or self._restrictions.is_overdue):
                break
            with self._side_effects.watching(undo=False):
                expected.append(observe(part, row))
        errors = [value for value in expected if isinstance(value, Exception)]
        if part.size is None:
            raise errors[0]
        if is_excluded or self._restrictions.is_overdue:
            return None if is_excluded else OVERDUE
        if not all(same(observe(part, probes[i]), expected[i]) for i in (0, -1)):
            reason = "it gives different results for the same arguments (random, or keeps state)"
            return self._impurity(reason)

        refusals: list[TraceFailure | None] = []
        for proxy_objects in (True, False):
            part.proxy_objects, recorder = proxy_objects, self._recorder()
            try:
                nodes = self._trace(part, recorder)
            except _core.GraphTooLargeError:
                return _size_failure(part)
            except Exception as error:
                if self._restrictions.is_overdue:
                    return OVERDUE
                refusals.append(recorder.failure)
                # A plain bug is best reported by its own exception, at the first evaluation.
                failure = None if len(errors) == len(probes) else failure_from(error)
                continue
            is_unchanged = same(observe(part, probes[-1]), expected[-1])
            if is_unchanged and tape_agrees(recorder.graph, nodes, probes, expected):
                self.graph, part.nodes = recorder.graph, nodes
                return None
            failure = self._impurity("it gives other results when traced than when called")
        return next(filter(None, refusals), failure)

    def _trace(self, part: TracedFunction, recorder: Recorder, replace: Any = None) -> list[int]:
        inputs = [Symbol(recorder, node) for node in recorder.graph.inputs]
        row = arrays.wrapped(arrays.as_objects(inputs))

        def run() -> list[int]:
            with self._side_effects.watching(undo=True, replace=replace):
                proxy = rebound(part.function, recorder, part.proxy_objects)
                output = arrays.as_objects(proxy(*part.signature.split(row)))
            values = as_vector(part.label, output, part.size)
            # A list may hold arrays without dimensions, such as those of np.where.
            return [
                recording.node_of(recorder, arrays.as_objects(value).item()) for value in values
            ]

        return recorder.explore(run)

    def _reads_stored_values(self, part: TracedFunction) -> bool:
        """Whether its trace changes when every value that was seen to change is unknown."""
        recorder = self._recorder()
        taint = functools.partial(tainted_like, recorder=recorder)
        try:
            return self._trace(part, recorder, taint) != part.nodes
        except Exception:
            return True

    def _recorder(self) -> Recorder:
        return Recorder(self.graph.copy(), self.signature.ranges, self.signature.probes[0])

    def _impurity(self, reason: str) -> TraceFailure:
        return (
            self._storage_failure()
            if self._side_effects.has_changed
            else TraceFailure(reason, _PURITY_FIX)
        )

    def _storage_failure(self) -> TraceFailure:
        names = ", ".join(self._side_effects.changed_names()[:_MAX_NAMES_SHOWN])
        reason = "it keeps state, or reads a value that another call has stored"
        return TraceFailure(
            f"{reason} (the calls change: {names})" if names else reason, _STORAGE_FIX
        )


def _size_failure(part: TracedFunction) -> TraceFailure:
    limit = size_limits.TAPE_OPERATIONS
    reason = f"has more than {limit:,} operations, the limit of a tape"
    for _ in range(_TIMED_CALLS):
        start = time.perf_counter()
        observe(part, part.signature.probes[0])
        if time.perf_counter() - start < limit * _MAX_SECONDS_PER_OPERATION:
            fix = "Set the negligible entries of its matrices to zero, or use fewer states"
            return TraceFailure(f"the model {reason}", fix)
    message = f"The model {reason}. Is a loop longer than intended?"
    raise _core.GraphTooLargeError(message) from None
