import itertools

import moocore
import numpy as np
import pytest
from frontwise import pareto
from hypothesis import given
from hypothesis import strategies as st
from support import dominance


def naive_rank(F):
    beats, ranks = dominance(F), np.full(len(F), -1)
    for front in range(len(F)):
        left = ranks < 0
        ranks[left & ~beats[left].any(axis=0)] = front
    return ranks


def naive_crowding(F):
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column, kind="stable")
        if np.ptp(column) > 0:
            distance[order[[0, -1]]] = np.inf
            distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / np.ptp(column)
    return distance


def naive_cce(F, size):
    squared = ((F[:, None] - F[None]) ** 2).sum(axis=2)
    left = list(range(len(F)))
    while len(left) > size:
        _, a, b = min((squared[a, b], a, b) for a, b in itertools.combinations(left, 2))
        others = [i for i in left if i not in (a, b)]
        room_a, room_b = (squared[i, others].min(initial=np.inf) for i in (a, b))
        left.remove(a if room_a <= room_b else b)
    return left


@st.composite
def point_sets(draw, least=1):
    """Random clouds, small grids full of ties and copies, and shuffled two-objective fronts."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, objectives = int(random.integers(least, 50)), draw(st.integers(1, 6))
    kind = draw(st.sampled_from(["cloud", "grid", "front", "grid front"]))
    if kind == "cloud":
        return random.normal(size=(count, objectives))
    if kind == "grid":
        return random.integers(0, 4, (count, objectives)).astype(float)
    steps = random.random((count, 2)) if kind == "front" else random.integers(1, 3, (count, 2))
    return random.permutation(np.cumsum(steps, axis=0) * [1.0, -1.0])


@given(point_sets())
def test_rank_matches_the_definition(F):
    assert pareto.rank(F).tolist() == naive_rank(F).tolist()


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_rank_matches_moocore_on_large_sets_with_ties(objectives):
    F = np.random.default_rng(objectives).integers(0, 60, (3000, objectives)).astype(float)
    expected = moocore.pareto_rank(F)
    assert np.array_equal(pareto.rank(F), expected - expected.min())


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_infinity_is_ordered_and_nan_ranks_last(objectives):
    F = np.repeat([[np.nan], [np.inf], [0.0], [-np.inf], [np.inf]], objectives, axis=1)
    assert pareto.rank(F).tolist() == [3, 2, 1, 0, 2]


@given(point_sets(least=3))
def test_crowding_distance_matches_the_definition(F):
    np.testing.assert_allclose(pareto.crowding_distance(F), naive_crowding(F), rtol=1e-12)


@given(point_sets(), st.floats(0, 1))
def test_cce_keeps_the_survivors_of_the_definition(F, share):
    size = max(1, round(share * len(F)))
    assert pareto.truncate(F, size).tolist() == naive_cce(F, size)


@pytest.mark.parametrize("unit", [2.0**-600, 2.0**600])
def test_cce_copes_with_extreme_magnitudes(unit):
    F = np.random.default_rng(0).random((40, 3))
    assert pareto.truncate(F * unit, 10).tolist() == naive_cce(F, 10)


def test_scaled_cce_ignores_units():
    F = np.random.default_rng(0).random((40, 3))
    unit_box = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    assert pareto.truncate(F * [1, 1e6, 1e-6], 10, scale=True).tolist() == naive_cce(unit_box, 10)


def test_many_equal_points_are_thinned():
    assert pareto.truncate(np.ones((50_000, 3)), 2).tolist() == [49_998, 49_999]


def test_empty_and_tiny_sets():
    assert pareto.rank(np.empty((0, 2))).shape == (0,)
    assert pareto.crowding_distance([[1, 1], [1, 1]]).tolist() == [np.inf, np.inf]
    assert pareto.truncate([[1, 2]], 5).tolist() == [0]
    assert pareto.truncate([[1, 2]], 0).tolist() == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pareto.rank([1, 2]), r"shape \(2,\); expected \(points, objectives\)"),
        (lambda: pareto.crowding_distance([[0, 1], [np.nan, 0]]), r"F\[1, 0\] is nan"),
        (lambda: pareto.truncate([[0, np.inf]], 1), r"F\[0, 1\] is inf"),
        (lambda: pareto.truncate([[0, 1]], -1), "size must be at least 0"),
        (lambda: pareto.truncate([[0, 1]], 1, "cec"), "Did you mean 'cce'"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
