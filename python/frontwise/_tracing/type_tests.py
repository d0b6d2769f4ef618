"""Overloads of `float`, `int`, `type`, `isinstance` and `hasattr` that answer as for a number.

A symbol may stand for one of Python's numbers or one of NumPy's. A test that tells these apart
ends the trace.
"""

from collections.abc import Callable, Iterable
from types import UnionType
from typing import Any, get_args

import numpy as np

from frontwise._core import Graph
from frontwise._tracing import integers, operations, recording
from frontwise._tracing.symbol import Symbol

_MAY_GIVE_INTEGERS = integers.GIVE_WHOLE_NUMBERS | {"gather"}
_MAY_KEEP_INTEGERS = integers.KEEP_WHOLE_NUMBERS | integers.SELECTIONS | {"power"}


class Overload(type):
    """Takes the place of a class: in a call, in `isinstance`, in a union and as a dtype."""

    original: Any
    call: Callable[..., Any]

    def __call__(cls, *args: Any, **options: Any) -> Any:
        return cls.call(*args, **options)

    def __instancecheck__(cls, value: object) -> bool:
        return is_instance(value, cls.original)

    def __getattr__(cls, name: str) -> Any:
        return getattr(cls.original, name)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.original

    def __hash__(cls) -> int:
        return hash(cls.original)


def class_overload(original: type, call: Callable[..., Any], **members: Any) -> type:
    return Overload(original.__name__, (), {"original": original, "call": call, **members})


def _number_type(plain: type, convert: Callable[[Any], Any]) -> type:
    def call(*args: Any) -> Any:
        if len(args) == 1 and isinstance(args[0], np.ndarray) and args[0].dtype == object:
            return call(args[0].item()) if args[0].ndim == 0 else plain(*args)
        return plain(*args) if recording.first_traced(args) is None else convert(*args)

    return class_overload(plain, call, dtype=np.dtype(plain))


def is_instance(value: Any, classes: Any) -> bool:
    classes = _originals(classes)
    if type(value) is not Symbol:
        return isinstance(value, classes)
    return bool(_unanimous(value, (issubclass(kind, classes) for kind in _possible_types(value))))


def _has_attribute(value: Any, name: str) -> bool:
    if type(value) is not Symbol:
        return hasattr(value, name)
    return bool(_unanimous(value, (hasattr(kind, name) for kind in _possible_types(value))))


def type_overload(overloads: dict[Any, Any]) -> type:
    """Its answers are among the `overloads`, as the names that they are compared with are."""

    def call(*args: Any, **options: Any) -> Any:
        kind = type(*args, **options)
        if kind is Symbol:
            kind = _unanimous(args[0], _possible_types(args[0]))
        kind = vars(kind).get("stands_for", kind)
        return overloads.get(kind, kind)

    return class_overload(type, call)


def _originals(classes: Any) -> Any:
    if isinstance(classes, tuple | UnionType):
        return tuple(map(_originals, classes if isinstance(classes, tuple) else get_args(classes)))
    return classes.original if isinstance(classes, Overload) else classes


def _unanimous(symbol: Symbol, answers: Iterable[Any]) -> Any:
    first, *others = set(answers)
    if others:
        symbol.recorder.refuse(
            "it tests the exact type of a value that varies",
            "Convert the value with float(), and drop the test",
        )
    return first


def _possible_types(symbol: Symbol) -> tuple[type, ...]:
    if symbol.is_truth:
        return bool, np.bool_
    may_be_whole = _may_be_integer(symbol.recorder.graph, symbol.node, integers.MAX_DEPTH)
    return (float, np.float64, int, np.int64) if may_be_whole else (float, np.float64)


def _may_be_integer(graph: Graph, node: int, depth: int) -> bool:
    name, operands = graph.node(node)
    if (value := graph.constant_value(node)) is not None:
        return value.is_integer()
    if name not in _MAY_KEEP_INTEGERS:
        return name in _MAY_GIVE_INTEGERS
    answers = (depth == 0 or _may_be_integer(graph, each, depth - 1) for each in operands[-2:])
    return any(answers) if name in integers.SELECTIONS else all(answers)


OVERLOADS: dict[Any, Any] = {
    **{kind: _number_type(kind, lambda value: value * 1.0) for kind in (float, np.float64)},
    isinstance: is_instance,
    hasattr: _has_attribute,
}
INT_OVERLOAD = _number_type(int, lambda value: operations.call("trunc", value))
