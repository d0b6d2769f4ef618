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
from frontwise._tracing import arrays, recording, restrictions, styles
from frontwise._tracing.failure import LABELLED_DATA, OVERDUE, TraceFailure, failure_from
from frontwise._tracing.introspection import events
from frontwise._tracing.introspection.hazards import Hazards, hazards_of
from frontwise._tracing.introspection.reachability import reachable
from frontwise._tracing.introspection.rebinding import rebound
from frontwise._tracing.introspection.side_effects import SideEffects
from frontwise._tracing.objects import as_objects, refuse_symbols
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.regions import Regions
from frontwise._tracing.symbol import Symbol
from frontwise._tracing.taint import tainted_like
from frontwise._tracing.traced_function import Signature, TracedFunction
from frontwise._tracing.verification import Observation, agrees_far_away, observe, same, tape_agrees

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
    objects, modules = reachable(functions)
    side_effects, hazards = SideEffects(objects), hazards_of(objects, modules)
    compilers = [Compiler(signature, side_effects, hazards) for signature in signatures]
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
    def __init__(self, signature: Signature, side_effects: SideEffects, hazards: Hazards) -> None:
        self.signature = signature
        self.graph = _core.Graph(signature.inputs, size_limits.TAPE_OPERATIONS)
        self.parts: list[TracedFunction] = []
        self._side_effects = side_effects
        self._hazards = hazards
        self._restrictions = restrictions.current()

    @property
    def has_side_effects(self) -> bool:
        """Whether a call of one of the problem's functions was seen to store something."""
        return self._side_effects.has_changed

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

        failures: dict[styles.Style, TraceFailure] = {}
        for style in styles.in_order(failures):
            part.style = style
            try:
                outcome = self._trace(part)
            except _core.GraphTooLargeError:
                return _size_failure(part)
            if self._restrictions.is_overdue and isinstance(outcome, TraceFailure):
                return OVERDUE
            if isinstance(outcome, TraceFailure):
                failures[style] = outcome
            elif self._is_faithful(part, *outcome, expected):
                self.graph, part.nodes = outcome
                return None
            else:
                failures[style] = self._impurity(
                    "it gives other results when traced than when called"
                )
        failure = styles.most_telling(failures)
        # A plain bug is best reported by its own exception, at the first evaluation.
        return None if len(errors) == len(probes) and not failure.is_refusal else failure

    def _is_faithful(
        self,
        part: TracedFunction,
        graph: _core.Graph,
        nodes: list[int],
        expected: list[Observation],
    ) -> bool:
        probes, hazards = self.signature.probes, self._hazards
        is_unchanged = same(observe(part, probes[-1]), expected[-1])
        if not (is_unchanged and tape_agrees(graph, nodes, probes, expected)):
            return False
        if not (part.style.instruments or hazards.tests_types or hazards.catches_errors):
            return True
        with self._side_effects.watching(undo=True):
            return agrees_far_away(part, graph, nodes)

    def _trace(
        self, part: TracedFunction, taints: bool = False
    ) -> tuple[_core.Graph, list[int]] | TraceFailure:
        """In the part's style. With `taints`, every value that was seen to change is unknown."""
        signature, style = self.signature, part.style
        # Instrumented code reports its own identity tests.
        hazards = self._hazards._replace(identity_test=None) if style.instruments else self._hazards
        lessons = styles.Lessons()
        while True:
            graph, learned = self.graph.copy(), lessons.count
            recorder = Recorder(
                graph, signature.ranges, signature.probes[0], style.budget, hazards, lessons
            )
            try:
                return graph, self._record(part, recorder, taints)
            except _core.GraphTooLargeError:
                raise
            except Exception as error:
                if lessons.count == learned:
                    return recorder.failure or failure_from(error)

    def _record(self, part: TracedFunction, recorder: Recorder, taints: bool) -> list[int]:
        row = arrays.wrapped(as_objects([Symbol(recorder, node) for node in recorder.graph.inputs]))
        regions = Regions(recorder)
        replace = functools.partial(tainted_like, recorder=recorder) if taints else None

        def run() -> list[int]:
            with self._side_effects.watching(undo=True, replace=replace):
                proxy = rebound(part.function, recorder, part.style, regions)
                output = as_objects(proxy(*part.signature.split(row)))
                regions.check_stand_ins()
                values = as_vector(part.label, output, part.size)
                # A list may hold arrays without dimensions, such as those of np.where.
                return [recording.node_of(recorder, as_objects(value).item()) for value in values]

        if not (self._hazards.catches_errors or self._hazards.uses_labelled_data):
            return recorder.trace(run)
        with events.watching(lambda given: refuse_symbols(given, *LABELLED_DATA)) as rejections:
            nodes = recorder.trace(run)
        if rejections:
            self._refuse_hidden_errors(part, rejections, recorder)
        return nodes

    def _refuse_hidden_errors(
        self, part: TracedFunction, rejections: events.Rejections, recorder: Recorder
    ) -> None:
        """An error that the function catches, and that numbers do not cause, is due to symbols."""
        with events.watching() as usual, self._side_effects.watching(undo=True):
            observe(part, self.signature.probes[0])
        for place, error in rejections.items():
            if place not in usual:
                recorder.fail(failure_from(error))

    def _reads_stored_values(self, part: TracedFunction) -> bool:
        """Whether its trace changes when every value that was seen to change is unknown."""
        try:
            outcome = self._trace(part, taints=True)
        except _core.GraphTooLargeError:
            return True
        return isinstance(outcome, TraceFailure) or outcome[1] != part.nodes

    def _impurity(self, reason: str) -> TraceFailure:
        return (
            self._storage_failure()
            if self._side_effects.has_changed
            else TraceFailure(reason, _PURITY_FIX, is_refusal=False)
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
