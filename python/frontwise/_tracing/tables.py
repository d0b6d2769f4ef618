"""Look-ups in tables of numbers, by `search` and `gather`: a table costs the same however long."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from frontwise._tracing import operations, recording
from frontwise._tracing.objects import as_objects, elementwise, is_symbolic
from frontwise._tracing.recording import TracedValue


def search(at: Any, entries: Any, side: str = "right") -> Any:
    """np.searchsorted, for a traced value."""
    entries = np.asarray(entries, float)
    entries = entries if side == "right" else np.nextafter(entries, math.inf)
    return recording.record("search", at, table=at.recorder.graph.table(entries.tolist()))


class Column:
    """Numbers that a traced index picks from. They are copied into the graph once."""

    def __init__(self, values: Any) -> None:
        self._values = np.asarray(values, float).ravel()
        self._table: int | None = None

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, TracedValue):
            return self._values[int(index)]
        if self._table is None:
            self._table = index.recorder.graph.table(self._values.tolist())
        return recording.record("gather", index, table=self._table)


def require_within(value: Any, low: float, high: float) -> None:
    """Python raises outside these limits."""
    lowest, highest = value.recorder.range_of(value.node)
    if not low <= lowest:
        value.recorder.require((low <= value).node)
    if not highest <= high:
        value.recorder.require((value <= high).node)


def is_traced_key(key: Any) -> bool:
    if type(key) is tuple:
        return any(map(is_traced_key, key))
    items = as_objects(key).flat if isinstance(key, np.ndarray) and key.dtype == object else [key]
    traced = recording.first_traced(items)
    return traced is not None and not traced.is_truth


def look_up(container: Any, key: Any) -> Any:
    """`container[key]`, with plain arrays of objects for arrays. None if it is no such look-up."""
    try:
        table = np.asarray(container)
    except ValueError:  # Its rows differ in length.
        return None
    is_array = isinstance(container, np.ndarray)
    holds_numbers = table.dtype.kind in "biu" or table.dtype == float
    if not holds_numbers and not (table.dtype == object and all(map(_is_number, table.flat))):
        return None
    if is_array and isinstance(key, np.ndarray) and table.ndim == 1:
        return elementwise(lambda index: _entries(table, [index]).item(), key)
    parts = key if type(key) is tuple and is_array else (key,)
    if not all(isinstance(part, TracedValue | int | np.integer | slice) for part in parts):
        return None
    kept = [part for part in parts if isinstance(part, TracedValue | slice)]
    axes = [axis for axis, part in enumerate(kept) if isinstance(part, TracedValue)]
    table = table[tuple(slice(None) if isinstance(p, TracedValue) else p for p in parts)]
    found = _entries(np.moveaxis(table, axes, range(len(axes))), [kept[axis] for axis in axes])
    if found.ndim == 0:
        return found.item()
    symbol: Any = recording.first_traced(parts)
    if symbol.recorder.lessons.branches_on_rows:
        return None
    symbol.recorder.watch_table(container)
    found.flags.writeable = False  # A write to a row would not reach the table.
    if is_array or all(isinstance(row, np.ndarray) for row in container):
        return found
    return _as_tuples(found) if all(type(row) in (list, tuple) for row in container) else None


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    """np.interp."""
    if period is not None:
        # NumPy's own rule: sort one period, and repeat a knot beyond each end.
        phases = as_objects(xp).astype(float) % abs(period)
        order = np.argsort(phases)[[-1, *range(len(phases)), 0]]
        shifts = np.pad(np.zeros(len(phases)), 1, constant_values=(-abs(period), abs(period)))
        return interp(as_objects(x) % abs(period), phases[order] + shifts, as_objects(fp)[order])
    has_traced_knots = is_symbolic(xp)
    is_constant = not has_traced_knots and not is_symbolic(fp)
    knots, values = (np.asarray(each, float if is_constant else object) for each in (xp, fp))
    if not has_traced_knots and not np.all(knots[:-1] <= knots[1:]):
        raise ValueError("the knots of np.interp are not in ascending order")

    def interpolate(at: Any) -> Any:
        inside = operations.call("clip", at, knots[0], knots[-1])
        if is_constant and isinstance(inside, TracedValue):
            value = _on_polyline(inside, knots, values)
        else:
            value = _on_traced_polyline(inside, list(knots), list(values))
        value = value if left is None else operations.where(at < knots[0], left, value)
        # A first knot that is repeated is a step; before it, the first value holds.
        if left is None and len(knots) > 1 and not has_traced_knots and knots[0] == knots[1]:
            value = operations.where(at < knots[0], values[0], value)
        return value if right is None else operations.where(at > knots[-1], right, value)

    return elementwise(interpolate, x)


def _on_polyline(at: Any, knots: Any, values: Any) -> Any:
    """`at` lies within the knots."""
    line = search(at, knots[1:])
    slopes = np.append(np.diff(values) / np.diff(knots), 0.0)
    knot, value, slope = (Column(column)[line] for column in (knots, values, slopes))
    result = slope * (at - knot) + value
    if np.isfinite(knots).all() and np.isfinite(values).all():
        return result
    ends = (Column(np.append(column[1:], column[-1]))[line] for column in (knots, values))
    return _past_infinities(result, at, slope, (knot, value), tuple(ends))


def _on_traced_polyline(at: Any, knots: list[Any], values: list[Any]) -> Any:
    is_finite = all(isinstance(v, TracedValue) or math.isfinite(v) for v in knots + values)
    value = values[-1]
    for k in reversed(range(len(knots) - 1)):
        slope = np.divide(values[k + 1] - values[k], knots[k + 1] - knots[k])
        line = values[k] + slope * (at - knots[k])
        if not is_finite:
            start, end = ((knots[j], values[j]) for j in (k, k + 1))
            line = _past_infinities(line, at, slope, start, end)
        value = operations.where(at >= knots[k + 1], value, line)
    return value


def _past_infinities(line: Any, at: Any, slope: Any, start: Any, end: Any) -> Any:
    """Where a line is NaN, NumPy draws it from its other end, and then takes it for level."""
    where = operations.where
    backwards = slope * (at - end[0]) + end[1]
    backwards = where(
        backwards != backwards, where(start[1] == end[1], start[1], math.nan), backwards
    )
    return where(
        at != at, at, where(at == start[0], start[1], where(line != line, backwards, line))
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, recording.SCALARS)


def _as_tuples(array: Any) -> Any:
    return tuple(map(_as_tuples, array)) if isinstance(array, np.ndarray) else array


def _entries(table: Any, indices: Sequence[Any]) -> Any:
    """`table[*indices]`, as an array of objects."""
    row: Any = 0
    for index, length in zip(indices, table.shape, strict=False):
        row = row * length + _from_the_start(index, length)
    shape = table.shape[len(indices) :]
    columns = table.reshape(-1, math.prod(shape)).T
    found = np.empty(len(columns), dtype=object)
    for k, column in enumerate(columns):
        found[k] = _chosen(column, row, 0) if table.dtype == object else Column(column)[row]
        if table.dtype == bool:
            found[k] = found[k] != 0
    return found.reshape(shape)


def _from_the_start(index: Any, length: int) -> Any:
    if not isinstance(index, TracedValue):
        return range(length)[index]
    require_within(index, -length, length - 1)
    traced: Any = index
    is_never_negative = index.recorder.range_of(index.node)[0] >= 0
    return index if is_never_negative else operations.where(traced < 0, traced + length, index)


def _chosen(items: Any, index: Any, first: int) -> Any:
    """From items that may vary themselves, by bisection."""
    if not is_symbolic(items) and not any(map(operations.is_truth, items)):
        return Column(items)[index - first]
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    halves = _chosen(items[:half], index, first), _chosen(items[half:], index, first + half)
    return operations.where(index < first + half, *halves)
