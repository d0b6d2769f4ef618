"""Records one operation of the graph, on values that may or may not be traced."""

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from frontwise._tracing.recorder import OPERATIONS, Recorder


class TracedValue:
    """A node of a graph. `is_truth` marks the 0 or 1 that stands for a boolean.

    `is_array` marks one that stands for an array without dimensions, which can be written to.
    `Symbol` adds the operators, which are built on this module.
    """

    __slots__ = ("__weakref__", "is_array", "is_truth", "node", "recorder")

    def __init__(self, recorder: Recorder, node: int, is_truth: bool = False) -> None:
        self.recorder = recorder
        self.node = node
        self.is_truth = is_truth
        self.is_array = False


SCALARS = (TracedValue, float, int, np.number, np.bool_, numbers.Real)


def first_traced(values: Iterable[Any]) -> TracedValue | None:
    """The first of these values that belongs to a trace in progress."""
    for value in values:
        if isinstance(value, TracedValue) and value.recorder.is_recording:
            return value
    return None


def copy_of(value: Any, is_array: bool) -> Any:
    """A traced value as a new array without dimensions, or as a number. Any other as it is."""
    if not isinstance(value, TracedValue):
        return value
    copy = type(value)(value.recorder, value.node, value.is_truth)
    copy.is_array = is_array
    return copy


def node_of(recorder: Recorder, value: Any) -> int:
    if isinstance(value, TracedValue) and value.recorder is recorder:
        return value.node
    if not isinstance(value, SCALARS):
        raise TypeError(f"expected a number, got {type(value).__name__}")
    return recorder.graph.constant(float(value))  # type: ignore[arg-type]


def record(name: str, *operands: Any, table: int = 0) -> Any:
    """If no operand is traced, NumPy computes the result."""
    traced = first_traced(operands)
    if traced is None:
        return getattr(np, name)(*map(float, operands))[()]
    recorder, operation = traced.recorder, OPERATIONS[name]
    node = recorder.record(operation, [node_of(recorder, each) for each in operands], table)
    is_truth = operation.is_comparison
    recorder.has_compared |= is_truth
    return type(traced)(recorder, node, is_truth)
