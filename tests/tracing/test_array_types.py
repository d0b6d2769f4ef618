"""Arrays of integers and arrays without dimensions, which a tape does not have."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from tracing_checks import assert_faithful, assert_traced, points

X = points(3)
SPLINE = CubicSpline([0, 1, 2, 3], [0, 2, 1, 3])


def excess(x):
    """0 at every probe."""
    return np.maximum(x[0] - 2, 0)


def storing(make, store):
    def function(x):
        array = make(x)
        store(array, excess(x))
        return array * 1.0

    return function


def set_item(array, value):
    array[0] = value


def set_where_small(array, value):
    array[array < 1] = value


STORES = [
    set_item,
    set_where_small,
    lambda array, value: set_item(array[1:], value),
    lambda array, value: array.fill(value),
    lambda array, value: np.put(array, [0], value),
    lambda array, value: np.putmask(array, [True] * len(array), value),
]
INTEGERS = [
    lambda x: np.where(x > 0, 1, 0),
    lambda x: np.where(x > 0, np.where(x > 2, 2, 1), np.arange(3)),
    lambda x: np.select([x > 2, x > 0], [2, 1]),
    lambda x: 2 * (x > 0) - 1,
    lambda x: x > 0,
    lambda x: np.pad(np.where(x > 0, 1, 0), 1),
    lambda x: np.eye(3, dtype=int) @ np.where(x > 0, 1, 0),
    lambda x: np.sort(np.where(x > 0, 1, 0)),
    lambda x: np.digitize(x, [0, 2]),
    lambda x: np.arange(6).reshape(2, 3)[int(x[1] > 0)].copy(),
    lambda x: np.zeros_like(np.where(x > 0, 1, 0)),
    lambda x: np.asarray(np.where(x > 0, 1, 0)).copy(),
    lambda x: np.concatenate([np.where(x > 0, 1, 0), [0]]),
    lambda x: np.array([np.where(x[1] > 0, 1, 0), 0]),
]
FLOATS = [
    lambda x: np.where(x > 0, 1.0, 0),
    lambda x: np.where(x > 0, x, 0),
    lambda x: np.where(x > 0, 1, 0).astype(float),
    lambda x: np.array(np.where(x > 0, 1, 0), dtype=float),
    lambda x: (x > 0) / 2,
    lambda x: np.zeros_like(x > 0, dtype=float),
    lambda x: np.full_like(x, 2, dtype=float),
    lambda x: np.concatenate([np.where(x > 0, 1, 0), x]),
    lambda x: np.array([np.where(x[1] > 0, 1, 0), 0.0]),
]


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("make", INTEGERS)
def test_an_array_of_integers_rounds_what_it_is_given(make, store):
    assert_faithful(storing(make, store), X)


@pytest.mark.parametrize("make", FLOATS)
def test_an_array_of_floats_with_whole_values_is_traced(make):
    assert_traced(storing(make, set_item), X)


def test_integers_can_be_stored_in_an_array_of_integers():
    def function(x):
        counts = np.where(x > 0, 1, 0)
        counts[0] = counts[1] + 2
        counts[x > 2] = 5
        counts += x < -1
        return counts * x

    assert_traced(function, X)


WITHOUT_DIMENSIONS = [
    lambda v: np.where(v > 0, v, 0.0),
    lambda v: np.select([v > 0], [v]),
    lambda v: np.piecewise(v, [v > 0], [lambda w: w, 0.0]),
    lambda v: np.array(v),
    SPLINE,
    lambda v: np.asarray(v).copy(),
]


@pytest.mark.parametrize("make", WITHOUT_DIMENSIONS)
def test_a_write_to_an_array_without_dimensions_is_seen_under_its_other_names(make):
    def function(x):
        first = make(x[1])
        first *= 2
        second = np.asarray(first)
        second += excess(x)
        return [first * 1.0]

    assert_faithful(function, X)


@pytest.mark.parametrize("make", WITHOUT_DIMENSIONS)
def test_a_write_to_an_array_without_dimensions_that_has_one_name_is_traced(make):
    def function(x):
        rates, flow = np.zeros(2), make(x[1])
        rates[0], before = flow, flow.copy()
        flow += excess(x)
        if x[2] > 0:
            flow *= 2
        rates[1] = flow - before
        return rates

    assert_traced(function, X)


def test_a_mask_that_is_converted_to_floats_is_a_copy():
    def function(x):
        mask = x > 2
        np.asarray(mask, float)[0] = x[0] > 3
        return mask * 1.0

    assert_traced(function, X)


def test_branches_that_write_to_an_array_without_dimensions_are_joined():
    def outflow(v):
        if v > 1:
            return SPLINE(v)
        return np.where(v > 0, v, 0.0)

    def function(x):
        total = np.array(x[0])
        for v in x:
            flow = outflow(v)
            if v > 2:
                flow *= 2
            total += flow
        return [total]

    assert_traced(function, points(20))


def test_a_second_name_that_a_branch_gives_to_an_array_without_dimensions_is_kept():
    def function(x):
        first, second = np.array(x[1]), np.array(x[2])
        if x[1] > 3:
            second = first
        second += excess(x)
        return [first, *(v if v > 0 else 0.0 for v in x)]

    assert_faithful(function, points(12))
