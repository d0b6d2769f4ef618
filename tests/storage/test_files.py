"""Saved results, and files that are damaged."""

import contextlib
import dataclasses
import io
import json
import pickle
import warnings
import zipfile
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from control_examples import train
from frontwise._report.content import content_of
from hypothesis import given, settings, strategies as st
from support import assert_same_run, rugged_problem, tank, wells_problem

DATA = Path(__file__).parents[1] / "data"
CHECKPOINTS = sorted((DATA / "checkpoint_v1").iterdir())


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "front"


def members_of(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def assert_equal_fields(a, b):
    for field in dataclasses.fields(a):
        mine, theirs = getattr(a, field.name), getattr(b, field.name)
        assert type(mine) is type(theirs), field.name
        if isinstance(mine, fw.Point):
            assert_equal_fields(mine, theirs)
        elif field.name == "_process" and mine is not None:
            for row in range(len(a.X)):
                assert_equal_fields(a.schedule(row), b.schedule(row))
                assert_equal_fields(a.trajectory(row), b.trajectory(row))
        else:
            assert np.array_equal(mine, theirs, field.name == "optimality"), field.name


@pytest.mark.filterwarnings("ignore::frontwise.SearchWarning")
@pytest.mark.parametrize(
    "problem",
    [
        "lysine",
        wells_problem(names=["Ausbeute ä \ud800", "=1+1"], maximize=[True, False]),
        wells_problem(constraints=lambda x: [1, 2], equalities=lambda x: x[0]),
        wells_problem(lambda x: 1 / 0),
    ],
)
def test_a_result_comes_back_whole(problem, path):
    result = fw.solve(problem, evaluations=300, seed=2**64 - 1, on_error="skip")
    result.save(str(path))
    assert_equal_fields(result, fw.load(path))


def test_settings_come_back(algorithm, path):
    fw.solve("zdt1", algorithm.paper(10), generations=1).save(path)
    assert fw.load(path).algorithm == algorithm.paper(10)


def test_numpy_alone_opens_the_file():
    with np.load(DATA / "result_v1.npz", allow_pickle=False) as file:
        assert np.array_equal(file["F"], fw.load(DATA / "result_v1.npz").F)
        assert json.loads(file["record.json"])["version"] == 1


def test_a_result_of_format_1_opens_whole(tmp_path):
    result = fw.load(DATA / "result_v1.npz")
    result.to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_text() == (DATA / "result_v1.csv").read_text()
    assert (result.n_evaluations, result.n_generations, result.seed) == (600, 30, 7)
    assert (result.algorithm, result.success) == (fw.DEHC(20, crossover_rate=0.5), True)
    assert result.maximize.tolist() == [True, True]


def test_the_schedules_and_trajectories_of_format_1_open_without_the_model():
    result = fw.load(DATA / "process_v1.npz")
    assert np.array_equal(
        result.schedule(1).values, fw.read_front(DATA / "process_v1_schedule.csv")
    )
    for row, x in enumerate(result.X):
        stored = result.trajectory(row)
        assert stored.states == pytest.approx(tank().simulate(x, times=stored.t).states)
        assert stored.control_names == ("=pump", "drain", "valve")


def test_a_result_without_its_process_can_be_given_it():
    result = fw.load(DATA / "result_v1.npz")
    with pytest.raises(ValueError, match="with_problem"):
        result.schedule(0)
    assert result.with_problem("lysine").trajectory(0).objectives == pytest.approx(result.F[0])


def test_other_files_are_refused_by_cause_and_left(path):
    whole = CHECKPOINTS[0].read_bytes()
    members = members_of(CHECKPOINTS[0])
    newer = json.dumps(json.loads(members["record.json"]) | {"version": 2})
    vast = as_npy(np.zeros(2)).replace(b"(2,), }" + b" " * 12, b"(9999999999999,), }")
    for content, message in [
        (b"", "empty"),
        (whole[: len(whole) // 2], "truncated"),
        (pickle.dumps([1]), "does not begin like one"),
        ({"X.npy": as_npy(np.zeros(2))}, "no 'record.json'"),
        (members | {"record.json": newer}, "version 2; it needs a newer frontwise"),
        (members | {"F.npy": as_npy(np.array([print]))}, "damaged"),
        (members | {"F.npy": vast}, "incomplete"),
    ]:
        repack(path, content) if isinstance(content, dict) else path.write_bytes(content)
        before = path.read_bytes()
        for opener in (fw.load, lambda file: fw.solve(rugged_problem(), checkpoint=file)):
            with pytest.raises(ValueError, match=message):
                opener(path)
        assert path.read_bytes() == before


@settings(max_examples=150)
@given(st.sampled_from(CHECKPOINTS), st.integers(0, 2**32))
def test_damaged_bytes_are_refused_or_harmless(path, sample, seed):
    random, content = np.random.default_rng(seed), bytearray(sample.read_bytes())
    start, length = random.integers(len(content)), random.integers(1, 5) ** random.integers(4)
    content[start : start + length] = random.bytes(random.choice([0, length, length, length + 1]))
    path.write_bytes(content)
    whole = fw.load(sample)
    with contextlib.suppress(ValueError):
        assert_equal_fields(fw.load(path), whole)
    try:
        assert_same_run(fw.solve(rugged_problem(), whole.algorithm, checkpoint=path), whole)
    except ValueError as error:
        assert str(path) in str(error)  # noqa: PT017
        assert path.read_bytes() == content


ODD_NUMBERS = [np.nan, np.inf, -np.inf, -1, 0, 0.5, 1, 2, 11, 12, 1e6, 2.0**53, 1e308]
ODD_JSON = [None, True, -1, 0, 1.5, 10**30, "", "dehc", [], [1, 2, 3], ["a"], {}, {"a": 1}]


def spoil_array(array, random):
    if array.size and random.random() < 0.6:
        array.flat[random.integers(array.size, size=random.choice([1, 1, 50]))] = random.choice(
            ODD_NUMBERS
        )
        return array
    return [array[1:], array[:1], array[:0], array.T, np.r_[array, array], array.ravel()][
        random.integers(6)
    ]


def spoil_record(record, random):
    key = random.choice(list(record))
    if isinstance(record[key], dict) and random.random() < 0.8:
        return record | {key: spoil_record(record[key], random)}
    return record | {key: ODD_JSON[random.integers(len(ODD_JSON))]}


def spoilt(sample, random):
    members = members_of(sample)
    name = random.choice([*members, *["record.json"] * 5])
    if name == "record.json":
        members[name] = json.dumps(spoil_record(json.loads(members[name]), random))
    else:
        members[name] = as_npy(spoil_array(np.load(io.BytesIO(members[name])), random))
    return members


@pytest.mark.parametrize("count", [60, pytest.param(3000, marks=pytest.mark.slow)])
def test_an_edited_result_is_refused_or_gives_a_report(path, count):
    random, refused = np.random.default_rng(0), 0
    for _ in range(count):
        repack(path, spoilt(DATA / "process_v1.npz", random))
        try:
            result = fw.load(path)
        except ValueError as error:
            assert str(path) in str(error)  # noqa: PT017
            refused += 1
        else:
            json.dumps(content_of(result), allow_nan=False)
    assert count / 5 < refused < count


@pytest.mark.parametrize("count", [15, pytest.param(400, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "sample", [*CHECKPOINTS, DATA / "refining_v1.npz"], ids=lambda path: path.stem
)
def test_an_edited_checkpoint_is_refused_or_runs_but_never_crashes(path, sample, count):
    random, refused, algorithm = np.random.default_rng(0), 0, fw.load(sample).algorithm
    problem, budget = (rugged_problem(), 260) if sample in CHECKPOINTS else (train(5)[0], 2500)
    for _ in range(count):
        repack(path, spoilt(sample, random))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                repr(fw.solve(problem, algorithm, evaluations=budget, checkpoint=path))
        except ValueError as error:
            assert str(path) in str(error)  # noqa: PT017
            refused += 1
    # An older state is migrated, and damage to the parts that this discards does no harm.
    assert refused > count / (10 if isinstance(algorithm, fw.Memetic) else 5)
