"""Whether the values that are claimed for some points agree with those of a finer simulation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frontwise._problems.compiled import ProblemInfo
from frontwise._problems.evaluator import Evaluation
from frontwise._support.checks import Array, Mask

# Of an objective's range over the front: half of 1e-4, as the finer simulation errs too.
TOLERANCE = 5e-5
_MARGINAL_FRACTION = 0.3  # Of that. A sample that comes so near says little of the other points.
_ROUNDING = 1e-12  # Of a value: a smaller range is none.
_SLACK_OF_VIOLATION = 0.01  # A point that is infeasible anyway need not be known as exactly.
# An early front is narrower than the last, and a search that would end well must be left alone.
_CLEAR_FACTOR = 3
_MAX_RESOLVED = 3  # Each costs a simulation, and neighbours on a front have much the same scales.

Resolve = Callable[[int], Array]  # From a row to its `inspection.resolution`.


class Comparison(NamedTuple):
    deviation: float
    """The largest among the objectives, as a fraction of their scales."""
    is_wrong: Mask
    """For each point, like the next."""
    is_infeasible: Mask
    """Beyond what the accuracy of integration explains; also if the simulation failed."""
    finding: str = ""
    """The worst disagreement in words; empty if there is none."""
    is_material: bool = False
    """Whether it exceeds the resolution too."""
    is_clear: bool = False
    """Whether it is also far enough beyond the tolerance to interrupt a search for."""

    @property
    def is_marginal(self) -> bool:
        """Whether the points agree, but only just."""
        return not self.finding and self.deviation > _MARGINAL_FRACTION * TOLERANCE


def compare(
    problem: ProblemInfo, claimed: Evaluation, found: Evaluation, ranges: Array, resolve: Resolve
) -> Comparison:
    """`claimed` has no failed rows. `ranges` are those of the objectives over the whole front."""
    difference, magnitude = np.abs(found.F - claimed.F), np.abs(claimed.F)
    scale = np.where(ranges > 0, ranges, magnitude)
    is_right = (difference <= TOLERANCE * scale).all(axis=1) & (found.CV == claimed.CV)
    if is_right.all():
        return Comparison(_largest_ratio(difference, scale), ~is_right, ~is_right)

    has_failed, objectives = np.isinf(found.CV), len(ranges)
    excess = _excess(problem, claimed, found)
    resolution = _resolutions(~is_right & ~has_failed, objectives + excess.shape[1], resolve)
    of_objectives, of_constraints = np.hsplit(resolution, [objectives])
    # A range that integration cannot resolve is that of a constant, or of a single point.
    has_range = ranges > of_objectives + _ROUNDING * magnitude
    scale = np.where(has_range, ranges, np.maximum(magnitude, of_objectives / TOLERANCE))
    with np.errstate(all="ignore"):
        ratios = np.hstack([difference / (TOLERANCE * scale), excess / of_constraints])
    ratios[np.isnan(ratios) | has_failed[:, np.newaxis]] = 0.0

    is_infeasible = has_failed | (ratios[:, objectives:] > 1).any(axis=1)
    is_wrong = has_failed | (ratios > 1).any(axis=1)
    deviation = _largest_ratio(difference[~has_failed], scale[~has_failed])
    if not is_wrong.any():
        return Comparison(deviation, is_wrong, is_infeasible)
    material = np.where(difference > of_objectives, ratios[:, :objectives], 0.0).max()
    return Comparison(
        deviation,
        is_wrong,
        is_infeasible,
        _finding(problem, claimed, found, ratios),
        bool(is_infeasible.any() or material > 1),
        bool(is_infeasible.any() or material > _CLEAR_FACTOR),
    )


def rows_of(values: Evaluation, rows: Mask | list[int] | slice) -> Evaluation:
    return Evaluation(values.F[rows], values.G[rows], values.H[rows], values.CV[rows])


def evenly_chosen(length: int, count: int) -> list[int]:
    """With both ends, or else the middle."""
    if count >= length:
        return list(range(length))
    return [k * (length - 1) // (count - 1) for k in range(count)] if count > 1 else [length // 2]


def _excess(problem: ProblemInfo, claimed: Evaluation, found: Evaluation) -> Array:
    """By how much each constraint's violation differs from the claimed one."""
    before, after = (
        np.maximum(np.hstack([each.G, np.abs(each.H) - problem.equality_tolerance]), 0.0)
        for each in (claimed, found)
    )
    excess: Array = np.maximum(np.abs(after - before) - _SLACK_OF_VIOLATION * before, 0.0)
    return excess


def _resolutions(is_doubtful: Mask, columns: int, resolve: Resolve) -> Array:
    """A row for each point. A doubtful one has that of the nearest among a few of them."""
    table, doubtful = np.zeros((len(is_doubtful), columns)), np.flatnonzero(is_doubtful)
    if len(doubtful):
        chosen = doubtful[evenly_chosen(len(doubtful), _MAX_RESOLVED)]
        nearest = np.abs(doubtful[:, np.newaxis] - chosen).argmin(axis=1)
        table[doubtful] = np.array([resolve(row) for row in chosen])[nearest]
    return table


def _largest_ratio(difference: Array, scale: Array) -> float:
    ratios = np.divide(difference, scale, out=np.zeros(difference.shape), where=scale > 0)
    return float(ratios.max(initial=0.0))


def _finding(problem: ProblemInfo, claimed: Evaluation, found: Evaluation, ratios: Array) -> str:
    row, column = divmod(int(ratios.argmax()), ratios.shape[1])
    has_failed = ratios[row, column] <= 1
    row = int(np.isinf(found.CV).argmax()) if has_failed else row
    pairs = zip(problem.objective_names, claimed.F[row], strict=True)
    point = f"the point ({', '.join(f'{name} {value:.6g}' for name, value in pairs)})"
    if has_failed:
        return f"a finer simulation of {point} failed"
    names = [
        *(f"objective {name!r}" for name in problem.objective_names),
        *(f"constraint G[{k}]" for k in range(claimed.G.shape[1])),
        *(f"equality H[{k}]" for k in range(claimed.H.shape[1])),
    ]
    old, new = (np.hstack([each.F, each.G, each.H])[row, column] for each in (claimed, found))
    digits = next((n for n in range(6, 17) if f"{old:.{n - 1}g}" != f"{new:.{n - 1}g}"), 17)
    return (
        f"at {point}, {names[column]} was {old:.{digits}g}, "
        f"but a finer simulation gave {new:.{digits}g}"
    )
