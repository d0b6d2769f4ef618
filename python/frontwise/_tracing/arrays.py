"""Arrays of symbols. NumPy does the indexing and broadcasting; the arithmetic comes back here."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from frontwise._tracing import operations, recording


class SymbolArray(np.ndarray[Any, np.dtype[np.object_]]):
    """Holds symbols and plain numbers."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return apply_function(function, args, options)

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(_decided(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        # x[x < 0] = 0 needs no branching.
        if _is_mask(index) and index.shape == self.shape and np.ndim(value) == 0:
            index, value = ..., _where(index, value, self)
        super().__setitem__(_decided(index), value)

    @property
    def ctypes(self) -> Any:
        raise TypeError("compiled code cannot read or write traced values")

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        return self * 1.0 if is_float64(dtype) else super().astype(dtype, *args, **options)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return _dot(self, other)


def is_float64(dtype: Any) -> bool:
    return bool(np.dtype(dtype) == np.float64)


def as_objects(value: Any) -> Any:
    """A plain array of objects, on which NumPy does not come back here."""
    return np.asarray(value, dtype=object)


def wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value[()] if value.ndim == 0 else value.view(SymbolArray)
    if type(value) in (list, tuple):
        return type(value)(map(wrapped, value))
    return value


def is_symbolic(value: Any) -> bool:
    return recording.first_traced(as_objects(value).flat) is not None


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Any) -> Any:
    name = ufunc.__name__
    (out,) = options.pop("out", (None,))
    options.pop("dtype", None)
    operands = [as_objects(operand) for operand in inputs]

    def on_items(*items: Any) -> Any:
        if recording.first_traced(items) is None:
            return ufunc(*(item if operations.is_truth(item) else float(item) for item in items))
        return operations.call(name, *items)

    if name == "matmul":
        result = _matrix_product(*operands)
    elif method == "__call__":
        mask = options.pop("where", True)
        result = np.frompyfunc(on_items, ufunc.nin, 1)(*operands, **options)
        if mask is not True:
            result = _where(mask, result, out)
    else:
        if name == "add" and method != "at":
            operands[0] = as_objects(operands[0] * 1)  # A sum of truth values counts them.
        identity = {} if ufunc.identity is None else {"identity": ufunc.identity}
        result = getattr(np.frompyfunc(on_items, ufunc.nin, 1, **identity), method)(
            *operands, **options
        )
    if out is None:
        return wrapped(result)
    if out.dtype == object:
        out[...] = result
        return out
    # `total += x` on an array of floats rebinds `total`; a write that others see fails the check.
    return wrapped(np.broadcast_to(as_objects(result), out.shape).copy())


def apply_function(function: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
    if function in _FUNCTIONS:
        return wrapped(_FUNCTIONS[function](*args, **options))
    args = [
        as_objects(arg).view(SymbolArray) if isinstance(arg, recording.TracedValue) else arg
        for arg in args
    ]
    return wrapped(function._implementation(*args, **options))


def _is_mask(index: Any) -> bool:
    return isinstance(index, SymbolArray) and all(map(operations.is_truth, index.flat))


def _decided(index: Any) -> Any:
    """A mask decides the shape of the result, so each of its items is a branch."""
    return as_objects(index).astype(bool) if _is_mask(index) else index


def _elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    return np.frompyfunc(function, len(operands), 1)(*map(as_objects, operands))


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return _elementwise(operations.where, condition, if_true, if_false)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


def _inner_product(a: Any, b: Any) -> Any:
    """Skips constant zeros, so a sparse matrix costs only its entries."""

    def is_zero(value: Any) -> bool:
        return not isinstance(value, recording.TracedValue) and value == 0

    return sum((p * q for p, q in zip(a, b, strict=True) if not (is_zero(p) or is_zero(q))), 0.0)


def _matrix_product(a: Any, b: Any) -> Any:
    if not (1 <= a.ndim <= 2 and 1 <= b.ndim <= 2):
        return np.matmul(a, b)
    columns = np.atleast_2d(b.T)
    products = [[_inner_product(row, column) for column in columns] for row in np.atleast_2d(a)]
    return as_objects(products).reshape(a.shape[:-1] + b.shape[1:])


def _dot(a: Any, b: Any) -> Any:
    a, b = as_objects(a), as_objects(b)
    is_matrix_product = 1 <= a.ndim <= 2 and 1 <= b.ndim <= 2
    return wrapped(_matrix_product(a, b) if is_matrix_product else np.dot(a, b))


def _solve(a: Any, b: Any) -> Any:
    """For a constant matrix; converting any other to floats ends the trace."""
    return _dot(np.linalg.inv(as_objects(a).astype(float)), b)


def _interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if period is not None:
        # NumPy's own rule: sort one period, and repeat a knot beyond each end.
        phases = as_objects(xp).astype(float) % abs(period)
        order = np.argsort(phases)[[-1, *range(len(phases)), 0]]
        shifts = np.pad(np.zeros(len(phases)), 1, constant_values=(-abs(period), abs(period)))
        return _interp(
            wrapped(as_objects(x)) % abs(period), phases[order] + shifts, as_objects(fp)[order]
        )
    knots, values = list(as_objects(xp)), list(as_objects(fp))

    def interpolate(at: Any) -> Any:
        inside = operations.call("clip", at, knots[0], knots[-1])
        if is_symbolic(inside) and not is_symbolic(knots + values):
            value = _look_up(inside, np.array(knots, float), np.array(values, float))
        else:
            value = values[-1]
            for k in reversed(range(len(knots) - 1)):
                slope = np.divide(values[k + 1] - values[k], knots[k + 1] - knots[k])
                line = values[k] + slope * (inside - knots[k])
                value = operations.where(inside >= knots[k + 1], value, line)
        value = value if left is None else operations.where(at < knots[0], left, value)
        # A first knot that is repeated is a step; before it, the first value holds.
        if left is None and len(knots) > 1 and not is_symbolic(knots) and knots[0] == knots[1]:
            value = operations.where(at < knots[0], values[0], value)
        return value if right is None else operations.where(at > knots[-1], right, value)

    return _elementwise(interpolate, x)


def _look_up(at: Any, knots: Any, values: Any) -> Any:
    """A table costs the same however long it is. `at` lies within the knots."""
    graph = at.recorder.graph
    line = recording.record("search", at, table=graph.table(knots[1:].tolist()))
    slopes = np.append(np.diff(values) / np.diff(knots), 0.0)
    knot, value, slope = (
        recording.record("gather", line, table=graph.table(column.tolist()))
        for column in (knots, values, slopes)
    )
    return slope * (at - knot) + value


def _round(a: Any, decimals: int = 0) -> Any:
    return _elementwise(lambda item: round(item, decimals), a)


def _polyval(p: Any, x: Any) -> Any:
    x = wrapped(as_objects(x))
    return functools.reduce(lambda total, term: total * x + term, list(p), 0.0 * x)


def _gradient(f: Any, *spacing: Any, **options: Any) -> Any:
    """Of a vector, as the matrix that NumPy makes of the identity."""
    (size,) = np.shape(f)
    return _dot(np.gradient(np.eye(size), *spacing, **{**options, "axis": 0}), f)


def _is_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return _elementwise(lambda p, q: abs(p - q) <= atol + rtol * abs(q), a, b)


def _piecewise(x: Any, condlist: Any, funclist: Any) -> Any:
    """Later conditions win, and a value beyond the last condition is the default."""
    values = [each(x) if callable(each) else each for each in funclist]
    default = values.pop() if len(values) > len(condlist) else 0.0
    return _select(condlist[::-1], values[::-1], default)


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.interp: _interp,
    np.dot: _dot,
    np.linalg.solve: _solve,
    np.polyval: _polyval,
    np.gradient: _gradient,
    np.isclose: _is_close,
    np.piecewise: _piecewise,
    np.round: _round,
    np.around: _round,
}
