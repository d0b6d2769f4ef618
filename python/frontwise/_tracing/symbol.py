"""What takes the place of a number during a trace: arithmetic on it is recorded in a graph."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._tracing import arrays, operations, recording
from frontwise._tracing.recording import SCALARS, TracedValue


def _operator(name: str, reflected: bool = False) -> Callable[..., Any]:
    """The Python operator that means the same as the NumPy function of this name."""

    def method(self: "Symbol", *other: Any) -> Any:
        operands = (*other, self) if reflected else (self, *other)
        if not other or isinstance(other[0], SCALARS):
            return operations.call(name, *operands)
        if isinstance(other[0], np.ndarray | list | tuple):
            return getattr(np, name)(*operands)
        return NotImplemented

    return method


def _in_place(operator: Callable[..., Any]) -> Callable[..., Any]:
    """A symbol never changes, so one that stands for an array must have no other holder."""

    def method(self: "Symbol", other: Any) -> Any:
        if not (self.is_array and self.recorder.is_recording):
            return operator(self, other)
        self.recorder.replace(self)
        return recording.copy_of(operator(self, other), is_array=True)

    return method


class Symbol(TracedValue):
    """A traced value with the operators and methods of a number.

    A function may store a symbol where that cannot be undone, say as a starting guess. After the
    trace it acts as the number that it is at a typical input, so the function still works.
    """

    __slots__ = ()
    shape, ndim, size = (), 0, 1

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __floordiv__, __rfloordiv__ = _operator("floor_divide"), _operator("floor_divide", True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __iadd__, __isub__, __imul__ = map(_in_place, (__add__, __sub__, __mul__))
    __itruediv__, __ifloordiv__ = map(_in_place, (__truediv__, __floordiv__))
    __imod__, __ipow__ = map(_in_place, (__mod__, __pow__))
    __and__ = __rand__ = _operator("bitwise_and")
    __or__ = __ror__ = _operator("bitwise_or")
    __xor__ = __rxor__ = _operator("bitwise_xor")
    __iand__, __ior__, __ixor__ = map(_in_place, (__and__, __or__, __xor__))
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __neg__, __pos__, __abs__ = _operator("negative"), _operator("positive"), _operator("absolute")
    __floor__, __ceil__, __trunc__ = _operator("floor"), _operator("ceil"), _operator("trunc")
    __invert__ = _operator("invert")

    def __round__(self, digits: int = 0) -> Any:
        return operations.call("rint", self * 10.0**digits) / 10.0**digits

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __bool__(self) -> bool:
        if not self.recorder.is_recording:
            return bool(float(self))
        return self.recorder.decide(operations.truth(self).node)

    def __float__(self) -> float:
        if self.recorder.is_recording:
            self.recorder.refuse(
                "a value that varies is passed to compiled code, or stored in an array of floats",
                "Use NumPy's own functions, such as np.exp, or np.interp for a table; and return "
                "a new list, or fill np.zeros inside the function",
            )
        return self.recorder.sample_value(self.node)

    def __int__(self) -> int:
        return math.trunc(self).__index__() if self.recorder.is_recording else int(float(self))

    def __index__(self) -> int:
        if not self.recorder.is_recording:
            raise TypeError("a float is not an index")
        return self.recorder.choose_index(self.node)

    def __hash__(self) -> int:
        if self.recorder.is_recording:
            self.recorder.refuse(
                "a value that varies is used as the key of a dict, a set or a cache",
                "Drop the cache, and look values up with np.interp or np.where",
            )
        return hash(float(self))

    def __repr__(self) -> str:
        return "<traced value>" if self.recorder.is_recording else repr(float(self))

    def __format__(self, spec: str) -> str:
        return repr(self) if self.recorder.is_recording else format(float(self), spec)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # On a plain array of objects, np.exp calls each item's method `exp`.
        if name not in operations.NAMES:
            raise AttributeError(f"a traced number has no attribute {name!r}")
        return lambda *others: operations.call(name, self, *others)

    def item(self) -> Any:
        return recording.copy_of(self, is_array=False)

    def copy(self) -> Any:
        return recording.copy_of(self, self.is_array)

    __copy__ = copy

    def astype(self, dtype: Any) -> Any:
        if np.dtype(dtype) == np.int64:
            return math.trunc(self)
        return self * 1.0 if arrays.is_float64(dtype) else np.float64(self).astype(dtype)

    def __deepcopy__(self, memo: object) -> Any:
        return self.copy()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return arrays.apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return arrays.apply_function(function, args, options)


numbers.Real.register(Symbol)
