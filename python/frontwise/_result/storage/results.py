"""A `Result` as a record and arrays, and back."""

import dataclasses
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._algorithms import kind_named
from frontwise._algorithms.base import settings_of, traits_of
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._result import Point, Result, Verification
from frontwise._result.result import provenance
from frontwise._result.status import Status, migrated_status
from frontwise._result.storage import container, control_records
from frontwise._support import checks
from frontwise._support.checks import Array

_PARTS = ("X", "F", "G", "H", "CV")
_COUNTS = ("n_evaluations", "n_failed", "n_generations")
_LEAST_INFEASIBLE = "least_infeasible/"


def save(result: Result, path: str | PathLike[str], trajectories: bool | None) -> None:
    file = checks.path("path", path)
    if _is_checkpoint(file):
        raise FileExistsError(
            f"{file} is a checkpoint, and its run could not go on from a saved result. Use another "
            "path, or delete it. fw.load opens a checkpoint too."
        )
    wanted = None if trajectories is None else checks.flag("trajectories", trajectories)
    record, arrays = serialise(result)
    container.write(file, record, arrays | control_records.trajectory_arrays(result, wanted))


def load(path: str | PathLike[str]) -> Result:
    """Open what `Result.save` wrote. A checkpoint gives the result of its run so far.

    Nothing in the file is executed. One that is damaged is refused with `DamagedFile`, and one from
    a newer release with another `ValueError`.
    """
    file = checks.path("path", path)
    record, arrays = container.read(file)
    with container.refusing_damage(file):
        return deserialise(record, arrays)


def serialise(result: Result) -> tuple[dict[str, Any], dict[str, Array]]:
    plain = ("success", "message", *_COUNTS, "seconds", "seed", "objective_names", "variable_names")
    point = result.least_infeasible
    physical, control_record, setup, accuracy = provenance(result)
    record = {
        **{name: getattr(result, name) for name in plain},
        "status": result.status.value,
        "maximize": result.maximize.tolist(),
        "algorithm": traits_of(result.algorithm).name,
        "settings": settings_of(result.algorithm),
        "has_least_infeasible": point is not None,
        "setup": setup,
        "process": control_record and control_records.serialise(control_record),
    }
    if result.verification is not None:
        record["verification"] = dataclasses.asdict(result.verification)
    if accuracy != AS_DEFINED:
        record["accuracy"] = accuracy.to_record()
    arrays = {name: getattr(result, name) for name in _PARTS} | {"physical": physical}
    if not np.isnan(result.optimality).all():
        arrays["optimality"] = result.optimality
    if point is not None:
        arrays |= {_LEAST_INFEASIBLE + name: np.atleast_1d(getattr(point, name)) for name in _PARTS}
    return record, arrays


def deserialise(record: dict[str, Any], arrays: dict[str, Array]) -> Result:
    objectives, variables = (_texts(record[key]) for key in ("objective_names", "variable_names"))
    maximize = checks.mask("maximize", record["maximize"])
    X, F, G, H, CV = (arrays[name] for name in _PARTS)
    rows, widths = len(X), (len(variables), len(objectives), G.shape[-1], H.shape[-1])
    parts = [X, F, G, H, CV, arrays["physical"], maximize]
    shapes = [*((rows, width) for width in widths), (rows,), X.shape, (len(objectives),)]
    point = [arrays[_LEAST_INFEASIBLE + name] for name in _PARTS if record["has_least_infeasible"]]
    shapes += [(width,) for width in (*widths, 1) if point]
    if [part.shape for part in parts + point] != shapes or (rows and not objectives):
        raise ValueError("its arrays do not fit together")
    if not all(np.isfinite(part).all() for part in parts + point):
        raise ValueError("a value is not finite")
    optimality = arrays.get("optimality", np.full(rows, np.nan))
    if optimality.shape != (rows,) or (optimality < 0).any():
        raise ValueError("its optimality does not fit its points")
    setup, control = record.get("setup"), record.get("process")
    if setup is not None:
        _texts(list(setup.values()))
    (message,) = _texts([record["message"]])
    return Result(
        X=X,
        F=F,
        G=G,
        H=H,
        CV=CV,
        optimality=optimality,
        success=checks.flag("success", record["success"]),
        status=Status(record["status"]) if "status" in record else migrated_status(message, rows),
        message=message,
        least_infeasible=Point(point[0], point[1], point[2], point[3], point[4].item())
        if point
        else None,
        **{name: checks.count(name, record[name], minimum=0) for name in _COUNTS},
        seconds=checks.number("seconds", record["seconds"], minimum=0),
        seed=checks.count("seed", record["seed"], minimum=0, maximum=2**64 - 1),
        algorithm=kind_named(record["algorithm"])(**record["settings"]),
        objective_names=objectives,
        maximize=maximize,
        variable_names=variables,
        verification=_verification(record["verification"]) if "verification" in record else None,
        _physical=arrays["physical"],
        _process=None
        if control is None
        else control_records.deserialise(control, variables, arrays),
        _setup=setup,
        _accuracy=Accuracy.from_record(record["accuracy"]) if "accuracy" in record else AS_DEFINED,
    )


def _verification(record: Any) -> Verification:
    deviation = record["deviation"]
    return Verification(
        confirmed=checks.flag("confirmed", record["confirmed"]),
        points=checks.count("points", record["points"], minimum=0),
        deviation=None if deviation is None else checks.number("deviation", deviation, minimum=0),
        mended=checks.flag("mended", record["mended"]),
        message=_texts([record["message"]])[0],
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
