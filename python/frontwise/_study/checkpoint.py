"""The folder in which a study keeps its finished runs. docs/comparing.md gives the format."""

import dataclasses
import functools
import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._algorithms.base import Algorithm, changed_settings_of, traits_of
from frontwise._result.storage.errors import DamagedFile, mismatch, newer_format
from frontwise._solving.identity import digest, has_changed, identity_of
from frontwise._study.fingerprint import fingerprint
from frontwise._study.trial import RunRecord, Trial
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.files import require_writable, write_text

_FORMAT, _VERSION = "frontwise study run", 1
_REMEDY = "Use another folder or label, or delete {} to run that again."


class Checkpoint:
    def __init__(self, folder: str | PathLike[str]) -> None:
        if not isinstance(folder, str | PathLike):
            raise TypeError(f"checkpoint must be the path of a folder; got {checks.show(folder)}.")
        self.folder = Path(folder).expanduser().absolute()
        if self.folder.is_file():
            raise NotADirectoryError(f"checkpoint must be a folder, but {folder} is a file.")
        self._confirmed: set[Path] = set()
        self._fingerprints: dict[str, dict[str, str]] = {}  # By label, from before any run.

    def require_writable(self) -> None:
        require_writable("The checkpoint", self.folder)

    def save(self, trial: Trial, record: RunRecord) -> None:
        if len(record.check_points) == 0:
            return  # Nothing could show that the problem has been mended since.
        setup = _setup(trial)
        if callable(trial.algorithm):
            # What the runs themselves change is the algorithm's state, and no setting.
            now = fingerprint(trial.algorithm).items()
            setup |= dict(item for item in self._fingerprint(trial).items() if item in now)
        document = {
            "format": _FORMAT,
            "version": _VERSION,
            "setup": setup,
            "seconds": record.seconds,
            "n_evaluations": record.n_evaluations,
            "n_failed": record.n_failed,
            "witnesses": record.check_points.tolist(),  # The keys are format, not prose.
            "fronts": [None if front is None else front.tolist() for front in record.fronts],
        }
        path = self._path(trial)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(document) + "\n")

    def load(self, trial: Trial) -> RunRecord | None:
        """None if the run is still to be done. A file that does not fit is refused, and left."""
        path, own = self._path(trial), self._fingerprint(trial)
        if not path.exists():
            return None
        (stored, record), setup = _read(path), _setup(trial) | own
        # A setting that is newer than the file had its default then.
        algorithm = trial.algorithm
        changed = changed_settings_of(algorithm) if isinstance(algorithm, Algorithm) else {}
        for key in [*stored, *changed]:
            if stored.get(key) != setup.get(key):
                raise mismatch(
                    f"{path} is from another study: its {key} is {checks.show(stored.get(key))}, "
                    f"not {checks.show(setup.get(key))}.",
                    _REMEDY.format(path.parent),
                )
        # One look for each problem and algorithm, as an evaluation may be expensive.
        if path.parent not in self._confirmed and len(record.check_points):
            evaluate = functools.partial(
                trial.problem.evaluate, threads=1, skip_errors=trial.settings.skip_errors
            )
            if has_changed(evaluate, record.check_points, trial.problem.n_var, path):
                raise mismatch(
                    f"The problem {trial.problem_label!r} has changed: it no longer gives the "
                    f"values in {path}.",
                    _REMEDY.format(path.parents[1]),
                )
            self._confirmed.add(path.parent)
        return record

    def setup_of(self, algorithm_label: str) -> dict[str, Any]:
        """That of any run stored under this label; empty if there is none."""
        path = next(self.folder.glob(f"*/{_folder_name(algorithm_label)}/*.json"), None)
        return {} if path is None else _read(path)[0]

    def _fingerprint(self, trial: Trial) -> dict[str, str]:
        if callable(trial.algorithm) and trial.algorithm_label not in self._fingerprints:
            self._fingerprints[trial.algorithm_label] = fingerprint(trial.algorithm)
        return self._fingerprints.get(trial.algorithm_label, {})

    def _path(self, trial: Trial) -> Path:
        names = map(_folder_name, (trial.problem_label, trial.algorithm_label))
        return self.folder.joinpath(*names, f"{trial.seed}.json")


def _folder_name(label: str) -> str:
    """Safe on any file system, also one that ignores case, and distinct for each label."""
    plain = re.sub(r"[^a-z0-9_]+", "-", label.lower())[:60].strip("-")
    return plain if plain == label else f"{plain}.{digest(label.encode(errors='replace'))[:8]}"


def _setup(trial: Trial) -> dict[str, Any]:
    settings = trial.settings
    setup = {
        "problem": trial.problem_label,
        "algorithm": trial.algorithm_label,
        "seed": trial.seed,
        "evaluations": settings.evaluations,
        "points": settings.points,
        "history": settings.history,
        **identity_of(trial.problem),
    }
    if isinstance(trial.algorithm, Algorithm):
        setup |= {"method": traits_of(trial.algorithm).name, **dataclasses.asdict(trial.algorithm)}
    else:
        setup["method"] = "own"
    return dict(json.loads(json.dumps(setup)))  # As it reads back: a tuple becomes a list.


def _read(path: Path) -> tuple[dict[str, Any], RunRecord]:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != _FORMAT:
            raise ValueError("it has another format")
        is_newer = document["version"] > _VERSION
        if not is_newer:
            return dict(document["setup"]), _record(document)
    except (ValueError, TypeError, KeyError, IndexError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise DamagedFile(
            f"{path} is damaged, or is no run of a study: {cause}. Delete it to run that again."
        ) from None
    raise newer_format(path, "format", document["version"])


def _record(document: dict[str, Any]) -> RunRecord:
    *earlier, last = document["fronts"]
    if len(earlier) + 1 != document["setup"]["history"]:
        raise ValueError("fronts are missing")
    return RunRecord(
        [*(None if rows is None else _matrix(rows) for rows in earlier), _matrix(last)],
        checks.number("seconds", document["seconds"], minimum=0),
        checks.count("n_evaluations", document["n_evaluations"], minimum=0),
        checks.count("n_failed", document["n_failed"], minimum=0),
        _matrix(document["witnesses"]),
    )


def _matrix(rows: Any) -> Array:
    return np.empty((0, 0)) if rows == [] else checks.finite_points("a front", rows)
