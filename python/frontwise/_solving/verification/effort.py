"""How much a check may cost, and what it buys with that: more points first, then shorter steps.

Work is counted in steps of the integrator and not in seconds, so that a seed repeats its run.
"""

import math
from typing import NamedTuple

from frontwise._solving.search import Search

# The constants are heuristic. Together, the checks of a run add about 5 % to its steps.
_FINAL_FRACTION, _EARLY_FRACTION = 0.03, 0.01  # Of the run's work so far.
_EARLY_POINTS = 8
# The evaluations at the first early check, and their growth from each check to the next.
_FIRST_CHECK_NATIVE, _FIRST_CHECK_IN_PYTHON, _CHECK_GROWTH = 7_000, 500, 4
_FREE_WORK = 100_000  # Steps times operations of a tape that no one would notice in any run.
# The same, up to which a whole front is checked: at most about a tenth of a second. A sample is a
# poor check, since an optimiser selects the rare point that an error favours.
_WHOLE_FRONT_WORK = 30_000_000
_SEARCH_STEPS = 10  # What an algorithm spends on a candidate, in steps of a small compiled model.
_LANES = 8  # Fewer compiled simulations than these are hardly quicker.
_MIN_COST = 3  # Of a finer simulation, in ordinary ones.
_MIN_STEPS, _AMPLE_STEPS, _AMPLE_GROWTH = 31, 500, 4
PYTHON_SLOWDOWN = 100
_EVALUATIONS_PER_CALL = 4_000  # For each row at which the tapes are compared with Python.
_MIN_CALLS, _MAX_CALLS = 6, 300
_EVALUATIONS_PER_TRAJECTORY, _MAX_TRAJECTORIES = 25_000, 9
_GRACE_SECONDS = 0.7  # Past `seconds=`, which is obeyed within about a second.


class Plan(NamedTuple):
    points: int
    min_steps: int


def next_check(search: Search) -> int:
    """In evaluations. It depends on no limit, so a longer run begins like a shorter one."""
    due = _FIRST_CHECK_NATIVE if search.problem.is_native else _FIRST_CHECK_IN_PYTHON
    while due <= search.mending.checked_at:
        due *= _CHECK_GROWTH
    return due


def simulations_in_time(search: Search) -> float:
    """How many more, at the run's mean pace. This is the only place where the clock counts."""
    if search.limits.seconds is None:
        return math.inf
    seconds = search.seconds
    # A run that is resumed past its limit needs the same check as when it ended.
    left = max(max(search.limits.seconds, search.resumed_at) + _GRACE_SECONDS - seconds, 0.0)
    return left * search.run.evaluations / seconds


class Effort:
    """For one check, after `evaluations`."""

    def __init__(self, search: Search, evaluations: int, is_early: bool) -> None:
        problem, self._is_early = search.problem, is_early
        if problem.accuracy.in_python:  # Most of them were made by a tape, at little cost.
            evaluations = min(evaluations, problem.evaluators.python_budget)
        self._evaluations = evaluations
        self._simulations = evaluations * (_EARLY_FRACTION if is_early else _FINAL_FRACTION)
        self._in_time = simulations_in_time(search) / 2  # Mending may need the rest.
        self._lanes, self._overhead, self._free_steps = 1, 0, 0.0
        self._whole_front_steps = 0.0
        trace = problem.evaluators.trace
        assert trace is not None
        self._has_tapes = any(part.nodes for each in trace.compilers for part in each.parts)
        if problem.is_native:
            self._lanes, self._overhead = _LANES, _SEARCH_STEPS
            operations = len(trace.compilers[0].graph)
            self._free_steps = _FREE_WORK / operations
            self._whole_front_steps = 0.0 if is_early else _WHOLE_FRONT_WORK / operations

    @property
    def has_time(self) -> bool:
        return self._in_time >= _MIN_COST * self._lanes

    @property
    def is_affordable(self) -> bool:
        return (
            self._simulations >= _MIN_COST * self._lanes
            or self._free_steps >= _MIN_STEPS * self._lanes
        )

    @property
    def trajectories(self) -> int:
        """How many to count the steps of, and to compare the tapes along."""
        if self._is_early or not self._has_tapes:
            return 1
        return min(2 + self._evaluations // _EVALUATIONS_PER_TRAJECTORY, _MAX_TRAJECTORIES)

    @property
    def calls(self) -> int:
        """How often to compare each tape with its function."""
        wanted = min(max(self._evaluations // _EVALUATIONS_PER_CALL, _MIN_CALLS), _MAX_CALLS)
        return wanted // 2 if self._is_early else wanted

    def plan(self, points: int, steps: int, is_suspect: bool) -> Plan:
        """For a front whose simulations take `steps`. If it `is_suspect`, no point is left out."""
        shortest = max(2 * steps, _MIN_STEPS)
        cost = shortest + steps  # Each segment of the controls may add a step.
        work = max(self._simulations * (steps + self._overhead), self._free_steps)
        if is_suspect or points * cost <= self._whole_front_steps:
            work = max(work, points * cost)
        work = min(work, self._in_time * steps)
        points = min(points, _EARLY_POINTS) if self._is_early else points
        points = min(points, max(int(work / cost), self._lanes))
        ample = max(_AMPLE_STEPS, _AMPLE_GROWTH * steps)
        min_steps = max(min(int(work / max(points, self._lanes)) - steps, ample), shortest)
        return Plan(points, min_steps | 1)  # Odd, as most grids are not.
