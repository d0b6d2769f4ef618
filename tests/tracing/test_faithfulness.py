"""Code that symbols could lead astray, in ways that show only far from the probes."""

import contextlib
import enum
import math
import sys
import warnings
from dataclasses import dataclass

import frontwise as fw
import numpy as np
import pytest
from support import control_problem, final_value
from tracing_checks import assert_faithful, assert_traced, points

X = points(3)
GAINS = np.array([1.0, 2.0])


def without_source(function):
    code = function.__code__.replace(co_filename="<typed>")
    return type(function)(code, function.__globals__, None, function.__defaults__)


def excess(x):
    """0 at every probe."""
    return np.maximum(x[0] - 2, 0)


def lower(gains, amount):
    gains -= amount


def write_in_a_helper(x):
    gains = GAINS.copy()
    lower(gains, excess(x))
    return gains


def write_and_read_before_the_array_is_dropped(x):
    def total():
        gains = GAINS * 2
        lower(gains, excess(x))
        return gains.sum()

    return [total() * x[1]]


def write_to_an_alias(x):
    first = second = np.linspace(0, 1, 2)
    first += excess(x)
    return second


def write_to_rows(x):
    matrix = np.outer(GAINS, GAINS)
    for row in matrix.T:
        row *= 1 + excess(x)
    return matrix.ravel()


def write_to_the_base_of_a_view(x):
    gains = GAINS + 1
    tail = gains[1:]
    gains += excess(x)
    return tail


def write_to_an_item_of_a_list(x):
    held = [GAINS + 0]
    for gains in held:
        gains += excess(x)
    return held[0]


def write_by_out(x):
    gains = np.arange(2.0)
    np.add(gains, excess(x), gains)
    np.clip(gains, 0, 2 + x[1] ** 2, out=gains)
    return gains


def write_by_functions(x):
    a, b, c, d = (GAINS * k for k in (1, 2, 3, 4))
    np.add.at(a, [0, 0], excess(x))
    np.copyto(b, b + excess(x))
    np.put(c, [1], c[1] + excess(x))
    d.fill(excess(x))
    return [*a, *b, *c, *d]


def write_through_conversions(x):
    y = x.copy()
    for view in (y.astype(float, copy=False), np.asarray(y, float), y.reshape(1, -1).ravel()):
        view[view > 2] = 2
        view *= 1 + excess(x)
    return y


def write_seen_through_a_diagonal(x):
    matrix = np.outer(GAINS, GAINS)
    diagonal = np.diag(matrix)
    matrix += excess(x)
    return diagonal


def clean_in_place(x):
    roots = np.sqrt(x)
    np.nan_to_num(roots, copy=False, nan=-1)
    return roots


WRITES = [
    write_in_a_helper,
    write_and_read_before_the_array_is_dropped,
    write_to_an_alias,
    write_to_rows,
    write_to_the_base_of_a_view,
    write_to_an_item_of_a_list,
    write_by_out,
    write_by_functions,
    write_through_conversions,
    write_seen_through_a_diagonal,
    clean_in_place,
]


@pytest.mark.parametrize("function", WRITES)
def test_a_write_in_place_is_seen_by_every_holder_of_the_array(function):
    assert_traced(function, X)
    assert_faithful(without_source(function), X)


def test_a_write_to_an_array_that_nobody_else_holds_needs_no_source():
    def function(x):
        total = GAINS * 2
        total += x[:2]
        return total

    assert_traced(without_source(function), X)


RULES = """nan_to_num nansum nanprod nancumsum nancumprod nanmean nanmax nanmin sort median argmax
    argmin max min sign"""


@pytest.mark.parametrize("rule", RULES.split())
@pytest.mark.parametrize("gather", [lambda v: v, list, lambda v: np.hstack(list(v))])
def test_numpys_rules_for_nan_hold(rule, gather):
    assert_traced(lambda x: np.ravel(getattr(np, rule)(gather(np.log(x)))), [*X, [0, 1, -1]])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [np.log(x).argmax(), np.log(x + np.array([9, 9, 0])).argsort()[-1]],
        lambda x: np.fmax([np.sqrt(x[0]), x[1]], 0.5),
        lambda x: np.nan_to_num(np.maximum([np.sqrt(x[0]), x[1]], 0.5), nan=7),
        lambda x: np.searchsorted([0, 1, 1, 2], np.sqrt(x)),
        lambda x: np.nansum(np.sqrt(np.outer(x, x)), axis=1),
        lambda x: np.digitize(np.sqrt(x), GAINS),
        lambda x: [np.linalg.norm(np.sqrt(x), np.inf), np.linalg.norm(np.outer(x, x), -np.inf)],
        lambda x: np.nan_to_num(np.diag(GAINS) @ np.sqrt(x[:2])),
        lambda x: [5.0 if np.sqrt(x[0]) > 1 else 6.0 if np.sqrt(x[0]) <= 1 else 7.0],
        lambda x: [5.0] if x[0] / 3 > 1 else [6.0] if x[0] / 3 <= 1 else None,
        lambda x: np.nan_to_num(np.gradient(np.sqrt(x))),
        lambda x: np.isclose(x, np.inf) * 1.0,
        lambda x: np.interp(x, [-np.inf, 0, 2, np.inf], [1, 1, 5, 5]),
        lambda x: np.interp(x, [-np.inf, 0, 2, np.inf], [0, 1, 5, 9]),
        lambda x: np.interp(x, [-1, 0, 1, 2, 3], [np.inf, 1, 2, 3, np.nan]),
        lambda x: np.interp(x[0], [-np.inf, 0, 2, np.inf], [x[1], x[1], x[2], 4]),
        lambda x: np.piecewise(x, [x > 2], [lambda v: v - v.mean(), 0]),
        lambda x: np.piecewise(x, [x > 2, x < 0], [np.cumsum, lambda v: v * len(v), 1]),
        lambda x: np.piecewise(x[0], [x[0] > 2], [lambda v, k: k * v, lambda v, k: k], 3),
    ],
)
def test_numpys_special_cases_are_traced(function):
    assert_traced(function, [*X, [0, 2, -1], [1, 2, 3]])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [np.nan_to_num(np.nanmedian(np.sqrt(x)))],
        lambda x: [np.nan_to_num(np.nanstd(np.sqrt(x)))],
        lambda x: [np.nan_to_num(np.percentile(np.sqrt(x), 0))],
        lambda x: np.ma.masked_invalid(np.sqrt(x)).filled(0),
        lambda x: np.ma.sqrt(x).filled(0),
        lambda x: [np.interp(x[0], [0, 3, 2, 4], [0, 3, 7, 1])],
    ],
)
def test_what_the_tracer_does_not_know_gives_pythons_values(function):
    assert_faithful(function, X)


def test_pandas_skips_nan_as_in_python():
    pd = pytest.importorskip("pandas")
    series, weights = pd.Series, pd.Series([1.0, 2.0, 3.0])
    for function in (
        lambda x: [pd.Series(np.sqrt(x)).sum()],
        lambda x: series(list(np.log(x))).fillna(0),
        lambda x: [pd.DataFrame({"a": np.sqrt(x)}).sum().iloc[0]],
        lambda x: [(weights * np.sqrt(x[0])).sum()],
        lambda x: [(np.sqrt(x[0]) * weights).sum()],
        lambda x: [(weights * np.sqrt(x)).sum()],
        lambda x: [(np.sqrt(x) * weights).sum()],
        lambda x: [weights.mul(np.sqrt(x[0])).sum()],
        lambda x: [weights.map(lambda w: np.sqrt(w * x[0])).sum()],
        lambda x: [weights.to_frame("w").assign(root=np.sqrt(x))["root"].fillna(0).iloc[0]],
    ):
        assert_faithful(function, X)
    assert_traced(lambda x: [np.interp(x[0], weights, weights) * weights.iloc[1]], X)


ON = True


def matches_true(x):
    match float(x[0]) > 2:
        case True:
            return [5.0]
    return [x[0]]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: [5.0 if (float(x[0]) > 2) is True else x[0]],
        lambda x: [5.0 if (float(x[0]) < 2) is False else x[0]],
        lambda x: [5.0 if (float(x[0]) > 2) is ON else x[0]],
        lambda x: [5.0 if (x[0] > 2) is np.True_ else x[0]],
        lambda x: [5.0 if (x[0] > 2) is (x[1] > 0) else x[0]],
        matches_true,
        lambda x: [5.0 if type(x[0]) is np.float64 and x[0] > 2 else x[0]],
        lambda x: [5.0 if type(x) is np.ndarray and x[0] > 2 else x[0]],
        lambda x: [5.0 if x[0] > 2 and type(2.0) is float else x[0]],  # noqa: UP003
        lambda x: [5.0 if x[0] > 2 and isinstance(2.0, np.float64) else x[0]],
        lambda x: [5.0 if isinstance(x[0], np.floating) and x[0] > 2 else x[0]],
        lambda x: [5.0 if isinstance(int(x[0]), int) and x[0] > 2 else x[0]],
        lambda x: [5.0 if isinstance(float(x[0]) > 1, bool) and x[0] > 2 else x[0]],
        lambda x: [5.0 if hasattr(x[0], "dtype") and x[0] > 2 else x[0]],
    ],
)
def test_a_test_of_identity_or_type_answers_as_in_python(function):
    assert_faithful(function, X)
    assert_faithful(without_source(function), X)


def test_probes_far_from_the_start_catch_a_test_of_the_dtype():
    problem = control_problem(lambda t, x, u: [0.0 if x.dtype == float and x[0] > 2 else 3.0])
    with pytest.warns(fw.TracingWarning):
        assert final_value(problem) == pytest.approx(2, abs=1e-3)


class Mode(enum.Enum):
    FAST = 1


@dataclass
class Settings:
    mode: Mode = Mode.FAST
    has_drag: bool = True


def test_harmless_tests_of_identity_and_type_are_traced():
    settings = Settings()

    def function(x):
        if settings.mode is Mode.FAST and settings.has_drag is True and x[0] > 2:
            return [5.0]
        return [x[0] if isinstance(x[1], int | float) and isinstance(x, np.ndarray) else 0]

    assert_traced(function, X)


ERRORS = (ValueError, ZeroDivisionError)


class Swallow:
    def __enter__(self):
        pass

    def __exit__(self, *error):
        return True

    def root(self, value):
        try:
            return value**0.5 if value > 9 else 1 / float(np.floor(value))
        except ArithmeticError:
            return 0.0


@contextlib.contextmanager
def ignoring():
    with contextlib.suppress(ValueError):
        yield


HANDLERS = [
    "try: r = math.sqrt(v)\nexcept ERRORS: pass",
    "try: r = math.sqrt(v)\nexcept (KeyError, ValueError) as error: pass",
    "try: r = math.sqrt(v)\nexcept KeyError: r = 1\nexcept: pass",
    "try: r = math.sqrt(v)\nexcept KeyError: r = 1\nexcept Exception: pass",
    "try:\n try: r = math.sqrt(v)\n except ValueError: raise KeyError\nexcept KeyError: pass",
    "try: r = math.sqrt(v)\nfinally: return [r]",
    "try: r = (lambda: math.log(v))()\nexcept ValueError: pass",
    "try: r = int(np.sqrt(v))\nexcept ValueError: pass",
    "try: r = list(range(99))[int(v * 30)]\nexcept LookupError: pass",
    "with contextlib.suppress(ValueError): r = math.sqrt(v)",
    "with np.errstate(all='ignore'), Swallow(): r = math.sqrt(v)",
    "with ignoring(): r = math.sqrt(v)",
    "r = Swallow().root(v)",
    "try: r = max(np.spacing(v), 1e-15) * 1e15 - 2\nexcept Exception: pass",
    "try: r = -1.0 if (v // 2).is_integer() and v < 2 else 5\nexcept AttributeError: pass",
    "try:\n with np.errstate(over='raise'): r = v * 1e308 / 1e308\nexcept ArithmeticError: pass",
    "with warnings.catch_warnings(), np.errstate(all='warn'):\n warnings.simplefilter('error')\n"
    " try: r = np.sqrt(v)\n except Warning: pass",
    "with warnings.catch_warnings(record=True) as seen, np.errstate(all='warn'):\n"
    " warnings.simplefilter('always'); r = np.sqrt(v)\nif seen: r = 0",
    *["try: r = math.sqrt(v)\nexcept* ValueError: pass"] * (sys.version_info >= (3, 11)),
]


def defined(body):
    lines = ["v, r = x[0], -1.0", *body.splitlines(), "return [r]"]
    namespace = {**globals(), "math": math}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SyntaxWarning)
        exec("def function(x):\n " + "\n ".join(lines), namespace)
    return namespace["function"]


@pytest.mark.parametrize("body", HANDLERS)
def test_an_error_that_is_caught_has_its_effect(body):
    assert_faithful(defined(body), X)


@pytest.mark.parametrize(
    "body",
    [
        "try: r = np.sqrt(v)\nfinally: v = 0",
        "try: r = np.sqrt(v)\nexcept (KeyError, ImportError): pass",
        "try: r = np.sqrt(v)\nexcept ValueError: raise",
        "try: import missing\nexcept Exception: pass\nr = np.sqrt(v)",
        "with np.errstate(all='ignore'): r = np.sqrt(v)",
        "try: r = len(v)\nexcept TypeError: r = v",
        "r = sum([np.sqrt(each) for each in x]) + sum(1 / each for each in x)",
    ],
)
def test_a_handler_that_cannot_catch_the_error_is_no_obstacle(body):
    assert_traced(defined(body), X)


def test_an_error_that_numpy_is_asked_to_raise_reaches_the_caller():
    problem = fw.Problem(
        defined("with np.errstate(all='raise'): r = np.sqrt(v)"), [(1, 2)], compile=True
    )
    with pytest.warns(fw.TracingWarning, match="errstate"), pytest.raises(FloatingPointError):
        problem.evaluate([-1])
