"""The values that a function can reach, to tell cheaply whether its tape is out of date.

Comparing a few outputs is not enough: a changed threshold, or a value in a branch that those few
do not take, would go unnoticed.
"""

import enum
import functools
import numbers
import opcode
from collections.abc import Iterable, Sequence
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import numpy as np

from frontwise._tracing.obstacle import is_library
from frontwise._tracing.twin import is_filled, names_used

_MOST_VALUES = 5_000  # Beyond this, tracing again is no slower.
_PLAIN = frozenset({float, int, bool, str, bytes, type(None), range, slice, np.float64})
_PURE_LIBRARIES = frozenset(
    {"builtins", "functools", "itertools", "math", "numpy", "operator", "scipy"}
)
_READS_FROM_OUTSIDE = ("open", "input", "eval", "exec", "globals", "load", "loadtxt", "genfromtxt")
_COLLECTIONS = (list, tuple, set, frozenset, dict)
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
def _global_names(code: CodeType) -> tuple[str, ...]:
    names = set(names_used(code))
    if not names.isdisjoint(_READS_FROM_OUTSIDE) or _imports(code):
        raise _OpaqueError
    return tuple(names)


def _imports(code: CodeType) -> bool:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return opcode.opmap["IMPORT_NAME"] in code.co_code[::2] or any(map(_imports, inner))


def _library_contents(module: str) -> Sequence[Any]:
    """Mathematics holds no state; `os`, `time` and the like do."""
    if module.partition(".")[0] not in _PURE_LIBRARIES:
        raise _OpaqueError
    return ()


class _Walk:
    def __init__(self) -> None:
        self.values: list[object] = []
        self._seen: dict[int, Any] = {}  # Holds on to each object, so that no id is used twice.

    def visit(self, value: Any) -> None:
        if len(self.values) > _MOST_VALUES:
            raise _OpaqueError
        kind = type(value)
        if kind is FunctionType:  # The most common kinds come first: this runs at every evaluate.
            self._enter(value)
        elif kind in _PLAIN:
            self.values.append((kind, value))
        elif isinstance(value, _COLLECTIONS):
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
            for item in self._contents(value):
                self.visit(item)

    def _contents(self, value: Any) -> Sequence[Any]:
        if isinstance(value, FunctionType):
            return self._function_contents(value)
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, BuiltinFunctionType):
            return [value.__self__]
        if isinstance(value, functools.partial):
            return value.func, value.args, value.keywords
        if isinstance(value, property | staticmethod | classmethod):
            return [value.fget if isinstance(value, property) else value.__func__]
        if isinstance(value, ModuleType):
            name = value.__name__
            return _library_contents(name) if is_library(name) else [_members(value)]
        if isinstance(value, type):
            return () if is_library(value.__module__) else (_members(value), value.__bases__)
        if type(value) is type(np.where):
            return ()
        # An object of a library, or one with slots, may hide its state.
        is_plain = type(value) is SimpleNamespace or not is_library(type(value).__module__)
        if not is_plain or not hasattr(value, "__dict__"):
            raise _OpaqueError
        return type(value), vars(value)

    def _function_contents(self, function: FunctionType) -> Sequence[Any]:
        namespace = function.__globals__
        if is_library(namespace.get("__name__")):
            _library_contents(namespace["__name__"])
            return [getattr(function, "__wrapped__", None)]
        self.values.append(function.__code__)
        used = [namespace[name] for name in _global_names(function.__code__) if name in namespace]
        cells = [cell.cell_contents for cell in function.__closure__ or () if is_filled(cell)]
        extras = filter(None, (function.__defaults__, function.__kwdefaults__, function.__dict__))
        return [*used, *cells, *extras]


def _members(owner: Any) -> dict[str, Any]:
    """Without the interpreter's own records, such as `__builtins__` and `__dict__`."""
    return {
        name: member
        for name, member in vars(owner).items()
        if not name.startswith("__") or isinstance(member, FunctionType)
    }
