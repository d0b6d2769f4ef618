"""Compiles users' functions that share their arguments: to a checked tape, or else a callback."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support.checks import Array
from frontwise._support.outputs import as_vector
from frontwise._tracing import symbol as symbols

from frontwise._tracing import arrays  # isort: skip
from frontwise._tracing.failure import TraceFailure, failure_from
from frontwise._tracing.graph import Graph, TapeTooLongError
from frontwise._tracing.introspection.rebinding import twin_of
from frontwise._tracing.introspection.side_effects import SideEffects
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.taint import unknown_like
from frontwise._tracing.traced_function import Signature, TracedFunction
from frontwise._tracing.verification import Outcome, same, tape_agrees

_PURITY_FIX = "Make its result depend on its arguments and on constants alone"
_STORAGE_FIX = (
    "Its results depend on the order of the calls, which is neither that of time nor of the "
    "candidates, so they may be wrong. Compute a shared value in a helper that each function "
    "calls, and make anything that must be remembered a state of the model"
)


@contextmanager
def compiling(functions: Iterable[Any], *signatures: Signature) -> Iterator[list["Compiler"]]:
    """A compiler for each signature. Add all of a problem's `functions` inside the block."""
    memory = SideEffects(functions)
    compilers = [Compiler(signature, memory) for signature in signatures]
    with np.errstate(all="ignore"):
        yield compilers
        if not memory.has_changed:
            return
        for compiler in compilers:
            compiler.drop_parts_that_remember()
    parts = [part for compiler in compilers for part in compiler.parts]
    if any(part.nodes is None for part in parts):
        for part in parts:
            part.nodes = None  # Any of them may store what the one in Python reads.


class Compiler:
    def __init__(self, signature: Signature, memory: SideEffects) -> None:
        self.signature = signature
        self.graph = Graph(signature.probes.shape[1])
        self.parts: list[TracedFunction] = []
        self._memory = memory

    def add(
        self, label: str, function: Callable[..., Any], size: int | None, **more: Any
    ) -> TracedFunction:
        part = TracedFunction(label, function, self.signature, size, **more)
        obstacle = self._trace_and_check(part)
        if obstacle is not None:
            part.leave_in_python(obstacle)
        self.parts.append(part)
        return part

    def drop_parts_that_remember(self) -> None:
        for part in self.parts:
            if part.nodes is not None and self._remembers(part):
                part.leave_in_python(self._storage_obstacle())

    def function(
        self, parts: Sequence[TracedFunction | None], relaxed_outputs: int = 0
    ) -> _core.Function:
        """The outputs of the parts, one after the other. None stands for a zero."""
        nodes = [[self.graph.constant(0.0)] if part is None else part.nodes for part in parts]
        if None not in nodes:
            outputs = [node for some in nodes for node in some or ()]
            return self.graph.compile(outputs, relaxed_outputs)
        return _core.Function.from_parts(self.graph.inputs, self.signature.places(), parts)

    def _trace_and_check(self, part: TracedFunction) -> TraceFailure | None:
        probes = self.signature.probes
        expected = [_attempt(part, probes[0])]  # Unwatched: a first call may set up a constant.
        for row in probes[1:]:
            with self._memory.watching(undo=False):
                expected.append(_attempt(part, row))
        errors = [value for value in expected if isinstance(value, Exception)]
        if part.size is None:
            raise errors[0]
        if not all(same(_attempt(part, probes[i]), expected[i]) for i in (0, -1)):
            reason = "it gives different results for the same arguments (random, or keeps state)"
            return self._impurity(reason)

        refusals: list[TraceFailure | None] = []
        for is_bold in (True, False):
            part.is_traced_boldly, recorder = is_bold, self._recorder()
            try:
                nodes = self._trace(part, recorder)
            except TapeTooLongError:
                raise
            except Exception as error:
                refusals.append(recorder.obstacle)
                # A plain bug is best reported by its own exception, at the first evaluation.
                obstacle = None if len(errors) == len(probes) else failure_from(error)
                continue
            is_unchanged = same(_attempt(part, probes[-1]), expected[-1])
            if is_unchanged and tape_agrees(recorder.graph, nodes, probes, expected):
                self.graph, part.nodes = recorder.graph, nodes
                return None
            obstacle = self._impurity("it gives other results when traced than when called")
        return next(filter(None, refusals), obstacle)

    def _trace(self, part: TracedFunction, recorder: Recorder, replace: Any = None) -> list[int]:
        inputs = [symbols.Symbol(recorder, node) for node in range(recorder.graph.inputs)]
        row = arrays.wrapped(arrays.as_objects(inputs))

        def run() -> list[int]:
            with self._memory.watching(undo=True, replace=replace):
                twin = twin_of(part.function, recorder, part.is_traced_boldly)
                output = arrays.as_objects(twin(*part.signature.split(row)))
            values = as_vector(part.label, output, part.size)
            # A list may hold arrays without dimensions, such as those of np.where.
            return [symbols.node_of(recorder, arrays.as_objects(value).item()) for value in values]

        return recorder.explore(run)

    def _remembers(self, part: TracedFunction) -> bool:
        """Whether its trace changes when every value that was seen to change is unknown."""
        recorder = self._recorder()
        unknown = functools.partial(unknown_like, recorder=recorder)
        try:
            return self._trace(part, recorder, unknown) != part.nodes
        except Exception:
            return True

    def _recorder(self) -> Recorder:
        return Recorder(self.graph.copy(), self.signature.ranges, self.signature.probes[0])

    def _impurity(self, reason: str) -> TraceFailure:
        return (
            self._storage_obstacle()
            if self._memory.has_changed
            else TraceFailure(reason, _PURITY_FIX)
        )

    def _storage_obstacle(self) -> TraceFailure:
        names = ", ".join(self._memory.changed_names()[:5])
        reason = "it keeps state, or reads a value that another call has stored"
        return TraceFailure(
            f"{reason} (the calls change: {names})" if names else reason, _STORAGE_FIX
        )


def _attempt(part: TracedFunction, row: Array) -> Outcome:
    """A probe is only plausible, so an exception there does not prove a fault."""
    try:
        return part(row)
    except _core.OutputError:
        raise
    except Exception as error:
        return error
