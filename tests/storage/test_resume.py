"""A run goes on from its checkpoint as if it had never stopped."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._result.storage import container
from frontwise._solving import checkpoint
from support import (
    ALGORITHMS,
    WITH_SCHEDULE,
    assert_same_run,
    recording,
    rugged,
    rugged_problem,
    two_wells,
    wells_problem,
)

TESTS = Path(__file__).parents[1]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.npz"


def crashing(function, calls):
    """Raises in the given calls, counted from 1."""
    count = []

    def wrapped(x):
        count.append(1)
        if len(count) in calls:
            raise KeyboardInterrupt if len(count) % 2 else ConnectionError
        return function(x)

    return wrapped


def solve_until_done(problem, settings, **options):
    for _ in range(100):
        try:
            return fw.solve(problem, settings, **options)
        except (KeyboardInterrupt, ConnectionError):
            continue
    raise AssertionError("It never ends.")


VARIANTS = [
    *(kind(12) for kind in ALGORITHMS),
    *(kind.paper(12, penalty=0.5) for kind in ALGORITHMS),
    fw.MMOPSO(12, two_strategies=False),
    fw.MOEAD(12, variation="de", batch=5),
    fw.MOPSO.paper(12, source="coello2004"),
    fw.MODE(12, variant="plain"),
]


@pytest.mark.parametrize("settings", VARIANTS, ids=lambda settings: settings._name)
def test_a_run_that_breaks_anywhere_equals_the_unbroken_one(settings, path):
    starts = np.random.default_rng(0).random((15, 5)) * [1, 1, 0.2, 0, 0] + [0, 0, 0, 0, 7]
    options = {"evaluations": 700, "seed": 3, "points": 15, "initial": starts}
    calls = {5, *np.random.default_rng(1).choice(700, 9).tolist()}
    broken = rugged_problem(crashing(rugged, calls))
    resumed = solve_until_done(broken, settings, checkpoint=path, **options)
    assert_same_run(resumed, fw.solve(rugged_problem(), settings, **options))
    assert_same_run(fw.load(path), resumed)
    assert fw.load(path).status is resumed.status


def test_a_run_breaks_while_nothing_is_feasible(algorithm, path):
    def narrow(x):
        return {"F": two_wells(x), "G": [abs(x[1]) - 0.002]}

    options = {"evaluations": 1500, "seed": 0}
    broken = wells_problem(crashing(narrow, {14, 31, 44}))
    resumed = solve_until_done(broken, algorithm(10), checkpoint=path, **options)
    assert_same_run(resumed, fw.solve(wells_problem(narrow), algorithm(10), **options))


def test_a_larger_budget_extends_a_finished_run(algorithm, path):
    problem, seen = recording()
    first = fw.solve(problem, algorithm(20), evaluations=333, checkpoint=path)
    longer = fw.solve(problem, algorithm(20), evaluations=900, checkpoint=path)
    assert (longer.n_evaluations, longer.seed) == (900, first.seed)
    assert len(seen) == 900 + 1  # One point is evaluated again, to recognise the problem.
    assert longer.seconds > first.seconds
    if algorithm not in WITH_SCHEDULE:
        assert_same_run(longer, fw.solve(problem, algorithm(20), evaluations=900, seed=first.seed))


def test_an_extended_schedule_is_rescaled(path):
    spreads = []
    bowl = fw.Problem(
        lambda X: spreads.append(X.std()) or (X**2).sum(1), [(-1, 1)], vectorized=True
    )
    fw.solve(bowl, fw.NSIWO(30, final_deviation=0), generations=20, seed=0, checkpoint=path)
    at_the_end = spreads[-1]
    fw.solve(bowl, fw.NSIWO(30, final_deviation=0), generations=200, checkpoint=path)
    assert spreads[-1] < at_the_end < 0.01 < 0.05 < spreads[-180]


def test_a_checkpoint_supplies_the_seed_and_the_limits(path):
    stopped = fw.solve(
        "semibatch_reactor", evaluations=950, checkpoint=path, callback=lambda result: True
    )
    resumed = fw.solve("semibatch_reactor", checkpoint=path)
    assert stopped.n_evaluations == 100
    assert_same_run(resumed, fw.solve("semibatch_reactor", evaluations=950, seed=stopped.seed))
    assert_same_run(fw.solve("semibatch_reactor", checkpoint=path), resumed)
    with pytest.warns(fw.SearchWarning, match="past evaluations=500"):
        assert_same_run(fw.solve("semibatch_reactor", evaluations=500, checkpoint=path), resumed)


@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
@pytest.mark.parametrize("limit", [{"evaluations": 50}, {"generations": 1}, {"seconds": 1e-9}])
def test_a_limit_that_is_long_past_leaves_the_file(limit, path):
    fw.solve("zdt1", evaluations=900, checkpoint=path, callback=lambda r: r.n_generations == 3)
    content = path.read_bytes()
    fw.solve("zdt1", checkpoint=path, **limit)
    assert path.read_bytes() == content


def test_an_outage_is_named_and_does_not_condemn_the_checkpoint(path):
    def simulator(x):
        calls.append(x)
        if len(calls) == 5 or len(calls) > 150:
            raise OSError("no licence" if len(calls) > 150 else "bad mesh")
        return two_wells(x)

    calls, options = [], {"on_error": "skip", "checkpoint": path}
    with pytest.warns(fw.SearchWarning, match=r"The last \d+ evaluations all failed.*no licence"):
        result = fw.solve(wells_problem(simulator), evaluations=400, **options)
    assert "251 of 400 evaluations failed: the problem raised OSError('no lic" in result.message
    with pytest.raises(ValueError, match="cannot be checked"):
        fw.solve(wells_problem(simulator), evaluations=500, **options)
    assert fw.solve(wells_problem(), evaluations=500, **options).n_failed == 251


def test_a_result_is_not_saved_over_a_checkpoint(path):
    result = fw.solve("zdt1", evaluations=100, checkpoint=path)
    with pytest.raises(FileExistsError, match="is a checkpoint"):
        result.save(path)
    assert fw.solve("zdt1", evaluations=200, checkpoint=path).n_evaluations == 200


def test_seconds_count_from_the_first_start(path):
    first = fw.solve("zdt1", seconds=0.05, checkpoint=path)
    assert fw.solve("zdt1", seconds=0.05, checkpoint=path).n_evaluations == first.n_evaluations


def test_a_slow_generation_is_saved_on_the_way(path, monkeypatch):
    monkeypatch.setattr(checkpoint, "_MIN_SECONDS", 0.0)
    saved = []

    def peeking(x):
        saved.append(fw.load(path).n_evaluations if path.exists() else 0)
        return two_wells(x)

    fw.solve(wells_problem(peeking), evaluations=10, checkpoint=path)
    assert saved[:2] == [0, 1]


def other_wells(x):
    return np.add(two_wells(x), 0.01)


OTHERS = {
    "its algorithm is 'dehc', not 'nsga2'": {"algorithm": fw.NSGA2(20)},
    "its population is 20, not 30": {"algorithm": fw.DEHC(30)},
    "its crossover_rate is 0.1, not 0.2": {"algorithm": fw.DEHC(20, crossover_rate=0.2)},
    "its seed is 1, not 2": {"seed": 2},
    "its points is 20, not 5": {"points": 5},
    "digest of initial": {"initial": [[0, 0]]},
    "digest of the bounds": {"problem": fw.Problem(two_wells, [(-2, 2), (-2, 3)])},
    "maximised": {"problem": wells_problem(maximize=[True, False])},
    "count of objectives": {"problem": wells_problem(names=["a", "b", "c"])},
    "another problem": {"problem": wells_problem(other_wells)},
    "another problem:": {"problem": wells_problem(constraints=lambda x: -1)},
}


@pytest.mark.parametrize("cause", OTHERS)
def test_a_checkpoint_of_another_run_is_refused_and_left(cause, path):
    call = {"problem": wells_problem(), "algorithm": fw.DEHC(20), "seed": 1, "checkpoint": path}
    fw.solve(**call, evaluations=100)
    content = path.read_bytes()
    with pytest.raises(ValueError, match=cause) as caught:
        fw.solve(**call | OTHERS[cause], evaluations=200)
    assert caught.type is fw.CheckpointMismatch
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("zdt1", "zdt2", "another problem"),
        ("semibatch_reactor", fw.get_problem("semibatch_reactor", rtol=1e-7), "rtol"),
    ],
)
def test_a_look_alike_is_told_apart(first, second, cause, path):
    fw.solve(first, evaluations=300, checkpoint=path)
    with pytest.raises(ValueError, match=cause):
        fw.solve(second, checkpoint=path)


def test_a_noisy_and_flaky_problem_is_recognised(path):
    random = np.random.default_rng(0)

    def noisy(x):
        return two_wells(x) + random.normal(0, 0.01, 2) + (np.nan if random.random() < 0.2 else 0)

    for budget in range(50, 500, 50):
        result = fw.solve(wells_problem(noisy), evaluations=budget, seed=0, checkpoint=path)
        assert result.n_evaluations == budget


def test_a_run_in_which_all_has_failed_leaves_no_checkpoint(path):
    with pytest.warns(fw.SearchWarning):
        fw.solve(wells_problem(lambda x: 1 / 0), evaluations=50, on_error="skip", checkpoint=path)
    assert not path.exists()


def test_what_cannot_be_a_checkpoint_is_refused_before_the_run(path, tmp_path):
    problem, seen = recording()
    fw.solve("zdt1", generations=1).save(path)
    for given, message in {
        path: "a saved result, not a checkpoint",
        tmp_path: "path of a file",
        path / "below": "cannot be written",
        True: "path of a file",
    }.items():
        with pytest.raises((ValueError, OSError, TypeError), match=message):
            fw.solve(problem, checkpoint=given)
    assert not seen


def test_a_full_disk_costs_neither_the_run_nor_the_last_checkpoint(path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    fw.solve("zdt1", evaluations=200, checkpoint=path)
    monkeypatch.setattr(container.os, "fsync", fail)
    with pytest.warns(fw.SearchWarning, match="No space left"):
        assert fw.solve("zdt1", evaluations=400, checkpoint=path).n_evaluations == 400
    assert fw.load(path).n_evaluations == 200
    assert list(path.parent.iterdir()) == [path]


VICTIM = """
import sys, frontwise as fw, support
from frontwise._solving import checkpoint
# It saves all the time, so that a kill is likely to strike while it does.
checkpoint._MIN_SECONDS, checkpoint._FRACTION_LOST, checkpoint._FRACTION_SAVING = 0, 0, 1
fw.solve(support.rugged_problem(), sys.argv[1], evaluations=3000, seed=0, checkpoint=sys.argv[2])
"""


@pytest.mark.parametrize(
    "name", ["mmopso", *(pytest.param(kind._name, marks=pytest.mark.slow) for kind in ALGORITHMS)]
)
def test_a_process_that_is_killed_resumes_to_the_unbroken_result(name, path):
    done = 0
    for delay in np.random.default_rng(len(name)).uniform(0, 0.3, 2):
        command = [sys.executable, "-c", VICTIM, name, path]
        with subprocess.Popen(command, cwd=TESTS) as victim:
            while victim.poll() is None and (
                not path.exists() or fw.load(path).n_evaluations <= done
            ):
                time.sleep(0.01)
            time.sleep(delay)
            victim.kill()
        assert done < fw.load(path).n_evaluations < 3000
        done = fw.load(path).n_evaluations
    resumed = fw.solve(rugged_problem(), name, checkpoint=path)
    assert_same_run(resumed, fw.solve(rugged_problem(), name, evaluations=3000, seed=0))
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "sample", sorted((TESTS / "data" / "checkpoint_v1").iterdir()), ids=lambda path: path.stem
)
@pytest.mark.filterwarnings("ignore:.*earlier version of its algorithm")
def test_a_checkpoint_of_format_1_goes_on(sample, path):
    shutil.copy(sample, path)
    stored = fw.load(path)
    same = fw.solve(rugged_problem(), stored.algorithm, checkpoint=path)
    assert_same_run(same, stored)
    longer = fw.solve(rugged_problem(), stored.algorithm, evaluations=400, checkpoint=path)
    assert (stored.n_evaluations, longer.n_evaluations, longer.success) == (203, 400, True)
