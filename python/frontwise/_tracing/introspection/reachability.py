"""The objects that a user's function can reach through its globals, closure and attributes."""

import abc
import functools
import typing
from collections.abc import Iterable, Sequence
from types import (
    BuiltinFunctionType,
    CellType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

from frontwise._tracing.introspection import bytecode
from frontwise._tracing.introspection.origins import is_installed, is_library

OPAQUE = object()  # Stands for whatever an object may hold or read without showing it.
COLLECTIONS = (list, tuple, set, frozenset, dict)
LONGEST_COLLECTION = 1_000  # A longer one is data.

# The functions that evaluate annotations, from Python 3.14, see the whole namespace.
_RECORDS = frozenset({"_abc_impl", "__annotate__", "__annotate_func__"})
_EMPTY_CELL = CellType()
_STATELESS_BASES = (object, abc.ABC, typing.Generic, typing.Protocol, SimpleNamespace)
_PURE_LIBRARIES = frozenset(
    {"builtins", "functools", "itertools", "math", "numpy", "operator", "scipy"}
)
_READS_FROM_OUTSIDE = frozenset(
    {"open", "input", "eval", "exec", "globals", "load", "loadtxt", "genfromtxt"}
)
_MAX_OBJECTS = 5_000


def is_filled(cell: CellType) -> bool:
    """A free variable may not have been assigned yet."""
    return cell != _EMPTY_CELL


def is_users_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__"))


def is_users_object(value: Any) -> bool:
    """An instance that keeps all of its state in attributes."""
    return type(value) is not object and all(
        base in _STATELESS_BASES
        or not (is_library(base.__module__) or base.__module__.startswith("frontwise."))
        for base in type(value).__mro__
    )


def slot_names(value: Any) -> list[str]:
    members = (item for base in type(value).__mro__[:-1] for item in vars(base).items())
    return [
        name
        for name, member in members
        if isinstance(member, MemberDescriptorType) and not name.startswith("__")
    ]


def members(owner: Any) -> dict[str, Any]:
    """Of a class or a module, without the interpreter's own records such as `__builtins__`."""
    return {
        name: member
        for name, member in vars(owner).items()
        if (not name.startswith("__") or isinstance(member, FunctionType)) and name not in _RECORDS
    }


class Reach(NamedTuple):
    objects: list[
        Any
    ]  # The nearest first, up to a limit, without those of other people's packages.
    modules: set[str]  # Those that any object which was met belongs to.


def reachable(functions: Iterable[Any]) -> Reach:
    found, modules = list(functions), set()
    seen = set(map(id, found))
    own_packages = {module_of(function).partition(".")[0] for function in found}

    def is_wanted(item: Any) -> bool:
        if isinstance(item, COLLECTIONS):
            return len(item) <= LONGEST_COLLECTION
        if isinstance(item, float | int | str):
            return False
        module = module_of(item)
        modules.add(module)
        return module.partition(".")[0] in own_packages or not is_installed(module)

    for value in found:
        items = value.values() if isinstance(value, dict) else value
        for item in items if isinstance(value, COLLECTIONS) else contents(value):
            if id(item) not in seen and len(found) < _MAX_OBJECTS and is_wanted(item):
                seen.add(id(item))
                found.append(item)
    return Reach(found, modules)


def module_of(value: Any) -> str:
    if isinstance(value, functools.partial):
        return module_of(value.func)
    if isinstance(value, MethodType):
        return module_of(value.__self__)
    if isinstance(value, ModuleType):
        return value.__name__
    return str((value if isinstance(value, type | FunctionType) else type(value)).__module__)


def contents(value: Any) -> Sequence[Any]:
    """What anything but a collection leads to."""
    if isinstance(value, FunctionType):
        return _function_contents(value)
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
        return _library_contents(name) if is_library(name) else [members(value)]
    if isinstance(value, type):
        return () if is_library(value.__module__) else (members(value), value.__bases__)
    if type(value) in (type(np.where), MemberDescriptorType):
        return ()
    if not is_users_object(value):
        return [OPAQUE]
    slots = [getattr(value, name, None) for name in slot_names(value)]
    # An extension type has neither a dict nor slots.
    return [type(value), getattr(value, "__dict__", None if slots else OPAQUE), *slots]


def _library_contents(module: str) -> Sequence[Any]:
    """Mathematics holds no state; `os`, `time` and the like do."""
    return () if module.partition(".")[0] in _PURE_LIBRARIES else (OPAQUE,)


def _function_contents(function: FunctionType) -> Sequence[Any]:
    namespace, code = function.__globals__, function.__code__
    if not is_users_function(function):
        return [*_library_contents(namespace["__name__"]), getattr(function, "__wrapped__", None)]
    names = bytecode.names_used(code)
    used = [namespace[name] for name in names if name in namespace]
    if bytecode.imports(code) or not names.isdisjoint(_READS_FROM_OUTSIDE):
        used.append(OPAQUE)
    cells = [cell.cell_contents for cell in function.__closure__ or () if is_filled(cell)]
    extras = filter(None, (function.__defaults__, function.__kwdefaults__, function.__dict__))
    return [code, *used, *cells, *extras]
