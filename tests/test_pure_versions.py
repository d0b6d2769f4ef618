"""The NumPy versions in bench/ do the same work as the native code."""

import frontwise as fw
import numpy as np
import pytest
from hypothesis import given, strategies as st
from peers import scipy_ivp
from peers.models import MODELS
from pure import pareto, problems, rk45
from races.race import Race, Section, Verdict, always, hold, identical, lower_is_better
from races.references import PAPERS
from races.tables import row
from scipy import stats
from support import point_sets, random_candidates

pytestmark = pytest.mark.slow


@given(point_sets(least=3))
def test_sorting_and_crowding_agree(F):
    assert np.array_equal(pareto.rank(F), fw.pareto.rank(F))
    np.testing.assert_allclose(pareto.crowding_distance(F), fw.pareto.crowding_distance(F), 1e-12)


@given(st.integers(0, 100), st.integers(2, 4), st.integers(2, 40))
def test_cce_agrees(seed, objectives, size):
    F = np.random.default_rng(seed).random((40, objectives))
    assert np.array_equal(pareto.truncate_cce(F, size), fw.pareto.truncate(F, size))


@pytest.mark.parametrize("name", MODELS)
def test_rk45_agrees_with_scipy_and_with_the_built_in_model(name):
    problem, model = fw.get_problem(name), MODELS[name]
    X = random_candidates(problem, 3)
    profiles = model.profiles(X)
    F = model.values(
        profiles[0], rk45.integrate(model.equations(np.exp), model.start, profiles, 1e-6, 1e-9)
    )
    for expected in (scipy_ivp.simulator(name, 1e-8, 1e-11)(X), problem.evaluate(X).F):
        np.testing.assert_allclose(F, expected, rtol=1e-4, atol=1e-8)


@pytest.mark.parametrize("name", problems.PROBLEMS)
def test_the_problems_agree(name):
    ours, theirs = fw.get_problem(name), problems.PROBLEMS[name]
    assert np.array_equal([theirs.lower, theirs.upper], [ours.lower, ours.upper])
    X = random_candidates(ours, 20)
    (F, violation), expected = theirs.evaluate(X), ours.evaluate(X)
    np.testing.assert_allclose(F * np.where(ours.maximize, -1, 1), expected.F, 1e-4, 1e-8)
    np.testing.assert_allclose(violation, expected.CV, atol=1e-9)


@pytest.mark.parametrize(("label", "settings", "search", "name", "evaluations"), PAPERS)
def test_the_algorithms_reach_the_same_quality(label, settings, search, name, evaluations):
    problem = fw.get_problem(name)
    front, signs = problem.pareto_front(), np.where(problem.maximize, -1, 1)
    span = np.ptp(front, axis=0)

    def evaluate(X):  # Natively, to save time.
        values = problem.evaluate(X)
        return values.F * signs, values.CV

    twin = problems.Problem(evaluate, problem.lower, problem.upper)
    ours, theirs = (
        [fw.indicators.igd(solve(seed) / span, front / span) for seed in range(9)]
        for solve in (
            lambda seed: fw.solve(problem, settings, evaluations=evaluations, seed=seed).F,
            lambda seed: signs * search(twin, settings.population, evaluations, seed),
        )
    )
    are_near = np.median(ours) == pytest.approx(np.median(theirs), rel=0.1)
    assert are_near or stats.mannwhitneyu(ours, theirs).pvalue > 0.01


def test_a_race_does_not_hide_a_worse_result(monkeypatch):
    monkeypatch.setattr("races.race.SHORTEST_TURN", 1e-4)
    judge = lower_is_better("Error", float, slack=1.2)
    race = Race("Work", "Peer", lambda: always(float, 2), lambda: always(float, 1), judge)
    text = row(hold(race, rounds=2, section=Section(list)))
    assert "Error 2.0e+00, 1.0e+00: **fails**" in text
    assert identical([[1, 2]], [[1, 3]]) == Verdict("Different", holds=False)
