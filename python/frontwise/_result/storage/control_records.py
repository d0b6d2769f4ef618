"""The part of a saved result that only a control problem has: its controls and trajectories."""

from typing import Any

import numpy as np

from frontwise._problems.control_record import ControlRecord
from frontwise._problems.controls import BangBang, Control, PiecewiseConstant, PiecewiseLinear
from frontwise._problems.layout import Layout
from frontwise._problems.trajectory import rows_of
from frontwise._result import Result
from frontwise._result.result import provenance
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array

_SHAPES = {"constant": PiecewiseConstant, "linear": PiecewiseLinear, "bang_bang": BangBang}
_ROWS, _LENGTHS = "trajectories/rows", "trajectories/lengths"
_MAX_VALUES_UNASKED = 10_000_000  # 80 MB.


def serialise(control_record: ControlRecord) -> dict[str, Any]:
    layout = control_record.layout
    return {
        "states": control_record.state_names,
        "controls": {
            name: [_shape_name(control), lower, upper, control.intervals]
            for name, (control, lower, upper, _, _) in layout.slots.items()
        },
        "final_time": layout.time_range if layout.has_free_time else layout.time_range[0],
        "parameters": layout.parameters,
    }


def trajectory_arrays(result: Result, wanted: bool | None) -> dict[str, Array]:
    """Unasked, this never calls the user's code, and gives up where the file would grow large."""
    control_record, count = provenance(result).control_record, len(result.X)
    if wanted is False or count == 0:
        return {}
    is_at_hand = control_record is not None and bool(
        control_record.is_compiled or control_record.stored
    )
    if not (wanted or is_at_hand):
        return {}
    may_give_up = not wanted and control_record is not None and not control_record.stored
    tables, size = [], 0
    for row in range(count):
        tables.append(rows_of(result.trajectory(row)))
        size += tables[-1].size
        expected = size * count // len(tables)
        if may_give_up and expected > _MAX_VALUES_UNASKED:
            return {}
        checks.within_limit("bytes of trajectories", 8 * expected, size_limits.FILE_BYTES // 2)
    return {_ROWS: np.vstack(tables), _LENGTHS: np.array([len(each) for each in tables], float)}


def deserialise(
    record: Any, variable_names: tuple[str, ...], arrays: dict[str, Array]
) -> ControlRecord:
    controls = {name: _SHAPES[shape](*rest) for name, (shape, *rest) in record["controls"].items()}
    layout = Layout(controls, record["final_time"], record["parameters"] or None)
    states, X = checks.names("states", record["states"]), arrays["X"]
    names, lower, upper, _ = zip(*layout.variables, strict=True)
    if names != variable_names or not ((lower <= X) & (upper >= X)).all():
        raise ValueError("its controls do not fit its variables")
    if _ROWS not in arrays:
        return ControlRecord(layout, states)

    rows, lengths = arrays[_ROWS], arrays[_LENGTHS]
    counts = [checks.count("a trajectory's length", length, minimum=0) for length in lengths]
    if len(counts) != len(X) or rows.shape != (sum(counts), 1 + len(states) + len(controls)):
        raise ValueError("its trajectories do not fit its points")
    tables = np.split(rows, np.cumsum(counts)[:-1])
    return ControlRecord(
        layout, states, stored={x.tobytes(): t for x, t in zip(X, tables, strict=True)}
    )


def _shape_name(control: Control) -> str:
    return next(name for name, kind in _SHAPES.items() if isinstance(control, kind))
