"""What a run returns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._algorithms import Algorithm
from frontwise._problems.base import BaseProblem
from frontwise._problems.process import Process
from frontwise._problems.registry import read_problem
from frontwise._problems.schedule import Schedule, schedule_of
from frontwise._problems.trajectory import Trajectory, trajectory_from
from frontwise._result import choices
from frontwise._support import checks
from frontwise._support.checks import Array, Mask
from frontwise._support.tables import display
from frontwise._support.tables.writing import Tabular
from frontwise._support.warnings import IntegrationWarning, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROW_FIELDS = ("X", "F", "G", "H", "CV", "_physical")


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
    success: bool
    """Whether the run converged, reached a limit or was ended by its callback, with a point."""
    message: str
    least_infeasible: Point | None
    """The closest miss if nothing was feasible; else None, as also if every evaluation failed."""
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
    _physical: Array
    _process: Process | None = None
    _setup: Mapping[str, str] | None = None
    """The version and what else the report should record, as text by label."""

    def knee(self) -> int:
        """The index of the point where the front bends most: a compromise that needs no weights.

        With each objective scaled from 0 (its best) to 1 (its worst), this is the point of least
        sum; for two objectives, the one furthest from the line between the ends. A front that does
        not bulge towards the ideal has no knee, and gives the point whose worst objective is best.
        """
        return choices.knee(self._costs())

    def closest_to_ideal(self) -> int:
        """The index of the point nearest to every objective's best value, scaled as in `knee`."""
        return int(np.argmin(np.linalg.norm(self._costs(), axis=1)))

    def best(self, weights: ArrayLike | Mapping[str, float]) -> int:
        """The index of the point with the least weighted sum of objectives, scaled as in `knee`.

        A larger weight makes an objective matter more, whether it is minimised or maximised. In a
        dict by name, an objective that is left out has no weight.
        """
        return choices.least_weighted(self._costs(), weights, self.objective_names)

    def alternatives(self, count: int = 5) -> list[int]:
        """The ascending indices of `count` points that are spread evenly from end to end."""
        return choices.evenly_spaced(self._costs(), checks.count("count", count))

    @checks.suggests_keywords
    def filter(
        self,
        *,
        at_least: Mapping[str, float] | None = None,
        at_most: Mapping[str, float] | None = None,
    ) -> "Result":
        """The points whose objectives meet limits by name, as a result with indices of its own.

        If none does, it has no rows, and its `message` gives the front's range.
        """
        is_kept, remark = choices.within_limits(self.F, self.objective_names, at_least, at_most)
        message, success = f"{self.message} {remark}".strip(), self.success and bool(is_kept.any())
        return replace(self._rows(is_kept), message=message, success=success)

    def schedule(self, index: int) -> Schedule:
        """One point's controls as a table over time. For control problems."""
        return schedule_of(self._control_process().layout, self.X[self._index(index)])

    def trajectory(self, index: int) -> Trajectory:
        """One point's states and controls over time, by the model as the run saw it."""
        process, row = self._control_process(), self._index(index)
        if (stored := process.stored.get(self.X[row].tobytes())) is not None:
            values = (self.F[row].copy(), self.G[row].copy(), self.H[row].copy(), self.CV[row])
            names = (process.state_names, self.objective_names)
            return trajectory_from(stored.copy(), *values, process.layout, *names)
        if process.simulate is None:
            raise ValueError(
                "This result holds no trajectories. Give it its model: "
                "result = result.with_problem(problem)."
            )
        trajectory = process.simulate(self.X[row])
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
        process = target._process(fresh=True)
        if process is not None and process.simulate is not None:
            for row in self.alternatives(3) if len(self.X) else []:
                if difference := self._difference(row, process.simulate(self.X[row])):
                    raise ValueError(f"The problem is not that of the result: {difference}.")
        return replace(self, _process=process)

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
        return "\n".join([self._headline(), self.message, *table])

    def _repr_html_(self) -> str:
        if len(self.X) == 0:
            return display.as_html([self._headline()], [[self.message]])
        senses = zip(self.objective_names, self.maximize, strict=True)
        rows = [[str(row), *self.F[row], note] for row, note in self._shortlist().items()]
        header = ["point", *(sensed_name(*each) for each in senses), ""]
        return display.as_html(header, rows, caption=f"{self._headline()}. {self.message}")

    def _headline(self) -> str:
        return (
            f"{len(self.X)} point{'' if len(self.X) == 1 else 's'} from "
            f"{type(self.algorithm).__name__} after {self.n_evaluations:,} evaluations in "
            f"{self.seconds:.2f} s (seed {self.seed})"
        )

    def _summary(self) -> tuple[list[str], list[list[Any]]]:
        costs, knee = self._costs(), self.knee()
        rows = [
            [name, "max" if self.maximize[m] else "min", *self.F[[best, knee, worst], m]]
            for m, (name, best, worst) in enumerate(
                zip(self.objective_names, costs.argmin(axis=0), costs.argmax(axis=0), strict=True)
            )
        ]
        return ["objective", "goal", "best", "knee", "worst"], rows

    def _shortlist(self) -> dict[int, str]:
        """The points to look at first, and what is special about each."""
        notes: dict[int, list[str]] = {row: [] for row in self.alternatives()}
        ends = zip(self._costs().argmin(axis=0).tolist(), self.objective_names, strict=True)
        special = [(self.knee(), "knee"), (self.closest_to_ideal(), "closest to ideal")]
        for row, note in special + [(row, f"best {name}") for row, name in ends]:
            notes.setdefault(row, []).append(note)
        return {row: ", ".join(notes[row]) for row in sorted(notes)}

    def _table(self) -> tuple[tuple[str, ...], Array]:
        return self.objective_names + self.variable_names, np.hstack([self.F, self._physical])

    def _starts(self) -> Array:
        """Where a later run can begin: the front, or else the closest miss."""
        if self.least_infeasible is not None:
            return self.least_infeasible.X
        self._require_points()
        return self.X

    def _rows(self, rows: Mask | list[int]) -> "Result":
        return replace(self, **{name: getattr(self, name)[rows] for name in ROW_FIELDS})

    def _costs(self) -> Array:
        self._require_points()
        return _core.scaled_to_unit_box(np.where(self.maximize, -self.F, self.F))

    def _require_points(self) -> None:
        if len(self.X) == 0:
            raise ValueError(f"The result has no points. {self.message}")

    def _index(self, index: object) -> int:
        self._require_points()
        count = len(self.X)
        return checks.count("The index of a point", index, -count, count - 1) % count

    def _control_process(self) -> Process:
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
        slack = 1e-3 * np.ptp(self.F, axis=0) + 1e-4 * np.abs(self.F[row]) + 1e-9
        for m in np.flatnonzero(~(np.abs(trajectory.objectives - self.F[row]) <= slack)):
            return (
                f"{self.objective_names[m]} of point {row} is {trajectory.objectives[m]:.6g}, "
                f"not {self.F[row, m]:.6g}"
            )
        return ""


def sensed_name(name: str, is_maximised: bool) -> str:
    return f"{name} ({'maximised' if is_maximised else 'minimised'})"
