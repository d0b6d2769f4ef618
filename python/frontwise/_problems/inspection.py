"""What verification asks of a model beside its values: its steps, tapes and sensitivity."""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from frontwise._problems.cache import Compiled
from frontwise._problems.control_evaluator import ControlEvaluatorFactory
from frontwise._problems.evaluator import Dimensions, EvaluatorFactory
from frontwise._support.checks import Array
from frontwise._tracing.traced_function import Signature
from frontwise._tracing.verification import Disagreement, find_disagreement

_ERROR_OVER_TOLERANCE = 10  # The errors of the steps add up.
_STATE_ERROR = _ERROR_OVER_TOLERANCE * 1e-6  # Of a state's size, at the default rtol.
_MAX_SIZE_OVER_CHANGE = 10  # A large offset, as in kelvins, does not excuse an error.
_LAST_FRACTION = 0.1  # A final state is sized by its values in this part of the time,
_MIN_FINAL_SIZE = 1e-3  # but one that has settled at 0 keeps this fraction of its size on the way.
_ROWS_ALONG_PATH = 5
_DIRECTIONS = 4  # Along a single one, the errors of two states may cancel.
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # Its multiples spread evenly modulo 1, and repeat no grid.
# Of the final time, as a smooth model may take very few steps. It need not be defined at the end.
_TIMES = (*sorted(k * _GOLDEN_RATIO % 1 for k in range(1, 8)), 1 - 1e-6)


class Inspection(NamedTuple):
    steps: int
    """The integrator's, on average; 0 if there is none."""
    disagreement: Disagreement | None


def inspect(factory: EvaluatorFactory, X: Array, rows: int) -> Inspection:
    """Simulates each of `X`, and compares the tapes with Python on about `rows` of all steps."""
    assert factory.trace is not None
    if not isinstance(factory, ControlEvaluatorFactory):
        return Inspection(0, _first_disagreement(factory.trace, [X]))
    steps, running, final = 0, list[Array](), list[Array]()
    for x in X:
        path, end = _inputs_along(factory, x)
        steps += len(path) - len(_TIMES)
        running.append(_telling_rows(path, -(-rows // len(X)), len(running)))
        final.append(end)
    inputs = [np.concatenate(running), np.concatenate(final)]
    return Inspection(max(steps // len(X), 1), _first_disagreement(factory.trace, inputs))


def resolution(
    factory: EvaluatorFactory, x: Array, dimensions: Dimensions, with_atol: bool
) -> Array:
    """How far each of F, G and H moves if the states are off by what integration may leave.

    That is a scale in each value's own units, even where the value itself is 0. `with_atol`, it
    includes what the absolute tolerances allow, which depend on units.
    """
    assert isinstance(factory, ControlEvaluatorFactory)
    definition, result = factory.definition, np.zeros(sum(dimensions))
    path, end = _inputs_along(factory, x)
    if len(end) == 0:
        return result
    running, final = (compiler.signature for compiler in factory.trace.compilers)
    columns, duration = slice(1, 1 + len(factory.state_names)), end[0, 0]
    states = np.vstack([path[:, columns], end[:, columns]])
    size = np.minimum(np.abs(states).max(axis=0), _MAX_SIZE_OVER_CHANGE * np.ptp(states, axis=0))
    first_late = np.searchsorted(path[:, 0], (1 - _LAST_FRACTION) * duration, side="right") - 1
    late = np.abs(states[first_late:]).max(axis=0) / _LAST_FRACTION
    final_size = np.clip(late, _MIN_FINAL_SIZE * size, size)
    rows = path[_spread(len(path), _ROWS_ALONG_PATH, 0)]

    floors = np.array(factory.trace.native.atol) * (_ERROR_OVER_TOLERANCE if with_atol else 0)
    floor, of_integrals = floors[: len(size)], iter(floors[len(size) :])

    def at_end(function: Callable[..., Any] | None) -> Array:
        return _response(function, final, end, _STATE_ERROR * final_size + floor)

    def along(function: Callable[..., Any] | None, own_error: float = 0.0) -> Array:
        return _response(function, running, rows, _STATE_ERROR * size + floor, own_error)

    for m, objective in enumerate(definition.objectives.values()):
        integral = duration * along(objective.integral, _STATE_ERROR).sum()
        integral += 0.0 if objective.integral is None else next(of_integrals)
        result[m] = at_end(objective.final).sum() + integral
    constraints = np.concatenate(
        [
            along(definition.path_constraints),
            at_end(definition.final_constraints),
            at_end(definition.final_equalities),
        ]
    )
    if len(constraints) == sum(dimensions[1:]):  # Unless a function has raised each time.
        result[dimensions[0] :] = constraints
    return result


def _inputs_along(factory: ControlEvaluatorFactory, x: Array) -> tuple[Array, Array]:
    """(t, x, u, p) at each step and at the `_TIMES`, and (t, x, p) at the end if it is reached."""
    layout = factory.definition.layout
    duration, parameters = layout.final_time(x), layout.parameter_values(x)
    times = [duration * fraction for fraction in (*_TIMES, 1.0)]
    rows = factory.new().record(x, times, with_steps=True)[0]
    inputs = np.empty((len(rows), rows.shape[1] + len(parameters)))
    inputs[:, : rows.shape[1]], inputs[:, rows.shape[1] :] = rows, parameters
    if len(rows) == 0 or rows[-1, 0] < duration:
        return inputs, np.empty((0, 1 + len(factory.state_names) + len(parameters)))
    end = np.concatenate([rows[-1, : 1 + len(factory.state_names)], parameters])
    return inputs[:-1], end[np.newaxis]


def _telling_rows(path: Array, count: int, offset: int) -> Array:
    """Half are where an input is at an extreme, far from what tracing has probed."""
    if count >= len(path):
        return path
    extremes = list(dict.fromkeys([*path.argmax(axis=0).tolist(), *path.argmin(axis=0).tolist()]))
    chosen = extremes[: (count + 1) // 2]
    return path[chosen + _spread(len(path), count - len(chosen), offset)]


def _spread(length: int, count: int, offset: int) -> list[int]:
    """Indices from all parts of a sequence, and other ones for each `offset`."""
    if count >= length:
        return list(range(length))
    return [int((k + (k + offset + 1) * _GOLDEN_RATIO % 1) * length / count) for k in range(count)]


def _first_disagreement(trace: Compiled[Any], inputs: list[Array]) -> Disagreement | None:
    for compiler, rows in zip(trace.compilers, inputs, strict=True):
        for part in compiler.parts:
            if (found := find_disagreement(part, compiler.graph, rows)) is not None:
                return found
    return None


def _response(
    function: Callable[..., Any] | None,
    signature: Signature,
    rows: Array,
    errors: Array,
    own_error: float = 0.0,
) -> Array:
    """The change of each output under `errors` of the states, plus `own_error` of its value.

    Of two opposite errors only one crosses a jump, so the smaller change counts. The median over
    the rows leaves out one that lies near a pole.
    """
    if function is None:
        return np.empty(0)

    def values_at(row: Array) -> Array:
        with contextlib.suppress(Exception):  # The row may be outside the function's domain.
            return np.asarray(function(*signature.split(row)), dtype=float).ravel()
        return np.array([np.nan])

    shifts = np.zeros((_DIRECTIONS, rows.shape[1]))
    directions = np.random.default_rng(0).uniform(-1, 1, (_DIRECTIONS, len(errors)))
    shifts[:, 1 : 1 + len(errors)] = errors * directions / np.abs(directions).max(axis=0)
    changes = []
    with np.errstate(all="ignore"):
        for row in rows:
            values = values_at(row)
            change = np.zeros(1)
            # Noise is no response, and must not excuse a difference.
            for shift in shifts if np.array_equal(values, values_at(row)) else ():
                up, down = values_at(row + shift) - values, values_at(row - shift) - values
                change = np.fmax(change, np.fmin(np.abs(up), np.abs(down)))
            changes.append(change + own_error * np.abs(values))
    table = np.array(np.broadcast_arrays(*changes))
    median: Array = np.sort(np.where(np.isfinite(table), table, 0.0), axis=0)[len(table) // 2]
    return median
