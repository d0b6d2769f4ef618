"""Plain arrays of objects, which hold symbols and numbers alike."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import recording
from frontwise._tracing.failure import GENERAL_FIX


def as_objects(value: Any) -> Any:
    """A plain array of objects, on which NumPy does not call the tracer."""
    return np.asarray(value, dtype=object)


def is_symbolic(value: Any) -> bool:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return False
    return recording.first_traced(as_objects(value).flat) is not None


def first_symbol(value: Any) -> recording.TracedValue | None:
    """At any depth of lists, dicts and arrays."""
    if isinstance(value, np.ndarray):
        return recording.first_traced(as_objects(value).flat) if value.dtype == object else None
    if type(value) not in (list, tuple, dict):
        return recording.first_traced([value])
    items = value.values() if isinstance(value, dict) else value
    found = (first_symbol(item) for item in items if type(item) not in (float, int))
    return next((each for each in found if each is not None), None)


def refuse_symbols(value: Any, reason: str, fix: str = GENERAL_FIX) -> None:
    """Ends the trace if the value holds any."""
    if (symbol := first_symbol(value)) is not None:
        symbol.recorder.refuse(reason, fix)


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    return np.frompyfunc(function, len(operands), 1)(*map(as_objects, operands))


def owner_of(array: Any) -> Any:
    """The array whose memory this one is a view of, or else itself."""
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array
