"""The values that a function can reach, to tell cheaply whether its tape is out of date.

Comparing a few outputs is not enough: a changed threshold, or a value in a branch that those few
do not take, would go unnoticed.
"""

import enum
import functools
import numbers
from collections.abc import Iterable
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from frontwise._tracing.obstacle import is_library
from frontwise._tracing.twin import names_used

_MOST_VALUES = 5_000  # Beyond this, tracing again is no slower.
_PLAIN = frozenset({float, int, bool, str, bytes, type(None), range, slice, np.float64})
_UNCHANGING = (numbers.Number, np.bool_, np.ufunc, np.dtype, enum.Enum)


class _OpaqueError(Exception):
    """A value may change without showing it."""


def snapshot(functions: Iterable[Any]) -> object:
    """Equal to an earlier snapshot only if nothing that the functions can reach has changed."""
    walk = _Walk()
    try:
        walk.visit(tuple(functions))
    except (_OpaqueError, RecursionError):
        return object()
    return walk.values


@functools.lru_cache(maxsize=256)
def _distinct_names(code: CodeType) -> tuple[str, ...]:
    return tuple(set(names_used(code)))


class _Walk:
    def __init__(self) -> None:
        self.values: list[object] = []
        self._seen: dict[int, Any] = {}  # Holds on to each object, so that no id is used twice.

    def visit(self, value: Any) -> None:
        if len(self.values) > _MOST_VALUES:
            raise _OpaqueError
        if type(value) in _PLAIN or isinstance(value, _UNCHANGING):
            self.values.append((type(value), value))
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self.values.append((value.shape, value.dtype, hash(value.tobytes())))
        elif isinstance(value, list | tuple | set | frozenset | dict):
            self.values.append((type(value), len(value)))
            for item in value.items() if isinstance(value, dict) else value:
                self.visit(item)
        else:
            self.values.append(id(value))
            if id(value) not in self._seen:
                self._seen[id(value)] = value
                self.visit(self._contents(value))

    def _contents(self, value: Any) -> Any:
        if isinstance(value, FunctionType):
            namespace = value.__globals__
            if is_library(namespace.get("__name__")):
                return value.__dict__.get("__wrapped__")
            self.values.append(value.__code__)
            used = [
                namespace[name] for name in _distinct_names(value.__code__) if name in namespace
            ]
            cells = [cell.cell_contents for cell in value.__closure__ or () if cell != CellType()]
            return (*used, *cells, value.__defaults__, value.__kwdefaults__, value.__dict__)
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, BuiltinFunctionType):
            return value.__self__
        if isinstance(value, functools.partial):
            return value.func, value.args, value.keywords
        if isinstance(value, property | staticmethod | classmethod):
            return value.fget if isinstance(value, property) else value.__func__
        if isinstance(value, ModuleType):
            return None if is_library(value.__name__) else _members(value)
        if isinstance(value, type):
            return None if is_library(value.__module__) else (_members(value), value.__bases__)
        if not hasattr(value, "__dict__"):
            raise _OpaqueError
        if is_library(type(value).__module__) and type(value).__name__ != "SimpleNamespace":
            # NumPy's functions are objects. Any other object of a library may hide state.
            if not hasattr(value, "_implementation"):
                raise _OpaqueError
            return None
        return type(value), vars(value)


def _members(owner: Any) -> dict[str, Any]:
    """Without the interpreter's own records, such as `__builtins__` and `__dict__`."""
    return {
        name: member
        for name, member in vars(owner).items()
        if not name.startswith("__") or isinstance(member, FunctionType)
    }
