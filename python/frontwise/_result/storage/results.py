"""A `Result` as a record and arrays, and back."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._algorithms import kind_named
from frontwise._result import Point, Result
from frontwise._result.storage import container, processes
from frontwise._support import checks
from frontwise._support.checks import Array

_PARTS = ("X", "F", "G", "H", "CV")
_COUNTS = ("n_evaluations", "n_failed", "n_generations")
_MISS = "least_infeasible/"


def save(result: Result, path: str | PathLike[str], trajectories: bool | None) -> None:
    file = checks.path("path", path)
    if _is_checkpoint(file):
        raise FileExistsError(
            f"{file} is a checkpoint, and its run could not go on from a saved result. Use another "
            "path, or delete it. fw.load opens a checkpoint too."
        )
    wanted = None if trajectories is None else checks.flag("trajectories", trajectories)
    record, arrays = unpacked(result)
    container.write(file, record, arrays | processes.trajectory_arrays(result, wanted))


def load(path: str | PathLike[str]) -> Result:
    """Open what `Result.save` wrote. A checkpoint gives the result of its run so far.

    Nothing in the file is executed. One that is damaged, or from a newer release, is refused with a
    `ValueError`.
    """
    file = checks.path("path", path)
    record, arrays = container.read(file)
    with container.refusing_damage(file):
        return packed(record, arrays)


def unpacked(result: Result) -> tuple[dict[str, Any], dict[str, Array]]:
    plain = ("success", "message", *_COUNTS, "seconds", "seed", "objective_names", "variable_names")
    miss = result.least_infeasible
    record = {
        **{name: getattr(result, name) for name in plain},
        "maximize": result.maximize.tolist(),
        "algorithm": result.algorithm._name,
        "settings": result.algorithm._values(),
        "has_least_infeasible": miss is not None,
        "setup": result._setup,
        "process": result._process and processes.outline(result._process),
    }
    arrays = {name: getattr(result, name) for name in _PARTS} | {"physical": result._physical}
    if miss is not None:
        arrays |= {_MISS + name: np.atleast_1d(getattr(miss, name)) for name in _PARTS}
    return record, arrays


def packed(record: dict[str, Any], arrays: dict[str, Array]) -> Result:
    objectives, variables = (_texts(record[key]) for key in ("objective_names", "variable_names"))
    maximize = checks.mask("maximize", record["maximize"])
    X, F, G, H, CV = (arrays[name] for name in _PARTS)
    rows, widths = len(X), (len(variables), len(objectives), G.shape[-1], H.shape[-1])
    parts = [X, F, G, H, CV, arrays["physical"], maximize]
    shapes = [*((rows, width) for width in widths), (rows,), X.shape, (len(objectives),)]
    miss = [arrays[_MISS + name] for name in _PARTS if record["has_least_infeasible"]]
    shapes += [(width,) for width in (*widths, 1) if miss]
    if [part.shape for part in parts + miss] != shapes or (rows and not objectives):
        raise ValueError("its arrays do not fit together")
    if not all(np.isfinite(part).all() for part in parts + miss):
        raise ValueError("a value is not finite")
    setup, outline = record.get("setup"), record.get("process")
    if setup is not None:
        _texts(list(setup.values()))
    return Result(
        X=X,
        F=F,
        G=G,
        H=H,
        CV=CV,
        success=checks.flag("success", record["success"]),
        message=_texts([record["message"]])[0],
        least_infeasible=Point(miss[0], miss[1], miss[2], miss[3], miss[4].item())
        if miss
        else None,
        **{name: checks.count(name, record[name], minimum=0) for name in _COUNTS},
        seconds=checks.number("seconds", record["seconds"], minimum=0),
        seed=checks.count("seed", record["seed"], minimum=0, maximum=2**64 - 1),
        algorithm=kind_named(record["algorithm"])(**record["settings"]),
        objective_names=objectives,
        maximize=maximize,
        variable_names=variables,
        _physical=arrays["physical"],
        _process=None if outline is None else processes.restored(outline, variables, arrays),
        _setup=setup,
    )


def _is_checkpoint(file: Path) -> bool:
    try:
        return file.is_file() and "checkpoint" in container.read(file)[0]
    except (OSError, ValueError):
        return False


def _texts(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError(f"expected text in place of {checks.show(values)}")
    return tuple(values)
