"""What instrumented code calls. See `introspection/instrumentation.py` for where it does."""

import builtins
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator
from types import BuiltinFunctionType, MethodType
from typing import Any

import numpy as np

from frontwise._tracing import arrays, overloads, recording
from frontwise._tracing.failure import IDENTITY_FIX
from frontwise._tracing.introspection import hazards, instrumentation, origins, reachability
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.regions import Regions

_PURE_NAMES = """abs all any bool dict divmod enumerate filter float format frozenset getattr
    hasattr int isinstance iter len list map max min next pow print range reversed round set slice
    sorted str sum super tuple type zip"""
_PURE = [
    *(getattr(builtins, name) for name in _PURE_NAMES.split()),
    *(each for each in (*vars(math).values(), *vars(itertools).values()) if callable(each)),
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.neg, functools.reduce),
]
_PURE_IDS = frozenset(map(id, _PURE))
_WRITE_TO_FIRST_ARGUMENT = frozenset(
    {"at", "copyto", "fill_diagonal", "nan_to_num", "place", "put", "put_along_axis", "putmask"}
)
_CHANGE_SETTINGS_OR_SHAPES = frozenset({"resize", "setflags", "seterr", "seterrcall"})


class Hooks:
    """With `promotes`, each new array of floats is made one that can hold symbols."""

    def __init__(
        self, recorder: Recorder, regions: Regions, rebind: Callable[[Any], Any], promotes: bool
    ) -> None:
        self._recorder, self._regions = recorder, regions
        self._rebind, self._promotes = rebind, promotes
        self.region, self.writes = regions.run, regions.writes

    def irreversible(self, value: Any = None) -> Any:
        self._regions.irreversible()
        return value

    def readable(self, container: Any) -> Any:
        is_array = isinstance(container, np.ndarray) and arrays.is_ordinary(container)
        return _Items(container) if is_array or type(container) in (list, tuple) else container

    def writable(self, container: Any) -> "_WritableItems":
        return _WritableItems(container, self._regions)

    def fresh(self, value: Any) -> Any:
        return arrays.promoted(value) if self._promotes else value

    def identity_of(self, value: Any) -> Any:
        items = value if isinstance(value, tuple | list) else [value]
        if recording.first_traced(items) is not None:
            self._recorder.refuse("`is` is applied to a value that varies", IDENTITY_FIX)
        return value

    def handed_over(self, value: Any) -> Any:
        """To code that may consume it, or call it."""
        if callable(value):
            value = self._rebind(value) if reachability.is_users_function(value) else value
            if not (_is_harmless(value) or isinstance(overloads.original_of(value), np.ufunc)):
                self._regions.irreversible()
        elif isinstance(value, Iterator):
            self._regions.irreversible()
        return value

    def callee(self, function: Any) -> Any:
        if instrumentation.is_instrumented(function):
            return function
        owner, original = getattr(function, "__self__", None), overloads.original_of(function)
        if isinstance(owner, np.ndarray | np.ufunc) or _is_numerical(original):
            return functools.partial(self._call_numpy, function, original, owner)
        if isinstance(function, BuiltinFunctionType) and type(owner) in (list, dict, tuple, str):
            self._regions.writes(owner)
            return function
        function = self._rebind(function)
        if not isinstance(function, type) and reachability.is_users_object(function):
            function = self._rebind(getattr(function, "__call__", function))  # noqa: B004
        if isinstance(function, type) and not origins.is_library(function.__module__):
            self._regions.is_blind |= hazards.has_hidden_effects(function)
        if not _is_harmless(function):
            self._regions.irreversible()
        return function

    def _call_numpy(
        self, function: Any, original: Any, owner: Any, /, *args: Any, **options: Any
    ) -> Any:
        name = getattr(original, "__name__", "")
        if name in _CHANGE_SETTINGS_OR_SHAPES:
            self._regions.irreversible()
        # An `out` may be given by position, after the inputs.
        is_method = isinstance(owner, np.ndarray)
        inputs = 0 if is_method or name in _WRITE_TO_FIRST_ARGUMENT else getattr(original, "nin", 2)
        out = options.get("out")
        for each in (owner, *args[inputs:], *(out if isinstance(out, tuple) else [out])):
            if isinstance(each, np.ndarray):
                self._regions.writes(each)
        result = function(*args, **options)
        sources = (owner, *args, *options.values())
        return arrays.promoted(result, sources) if self._promotes else result


class _Items:
    __slots__ = ("_container",)

    def __init__(self, container: Any) -> None:
        self._container = container

    def __getitem__(self, key: Any) -> Any:
        return arrays.item_of(self._container, key)


class _WritableItems:
    def __init__(self, container: Any, regions: Regions) -> None:
        self._container, self._regions = container, regions

    def __getitem__(self, key: Any) -> Any:
        """Only for an operator such as +=, which may change the item itself."""
        item = self._container[key]
        self._regions.writes(item)
        return item

    def __setitem__(self, key: Any, value: Any) -> None:
        self._regions.writes(self._container)
        self._container[key] = value

    def __delitem__(self, key: Any) -> None:
        self._regions.writes(self._container)
        del self._container[key]


def _is_numerical(function: Any) -> bool:
    """Whether it is NumPy's, and changes nothing but arrays that it is given."""
    module = str(getattr(function, "__module__", ""))
    is_numpy = module in ("numpy", "numpy.linalg") and not isinstance(function, np.vectorize)
    return is_numpy or isinstance(function, np.ufunc)


def _is_harmless(function: Any) -> bool:
    """Whether a call changes nothing, or reports what it does through the hooks."""
    if isinstance(function, functools.partial):
        return _is_harmless(function.func)
    if isinstance(function, MethodType):
        return _is_harmless(function.__func__)
    if isinstance(function, type) and issubclass(function, tuple) and hasattr(function, "_fields"):
        return True
    return (
        id(function) in _PURE_IDS
        or instrumentation.is_instrumented(function)
        or origins.is_tracers_own(function)
    )
