"""A mended run through checkpoints, workers, files and the command line."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._cli import main
from frontwise._result.storage import container
from frontwise._solving.search import Search
from misleading_models import exact_size, growth, is_number, limited_growth
from support import assert_same_run

TESTS = Path(__file__).parents[1]
DATA = TESTS / "data"
MISLED = pytest.mark.filterwarnings("ignore:The search was misled")


@pytest.fixture(scope="module")
def mended():
    return fw.solve(growth(), fw.NSGA2(20), evaluations=10_000, seed=1)


def assert_same(a, b):
    assert_same_run(a, b)
    assert a.verification == b.verification
    assert a.verification.mended


@MISLED
@pytest.mark.parametrize("stop_at", [1_000, 7_000, 8_000])
@pytest.mark.parametrize("by", [KeyboardInterrupt, StopIteration])
def test_a_resumed_run_is_mended_as_an_unbroken_one(algorithm, by, stop_at, tmp_path):
    def stop(result):
        if result.n_evaluations >= stop_at:
            raise by

    def solve(**options):
        return fw.solve(growth(), algorithm(50), evaluations=9_000, seed=1, threads=1, **options)

    with pytest.raises(by) if by is KeyboardInterrupt else np.errstate():
        solve(callback=stop, checkpoint=tmp_path / "run.npz")
    assert_same(solve(checkpoint=tmp_path / "run.npz"), solve())


@MISLED
@pytest.mark.filterwarnings("ignore:.*No feasible point")
@pytest.mark.parametrize("model", [growth, limited_growth])
@pytest.mark.parametrize("first", [1_010, 7_000, 7_010])
def test_a_corrected_result_does_not_change_the_run_that_extends_it(model, first, tmp_path):
    def solve(evaluations, **options):
        return fw.solve(model(), fw.NSGA2(20), evaluations=evaluations, seed=1, **options)

    path = tmp_path / "run.npz"
    short = solve(first, checkpoint=path)
    assert_same(fw.load(path), short)
    assert_same(solve(first, checkpoint=path), short)
    assert_same(solve(10_000, checkpoint=path), solve(10_000))


@MISLED
def test_a_run_that_is_resumed_past_its_seconds_is_corrected_again(tmp_path, monkeypatch):
    options = {"evaluations": 5_000, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    fw.solve(growth(), fw.NSGA2(8), **options)
    monkeypatch.setattr(Search, "seconds", 2.0)
    again = fw.solve(growth(), fw.NSGA2(8), seconds=1, **options)
    assert again.F[:, 0] == pytest.approx(exact_size(again.X), rel=1e-5)


@pytest.mark.parametrize(
    "executor", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_workers_give_the_same_mended_run(executor, mended):
    with executor(2) as workers:
        result = fw.solve(growth(), fw.NSGA2(20), evaluations=10_000, seed=1, executor=workers)
    assert_same(result, mended)


@MISLED
def test_a_wrong_tape_stays_in_python_on_workers_and_after_a_resume(tmp_path):
    size = fw.Maximize(final=lambda t, x: x[0] / 2 if is_number(x[0]) and x[0] > 4 else x[0])
    problem = growth(objectives={"size": size}, steps=30)

    def solve(evaluations, **options):
        return fw.solve(problem, fw.NSGA2(20), evaluations=evaluations, seed=1, **options)

    with pytest.warns(fw.TracingWarning, match="its tape gives"):
        alone = solve(7_300)
    assert alone.F[:, 0] == pytest.approx(exact_size(alone.X) / 2, rel=1e-4)
    assert "Mended after 7,000 evaluations" in alone.verification.message
    with ProcessPoolExecutor(2, get_context("spawn")) as workers, pytest.warns(fw.TracingWarning):
        assert_same(solve(7_300, executor=workers, checkpoint=tmp_path / "run.npz"), alone)
    assert_same(solve(7_300, checkpoint=tmp_path / "run.npz"), alone)


def test_trajectories_have_the_accuracy_that_passed(mended, tmp_path):
    mended.save(tmp_path / "whole.npz")
    mended.save(tmp_path / "bare.npz", trajectories=False)
    for result in (
        mended,
        mended.filter(at_least={"size": 100}),
        fw.load(tmp_path / "whole.npz"),
        fw.load(tmp_path / "bare.npz").with_problem(growth()),
        pickle.loads(pickle.dumps(mended)).with_problem(growth()),
    ):
        assert result.verification == mended.verification
        assert result.trajectory(-1)["x"][-1] == pytest.approx(exact_size(result.X[-1]), rel=1e-5)


def test_the_record_is_shown(mended, tmp_path):
    mended.report(tmp_path / "report.html")
    start = "Verified: a finer simulation of all 20 points"
    for text in (repr(mended), mended._repr_html_(), (tmp_path / "report.html").read_text("utf-8")):
        assert start in text
        assert "Mended after 7,000 evaluations" in text


def test_the_command_line_shows_the_record(capsys):
    command = ["solve", "catalyst_mixing", "--seed", "1"]
    assert main(command) == 0
    assert "Verified: a finer simulation of all 100 points" in capsys.readouterr().out
    assert main([*command, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)["verification"]
    assert (record["confirmed"], record["points"], record["mended"]) == (True, 100, False)


def test_the_sample_of_a_mended_checkpoint_opens_and_goes_on(tmp_path):
    path = tmp_path / "run.npz"
    path.write_bytes((DATA / "mended_v1.npz").read_bytes())
    stored = fw.load(path).with_problem(growth())
    record = stored.verification
    assert (record.confirmed, record.points, record.mended) == (True, 8, True)
    longer = fw.solve(growth(), fw.NSGA2(8), evaluations=11_000, checkpoint=path)
    assert longer.F[:, 0] == pytest.approx(exact_size(longer.X), rel=1e-5)
    assert longer.n_evaluations == 11_000


def test_what_was_stored_without_a_record_has_none():
    assert fw.load(DATA / "process_v1.npz").verification is None
    pickled = (DATA / "pickles_v1" / "control_result.pickle").read_bytes()
    assert pickle.loads(pickled)[0].verification is None


@pytest.mark.parametrize(
    "keys",
    [
        ("verification", "points"),
        ("verification", "message"),
        ("accuracy", "min_steps"),
        ("checkpoint", "accuracy", "tolerance_factor"),
        ("checkpoint", "mending", "count"),
    ],
)
def test_a_damaged_record_is_refused(keys, tmp_path):
    record, arrays = container.read(DATA / "mended_v1.npz")
    place = record
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = -1
    container.write(tmp_path / "run.npz", record, arrays)
    with pytest.raises(fw.DamagedFile):
        fw.solve(growth(), fw.NSGA2(8), checkpoint=tmp_path / "run.npz")
