"""What the report shows, as plain data for its script."""

from typing import Any

import numpy as np

from frontwise import __version__
from frontwise._algorithms.base import settings_of
from frontwise._problems.control_record import ControlRecord
from frontwise._problems.controls import PiecewiseLinear
from frontwise._problems.schedule import control_profiles
from frontwise._result.result import (
    Result,
    ending_lines,
    headline,
    provenance,
    scaled_costs,
    sensed_name,
    shortlist,
)
from frontwise._support.checks import Array
from frontwise._support.tables.writing import csv_text

_MAX_TIMES = 600
_MAX_NUMBERS = 3_000_000  # About 25 MB, which a browser still opens at once.
_MAX_POINTS = 5_000


def content_of(result: Result) -> dict[str, Any]:
    notes, (physical, record, *_) = shortlist(result), provenance(result)
    has_states = record is not None and record.knows(result.X)
    size = result.X.shape[1] + result.F.shape[1]
    size += len(result.trajectory(0).states[:_MAX_TIMES].ravel()) if has_states else 0
    room = max(min(_MAX_POINTS, _MAX_NUMBERS // size), 1)
    rows = sorted({*notes, *result.alternatives(room)})

    remarks = []
    if len(rows) < len(result.X):
        remarks.append(f"To keep the page light, it shows {len(rows):,} evenly chosen points.")
    if record is not None and not has_states:
        remarks.append("The result was saved without trajectories, so the states are not shown.")
    senses = zip(result.objective_names, result.maximize.tolist(), strict=True)
    return {
        "summary": " ".join([f"{headline(result)}.", *ending_lines(result), *remarks]),
        "objectives": [{"name": name, "label": sensed_name(name, up)} for name, up in senses],
        "variables": result.variable_names,
        "indices": rows,
        "F": result.F[rows].tolist(),
        "costs": _rounded(scaled_costs(result)[rows]),
        "X": _rounded(physical[rows]),
        "G": _rounded(result.G[rows]),
        "H": _rounded(result.H[rows]),
        "shortlist": [[rows.index(row), note] for row, note in notes.items()],
        "knee": rows.index(result.knee()),
        "process": record and _controls(result, record, rows, has_states),
        "record": _run_facts(result),
    }


def _controls(
    result: Result, record: ControlRecord, rows: list[int], has_states: bool
) -> dict[str, Any]:
    layout, points = record.layout, []
    for row in rows:
        profiles = control_profiles(layout, result.X[row]).values()
        curves = [_rounded(np.array(profile)) for profile in profiles]
        states = _states(result, row) if has_states else []
        points.append(
            {"controls": curves, "states": states, "schedule": result.schedule(row).values.tolist()}
        )
    columns = result.schedule(0).columns
    return {
        "controls": [
            {"name": name, "jumps": not isinstance(control, PiecewiseLinear), "range": [low, high]}
            for name, (control, low, high, _, _) in layout.slots.items()
        ],
        "states": record.state_names if has_states else [],
        "columns": columns,
        "csvHeader": csv_text(columns, []),
        "points": points,
    }


def _states(result: Result, row: int) -> Any:
    """The times, then each state."""
    trajectory = result.trajectory(row)
    kept = (
        np.linspace(0, len(trajectory.t) - 1, min(len(trajectory.t), _MAX_TIMES))
        .round()
        .astype(int)
    )
    return _rounded(np.vstack([trajectory.t, trajectory.states.T])[:, kept])


def _run_facts(result: Result) -> list[tuple[str, str]]:
    setup = dict(provenance(result).setup or {})
    version = setup.pop("version", "an earlier release of frontwise")
    settings = ", ".join(
        f"{name}={value!r}" for name, value in settings_of(result.algorithm).items()
    )
    return [
        *setup.items(),
        ("algorithm", f"{type(result.algorithm).__name__}({settings})"),
        ("seed", str(result.seed)),  # As a number, JavaScript would round it.
        ("evaluations", f"{result.n_evaluations:,}, of which {result.n_failed:,} failed"),
        ("generations", f"{result.n_generations:,}"),
        ("seconds", f"{result.seconds:.2f}"),
        ("solved by", version),
        ("report by", f"frontwise {__version__}"),
    ]


def _rounded(table: Array) -> list[list[float | None]]:
    """Seven digits halve the file."""
    return [
        [float(f"{value:.7g}") if abs(value) < 1e308 else None for value in row]
        for row in table.tolist()
    ]
