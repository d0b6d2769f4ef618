import itertools

import moocore
import numpy as np
import pytest
from frontwise import indicators
from hypothesis import given, strategies as st
from scipy.spatial.distance import cdist
from support import point_sets

WITH_REFERENCE = ["igd", "igd_plus", "igd_zain", "gd", "gamma", "delta", "spread_is"]


def close(value):
    return pytest.approx(value, rel=1e-10, abs=1e-12)


@given(point_sets(least=2), st.integers(0, 63))
def test_distances_match_moocore_and_the_full_matrix(points, bits):
    F, reference = points[::2], points[1::2]
    maximize = [bool(bits >> m & 1) for m in range(F.shape[1])]
    distances = cdist(F, reference)
    to_front, to_reference = distances.min(axis=0), distances.min(axis=1)
    assert indicators.igd(F, reference) == close(to_front.mean())
    assert indicators.igd_zain(F, reference) == close(np.sqrt(sum(to_front**2)) / len(reference))
    assert indicators.gd(F, reference) == close(to_reference.mean())
    assert indicators.gamma(F, reference) == close(np.sqrt(sum(to_reference**2)) / len(F))
    if F.shape[1] > 1:
        assert indicators.igd(F, reference) == close(moocore.igd(F, reference))
        expected = moocore.igd_plus(F, reference, maximise=maximize)
        assert indicators.igd_plus(F, reference, maximize=maximize) == close(expected)


@given(point_sets(least=2))
def test_spacing_and_spreads_match_their_definitions(F):
    nearest = np.sort(cdist(F, F, "cityblock"), axis=1)[:, 1]
    spacing = np.sqrt(sum((nearest - nearest.mean()) ** 2) / (len(F) - 1))
    ranges = F.max(axis=0) - F.min(axis=0)
    assert indicators.spacing(F) == close(spacing)
    assert indicators.maximum_spread(F) == close(np.sqrt(sum(ranges**2)))
    assert indicators.maximum_spread_zain(F) == close(np.sqrt(sum(ranges)))


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_spread_is_matches_its_definition(objectives):
    F, reference = np.random.default_rng(0).random((2, 60, objectives))
    gaps = np.sort(cdist(F, F), axis=1)[:, 1:objectives]
    ends = cdist(reference[reference.argmax(axis=0)], F).min(axis=1).sum()
    expected = (ends + abs(gaps - gaps.mean()).sum()) / (ends + gaps.size * gaps.mean())
    assert indicators.spread_is(F, reference) == close(expected)
    assert indicators.spread_is(-F, -reference, maximize=True) == close(expected)


def test_delta_counts_uneven_gaps_and_missed_ends():
    reference = np.outer([0, 10], [3, -4])
    # In steps of length 5: the ends are missed by 1 and 2, and the gaps are 2 and 5.
    F = np.outer([8, 1, 3], [3, -4])
    assert indicators.delta(F, reference) == close((1 + 2 + 1.5 + 1.5) / (1 + 2 + 2 * 3.5))
    assert indicators.delta(F * [1, -1], reference * [1, -1]) == close(0.6)
    assert indicators.delta(F[:1], reference) == 1


@given(point_sets())
def test_hypervolume_matches_inclusion_and_exclusion(points):
    F = points[:7]
    ref = np.quantile(points, 0.8, axis=0) + 0.5
    expected = sum(
        (-1) ** (size + 1) * np.prod(np.maximum(ref - np.max(subset, axis=0), 0))
        for size in range(1, len(F) + 1)
        for subset in itertools.combinations(F, size)
    )
    assert indicators.hypervolume(F, ref) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert indicators.hypervolume(-F, -ref, maximize=True) == indicators.hypervolume(F, ref)


@pytest.mark.parametrize("name", indicators.__all__)
def test_an_empty_front_scores_the_worst(name):
    rest = [[[0, 1]]] if name in WITH_REFERENCE else [2] if name == "hypervolume" else []
    worst = 0 if name.startswith(("hyper", "maximum")) else np.inf
    assert getattr(indicators, name)(np.empty((0, 2)), *rest) == worst


@pytest.mark.parametrize("name", WITH_REFERENCE)
@pytest.mark.parametrize(
    ("F", "reference", "message"),
    [
        ([[0, 1]], None, "reference is None"),
        ([[0, 1]], [[0, 1, 2]], r"reference has shape \(1, 3\) and F has \(1, 2\)"),
        ([[0, 1]], np.empty((0, 2)), "at least one reference point"),
        ([0, 1], [[0, 1]], r"F has shape \(2,\)"),
        ([[0, 1]], [[np.nan, 1]], r"reference\[0, 0\] is nan"),
    ],
)
def test_bad_matrices_are_refused(name, F, reference, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(indicators, name)(F, reference)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: indicators.delta(np.eye(3), np.eye(3)), "two objectives; got 3. Use spread_is"),
        (lambda: indicators.hypervolume(np.eye(3), [2, 2]), "one finite number, or 3"),
        (lambda: indicators.hypervolume(np.eye(3), 2, maximise=True), "Did you mean 'maximize'"),
        (lambda: indicators.igd_plus(np.eye(3), np.eye(3), maximize=[True]), "expected 3"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
