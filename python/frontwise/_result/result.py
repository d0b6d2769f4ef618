"""What a run returns."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _checks, _core
from frontwise._algorithms import Algorithm
from frontwise._checks import Array, Mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Point:
    """One candidate: its decision vector, objectives, constraints and summed violation."""

    X: Array
    F: Array
    G: Array
    H: Array
    CV: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The front that a run found, and the record of the run.

    `X`, `F`, `G`, `H` and `CV` have a row for each distinct, feasible, non-dominated point, the
    best in the first objective first. Objectives are in the user's signs and units.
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

    def knee(self) -> int:
        """The index of the point where the front bends most: a compromise that needs no weights.

        With each objective scaled from 0 (its best) to 1 (its worst), this is the point of least
        sum; for two objectives, the one furthest from the line between the ends. A front that does
        not bulge towards the ideal has no knee, and gives the point whose worst objective is best.
        """
        costs = self._costs()
        sums = costs.sum(axis=1)
        bulges = sums.min() < sums[costs.argmin(axis=0)].min() - 1e-9
        is_straight = costs.shape[1] == 2 and sums.min() > 0.99
        return int(np.argmin(sums if bulges and not is_straight else costs.max(axis=1)))

    def closest_to_ideal(self) -> int:
        """The index of the point nearest to every objective's best value, scaled as in `knee`."""
        return int(np.argmin(np.linalg.norm(self._costs(), axis=1)))

    def best(self, weights: ArrayLike) -> int:
        """The index of the point with the least weighted sum of objectives, scaled as in `knee`.

        A larger weight makes an objective matter more, whether it is minimised or maximised.
        """
        costs, shares = self._costs(), _checks.floats("weights", weights)
        is_valid = np.isfinite(shares).all() and (shares >= 0).all() and shares.any()
        if shares.shape != costs.shape[1:] or not is_valid:
            raise ValueError(
                f"weights must be {costs.shape[1]} numbers, none negative and not all zero, for "
                f"{', '.join(self.objective_names)}; got {_checks.show(weights)}."
            )
        return int(np.argmin(costs @ shares))

    def save(self, path: str | PathLike[str]) -> None:
        """Write everything to one file, which `load` opens. It holds plain arrays and JSON."""
        from frontwise._storage.results import save

        save(self, path)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write a row for each point: its objectives, then its variables in physical units."""
        from frontwise._tables.writing import write_table

        table = np.hstack([self.F, self._physical])
        write_table(path, self.objective_names + self.variable_names, table.tolist())

    def plot(self) -> "Figure":
        """A matplotlib figure of the front, with the knee marked. Needs the `plot` extra."""
        from frontwise._plot import draw_front, new_figure

        self._require_points()
        return draw_front(self, new_figure(interactive=True))

    def __repr__(self) -> str:
        points = f"{len(self.X)} point{'' if len(self.X) == 1 else 's'}"
        lines = [
            f"{points} from {type(self.algorithm).__name__} after {self.n_evaluations:,} "
            f"evaluations in {self.seconds:.2f} s (seed {self.seed})",
            self.message,
        ]
        return "\n".join(lines + (self._summary_table() if len(self.X) else []))

    def _summary_table(self) -> list[str]:
        costs, knee = self._costs(), self.knee()
        width = max(map(len, ("objective", *self.objective_names)))
        lines = [f"  {'objective':<{width}}  goal{'best':>13}{'knee':>13}{'worst':>13}"]
        for m, name in enumerate(self.objective_names):
            rows = (costs[:, m].argmin(), knee, costs[:, m].argmax())
            values = "".join(f"{self.F[row, m]:13.6g}" for row in rows)
            lines.append(f"  {name:<{width}}  {'max' if self.maximize[m] else 'min':>4}{values}")
        return lines

    def _costs(self) -> Array:
        self._require_points()
        return _core.scaled_to_unit_box(np.where(self.maximize, -self.F, self.F))

    def _require_points(self) -> None:
        if len(self.X) == 0:
            raise ValueError(f"The result has no points. {self.message}")
