"""A file from which a run goes on: its result so far, and its whole state."""

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any, NoReturn

import numpy as np

from frontwise._algorithms.base import settings_of, traits_of
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.candidates import read_candidates
from frontwise._problems.evaluator import Dimensions, Evaluation
from frontwise._result import Result
from frontwise._result.result import provenance
from frontwise._result.storage import container, results
from frontwise._result.storage.errors import CheckpointWarning, mismatch, newer_format
from frontwise._solving.endings import UNFINISHED
from frontwise._solving.identity import (
    check_points_among,
    digest,
    has_changed,
    identity_of,
)
from frontwise._solving.search import FIRST_STATE_VERSION, Limits, Mending, Search, SearchState
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise._support.files import remove_drafts, require_writable
from frontwise._support.warnings import warn

EvaluateAt = Callable[[Array, Accuracy], Evaluation]

# Keys in the file: format, not prose.
_STATE = "state/"
_CHECK_POINTS = "check_points"
_INITIAL = "digest of initial"
# A hundredth of the time so far may be lost, within these bounds; but saving may take only so much.
_MIN_SECONDS, _MAX_SECONDS, _FRACTION_LOST, _FRACTION_SAVING = 0.2, 60.0, 0.01, 0.05
_STORED_DEFAULT_ATOL = 1e-9  # What the format holds for a problem that sets none.


@dataclass(frozen=True)
class Stored:
    result: Result
    setup: dict[str, Any]
    is_auto: bool
    limits: Limits
    dimensions: Dimensions
    state: SearchState
    check_points: Array
    """At the accuracy of the state, which a corrected result has left behind."""


class Checkpoint:
    def __init__(self, path: str | PathLike[str], is_auto: bool) -> None:
        self.path = checks.path("checkpoint", path).absolute()
        if self.path.exists() and not self.path.is_file():
            kind = IsADirectoryError if self.path.is_dir() else ValueError
            raise kind(f"checkpoint must be the path of a file, which {path} is not.")
        self.stored = self._read() if self.path.exists() else None
        require_writable("The checkpoint's folder", self.path.parent)
        self._is_auto = is_auto
        self._setup: dict[str, Any] = {}
        self._saved_at: int | None = None  # In evaluations.
        self._due = time.monotonic() + _MIN_SECONDS
        self._has_warned = False
        self._is_past_limits = False  # Then the file keeps the limits that it can go on with.

    def resume(self, search: Search, evaluate: EvaluateAt | None) -> None:
        """Brings a new search to where the stored one stood. One that does not fit is refused."""
        problem, stored, initial = search.problem, self.stored, search.initial
        self._setup = {**identity_of(problem), **problem.numerics, "points": search.points}
        if "rtol" in problem.numerics:
            self._setup.setdefault("atol", _STORED_DEFAULT_ATOL)
        self._setup[_INITIAL] = None if initial is None else digest(initial.astype("<f8").tobytes())
        if stored is not None:
            if initial is None:  # They have long done their work.
                self._setup[_INITIAL] = stored.setup.get(_INITIAL)
            self._compare_settings(search, stored)
            if stored.state.version > search.state_version:
                raise newer_format(self.path, "state", stored.state.version)
            self._compare_values(search, stored, evaluate)
            self._restore(search, stored)
            self._saved_at = search.run.evaluations
            self._compare_limits(search.limits, stored.result)
        remove_drafts(self.path)

    def due_in(self) -> float:
        return self._due - time.monotonic()

    def save_progress(self, search: Search, result: Result | None = None) -> bool:
        """Returns whether the file is up to date. A failure to write does not end the run."""
        started = time.monotonic()
        try:
            if result is not None or search.run.evaluations != self._saved_at:
                result = search.result(UNFINISHED, completed=False) if result is None else result
                # A run in which all has failed should start afresh once the problem is mended.
                if result.n_failed < result.n_evaluations:
                    self.save(search, result)
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                warn(f"The checkpoint {self.path} could not be written: {error}", CheckpointWarning)
        interval = min(max(_FRACTION_LOST * search.seconds, _MIN_SECONDS), _MAX_SECONDS)
        self._due = started + max(interval, (time.monotonic() - started) / _FRACTION_SAVING)
        return self._saved_at == search.run.evaluations

    def save(self, search: Search, result: Result) -> None:
        if self._is_past_limits:
            return
        record, arrays = results.serialise(result)
        state = search.state()
        record["checkpoint"] = {
            "setup": self._setup,
            "is_auto": self._is_auto,
            "limits": dataclasses.asdict(search.limits),
            "sizes": search.run.dimensions,
            "state_version": state.version,
            "cause": state.cause,
            "asked": state.asked,
        }
        if state.mending != Mending():
            record["checkpoint"]["mending"] = state.mending._asdict()
        if state.accuracy != AS_DEFINED:
            record["checkpoint"]["accuracy"] = state.accuracy.to_record()
        if search.run.needs_feedback:
            # Its values hold interval by interval, and no simulation from the start repeats them.
            arrays[_CHECK_POINTS] = _check_points(result)[:0]
        elif provenance(result).accuracy != state.accuracy or _is_emptied(result):
            arrays[_CHECK_POINTS] = _check_points(search.result(UNFINISHED, completed=False))
        arrays |= {_STATE + name: table for name, table in state.arrays.items()}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        container.write(self.path, record, arrays)
        self._saved_at = search.run.evaluations

    def _read(self) -> Stored:
        record, arrays = container.read(self.path)
        with container.refusing_damage(self.path):
            result = results.deserialise(record, arrays)
            if (run := record.get("checkpoint")) is not None:
                return _deserialise(result, run, arrays)
        raise ValueError(
            f"{self.path} is a saved result, not a checkpoint: it lacks the algorithm's state. To "
            "search on from its front, pass initial=fw.load(path).X and another checkpoint."
        )

    def _restore(self, search: Search, stored: Stored) -> None:
        with container.refusing_damage(self.path):
            if stored.state.version == search.state_version:
                search.restore(stored.state)
                return
            search.migrate(stored.state, stored.result)
        warn(
            f"The checkpoint {self.path} is from an earlier version of its algorithm. The run goes "
            "on from its points, counters and seed, but not exactly as it would have then.",
            CheckpointWarning,
        )

    def _compare_settings(self, search: Search, stored: Stored) -> None:
        def described(
            setup: dict[str, Any], run: Search | Result, dimensions: Dimensions
        ) -> dict[str, Any]:
            return {
                "algorithm": traits_of(run.algorithm).name,
                **settings_of(run.algorithm),
                "seed": run.seed,
                **setup,
                "count of objectives, inequalities and equalities": dimensions,
            }

        dimensions = search.run.dimensions
        named = search.problem.n_obj
        now = described(
            self._setup, search, (named, *dimensions[1:]) if dimensions[0] and named else dimensions
        )
        then = described(
            stored.setup, stored.result, stored.dimensions if stored.dimensions[0] else dimensions
        )
        for key, value in now.items():
            if then.get(key) != value:
                self._refuse(
                    f"is from another run: its {key} is {checks.show(then.get(key))}, "
                    f"not {checks.show(value)}"
                )

    def _compare_values(self, search: Search, stored: Stored, evaluate: EvaluateAt | None) -> None:
        problem, rows = search.problem, stored.check_points
        if evaluate is None or len(rows) == 0:
            return
        with container.refusing_damage(self.path):
            read_candidates(
                problem, "its front", np.vstack([stored.result.X, rows[:, : problem.n_var]])
            )
        if not problem.is_native:  # An evaluation may be expensive.
            rows = rows[[len(rows) // 2]]
        if has_changed(lambda X: evaluate(X, problem.accuracy), rows, problem.n_var, self.path):
            self._refuse("is from another problem: this one does not give the values stored there")

    def _refuse(self, finding: str) -> NoReturn:
        advice = "Use another path, or delete it to start anew."
        raise mismatch(f"The checkpoint {self.path} {finding}.", advice)

    def _compare_limits(self, limits: Limits, result: Result) -> None:
        self._is_past_limits = limits.seconds is not None and result.seconds > limits.seconds
        for name in ("evaluations", "generations"):
            limit, spent = getattr(limits, name), getattr(result, f"n_{name}")
            if limit is not None and spent > limit:
                self._is_past_limits = True
                warn(
                    f"The checkpoint {self.path} is past {name}={limit:,}: the result is that of "
                    f"its {spent:,}.",
                    CheckpointWarning,
                )


def _deserialise(result: Result, run: dict[str, Any], arrays: dict[str, Array]) -> Stored:
    F, G, H = (checks.count("sizes", n, 0, size_limits.VARIABLES) for n in run["sizes"])
    if F and (result.F.shape[1], result.G.shape[1], result.H.shape[1]) != (F, G, H):
        raise ValueError("its sizes are not those of its front")
    state = SearchState(
        {name.removeprefix(_STATE): array for name, array in arrays.items() if _STATE in name},
        checks.count("state_version", run.get("state_version", FIRST_STATE_VERSION)),
        result.seconds,
        str(run["cause"]),
        checks.count("asked", run.get("asked", 0), minimum=0),
        Accuracy.from_record(run["accuracy"]) if "accuracy" in run else AS_DEFINED,
        _mending(run["mending"]) if "mending" in run else Mending(),
    )
    limits = Limits.checked(**run["limits"])
    own_points = _check_points(result)
    points = arrays.get(_CHECK_POINTS, own_points)
    if points.shape[1:] != own_points.shape[1:]:
        raise ValueError("its check points do not fit its front")
    setup, is_auto = dict(run["setup"]), bool(run["is_auto"])
    return Stored(result, setup, is_auto, limits, (F, G, H), state, points)


def _mending(record: Any) -> Mending:
    return Mending(
        checks.count("checked_at", record["checked_at"], minimum=0),
        checks.count("count", record["count"], minimum=0),
        checks.count("evaluations", record["evaluations"], minimum=0),
        str(record["finding"]),
        checks.flag("is_hopeless", record["is_hopeless"]),
    )


def _check_points(result: Result) -> Array:
    points = result if result.least_infeasible is None else result.least_infeasible
    return check_points_among(*map(np.atleast_2d, (points.X, points.F, points.G, points.H)))


def _is_emptied(result: Result) -> bool:
    return len(result.X) == 0 and result.least_infeasible is None
