"""What sets the algorithms apart, and their settings."""

import dataclasses
import inspect
import pickle
import re

import frontwise as fw
import numpy as np
import pytest
from support import ALGORITHMS, naive_crowding, wells_problem

NAMES = {
    "memetic": fw.Memetic,
    "dehc": fw.DEHC,
    "mmopso": fw.MMOPSO,
    "boundary-mopso": fw.BoundaryMOPSO,
    "iwo-pso": fw.IWOPSO,
    "nsga2": fw.NSGA2,
    "nsga3": fw.NSGA3,
    "moead": fw.MOEAD,
    "mode": fw.MODE,
    "nnia": fw.NNIA,
    "mopso": fw.MOPSO,
    "mogwo": fw.MOGWO,
    "nsiwo": fw.NSIWO,
    "smpso": fw.SMPSO,
    "omopso": fw.OMOPSO,
    "dmopso": fw.DMOPSO,
    "cmpso": fw.CMPSO,
    "d2mopso": fw.D2MOPSO,
}
OTHER_WORDS = {
    "truncation": "entropy",
    "variant": "plain",
    "repair": "resample",
    "variation": "de",
    "trimming": "crowding",
}


def uneven(x):
    """Three objectives of different size under a constraint, in a box that does not hold 0."""
    a, b, c = x[0] - 3, x[1] - 3, x[2] - 3
    return {"F": [a + c * c, 10 * (b + c * c), 100 * (4 - a - b) ** 2 + c], "G": [0.5 - a * b]}


UNEVEN = fw.Problem(uneven, [(3, 5)] * 3, compile=True)


def candidates(settings, evaluations, problem=None):
    """All that a run evaluates, in order, and its result."""
    seen, inner = [], problem or fw.get_problem("zdt1", n_var=5)

    def recorded(X):
        seen.append(X)
        return inner.evaluate(X).F

    outer = fw.Problem(recorded, np.c_[inner.lower, inner.upper], vectorized=True)
    return seen, fw.solve(outer, settings, evaluations=evaluations, seed=0)


def another(name, value):
    if isinstance(value, str):
        return OTHER_WORDS[name]
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return 0.3
    if isinstance(value, int):
        return value // 2 if value > 1 else 2
    others = {"batch": 3, "penalty": 0.1, "mutation_probability": 1, "speed_limit": 0.1}
    return others.get(name) or value / 2


@pytest.mark.parametrize(
    ("kind", "name"),
    [(kind, field.name) for kind in ALGORITHMS for field in dataclasses.fields(kind)],
)
def test_every_setting_takes_effect(kind, name):
    is_for_de = kind is fw.MOEAD and name in ("differential_weight", "crossover_rate")
    usual = kind(30, variation="de") if is_for_de else kind(30)
    changed = dataclasses.replace(usual, **{name: another(name, getattr(usual, name))})
    a, b = (fw.solve(UNEVEN, each, generations=40, seed=0).X for each in (usual, changed))
    assert not np.array_equal(a, b)


def test_no_two_algorithms_propose_the_same_candidates():
    second_batches = [candidates(kind(20), 60)[0][1][:10].tobytes() for kind in ALGORITHMS]
    assert len(set(second_batches)) == len(ALGORITHMS) - 1  # Memetic begins as DEHC.


def test_names_stand_for_default_settings():
    chosen = {name: fw.solve(wells_problem(), name, generations=1) for name in fw.list_algorithms()}
    assert {name: result.algorithm for name, result in chosen.items()} == {
        "auto": fw.Memetic(),
        **{name: kind() for name, kind in NAMES.items()},
    }


def test_the_two_similar_names_are_told_apart():
    with pytest.raises(ValueError, match=r"'boundary-mopso', by Mohd Zain.*'mmopso' is another"):
        fw.solve("zdt1", "M-MOPSO")


def test_settings_are_frozen_values(algorithm):
    settings = algorithm.paper(10)
    assert {settings} == {pickle.loads(pickle.dumps(settings))}
    assert eval(repr(settings), {algorithm.__name__: algorithm}) == settings
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.population = 5


def test_every_setting_is_documented(algorithm):
    names = {field.name for field in dataclasses.fields(algorithm)}
    parameters = inspect.getdoc(algorithm).partition("Parameters\n----------\n")[2]
    entries = re.findall(r"^(\w.*)\n    \S", parameters, re.MULTILINE)  # With a description below.
    documented = {name for entry in entries for name in entry.split(", ")}
    assert names - documented <= {"penalty"}  # The base class describes that.
    assert documented <= names


def test_paper_takes_a_source_and_changes():
    assert fw.DEHC.paper(300) == fw.DEHC(300, scale_objectives=False)
    assert fw.MMOPSO.paper(delta=0.5) == fw.MMOPSO(200, scale_objectives=False, delta=0.5)
    assert fw.MOEAD.paper(source="lin2015").variation == "de"
    assert fw.BoundaryMOPSO.paper(penalty=None).penalty is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fw.MOEAD.paper(source="lin"), "Did you mean 'lin2015'"),
        (lambda: fw.MOEAD(variation="DE"), "Unknown variation of MOEAD 'DE'. Did you mean 'de'"),
        (lambda: fw.MOEAD(neighbours=1), "neighbours of MOEAD must be at least 2"),
        (lambda: fw.MMOPSO(inertia=(0.5, 0.1)), "inertia of MMOPSO is reversed"),
        (lambda: fw.MMOPSO(inertia=(0, 0.1, 0.2)), "one number or two"),
        (lambda: fw.MMOPSO(delta=None), "delta of MMOPSO must be a number"),
        (lambda: fw.SMPSO(acceleration=np.nan), "must be finite"),
        (lambda: fw.CMPSO(10_001), "limited to 10,000"),
        (lambda: fw.solve("zdt1", "smpso", points=10**5), "points is limited to 10,000"),
        (
            lambda: fw.solve(fw.get_problem("zdt1", n_var=5000), fw.CMPSO(swarm=10**4)),
            "20,100 members",
        ),
        (lambda: fw.NSIWO(least_seeds=4), "at most its most_seeds, 3; got 4"),
        (lambda: fw.BoundaryMOPSO(penalty=-1), "penalty of BoundaryMOPSO must be at least 0"),
        (lambda: fw.DEHC(truncation="harmonc"), "Did you mean 'harmonic'"),
    ],
)
def test_bad_settings_are_refused(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize("n_obj", [2, 3, 5])
@pytest.mark.parametrize("kind", [fw.MMOPSO, fw.SMPSO])
def test_the_incremental_archive_equals_recomputing_after_each_offer(kind, n_obj):
    problem = fw.get_problem("dtlz2", n_obj=n_obj)
    seen, result = candidates(kind(15), 900, problem)
    archive = np.empty((0, n_obj))
    for f in problem.evaluate(np.vstack(seen)).F:
        if not (archive <= f).all(axis=1).any():
            archive = np.vstack([archive[~(f <= archive).all(axis=1)], f])
        if len(archive) > 15:
            archive = np.delete(archive, naive_crowding(archive).argmin(), axis=0)
    assert np.array_equal(result.F, np.unique(archive, axis=0))


def test_m_mopso_starts_in_the_lower_half_only_as_published():
    published, usual = (
        candidates(each, 100)[0][0] for each in (fw.BoundaryMOPSO.paper(), fw.BoundaryMOPSO())
    )
    assert 0.49 < published.max() <= 0.5 < 0.99 < usual.max()


def test_moead_as_published_judges_each_child_before_the_next():
    assert list(map(len, candidates(fw.MOEAD.paper(10), 13)[0])) == [10, 1, 1, 1]
    assert list(map(len, candidates(fw.MOEAD(10, batch=4), 24)[0])) == [10, 4, 4, 2, 4]


@pytest.mark.parametrize("limit", [{"evaluations": 4000}, {"generations": 60}, {"seconds": 0.2}])
def test_a_schedule_follows_whichever_limit_is_given(limit):
    spreads = []

    def bowl(X):
        spreads.append(X.std())
        return (X**2).sum(axis=1)

    problem = fw.Problem(bowl, [(-1, 1)] * 2, vectorized=True)
    fw.solve(problem, fw.NSIWO(30, final_deviation=0), seed=0, **limit)
    assert spreads[-1] < 0.05 < spreads[3]


def test_nsga3_puts_a_point_on_each_direction():
    F = fw.solve(fw.get_problem("dtlz2", n_var=5), fw.NSGA3(15), generations=400, seed=0).F
    lattice = np.array([(i, j, 4 - i - j) for i in range(5) for j in range(5 - i)])
    assert fw.indicators.igd(F, lattice / np.linalg.norm(lattice, axis=1, keepdims=True)) < 0.01
