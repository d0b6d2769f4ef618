"""What a result claims about the way its run ended."""

import copy
import dataclasses
import json
import pickle
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from frontwise._report.content import content_of
from frontwise._result.storage import container
from support import two_wells, wells_problem

DATA = Path(__file__).parents[1] / "data"
pytestmark = pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")


def impossible(function=two_wells):
    return wells_problem(function, constraints=lambda x: 1.0)


def interrupted(make, error=KeyboardInterrupt):
    calls = []

    def function(x):
        calls.append(x)
        if len(calls) > 150:
            raise error
        return two_wells(x)

    with pytest.raises(error) as caught:
        fw.solve(make(function), seed=0)
    return caught.value.partial_result


def seen_by_callback(problem):
    history = []
    fw.solve(problem, evaluations=200, seed=0, callback=history.append)
    return history[0]


def told(batches, G=-1.0, **limits):
    optimizer = fw.Optimizer(wells_problem(), fw.DEHC(10), seed=0, **limits)
    for _ in range(batches):
        X = optimizer.ask()
        optimizer.tell(np.column_stack(two_wells(X.T)), np.full((len(X), 1), G))
    return optimizer.result()


def short(problem, **options):
    return fw.solve(problem, fw.DEHC(10), evaluations=200, seed=0, **options)


def refined_integers():
    problem = wells_problem(integer=True)
    return fw.refine(problem, short(problem))


def refined_in_no_time():
    """It ends before it has a point of its own, so the given front is kept."""
    refined = fw.refine(wells_problem(), short(wells_problem()), seconds=1e-9)
    assert refined.success
    assert len(refined.X) > 1
    return refined


RUNS = {
    "no improvement": ("stalled", lambda: fw.solve(wells_problem(integer=True), points=10, seed=0)),
    "nothing to refine": ("stalled", refined_integers),
    "evaluations": ("limit", lambda: short(wells_problem())),
    "generations": ("limit", lambda: fw.solve("zdt1", generations=2)),
    "seconds": ("limit", lambda: fw.solve("zdt1", "nsga2", seconds=0.2)),
    "last tell": ("limit", lambda: told(2, generations=2)),
    "front kept by refine": ("limit", refined_in_no_time),
    "filtered": ("limit", lambda: short(wells_problem()).filter(at_most={"f1": 0.5})),
    "filtered to nothing": ("limit", lambda: short(wells_problem()).filter(at_most={"f1": -1})),
    "callback": ("stopped", lambda: short(wells_problem(), callback=lambda result: True)),
    "Ctrl-C": ("stopped", lambda: interrupted(wells_problem)),
    "exception": ("stopped", lambda: interrupted(wells_problem, OSError)),
    "under way": ("stopped", lambda: seen_by_callback(wells_problem())),
    "between tells": ("stopped", lambda: told(2)),
    "infeasible at a limit": ("infeasible", lambda: short(impossible())),
    "infeasible by itself": ("infeasible", lambda: fw.solve(impossible(), seed=0)),
    "infeasible at Ctrl-C": ("infeasible", lambda: interrupted(impossible)),
    "infeasible at a callback": (
        "infeasible",
        lambda: short(impossible(), callback=lambda r: True),
    ),
    "infeasible under way": ("infeasible", lambda: seen_by_callback(impossible())),
    "infeasible between tells": ("infeasible", lambda: told(2, G=1.0)),
    "infeasible and refined": ("infeasible", lambda: fw.refine(impossible(), short(impossible()))),
    "infeasible and filtered": (
        "infeasible",
        lambda: short(impossible()).filter(at_most={"f1": 1}),
    ),
    "before the first tell": ("infeasible", lambda: told(0)),
    "all NaN": ("infeasible", lambda: short(wells_problem(lambda x: [np.nan, 0]))),
    "all raised": ("infeasible", lambda: short(wells_problem(lambda x: 1 / 0), on_error="skip")),
}


@pytest.mark.parametrize("name", RUNS)
def test_each_ending_has_its_status_which_is_stored_or_else_recovered(name, tmp_path):
    expected, run = RUNS[name]
    result, path = run(), tmp_path / "result.npz"
    assert result.status is fw.Status(expected)
    assert f"Status: {expected}." in repr(result)

    reworded = dataclasses.replace(result, message="Anything.")
    reworded.save(path)
    for again in (reworded, fw.load(path), pickle.loads(pickle.dumps(reworded))):
        assert again.status is result.status

    result.save(path)
    record, arrays = container.read(path)
    assert record.pop("status") == expected
    container.write(path, record, arrays)
    fields = {name: value for name, value in vars(result).items() if name != "status"}
    unpickled = fw.Result.__new__(fw.Result)
    unpickled.__setstate__(fields)
    for without in (fw.load(path), unpickled, fw.Result(**fields)):
        assert without.status is result.status


@pytest.mark.parametrize("status", fw.Status)
def test_a_status_is_its_plain_text(status):
    text = status.name.lower()
    assert status == text
    assert {text: 1}[status] == 1
    assert [str(status), f"{status}", "%s" % status, f"{status:>12}"] == [  # noqa: UP031
        *[text] * 3,
        text.rjust(12),
    ]
    assert json.dumps({status: status}) == json.dumps({text: text})
    assert pickle.loads(pickle.dumps(status)) is copy.deepcopy(status) is status


def test_a_status_may_be_given_as_text():
    result = short(wells_problem())
    assert dataclasses.replace(result, status="stopped").status is fw.Status.STOPPED
    with pytest.raises(ValueError, match="'done'"):
        dataclasses.replace(result, status="done")


def test_the_views_show_it():
    result = short(wells_problem())
    assert "Status: limit." in result._repr_html_()
    assert "Status: limit." in content_of(result)["summary"]


def test_a_checkpoint_under_way_is_stopped(tmp_path):
    path = tmp_path / "run.npz"
    told(1, generations=2, checkpoint=path)
    assert fw.load(path).status == "stopped"
    told(1, checkpoint=path)
    assert fw.load(path).status == "limit"


def test_an_unknown_status_is_damage(tmp_path):
    short(wells_problem()).save(path := tmp_path / "result.npz")
    record, arrays = container.read(path)
    container.write(path, record | {"status": "done"}, arrays)
    with pytest.raises(fw.DamagedFile, match="'done'"):
        fw.load(path)


@pytest.mark.parametrize(
    ("file", "expected"),
    [("result_with_status_v1.npz", "stalled"), ("checkpoint_v1/dehc.npz", "limit")],
)
def test_samples_with_and_without_the_key_have_their_status(file, expected):
    assert fw.load(DATA / file).status == expected
