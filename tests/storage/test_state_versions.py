"""A checkpoint meets a release whose algorithm stores another version of its state."""

import shutil
import warnings
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._result.storage import container
from frontwise._solving.search import Search
from support import assert_same_run, recording, rugged_problem, two_wells, wells_problem

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.npz"


@pytest.fixture
def upgrade(monkeypatch):
    """Calling it stands for installing a release in which every version is one higher."""
    next_version = property(lambda search: search.run.state_version + 1)
    return lambda: monkeypatch.setattr(Search, "state_version", next_version)


def stored_version(path):
    return container.read(path)[0]["checkpoint"]["state_version"]


def tell(optimizer):
    optimizer.tell(np.column_stack(two_wells(optimizer.ask().T)))


def with_one_warning(call):
    with pytest.warns(fw.SearchWarning, match="earlier version of its algorithm") as caught:
        value = call()
    assert len(caught) == 1
    return value


def test_solve_goes_on_from_an_older_state(algorithm, path, upgrade):
    problem, seen = recording()
    first = fw.solve(problem, algorithm(20), evaluations=333, checkpoint=path)
    version = stored_version(path)
    upgrade()

    def go_on(**limits):
        return fw.solve(problem, algorithm(20), checkpoint=path, **limits)

    shutil.copy(path, old := path.with_name("old.npz"))
    same = with_one_warning(go_on)
    assert (same.n_evaluations, same.n_generations) == (333, first.n_generations)
    assert fw.indicators.igd(same.F, first.F) < 0.01

    shutil.copy(old, path)
    seen.clear()
    longer = with_one_warning(lambda: go_on(evaluations=900))
    assert (longer.n_evaluations, longer.seed, longer.status) == (900, first.seed, "limit")
    assert len(seen) == 900 - 333 + 1  # One point is evaluated again, to recognise the problem.
    assert longer.seconds > first.seconds
    assert stored_version(path) == version + 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same_run(go_on(), longer)


def test_an_optimizer_is_told_what_an_older_state_asked_for(algorithm, path, upgrade):
    def optimizer():
        return fw.Optimizer(wells_problem(), algorithm(20), evaluations=400, checkpoint=path)

    before = optimizer()
    for _ in range(3):
        tell(before)
    X, so_far = before.ask(), before.result()
    upgrade()

    after = with_one_warning(optimizer)
    after.tell(np.column_stack(two_wells(X.T)), X=X)
    assert after.result().n_evaluations == so_far.n_evaluations + len(X)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        after = optimizer()
    while not after.done:
        tell(after)
    assert (after.result().n_evaluations, after.result().seed) == (400, so_far.seed)


@pytest.mark.filterwarnings("ignore:.*No feasible point")
def test_an_older_state_keeps_its_least_infeasible_point(algorithm, path, upgrade):
    problem = wells_problem(constraints=lambda x: 1 + x @ x)
    first = fw.solve(problem, algorithm(20), evaluations=150, checkpoint=path)
    upgrade()
    with pytest.warns(fw.SearchWarning):
        same = fw.solve(problem, algorithm(20), checkpoint=path)
    assert np.array_equal(same.least_infeasible.X, first.least_infeasible.X)


@pytest.mark.parametrize("resume", [fw.solve, fw.Optimizer])
def test_a_newer_state_is_refused_and_left(algorithm, resume, path, upgrade, monkeypatch):
    upgrade()
    fw.solve(wells_problem(), algorithm(20), evaluations=100, checkpoint=path)
    monkeypatch.undo()
    (problem, seen), content = recording(), path.read_bytes()
    with pytest.raises(ValueError, match="needs a newer frontwise") as caught:
        resume(problem, algorithm(20), evaluations=200, checkpoint=path)
    assert not isinstance(caught.value, fw.DamagedFile | fw.CheckpointMismatch)
    assert (path.read_bytes(), seen) == (content, [])
    assert fw.load(path).n_evaluations == 100


@pytest.mark.parametrize(
    "sample", sorted((DATA / "checkpoint_v1").iterdir()), ids=lambda path: path.stem
)
def test_a_file_without_a_version_has_the_first(sample, path, upgrade):
    shutil.copy(sample, path)
    settings = fw.load(path).algorithm
    upgrade()
    longer = with_one_warning(
        lambda: fw.solve(rugged_problem(), settings, evaluations=400, checkpoint=path)
    )
    assert (longer.n_evaluations, longer.success) == (400, True)


def test_the_sample_with_a_version_goes_on_bit_for_bit(path):
    shutil.copy(DATA / "checkpoint_with_version_v1.npz", path)
    assert (stored_version(path), fw.load(path).status) == (1, "stopped")
    resumed = fw.solve(rugged_problem(), fw.NSGA2(12), checkpoint=path)
    assert_same_run(resumed, fw.solve(rugged_problem(), fw.NSGA2(12), evaluations=400, seed=1))


@pytest.mark.parametrize("version", [0, 1.5, "1", None])
def test_a_version_that_is_no_count_is_damage(version, path):
    fw.solve("zdt1", evaluations=100, checkpoint=path)
    record, arrays = container.read(path)
    record["checkpoint"]["state_version"] = version
    container.write(path, record, arrays)
    with pytest.raises(fw.DamagedFile, match="state_version"):
        fw.solve("zdt1", checkpoint=path)
