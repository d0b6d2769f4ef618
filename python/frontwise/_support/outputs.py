"""Reads what a user's function returned. Nothing is ever reshaped to make it fit."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontwise._core import OutputError
from frontwise._support.checks import Array, show

_FAILURE_HINT = " To mark a failure, give NaN for each value."


class Given(str):
    """The label of a value that was handed over, where other labels name a function."""


def read_vector(label: str, output: Any, size: int | None) -> Array:
    """The values for one point. A `size` of None admits any number of them."""
    return as_vector(label, _real_array(label, output, lambda: _vector_shape(size)), size)


def as_vector(label: str, values: NDArray[Any], size: int | None) -> NDArray[Any]:
    if values.ndim > 1 or size not in (None, values.size):
        hint = " Return a flat list." if values.ndim > 1 else ""
        hint = _FAILURE_HINT if values.shape == () and str(values) == "nan" else hint
        raise _refusal(label, f"shape {values.shape}", _vector_shape(size), hint)
    return values.reshape(-1)


def read_matrix(label: str, output: Any, rows: int, width: int | None) -> Array:
    """The values for `rows` points. A single column may come as a vector."""
    expected = f"shape ({rows}, {'n' if width is None else width}), one row per candidate"
    values = _real_array(label, output, lambda: expected)
    if values.shape == (rows,) and width in (None, 1):
        return values[:, np.newaxis]
    if values.ndim == 2 and len(values) == rows and width in (None, values.shape[1]):
        return values
    if values.ndim == 2 and values.shape[1] == rows and width in (None, len(values)):
        expected = f"shape {values.T.shape}, one row per candidate"
        raise _refusal(
            label, f"shape {values.shape}", expected, " Did you mean np.column_stack([...])?"
        )
    raise _refusal(label, f"shape {values.shape}", expected)


def refuse_comparisons(label: str, output: Any) -> None:
    """A constraint that is written as `x <= 5` would be True, so violated, just where it holds."""
    items = output if isinstance(output, list | tuple) else [output]
    if any(isinstance(item, bool) or getattr(item, "dtype", None) == np.bool_ for item in items):
        hint = " Write x - 5 for x <= 5 or for x == 5, and 5 - x for x >= 5."
        raise _refusal(label, "True or False", "a number, of which 0 is the limit", hint)


def _vector_shape(size: int | None) -> str:
    if size is None:
        return "a number or a flat list, of shape (n,)"
    return "one number, of shape () or (1,)" if size == 1 else f"shape ({size},)"


def _real_array(label: str, output: Any, expected: Callable[[], str]) -> Array:
    if output is None:
        raise _refusal(label, "None", expected(), f" Is a return statement missing?{_FAILURE_HINT}")
    try:
        values = np.asarray(output)
    except ValueError:
        shapes = [np.asarray(item, dtype=object).shape for item in output]
        hint = " Is an index missing, as in u for u[0]?"
        raise _refusal(
            label, f"items of different shapes, {show(shapes)}", expected(), hint
        ) from None
    if values.dtype.kind == "c":
        # Python's power of a negative float is complex where NumPy's is NaN.
        return np.where(values.imag == 0, values.real, np.nan)
    if values.dtype.kind not in "biuf" and not all(
        isinstance(item, numbers.Real) for item in values.flat
    ):
        hint = _FAILURE_HINT if any(item is None for item in values.flat) else ""
        raise _refusal(label, f"{show(output)}, which is not all numbers", expected(), hint)
    return values.astype(np.float64)


def _refusal(label: str, received: str, expected: str, hint: str = "") -> OutputError:
    verb = "has" if isinstance(label, Given) else "returned"
    return OutputError(f"{label} {verb} {received}; expected {expected}.{hint}")
