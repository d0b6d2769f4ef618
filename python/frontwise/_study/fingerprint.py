"""The code and values behind a user's algorithm, in a form that outlasts the process."""

import functools
import inspect
import numbers
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from frontwise._algorithms import Algorithm
from frontwise._solving.identity import digest
from frontwise._tracing.introspection import bytecode, reachability
from frontwise._tracing.introspection.origins import is_installed, is_library

_MAX_ENTRIES = 2_000
_PLAIN = (numbers.Number, str, bytes, type(None), np.generic, Algorithm)


def fingerprint(function: Any) -> dict[str, str]:
    """Texts by name, nearest first. Other people's packages are left out."""
    entries: dict[str, str] = {}
    seen: dict[int, Any] = {}  # Holds on to each object, so that no id is used twice.
    queue: list[tuple[str, Any]] = [("algorithm", function)]
    own_package = _package_of(function)
    for name, value in queue:
        if isinstance(value, _PLAIN):
            text = repr(value.item() if isinstance(value, np.generic) else value)
            entries[name] = text if len(text) <= 30 else digest(text.encode())
        elif isinstance(value, np.ndarray) and value.dtype != object:
            entries[name] = digest(value.tobytes())
        elif id(value) not in seen and len(queue) < _MAX_ENTRIES:
            seen[id(value)] = value
            queue += [(name + suffix, part) for suffix, part in _parts(value, own_package)]
    return entries


def _package_of(value: Any) -> str:
    return reachability.module_of(value).partition(".")[0]


def _parts(value: Any, own_package: str) -> Iterator[tuple[str, Any]]:
    module = reachability.module_of(value)
    if isinstance(value, list | tuple | dict):
        yield "'s length", len(value)
        if len(value) <= reachability.LONGEST_COLLECTION:
            items = value.items() if isinstance(value, dict) else enumerate(value)
            yield from ((f"[{key!r}]", item) for key, item in items if isinstance(key, _PLAIN))
    elif isinstance(value, functools.partial):
        yield from {"": value.func, ".args": value.args, ".keywords": value.keywords}.items()
    elif isinstance(value, MethodType):
        yield from {"": value.__func__, ".self": value.__self__}.items()
    elif is_library(module) or (is_installed(module) and _package_of(value) != own_package):
        return
    elif isinstance(value, FunctionType):
        yield "'s code", _code_text(value.__code__)
        yield from _attributes(_names_read(value))
    elif isinstance(value, type | ModuleType):
        yield from _attributes(reachability.members(value))
        yield ".bases", getattr(value, "__bases__", ())
    else:
        yield ".class", type(value)
        slots = {name: getattr(value, name, None) for name in reachability.slot_names(value)}
        yield from _attributes(getattr(value, "__dict__", {}) | slots)


def _attributes(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((f".{name}", values[name]) for name in sorted(values))


def _names_read(function: FunctionType) -> dict[str, Any]:
    code, namespace = function.__code__, function.__globals__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    return {
        **{name: namespace[name] for name in bytecode.names_used(code) if name in namespace},
        **{name: cell.cell_contents for name, cell in cells if reachability.is_filled(cell)},
        "defaults": (function.__defaults__, function.__kwdefaults__),
    }


def _code_text(code: CodeType) -> str:
    """The source if Python has kept it, as that is the same under every version."""
    try:
        return inspect.getsource(code)
    except OSError:
        constants = (
            _code_text(each) if isinstance(each, CodeType) else each
            for each in code.co_consts
            if not isinstance(each, frozenset)  # Its order differs between processes.
        )
        return repr((code.co_code, code.co_names, *constants))
