"""What a run returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._algorithms import Algorithm
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.base import BaseProblem, compile_problem, describe
from frontwise._problems.control_record import ControlRecord
from frontwise._problems.registry import read_problem
from frontwise._problems.schedule import Schedule, schedule_of
from frontwise._problems.trajectory import Trajectory, trajectory_from
from frontwise._result import choices
from frontwise._result.status import Status, migrated_status
from frontwise._result.verification import Verification
from frontwise._support import checks
from frontwise._support.checks import Array, Mask
from frontwise._support.tables import display
from frontwise._support.tables.writing import Tabular
from frontwise._support.warnings import IntegrationWarning, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROW_FIELDS = ("X", "F", "G", "H", "CV", "optimality", "_physical")
# Another processor may take other steps, and so move an objective by more than a rounding.
_SLACK_OF_RANGE, _SLACK_OF_VALUE, _MIN_SLACK = 1e-3, 1e-4, 1e-9


@dataclass(frozen=True, eq=False)
class Point:
    """One candidate: its decision vector, objectives, constraints and summed violation."""

    X: Array
    F: Array
    G: Array
    H: Array
    CV: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Tabular):
    """The front that a run found, and the record of the run.

    `X`, `F`, `G`, `H` and `CV` have a row for each distinct, feasible, non-dominated point, the
    best in the first objective first. Objectives are in the user's signs and units. As a table, it
    has the objectives and then the variables in physical units.
    """

    X: Array
    F: Array
    G: Array
    H: Array
    CV: Array
    optimality: Array = None  # type: ignore[assignment]
    """Each point's scaled first-order (KKT) residual; NaN where none was measured."""
    success: bool
    """Whether the run stopped by itself, at a limit or by its callback, with a point."""
    status: Status = None  # type: ignore[assignment]
    """How the run ended. Decide on this; the wording of `message` may change."""
    message: str
    least_infeasible: Point | None
    """The point of least violation, if none was feasible and not every evaluation failed."""
    n_evaluations: int
    n_failed: int
    """Evaluations that gave NaN or infinity, did not finish, or raised a skipped error."""
    n_generations: int
    seconds: float
    seed: int
    """Pass it to `solve` to repeat the run."""
    algorithm: Algorithm
    objective_names: tuple[str, ...]
    maximize: Mask
    variable_names: tuple[str, ...]
    verification: Verification | None = None
    """The check of the points. None if neither an integrator nor a tape has stood between the
    problem's functions and their values, and in a result that was stored without one."""
    _physical: Array  # Users' pickles hold all fields by name, so these keep theirs.
    _process: ControlRecord | None = None
    _setup: Mapping[str, str] | None = None
    """The version and what else the report should record, as text by label."""
    _accuracy: Accuracy = AS_DEFINED

    def __post_init__(self) -> None:
        # `dataclasses.replace` may have been given other rows, by code that knows no optimality.
        residuals: Array | None = self.optimality
        if residuals is None or len(residuals) != len(self.X):
            object.__setattr__(self, "optimality", np.full(len(self.X), np.nan))
        given: Status | str | None = self.status
        if type(given) is Status:
            return
        status = migrated_status(self.message, len(self.X)) if given is None else Status(given)
        object.__setattr__(self, "status", status)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def knee(self) -> int:
        """The index of the point where the front bends most: a compromise that needs no weights.

        With each objective scaled from 0 (its best) to 1 (its worst), this is the point of least
        sum; for two objectives, the one furthest from the line between the anchor points. A front
        that does not bulge towards the ideal has no knee, and gives the point whose worst
        objective is best.
        """
        return choices.knee(scaled_costs(self))

    def closest_to_ideal(self) -> int:
        """The index of the point nearest to every objective's best value, scaled as in `knee`."""
        return int(np.argmin(np.linalg.norm(scaled_costs(self), axis=1)))

    def best(self, weights: ArrayLike | Mapping[str, float]) -> int:
        """The index of the point with the least weighted sum of objectives, scaled as in `knee`.

        A larger weight makes an objective matter more, whether it is minimised or maximised. In a
        dict by name, an objective that is left out has no weight.
        """
        return choices.least_weighted(scaled_costs(self), weights, self.objective_names)

    def alternatives(self, count: int = 5) -> list[int]:
        """The ascending indices of `count` points that are spread evenly from end to end."""
        return choices.evenly_spaced(scaled_costs(self), checks.count("count", count))

    @checks.suggests_keywords
    def filter(
        self,
        *,
        at_least: Mapping[str, float] | None = None,
        at_most: Mapping[str, float] | None = None,
    ) -> "Result":
        """The points whose objectives meet limits by name, as a result with indices of its own.

        If none does, it has no rows, and its `message` gives the front's range. The `status`
        stays that of the run.
        """
        is_kept, remark = choices.within_limits(self.F, self.objective_names, at_least, at_most)
        message, success = f"{self.message} {remark}".strip(), self.success and bool(is_kept.any())
        return replace(self, **row_fields(self, is_kept), message=message, success=success)

    def schedule(self, index: int) -> Schedule:
        """One point's controls as a table over time. For control problems."""
        return schedule_of(self._control_record().layout, self.X[point_index(self, index)])

    def trajectory(self, index: int) -> Trajectory:
        """One point's states and controls over time, by the model as the run saw it."""
        record, row = self._control_record(), point_index(self, index)
        if (stored := record.stored.get(self.X[row].tobytes())) is not None:
            values = (self.F[row].copy(), self.G[row].copy(), self.H[row].copy(), self.CV[row])
            names = (record.state_names, self.objective_names)
            return trajectory_from(stored.copy(), *values, record.layout, *names)
        if record.simulate is None:
            raise ValueError(
                "This result holds no trajectories. Give it its model: "
                "result = result.with_problem(problem)."
            )
        trajectory = record.simulate(self.X[row])
        if difference := self._difference(row, trajectory):
            warn(f"The model has changed since the run: {difference}.", IntegrationWarning)
        return trajectory

    def with_problem(self, problem: BaseProblem | str) -> "Result":
        """This result with its model, for one that was loaded or unpickled without trajectories.

        A problem that does not give the result's values is refused.
        """
        target = read_problem(problem)
        if target.variable_names != self.variable_names:
            raise ValueError(
                f"The problem is not that of the result: its {target.n_var} variables are "
                f"{checks.show(target.variable_names)}, not the {len(self.variable_names)} of "
                f"{checks.show(self.variable_names)}."
            )
        is_control = describe(target).layout is not None
        record = compile_problem(target).at(self._accuracy).control_record if is_control else None
        if record is not None and record.simulate is not None:
            for row in self.alternatives(3) if len(self.X) else []:
                if difference := self._difference(row, record.simulate(self.X[row])):
                    raise ValueError(f"The problem is not that of the result: {difference}.")
        return replace(self, _process=record)

    @checks.suggests_keywords
    def save(self, path: str | PathLike[str], *, trajectories: bool | None = None) -> None:
        """Write everything to one file, which `load` opens. It holds plain arrays and JSON.

        `trajectories` says whether to store each point's, so that plots and reports need no model.
        By default they are stored if the model is compiled and they take less than about 80 MB.
        """
        from frontwise._result.storage.results import save

        save(self, path, trajectories)

    def plot(self) -> "Figure":
        """A matplotlib figure of the front, with the knee marked. `fw.plot` has more pictures."""
        from frontwise.plot._fronts import overview

        return overview(self, interactive=True)

    @checks.suggests_keywords
    def report(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write one HTML page that works offline. Needs plotly.

        A click on a point shows its values and, for a control problem, its controls and states.
        """
        from frontwise._report import write_report

        write_report(self, path, title)

    def __repr__(self) -> str:
        table = [display.as_text(*self._summary())] if len(self.X) else []
        return "\n".join([headline(self), *ending_lines(self), *table])

    def _repr_html_(self) -> str:
        if len(self.X) == 0:
            return display.as_html([headline(self)], [[line] for line in ending_lines(self)])
        senses = zip(self.objective_names, self.maximize, strict=True)
        rows = [[str(row), *self.F[row], note] for row, note in shortlist(self).items()]
        header = ["point", *(sensed_name(*each) for each in senses), ""]
        caption = " ".join([f"{headline(self)}.", *ending_lines(self)])
        return display.as_html(header, rows, caption=caption)

    def _summary(self) -> tuple[list[str], list[list[Any]]]:
        costs, knee = scaled_costs(self), self.knee()
        rows = [
            [name, "max" if self.maximize[m] else "min", *self.F[[best, knee, worst], m]]
            for m, (name, best, worst) in enumerate(
                zip(self.objective_names, costs.argmin(axis=0), costs.argmax(axis=0), strict=True)
            )
        ]
        return ["objective", "goal", "best", "knee", "worst"], rows

    def _table(self) -> tuple[tuple[str, ...], Array]:
        return self.objective_names + self.variable_names, np.hstack([self.F, self._physical])

    def _control_record(self) -> ControlRecord:
        if self._process is None:
            raise ValueError(
                "Only a ControlProblem has schedules and trajectories. If this result is of one, "
                "give it its model: result = result.with_problem(problem)."
            )
        return self._process

    def _difference(self, row: int, trajectory: Trajectory) -> str:
        """How a simulation contradicts a point, if by more than another processor's rounding."""
        if trajectory.objective_names != self.objective_names:
            return f"its objectives are {', '.join(trajectory.objective_names)}"
        slack = _SLACK_OF_RANGE * np.ptp(self.F, axis=0) + _SLACK_OF_VALUE * np.abs(self.F[row])
        slack += _MIN_SLACK
        for m in np.flatnonzero(~(np.abs(trajectory.objectives - self.F[row]) <= slack)):
            return (
                f"{self.objective_names[m]} of point {row} is {trajectory.objectives[m]:.6g}, "
                f"not {self.F[row, m]:.6g}"
            )
        return ""


class Provenance(NamedTuple):
    """What a result holds for storage and views, beside its public fields."""

    physical: Array
    """`X` in the units of `variable_names`."""
    control_record: ControlRecord | None
    setup: Mapping[str, str] | None
    accuracy: Accuracy
    """That of its values."""


def provenance(result: Result) -> Provenance:
    return Provenance(result._physical, result._process, result._setup, result._accuracy)


def with_trajectories(result: Result, rows: Sequence[Array]) -> Result:
    """Each point's trajectory is then these rows, and no simulation."""
    stored = {x.tobytes(): table for x, table in zip(result.X, rows, strict=True)}
    return replace(result, _process=replace(result._control_record(), stored=stored))


def row_fields(result: Result, rows: Mask | slice = slice(None)) -> dict[str, Any]:
    """The fields that have a row for each point, as arguments of `dataclasses.replace`."""
    return {name: getattr(result, name)[rows] for name in _ROW_FIELDS}


def evaluation_fields(result: Result) -> dict[str, Any]:
    """Likewise, those that tell how the points' values were had."""
    return {name: getattr(result, name) for name in ("verification", "_process", "_accuracy")}


def require_points(result: Result) -> None:
    if len(result.X) == 0:
        raise ValueError(f"The result has no points. {result.message}")


def point_index(result: Result, index: object) -> int:
    require_points(result)
    count = len(result.X)
    return checks.count("The index of a point", index, -count, count - 1) % count


def scaled_costs(result: Result) -> Array:
    """Each objective from 0, its best value on the front, to 1, its worst."""
    require_points(result)
    return _core.scaled_to_unit_box(np.where(result.maximize, -result.F, result.F))


def starting_points(result: Result) -> Array:
    """Where a later run can begin: the front, or else the least infeasible point."""
    if result.least_infeasible is not None:
        return result.least_infeasible.X
    require_points(result)
    return result.X


def shortlist(result: Result) -> dict[int, str]:
    """The points to look at first, and what is special about each."""
    notes: dict[int, list[str]] = {row: [] for row in result.alternatives()}
    anchors = zip(scaled_costs(result).argmin(axis=0).tolist(), result.objective_names, strict=True)
    special = [(result.knee(), "knee"), (result.closest_to_ideal(), "closest to ideal")]
    for row, note in special + [(row, f"best {name}") for row, name in anchors]:
        notes.setdefault(row, []).append(note)
    return {row: ", ".join(notes[row]) for row in sorted(notes)}


def headline(result: Result) -> str:
    return (
        f"{len(result.X)} point{'' if len(result.X) == 1 else 's'} from "
        f"{type(result.algorithm).__name__} after {result.n_evaluations:,} evaluations in "
        f"{result.seconds:.2f} s (seed {result.seed})"
    )


def ending_lines(result: Result) -> list[str]:
    status = f"Status: {result.status}. {result.message}"
    return [status] if result.verification is None else [status, result.verification.message]


def sensed_name(name: str, is_maximised: bool) -> str:
    return f"{name} ({'maximised' if is_maximised else 'minimised'})"
