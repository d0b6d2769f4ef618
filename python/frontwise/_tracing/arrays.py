"""Arrays of symbols. NumPy does the indexing and broadcasting; the arithmetic comes back here."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from frontwise._tracing import integers, nan_rules, operations, recording, tables
from frontwise._tracing.failure import LABELLED_DATA
from frontwise._tracing.objects import (
    as_objects,
    elementwise,
    first_symbol,
    is_symbolic,
    owner_of,
    refuse_symbols,
)

# NumPy's own code for these only moves items about or does arithmetic, whatever the items are.
_GENERIC_NAMES = """all allclose amax amin angle any append apply_along_axis argwhere array_equal
    array_split astype atleast_1d atleast_2d atleast_3d average block broadcast_arrays broadcast_to
    choose clip column_stack compress concatenate convolve copy copyto correlate count_nonzero cross
    cumprod cumsum cumulative_prod cumulative_sum delete diag diagflat diagonal diff dsplit dstack
    ediff1d einsum empty_like expand_dims extract fill_diagonal fix flatnonzero flip fliplr flipud
    full_like hsplit hstack imag inner insert kron linspace matmul matrix_power matrix_transpose max
    mean meshgrid min moveaxis multi_dot ndim nonzero ones_like outer pad place polyadd polyder
    polymul polysub prod ptp put put_along_axis putmask ravel real repeat reshape resize result_type
    roll rollaxis rot90 shape sinc size sliding_window_view split squeeze stack std sum swapaxes
    take take_along_axis tensordot tile trace transpose trapezoid trapz tril triu unstack unwrap
    vander var vdot vsplit vstack zeros_like"""
_GENERIC = frozenset(_GENERIC_NAMES.split())
_KEEP_INTEGERS = (
    integers.KEEP_WHOLE_NUMBERS | integers.SELECTIONS | {"clip", "matmul", "power", "sign"}
)
_GIVE_INDICES = frozenset({np.argmax, np.argmin, np.digitize, np.searchsorted})
_KEEP_TYPE = frozenset({np.around, np.piecewise, np.round, np.sort})
_MAKE_ALIKE = frozenset({np.empty_like, np.full_like, np.ones_like, np.zeros_like})
_STORED_ARGUMENT = {np.copyto: 1, np.place: 2, np.putmask: 2}
_EXACT_TYPES = (np.dtype(float), np.dtype(object), np.dtype(bool))


class SymbolArray(np.ndarray[Any, np.dtype[np.object_]]):
    """Holds symbols and plain numbers."""

    stands_for = np.ndarray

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
        elif isinstance(value, recording.TracedValue) and value.is_array:
            value = recording.copy_of(value, is_array=False)
        super().__setitem__(_decided(index), value)

    @property
    def ctypes(self) -> Any:
        raise TypeError("compiled code cannot read or write traced values")

    def astype(self, dtype: Any, *args: Any, copy: bool = True, **options: Any) -> Any:  # type: ignore[override]
        if not is_float64(dtype):
            return super().astype(dtype, *args, copy=copy, **options)  # type: ignore[call-overload]
        return self * 1.0 if copy or (self.size and _is_mask(self)) else self

    def sort(self, *args: Any, **options: Any) -> None:
        self[...] = np.sort(self, *args, **options)

    def argsort(self, *args: Any, **options: Any) -> Any:
        return np.argsort(self, *args, **options)

    def argmax(self, *args: Any, **options: Any) -> Any:
        return np.argmax(self, *args, **options)

    def argmin(self, *args: Any, **options: Any) -> Any:
        return np.argmin(self, *args, **options)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return _dot(self, other)


class IntegerArray(SymbolArray):
    """May stand for one of integers or truth values, which would round a float that it is given."""

    stands_for = np.ndarray
    recorder: Any = None

    def __array_finalize__(self, source: Any) -> None:
        self.recorder = getattr(source, "recorder", None)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.check_storable(value)
        super().__setitem__(index, value)

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, indices: Any, values: Any, mode: Any = "raise") -> None:
        self.check_storable(values)
        super().put(indices, values, mode)

    def check_storable(self, value: Any) -> None:
        is_recording = self.recorder is not None and self.recorder.is_recording
        if is_recording and not all(map(integers.is_integer, as_objects(value).flat)):
            self.recorder.refuse(
                "a float is stored in an array of integers or truth values, which rounds it",
                "Make it an array of floats: write 1.0 for 1, or use .astype(float)",
            )


def typed_like(result: Any, sources: Iterable[Any]) -> Any:
    """As the array that NumPy makes of these values: it may have integers, or no dimensions."""
    if not isinstance(result, SymbolArray):
        return recording.copy_of(result, is_array=True)
    return as_integers(result) if all(map(_holds_integers, sources)) else result


def as_integers(array: Any, source: Any = None) -> Any:
    """If it holds no symbol itself, as after np.zeros_like, `source` tells its trace."""
    holders = (array, source, first_symbol([array, source]))
    for holder in holders:
        if isinstance(holder, IntegerArray | recording.TracedValue):
            array = array.view(IntegerArray)
            array.recorder = holder.recorder
            break
    return array


def _holds_integers(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return isinstance(value, IntegerArray) or value.dtype.kind in "biu"
    if isinstance(value, list | tuple):
        return all(map(_holds_integers, value))
    return integers.is_integer(value)


def is_float64(dtype: Any) -> bool:
    return bool(np.dtype(dtype) == np.float64)


def is_ordinary(value: Any) -> bool:
    """Whether it is no array, or one without rules of its own, such as labels or a mask."""
    kind = getattr(type(value), "stands_for", type(value))
    return kind is np.ndarray or not hasattr(kind, "__array__") or issubclass(kind, np.generic)


def promoted(value: Any, sources: Sequence[Any] = ()) -> Any:
    """An array of floats as one that can hold symbols, unless it shares memory with a source."""
    if type(value) is not np.ndarray or value.dtype != np.float64 or value.ndim == 0:
        return value
    owner = owner_of(value)
    is_shared = any(isinstance(each, np.ndarray) and owner_of(each) is owner for each in sources)
    return value if is_shared or owner.base is not None else value.astype(object).view(SymbolArray)


def item_of(container: Any, key: Any) -> Any:
    """`container[key]`, where a traced index is a look-up if it can be, and else a branch."""
    found = tables.look_up(container, key) if tables.is_traced_key(key) else None
    if found is None:
        return container[key]
    found = wrapped(found)
    return typed_like(found, [container]) if isinstance(found, SymbolArray) else found


def wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        if value.ndim == 0:
            return value[()]
        return value if type(value) is IntegerArray else value.view(SymbolArray)
    if type(value) in (list, tuple):
        return type(value)(map(wrapped, value))
    return value


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Any) -> Any:
    name = ufunc.__name__
    (out,) = options.pop("out", (None,))
    if (dtype := options.pop("dtype", None)) is not None and np.dtype(dtype) not in _EXACT_TYPES:
        refuse_symbols(inputs, f"it computes with {np.dtype(dtype)}, and a tape with float64")
    if not all(map(is_ordinary, inputs)):
        refuse_symbols(inputs, *LABELLED_DATA)
    if method == "at" and inputs[0].dtype != object:
        raise TypeError("an array of floats cannot hold traced values")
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
        if method in ("at", "reduceat"):
            operands[1] = inputs[1]  # Indices.
        if name == "add" and method != "at":
            operands[0] = as_objects(operands[0] * 1)  # A sum of truth values counts them.
        identity = {} if ufunc.identity is None else {"identity": ufunc.identity}
        result = getattr(np.frompyfunc(on_items, ufunc.nin, 1, **identity), method)(
            *operands, **options
        )
    if out is None:
        result = wrapped(result)
        if not isinstance(result, SymbolArray):
            return result
        keeps_integers = name in _KEEP_INTEGERS and all(map(_holds_integers, inputs))
        return as_integers(result, inputs[0]) if keeps_integers or _is_mask(result) else result
    if out.dtype == object:
        out[...] = result
        return out
    traced = recording.first_traced(as_objects(result).flat)
    if traced is None:
        out[...] = result
        return out
    if out.dtype != np.float64 and not _is_mask(wrapped(as_objects(result).reshape(-1))):
        traced.recorder.refuse(f"a value that varies is written into an array of {out.dtype}")
    traced.recorder.replace(owner_of(out))  # `total += x` then binds `total` to the new array.
    return typed_like(wrapped(np.broadcast_to(as_objects(result), out.shape).copy()), [out])


def apply_function(function: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
    if function in _FUNCTIONS:
        result = _FUNCTIONS[function](*args, **options)
        result = result if result is next(iter(args), None) else wrapped(result)
        if not isinstance(result, SymbolArray):
            return result
        keeps_integers = function in _KEEP_TYPE and _holds_integers(args[:1])
        return as_integers(result) if keeps_integers or function in _GIVE_INDICES else result
    if function.__name__ not in _GENERIC:
        reason = f"the tracer does not know np.{function.__name__}"
        refuse_symbols([*args, *options.values()], reason)
        if "out" in options:
            raise TypeError(reason)
        plain = {name: _plain(value) for name, value in options.items()}
        return function._implementation(*map(_plain, args), **plain)
    return _generic(function, args, options)


def _generic(function: Any, args: Sequence[Any], options: dict[str, Any]) -> Any:
    args = [
        as_objects(arg).view(SymbolArray) if isinstance(arg, recording.TracedValue) else arg
        for arg in args
    ]
    if function in _STORED_ARGUMENT and isinstance(args[0], IntegerArray):
        args[0].check_storable(args[_STORED_ARGUMENT[function] :][:1])
    if function in _MAKE_ALIKE and is_float64(options.get("dtype") or object):
        options = {**options, "dtype": object}
        made = function._implementation(as_objects(args[0]), *args[1:], **options)
        return wrapped(made if function is np.empty_like else as_objects(made * 1.0))
    result = wrapped(function._implementation(*args, **options))
    if not isinstance(result, SymbolArray):
        return result
    if _holds_integers(args[:1]) and all(map(integers.is_integer, result.flat)):
        return as_integers(result, args[0])
    return result if type(result) is SymbolArray else result.view(SymbolArray)


def _plain(value: Any) -> Any:
    """An array that could hold symbols, and does not, as one of numbers."""
    return np.array(value.tolist()) if isinstance(value, SymbolArray) else value


def _is_mask(index: Any) -> bool:
    return isinstance(index, SymbolArray) and all(map(operations.is_truth, index.flat))


def _decided(index: Any) -> Any:
    """A mask decides the shape of the result, so each of its items is a branch."""
    return as_objects(index).astype(bool) if _is_mask(index) else index


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return elementwise(operations.where, condition, if_true, if_false)


def _typed_where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return typed_like(wrapped(_where(condition, if_true, if_false)), (if_true, if_false))


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _typed_where(condition, choice, default)
    return default


def _inner_product(a: Any, b: Any) -> Any:
    """Skips constant zeros, so a sparse matrix costs only its entries."""

    def is_zero(value: Any) -> bool:
        return not isinstance(value, recording.TracedValue) and value == 0

    def is_needed(p: Any, q: Any) -> bool:
        other = q if is_zero(p) else p if is_zero(q) else None
        if isinstance(other, recording.TracedValue):
            return not other.recorder.skips_zero()
        return other is None

    return sum((p * q for p, q in zip(a, b, strict=True) if is_needed(p, q)), 0.0)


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


def _search_sorted(a: Any, v: Any, side: str = "left") -> Any:
    if is_symbolic(a):
        order = np.less if side == "left" else np.less_equal
        return elementwise(lambda at: np.sum(order(wrapped(as_objects(a)), at)), v)
    knots = np.asarray(a, float)
    if not np.all(knots[:-1] <= knots[1:]):
        raise ValueError("the array of np.searchsorted is not sorted")

    def place(at: Any) -> Any:
        return tables.search(at, knots, side) if is_symbolic(at) else knots.searchsorted(at, side)  # type: ignore[call-overload]

    return elementwise(place, v)


def _digitize(x: Any, bins: Any, right: bool = False) -> Any:
    return _search_sorted(bins, x, "left" if right else "right")


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    """NumPy's own takes an extremum in a way that loses a NaN."""
    x = wrapped(as_objects(x))
    if ord not in (np.inf, -np.inf):
        return _generic(np.linalg.norm, [x, ord, axis, keepdims], {})
    if x.ndim == 2 and axis is None and not keepdims:
        x = abs(x).sum(axis=1)
    elif not (x.ndim == 1 or isinstance(axis, int)):
        raise ValueError("this norm of a matrix is not known to the tracer")
    return (np.max if ord > 0 else np.min)(abs(x), axis, keepdims=keepdims)


def _round(a: Any, decimals: int = 0) -> Any:
    return elementwise(lambda item: round(item, decimals), a)


def _polyval(p: Any, x: Any) -> Any:
    x = wrapped(as_objects(x))
    return functools.reduce(lambda total, term: total * x + term, list(p), 0.0 * x)


def _gradient(f: Any, *spacing: Any, **options: Any) -> Any:
    """Of a vector, as the matrix that NumPy makes of the identity."""
    (size,) = np.shape(f)
    matrix = np.gradient(np.eye(size), *spacing, **{**options, "axis": 0})
    return as_objects([_inner_product(row[row != 0].tolist(), f[row != 0]) for row in matrix])


def _is_close(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    def is_close(p: Any, q: Any) -> Any:
        return operations.where(abs(q) == np.inf, p == q, abs(p - q) <= atol + rtol * abs(q))

    return elementwise(is_close, a, b)


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **options: Any) -> Any:
    """Later conditions win, and a value beyond the last condition is the default."""
    shape, x = np.shape(x), wrapped(as_objects(x).reshape(-1))
    masks = [
        wrapped(mask) for mask in elementwise(_truth, as_objects(condlist).reshape(-1, x.size))
    ]
    if len(funclist) > len(masks):
        masks.append(~functools.reduce(np.logical_or, masks))
    result = wrapped(np.full(x.size, 0.0, dtype=object))
    for mask, piece in zip(masks, funclist, strict=True):
        if not callable(piece):
            result[mask] = piece
            continue
        function = functools.partial(lambda f, v: f(v.copy(), *args, **options), piece)
        values = _item_by_item(function, x)
        if values is not None:
            result = wrapped(_where(mask, values, result))
        elif (chosen := _decided(mask)).any():
            result[chosen] = function(x[chosen])
    return result.reshape(shape) if shape else recording.copy_of(result[0], is_array=True)


def _truth(value: Any) -> Any:
    return operations.where(value, True, False) if not operations.is_truth(value) else value


def _item_by_item(function: Callable[[Any], Any], x: Any) -> Any:
    """`function(x)`, or None if an item of it depends on which other items are in `x`."""
    together = np.broadcast_to(as_objects(function(x)), x.shape)
    for k, value in enumerate(together):
        alone = as_objects(function(x[k : k + 1])).item()
        if getattr(alone, "node", None) != getattr(value, "node", None):
            return None
        if not is_symbolic(value) and value != alone:
            return None
    return together


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **nan_rules.FUNCTIONS,
    np.where: _typed_where,
    np.select: _select,
    np.interp: tables.interp,
    np.searchsorted: _search_sorted,
    np.digitize: _digitize,
    np.linalg.norm: _norm,
    np.dot: _dot,
    np.linalg.solve: _solve,
    np.polyval: _polyval,
    np.gradient: _gradient,
    np.isclose: _is_close,
    np.piecewise: _piecewise,
    np.round: _round,
    np.around: _round,
}
