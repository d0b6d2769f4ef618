"""Path conditions: what the branches taken so far imply, so that no impossible one is explored.

Without this, ten tests of `t` against ten times would make 1,024 paths instead of 11, and
`if x < 0: ... elif x >= 0: ...` would have a third path that returns nothing.
"""

import math
from collections.abc import Mapping

from frontwise._core import Graph

Range = tuple[float, float]  # Closed.

# The signs of a - b for which each comparison of a with b holds.
_SIGNS = {"less": {-1}, "less_equal": {-1, 0}, "equal": {0}, "not_equal": {-1, 1}}
_ANY_SIGN = frozenset({-1, 0, 1})
_UNBOUNDED = (-math.inf, math.inf)


class PathConditions:
    def __init__(self, graph: Graph, ranges: Mapping[int, Range]) -> None:
        self._graph = graph
        self._ranges = dict(ranges)
        self._signs: dict[tuple[int, int], set[int]] = {}
        self._truths: dict[int, bool] = {}
        self._numbers: frozenset[int] = frozenset()  # Nodes that a comparison shows not to be NaN.

    def truth_of(self, condition: int) -> bool | None:
        operation, operands = self._graph.node(condition)
        if operation == "constant":
            return self._graph.constant_value(condition) != 0
        if condition in self._truths or operation not in _SIGNS:
            return self._truths.get(condition)
        possible = self._possible_signs(*operands)
        if possible <= _SIGNS[operation]:
            return True
        return None if possible & _SIGNS[operation] else False

    def depends_on_nan(self, condition: int, truth: bool) -> bool:
        """Whether a truth that `truth_of` has inferred holds only if no operand is NaN."""
        operation, operands = self._graph.node(condition)
        if condition in self._truths or operation not in _SIGNS:
            return False
        is_computed = (self._graph.node(each)[1] for each in operands if each not in self._numbers)
        return truth != (operation == "not_equal") and any(is_computed)

    def assuming(self, condition: int, truth: bool) -> "PathConditions":
        """These stay as they are, for the other paths that start from them."""
        narrowed = PathConditions(self._graph, self._ranges)
        narrowed._signs, narrowed._truths = dict(self._signs), dict(self._truths)
        narrowed._numbers = self._numbers
        narrowed._assume(condition, truth)
        return narrowed

    def _assume(self, condition: int, truth: bool) -> None:
        self._truths[condition] = truth
        operation, operands = self._graph.node(condition)
        if operation not in _SIGNS or operands[0] == operands[1]:  # x != x asks for NaN.
            return
        a, b = operands
        if truth != (operation == "not_equal"):
            self._numbers |= {a, b}
        signs = self._possible_signs(a, b)
        signs = signs & _SIGNS[operation] if truth else signs - _SIGNS[operation]
        self._narrow(a, b, signs)
        self._narrow(b, a, {-sign for sign in signs})

    def range_of(self, node: int) -> Range:
        """Bounds on a node, from those on the nodes that it is computed from."""
        return self._graph.range_of(node, self._ranges)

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
