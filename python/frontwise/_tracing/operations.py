"""NumPy's elementwise functions, in terms of the operations of the graph."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import recording
from frontwise._tracing.recorder import OPERATIONS

_MAX_MULTIPLIED_POWER = 16  # Up to here, multiplying is faster than `power`, and as accurate.


def call(name: str, *operands: Any) -> Any:
    """The NumPy function of this name, on symbols and numbers."""
    if name in ("add", "subtract") and all(map(is_truth, operands)):
        _refuse(operands, "it adds truth values, which NumPy and Python do differently")
    if name in _COMPOSITE:
        return _COMPOSITE[name](*operands)
    if name not in _PRIMITIVE:
        _refuse(operands, f"a tape has no function {name!r}")
    return recording.record(name, *operands)


def is_truth(value: Any) -> bool:
    if isinstance(value, recording.TracedValue):
        return value.is_truth
    return isinstance(value, bool | np.bool_)


def truth(value: Any) -> Any:
    return value if is_truth(value) else recording.record("not_equal", value, 0.0)


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if recording.first_traced([condition]) is None:
        return if_true if condition else if_false
    chosen = recording.record("where", condition, if_true, if_false)
    chosen.is_truth = is_truth(if_true) and is_truth(if_false)
    return chosen


def _refuse(operands: tuple[Any, ...], reason: str) -> None:
    if (traced := recording.first_traced(operands)) is not None:
        traced.recorder.refuse(reason)


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(exponent, recording.TracedValue):
        if exponent == 0.5:
            return recording.record("sqrt", base)
        if abs(exponent) <= _MAX_MULTIPLIED_POWER and exponent == int(exponent):
            product = _multiplied_power(base, abs(int(exponent)))
            return product if exponent >= 0 else recording.record("divide", 1.0, product)
    return recording.record("power", base, exponent)


def _multiplied_power(base: Any, exponent: int) -> Any:
    if exponent == 0:
        return 1.0
    root = _multiplied_power(base, exponent // 2)
    return root * root * base if exponent % 2 else root * root


def _is_nan(a: Any) -> Any:
    return recording.record("not_equal", a, a)


def _logical_and(a: Any, b: Any) -> Any:
    return where(a, truth(b), False)


def _logical_or(a: Any, b: Any) -> Any:
    return where(a, True, truth(b))


def _logical_xor(a: Any, b: Any) -> Any:
    return recording.record("not_equal", truth(a), truth(b))


def _logical_not(a: Any) -> Any:
    return recording.record("equal", a, 0.0)


def _bitwise(logical: Callable[..., Any]) -> Callable[..., Any]:
    def on_truths(*operands: Any) -> Any:
        if not all(map(is_truth, operands)):
            _refuse(operands, "it applies &, |, ^ or ~ to a number")
        return logical(*operands)

    return on_truths


def _log_add_exp(a: Any, b: Any) -> Any:
    gap = where(a == b, 0.0, abs(a - b))  # Equal infinities are no distance apart.
    return call("maximum", a, b) + call("log1p", call("exp", -gap))


# `where` and the look-ups in tables are no elementwise functions of NumPy's.
_PRIMITIVE = frozenset(
    name for name, each in OPERATIONS.items() if name != "where" and not each.reads_table
)

_COMPOSITE: dict[str, Callable[..., Any]] = {
    "power": _power,
    "float_power": _power,
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1.0 / a,
    "positive": lambda a: a,
    "conjugate": lambda a: a,
    "fabs": abs,
    "greater": lambda a, b: call("less", b, a),
    "greater_equal": lambda a, b: call("less_equal", b, a),
    "sign": lambda a: where(a > 0, 1.0, where(a < 0, -1.0, a)),
    "heaviside": lambda a, at_zero: where(a == 0, at_zero, where(a > 0, 1.0, where(a < 0, 0.0, a))),
    "clip": lambda a, low, high: call("minimum", call("maximum", a, low), high),
    "fmin": lambda a, b: where(_logical_or(a < b, _is_nan(b)), a, b),
    "fmax": lambda a, b: where(_logical_or(a > b, _is_nan(b)), a, b),
    "isnan": _is_nan,
    "isinf": lambda a: abs(a) == math.inf,
    "isfinite": lambda a: _logical_not(_is_nan(a * 0.0)),
    "logical_and": _logical_and,
    "logical_or": _logical_or,
    "logical_xor": _logical_xor,
    "logical_not": _logical_not,
    "bitwise_and": _bitwise(_logical_and),
    "bitwise_or": _bitwise(_logical_or),
    "bitwise_xor": _bitwise(_logical_xor),
    "invert": _bitwise(_logical_not),
    "logaddexp": _log_add_exp,
    "expit": lambda a: 1.0 / (1.0 + call("exp", -a)),
    **dict.fromkeys(("deg2rad", "radians"), functools.partial(call, "multiply", math.pi / 180)),
    **dict.fromkeys(("rad2deg", "degrees"), functools.partial(call, "multiply", 180 / math.pi)),
}

NAMES = _PRIMITIVE | _COMPOSITE.keys()
