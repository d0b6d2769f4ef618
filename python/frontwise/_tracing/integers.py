"""Tells the values that NumPy may keep in an array of integers, although a tape has only floats."""

from typing import Any

import numpy as np

from frontwise._core import Graph
from frontwise._tracing.recording import TracedValue

GIVE_WHOLE_NUMBERS = frozenset(
    {"trunc", "floor", "ceil", "rint", "search", "less", "less_equal", "equal", "not_equal"}
)
KEEP_WHOLE_NUMBERS = frozenset(
    {"add", "subtract", "multiply", "negative", "absolute", "remainder", "floor_divide"}
)
SELECTIONS = frozenset({"where", "minimum", "maximum"})
MAX_DEPTH = 8  # Of the search for a float among a node's operands.

_KEEP_OR_SELECT = KEEP_WHOLE_NUMBERS | SELECTIONS


def is_integer(value: Any) -> bool:
    """A number of an integer type, or a traced one that is whole at every input."""
    if isinstance(value, TracedValue):
        return value.is_truth or _is_whole(value.recorder.graph, value.node, MAX_DEPTH)
    return isinstance(value, int | np.integer | np.bool_)


def _is_whole(graph: Graph, node: int, depth: int) -> bool:
    if (value := graph.constant_value(node)) is not None:
        return value.is_integer()
    name, operands = graph.node(node)
    if name not in _KEEP_OR_SELECT:
        return name in GIVE_WHOLE_NUMBERS
    return depth > 0 and all(_is_whole(graph, each, depth - 1) for each in operands[-2:])
