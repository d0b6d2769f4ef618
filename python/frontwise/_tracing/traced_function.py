"""One of a user's functions, and how it is called in Python."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frontwise._support.checks import Array
from frontwise._support.outputs import read_vector, refuse_comparisons
from frontwise._tracing.failure import TraceFailure
from frontwise._tracing.introspection import domain_errors
from frontwise._tracing.path_conditions import Range
from frontwise._tracing.styles import FIRST, Style


@dataclass(frozen=True)
class Signature:
    """How a row of inputs becomes the arguments of a function."""

    arguments: tuple[int | slice, ...]
    probes: Array  # Plausible rows, on which a tape is compared with its function.
    ranges: Mapping[int, Range] = field(default_factory=dict)  # That inputs never leave.

    @property
    def inputs(self) -> int:
        return int(self.probes.shape[1])

    def split(self, row: Any) -> list[Any]:
        # Copies, as a function may write into its arguments.
        return [row[at].copy() if isinstance(at, slice) else row.item(at) for at in self.arguments]

    def places(self) -> list[tuple[int, int | None]]:
        """Each argument's first input, and its length if it is an array."""
        inputs = range(self.inputs)
        return [
            (inputs[at].start, len(inputs[at])) if isinstance(at, slice) else (at, None)
            for at in self.arguments
        ]


@dataclass
class TracedFunction:
    """A user's function with `size` outputs, and what became of it."""

    label: str
    function: Callable[..., Any]
    signature: Signature
    size: int | None  # If None, it is found by calling.
    is_constraint: bool = False
    shown: object = None  # The user's own function, if `function` is a wrapper of ours.
    nodes: list[int] | None = None  # None if it stays in Python.
    style: Style = FIRST  # In which it was traced.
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
        if self.is_constraint:
            refuse_comparisons(self.label, output)
        values = read_vector(self.label, output, self.size)
        self.size = len(values)
        return values

    is_outside_domain = staticmethod(domain_errors.is_outside_domain)

    def leave_in_python(self, failure: TraceFailure) -> None:
        self.nodes = None
        self.complaint = failure.describe(self.label, self.shown or self.function)
