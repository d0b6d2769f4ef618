"""NumPy's functions that have a rule for NaN, which they do not keep on arrays of objects."""

import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing.objects import as_objects, elementwise
from frontwise._tracing.operations import call, where

_LARGEST = sys.float_info.max


def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    high, low = _LARGEST if posinf is None else posinf, -_LARGEST if neginf is None else neginf
    result = elementwise(
        lambda v: where(v != v, nan, where(v == math.inf, high, where(v == -math.inf, low, v))), x
    )
    if copy or not isinstance(x, np.ndarray):
        return result
    x[...] = result
    return x


def _along_axis(function: Callable[[list[Any]], Any]) -> Callable[..., Any]:
    """The reduction that applies a function to each line of an array."""

    def reduce(a: Any, axis: int | None = None) -> Any:
        lines = as_objects(a).ravel() if axis is None else np.moveaxis(as_objects(a), axis, -1)
        results = [function(list(line)) for line in lines.reshape(-1, lines.shape[-1])]
        return as_objects(results).reshape(lines.shape[:-1])

    return reduce


def _replaced(items: Any, replacement: float) -> Any:
    return elementwise(lambda v: where(v != v, replacement, v * 1), items)


def _mean_of_numbers(items: list[Any]) -> Any:
    return np.divide(sum(_replaced(items, 0.0)), sum(where(v != v, 0.0, 1.0) for v in items))


def _sorted(items: list[Any]) -> list[Any]:
    """By odd-even transposition, which needs no branch. NaNs come last."""
    for sweep in range(len(items)):
        for k in range(sweep % 2, len(items) - 1, 2):
            a, b = items[k : k + 2]
            is_in_order = call("logical_or", a <= b, b != b)
            items[k : k + 2] = where(is_in_order, a, b), where(is_in_order, b, a)
    return items


def _sort(a: Any, axis: int | None = -1, kind: Any = None) -> Any:
    result = as_objects(a).flatten() if axis is None else as_objects(a).copy()
    lines = np.moveaxis(result, axis or 0, -1)
    for place in np.ndindex(lines.shape[:-1]):
        lines[place] = _sorted(list(lines[place]))
    return result


def _argsort(a: Any, axis: int | None = -1, kind: Any = None) -> Any:
    """Each order is a path."""
    return np.argsort(as_objects(_replaced(a, math.inf)), axis, kind="stable")


def _median(items: list[Any]) -> Any:
    items, half = _sorted(items), len(items) // 2
    middle = items[half] if len(items) % 2 else (items[half - 1] + items[half]) / 2
    return where(items[-1] != items[-1], math.nan, middle)


def _place_of_extremum(comparison: str, items: list[Any]) -> Any:
    """The first NaN counts as one."""
    place, best = 0, items[0]
    for k, item in enumerate(items[1:], 1):
        is_kept = call("logical_or", call(comparison, best, item), best != best)
        place, best = where(is_kept, place, k), where(is_kept, best, item)
    return place


FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.nan_to_num: _nan_to_num,
    np.nansum: _along_axis(lambda items: sum(_replaced(items, 0.0))),
    np.nanprod: _along_axis(lambda items: math.prod(_replaced(items, 1.0))),
    np.nancumsum: lambda a, axis=None: np.cumsum(_replaced(a, 0.0), axis),
    np.nancumprod: lambda a, axis=None: np.cumprod(_replaced(a, 1.0), axis),
    np.nanmean: _along_axis(_mean_of_numbers),
    np.nanmax: _along_axis(functools.partial(functools.reduce, np.fmax)),
    np.nanmin: _along_axis(functools.partial(functools.reduce, np.fmin)),
    np.sort: _sort,
    np.argsort: _argsort,
    np.median: _along_axis(_median),
    np.argmax: _along_axis(functools.partial(_place_of_extremum, "greater_equal")),
    np.argmin: _along_axis(functools.partial(_place_of_extremum, "less_equal")),
}
