"""What the branches taken so far imply, so that impossible ones are not explored.

Without this, ten tests of `t` against ten times would make 1,024 paths instead of 11, and
`if x < 0: ... elif x >= 0: ...` would have a third path that returns nothing.
"""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from frontwise._tracing.graph import Graph

Range = tuple[float, float]  # Closed.

# The signs of a - b for which each comparison of a with b holds.
_SIGNS = {"less": {-1}, "less_equal": {-1, 0}, "equal": {0}, "not_equal": {-1, 1}}
_ANY_SIGN = frozenset({-1, 0, 1})
_UNBOUNDED = (-math.inf, math.inf)
# These take their extremes at those of their operands, if no divisor can be zero.
_MONOTONIC = frozenset(
    """add subtract multiply divide floor_divide negative minimum maximum floor ceil rint
    trunc""".split()  # noqa: SIM905
)


class PathConditions:
    def __init__(self, graph: Graph, ranges: Mapping[int, Range]) -> None:
        self._graph = graph
        self._ranges = dict(ranges)
        self._signs: dict[tuple[int, int], set[int]] = {}
        self._truths: dict[int, bool] = {}

    def truth_of(self, condition: int) -> bool | None:
        operation, operands, _ = self._graph.nodes[condition]
        if condition in self._truths or operation not in _SIGNS:
            return self._truths.get(condition)
        possible = self._possible_signs(*operands)
        if possible <= _SIGNS[operation]:
            return True
        return None if possible & _SIGNS[operation] else False

    def assume(self, condition: int, truth: bool) -> None:
        self._truths[condition] = truth
        operation, operands, _ = self._graph.nodes[condition]
        if operation not in _SIGNS or operands[0] == operands[1]:  # x != x asks for NaN.
            return
        a, b = operands
        signs = self._possible_signs(a, b)
        signs = signs & _SIGNS[operation] if truth else signs - _SIGNS[operation]
        self._narrow(a, b, signs)
        self._narrow(b, a, {-sign for sign in signs})

    def span(self, node: int, known: dict[int, Range] | None = None) -> Range:
        """Bounds on a node, from those on the nodes that it is computed from."""
        known = {} if known is None else known
        if node not in known:
            (low, high), (minimum, maximum) = self._range(node), self._computed_span(node, known)
            known[node] = max(low, minimum), min(high, maximum)
        return known[node]

    def _computed_span(self, node: int, known: dict[int, Range]) -> Range:
        operation, operands, _ = self._graph.nodes[node]
        if operation in _SIGNS:
            return 0.0, 1.0
        if operation == "where":
            return self._chosen_span(operands, known)
        if operation != "remainder" and operation not in _MONOTONIC:
            return _UNBOUNDED
        spans = [self.span(operand, known) for operand in operands]
        low, high = spans[-1]
        if operation == "remainder":
            return (0.0, math.nextafter(high, 0.0)) if low > 0 else _UNBOUNDED
        if operation.endswith("divide") and low <= 0 <= high:
            return _UNBOUNDED
        corners = [getattr(np, operation)(*corner) for corner in itertools.product(*spans)]
        return _UNBOUNDED if np.isnan(corners).any() else (min(corners), max(corners))

    def _chosen_span(self, operands: tuple[int, ...], known: dict[int, Range]) -> Range:
        condition, a, b = operands
        lows, highs = zip(self.span(a, known), self.span(b, known), strict=True)
        operation, compared, _ = self._graph.nodes[condition]
        if operation != "less" or set(compared) != {a, b}:
            return min(lows), max(highs)
        pick = min if compared[0] == a else max  # This is how those built-ins are recorded.
        return pick(lows), pick(highs)

    def _range(self, node: int) -> Range:
        value = self._graph.constant_value(node)
        return self._ranges.get(node, _UNBOUNDED) if value is None else (value, value)

    def _possible_signs(self, a: int, b: int) -> set[int]:
        (a_low, a_high), (b_low, b_high) = self._range(a), self._range(b)
        ruled_out = {-1: a_low >= b_high, 0: a_low > b_high or a_high < b_low, 1: a_high <= b_low}
        return {sign for sign in self._signs.get((a, b), _ANY_SIGN) if not ruled_out[sign]}

    def _narrow(self, a: int, b: int, signs: set[int]) -> None:
        self._signs[a, b] = signs
        (low, high), (b_low, b_high) = self._range(a), self._range(b)
        if 1 not in signs:
            high = min(high, b_high if 0 in signs else math.nextafter(b_high, -math.inf))
        if -1 not in signs:
            low = max(low, b_low if 0 in signs else math.nextafter(b_low, math.inf))
        self._ranges[a] = (low, high)
