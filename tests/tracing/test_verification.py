"""Comparing a tape with its function on given rows."""

import math

import numpy as np
import pytest
from frontwise._tracing.compiler import compiling
from frontwise._tracing.traced_function import Signature
from frontwise._tracing.verification import find_disagreement


def disagreement(traced, called, values):
    """Between the tape of one function of a number, and another function."""
    with compiling([traced], Signature((0,), np.array([[1.0], [1.5]]))) as (compiler,):
        part = compiler.add("rate", traced, 1)
    assert part.nodes is not None
    part.function = called
    return find_disagreement(part, compiler.graph, np.array(values, float)[:, np.newaxis])


def test_the_first_row_that_differs_is_reported_with_both_values():
    found = disagreement(lambda v: 2 * v, lambda v: min(2 * v, 7.0), [0, 3, 4, 5])
    assert found.label == "rate"
    assert (found.row[0], found.on_tape[0], found.in_python[0]) == (4, 8, 7)


@pytest.mark.parametrize(
    ("traced", "called", "value"),
    [
        (lambda v: v * 0.1, lambda v: v / 10, 3),
        (lambda v: (v + 1e8) - 1e8, lambda v: v, 0.1),
        (lambda v: 5.0 if v > 3 else 0.0, lambda v: 5.0 if v >= 3 else 0.0, 3),
        (lambda v: np.floor(v * (1 / 49)), lambda v: np.floor(v / 49), 49),
        (lambda v: np.sqrt(v * (1 / 49) - 1 + 2 * (v < 2)), lambda v: np.sqrt(v / 49 - 1), 49),
        (lambda v: math.log(v), math.log, -1),
    ],
)
def test_roundings_are_no_disagreement_even_at_a_switch(traced, called, value):
    assert disagreement(traced, called, [value]) is None


@pytest.mark.parametrize("called", [math.sqrt, lambda v: [][int(v)], lambda v: v * (1 + 1e-7)])
def test_a_number_where_python_has_none_or_another_is_a_disagreement(called):
    assert disagreement(lambda v: v, called, [-2]) is not None


@pytest.mark.parametrize("height", [1.0, 1e9])
def test_an_underflow_is_no_disagreement(height):
    def pulse(v):
        return height * np.cosh(v) ** -2

    assert pulse(360.0) > 0
    assert disagreement(pulse, pulse, [360]) is None
