"""Running a study."""

import copy
import functools
import pickle
import re
import signal
import threading

import frontwise as fw
import numpy as np
import pytest
from support import ALGORITHMS, random_candidates, random_search, two_wells, wells_problem


@pytest.mark.parametrize("threads", [1, 3])
def test_a_run_gives_the_front_of_solve_whatever_its_history(threads):
    contest = {kind.__name__: kind(20) for kind in ALGORITHMS}
    study = fw.compare("cf6", contest, seeds=[7, 3], evaluations=777, history=9, threads=threads)
    for label, settings in contest.items():
        expected = fw.solve("cf6", settings, evaluations=777, seed=3).F
        assert np.array_equal(study.front("cf6", label, 3), expected)


def test_the_history_holds_the_scores_of_shorter_runs():
    study = fw.compare("zdt1", "nsga2", seeds=2, evaluations=1000, history=5)
    steps, values = study.history("gd")
    fronts = [fw.solve("zdt1", "nsga2", evaluations=step, seed=1).F for step in steps]
    assert steps.tolist() == [200, 400, 600, 800, 1000]
    assert values[0, 0, 1].tolist() == [
        fw.indicators.gd(F, study.reference("zdt1")) for F in fronts
    ]
    assert np.array_equal(values[..., -1], study.values("gd"))


def test_labels_come_from_names_settings_and_dicts():
    study = fw.compare(
        ["zdt1", fw.get_problem("dtlz2", n_obj=4), wells_problem()],
        ["auto", fw.DEHC(), fw.DEHC(50), fw.MMOPSO.paper(), random_search],
        seeds=1,
        evaluations=10,
    )
    assert study.problems == ("zdt1", "dtlz2 (11 variables, 4 objectives)", "problem 3")
    assert study.algorithms == (
        "auto",
        "DEHC",
        "DEHC(population=50)",
        "MMOPSO.paper()",
        "random_search",
    )
    assert study.values("seconds").shape == (3, 5, 1)
    tuned = functools.partial(lambda problem, evaluations, seed, x: [x], x=1.5)
    assert fw.compare("schaffer", [tuned], seeds=1).algorithms == ("algorithm 1(x=1.5)",)


def test_models_are_scored_in_scaled_and_minimised_objectives():
    study = fw.compare("lysine", "dehc", seeds=1, evaluations=2000)
    F, known = study.front("lysine", "dehc", 0), fw.get_problem("lysine").pareto_front()
    ours, best = ((known.max(axis=0) - each) / np.ptp(known, axis=0) for each in (F, known))
    assert study.values("igd_plus").item() == pytest.approx(fw.indicators.igd_plus(ours, best))
    assert study.values("hypervolume").item() == pytest.approx(fw.indicators.hypervolume(ours, 1.1))
    assert study.values("igd", scale=False).item() == pytest.approx(fw.indicators.igd(F, known))
    assert "scaled" in str(study)


def test_without_a_known_front_the_reference_is_the_best_of_all_runs():
    problem = wells_problem(lambda x: np.multiply(two_wells(x), [1, -1]), maximize=[False, True])
    study = fw.compare({"wells": problem}, ["dehc", "nsga2"], seeds=2, evaluations=300)
    pool = np.vstack([study.front("wells", a, s) for a in study.algorithms for s in study.seeds])
    expected = np.unique(pool[fw.pareto.rank(pool * [1, -1]) == 0], axis=0)
    assert np.array_equal(study.reference("wells"), expected)
    assert "best points of all runs" in " ".join(str(study).split())


def test_a_given_reference_takes_precedence():
    study = fw.compare("zdt1", "dehc", seeds=1, evaluations=200, references={"zdt1": [[0, 0]]})
    assert study.values().item() == np.linalg.norm(study.front("zdt1", "dehc", 0), axis=1).min()


@pytest.mark.parametrize("function", [lambda x: {"F": x, "G": [1]}, lambda x: 1 / 0])
def test_runs_without_a_front_are_reported_and_score_the_worst(function):
    with pytest.warns(fw.SearchWarning, match="4 of 4 runs found no feasible point"):
        study = fw.compare(
            wells_problem(function), ["dehc", "nsga2"], seeds=2, evaluations=9, on_error="skip"
        )
    assert np.isinf(study.values("igd")).all()
    assert not study.values("hypervolume").any()
    assert "none [2]" in str(study)


def test_python_functions_stay_on_the_calling_thread():
    threads = set()
    problem = wells_problem(lambda x: threads.add(threading.get_ident()) or two_wells(x))
    fw.compare([problem, "zdt1"], "dehc", seeds=4, evaluations=20, threads=4)
    assert threads == {threading.get_ident()}


def test_an_exception_names_its_run():
    with pytest.raises(ZeroDivisionError) as caught:
        fw.compare({"broken": wells_problem(lambda x: 1 / 0)}, "nsga2", seeds=[5])
    assert "nsga2 on broken with seed 5" in " ".join(caught.value.__notes__)


def test_ctrl_c_stops_all_workers():
    before = threading.active_count()
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        fw.compare("zdt1", "dehc", seeds=50, evaluations=10**12, threads=3)
    timer.join()
    assert threading.active_count() <= before


def test_progress_counts_runs(capsys):
    fw.compare("zdt1", ["dehc", "nsga2"], seeds=3, evaluations=10, progress=True)
    assert "6/6" in capsys.readouterr().err


def test_an_own_algorithm_is_judged_by_its_feasible_front():
    problem = wells_problem(constraints=lambda x: 0.5 - x[0])
    study = fw.compare({"wells": problem}, random_search, seeds=[4], evaluations=200, history=2)
    tried = problem.evaluate(random_search(problem, 200, 4))
    F = tried.F[tried.CV == 0]
    expected = np.unique(F[fw.pareto.rank(F) == 0], axis=0)
    assert np.array_equal(study.front("wells", "random_search", 4), expected)
    assert np.isnan(study.history()[1]).ravel().tolist() == [True, False]


def test_an_own_algorithm_may_find_nothing():
    with pytest.warns(fw.SearchWarning, match="1 of 1 runs"):
        study = fw.compare(wells_problem(names=["a", "b"]), lambda *_: [], seeds=1)
    assert study.front("problem 1", "algorithm 1", 0).shape == (0, 2)


def test_an_own_algorithm_that_yields_has_a_history():
    def halving(problem, evaluations, seed):
        assert problem.pareto_front() is None
        for x in (16, 8, 4, 2):
            problem.evaluate(np.zeros((20, 1)))
            yield [[x]]

    study = fw.compare(
        "schaffer", halving, seeds=1, evaluations=100, history=5, references={"schaffer": [[0, 0]]}
    )
    expected = [np.hypot(x**2, (x - 2) ** 2) for x in (16, 8, 4, 2, 2)]
    assert study.history()[1].ravel() == pytest.approx(expected)


def test_what_a_generator_returns_is_its_last_word():
    def reused(problem, evaluations, seed):
        x = np.array([9.0])
        problem.evaluate(np.zeros((5, 1)))
        yield x
        x[0] = 1
        return x

    study = fw.compare("schaffer", reused, seeds=1, evaluations=10, history=2)
    assert study.history(lambda F, reference: F[0, 0])[1].ravel().tolist() == [81, 1]


def test_an_own_algorithm_gets_whole_numbers_and_skipped_errors_like_the_others():
    seen = []
    problem = wells_problem(
        lambda x: seen.append(x) or [x[0], 1 / int(x[0])], integer=[True, False]
    )
    study = fw.compare(problem, random_search, seeds=1, evaluations=40, on_error="skip")
    assert {x[0] for x in seen} == {-2, -1, 0, 1, 2}
    assert study.front("problem 1", "random_search", 0).tolist() == [[-2, -0.5], [-1, -1]]
    failed = (abs(random_candidates(problem, 40)[:, 0]) < 0.5).sum()
    assert study.values("n_failed").item() == failed
    assert f"{failed / 40:.0%} of all evaluations failed" in study.table().to_markdown()


def test_an_uneven_comparison_is_pointed_out():
    line = fw.Problem(lambda x: [x[0], -x[0]], [(0, 1)])
    even = fw.compare(line, ["dehc", random_search], seeds=1, evaluations=500)
    assert len(even.front("problem 1", "random_search", 0)) == 100
    assert not re.search("unequal|only", even.table().to_markdown())

    contest = {"a": "dehc", "b": "nsga2", "lazy": lambda p, n, seed: random_search(p, 7, seed)}
    caption = fw.compare(line, contest, seeds=1, evaluations=500, points=150).table().to_markdown()
    assert "150 for a, 100 for b, 150 for lazy" in caption
    assert "lazy was seen to spend only 7" in caption


def test_a_flat_reference_leaves_scores_independent_of_units():
    a, b = (
        fw.compare(wells_problem(lambda x, k=k: k * x @ x), "nsga2", seeds=3, evaluations=200)
        for k in (1, 2.0**30)
    )
    assert np.array_equal(a.values("hypervolume"), b.values("hypervolume"))
    assert np.sort(a.values("hypervolume").ravel())[[0, -1]] == pytest.approx([0.1, 1.1])
    assert str(pickle.loads(pickle.dumps(a))) == str(a)


def test_a_lent_problem_is_not_sent_to_other_processes():
    with pytest.raises(TypeError, match="cannot count the evaluations"):
        fw.compare("zdt1", lambda problem, evaluations, seed: pickle.dumps(problem))


def test_an_own_algorithm_may_build_on_solve():
    def restarted(problem, evaluations, seed):
        first = fw.solve(problem, "smpso", evaluations=evaluations // 2, seed=seed)
        return fw.solve(problem, evaluations=evaluations // 2, seed=seed, initial=first.X)

    study = fw.compare("zdt1", restarted, seeds=1, evaluations=2000, points=7)
    assert study.front("zdt1", "restarted", 0).shape == (7, 2)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (lambda p, n, s: random_search(p, n + 1, s), "11 more evaluations would exceed the budget"),
        (lambda p, n, s: fw.solve(p, evaluations=n + 1), "exceed the budget"),
        (lambda p, n, s: [p.simulate(p.lower) for _ in range(n + 1)], "10 of 10 are spent"),
        (lambda p, n, s: [copy.deepcopy(p).evaluate(p.lower) for _ in range(n + 1)], "10 of 10"),
        (lambda p, n, s: np.zeros((11, 10)), "11 decision vectors, more than a budget of 10"),
        (lambda p, n, s: None, "decision vectors from 'mine' must hold real numbers"),
        (lambda p, n, s: np.zeros((5, 2)), r"has shape \(5, 2\); expected \(n, 10\)"),
        (lambda p, n, s: p.upper + 1, "expected a number from 0.0 to 1.0"),
        (lambda problem: None, r"called as f\(problem, evaluations, seed\)"),
    ],
)
def test_an_own_algorithm_is_held_to_the_terms(own, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fw.compare("catalyst_mixing", {"mine": own}, evaluations=10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"problems": []}, "problems is empty"),
        ({"problems": ["zdt1", "zdt1"]}, "Two of the problems would be labelled 'zdt1'"),
        ({"problems": two_wells}, "Wrap the function"),
        ({"algorithms": ["dehc", "mmopos"]}, "Did you mean 'mmopso'"),
        ({"algorithms": [fw.DEHC]}, r"Did you mean DEHC\(\)"),
        ({"seeds": 0}, "seeds must be at least 1"),
        ({"seeds": [1, 1]}, "seed 1 appears twice"),
        ({"seeds": range(10**12)}, "the limit is 100,000"),
        ({"seed": 1}, "Did you mean 'seeds'"),
        ({"evaluations": 0.5}, "evaluations must be at least 1"),
        ({"points": 10**7}, "points is limited"),
        ({"references": {"zdt2": [[0, 1]]}}, "Did you mean 'zdt1'"),
        ({"references": {"zdt1": [[0, 1, 2]]}}, r"expected \(n, 2\)"),
        ({"checkpoint": __file__}, "must be a folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(changes, message):
    with pytest.raises((TypeError, ValueError, OSError), match=message):
        fw.compare(**{"problems": "zdt1", "algorithms": "dehc", "evaluations": 10**12, **changes})
