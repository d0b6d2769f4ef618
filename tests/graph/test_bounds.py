"""Interval bounds against the values at many points inside the intervals."""

import numpy as np
import pytest
from graphs import INPUTS, OPERATIONS, Builder, programs, run_program
from hypothesis import given, settings, strategies as st

BOXES, SAMPLES = 150, 60


def bounds_and_values(build, seed):
    """A row for each box: the bounds of each output, and its values at the samples."""
    g, random = Builder(3 * INPUTS), np.random.default_rng(seed)
    outputs = build(g)
    ends = g.graph.bounds(outputs, list(zip(g.x[3:6], g.x[6:], strict=True)))
    lower = random.uniform(-4, 4, (BOXES, 1, INPUTS))
    width = random.choice([0, 0.01, 0.5, 3, 9], lower.shape)
    lower, width = (np.where(random.random(a.shape) < 0.3, a.round(), a) for a in (lower, width))
    fractions = np.clip(random.uniform(-0.3, 1.3, (BOXES, SAMPLES, INPUTS)), 0, 1)
    rows = np.concatenate(np.broadcast_arrays(lower + fractions * width, lower, lower + width), 2)
    table = g.values([*outputs, *np.transpose(ends).flat], rows.reshape(-1, 3 * INPUTS))
    values, low, high = np.split(table.reshape(BOXES, SAMPLES, -1), 3, axis=2)
    return low, high, values


def assert_enclosed(low, high, values):
    with np.errstate(all="ignore"):
        slack = 1e-12 * np.nan_to_num(np.abs(values), posinf=0) + 1e-14
        assert not (values < low - slack).any()
        assert not (values > high + slack).any()


@pytest.mark.parametrize("name", OPERATIONS)
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_each_operation_stays_within_its_bounds_which_are_sharp(name, seed):
    def build(g):
        return [getattr(g, name)(*g.x[: OPERATIONS[name].arity])]

    low, high, values = bounds_and_values(build, seed)
    assert_enclosed(low, high, values)
    is_known = np.isfinite(low) & np.isfinite(high)
    assert not np.isnan(values[is_known]).any()
    # In most boxes with bounds, the samples come close to both. They miss jumps and equalities.
    low, high, values = (each[is_known[:, 0, 0]] for each in (low, high, values))
    is_close = np.ptp(values, axis=1) >= 0.9 * (high - low)[:, 0]
    assert is_close.sum() > max(len(is_close) / 2, 5)


# Near a pole or a jump, a rounding error within a bound can move the next one by any amount.
CONTINUOUS = """add subtract multiply negative sqrt log exp sin cos tanh cosh arcsin hypot absolute
minimum maximum""".split()  # noqa: SIM905


@given(programs(CONTINUOUS, 6), st.integers(0, 2**32))
def test_random_programs_stay_within_their_bounds(program, seed):
    with np.errstate(all="ignore"):
        assert_enclosed(*bounds_and_values(lambda g: run_program(g, program), seed))


def test_a_comparison_with_what_may_be_nan_is_undecided():
    g = Builder()
    root = g.sqrt(g.x[0])
    outputs = [g.less(root, 2.0), g.less(2.0, root), g.not_equal(root, root)]
    ends = g.graph.bounds(outputs, [(g.x[1], g.x[2])])
    assert g.values(np.ravel(ends), [0, -1, 1]).tolist() == [[0, 1, 0, 1, 0, 1]]
    assert g.values(np.ravel(ends), [0, 0, 1]).tolist() == [[1, 1, 0, 0, 0, 0]]


def test_ranges_follow_from_what_is_known_of_any_node():
    g = Builder()
    t, x, _ = g.x
    hour = g.floor(g.divide(t, 3600.0))
    assert g.graph.range_of(hour, {t: (0, np.nextafter(86400, 0))}) == (0, 23)
    assert g.graph.range_of(g.floor_divide(t, 2.0), {t: (0, np.inf)}) == (0, np.inf)
    assert g.graph.range_of(g.trunc(g.remainder(x, 3.0)), {}) == (0, 2)
    shifted = g.add(g.log(x), hour)
    assert g.graph.range_of(shifted, {}) == (-np.inf, np.inf)
    assert g.graph.range_of(g.absolute(shifted), {shifted: (-3, 2)}) == (0, 3)
