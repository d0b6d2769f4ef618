"""Continuing a study. data/study_v1 holds runs in version 1 of the format."""

import json
import shutil
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from support import random_search, two_wells, wells_problem

DATA = Path(__file__).parents[1] / "data"


def small_study(checkpoint, **changes):
    terms = {"problems": {"wells": wells_problem()}, "algorithms": {"a": fw.DEHC(10)}, "seeds": 2}
    return fw.compare(**{**terms, "evaluations": 50, **changes}, checkpoint=checkpoint)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_interrupted_study_repeats_no_finished_run(tmp_path):
    calls = []

    def impatient(x):
        calls.append(x)
        if len(calls) == 130:
            raise KeyboardInterrupt
        return two_wells(x)

    terms = {"problems": {"wells": wells_problem(impatient)}, "seeds": 4}
    with pytest.raises(KeyboardInterrupt) as caught:
        small_study(tmp_path, **terms)
    assert "The finished runs, 2 of 4, are kept" in caught.value.__notes__[-1]

    continued = small_study(tmp_path, **terms)
    assert len(calls) == 130 + 3 + 2 * 50  # Three points confirm that the problem is the same.
    assert np.array_equal(continued.history()[1], small_study(None, seeds=4).history()[1])


def test_a_study_can_be_extended(tmp_path):
    small_study(tmp_path)
    before = contents(tmp_path)
    more = {"algorithms": {"A": "nsga2", "a": fw.DEHC(10), "../b": random_search}, "seeds": 3}
    extended = small_study(tmp_path, **more)
    assert before.items() <= contents(tmp_path).items()
    assert len({str(path).lower() for path in contents(tmp_path / "wells")}) == 9
    assert np.array_equal(extended.values(), small_study(None, **more).values())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"evaluations": 60}, "evaluations is 50, not 60"),
        ({"points": 5}, "points is None, not 5"),
        ({"history": 3}, "history is 10, not 3"),
        ({"algorithms": {"a": fw.DEHC(10, crossover_rate=0.5)}}, "crossover_rate is 0.1, not 0.5"),
        ({"algorithms": {"a": fw.NSGA2(10)}}, "method is 'dehc', not 'nsga2'"),
        ({"algorithms": {"a": random_search}}, "method is 'dehc', not 'own'"),
        ({"problems": {"wells": fw.Problem(two_wells, [(-2, 2), (-2, 3)])}}, "bounds"),
        ({"problems": {"wells": wells_problem(maximize=[True, False])}}, "maximised"),
        ({"problems": {"wells": wells_problem(lambda x: two_wells(1.001 * x))}}, "has changed"),
        ({"problems": {"wells": wells_problem(constraints=sum)}}, "has changed"),
    ],
)
def test_the_runs_of_another_study_are_refused_and_left(tmp_path, changes, cause):
    small_study(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=cause) as caught:
        small_study(tmp_path, **changes, seeds=3)
    assert caught.type is fw.CheckpointMismatch
    assert contents(tmp_path) == before


OWN_ALGORITHMS = """
import dataclasses, functools

STEP = 1

def fixed(problem, evaluations, seed, x=1):
    return [x, x]

def from_a_constant(problem, evaluations, seed):
    return [STEP, 0]

def from_a_helper(*arguments):
    return fixed(*arguments)

def closure(x):
    return lambda problem, evaluations, seed: [x, x]

@dataclasses.dataclass
class Search:
    options: dict
    runs: int = 0

    def __call__(self, problem, evaluations, seed):
        self.runs += 1
        return [self.options["x"], 0]
"""


@pytest.mark.parametrize("has_source", [True, False])
@pytest.mark.parametrize(
    ("expression", "before", "after", "cause"),
    [
        ("fixed", "[x, x]\n\ndef from_a_c", "[x, 0]\n\ndef from_a_c", "algorithm's code"),
        ("from_a_constant", "STEP = 1", "STEP = 0.5", r"algorithm.STEP is '1', not '0.5'"),
        ("from_a_helper", "[x, x]\n\ndef from_a_c", "[x, 0]\n\ndef from_a_c", "fixed's code"),
        ("closure(1.0)", "1.0", "0.5", r"algorithm\.x is '1.0'"),
        ("functools.partial(fixed, x=1.0)", "1.0", "0.5", r"keywords\['x'\]"),
        ("functools.partial(fixed )", " )", ", x=0)", "keywords's length"),
        ("Search({'x': 1.0})", "1.0", "0.5", r"options\['x'\]"),
        ("Search({'x': 1.0}).__call__", "1.0", "0.5", r"options\['x'\]"),
    ],
)
def test_a_change_to_an_algorithm_of_ones_own_is_noticed(
    tmp_path, expression, before, after, cause, has_source
):
    def defined(text, file):
        if has_source:
            (tmp_path / file).write_text(text)
        namespace = {"__name__": "__main__"}
        exec(compile(text, tmp_path / file, "exec"), namespace)
        return {"a": namespace["chosen"]}

    text, runs = f"{OWN_ALGORITHMS}\nchosen = {expression}\n", tmp_path / "runs"
    first = defined(text, "first.py")
    for same in (first, first, defined(text, "again.py")):
        small_study(runs, algorithms=same)
    with pytest.raises(ValueError, match=cause):
        small_study(runs, algorithms=defined(text.replace(before, after), "edited.py"))


@pytest.mark.parametrize("algorithm", [fw.DEHC(10), random_search])
@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
def test_runs_without_a_front_do_not_outlive_a_mended_problem(tmp_path, algorithm):
    def study(folder, problem):
        terms = {"problems": {"wells": problem}, "algorithms": {"a": algorithm}}
        return small_study(tmp_path / folder, **terms, on_error="skip").values()

    assert np.isinf(study("raising", wells_problem(lambda x: 1 / 0))).all()
    assert np.isfinite(study("raising", wells_problem())).all()
    for _ in range(2):
        assert np.isinf(study("sign", wells_problem(constraints=lambda x: 3 - x[0]))).all()
    with pytest.raises(ValueError, match="has changed"):
        study("sign", wells_problem(constraints=lambda x: x[0] - 3))


def test_a_noisy_problem_can_be_continued(tmp_path):
    noise = np.random.default_rng(0)
    noisy = {"wells": wells_problem(lambda x: two_wells(x) + noise.random(2))}
    first, again = (small_study(tmp_path, problems=noisy) for _ in range(2))
    assert np.array_equal(first.values(), again.values())
    with pytest.raises(ValueError, match="has changed"):
        small_study(tmp_path, problems={"wells": wells_problem(lambda x: 100 + noise.random(2))})


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "[1]", "is damaged"),
        (lambda text: "[" * 10**5, "is damaged"),
        (lambda text: text.replace('"seconds"', '"minutes"'), "it has no 'seconds'"),
        (lambda text: text.replace('"fronts": [', '"fronts": [null, '), "fronts are missing"),
        (lambda text: text.replace("]]]}", ", 1]]]}"), "differ in length"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "needs a newer frontwise"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left(tmp_path, damage, cause):
    small_study(tmp_path)
    file = tmp_path / "wells" / "a" / "1.json"
    file.write_text(damaged := damage(file.read_text()))
    with pytest.raises(ValueError, match=rf"1\.json.*{cause}") as caught:
        small_study(tmp_path)
    assert (caught.type is fw.DamagedFile) == ("newer" not in cause)
    assert file.read_text() == damaged


def test_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(DATA / "study_v1", tmp_path / "study")
    before, contest = contents(folder), {"mmopso": fw.MMOPSO(6), "Moead": fw.MOEAD.paper(6)}
    study = fw.compare("cf6", contest, seeds=[1], evaluations=90, history=2, checkpoint=folder)
    assert contents(folder) == before
    assert len(before) == 2
    for record in map(json.loads, before.values()):
        place = study.algorithms.index(label := record["setup"]["algorithm"])
        scores = [fw.indicators.igd(F, study.reference("cf6")) for F in record["fronts"]]
        assert study.front("cf6", label, 1).tolist() == record["fronts"][-1]
        assert study.history()[1][0, place, 0].tolist() == scores
        assert study.values("seconds")[0, place, 0] == record["seconds"]
