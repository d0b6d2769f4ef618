"""Versions of `math`, `min`, `max` and NumPy's array makers that also take symbols."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import arrays, operations, recording
from frontwise._tracing.symbol import Symbol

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


class _NumberType(type):
    """Takes the place of `float` or `int`: as a conversion, in `isinstance` and as a dtype."""

    plain: type
    convert: Callable[[Any], Any]

    def __call__(cls, *args: Any) -> Any:
        return cls.plain(*args) if recording.first_traced(args) is None else cls.convert(*args)

    def __instancecheck__(cls, value: object) -> bool:
        return cls.plain is float if type(value) is Symbol else isinstance(value, cls.plain)


def _number_type(plain: type, convert: Callable[[Any], Any]) -> type:
    members = {"plain": plain, "convert": convert, "dtype": np.dtype(plain)}
    return _NumberType(plain.__name__, (), members)


def _holding_symbols(original: Callable[..., Any]) -> Callable[..., Any]:
    """A new array of floats may be about to be filled with symbols."""

    def overload(*args: Any, **options: Any) -> Any:
        array = original(*args, **options)
        is_plain = type(array) is np.ndarray and array.dtype == np.float64 and array.ndim > 0
        return array.astype(object).view(arrays.SymbolArray) if is_plain else array

    return overload


def _collects(original: Callable[..., Any]) -> Callable[..., Any]:
    def overload(values: Any, dtype: Any = None, **options: Any) -> Any:
        if arrays.is_symbolic(values) and (dtype is None or arrays.is_float64(dtype)):
            dtype = object
        return arrays.wrapped(original(values, dtype, **options))

    return overload


def _takes_lists(original: Callable[..., Any]) -> Callable[..., Any]:
    """NumPy does not look for symbols inside a list."""

    def as_array(arg: Any) -> Any:
        is_list = isinstance(arg, list | tuple) and arrays.is_symbolic(arg)
        return arrays.wrapped(arrays.as_objects(arg)) if is_list else arg

    return lambda *args, **options: original(*map(as_array, args), **options)


OVERLOADS: dict[Any, Any] = {
    **_math_overloads(),
    min: _builtin_extremum(min, "less"),
    max: _builtin_extremum(max, "greater"),
    **dict.fromkeys((float, np.float64), _number_type(float, lambda value: value * 1.0)),
    **{make: _holding_symbols(make) for make in (np.zeros, np.ones, np.empty, np.full)},
    **{collect: _collects(collect) for collect in (np.array, np.asarray)},
    **{function: _takes_lists(function) for function in (np.interp, np.clip, np.min, np.max)},
}

OVERLOADS_WITH_PROXIES: dict[Any, Any] = {
    **OVERLOADS,
    int: _number_type(int, functools.partial(operations.call, "trunc")),
    np.array: _holding_symbols(OVERLOADS[np.array]),
    **{
        make: _holding_symbols(make)
        for make in (np.eye, np.identity, np.diag, np.copy, np.zeros_like, np.empty_like)
    },
}
