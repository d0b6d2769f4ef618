"""Joins the paths of a region of code where it ends, so that n branches in a row cost 2n runs.

This is state merging, as in symbolic execution (Kuznetsov et al., PLDI 2012). The region is run
once for each of its own paths, and what a path has changed is undone before the next. Then each
variable, and each item of a list, dict or array, becomes a `where` between its values. Nothing is
assumed of other regions: they see the joined values.

A region that has branched, and has done what cannot be undone or joined, is marked. The trace then
starts again, and leaves that region's branches to the one around it.
"""

import itertools
import math
import operator
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from frontwise import _core
from frontwise._tracing import arrays, operations, paths, recording
from frontwise._tracing.failure import TraceFailure, failure_from
from frontwise._tracing.introspection.instrumentation import UNBOUND, Variables, site_of
from frontwise._tracing.objects import as_objects, owner_of
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.symbol import Symbol

_MAX_JOINS = 100_000  # Ten for each state that a model may have. Recursion can go on for ever.
_NUMBERS = (*recording.SCALARS[:-1], bool)
_IMMUTABLE = (*_NUMBERS, str, bytes, tuple, frozenset, complex, type(None))
_START_AGAIN = TraceFailure("its branches cannot be joined", "Use np.where instead of if")


class _UnjoinableError(Exception):
    """No `where` can choose between two values."""


class _Saved(NamedTuple):
    container: Any
    contents: Any


class _OwnArray(NamedTuple):
    """One without dimensions that had a single holder, so that a copy can take its place."""

    number: Any


class _PathEnd(NamedTuple):
    values: list[Any]  # The region's result, and then its variables.
    contents: dict[int, Any]  # Of the containers that were written to, by their ids.
    validity: int | None


@dataclass
class _Journal:
    saved: dict[int, _Saved] = field(default_factory=dict)  # As the region found them.
    is_reversible: bool = True


class Regions:
    """Those of one trace."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._unjoinable = recorder.lessons.unjoinable
        self._journals: list[_Journal] = []
        self._stand_ins: list[tuple[object, _Saved]] = []
        self._joins = 0
        self.is_blind = False  # Whether anything may be stored without a hook's being called.

    def run(self, region: Callable[..., Any], *arguments: Any) -> Any:
        site, recorder = site_of(region), self._recorder
        if site in self._unjoinable or not recorder.is_recording:
            return region(*arguments)
        variables, journal = Variables(region), _Journal()
        before, validity = _read(variables), recorder.validity

        def run_path() -> _PathEnd:
            try:
                result = [region(*arguments)]
            except _core.GraphTooLargeError:
                raise
            except Exception as error:
                if recorder.has_branched:  # A handler would go on with one path for all.
                    recorder.fail(failure_from(error))
                raise
            if not recorder.has_branched:
                return _PathEnd(result, {}, None)
            if self.is_blind or not journal.is_reversible:
                self._start_again(site)
            contents = {key: _contents(each.container) for key, each in journal.saved.items()}
            _mark_own_arrays(result)
            end = _PathEnd(result + _read(variables), contents, recorder.validity)
            for saved in journal.saved.values():
                _fill(*saved)
            variables.write(_unmarked(before))
            recorder.validity = validity
            return end

        self._journals.append(journal)
        try:
            tree = recorder.explore(run_path)
        finally:
            self._journals.pop()
        if not isinstance(tree, paths.Fork):
            return tree.values[0]
        try:
            result, *values = _unmarked(self._join(site, tree, journal))
        except _UnjoinableError:
            self._start_again(site)
        variables.write(values)
        return result

    def writes(self, value: Any) -> None:
        """To be called before anything that may change the value in place."""
        if isinstance(value, np.ndarray):
            value = owner_of(value)
        elif type(value) not in (list, dict):
            if not isinstance(value, _IMMUTABLE):
                self.irreversible()
            return
        lacking = [journal for journal in self._journals if id(value) not in journal.saved]
        saved = _Saved(value, _contents(value) if lacking else None)
        for journal in lacking:
            journal.saved[id(value)] = saved

    def irreversible(self) -> None:
        for journal in self._journals:
            journal.is_reversible = False

    def check_stand_ins(self) -> None:
        """A join of two containers stands for either only while none of the three is changed."""
        stand_ins, self._stand_ins = self._stand_ins, []
        for site, (container, contents) in stand_ins:
            if _differs(_contents(container), contents):
                self._start_again(site)

    def _start_again(self, site: object) -> NoReturn:
        if self._recorder.failure is None:
            self._unjoinable.add(site)
        self._recorder.fail(_START_AGAIN)

    def _join(self, site: object, tree: paths.Fork, journal: _Journal) -> list[Any]:
        recorder = self._recorder
        self._joins += 1
        if self._joins > _MAX_JOINS:
            recorder.fail(_START_AGAIN)
        joiner = _Joiner(recorder)
        # The containers come first, since a variable may hold one that its path has filled.
        for key, saved in journal.saved.items():
            _fill(saved.container, joiner.contents(tree, key, saved.contents))
        values: list[Any] = paths.fold(tree, operator.attrgetter("values"), joiner.variables)
        recorder.validity = paths.fold(tree, operator.attrgetter("validity"), joiner.validity)
        self._stand_ins += [(site, _Saved(each, _contents(each))) for each in joiner.containers]
        return values


class _Joiner:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.containers: list[Any] = []  # That have been joined, and what came of it.

    def contents(self, tree: paths.Fork, key: int, unchanged: Any) -> Any:
        return paths.fold(tree, lambda end: end.contents.get(key, unchanged), self._items)

    def variables(self, condition: int, a: list[Any], b: list[Any]) -> list[Any]:
        return [self._variable(condition, p, q) for p, q in zip(a, b, strict=True)]

    def validity(self, condition: int, a: int | None, b: int | None) -> int | None:
        if a == b:
            return a
        always = self._recorder.graph.constant(1.0)
        return self._recorder.choice(condition, *(always if v is None else v for v in (a, b)))

    def _variable(self, condition: int, a: Any, b: Any) -> Any:
        """One that only some paths assign is unbound, so that reading it ends the trace."""
        if isinstance(a, _OwnArray) or isinstance(b, _OwnArray):
            a, b = (each.number if isinstance(each, _OwnArray) else each for each in (a, b))
            joined = self._variable(condition, a, b)
            return _OwnArray(joined) if _is_number(joined) else joined
        if (a is UNBOUND) == (b is UNBOUND):
            return self._value(condition, a, b)
        if self._recorder.hazards.catches_name_errors:
            raise _UnjoinableError
        return UNBOUND

    def _value(self, condition: int, a: Any, b: Any) -> Any:
        if a is b:
            return a
        if isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS):
            return self._number(condition, a, b)
        if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
            if not all(
                arrays.is_ordinary(each) and each.dtype in (object, float) for each in (a, b)
            ):
                raise _UnjoinableError
            items = self._items(condition, as_objects(a).copy(), as_objects(b))
            joined = items.view(arrays.SymbolArray)
            if isinstance(a, arrays.IntegerArray) or isinstance(b, arrays.IntegerArray):
                joined = arrays.as_integers(joined)
        elif type(a) is not type(b):
            raise _UnjoinableError
        elif type(a) in (list, dict):
            joined = self._items(condition, a.copy(), b)
        elif isinstance(a, tuple) and (type(a) is tuple or hasattr(a, "_fields")):
            return tuple.__new__(type(a), self._items(condition, list(a), list(b)))
        elif type(a) in (str, range, slice) and a == b:
            return a
        else:
            raise _UnjoinableError
        self.containers += a, b, joined
        return joined

    def _number(self, condition: int, a: Any, b: Any) -> Any:
        is_equal = type(a) is type(b) and type(a) is not Symbol and a == b
        if is_equal and (a != 0 or math.copysign(1, a) == math.copysign(1, b)):
            return a
        if any(isinstance(each, np.inexact) and not isinstance(each, float) for each in (a, b)):
            raise _UnjoinableError  # Complex, or of another precision.
        joined = operations.where(Symbol(self._recorder, condition, True), a, b)
        if _is_array(a) or _is_array(b):
            joined.is_array = True
            self._recorder.shared_arrays.append(joined)
        return joined

    def _items(self, condition: int, a: Any, b: Any) -> Any:
        """Of two lists, dicts or arrays. `a` is left as it is."""
        if not _have_same_places(a, b):
            raise _UnjoinableError
        if not _differs(a, b):
            return a
        if isinstance(a, dict):
            return {key: self._value(condition, a[key], b[key]) for key in a}
        if isinstance(a, np.ndarray) and a.dtype != object:
            raise _UnjoinableError
        joined = a.copy()
        items, others = (each if isinstance(each, list) else each.flat for each in (joined, b))
        for k in _differing_places(a, b):
            items[k] = self._value(condition, items[k], others[k])
        return joined


def _is_array(value: Any) -> bool:
    return type(value) is Symbol and value.is_array


def _is_number(value: Any) -> bool:
    return type(value) is Symbol and not value.is_array


def _read(variables: Variables) -> list[Any]:
    """Without becoming a second holder of an array that has no dimensions."""
    values = variables.read()
    if any(map(_is_array, values)):
        variables.write([None] * len(values))
        _mark_own_arrays(values)
        variables.write(_unmarked(values))
    return values


def _mark_own_arrays(values: list[Any]) -> None:
    for k in range(len(values)):
        if _is_array(values[k]):
            original = weakref.ref(values[k])
            values[k] = _OwnArray(values[k].item())
            if original() is not None:
                values[k] = original()


def _unmarked(values: list[Any]) -> list[Any]:
    return [
        recording.copy_of(each.number, is_array=True) if type(each) is _OwnArray else each
        for each in values
    ]


def _contents(container: Any) -> Any:
    return np.array(container) if isinstance(container, np.ndarray) else container.copy()


def _fill(container: Any, contents: Any) -> None:
    if isinstance(container, dict):
        container.clear()
        container.update(contents)
    elif isinstance(container, list):
        container[:] = contents
    elif container.shape == contents.shape and container.flags.writeable:
        np.asarray(container)[...] = contents


def _differing_places(a: Any, b: Any) -> list[int]:
    """Where two lists, or two arrays of objects, hold different objects."""
    if isinstance(a, list):
        return list(itertools.compress(itertools.count(), map(operator.is_not, a, b)))
    first, second = (np.frombuffer(each.tobytes(), np.uintp) for each in (a, b))
    return list(np.flatnonzero(first != second))


def _have_same_places(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray):
        return bool(a.shape == b.shape)
    return list(a) == list(b) if isinstance(a, dict) else len(a) == len(b)


def _differs(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray):  # The bytes of an array of objects are their addresses.
        return bool(a.tobytes() != b.tobytes())
    items = (each.values() if isinstance(each, dict) else each for each in (a, b))
    return not _have_same_places(a, b) or any(map(operator.is_not, *items))
