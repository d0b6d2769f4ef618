"""A copy of a user's function whose global names lead to stand-ins.

`math.exp` and `np.zeros` cannot take symbols. Patching them would change them for all other code
and threads, so the function's own code runs with other globals instead, and so do its helpers.
"""

import builtins
import functools
import math
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from frontwise._tracing.obstacle import is_library
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.stand_ins import STAND_INS

_STAND_INS_BY_ID = {id(original): stand_in for original, stand_in in STAND_INS.items()}
_EMPTY_CELL = CellType()
_RANDOM_MODULES = ("random", "secrets", "numpy.random")


def names_used(code: CodeType) -> Iterator[str]:
    """The global and attribute names in a function, its lambdas and its comprehensions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_used(constant)


def is_filled(cell: CellType) -> bool:
    """A free variable may not have been assigned yet."""
    return cell != _EMPTY_CELL


def twin_of(function: Callable[..., Any], recorder: Recorder) -> Callable[..., Any]:
    twin: Callable[..., Any] = _Twins(recorder).of(function)
    return twin


class _ModuleTwin:
    def __init__(self, module: ModuleType, twins: "_Twins") -> None:
        self.__module = module
        self.__twins = twins

    def __getattr__(self, name: str) -> Any:
        return self.__twins.of(getattr(self.__module, name))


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
    return any(module == name or module.startswith(name + ".") for name in _RANDOM_MODULES)


class _Twins:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._made: dict[int, Any] = {}
        self._builtins = {
            name: _STAND_INS_BY_ID.get(id(value), value) for name, value in vars(builtins).items()
        }

    def of(self, value: Any) -> Any:
        if id(value) in _STAND_INS_BY_ID:
            return _STAND_INS_BY_ID[id(value)]
        if _is_random(value):
            return _RandomSource(self._recorder)
        if isinstance(value, ModuleType):
            is_followed = value in (math, np) or not is_library(value.__name__)
            return _ModuleTwin(value, self) if is_followed else value
        if isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__")):
            return self._made.get(id(value)) or self._function(value)
        if isinstance(value, MethodType):
            return MethodType(self.of(value.__func__), value.__self__)
        if isinstance(value, functools.partial):
            return functools.partial(self.of(value.func), *value.args, **value.keywords)
        return value

    def _function(self, function: FunctionType) -> FunctionType:
        namespace = {**function.__globals__, "__builtins__": self._builtins}
        cells = function.__closure__ or ()
        twin_cells = tuple(self._made.setdefault(id(cell), CellType()) for cell in cells)
        twin = FunctionType(function.__code__, namespace, None, function.__defaults__, twin_cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        twin.__dict__ = function.__dict__
        self._made[id(function)] = twin  # Before its helpers, which may call it in turn.
        for name in namespace.keys() & set(names_used(function.__code__)):
            namespace[name] = self.of(namespace[name])
        for cell, twin_cell in zip(cells, twin_cells, strict=True):
            if is_filled(cell):
                twin_cell.cell_contents = self.of(cell.cell_contents)
        return twin
