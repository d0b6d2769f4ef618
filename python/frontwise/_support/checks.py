"""Checks of arguments. An error names the argument, what was expected and what arrived."""

import functools
import inspect
import math
import numbers
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

P = ParamSpec("P")
T = TypeVar("T")

_BELONGS_ELSEWHERE = dict.fromkeys(
    ("population", "pop_size"), "The size is a setting of the algorithm: DEHC(population=...)."
)


def show(value: object) -> str:
    """Describe a value briefly, however large it is."""
    if type(value).__repr__ is object.__repr__:  # Shortening would cut out the class's name.
        return f"an object of the class {type(value).__name__}"
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def suggestion(name: object, valid: Iterable[str]) -> str:
    """Name the nearest valid names, or all of them if none is near."""
    import difflib

    by_lower_case = {choice.lower(): choice for choice in valid}
    wanted = str(name).lower()
    near = difflib.get_close_matches(wanted, by_lower_case, n=3)
    near = near or [choice for choice in by_lower_case if len(wanted) > 2 and wanted in choice]
    if near:
        return "Did you mean " + " or ".join(repr(by_lower_case[choice]) for choice in near) + "?"
    if not by_lower_case:
        return "There are none."
    return "Choose from " + ", ".join(map(repr, by_lower_case.values())) + "."


def choice(label: str, value: object, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"Unknown {label} {show(value)}. {suggestion(value, valid)}")
    return value


def known_keywords(owner: str, given: Iterable[str], valid: Collection[str]) -> None:
    for name in given:
        if name not in valid:
            hint = _BELONGS_ELSEWHERE.get(name) or suggestion(name, valid)
            raise TypeError(f"{owner} has no argument {name!r}. {hint}")


def suggests_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function answer a misspelt keyword with the nearest valid ones."""
    signature = inspect.signature(function)
    valid = [name for name in signature.parameters if name not in ("self", "cls")]

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        is_constructor = function.__name__ == "__init__"
        owner = type(args[0]).__name__ if is_constructor else function.__name__
        known_keywords(f"{owner}()", kwargs, valid)
        if is_constructor:
            _fitting_arguments(owner, signature, args, kwargs)
        return function(*args, **kwargs)

    return checked


def _fitting_arguments(owner: str, signature: inspect.Signature, args: Any, kwargs: Any) -> None:
    """Python's own message would name a private base class, and not the keywords."""
    try:
        signature.bind(*args, **kwargs)
    except TypeError as error:
        parameters = list(signature.parameters.values())[1:]
        usage = [each.name + ("=" if each.kind == each.KEYWORD_ONLY else "") for each in parameters]
        raise TypeError(f"{owner}(): {error}. It takes ({', '.join(usage)}).") from None


def suggests_fields(cls: type[T]) -> type[T]:
    """`suggests_keywords` for the constructor of a dataclass."""
    cls.__init__ = suggests_keywords(cls.__init__)  # type: ignore[method-assign]
    return cls


def is_number(value: object) -> bool:
    if type(value) in (int, float):
        return True
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def number(label: str, value: Any, minimum: float = -math.inf, maximum: float = math.inf) -> float:
    if not is_number(value):
        raise TypeError(f"{label} must be a number; got {show(value)}.")
    if not math.isfinite(value):
        raise ValueError(f"{label} must be finite; got {show(value)}.")
    if value < minimum:
        raise ValueError(f"{label} must be at least {minimum:,}; got {show(value)}.")
    if value > maximum:
        raise ValueError(f"{label} is limited to {maximum:,}; got {show(value)}.")
    return float(value)


def positive(label: str, value: Any) -> float:
    if number(label, value) <= 0:
        raise ValueError(f"{label} must be positive; got {show(value)}.")
    return float(value)


def count(label: str, value: Any, minimum: int = 1, maximum: int = 2**62) -> int:
    """An integer, which may be written as 1e5."""
    if type(value) is int and minimum <= value <= maximum:
        return value
    if not number(label, value, minimum, maximum).is_integer():
        raise ValueError(f"{label} must be a whole number; got {show(value)}.")
    return int(value)


def flag(label: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{label} must be True or False; got {show(value)}.")
    return bool(value)


def path(label: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise TypeError(f"{label} must be the path of a file; got {show(value)}.")
    return Path(value).expanduser()


def within_limit(things: str, size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(f"There are {size:,} {things}; the limit is {limit:,}.")


def interval(label: str, bounds: Any) -> tuple[float, float]:
    """The (lower, upper) bounds of the variable that `label` names."""
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise ValueError(
            f"The bounds of {label} must be a pair (lower, upper); got {show(bounds)}."
        ) from None
    for side, bound in (("lower", lower), ("upper", upper)):
        if not is_number(bound) or not math.isfinite(bound):
            raise ValueError(
                f"The {side} bound of {label} must be a finite number; got {show(bound)}. "
                "The search samples the whole range, so give the widest one that makes sense."
            )
    lower, upper = float(lower), float(upper)
    if lower > upper:
        raise ValueError(f"The bounds of {label} are reversed: {lower} > {upper}. Swap them.")
    if upper - lower == math.inf:
        raise ValueError(f"The range of {label}, {lower} to {upper}, overflows. Narrow it.")
    return lower, upper


def named(label: str, value: object, meaning: str) -> dict[str, Any]:
    """A copy of a mapping whose keys are names."""
    if not isinstance(value, Mapping):
        raise TypeError(f"{label} must be a dict from name to {meaning}; got {show(value)}.")
    names(label, value.keys())
    return dict(value)


def names(label: str, values: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{label} must be a sequence of names; got {show(values)}.")
    seen: dict[str, None] = {}
    for name in values:
        if not isinstance(name, str) or not name:
            raise TypeError(f"Each name in {label} must be a non-empty string; got {show(name)}.")
        if name in seen:
            raise ValueError(f"The name {name!r} appears twice in {label}.")
        seen[str(name)] = None
    return tuple(seen)


def takes(label: str, function: Any, arguments: tuple[str, ...]) -> None:
    """Refuse anything that cannot be called with these positional arguments."""
    wanted = f"f({', '.join(arguments)})"
    if not callable(function):
        raise TypeError(f"{label} must be a function {wanted}; got {show(function)}.")
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return  # Some built-in callables do not tell.
    try:
        signature.bind(*arguments)
    except TypeError:
        hint = " With parameters, every function takes p last." if "p" in arguments else ""
        taken = ", ".join(signature.parameters)
        raise TypeError(f"{label} is called as {wanted}, but it takes ({taken}).{hint}") from None


def floats(label: str, values: Any) -> Array:
    """A float64 copy of real numbers. NumPy alone would also take None and strings."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"The rows of {label} differ in length: {show(values)}.") from None
    is_real = array.dtype.kind in "biuf" or (
        array.dtype.kind == "O" and all(isinstance(item, numbers.Real) for item in array.flat)
    )
    if not is_real:
        raise TypeError(f"{label} must hold real numbers; got {show(values)}.")
    return np.array(array, dtype=np.float64, order="C")


def points(label: str, values: Any) -> Array:
    """A matrix with a row per point and a column per objective."""
    matrix = floats(label, values)
    if matrix.ndim != 2 or matrix.shape[1] == 0:
        raise ValueError(f"{label} has shape {matrix.shape}; expected (points, objectives).")
    return matrix


def finite_points(label: str, values: Any) -> Array:
    matrix = points(label, values)
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise ValueError(
            f"{label}[{row}, {column}] is {matrix[row, column]}; distances need finite values. "
            f"Drop such rows first: {label}[np.isfinite({label}).all(axis=1)]."
        )
    return matrix


def mask(label: str, values: Any) -> Mask:
    """One truth value for all, or one each."""
    array = floats(label, values)
    if array.ndim > 1 or not np.isin(array, (0, 1)).all():
        raise ValueError(
            f"{label} must be a mask such as [True, False], not indices; got {show(values)}."
        )
    return array.astype(np.bool_)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
