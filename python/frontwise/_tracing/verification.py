"""Whether a tape gives what its function gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frontwise._core import Graph, OutputError
from frontwise._support.checks import Array
from frontwise._tracing.traced_function import TracedFunction

Observation = Array | Exception  # Of one call of the function.

_ROUNDING = 1e-12  # Far above the error of any one operation, and below any that matters.
_FAR_SCALES = (4.0, -1.0, 30.0, -10.0, 0.1, 0.0, 1e3, 1e-3)
# Absolute. A square overflows from 1e154 on, so a tape's 1 / (a * a) is 0 before a ** -2 is.
_NEGLIGIBLE = 1e-150
_PERTURBATIONS = 4  # One random choice of errors may happen to cancel.
_TOLERANCE = 1e-9  # Relative. Far above what roundings add up to, unless terms cancel.


class Disagreement(NamedTuple):
    label: str
    row: Array
    on_tape: Array
    in_python: Observation


def observe(part: TracedFunction, row: Array) -> Observation:
    """A row may be one that no simulation reaches, so an exception there does not prove a fault."""
    try:
        return part(row)
    except OutputError:
        raise
    except Exception as error:
        return error


def find_disagreement(part: TracedFunction, graph: Graph, rows: Array) -> Disagreement | None:
    """The first row of inputs at which the tape is not the function. Each row costs a call.

    `graph` is that of the part's compiler. A part that is in Python has nothing to disagree with.
    """
    if part.nodes is None or len(rows) == 0:
        return None
    rows = np.ascontiguousarray(rows, dtype=float)
    with np.errstate(all="ignore"):
        traced = graph.compile(part.nodes)(rows)
        observed = [observe(part, row) for row in rows]
        doubtful = [
            i
            for i in _unclear_rows(traced, observed)
            if not _is_within(traced[i], observed[i], 0.0)
        ]
        if not doubtful:
            return None
        neighbours = _perturbed_outputs(graph, part.nodes, rows[doubtful], move_inputs=True)
        noise = _spread(neighbours, traced[doubtful])
        for k, i in enumerate(doubtful):
            # At the edge of a domain, a rounding decides between a number and NaN.
            outputs = (traced[i], *neighbours[:, k])
            if not any(_is_within(each, observed[i], noise[k]) for each in outputs):
                return Disagreement(part.label, rows[i], traced[i], observed[i])
    return None


def agrees_far_away(part: TracedFunction, graph: Graph, nodes: list[int]) -> bool:
    """At the probes, with the inputs that have no known range scaled up and down, to both signs.

    A function without any ranges has bounds instead, and is not called outside them.
    """
    signature = part.signature
    free = [k for k in range(signature.inputs) if k not in signature.ranges]
    if not (signature.ranges and free):
        return True
    rows = signature.probes.copy()
    scales = np.resize(_FAR_SCALES, len(rows))[:, np.newaxis]
    rows[:, free] *= scales * np.random.default_rng(0).uniform(0.5, 1.5, (len(rows), len(free)))
    observed = {k: observe(part, row) for k, row in enumerate(rows)}
    # No simulation need come here, so the function is free to refuse.
    answered = {k: each for k, each in observed.items() if not isinstance(each, Exception)}
    return not answered or tape_agrees(graph, nodes, rows[list(answered)], list(answered.values()))


def same(a: Observation, b: Observation) -> bool:
    if isinstance(a, Exception) or isinstance(b, Exception):
        return type(a) is type(b)
    return a.tobytes() == b.tobytes() or np.array_equal(a, b, equal_nan=True)


def tape_agrees(
    graph: Graph, nodes: list[int], probes: Array, expected: Sequence[Observation]
) -> bool:
    traced = graph.compile(nodes)(probes)
    if all(_row_agrees(traced[i], expected[i], 0.0) for i in _unclear_rows(traced, expected)):
        return True
    noise = _spread(_perturbed_outputs(graph, nodes, probes, move_inputs=False), traced)
    return all(map(_row_agrees, traced, expected, noise))


def _unclear_rows(traced: Array, observed: Sequence[Observation]) -> Sequence[int]:
    """Leaves out the usual ones, which are finite and close, all at once."""
    if any(isinstance(each, Exception) for each in observed):
        return range(len(observed))
    values = np.array(observed)
    is_clear = np.isfinite(values) & _is_close(traced, values, 0.0)
    return list(map(int, np.flatnonzero(~is_clear.all(axis=1))))


def _is_close(traced: Array, values: Array, noise: Array | float) -> NDArray[np.bool_]:
    return np.abs(traced - values) <= _TOLERANCE * np.abs(values) + (noise + _NEGLIGIBLE)


def _perturbed_outputs(graph: Graph, nodes: list[int], rows: Array, move_inputs: bool) -> Array:
    """With exaggerated roundings, which show how far real ones can move an output.

    It may be a small difference of large values, as tanh(a) - tanh(b) is, or lie at a switch.
    """
    random = np.random.default_rng(0)
    errors = random.uniform(-_ROUNDING, _ROUNDING, (_PERTURBATIONS, len(graph)))
    shifts = random.uniform(-_ROUNDING, _ROUNDING, (_PERTURBATIONS, rows.shape[1])) * move_inputs
    signs = (1, -1) if move_inputs else (1,)  # Of two opposite errors, one crosses the switch.
    return np.array(
        [
            graph.compile_perturbed(nodes, (sign * error).tolist())(rows * (1 + sign * shift))
            for error, shift in zip(errors, shifts, strict=True)
            for sign in signs
        ]
    )


def _spread(perturbed: Array, traced: Array) -> Array:
    outputs = [traced, *perturbed]
    spread: Array = np.nan_to_num(np.fmax.reduce(outputs) - np.fmin.reduce(outputs), posinf=0.0)
    return spread


def _row_agrees(traced: Array, values: Observation, noise: Array | float) -> bool:
    is_undefined = not isinstance(values, Exception) and bool(np.isnan(values).all())
    return is_undefined or _is_within(traced, values, noise)


def _is_within(traced: Array, values: Observation, noise: Array | float) -> bool:
    if isinstance(values, Exception) or np.isnan(values).all():
        # Python raises where floats give infinity or NaN; any other exception would be lost.
        return not np.isfinite(traced).all()
    is_close = _is_close(traced, values, noise)
    return bool(np.where(np.isfinite(values), is_close, ~np.isfinite(traced)).all())
