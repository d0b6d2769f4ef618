"""A copy of a user's function whose names and attributes lead to overloads that take symbols.

`math.exp` and `np.zeros` cannot take symbols. Patching them would change them for all other code
and threads, so the function's own code runs with other globals instead, and so do its helpers.
"""

import builtins
import functools
import math
import sys
from collections.abc import Callable
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any, NoReturn

import numpy as np

from frontwise._tracing import interpolators, overloads
from frontwise._tracing.hooks import Hooks
from frontwise._tracing.introspection import bytecode, hazards, instrumentation, reachability
from frontwise._tracing.introspection.origins import is_library, is_tracers_own
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.regions import Regions
from frontwise._tracing.styles import Style

_RANDOM_MODULES = ("random.", "secrets.", "numpy.random.")
_NOT_FORWARDED = ("__init__", "__del__", "__getattr__", "__getattribute__", "__setattr__")
_RAW_MEMORY = frozenset(
    {"ctypes", "ctypeslib", "as_ctypes", "from_buffer", "memoryview", "__array_interface__"}
)


def rebound(
    function: Callable[..., Any], recorder: Recorder, style: Style, regions: Regions
) -> Callable[..., Any]:
    proxy: Callable[..., Any] = _Rebinder(recorder, style, regions).of(function)
    return proxy


class _Attributes:
    """The rebound attributes of a module or of `super()`."""

    def __init__(self, owner: Any, rebinder: "_Rebinder") -> None:
        self.__owner = owner
        self.__rebinder = rebinder

    def __getattr__(self, name: str) -> Any:
        return self.__rebinder.of(getattr(self.__owner, name))


class _RandomSource:
    """A draw that matters only now and then would pass the check of the tape."""

    def __init__(self, recorder: Recorder) -> None:
        self.__recorder = recorder

    def __getattr__(self, name: str) -> Any:
        return self

    def __call__(self, *args: Any, **options: Any) -> Any:
        self.__recorder.refuse(
            "it draws random numbers",
            "Draw them once, outside the function, and look them up with np.interp",
        )


def _is_random(value: Any) -> bool:
    owner = getattr(value, "__self__", value) if callable(value) else value
    module = owner.__name__ if isinstance(owner, ModuleType) else type(owner).__module__
    return f"{module}.".startswith(_RANDOM_MODULES)


@functools.cache
def _overloads_by_id(proxy_objects: bool) -> dict[int, Any]:
    known = overloads.OVERLOADS_WITH_PROXIES if proxy_objects else overloads.OVERLOADS
    return {id(original): overload for original, overload in known.items()}


@functools.cache
def _builtin_overloads(proxy_objects: bool) -> dict[str, Any]:
    known = _overloads_by_id(proxy_objects)
    return {name: known[id(value)] for name, value in vars(builtins).items() if id(value) in known}


class _Rebinder:
    def __init__(self, recorder: Recorder, style: Style, regions: Regions) -> None:
        self._recorder = recorder
        self._style = style
        self._hooks = Hooks(recorder, regions, self.of, style.promotes)
        self._made = _overloads_by_id(style.proxy_objects).copy()
        self._originals: list[Any] = []  # So that no id is used twice.
        self._builtins = vars(builtins) | _builtin_overloads(style.proxy_objects)
        self._builtins["__import__"] = lambda *args, **more: self.of(__import__(*args, **more))
        if style.proxy_objects:
            self._builtins["super"] = self._super

    def of(self, value: Any) -> Any:
        if id(value) in self._made:
            return self._made[id(value)]
        if overloads.is_numpy_function(value):
            return self._remember(value, overloads.NumpyFunction(value))
        if _is_random(value):
            return _RandomSource(self._recorder)
        if isinstance(value, ModuleType):
            is_followed = value in (math, np, np.linalg) or not is_library(value.__name__)
            return _Attributes(value, self) if is_followed else value
        if reachability.is_users_function(value):
            is_done = instrumentation.is_instrumented(value) or is_tracers_own(value)
            return value if is_done else self._function(value)
        if isinstance(value, MethodType):
            if interpolators.is_interpolator(value.__self__):
                return getattr(self.of(value.__self__), value.__name__)
            return MethodType(self.of(value.__func__), self.of(value.__self__))
        if isinstance(value, functools.partial):
            keywords = {name: self.of(each) for name, each in value.keywords.items()}
            return functools.partial(self.of(value.func), *map(self.of, value.args), **keywords)
        return self._data(value)

    def _data(self, value: Any) -> Any:
        if interpolators.is_interpolator(value):
            return self._remember(value, interpolators.TracedInterpolator(value))
        if self._style.wraps_tables and (table := overloads.as_table(value)) is not value:
            return self._remember(value, table)
        if not self._style.proxy_objects:
            return value
        if type(value) in (list, tuple, dict):
            return self._collection(value)
        return self._object(value) if reachability.is_users_object(value) else value

    def _remember(self, original: Any, proxy: Any) -> Any:
        self._originals += original, proxy
        self._made[id(original)] = self._made[id(proxy)] = proxy
        return proxy

    def _function(self, function: FunctionType) -> Any:
        code, cells = function.__code__, function.__closure__ or ()
        if not _RAW_MEMORY.isdisjoint(bytecode.names_used(code)):
            return self._remember(function, lambda *args, **more: self._refuse_memory(function))
        namespace = {**function.__globals__, "__builtins__": self._builtins}
        new_cells = tuple(self._made.setdefault(id(cell), CellType()) for cell in cells)
        proxy = FunctionType(code, namespace, None, None, new_cells)
        proxy.__dict__ = function.__dict__
        # Before its helpers, which may call it in turn.
        made = self._remember(
            function, self._instrumented(proxy) if self._style.instruments else proxy
        )
        proxy.__defaults__ = tuple(map(self.of, function.__defaults__ or ()))
        proxy.__kwdefaults__ = {k: self.of(v) for k, v in (function.__kwdefaults__ or {}).items()}
        for name in namespace.keys() & bytecode.names_used(code):
            namespace[name] = self.of(namespace[name])
        for cell, new_cell in zip(cells, new_cells, strict=True):
            if reachability.is_filled(cell):
                new_cell.cell_contents = self.of(cell.cell_contents)
        return made

    def _instrumented(self, proxy: FunctionType) -> Callable[..., Any]:
        """At its first call, since most functions that a library can reach are never called."""
        copy = functools.cache(lambda: instrumentation.instrumented_copy(proxy, self._hooks))

        def call(*args: Any, **options: Any) -> Any:
            if (function := copy()) is not None:
                return function(*args, **options)
            self._hooks.irreversible()
            if line := hazards.hazards_of([proxy]).identity_test:
                self._recorder.hazards = self._recorder.hazards._replace(identity_test=line)
            return proxy(*args, **options)

        call.__name__, call.__dict__ = proxy.__name__, proxy.__dict__
        return call

    def _refuse_memory(self, function: FunctionType) -> NoReturn:
        """Compiled code would take an array of symbols for one of floats, and crash on writing."""
        self._recorder.refuse(f"{function.__name__}() hands an array's memory to compiled code")

    def _collection(self, collection: Any) -> Any:
        """Only one of nothing but functions or objects is copied; any other may be written to."""
        items = list(collection.values() if isinstance(collection, dict) else collection)
        if not 0 < len(items) <= reachability.LONGEST_COLLECTION:
            return collection
        if not all(callable(item) or reachability.is_users_object(item) for item in items):
            return collection
        copies = map(self.of, items)
        is_dict = isinstance(collection, dict)
        return dict(zip(collection, copies, strict=True)) if is_dict else type(collection)(copies)

    def _object(self, original: Any) -> Any:
        """Reads and writes go to the original. Its methods get the proxy as their `self`."""
        bases = reversed(type(original).__mro__)
        members = {name: member for base in bases for name, member in vars(base).items()}

        def read(proxy: Any, name: str) -> Any:
            member = members.get(name)
            if isinstance(member, property):
                return self.of(self.of(member.fget)(proxy))
            return self.of(getattr(original, name))

        def forwarded(name: str) -> Callable[..., Any]:
            return lambda proxy, *args, **options: read(proxy, name)(*args, **options)

        # Python looks for `__call__`, `__getitem__` and the like on the class alone.
        methods = {
            name: forwarded(name)
            for name, member in members.items()
            if name.startswith("__") and isinstance(member, FunctionType)
            if name not in _NOT_FORWARDED
        }
        methods["__getattribute__"] = read
        methods["stands_for"] = type(original)
        methods["__setattr__"] = lambda proxy, name, value: setattr(original, name, value)
        return self._remember(original, type(type(original).__name__, (), methods)())

    def _super(self, *args: Any) -> Any:
        if not args:
            frame = sys._getframe(1)
            args = frame.f_locals["__class__"], frame.f_locals[frame.f_code.co_varnames[0]]
        return _Attributes(super(*args), self)
