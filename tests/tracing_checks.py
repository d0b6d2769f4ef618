"""Compares what a problem computes with what its function returns in Python."""

import warnings

import frontwise as fw
import numpy as np


def results(function, X):
    """Whether it is traced, the problem's values, and Python's. Its probes lie in [1, 1.5]."""
    X = np.array(X, float)
    problem = fw.Problem(function, [(1, 1.5)] * X.shape[1], compile=True)
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("always")
        tape = problem._tape()
        expected = np.array([np.ravel(np.array(function(x.copy()), float)) for x in X])
        values = problem.evaluate(X).F if tape is None else tape(X)
    complaints = [str(each.message) for each in caught if each.category is fw.TracingWarning]
    assert len(complaints) == (tape is None)
    return complaints, values, expected


def assert_traced(function, X):
    complaints, values, expected = results(function, X)
    assert not complaints, complaints[0]
    np.testing.assert_allclose(values, expected, rtol=1e-11, atol=1e-12)


def assert_faithful(function, X):
    """On a tape, or else in Python with a warning."""
    _, values, expected = results(function, X)
    np.testing.assert_allclose(values, expected, rtol=1e-11, atol=1e-12)


def points(variables, count=60, scale=3.0):
    return np.random.default_rng(1).normal(scale=scale, size=(count, variables))
