import itertools

import moocore
import numpy as np
import pytest
from frontwise import pareto
from hypothesis import given, strategies as st
from scipy import stats
from scipy.spatial import distance
from support import dominance, naive_crowding, point_sets


def naive_rank(F):
    beats, ranks = dominance(F), np.full(len(F), -1)
    for front in range(len(F)):
        left = ranks < 0
        ranks[left & ~beats[left].any(axis=0)] = front
    return ranks


def naive_cce(F, size):
    squared = ((F[:, None] - F[None]) ** 2).sum(axis=2)
    left = list(range(len(F)))
    while len(left) > size:
        _, a, b = min((squared[a, b], a, b) for a, b in itertools.combinations(left, 2))
        others = [i for i in left if i not in (a, b)]
        room_a, room_b = (squared[i, others].min(initial=np.inf) for i in (a, b))
        left.remove(a if room_a <= room_b else b)
    return left


@given(point_sets())
def test_rank_matches_the_definition(F):
    assert pareto.rank(F).tolist() == naive_rank(F).tolist()


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("bunched", [False, True])
def test_rank_matches_moocore_on_large_sets_with_ties(objectives, bunched):
    F = np.random.default_rng(objectives).integers(0, 60, (3000, objectives)).astype(float)
    F = 2.0**F if bunched else F
    expected = moocore.pareto_rank(F)
    assert np.array_equal(pareto.rank(F), expected - expected.min())


@pytest.mark.parametrize("objectives", [2, 3])
def test_rank_matches_moocore_where_sorting_deals_twice(objectives):
    F = np.random.default_rng(0).lognormal(0, 3, (40_000, objectives))
    expected = moocore.pareto_rank(F)
    assert np.array_equal(pareto.rank(F), expected - expected.min())


@pytest.mark.parametrize("objectives", [2, 3, 4, 9, 30])
def test_rank_matches_the_definition_on_wide_fronts_with_infinities(objectives):
    random = np.random.default_rng(objectives)
    # The shared term makes points dominate each other even with many objectives.
    F = (random.integers(0, 9, (500, objectives)) + random.integers(0, 9, (500, 1))).astype(float)
    F[F < 2], F[F > 14] = -np.inf, np.inf
    expected = naive_rank(F)
    assert expected.max() > 1
    assert np.array_equal(pareto.rank(F), expected)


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


def naive_entropy(F):
    scores = np.zeros(len(F))
    for column in F.T[np.ptp(F, axis=0) > 0]:
        order = np.argsort(column, kind="stable")
        scores[order[[0, -1]]] = np.inf
        for point, gaps in zip(
            order[1:-1], itertools.pairwise(np.diff(column[order])), strict=True
        ):
            if min(gaps) > 0:
                scores[point] += -sum(gap * np.log2(gap / sum(gaps)) for gap in gaps) / np.ptp(
                    column
                )
    return scores


def naive_harmonic_distance(F):
    scaled = (F - F.min(axis=0)) / np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)
    nearest = np.sort(distance.cdist(scaled, scaled), axis=1)[:, 1 : F.shape[1] + 1]
    return stats.hmean(nearest, axis=1)


@pytest.mark.parametrize(
    ("method", "score"),
    [
        ("crowding", naive_crowding),
        ("entropy", naive_entropy),
        ("harmonic", naive_harmonic_distance),
    ],
)
@given(point_sets(least=3), st.floats(0, 1))
def test_a_rival_truncation_keeps_the_best_scores(method, score, F, share):
    size, scores = round(share * len(F)), score(F)
    kept = pareto.truncate(F, size, method)
    assert (np.diff(kept) > 0).all()
    np.testing.assert_allclose(np.sort(scores[kept]), np.sort(scores)[len(F) - size :], rtol=1e-12)


@given(point_sets(least=13), st.floats(0, 1))
def test_iterated_crowding_matches_recomputing_after_each_removal(F, share):
    left, size = list(range(len(F))), max(2 * F.shape[1], round(share * len(F)))
    while len(left) > size:
        left.pop(-1 - np.argmin(naive_crowding(F[left])[::-1]))
    assert pareto.truncate(F, size, "iterated-crowding").tolist() == left


@pytest.mark.parametrize("method", ["crowding", "iterated-crowding", "entropy", "harmonic"])
def test_rival_truncations_ignore_units_and_take_equal_points(method):
    F = np.random.default_rng(0).random((40, 3))
    scaled = pareto.truncate(F * [2.0**-900, 1, 2.0**1023], 10, method)
    assert np.array_equal(scaled, pareto.truncate(F, 10, method))
    assert pareto.truncate(np.ones((50_000, 3)), 2, method).tolist() == [0, 1]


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
