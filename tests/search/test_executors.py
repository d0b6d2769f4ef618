"""Runs and studies on the workers of an executor."""

import multiprocessing
import os
import signal
import tempfile
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from support import assert_same_run, random_search, rugged_problem, two_wells, wells_problem

slow = pytest.mark.slow


def process_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def dask_client():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module", params=["threads", "processes", pytest.param("dask", marks=slow)])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("dask_client")
        return
    with ThreadPoolExecutor(3) if request.param == "threads" else process_pool() as pool:
        yield pool


def test_an_executor_changes_nothing(executor, algorithm):
    options = {"evaluations": 333, "seed": 0}
    found = fw.solve(rugged_problem(), algorithm(30), executor=executor, **options)
    assert_same_run(found, fw.solve(rugged_problem(), algorithm(30), **options))


@pytest.mark.parametrize(
    "problem",
    [
        "semibatch_reactor",
        "dtlz2",
        wells_problem(lambda X: np.column_stack(two_wells(X.T)), vectorized=True),
        wells_problem(lambda x: [x[0], 1 - x[0] * x[1]], equalities=lambda x: 0, compile=True),
    ],
)
def test_each_kind_of_problem_travels(executor, problem, tmp_path):
    options = {"executor": executor, "checkpoint": tmp_path / "run.npz", "seed": 0}
    seen = []
    fw.solve(problem, evaluations=150, **options)
    found = fw.solve(problem, evaluations=400, callback=seen.append, **options)
    assert_same_run(found, fw.solve(problem, evaluations=400, seed=0))
    assert [each.n_evaluations for each in seen] == [200, 300, 400]


class Counted:
    """Leaves a line whenever it is unpacked."""

    def __init__(self, log):
        self.log = log

    def __setstate__(self, state):
        vars(self).update(state)
        with self.log.open("a") as file:
            print(os.getpid(), file=file)

    def __call__(self, x):
        time.sleep(0.001)
        return two_wells(x)


def test_the_problem_goes_to_each_worker_once_and_leaves_no_file(executor, tmp_path):
    log = tmp_path / "log"
    log.touch()
    fw.solve(wells_problem(Counted(log)), fw.DEHC(20), generations=10, executor=executor)
    receivers = log.read_text().split()
    assert len(set(receivers)) == len(receivers)
    assert bool(receivers) != isinstance(executor, ThreadPoolExecutor)
    assert not list(Path(tempfile.gettempdir()).glob("frontwise-" + "?" * 40))


def test_a_worker_that_cannot_see_the_file_gets_the_problem_with_a_task():
    class Distant(ProcessPoolExecutor):
        def submit(self, function, key, source, *rest):
            source = source / "elsewhere" if isinstance(source, Path) else source
            return super().submit(function, key, source, *rest)

    with Distant(1, multiprocessing.get_context("spawn")) as pool:
        found = fw.solve("zdt1", generations=3, seed=0, executor=pool)
    assert_same_run(found, fw.solve("zdt1", generations=3, seed=0))


def test_an_exception_comes_back_as_itself_with_its_candidate(executor):
    class SimulatorError(Exception):
        def __init__(self, *, code):  # Such a one does not survive a plain pickle.
            super().__init__(f"exit code {code}")
            self.code, self.lock = code, threading.Lock()

    def simulator(x):
        if 0.5 < x[0] < 0.6:
            raise SimulatorError(code=3)
        return two_wells(x)

    options = {"algorithm": fw.DEHC(10), "evaluations": 300, "seed": 0}
    with pytest.raises(SimulatorError, match="exit code 3") as caught:
        fw.solve(wells_problem(simulator), executor=executor, **options)
    with pytest.raises(SimulatorError) as serial:
        fw.solve(wells_problem(simulator), **options)
    assert caught.value.code == 3
    assert np.array_equal(caught.value.x, serial.value.x)
    assert len(caught.value.partial_result.F) > 0

    found = fw.solve(wells_problem(simulator), executor=executor, on_error="skip", **options)
    assert_same_run(found, fw.solve(wells_problem(simulator), on_error="skip", **options))
    assert "exit code 3" in found.message


def test_ctrl_c_and_the_clock_do_not_wait_for_the_batch(executor):
    problem = wells_problem(lambda x: time.sleep(0.01) or two_wells(x))
    assert fw.solve(problem, fw.DEHC(2000), seconds=0.1, executor=executor).n_evaluations < 2000
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        fw.solve(problem, fw.DEHC(2000), executor=executor)
    assert caught.value.partial_result.n_evaluations < 2000


def test_a_study_gives_the_same_fronts(executor, tmp_path):
    problems = {"zdt1": "zdt1", "wells": wells_problem(lambda x: two_wells(x))}
    arguments = (problems, ["nsga2", random_search])
    options = {"seeds": 3, "evaluations": 300}
    found = fw.compare(*arguments, executor=executor, checkpoint=tmp_path, **options)
    assert np.array_equal(found.values(), fw.compare(*arguments, **options).values())
    assert len(list(tmp_path.rglob("*.json"))) == 12
    with pytest.raises(ZeroDivisionError) as caught:
        fw.compare(wells_problem(lambda x: 1 / 0), "dehc", executor=executor)
    assert "in the run of dehc" in caught.value.__notes__[-1]


def test_what_cannot_work_is_refused():
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"executor must be a concurrent\.futures executor"):
        fw.solve("zdt1", executor=4)
    with process_pool() as pool, pytest.raises(TypeError, match=r"cannot be sent.*lock"):
        fw.solve(wells_problem(lambda x: lock and two_wells(x)), executor=pool)


def dying_once(marker):
    """Its process is killed at the first candidate near the front."""

    def function(x):
        if abs(x[1]) < 0.01 and not marker.exists():
            marker.touch()
            os._exit(1)
        return two_wells(x)

    return wells_problem(function)


def test_a_broken_pool_leaves_a_checkpoint_to_go_on_from(tmp_path):
    problem = dying_once(tmp_path / "died")
    options = {"algorithm": fw.DEHC(20), "evaluations": 600, "seed": 0}
    with process_pool() as pool, pytest.raises(BrokenExecutor) as caught:
        fw.solve(problem, executor=pool, checkpoint=tmp_path / "run.npz", **options)
    assert fw.load(tmp_path / "run.npz").n_evaluations == caught.value.partial_result.n_evaluations
    resumed = fw.solve(problem, checkpoint=tmp_path / "run.npz", **options)
    assert_same_run(resumed, fw.solve(problem, **options))


@slow
def test_a_dask_worker_may_be_killed(dask_client, tmp_path):
    options = {"algorithm": fw.DEHC(20), "evaluations": 1000, "seed": 0}
    found = fw.solve(dying_once(tmp_path / "died"), executor=dask_client, **options)
    assert (tmp_path / "died").exists()
    assert_same_run(found, fw.solve(wells_problem(), **options))
    plugins = dask_client.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.worker_plugins])
    assert not [name for name in plugins if name.startswith("frontwise")]
