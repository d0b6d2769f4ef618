"""The values that a function can reach, to tell cheaply whether its tape is out of date.

Comparing a few outputs is not enough: a changed threshold, or a value in a branch that those few
do not take, would go unnoticed.
"""

import enum
import numbers
from collections.abc import Iterable
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from frontwise._tracing.introspection.reachability import COLLECTIONS, OPAQUE, contents, slot_names

_MAX_VALUES = 5_000  # Beyond this, tracing again is no slower.
_PLAIN = frozenset({float, int, bool, str, bytes, type(None), range, slice, np.float64, CodeType})
_NUMBERS = frozenset({float, int, np.float64})
_MIN_TABLE_LENGTH = 32  # A longer list is tested for being one of numbers, which is kept whole.
_UNCHANGING = (numbers.Number, np.bool_, np.ufunc, np.dtype, enum.Enum)


class _OpaqueError(Exception):
    """A value may change without showing it."""


def cache_key(functions: Iterable[Any]) -> object:
    """Equal to an earlier snapshot only if nothing that the functions can reach has changed."""
    walk = _Walk()
    try:
        walk.visit(tuple(functions))
    except (_OpaqueError, RecursionError):
        return object()
    return walk.values


class _Walk:
    def __init__(self) -> None:
        self.values: list[object] = []
        self._seen: dict[int, Any] = {}  # Holds on to each object, so that no id is used twice.

    def visit(self, value: Any) -> None:
        if value is OPAQUE or len(self.values) > _MAX_VALUES:
            raise _OpaqueError
        kind = type(value)
        if kind is FunctionType:  # The most common kinds come first: this runs at every evaluate.
            self._enter(value)
        elif kind in _PLAIN:
            self.values.append((kind, value))
        elif kind in (list, tuple) and len(value) > _MIN_TABLE_LENGTH and _is_table(value):
            self.values.append((kind, tuple(value)))
        elif isinstance(value, COLLECTIONS):
            self.values.append((kind, len(value)))
            for item in value.items() if isinstance(value, dict) else value:
                self.visit(item)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self.values.append((value.shape, value.dtype, hash(value.tobytes())))
        elif isinstance(value, _UNCHANGING):
            self.values.append((kind, value))
        else:
            self._enter(value)

    def _enter(self, value: Any) -> None:
        self.values.append(id(value))
        if id(value) not in self._seen:
            self._seen[id(value)] = value
            is_interpolator = type(value).__module__.startswith("scipy.interpolate")
            for item in _attributes(value) if is_interpolator else contents(value):
                self.visit(item)


def _is_table(items: Iterable[Any]) -> bool:
    return _NUMBERS.issuperset(map(type, items))


def _attributes(interpolator: Any) -> list[Any]:
    """SciPy's interpolators keep their tables and their settings there."""
    slots = [getattr(interpolator, name, None) for name in slot_names(interpolator)]
    return [*slots, getattr(interpolator, "__dict__", None if slots else OPAQUE)]
