"""Problems in pymoo's form, its own or ours: how they are called, and what `solve` makes of one."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._problems.function import Problem
from frontwise._problems.notes import attach_candidates
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.outputs import Given, read_matrix, read_vector, refuse_comparisons

_COUNTS = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}
_POSTPROCESSING = ("replace_nan_values_by", "callback")  # See `checked_outputs`.
_BASES = ("pymoo.core.problem", "frontwise.pymoo._problem")


def is_pymoo_problem(problem: object) -> bool:
    names = ("evaluate", "xl", "xu", "n_var", *_COUNTS.values())
    return not isinstance(problem, type) and all(hasattr(problem, name) for name in names)


class NativeWrapper:
    """A problem in pymoo's form that only passes its calls on to one of ours."""

    _native: BaseProblem


def unwrapped(problem: Any) -> Any:
    return problem._native if isinstance(problem, NativeWrapper) else problem


def from_pymoo(problem: Any, rounds: bool = True) -> BaseProblem:
    """With `rounds`, a `vtype` of int or bool makes the variables whole numbers."""
    return problem._native if isinstance(problem, NativeWrapper) else _Converted(problem, rounds)


class _Converted(Problem):
    def __init__(self, problem: Any, rounds: bool) -> None:
        vtype = getattr(problem, "vtype", None)
        is_integer = rounds and vtype is not None and np.dtype(vtype).kind in "biu"
        one_by_one = _is_plain(problem) and problem.elementwise and not _has_runner(problem)
        super().__init__(
            _Function(problem, vtype if is_integer else float, one_by_one),
            _bounds(problem),
            maximize=[False] * checks.count("n_obj", problem.n_obj),
            integer=is_integer,
            vectorized=not one_by_one,
        )
        self._values.trust_row_order()  # `outputs` has seen to that.
        self._has_inequalities = problem.n_ieq_constr > 0
        self._has_equalities = problem.n_eq_constr > 0
        self._load_front = functools.partial(known_front, problem)


def known_front(problem: Any) -> Any:
    try:
        return problem.pareto_front()
    except Exception:  # Many need arguments or a download.
        return None


def outputs(problem: Any, X: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
    """What the problem writes into `out`, with a row for each of X. F, G and H are always there."""
    if _is_plain(problem):
        return checked_outputs(problem, X, *args, **kwargs)
    out = problem.evaluate(X.copy(), *args, return_as_dictionary=True, **kwargs)
    return read_batch(problem, out, len(X))


def checked_outputs(problem: Any, X: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
    """The same from `_evaluate` itself, as pymoo's `evaluate` would reshape any output."""
    if not getattr(problem, "requires_kwargs", False):
        kwargs = {}
    call = _Call(problem, args, kwargs)
    if not problem.elementwise:
        out = read_batch(problem, call(X), len(X))
    elif _has_runner(problem):
        out = _joined(problem, problem.elementwise_runner(call, X.copy()))
    else:
        out = _joined(problem, [call(x) for x in X])
    if (substitute := getattr(problem, "replace_nan_values_by", None)) is not None:
        out |= {key: np.where(np.isnan(out[key]), substitute, out[key]) for key in _COUNTS}
    if getattr(problem, "callback", None) is not None:
        problem.callback(X, out)
    return out


def read_batch(problem: Any, out: dict[str, Any], rows: int) -> dict[str, Any]:
    def read(label: str, value: Any, width: int) -> Array:
        # A list holds columns. One of rows is told apart where its shape allows.
        if isinstance(value, list | tuple) and all(np.shape(item) == (rows,) for item in value):
            value = np.column_stack(value) if len(value) == width else value
        elif isinstance(value, list | tuple) and all(np.ndim(item) == 2 for item in value):
            is_columns = all(len(item) == rows for item in value)
            value = np.hstack(value) if is_columns else value
        return read_matrix(label, value, rows, width)

    values = _declared(problem, out, read, (rows, 0))
    extras = {key: value for key, value in out.items() if key not in values and value is not None}
    return values | {key: _extra(value, rows) for key, value in extras.items()}


@dataclass(frozen=True)
class _Call:
    """A class, so that a pool of processes can take it."""

    problem: Any
    args: tuple[Any, ...]
    kwargs: dict[str, Any]

    def __call__(self, x: Any) -> dict[str, Any]:
        out: dict[str, Any] = {}
        try:
            self.problem._evaluate(x.copy(), out, *self.args, **self.kwargs)
        except Exception as error:
            attach_candidates(error, np.atleast_2d(x))
            raise
        return out


@dataclass(frozen=True)
class _Function:
    problem: Any
    dtype: Any
    one_by_one: bool

    def __call__(self, x: Array) -> dict[str, Any]:
        problem = self.problem
        if not self.one_by_one:
            out = outputs(problem, x.astype(self.dtype))
            return {key: out[key] for key in _COUNTS}
        x = x.astype(self.dtype)
        if any(getattr(problem, name, None) is not None for name in _POSTPROCESSING):
            out = outputs(problem, x[np.newaxis])
        else:
            problem._evaluate(x, out := {})
            if (plain := _if_floats(problem, out)) is not None:
                return plain
            out = _joined(problem, [out])
        return {key: out[key][0] for key in _COUNTS}


def _if_floats(problem: Any, out: dict[str, Any]) -> dict[str, Any] | None:
    """One point's F, G and H, if they are in the forms that the core takes without any Python."""
    values = {}
    for key, count in _COUNTS.items():
        value, width = out.get(key), getattr(problem, count)
        if value is None and width == 0:
            continue
        if width == 0 or not _core.is_floats(value, width):
            return None
        values[key] = value
    return values


def _joined(problem: Any, outs: Iterable[dict[str, Any]]) -> dict[str, Any]:
    def read(label: str, value: Any, width: int) -> Array:
        if isinstance(value, list | tuple) and any(getattr(item, "ndim", 0) for item in value):
            value = [
                item.item() if np.size(item) == 1 and np.ndim(item) else item for item in value
            ]
        # np.column_stack of numbers gives one row, and no order is in doubt.
        is_line = getattr(value, "ndim", 0) == 2 and 1 in value.shape
        return read_vector(label, np.ravel(value) if is_line else value, width)

    rows = list(outs)
    if (values := _if_regular(problem, rows)) is None:
        checked = [_declared(problem, row, read, (0,)) for row in rows]
        values = {
            key: np.array([row[key] for row in checked]).reshape(len(rows), getattr(problem, count))
            for key, count in _COUNTS.items()
        }
    extras = dict.fromkeys(key for row in rows for key in row if key not in values)
    return values | {key: stacked([row.get(key) for row in rows]) for key in extras}


def _if_regular(problem: Any, rows: list[dict[str, Any]]) -> dict[str, Array] | None:
    """F, G and H at once, if all is plainly right. Row by row costs more than a cheap problem."""
    values = {}
    for key, count in _COUNTS.items():
        items, shape = [row.get(key) for row in rows], (len(rows), getattr(problem, count))
        if shape[1] == 0 and all(item is None for item in items):
            values[key] = np.empty(shape)
            continue
        matrix = stacked(items)
        matrix = matrix[:, np.newaxis] if matrix.ndim == 1 else matrix
        if matrix.dtype != np.float64 or matrix.shape != shape:
            return None
        if key != "F" and ((matrix == 0) | (matrix == 1)).any():  # Once False or True?
            for item in items:
                refuse_comparisons(Given(f'out["{key}"]'), item)
        values[key] = matrix
    return values


def _declared(
    problem: Any,
    out: dict[str, Any],
    read: Callable[[str, Any, int], Array],
    empty: tuple[int, ...],
) -> dict[str, Array]:
    values = {}
    for key, count in _COUNTS.items():
        label, value, width = Given(f'out["{key}"]'), out.get(key), getattr(problem, count)
        if width == 0 and (value is None or np.size(value) == 0):
            values[key] = np.empty(empty)
            continue
        if value is None or width == 0:
            state = "was not set" if value is None else "was set"
            raise _core.OutputError(f'out["{key}"] {state}, but the problem has {count}={width}.')
        if key != "F":
            refuse_comparisons(label, value)
        values[key] = read(label, value, width)
    return values


def stacked(items: list[Any]) -> Any:
    """An array with an entry for each item, of objects if their shapes differ."""
    try:
        return np.array(items)
    except ValueError:
        return np.fromiter(items, object, len(items))


def _extra(value: Any, rows: int) -> Any:
    if isinstance(value, list) and value and all(np.shape(item) == (rows,) for item in value):
        return np.column_stack(value)
    return stacked([value] * rows if np.isscalar(value) else list(value))


def _is_plain(problem: Any) -> bool:
    """Whether `_evaluate` is all that it has changed about the evaluation."""
    steps = ("evaluate", "do", "_evaluate_vectorized", "_evaluate_elementwise")
    methods = [getattr(problem, name) for name in steps if hasattr(problem, name)]
    return all(
        getattr(method, "__module__", "") in _BASES and method.__self__ is problem
        for method in methods
    )


def _has_runner(problem: Any) -> bool:
    runner = getattr(problem, "elementwise_runner", None)
    return runner is not None and type(runner).__name__ != "LoopedElementwiseEvaluation"


def _bounds(problem: Any) -> list[tuple[Any, Any]]:
    if getattr(problem, "vars", None) is not None:
        raise NotImplementedError(
            "A problem with mixed `vars` is not supported. Number the choices, and use "
            "fw.Problem(..., integer=mask)."
        )
    n_var, ends = checks.count("n_var", problem.n_var), []
    for name in ("xl", "xu"):
        values = np.asarray(getattr(problem, name), dtype=object)
        if values.shape not in ((), (1,), (n_var,)):
            raise ValueError(f"{name} has shape {values.shape}; expected ({n_var},), like n_var.")
        ends.append(np.broadcast_to(values, n_var))
    return list(zip(*ends, strict=True))
