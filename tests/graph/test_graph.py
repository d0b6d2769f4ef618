"""Sharing, simplification and the table of operations."""

import re
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
import scipy.special
from frontwise import _core
from graphs import OPERATIONS, Builder, programs, run_program
from hypothesis import given

SPECIAL = [0.0, 1.0, -1.0, 0.3, 2.0, -2.5, 1e300, np.inf, -np.inf, np.nan]


def test_equal_expressions_are_one_node():
    g = Builder()
    a, b, _ = g.x
    assert g.exp(g.multiply(a, b)) == g.exp(g.multiply(b, a))
    assert g.subtract(a, b) != g.subtract(b, a)
    assert g.graph.constant(np.nan) == g.graph.constant(np.nan)
    assert g.graph.constant(0.0) != g.graph.constant(-0.0)


def test_a_derivative_shares_the_nodes_of_its_function():
    g = Builder()
    value = g.exp(g.x[0])
    size = len(g.graph)
    assert g.graph.jacobian([value], g.x)[1] == [value]
    assert len(g.graph) <= size + 1  # The constant 1.


@pytest.mark.parametrize("name", OPERATIONS)
def test_constants_fold_to_what_a_tape_computes(name, each_instruction_set):
    g, arity = Builder(), OPERATIONS[name].arity
    points = np.random.default_rng(0).choice(SPECIAL, (300, 3))
    folded = [g.graph.constant_value(getattr(g, name)(*row[:arity].tolist())) for row in points]
    on_tape = g.values([getattr(g, name)(*g.x[:arity])], points)[:, 0]
    np.testing.assert_allclose(on_tape, folded, rtol=2e-14)


@given(programs(["add", "subtract", "multiply", "divide", "negative", "minimum", "where"], 12))
def test_simplification_changes_no_value(program):
    class Numbers:
        def __getattr__(self, name):
            return getattr(np, name)

    # Zeros of either sign are simplified alike, so there are none among the inputs.
    points = np.random.default_rng(0).choice(SPECIAL[1:], (200, 3))
    g, plain = Builder(), Numbers()
    g.x = [*g.x[:2], g.graph.constant(1.0)]
    plain.x = [*points.T[:2], np.ones(len(points))]
    with np.errstate(all="ignore"):
        expected = np.transpose(run_program(plain, program))
    found = g.values(run_program(g, program), points)
    has_no_zero = (expected != 0).all(axis=1)
    assert np.array_equal(found[has_no_zero], expected[has_no_zero], equal_nan=True)


def test_code_after_a_branch_is_recorded_once():
    g = Builder()
    a, b, c = g.x
    condition = g.less(c, 0.0)
    (joined,) = g.graph.join_paths(condition, [g.exp(g.sin(a))], [g.exp(g.sin(b))])
    assert joined == g.exp(g.sin(g.where(condition, a, b)))


def test_a_graph_refuses_to_outgrow_its_limit():
    graph = _core.Graph(5, 2)
    graph.constant(1.0), graph.constant(2.0), graph.constant(1.0)
    with pytest.raises(_core.GraphTooLargeError):
        graph.constant(3.0)
    assert len(graph) == 7


@pytest.mark.parametrize("name", sorted(OPERATIONS.keys() - {"where", "search", "gather"}))
def test_an_entry_of_the_table_is_traced_under_its_name(name):
    ufunc = getattr(np, name, None) or getattr(scipy.special, name)
    problem = fw.Problem(lambda x: [ufunc(*x) * 1.0], [(0.1, 0.9)] * ufunc.nin, compile=True)
    assert problem.compiled


@pytest.mark.parametrize("name", ["cbrt", "erfc", "exp2", "log10", "arccosh"])
def test_an_operation_is_named_in_the_table_alone(name):
    """So that a new one needs nothing but its entry."""
    sources = [*(Path(__file__).parents[2] / "cpp").rglob("*.?pp")]
    sources += [path for path in Path(fw.__file__).parent.rglob("*.py") if "_tracing" in path.parts]
    pattern = re.compile(rf'"{name}"|Opcode::{name}\b')
    places = {path.name for path in sources if pattern.search(path.read_text("utf-8"))}
    assert places == {"operations.cpp"}
