"""From a check that has failed to a search that starts again, with more accurate evaluations."""

from typing import NamedTuple

import numpy as np

from frontwise._problems.accuracy import Accuracy
from frontwise._problems.candidates import round_integers
from frontwise._problems.evaluator import Evaluation
from frontwise._solving.search import Search
from frontwise._solving.verification.checker import TIGHTENING, Check, Checker
from frontwise._solving.verification.comparison import evenly_chosen, rows_of
from frontwise._solving.verification.effort import PYTHON_SLOWDOWN, simulations_in_time
from frontwise._support.checks import Array

_MAX_ESCALATIONS = 3  # From the default rtol, these reach the floor that rounding sets.
_RESCUE_POINTS = 16  # Random ones, for a search whose own all fail.


class Remedy(NamedTuple):
    accuracy: Accuracy
    is_confirmed: bool
    """Whether a still finer simulation agrees with it on the points of the check."""


def is_repeatable(checker: Checker, search: Search, check: Check) -> bool:
    """No accuracy helps a model that is random or keeps state. Only one in Python can be."""
    if search.problem.is_native or check.claimed is None or check.comparison is None:
        return True
    row = [int(check.comparison.is_wrong.argmax())]
    again = checker.simulate(check.X[row], search.problem.accuracy).values
    return np.array_equal(again.F, check.claimed.F[row]) and again.CV[0] == 0


def find_remedy(checker: Checker, search: Search, check: Check) -> Remedy:
    """Tightens the simulation of the check's points until two in a row agree."""
    own = search.problem.accuracy
    if check.disagreement is not None:
        return Remedy(own._replace(in_python=own.in_python | {check.disagreement.label}), True)
    assert check.accuracy is not None
    assert check.found is not None
    X, accuracy, values = check.X, check.accuracy, check.found.values
    for _ in range(_MAX_ESCALATIONS):
        finer = Accuracy(
            accuracy.tolerance_factor * TIGHTENING, 2 * accuracy.min_steps + 1, own.in_python
        )
        if _points_in_time(search, check, finer) < 2 * len(X):
            break
        found = checker.simulate(X, finer)
        if _agree(checker, search, X, values, found.values, finer):
            # Short steps would slow the whole search, so every other remedy tries to do without.
            quick = accuracy._replace(min_steps=own.min_steps)
            is_enough = search.mending.count % 2 == 0 and _agree(
                checker, search, X, checker.simulate(X, quick).values, found.values, finer
            )
            return Remedy(quick if is_enough else accuracy, True)
        if found.ran_out_of_steps:
            break
        accuracy, values = finer, found.values
    return Remedy(accuracy, False)


def restarted(
    checker: Checker, search: Search, check: Check, accuracy: Accuracy, is_last: bool
) -> Search | None:
    """A new search from the best points of this one. None if no simulation succeeds any more.

    If it `is_last`, no search will follow to move a point back from just beyond a constraint.
    """
    run = search.flushed()
    front, parts = run.front(search.points)
    rows = evenly_chosen(len(front), _points_in_time(search, check, accuracy))
    X, claimed = front[rows], rows_of(Evaluation(*parts), rows)
    room = min(search.algorithm.population, _points_in_time(search, check, accuracy)) - len(X)
    known = {x.tobytes() for x in front}
    others = [x for x in run.members()[0] if x.tobytes() not in known][: max(room, 0)]
    X = np.vstack([X, *others])
    found = checker.simulate(X, accuracy).values
    if np.isinf(found.CV).all():
        X = _random_points(search)
        found = checker.simulate(X, accuracy).values
        if np.isinf(found.CV).all():
            return None
    elif is_last and check.disagreement is None:
        _keep_active_constraints(checker, search, X, claimed, found, accuracy)
    return search.restarted(accuracy, X, found, check.finding)


def _agree(
    checker: Checker,
    search: Search,
    X: Array,
    coarse: Evaluation,
    fine: Evaluation,
    accuracy: Accuracy,
) -> bool:
    finished = np.isfinite(coarse.CV)
    if (finished != np.isfinite(fine.CV)).any():
        return False
    if not finished.any():
        return True
    pair = rows_of(coarse, finished), rows_of(fine, finished)
    return not checker.compare(search, X[finished], *pair, accuracy).finding


def _keep_active_constraints(
    checker: Checker,
    search: Search,
    X: Array,
    claimed: Evaluation,
    found: Evaluation,
    accuracy: Accuracy,
) -> None:
    """Writes the claimed constraints into `found` where they are met to integration's accuracy."""
    front = slice(len(claimed.CV))
    comparison = checker.compare(search, X[front], claimed, rows_of(found, front), accuracy)
    rows = np.flatnonzero(~comparison.is_infeasible & (found.CV[front] > 0))
    found.G[rows], found.H[rows], found.CV[rows] = claimed.G[rows], claimed.H[rows], 0.0


def _points_in_time(search: Search, check: Check, accuracy: Accuracy) -> int:
    """How many can be evaluated before `seconds=` is overrun, and at least one."""
    cost = 1 + accuracy.min_steps / max(check.steps, 1)
    cost *= 1 if check.disagreement is None else PYTHON_SLOWDOWN
    return int(min(max(simulations_in_time(search) / cost, 1), 2**53))


def _random_points(search: Search) -> Array:
    problem = search.problem
    fractions = np.random.default_rng(search.seed).random((_RESCUE_POINTS, problem.n_var))
    return round_integers(problem, problem.lower + fractions * (problem.upper - problem.lower))
