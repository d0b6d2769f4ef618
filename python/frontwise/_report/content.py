"""What the report shows, as plain data for its script."""

from typing import Any

import numpy as np

from frontwise import __version__
from frontwise._problems.controls import PiecewiseLinear
from frontwise._problems.process import Process
from frontwise._problems.schedule import control_profiles
from frontwise._result import Result, sensed_name
from frontwise._support.checks import Array
from frontwise._support.tables.writing import csv_text

_MAX_TIMES = 600
_MAX_NUMBERS = 3_000_000  # About 25 MB, which a browser still opens at once.
_MAX_POINTS = 5_000


def content_of(whole: Result) -> dict[str, Any]:
    shortlist, process = whole._shortlist(), whole._process
    has_states = process is not None and process.knows(whole.X)
    size = whole.X.shape[1] + whole.F.shape[1]
    size += len(whole.trajectory(0).states[:_MAX_TIMES].ravel()) if has_states else 0
    room = max(min(_MAX_POINTS, _MAX_NUMBERS // size), 1)
    rows = sorted({*shortlist, *whole.alternatives(room)})

    remarks = []
    if len(rows) < len(whole.X):
        remarks.append(f"To keep the page light, it shows {len(rows):,} evenly chosen points.")
    if process is not None and not has_states:
        remarks.append("The result was saved without trajectories, so the states are not shown.")
    senses = zip(whole.objective_names, whole.maximize.tolist(), strict=True)
    return {
        "summary": " ".join([f"{whole._headline()}.", whole.message, *remarks]),
        "objectives": [{"name": name, "label": sensed_name(name, up)} for name, up in senses],
        "variables": whole.variable_names,
        "indices": rows,
        "F": whole.F[rows].tolist(),
        "costs": _rounded(whole._costs()[rows]),
        "X": _rounded(whole._physical[rows]),
        "G": _rounded(whole.G[rows]),
        "H": _rounded(whole.H[rows]),
        "shortlist": [[rows.index(row), note] for row, note in shortlist.items()],
        "knee": rows.index(whole.knee()),
        "process": process and _process(whole, process, rows, has_states),
        "record": _record(whole),
    }


def _process(result: Result, process: Process, rows: list[int], has_states: bool) -> dict[str, Any]:
    layout, points = process.layout, []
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
        "states": process.state_names if has_states else [],
        "columns": columns,
        "csvHeader": csv_text(columns, []),
        "points": points,
    }


def _states(result: Result, row: int) -> Any:
    """The times, then each state."""
    course = result.trajectory(row)
    kept = np.linspace(0, len(course.t) - 1, min(len(course.t), _MAX_TIMES)).round().astype(int)
    return _rounded(np.vstack([course.t, course.states.T])[:, kept])


def _record(result: Result) -> list[tuple[str, str]]:
    setup = dict(result._setup or {})
    version = setup.pop("version", "an earlier release of frontwise")
    settings = ", ".join(f"{name}={value!r}" for name, value in result.algorithm._values().items())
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
