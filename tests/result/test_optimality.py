"""Each point's residual stays with that point."""

import dataclasses
import pickle
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._result.storage import container
from support import wells_problem

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def result():
    return fw.solve(wells_problem(), fw.Memetic(8), seed=0)


def test_a_converged_result_has_a_small_one_for_each_point(result):
    for each in (result, fw.load(DATA / "result_with_optimality_v1.npz")):
        assert (each.status, each.optimality.shape) == ("converged", (8,))
        assert ((each.optimality >= 0) & (each.optimality <= 1e-5)).all()


def test_without_derivatives_it_is_nan():
    for each in (
        fw.solve(wells_problem(), "nsga2", evaluations=200),
        fw.solve(wells_problem(), "auto", evaluations=200),
        fw.load(DATA / "result_v1.npz"),
    ):
        assert np.isnan(each.optimality).sum() == len(each.X) > 0


def test_it_follows_the_rows(result, tmp_path):
    marked = dataclasses.replace(result, optimality=np.r_[np.nan, 1:8])
    marked.save(tmp_path / "front")
    for again in (marked, fw.load(tmp_path / "front"), pickle.loads(pickle.dumps(marked))):
        np.testing.assert_array_equal(again.optimality, marked.optimality)
        assert again.filter(at_least={"f1": result.F[5, 0]}).optimality.tolist() == [5, 6, 7]


def test_code_that_does_not_know_it_may_make_results(result):
    fields = {name: value for name, value in vars(result).items() if name != "optimality"}
    fewer = dataclasses.replace(result, X=result.X[:3], F=result.F[:3])
    assert np.isnan(fw.Result(**fields).optimality).tolist() == [True] * 8
    assert np.isnan(fewer.optimality).tolist() == [True] * 3


@pytest.mark.parametrize("stored", [np.zeros(7), -np.ones(8), np.zeros((8, 1))])
def test_one_that_does_not_fit_is_damage(result, stored, tmp_path):
    result.save(path := tmp_path / "front")
    record, arrays = container.read(path)
    container.write(path, record, arrays | {"optimality": stored})
    with pytest.raises(fw.DamagedFile, match="optimality"):
        fw.load(path)
