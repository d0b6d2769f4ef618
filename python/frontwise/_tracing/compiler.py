"""Compiles users' functions that share their arguments: to a checked tape, or else a callback."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._checks import Array
from frontwise._outputs import as_vector, read_vector
from frontwise._tracing import symbol as symbols

from frontwise._tracing import arrays  # isort: skip
from frontwise._tracing.facts import Range
from frontwise._tracing.graph import Graph, TapeTooLongError
from frontwise._tracing.obstacle import Obstacle, obstacle_from
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.twin import twin_of

_PURITY_FIX = "Make its result depend on its arguments and on constants alone"


@dataclass(frozen=True)
class Signature:
    """How a row of inputs becomes the arguments of a function."""

    arguments: tuple[int | slice, ...]
    probes: Array  # Plausible rows, on which a tape is compared with its function.
    ranges: Mapping[int, Range] = field(default_factory=dict)  # That inputs never leave.

    def split(self, row: Any) -> list[Any]:
        # Copies, as a function may write into its arguments.
        return [row[at].copy() if isinstance(at, slice) else row.item(at) for at in self.arguments]

    def places(self) -> list[tuple[int, int | None]]:
        """Each argument's first input, and its length if it is an array."""
        inputs = range(self.probes.shape[1])
        return [
            (inputs[at].start, len(inputs[at])) if isinstance(at, slice) else (at, None)
            for at in self.arguments
        ]


@dataclass
class Part:
    """A user's function with `size` outputs, and what became of it."""

    label: str
    function: Callable[..., Any]
    signature: Signature
    size: int | None
    nodes: list[int] | None = None  # None if it stays in Python.
    complaint: str | None = None

    def __call__(self, row: Array) -> Array:
        """For probing. In a run, cpp/bindings/python_function.hpp does the same, faster."""
        try:
            output = self.function(*self.signature.split(row))
        except Exception as error:
            if self.size is None or not self.is_outside_domain(error):
                raise
            return np.full(self.size, np.nan)
        return self.read(output)

    def read(self, output: Any) -> Array:
        values = read_vector(self.label, output, self.size)
        self.size = len(values)
        return values

    @staticmethod
    def is_outside_domain(error: BaseException) -> bool:
        """There a function is taken to give NaN, whether it uses `math` or NumPy."""
        if not isinstance(error, ValueError):
            return isinstance(error, OverflowError)
        text = str(error)
        # The second wording is that of Python 3.14.
        return text == "math domain error" or (
            text.startswith("expected a") and ("input" in text or "in range" in text)
        )


class Compiler:
    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.graph = Graph(signature.probes.shape[1])
        self.parts: list[Part] = []

    def add(
        self, label: str, function: Callable[..., Any], size: int | None, shown: object = None
    ) -> Part:
        """A `size` of None is found by calling. `shown` is the user's function inside a wrapper."""
        part = Part(label, function, self.signature, size)
        with np.errstate(all="ignore"):
            obstacle = self._trace_and_check(part)
        if obstacle is not None:
            part.complaint = obstacle.describe(label, shown or function)
        self.parts.append(part)
        return part

    def function(self, parts: Sequence[Part | None], relaxed_outputs: int = 0) -> _core.Function:
        """The outputs of the parts, one after the other. None stands for a zero."""
        nodes = [[self.graph.constant(0.0)] if part is None else part.nodes for part in parts]
        if None not in nodes:
            outputs = [node for some in nodes for node in some or ()]
            return self.graph.compile(outputs, relaxed_outputs)
        return _core.Function.from_parts(self.graph.inputs, self.signature.places(), parts)

    def _trace_and_check(self, part: Part) -> Obstacle | None:
        probes = self.signature.probes
        expected = [_attempt(part, row) for row in probes]
        errors = [value for value in expected if isinstance(value, Exception)]
        always_raises = len(errors) == len(probes)
        if part.size is None:
            raise errors[0]
        # Before any symbol can end up in the function's state.
        if not all(_same(_attempt(part, probes[i]), expected[i]) for i in (0, -1)):
            reason = "it gives different results for the same arguments (random, or keeps state)"
            return Obstacle(reason, _PURITY_FIX)

        recorder = Recorder(self.graph.copy(), self.signature.ranges, probes[0])
        try:
            nodes = _trace(part, recorder)
        except TapeTooLongError:
            raise
        except Exception as error:
            # A plain bug is best reported by its own exception, which the first evaluation raises.
            return recorder.obstacle or (None if always_raises else obstacle_from(error))

        traced = recorder.graph.compile(nodes)(probes)
        after = _attempt(part, probes[-1])
        if not _agree(traced, expected) or not _same(after, expected[-1]):
            return Obstacle("its trace does not give the results that it gives", _PURITY_FIX)
        self.graph, part.nodes = recorder.graph, nodes
        return None


def _trace(part: Part, recorder: Recorder) -> list[int]:
    twin = twin_of(part.function, recorder)
    inputs = [symbols.Symbol(recorder, node) for node in range(recorder.graph.inputs)]
    row = arrays.wrapped(arrays.as_objects(inputs))

    def run() -> list[int]:
        output = arrays.as_objects(twin(*part.signature.split(row)))
        values = as_vector(part.label, output, part.size)
        # A list may hold arrays without dimensions, such as those of np.where.
        return [symbols.node_of(recorder, arrays.as_objects(value).item()) for value in values]

    return recorder.explore(run)


def _attempt(part: Part, row: Array) -> Array | Exception:
    """A probe is only plausible, so an exception there does not prove a fault."""
    try:
        return part(row)
    except _core.OutputError:
        raise
    except Exception as error:
        return error


def _same(a: Array | Exception, b: Array | Exception) -> bool:
    if isinstance(a, Exception) or isinstance(b, Exception):
        return type(a) is type(b)
    return np.array_equal(a, b, equal_nan=True)


def _agree(traced: Array, expected: list[Array | Exception]) -> bool:
    for tape_values, values in zip(traced, expected, strict=True):
        if isinstance(values, Exception):
            # Python raises where floats give infinity or NaN; any other exception would be lost.
            if np.isfinite(tape_values).all():
                return False
        elif not np.isnan(values).all():
            # Sums are ordered differently, and an output may be a small difference of large ones.
            noise = 1e-13 * np.abs(values[np.isfinite(values)]).max(initial=0.0)
            is_close = np.abs(tape_values - values) <= 1e-9 * np.abs(values) + noise
            if not np.where(np.isfinite(values), is_close, ~np.isfinite(tape_values)).all():
                return False
    return True
