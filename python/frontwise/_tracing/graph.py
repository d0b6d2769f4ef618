"""The expression graph of a trace. Equal expressions are one node."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from frontwise import _core
from frontwise._support import size_limits

_COMMUTATIVE = frozenset({"add", "multiply", "equal", "not_equal"})
_ROUNDED = frozenset(
    """add subtract multiply divide power exp exp2 log log2 log10 sin cos tan sinh cosh tanh arcsin
    arccos arctan arctan2 arcsinh arccosh arctanh erf erfc hypot cbrt""".split()  # noqa: SIM905
)
_DEEPEST_MERGE = 64


class TapeTooLongError(ValueError):
    """A function has more operations than a tape may hold."""


class Node(NamedTuple):
    operation: str  # The names are those of cpp/tape/operation.cpp.
    operands: tuple[int, ...] = ()
    value: float = 0.0  # A constant, or the position of an input or a table.


class Graph:
    """Nodes are named by their position; the inputs come first."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.nodes = [Node("input", (), position) for position in range(inputs)]
        self._positions: dict[object, int] = {}
        self._tables: dict[tuple[float, ...], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}

    def constant(self, value: float) -> int:
        # Keyed by its digits, which tell 0.0 from -0.0 and make NaN equal to itself.
        return self._intern(value.hex(), Node("constant", (), value))

    def constant_value(self, node: int) -> float | None:
        operation, _, value = self.nodes[node]
        return value if operation == "constant" else None

    def table(self, values: Iterable[float]) -> int:
        return self._tables.setdefault(tuple(values), len(self._tables))

    def apply(self, operation: str, *operands: int, value: float = 0.0) -> int:
        simpler = self._simplify(operation, operands)
        if simpler is not None:
            return simpler
        key = (operation, tuple(sorted(operands)) if operation in _COMMUTATIVE else operands, value)
        return self._intern(key, Node(operation, operands, value))

    def choose(self, condition: int, if_true: int, if_false: int, depth: int = 0) -> int:
        """Join two branches, choosing only where they differ.

        Otherwise all the code after an `if` would be on the tape twice, and 2**n times after n.
        """
        if if_true == if_false:
            return if_true
        key = (condition, if_true, if_false)
        if key not in self._choices:
            a, b = self.nodes[if_true], self.nodes[if_false]
            same_form = a.operands and (a.operation, a.value) == (b.operation, b.value)
            if same_form and depth < _DEEPEST_MERGE:
                pairs = zip(a.operands, b.operands, strict=True)
                operands = [self.choose(condition, *pair, depth + 1) for pair in pairs]
                self._choices[key] = self.apply(a.operation, *operands, value=a.value)
            else:
                self._choices[key] = self.apply("where", *key)
        return self._choices[key]

    def compile(self, outputs: Sequence[int], relaxed_outputs: int = 0) -> _core.Function:
        """The first `relaxed_outputs` may differ from Python's by a rounding, for speed."""
        return _core.Function.from_graph(
            self.inputs, self.nodes, list(self._tables), outputs, relaxed_outputs
        )

    def disturbed(self, outputs: Sequence[int], errors: Iterator[float]) -> _core.Function:
        """As `compile`, with a relative error from `errors` in each operation that rounds."""
        twin = Graph(self.inputs)
        twin._tables = self._tables
        moved = list(range(self.inputs))
        for operation, operands, value in self.nodes[self.inputs :]:
            twin.nodes.append(Node(operation, tuple(moved[each] for each in operands), value))
            if operation in _ROUNDED:
                last = len(twin.nodes) - 1
                twin.nodes.append(Node("constant", (), 1.0 + next(errors)))
                twin.nodes.append(Node("multiply", (last, last + 1)))
            moved.append(len(twin.nodes) - 1)
        return twin.compile([moved[output] for output in outputs])

    def copy(self) -> "Graph":
        """A graph to trace on, which can be dropped if the trace fails."""
        twin = Graph(0)
        twin.inputs, twin.nodes = self.inputs, self.nodes.copy()
        twin._positions, twin._tables = self._positions.copy(), self._tables.copy()
        return twin

    def _intern(self, key: object, node: Node) -> int:
        position = self._positions.setdefault(key, len(self.nodes))
        if position == len(self.nodes):
            self.nodes.append(node)
            if position - self.inputs >= size_limits.TAPE_OPERATIONS:
                raise TapeTooLongError(
                    f"The model has more than {size_limits.TAPE_OPERATIONS:,} operations, the "
                    "limit of a tape. Is a loop longer than intended?"
                )
        return position

    def _simplify(self, operation: str, operands: tuple[int, ...]) -> int | None:
        """Only rules that leave every value as it is: x * 0 stays, as x may be infinite."""
        if operation not in ("add", "subtract", "multiply", "divide"):
            return self._negated(operands[0]) if operation == "negative" else None
        a, b = operands
        is_sum = operation in ("add", "subtract")
        neutral = 0.0 if is_sum else 1.0
        if self.constant_value(b) == neutral:
            return a
        if operation in _COMMUTATIVE and self.constant_value(a) == neutral:
            return b
        # Minus signs move outwards, until a sum absorbs them.
        minus_a, minus_b = self._negated(a), self._negated(b)
        if is_sum and minus_b is not None:
            return self.apply("subtract" if operation == "add" else "add", a, minus_b)
        if operation == "add" and minus_a is not None:
            return self.apply("subtract", b, minus_a)
        if not is_sum and minus_a is not None:
            return self.apply("negative", self.apply(operation, minus_a, b))
        return None

    def _negated(self, node: int) -> int | None:
        """The x of a node -x."""
        operation, operands, _ = self.nodes[node]
        return operands[0] if operation == "negative" else None
