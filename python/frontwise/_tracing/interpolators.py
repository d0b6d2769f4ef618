"""SciPy's interpolators, evaluated from their own coefficients by look-ups in tables.

SciPy is never imported here: an object that the user has made shows that it is loaded.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import arrays, operations, recording, tables
from frontwise._tracing.objects import as_objects, is_symbolic
from frontwise._tracing.tables import Column

_Curve = Callable[[Any], list[Any]]  # From a traced number to the components of the value there.


def is_interpolator(value: Any) -> bool:
    """A user's subclass may compute anything, so it is none."""
    kind = type(value)
    return kind.__name__ in _EVALUATORS and kind.__module__.startswith("scipy.interpolate")


class TracedInterpolator:
    """Stands for an interpolator, and also takes symbols."""

    def __init__(self, original: Any) -> None:
        self.original = original

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.original)

    def __getattr__(self, name: str) -> Any:
        member = getattr(self.original, name)
        if name in ("derivative", "antiderivative"):
            return lambda *args, **options: traced(member(*args, **options))
        return self if name == "__call__" else member

    def __call__(self, x: Any, *args: Any, **options: Any) -> Any:
        parts = x if isinstance(x, tuple) else [x]
        if not any(map(is_symbolic, parts)):
            return self.original(x, *args, **options)
        evaluate = _EVALUATORS[type(self.original).__name__]
        result = arrays.wrapped(evaluate(self.original, x, *args, **options))
        return recording.copy_of(result, is_array=True)  # SciPy returns no plain numbers.


def traced(value: Any) -> Any:
    return TracedInterpolator(value) if is_interpolator(value) else value


def _along_axis(curve: _Curve, plain: Callable[[Any], Any], x: Any, shape: Any, axis: int) -> Any:
    """SciPy puts the shape of `x` at `axis`, among those of one value, which has `shape`."""
    x = as_objects(x)
    values = [curve(at) if is_symbolic(at) else list(np.ravel(plain(at))) for at in x.flat]
    result = as_objects(values).reshape(x.shape + tuple(shape))
    return np.moveaxis(result, range(x.ndim), range(axis, axis + x.ndim))


def _columns(values: Any, leading_axes: int = 1) -> list[Column]:
    """One for each component of a value."""
    if np.iscomplexobj(values):
        raise TypeError("a tape has no complex numbers")
    values = np.asarray(values)
    return [Column(each) for each in values.reshape(math.prod(values.shape[:leading_axes]), -1).T]


def _polynomial_pieces(breaks: Any, coefficients: Any, extrapolate: Any) -> _Curve:
    """sum_m c[m, i] (x - breaks[i])^(k - m) on piece i, by Horner's rule."""
    if not breaks[0] < breaks[-1]:
        raise ValueError("its breakpoints are not in ascending order")
    starts, by_power = Column(breaks), [_columns(each) for each in coefficients]

    def curve(at: Any) -> list[Any]:
        if extrapolate == "periodic":
            at = breaks[0] + (at - breaks[0]) % (breaks[-1] - breaks[0])
        piece = tables.search(at, breaks[1:-1])
        offset = at - starts[piece]
        values = [
            functools.reduce(lambda total, c: total * offset + c, [c[piece] for c in columns])
            for columns in zip(*by_power, strict=True)
        ]
        if len(by_power) == 1:
            values = [operations.where(at != at, at, value) for value in values]
        nans = [math.nan] * len(values)
        return values if extrapolate else _filled(values, at, breaks, nans, nans)

    return curve


def _filled(values: list[Any], at: Any, knots: Any, below: Any, above: Any) -> list[Any]:
    lowest, highest = at.recorder.range_of(at.node)
    if not knots[0] <= lowest:
        values = [
            operations.where(at < knots[0], *pair) for pair in zip(below, values, strict=True)
        ]
    if not highest <= knots[-1]:
        values = [
            operations.where(at > knots[-1], *pair) for pair in zip(above, values, strict=True)
        ]
    return values


def _piecewise_polynomial(f: Any, x: Any, nu: int = 0, extrapolate: Any = None) -> Any:
    extrapolate = f.extrapolate if extrapolate is None else extrapolate
    if nu < 0:
        raise ValueError("the order of a derivative is negative")
    coefficients = f.derivative(nu).c if nu else f.c
    curve = _polynomial_pieces(f.x, coefficients, extrapolate)
    return _along_axis(curve, lambda at: f(at, nu, extrapolate), x, f.c.shape[2:], f.axis)


def _spline_pieces(spline: Any, nu: int, extrapolate: Any) -> _Curve:
    """From its Taylor coefficients at each knot."""
    knots = spline.t[spline.k : len(spline.t) - spline.k]
    breaks = np.append(np.unique(knots[:-1]), knots[-1])  # The last piece may be a single point.
    coefficients = [
        np.moveaxis(spline(breaks[:-1], nu + m), spline.axis, 0) / math.factorial(m)
        for m in reversed(range(max(spline.k - nu, 0) + 1))
    ]
    return _polynomial_pieces(breaks, coefficients, extrapolate)


def _b_spline(f: Any, x: Any, nu: int = 0, extrapolate: Any = None) -> Any:
    extrapolate = f.extrapolate if extrapolate is None else extrapolate
    curve = _spline_pieces(f, nu, extrapolate)
    return _along_axis(curve, lambda at: f(at, nu, extrapolate), x, f.c.shape[1:], f.axis)


def _interp1d(f: Any, x: Any) -> Any:
    knots, values = np.asarray(f.x, float), np.moveaxis(f.y, f.axis, 0)
    inside = _interp1d_inside(f, knots, values)
    extrapolates = isinstance(f.fill_value, str) and f._kind not in ("previous", "next")

    def curve(at: Any) -> list[Any]:
        if f.bounds_error:
            tables.require_within(at, knots[0], knots[-1])
        if f.bounds_error or extrapolates:
            return inside(at)
        beyond = np.nextafter(knots[[0, -1]], [-math.inf, math.inf])
        return _filled(inside(at), at, knots, *(np.ravel(f(end)) for end in beyond))

    return _along_axis(curve, f, x, values.shape[1:], f.axis % f.y.ndim)


def _interp1d_inside(f: Any, knots: Any, values: Any) -> _Curve:
    steps = {
        "nearest": (knots[1:] / 2 + knots[:-1] / 2, "left"),
        "nearest-up": (knots[1:] / 2 + knots[:-1] / 2, "right"),
        "previous": (knots[1:], "right"),
        "next": (knots[:-1], "left"),
    }
    if f._kind in steps:
        columns = _columns(values)
        return lambda at: [column[tables.search(at, *steps[f._kind])] for column in columns]
    if not np.isfinite(knots).all():
        raise ValueError("its knots are not all finite")
    if f._kind != "linear":
        return _spline_pieces(f._spline, 0, True)
    if values.ndim == 1 and values.dtype == float and not isinstance(f.fill_value, str):
        return lambda at: [tables.interp(at, knots, values)]  # As SciPy does.
    if not (np.isfinite(values).all() and np.diff(knots).all()):
        raise ValueError("its values are not all finite, or a knot is repeated")
    slopes = (np.diff(values, axis=0).T / np.diff(knots)).T
    return _polynomial_pieces(knots, [slopes, values[:-1]], True)


def _regular_grid(f: Any, xi: Any, method: str | None = None) -> Any:
    method, dimensions = method or f.method, len(f.grid)
    if method not in ("linear", "nearest") or min(map(len, f.grid)) < 2:
        raise ValueError("only the methods 'linear' and 'nearest' are, on two points or more")
    if isinstance(xi, tuple) and len(xi) > 1:
        points = np.stack(np.broadcast_arrays(*map(as_objects, xi)), axis=-1)
    else:
        points = as_objects(xi[0] if isinstance(xi, tuple) else xi)
        points = points.reshape(-1, dimensions) if points.ndim == 1 else points
    columns = _columns(f.values, dimensions)
    values = [
        _on_grid(f, list(point), columns, method)
        if is_symbolic(point)
        else list(np.ravel(f(point.astype(float), method)))
        for point in points.reshape(-1, dimensions)
    ]
    return as_objects(values).reshape(points.shape[:-1] + f.values.shape[dimensions:])


def _on_grid(f: Any, point: list[Any], columns: list[Column], method: str) -> list[Any]:
    """The sum over the corners of a cell, each weighted by the volume of the opposite part."""
    symbol: Any = recording.first_traced(point)
    recorder = symbol.recorder
    point = [type(symbol)(recorder, recording.node_of(recorder, at)) for at in point]
    corners: list[tuple[Any, Any]] = [(0, 1.0)]  # Each one's place in the table, and its weight.
    for at, knots in zip(point, f.grid, strict=True):
        cell = tables.search(at, knots[1:-1])
        fraction = (at - Column(knots)[cell]) / Column(np.diff(knots))[cell]
        sides = [(cell, 1 - fraction), (cell + 1, fraction)]
        if method == "nearest":
            sides = [(cell + (fraction > 0.5), operations.where(at != at, at, 1.0))]
        corners = [
            (place * len(knots) + index, weight * factor)
            for (place, weight), (index, factor) in itertools.product(corners, sides)
        ]
    values = [sum(column[place] * weight for place, weight in corners) for column in columns]
    for at, knots in zip(point, f.grid, strict=True):
        if f.bounds_error:
            tables.require_within(at, knots[0], knots[-1])
        elif f.fill_value is not None:
            fill = np.broadcast_to(f.fill_value, f.values.shape[len(point) :]).ravel()
            values = _filled(values, at, knots, fill, fill)
    return values


_EVALUATORS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(
        ("PPoly", "CubicHermiteSpline", "CubicSpline", "PchipInterpolator", "Akima1DInterpolator"),
        _piecewise_polynomial,
    ),
    "BSpline": _b_spline,
    "interp1d": _interp1d,
    "RegularGridInterpolator": _regular_grid,
}
