import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import point_sets, result_with


def test_the_choices_of_a_point_ignore_units_and_follow_the_senses():
    costs = np.array([[0, 1], [0.04, 0.5], [0.3, 0.3], [1, 0]])
    result = result_with(costs * [-1e6, 1e-3] + [5, 5], maximize=[True, False])
    assert (result.knee(), result.closest_to_ideal()) == (1, 2)
    assert (result.best([1, 0]), result.best([0, 1]), result.best([1, 2])) == (0, 3, 2)
    with pytest.raises(ValueError, match="weights must be 2 numbers"):
        result.best([1, -1])


@pytest.mark.parametrize("bend", [1, 2])
def test_a_front_without_a_bulge_has_its_knee_in_the_middle(bend):
    line = np.linspace(0, 1, 21)
    assert result_with(np.column_stack([line, 1 - line]) ** (1 / bend)).knee() == 10


def test_weights_go_by_name_too():
    result = result_with([[0, 9, 9], [9, 0, 9], [9, 9, 0]], names=["cost", "mass", "time"])
    assert (result.best({"mass": 1}), result.best({"time": 2, "cost": 1})) == (1, 2)
    with pytest.raises(ValueError, match="Did you mean 'mass'"):
        result.best({"mas": 1})


def test_alternatives_are_even_in_distance_and_not_in_index():
    along = np.linspace(0, 1, 201) ** 2
    result = result_with(np.c_[1e6 * along, 1 - along])
    assert len(result.F) >= 100
    assert result.F[result.alternatives(5), 1] == pytest.approx([1, 0.75, 0.5, 0.25, 0], abs=0.01)


@settings(max_examples=60)
@given(point_sets(), st.integers(1, 12))
def test_alternatives_are_distinct_and_hold_each_objectives_best(F, count):
    result = result_with(F)
    chosen = result.alternatives(count)
    assert chosen == sorted(set(chosen))
    assert len(chosen) == min(count, len(result.F))
    if count >= F.shape[1]:
        assert np.array_equal(result.F[chosen].min(axis=0), result.F.min(axis=0))


def test_limits_are_in_the_users_signs_and_inclusive():
    result = result_with([[9, 7], [8, 5], [6, 2], [1, 1]], names=["gain", "cost"], maximize=[1, 0])
    kept = result.filter(at_least={"gain": 6}, at_most={"cost": 5})
    assert (kept.F.tolist(), kept.X.tolist()) == ([[8, 5], [6, 2]], [[1], [2]])
    assert kept.to_dataframe()["x[0]"].tolist() == [1, 2]
    assert len(result.F) == 4

    none = result.filter(at_least={"gain": 10})
    assert (len(none.F), none.success) == (0, False)
    with pytest.raises(ValueError, match="No point has gain >= 10: the front has gain from 1 to 9"):
        none.knee()


@pytest.mark.parametrize(
    ("limits", "error", "message"),
    [
        ({"at_most": {"f3": 1}}, ValueError, "Unknown objective"),
        ({"at_most": {"f1": np.nan}}, ValueError, "at_most"),
        ({"at_most": [1, 2]}, TypeError, "at_most"),
        ({"atmost": {"f1": 1}}, TypeError, "Did you mean 'at_most'"),
    ],
)
def test_wrong_limits_are_refused(limits, error, message):
    with pytest.raises(error, match=message):
        result_with([[1, 2]]).filter(**limits)
