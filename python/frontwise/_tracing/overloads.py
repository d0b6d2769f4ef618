"""Versions of `math`, of some built-ins and of NumPy's functions that also take symbols."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import arrays, operations, recording, tables, type_tests
from frontwise._tracing.objects import as_objects, first_symbol, is_symbolic

_MIN_TABLE_LENGTH = 8  # Of a table that is wrapped. A shorter list is more likely to be written to.
# The lists that these take hold arrays, shapes or functions, and are no arrays themselves.
_TAKE_SEQUENCES_NAMES = """block choose column_stack concatenate dstack hstack multi_dot piecewise
    select stack vstack"""
_TAKE_SEQUENCES = frozenset(_TAKE_SEQUENCES_NAMES.split())
_NUMPY_NAMES = {"pow": "power"} | {
    "a" + name: "arc" + name for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
}


def _on_symbols(original: Callable[..., Any], traced: Callable[..., Any]) -> Callable[..., Any]:
    def overload(*args: Any, **options: Any) -> Any:
        return (original if recording.first_traced(args) is None else traced)(*args, **options)

    return overload


def _log(value: Any, base: Any = None) -> Any:
    logarithm = operations.call("log", value)
    return logarithm if base is None else logarithm / operations.call("log", base)


def _math_overloads() -> dict[Any, Any]:
    traced: dict[str, Callable[..., Any]] = {
        name: functools.partial(operations.call, _NUMPY_NAMES.get(name, name))
        for name in vars(math)
        # math.remainder rounds to the nearest multiple, where NumPy's rounds down.
        if _NUMPY_NAMES.get(name, name) in operations.NAMES and name != "remainder"
    }
    traced["log"] = _log
    traced["hypot"] = lambda *sides: functools.reduce(np.hypot, sides, 0.0)
    return {getattr(math, name): _on_symbols(getattr(math, name), traced[name]) for name in traced}


def _builtin_extremum(original: Callable[..., Any], comparison: str) -> Callable[..., Any]:
    """The built-in compares with `if`, which doubles the paths at each call."""

    def keep_better(best: Any, item: Any) -> Any:
        return operations.where(operations.call(comparison, item, best), item, best)

    def overload(*args: Any, **options: Any) -> Any:
        items = list(args[0] if len(args) == 1 else args)
        if options or recording.first_traced(items) is None:
            return original(items, **options)
        return functools.reduce(keep_better, items)

    return overload


def _holding_symbols(original: Callable[..., Any]) -> Callable[..., Any]:
    """A new array of floats may be about to be filled with symbols."""

    def overload(*args: Any, **options: Any) -> Any:
        return arrays.promoted(original(*args, **options), args)

    return overload


def _collects(original: Callable[..., Any]) -> Callable[..., Any]:
    def overload(values: Any, dtype: Any = None, **options: Any) -> Any:
        if not (is_symbolic(values) and (dtype is None or arrays.is_float64(dtype))):
            array = original(values, dtype, **options)
            return array if array is values and array.dtype != object else arrays.wrapped(array)
        if dtype is not None and isinstance(values, arrays.IntegerArray):
            values = values * 1.0
        if getattr(values, "is_array", False) and original is not np.array:
            return values
        array = arrays.wrapped(np.asarray(original(values, object, **options)))
        return arrays.typed_like(array, [values if dtype is None else 0.0])

    return overload


class NumpyFunction:
    """NumPy does not look for symbols inside a list, or inside a plain array of objects."""

    def __init__(self, original: Any) -> None:
        self.original = original

    def __getattr__(self, name: str) -> Any:
        member = getattr(self.original, name)
        return NumpyFunction(member) if name in ("reduce", "accumulate", "outer") else member

    def __eq__(self, other: object) -> bool:
        return bool(self.original == original_of(other))

    def __hash__(self) -> int:
        return hash(self.original)

    def __call__(self, *args: Any, **options: Any) -> Any:
        if self.original.__name__ not in _TAKE_SEQUENCES:
            args = tuple(map(_as_array, args))
        result = self.original(*args, **options)
        return arrays.wrapped(result) if type(result) is np.ndarray else result


def is_numpy_function(value: Any) -> bool:
    return isinstance(value, np.ufunc | type(np.where))


def original_of(function: Any) -> Any:
    return function.original if type(function) is NumpyFunction else function


def _as_array(value: Any) -> Any:
    kind = type(value)
    if kind is np.ndarray and value.ndim:
        return arrays.wrapped(value)
    is_list = kind in (list, tuple) and first_symbol(value) is not None
    return arrays.wrapped(as_objects(value)) if is_list else value


class _ArrayTable(np.ndarray[Any, Any]):
    stands_for = np.ndarray

    def __getitem__(self, key: Any) -> Any:
        is_traced = tables.is_traced_key(key)
        return arrays.item_of(np.asarray(self), key) if is_traced else super().__getitem__(key)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(each, _ArrayTable) for each in options.get("out", ())):
            raise TypeError("a table is written to")
        plain = (np.asarray(each) if isinstance(each, _ArrayTable) else each for each in inputs)
        return getattr(ufunc, method)(*plain, **options)


def as_table(value: Any) -> Any:
    """A long list, tuple or array as one that takes a traced index and cannot be changed."""
    kind = type(value)
    if kind is np.ndarray and value.size >= _MIN_TABLE_LENGTH and value.dtype != object:
        table = value.view(_ArrayTable)
        table.flags.writeable = False
        return table
    if kind not in (list, tuple) or len(value) < _MIN_TABLE_LENGTH or callable(value[0]):
        return value
    changes = ("__setitem__", "__delitem__", "__iadd__", "__imul__", "append", "clear", "extend")
    members: dict[str, Any] = dict.fromkeys(
        (*changes, "insert", "pop", "remove", "reverse", "sort")
    )
    members |= {"__getitem__": lambda _, key: arrays.item_of(value, key), "stands_for": kind}
    return type(kind.__name__, (kind,), members)(value)


OVERLOADS: dict[Any, Any] = {
    **_math_overloads(),
    **type_tests.OVERLOADS,
    min: _builtin_extremum(min, "less"),
    max: _builtin_extremum(max, "greater"),
    **{make: _holding_symbols(make) for make in (np.zeros, np.ones, np.empty, np.full)},
    **{collect: _collects(collect) for collect in (np.array, np.asarray, np.asanyarray)},
}

OVERLOADS_WITH_PROXIES: dict[Any, Any] = {
    **OVERLOADS,
    int: type_tests.INT_OVERLOAD,
    np.array: _holding_symbols(OVERLOADS[np.array]),
    **{
        make: _holding_symbols(make)
        for make in (np.eye, np.identity, np.diag, np.copy, np.zeros_like, np.empty_like)
    },
}

for _overloads in (OVERLOADS, OVERLOADS_WITH_PROXIES):
    _overloads[type] = type_tests.type_overload(_overloads)
