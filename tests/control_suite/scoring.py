"""What it means to reach a best known front.

A file in `fronts` has about 40 points from IPOPT: the two objectives, then the total variation of
the schedule. `NAME_400.csv` is for 400 intervals.
"""

from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from control_suite.definition import Problem
from control_suite.problems import get

FRONTS = Path(__file__).with_name("fronts")
POINTS = 100  # Of a front that is scored.
GAP = 3  # A step of this many median steps is a gap in a reference front.
FLAT = 0.05  # Added to total variations, so that constant schedules can be compared.


class Score(NamedTuple):
    hypervolume: float  # As a fraction of that of evenly spaced points on the reference.
    end_error: float  # The worst shortfall of an objective's best value, over its range.
    behind: float  # The most that a reference point gains on a point in both objectives.
    variation: float  # The median of the total variation over the nearest reference point's.

    @property
    def faults(self) -> list[str]:
        checks = {
            "too little hypervolume": self.hypervolume >= 0.998,
            "short of an end": self.end_error <= 0.002,
            "dominated points": self.behind <= 0.001,
            "chattering": self.variation <= 1.25,
        }
        return [fault for fault, passes in checks.items() if not passes]

    @property
    def holds(self) -> bool:
        return not self.faults


def reference(case: str) -> tuple[np.ndarray, np.ndarray]:
    """The objectives and the total variations."""
    name, grid = case.partition(":")[0], get(case).intervals
    stem = name if grid == get(name).intervals else f"{name}_{grid}"
    table = np.loadtxt(FRONTS / f"{stem}.csv", delimiter=",", skiprows=1)
    return table[:, :2], table[:, 2]


def total_variation(problem: Problem, X: np.ndarray) -> np.ndarray:
    """Summed over the controls, each in units of its range."""
    spans = np.ptp(list(problem.controls.values()), axis=1)
    schedules = X[:, : len(spans) * problem.nodes].reshape(len(X), len(spans), problem.nodes)
    return np.abs(np.diff(schedules)).sum(axis=2) @ (1 / spans)


def evenly_spaced(front: np.ndarray) -> np.ndarray:
    """Points along a sorted front, which leave its gaps open."""
    steps = np.hypot(*np.diff(front, axis=0).T)
    is_gap = steps >= GAP * np.median(steps)
    arc = np.r_[0, np.cumsum(np.where(is_gap, 1e-12, steps))]
    places = np.linspace(0, arc[-1], POINTS)
    edges = front[np.r_[is_gap, False] | np.r_[False, is_gap]]
    return np.r_[np.column_stack([np.interp(places, arc, each) for each in front.T]), edges]


def score(case: str, X: np.ndarray, F: np.ndarray) -> Score:
    if len(F) == 0:
        return Score(0, np.inf, np.inf, np.inf)
    problem, (best, variations) = get(case), reference(case)
    ideal, ranges = (problem.signs * best).min(axis=0), np.ptp(best, axis=0)
    found, known = ((problem.signs * each - ideal) / ranges for each in (F, best))
    differences = found[:, None] - known
    nearest = np.linalg.norm(differences, axis=2).argmin(axis=1)
    return Score(
        moocore.hypervolume(found, ref=1.1) / moocore.hypervolume(evenly_spaced(known), ref=1.1),
        found.min(axis=0).max(),
        differences.min(axis=2).max(initial=0),
        np.median((total_variation(problem, X) + FLAT) / (variations[nearest] + FLAT)),
    )
