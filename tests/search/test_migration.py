"""The core goes on from a checkpoint whose algorithm's tables it cannot read."""

from dataclasses import dataclass

import moocore
import numpy as np
import pytest
from frontwise import _core
from frontwise._algorithms import Memetic
from frontwise._algorithms.base import native_settings_of

POPULATION = 24
NO_GRID = np.empty((0, 0))


@dataclass(frozen=True)
class Case:
    """x0 trades the objectives off, and the others are best at 0.3, or as near as they can be."""

    spent: int = 250
    points: int = POPULATION
    max_x0: float = 0.9
    maximize: bool = False
    is_mixed: bool = False
    penalty: float | None = None
    fails: bool = False

    def values(self, X):
        distance = ((X[:, 1:] - 0.3) ** 2).sum(axis=1)
        second = 1 - X[:, 0] + distance
        if self.fails:
            second[X[:, 1] > 0.6] = np.nan
        return np.c_[X[:, 0], -second if self.maximize else second, X[:, 0] - self.max_x0]

    def new_run(self, algorithm):
        settings = native_settings_of(algorithm(population=POPULATION))
        return _core.Run(
            algorithm._name,
            {**settings, "archive": max(POPULATION, self.points), "penalty": self.penalty},
            lower=[0, 0, 0.5 if self.is_mixed else 0, -2],
            upper=[1, 1, 0.5 if self.is_mixed else 1, 2],
            integer=[False, False, False, self.is_mixed],
            dimensions=(2, 1, 0),
            maximize=[False, self.maximize],
            equality_tolerance=1e-4,
            grid_constraints=(0, 0),
            seed=5,
            initial=np.empty((0, 4)),
        )

    def run_to(self, run, evaluations):
        """Returns how many candidates it has evaluated."""
        count, budget = 0, _core.Budget(evaluations, may_stall=False)
        while run.advance(None, budget, _core.Execution())[0] == _core.Stop.waiting:
            X = run.waiting()[: evaluations - run.evaluations]
            run.receive(self.values(X), (2, 1, 0), NO_GRID)
            count += len(X)
        return count

    def stored(self, algorithm):
        """A run, and the arguments of `migrate` for it."""
        run = self.new_run(algorithm)
        self.run_to(run, self.spent)
        unknown = ("algorithm.", "penalty.", "batch_pieces")
        tables = {name: table for name, table in run.save().items() if not name.startswith(unknown)}
        return run, (tables, *front(run, self.points), run.flushed().generations)

    def migrated(self, algorithm):
        old, arguments = self.stored(algorithm)
        new = self.new_run(algorithm)
        new.migrate(*arguments)
        return old, new


def front(run, points):
    X, (F, G, H, _) = run.flushed().front(points)
    return X, np.hstack([F, G, H])


def counters(run):
    run = run.flushed()
    return run.evaluations, run.failures, run.generations


CASES = {
    "plain": Case(),
    "between batches": Case(spent=POPULATION),
    "within the first sample": Case(spent=7),
    "one point": Case(points=1),
    "more points than the population": Case(spent=2_500, points=80),
    "penalty": Case(penalty=0.1, max_x0=0.5),
    "maximised": Case(maximize=True),
    "integer and fixed variables": Case(is_mixed=True),
    "failures": Case(fails=True),
    "nothing feasible": Case(max_x0=-1),
    "nothing feasible, with a penalty": Case(max_x0=-1, penalty=10),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


@each_case
def test_a_spent_run_comes_back_whole(algorithm, case):
    old, new = case.migrated(algorithm)
    assert case.run_to(new, case.spent) == 0
    assert counters(new) == counters(old)
    for now, then in zip(front(new, case.points), front(old, case.points), strict=True):
        np.testing.assert_array_equal(now, then)
    np.testing.assert_array_equal(new.least_infeasible()[0], old.flushed().least_infeasible()[0])


@each_case
def test_it_spends_the_rest_of_the_budget_and_loses_no_point(algorithm, case):
    old, new = case.migrated(algorithm)
    _, before = front(old, case.points)
    signs = [1, -1 if case.maximize else 1]
    for more in (5, 600):
        assert case.run_to(new, new.evaluations + more) == more
        X, after = front(new, 10_000)
        np.testing.assert_array_equal(after, case.values(X))
        assert np.all(after[:, 2] <= 0)
        is_covered = (after[:, None, :2] * signs <= before[:, :2] * signs).all(axis=2).any(axis=0)
        assert is_covered.all()
    assert new.evaluations == case.spent + 605


def test_the_search_goes_on_from_a_single_point(algorithm):
    case = Case(spent=POPULATION, points=1)
    old, new = case.migrated(algorithm)
    case.run_to(new, 2_000)
    volumes = [
        moocore.hypervolume(front(run, points)[1][:, :2], ref=[1, 1.5])
        for run, points in ((old, 1), (new, POPULATION))
    ]
    assert volumes[1] > max(volumes[0], 0.85)  # The true front has 0.995.


def test_candidates_that_were_waiting_stay_so(algorithm):
    old, new = Case(spent=POPULATION + 5).migrated(algorithm)
    assert len(old.waiting()) > 0
    np.testing.assert_array_equal(new.waiting()[: len(old.waiting())], old.waiting())


@each_case
@pytest.mark.parametrize("more", [0, 3])
def test_a_migrated_run_is_saved_and_restored_bit_for_bit(algorithm, case, more):
    _, run = case.migrated(algorithm)
    case.run_to(run, case.spent + more)
    copy = case.new_run(algorithm)
    copy.restore(run.save())
    for each in (run, copy):
        case.run_to(each, case.spent + 200)
    np.testing.assert_equal(copy.save(), run.save())


def test_a_run_that_has_not_begun_is_unchanged(algorithm):
    case = Case(spent=0)
    old, new = case.migrated(algorithm)
    for run in (old, new):
        case.run_to(run, 100)
    np.testing.assert_equal(front(new, POPULATION), front(old, POPULATION))


@pytest.mark.parametrize(
    "damage",
    [
        lambda tables, X, values, n: (tables, X + 5, values, n),
        lambda tables, X, values, n: (tables, X[:, 1:], values, n),
        lambda tables, X, values, n: (tables, X[1:], values, n),
        lambda tables, X, values, n: (tables, X, values * np.nan, n),
        lambda tables, X, values, n: (tables, X, values + 5, n),
        lambda tables, X, values, n: (tables, X, values, n + 2),
        lambda tables, X, values, n: ({}, X, values, n),
    ],
    ids=["bounds", "variables", "rows", "NaN", "infeasible", "generations", "no tables"],
)
def test_damaged_points_are_refused(damage):
    _, arguments = Case().stored(Memetic)
    with pytest.raises(ValueError, match="does not fit"):
        Case().new_run(Memetic).migrate(*damage(*arguments))
