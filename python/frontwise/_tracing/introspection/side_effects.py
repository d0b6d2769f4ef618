"""Watches what users' functions store outside themselves while they are probed and traced.

A counter or a log does no harm. A stored value that a result depends on, such as a thermostat's
`self.on`, would be frozen into the tape. A trace takes every branch, so its stores are undone.
"""

import contextlib
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from frontwise._tracing.introspection import bytecode, reachability
from frontwise._tracing.introspection.origins import is_library

_LARGEST_ARRAY = 10_000  # A larger one is data.


class _Entry(NamedTuple):
    value: Any
    numbers: Any  # A copy if the value is an array, which can change in place; else None.

    def differs_from(self, value: Any) -> bool:
        if value is not self.value:
            is_plain = type(value) is type(self.value) and isinstance(value, float | int | str)
            return not is_plain or value != self.value
        return self.numbers is not None and self.numbers.tobytes() != value.tobytes()


class _Store:
    """The items of a list or a dict, or some attributes of an object. None stands for all keys."""

    def __init__(self, owner: Any, keys: Collection[Any] | None = None, name: str = "") -> None:
        self.owner, self._keys, self.name = owner, keys, name
        self.changed: set[Any] = set()

    def read(self) -> dict[Any, Any]:
        owner, keys = self.owner, self._keys
        if keys is None:
            return dict(enumerate(owner) if isinstance(owner, list) else owner)
        if isinstance(owner, dict):
            return {key: owner[key] for key in keys if key in owner}
        return {key: getattr(owner, key) for key in keys if hasattr(owner, key)}

    def write(self, key: Any, value: Any) -> None:
        if isinstance(self.owner, list | dict):
            self.owner[key] = value
        elif isinstance(self.owner, type):
            setattr(self.owner, key, value)
        else:
            object.__setattr__(self.owner, key, value)  # Also on a frozen dataclass.

    def save(self) -> dict[Any, _Entry]:
        return {key: _Entry(value, _numbers(value)) for key, value in self.read().items()}

    def changes_since(self, saved: Mapping[Any, _Entry]) -> set[Any]:
        now = self.read()
        altered = {key for key in now.keys() & saved.keys() if saved[key].differs_from(now[key])}
        return altered | (now.keys() ^ saved.keys())

    def replace_changed(self, replace: Callable[[Any], Any]) -> None:
        now = self.read()
        # An attribute that only a trace has set is gone again, but it would hide one of the class.
        for key in self.changed if isinstance(self.owner, dict) else self.changed & now.keys():
            self.write(key, replace(now.get(key)))

    def restore(self, saved: Mapping[Any, _Entry], keys: set[Any]) -> None:
        if isinstance(self.owner, list):
            self.owner[:] = [entry.value for entry in saved.values()]
        else:
            for key in keys - saved.keys():
                (operator.delitem if isinstance(self.owner, dict) else delattr)(self.owner, key)
        for key in keys & saved.keys():
            value, numbers = saved[key]
            self.write(key, value)
            if numbers is not None and value.flags.writeable:
                value[...] = numbers


class SideEffects:
    def __init__(self, reachable: Iterable[Any]) -> None:
        self._stores = [store for each in reachable for store in _stores_of(each)]

    @property
    def has_changed(self) -> bool:
        return any(store.changed for store in self._stores)

    def changed_names(self) -> list[str]:
        names = (store.name or key for store in self._stores for key in store.changed)
        return sorted({name for name in names if isinstance(name, str)})

    @contextlib.contextmanager
    def watching(self, undo: bool, replace: Callable[[Any], Any] | None = None) -> Iterator[None]:
        """Notes what the block changes. In it, `replace` applies to each value seen to change."""
        saved = [(store, store.save()) for store in self._stores]
        try:
            if replace is not None:
                for store in self._stores:
                    store.replace_changed(replace)
            yield
        finally:
            for store, entries in saved:
                keys = store.changes_since(entries)
                store.changed |= keys
                if undo and keys:
                    store.restore(entries, keys)


def _numbers(value: Any) -> Any:
    is_watched = type(value) is np.ndarray and value.size <= _LARGEST_ARRAY
    return value.copy() if is_watched else None


def _stores_of(value: Any) -> list[_Store]:
    if isinstance(value, list | dict):
        return [_Store(value)]
    if reachability.is_users_function(value):
        return _variables_of(value)
    if isinstance(value, ModuleType | type):
        module = value.__module__ if isinstance(value, type) else value.__name__
        members = {} if is_library(module) else reachability.members(value)
        return [_Store(value, [key for key in members if not hasattr(members[key], "__get__")])]
    return (
        [_Store(value, reachability.slot_names(value))]
        if reachability.is_users_object(value)
        else []
    )


def _variables_of(function: Any) -> list[_Store]:
    """A trace assigns to copies of these, so only the code shows which ones a branch may set."""
    code = function.__code__
    assigned = bytecode.names_assigned(code)
    stores = [_Store(function.__globals__, bytecode.names_used(code))]
    stores[0].changed |= assigned - set(code.co_freevars)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if reachability.is_filled(cell):
            stores.append(_Store(cell, ["cell_contents"], name))
            stores[-1].changed.update(["cell_contents"] if name in assigned else [])
    return stores
