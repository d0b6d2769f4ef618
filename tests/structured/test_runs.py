"""What holds for every run holds for those of the structured solver, whose batches cost more."""

import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from control_examples import train
from frontwise._result.storage import container
from support import assert_same_run

from structured.models import (
    DEVIATION,
    EFFORT,
    TIME,
    at_rest_at_one,
    cart,
    converged,
    exploding_plant,
    limited_oscillator,
    unstable_plant,
)

DATA = Path(__file__).parents[1] / "data"
OPTIONS = {"algorithm": fw.Memetic(12), "seed": 1, "threads": 1}
PROBLEMS = {
    "path constraint": limited_oscillator,
    "global search first": lambda: limited_oscillator(8),
    "equalities": lambda: cart(
        fw.PiecewiseLinear(-9, 9, 10), (1, 2), [TIME, EFFORT], final_equalities=at_rest_at_one
    ),
    "unstable": lambda: unstable_plant(10, [DEVIATION, EFFORT]),
    "needs feedback": lambda: unstable_plant(40),
    "exploding": exploding_plant,
}
# A run that is cut short may have nothing feasible, and one plant needs feedback.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(need feedback|No feasible point|evaluations failed)"
)


@pytest.fixture(params=PROBLEMS, scope="module")
def run(request):
    """A problem, and its unbroken run."""
    problem = PROBLEMS[request.param]()
    return problem, converged(fw.solve(problem, **OPTIONS))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.npz"


def budgets(whole, count):
    """Also the last few, which lie within the last batch."""
    total = whole.n_evaluations
    drawn = np.random.default_rng(0).integers(1, total, count)
    return sorted({*drawn.tolist(), 1, 12, 13, total - 2, total - 1})


def test_threads_and_executors_change_no_bit(run):
    problem, whole = run
    assert_same_run(fw.solve(problem, **OPTIONS | {"threads": 2}), whole)
    with ThreadPoolExecutor(2) as pool:
        assert_same_run(fw.solve(problem, **OPTIONS | {"threads": None}, executor=pool), whole)


@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.slow)])
def test_a_budget_is_never_exceeded(run, count):
    problem, whole = run
    for budget in budgets(whole, count):
        result = fw.solve(problem, evaluations=budget, **OPTIONS)
        assert result.n_evaluations <= budget
        assert result.status == ("limit" if result.success else "infeasible"), budget


@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.slow)])
def test_a_run_resumes_from_any_budget_to_the_same_bits(run, count, path):
    problem, whole = run
    for budget in budgets(whole, count):
        assert (
            fw.solve(problem, evaluations=budget, checkpoint=path, **OPTIONS).n_evaluations
            <= budget
        )
    for _ in ("to the end", "once it has ended"):
        resumed = fw.solve(problem, evaluations=10**7, checkpoint=path, **OPTIONS)
        assert_same_run(converged(resumed), whole)
        np.testing.assert_array_equal(resumed.trajectory(0)["x0"], whole.trajectory(0)["x0"])


def test_a_callback_sees_the_run_and_changes_no_bit(run):
    problem, whole = run
    counts = []
    watched = fw.solve(problem, callback=lambda r: counts.append(r.n_evaluations), **OPTIONS)
    assert_same_run(watched, whole)
    assert len(counts) == whole.n_generations
    assert counts == sorted(set(counts))


def test_a_run_that_a_callback_stops_resumes_to_the_same_bits(run, path):
    problem, whole = run
    stopped = fw.solve(problem, checkpoint=path, callback=lambda r: r.n_generations > 1, **OPTIONS)
    assert stopped.n_generations == 2
    assert_same_run(fw.solve(problem, checkpoint=path, **OPTIONS), whole)


def long_run(**options):
    """It would take many seconds."""
    return fw.solve(limited_oscillator(1000), points=1000, seed=1, **options)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_clock_ends_a_run(threads):
    result = long_run(seconds=0.1, threads=threads)
    # A slow machine may not get as far as a feasible point.
    assert result.status == ("limit" if len(result.F) else "infeasible")
    assert len(result.F) < 1000


def test_a_run_that_the_clock_ends_resumes_to_the_same_bits(path):
    problem = limited_oscillator(100)
    whole = fw.solve(problem, **OPTIONS)
    for fraction in (0.1, 0.3, 0.6):
        fw.solve(problem, seconds=fraction * whole.seconds, checkpoint=path, **OPTIONS)
    assert_same_run(fw.solve(problem, seconds=1e6, checkpoint=path, **OPTIONS), whole)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_solve_and_keeps_the_run(threads, path):
    def interrupt_soon(result):
        if result.n_generations == 1:
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()

    with pytest.raises(KeyboardInterrupt) as caught:
        long_run(threads=threads, callback=interrupt_soon, checkpoint=path)
    partial = caught.value.partial_result
    assert partial.n_evaluations > 0
    assert_same_run(fw.load(path), partial)


def damaged(table, random):
    """One entry becomes something else, or the table gets another size."""
    table, kind = table.copy(), random.integers(10)
    if kind == 0:
        return table[:-1]
    if kind == 1:
        return np.concatenate([table, table[-1:]])
    # Counts and flags are few among the numbers, but they decide what is read.
    whole = np.flatnonzero((table == np.round(table)) & (table != 0))
    index = random.choice(whole) if kind < 7 and len(whole) else random.integers(table.size)
    table.flat[index] = random.choice([np.nan, np.inf, -1, 0, 0.5, 1, 2, 3, 700, 1e15, 1e300])
    return table


def structured_tables(path, problem, whole):
    """Of a checkpoint with solutions, and with solves under way."""
    fw.solve(problem, evaluations=whole.n_evaluations - 2, checkpoint=path, **OPTIONS)
    record, arrays = container.read(path)
    names = [name for name in arrays if ".refinement." in name and arrays[name].size > 0]
    (solutions,) = (name for name in names if name.endswith(".solutions"))
    return record, arrays, names, solutions


def test_a_table_of_solutions_of_another_size_is_refused_and_left(run, path):
    record, arrays, _, name = structured_tables(path, *run)
    table = arrays[name]
    for wrong in (table[:0], table[: len(table) // 2], table[:-1], np.r_[table, table[-1:]]):
        container.write(path, record, arrays | {name: wrong})
        content = path.read_bytes()
        with pytest.raises(fw.DamagedFile, match="solutions"):
            fw.solve(run[0], checkpoint=path, **OPTIONS)
        assert path.read_bytes() == content


@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
@pytest.mark.parametrize("count", [10, pytest.param(100, marks=pytest.mark.slow)])
def test_a_damaged_table_is_refused_or_harmless(run, count, path):
    problem, whole = run
    record, arrays, names, solutions = structured_tables(path, problem, whole)
    random, refused = np.random.default_rng(0), 0
    for trial in range(count):
        name = solutions if trial % 2 else random.choice(names)
        container.write(path, record, arrays | {name: damaged(arrays[name], random)})
        try:
            result = fw.solve(
                problem, evaluations=whole.n_evaluations + 200, checkpoint=path, **OPTIONS
            )
        except fw.DamagedFile:
            refused += 1
            continue
        assert result.n_evaluations <= whole.n_evaluations + 200
        assert np.isfinite(result.F).all()
    assert refused > 0


def test_a_checkpoint_of_the_first_version_goes_on_with_the_structured_solver(path):
    shutil.copy(DATA / "refining_v1.npz", path)
    with pytest.warns(fw.SearchWarning, match="earlier version"):
        result = fw.solve(train(5)[0], fw.Memetic(12), evaluations=10**6, checkpoint=path)
    assert any(name.endswith(".solutions") for name in container.read(path)[1])
    assert converged(result).F[-1] == pytest.approx([4, 12 / 4**3], rel=1e-4)
