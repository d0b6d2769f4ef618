"""Indices into long tables, and SciPy's interpolators."""

import functools
import math
import subprocess
import sys
import types

import frontwise as fw
import numpy as np
import pytest
from frontwise._tracing.introspection.cache_key import cache_key
from scipy import interpolate
from support import control_problem, final_value
from tracing_checks import assert_faithful, assert_traced, points

RANDOM = np.random.default_rng(0)
YEAR = RANDOM.random(8760)
KNOTS = np.array([-3.0, -1.5, 0.0, 0.5, 2.0, 4.0])
VALUES = RANDOM.normal(size=6)
AT = [*points(2), *zip(KNOTS, KNOTS[::-1], strict=True), [-0.75, 0.25], [3, 1.25]]


@pytest.mark.parametrize("kind", [list, tuple, np.array])
@pytest.mark.parametrize(
    "index", ["int(t)", "int(t * 3600 // 3600)", "math.floor(t)", "-1 - int(t)"]
)
def test_a_year_of_hourly_prices_is_traced_without_a_source(kind, index):
    dynamics = eval(f"lambda t, x, u: [prices[{index}]]", {"prices": kind(YEAR), "math": math})
    problem = control_problem(dynamics, [0.0], final_time=8760)
    assert problem.compiled
    assert final_value(problem) == pytest.approx(YEAR.sum(), rel=1e-9)


DAYS = YEAR.reshape(365, 24)
DATA = {"name": "site", "prices": YEAR.tolist(), "days": DAYS.tolist(), "open": YEAR > 0.5}


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [YEAR[int(500 * x[0])]],
        lambda x: [DATA["prices"][round(500 * x[0])] * x[1]],
        lambda x: [(2 * YEAR)[np.floor(500 * x[0]).astype(int)]],
        lambda x: [DAYS[int(20 * x[0]), int(x[1])], DAYS[3, int(x[1])], DAYS[int(x[0])][-2]],
        lambda x: [*DAYS[int(20 * x[0]), 2:5], DAYS[:, int(x[1])].sum()],
        lambda x: [DATA["days"][int(20 * x[0])][int(x[1])]],
        lambda x: [x[1] if DATA["open"][int(500 * x[0])] else 0],
        lambda x: YEAR[np.searchsorted(np.linspace(-20, 20, 8760), x)],
        lambda x: [(x[0] * YEAR[:30])[int(x[1])]],
    ],
)
def test_an_index_that_depends_on_a_state_is_traced(function):
    assert_traced(function, AT)


def test_an_index_out_of_range_gives_no_number():
    def function(x):
        if x[1] > 0:
            return [1.0 if YEAR[int(x[0])] > 2 else 0.0]
        return [5.0]

    problem = fw.Problem(function, [(0, 100), (-1, 1)], compile=True)
    assert problem.compiled
    X = [[8759.5, 1], [-8760.5, 1], [8760, -1], [8760, 1], [-8761, 1]]
    values = problem.evaluate(X).F[:, 0]
    assert values[:3].tolist() == [0, 0, 5]
    assert not np.isfinite(values[3:]).any()


KINDS = "linear nearest nearest-up previous next zero slinear quadratic cubic"


@pytest.mark.parametrize("kind", KINDS.split())
@pytest.mark.parametrize("fill", [np.nan, 7.0, (-7.0, 8.0), "extrapolate"])
@pytest.mark.parametrize("values", [VALUES, np.outer([1, 2], VALUES)], ids=["scalar", "vector"])
def test_interp1d_matches_scipy(kind, fill, values):
    f = interpolate.interp1d(KNOTS, values, kind, bounds_error=False, fill_value=fill)
    assert_traced(lambda x: [*np.ravel(f(x[0])), *f(x).ravel()], AT)


PERIODIC = np.append(VALUES[:-1], VALUES[0])


@pytest.mark.parametrize(
    "f",
    [
        interpolate.CubicSpline(KNOTS, VALUES),
        interpolate.CubicSpline(KNOTS, VALUES, extrapolate=False),
        interpolate.CubicSpline(KNOTS, PERIODIC, bc_type="periodic"),
        interpolate.CubicSpline(KNOTS, np.outer([1, 2, 3], VALUES), axis=1),
        interpolate.CubicSpline(KNOTS, VALUES).antiderivative(),
        interpolate.PchipInterpolator(KNOTS, VALUES),
        interpolate.Akima1DInterpolator(KNOTS, VALUES),
        interpolate.PPoly([VALUES[:-1]], KNOTS),
        interpolate.make_interp_spline(KNOTS, VALUES, k=2),
        interpolate.make_interp_spline(KNOTS, PERIODIC, bc_type="periodic"),
        interpolate.make_interp_spline(KNOTS, np.outer([1, 2, 3], VALUES), axis=1),
    ],
    ids=lambda f: type(f).__name__,
)
def test_splines_and_their_derivatives_match_scipy(f):
    assert_traced(
        lambda x: np.hstack([f(x[0]), f(x).ravel(), f(x[1], 1), f([x[0], 1]).ravel()]), AT
    )


@pytest.mark.parametrize("method", ["linear", "nearest"])
@pytest.mark.parametrize("fill", [np.nan, 7.0, None])
@pytest.mark.parametrize("shape", [(), (2,)])
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_a_regular_grid_matches_scipy(method, fill, shape, dimensions):
    grid = [KNOTS, KNOTS[:0:-1], KNOTS[1:4]][:dimensions]
    values = RANDOM.normal(size=(*map(len, grid), *shape))
    f = interpolate.RegularGridInterpolator(grid, values, method, False, fill)

    def function(x):
        point = [*x, 0.2][:dimensions]
        forms = [point, [point] * 2, tuple(point) if dimensions > 1 else x[:1]]
        return np.hstack([np.ravel(f(given)) for given in forms])

    assert_traced(function, AT)


@pytest.mark.parametrize(
    "f", [interpolate.interp1d(KNOTS, VALUES), interpolate.RegularGridInterpolator([KNOTS], VALUES)]
)
def test_outside_its_bounds_an_interpolator_that_raises_gives_no_number(f):
    problem = fw.Problem(lambda x: np.fmax(f(x), 9), [(0, 1)], compile=True)
    assert problem.compiled
    assert np.isfinite(problem.evaluate([[-3.1], [-3], [4], [4.1]]).F[:, 0]).tolist() == [
        0,
        1,
        1,
        0,
    ]


SPLINE = interpolate.CubicSpline(KNOTS, VALUES)
HOLDER = types.SimpleNamespace(curves=[SPLINE], settings={"gain": 2.0, "curve": SPLINE})


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [SPLINE(x[0]), float(SPLINE.derivative()(x[1]))],
        lambda x: [HOLDER.curves[0](x[0])],
        lambda x: [HOLDER.settings["curve"](x[0])],
        lambda x, f=SPLINE: [f(x[0])],
        lambda x, *, f=SPLINE.__call__: [f(x[0])],
        functools.partial(lambda f, x: [f(x[0])], SPLINE),
        lambda x: [interpolate.PchipInterpolator(KNOTS, VALUES)(x[0])],
        SPLINE,
    ],
)
def test_an_interpolator_is_traced_however_it_is_reached(function):
    assert_traced(function, AT)


def test_a_subclass_of_an_interpolator_keeps_its_own_meaning():
    class Capped(interpolate.CubicSpline):
        def __call__(self, x):
            return super().__call__(min(x, 2))

    capped = Capped(KNOTS, VALUES)
    assert_faithful(lambda x: [capped(x[0])], AT)


def test_a_storm_in_a_week_of_rain_is_not_stepped_over():
    rain = interpolate.interp1d(np.arange(169), np.pad([4.0, 9.0, 2.0], (100, 66)))
    problem = control_problem(lambda t, x, u: [rain(t)], [0.0], final_time=168)
    assert problem.compiled
    assert final_value(problem) == pytest.approx(15)


@pytest.mark.parametrize(
    ("table", "change"),
    [
        (YEAR.tolist(), lambda table: table.__setitem__(5000, 2.0)),
        (YEAR.copy(), lambda table: table.put(5000, 2.0)),
        (interpolate.CubicSpline(KNOTS, VALUES), lambda f: f.c.put(3, 2.0)),
        (interpolate.make_interp_spline(KNOTS, VALUES), lambda f: setattr(f, "extrapolate", False)),
        (interpolate.interp1d(KNOTS, VALUES), lambda f: f.y.put(3, 2.0)),
        (interpolate.interp1d(KNOTS, VALUES, "cubic"), lambda f: setattr(f, "fill_value", 1.0)),
        (interpolate.RegularGridInterpolator([KNOTS], VALUES + 0), lambda f: f.values.put(3, 2.0)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_cache_key_changes_with_a_table_and_only_then(table, change):
    functions = [lambda: table]
    before = cache_key(functions)
    assert cache_key(functions) == before
    change(table)
    assert cache_key(functions) != before


def test_tracing_does_not_import_scipy():
    code = """
import sys, frontwise as fw
table = list(range(2000))
assert fw.Problem(lambda x: [table[int(x[0])]], [(0, 1999)], compile=True).compiled
assert "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
