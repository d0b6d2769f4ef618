"""First and second derivatives, in both modes, against differences of the values alone."""

import numpy as np
import pytest
from graphs import INPUTS, OPERATIONS, Builder, programs, run_program
from hypothesis import given, settings, strategies as st

POINTS = 200
STEP = 1e-3


def differences(f, X, step):
    """Central differences of f, which gives a row for each point, along a new last axis."""
    shifts = step * np.eye(X.shape[1])
    return np.stack([(f(X + shift) - f(X - shift)) / (2 * step) for shift in shifts], axis=-1)


def extrapolated(f, X, order):
    """Richardson's extrapolation, and the points at which two step sizes agree on it.

    They do not near a kink, a jump or a pole. That is decided without the derivatives under test.
    """

    def at(step):
        inner = f if order == 1 else lambda Y: differences(f, Y, step)
        return differences(inner, X, step).reshape(len(X), -1)

    with np.errstate(all="ignore"):
        coarse, middle, fine = at(2 * STEP), at(STEP), at(STEP / 2)
        rough, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
        size = 1 + np.abs(best).max(axis=1) + np.abs(f(X)).max(axis=1)
        is_smooth = np.abs(rough - best).max(axis=1) < 1e-7 * size
    return best, is_smooth & (size < 1e4), size


def all_derivatives(g, output):
    """The gradient in three ways, and the Hessian in each of their nine combinations."""
    one, zero = g.graph.constant(1.0), g.graph.constant(0.0)
    axes = [[one if i == j else zero for i in range(INPUTS)] for j in range(INPUTS)]
    modes = [
        lambda node: g.dense_jacobian([node], g.x),
        lambda node: [g.graph.forward([node], g.x, axis)[0] for axis in axes],
        lambda node: g.graph.reverse([node], g.x, [one]),
    ]
    gradients = [mode(output) for mode in modes]
    hessians = [[n for entry in each for n in mode(entry)] for each in gradients for mode in modes]
    return gradients, hessians


def compare_with_differences(g, output, X):
    """Returns how many points could be compared in both orders."""
    f, counts = g.graph.compile([output]), []
    for order, variants in enumerate(all_derivatives(g, output), start=1):
        expected, is_smooth, size = extrapolated(f, X, order)
        for nodes in variants:
            errors = np.abs(g.values(nodes, X) - expected) / size[:, None]
            assert (errors[is_smooth] < 1e-5).all()
        counts.append(is_smooth.sum())
    return min(counts)


@pytest.mark.parametrize("name", OPERATIONS)
@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_each_operation_has_the_first_and_second_derivatives_of_its_values(name, seed):
    g, random = Builder(), np.random.default_rng(seed)
    # Curved operands that share variables bring in every term of the chain rule.
    operands = [
        g.add(g.x[k], g.multiply(random.uniform(-0.5, 0.5), g.multiply(g.x[k - 1], g.x[k - 2])))
        for k in range(OPERATIONS[name].arity)
    ]
    if name == "where":
        operands[0] = g.less(operands[0], 0.0)
    output = g.multiply(getattr(g, name)(*operands), g.add(g.x[0], 3.0))
    assert compare_with_differences(g, output, random.uniform(-2.5, 2.5, (POINTS, INPUTS))) > 20


# Compositions of the others reach values such as sqrt(x - x), where the chain rule gives 0 * inf.
EVERYWHERE_DEFINED = """add subtract multiply negative sin cos tanh arctan arcsinh erf absolute
minimum maximum floor less""".split()  # noqa: SIM905


@given(programs(EVERYWHERE_DEFINED, 10), st.integers(0, 2**32))
def test_random_programs_have_the_derivatives_of_their_values(program, seed):
    g = Builder()
    steps = run_program(g, program)
    output = g.add(steps[-1], steps[len(steps) // 2])
    X = np.random.default_rng(seed).uniform(-1.5, 1.5, (POINTS, INPUTS))
    assert compare_with_differences(g, output, X) > 20


def test_directions_and_weights_may_be_inputs():
    g = Builder(7)
    (a, b, c), direction, weights = g.x[:3], g.x[3:5], g.x[5:]
    outputs = [g.multiply(a, g.sin(b)), g.divide(c, a)]
    point = np.array([0.7, -1.1, 2.0, 0.3, -0.4, 1.5, -2.5])
    J = np.array([[np.sin(-1.1), 0.7 * np.cos(-1.1)], [-2 / 0.7**2, 0]])
    forward = g.values(g.graph.forward(outputs, [a, b], direction), point)[0]
    reverse = g.values(g.graph.reverse(outputs, [a, b], weights), point)[0]
    assert forward == pytest.approx(J @ point[3:5])
    assert reverse == pytest.approx(point[5:] @ J)


def test_a_nan_in_the_option_that_is_not_selected_does_no_harm():
    g = Builder()
    x, y, _ = g.x
    root = g.multiply(g.sqrt(x), y)
    inner = g.where(g.less(0.0, y), g.multiply(root, g.log(y)), root)
    output = g.where(g.less(0.0, x), inner, g.multiply(g.multiply(x, x), y))
    gradients, hessians = all_derivatives(g, output)
    for point, gradient, hessian in [
        ([-2, 3, 0], [-12, 4, 0], [[6, -4, 0], [-4, 0, 0], [0, 0, 0]]),
        ([4, -1, 0], [-0.25, 2, 0], [[1 / 32, 0.25, 0], [0.25, 0, 0], [0, 0, 0]]),
    ]:
        for nodes in gradients:
            assert g.values(nodes, point)[0] == pytest.approx(gradient)
        for nodes in hessians:
            assert g.values(nodes, point)[0] == pytest.approx(np.ravel(hessian))


def test_a_second_derivative_survives_where_the_first_is_zero():
    g = Builder()
    sine = g.sin(g.x[0])
    output = g.where(g.less(g.x[1], 1.0), g.multiply(sine, sine), g.x[2])
    for nodes in all_derivatives(g, output)[1]:
        assert g.values(nodes, [0, 0, 0])[0, 0] == 2


def test_a_power_of_zero_has_a_derivative_by_its_exponent():
    g = Builder()
    for nodes in all_derivatives(g, g.power(g.x[0], g.x[1]))[0]:
        assert g.values(nodes, [0, 2.5, 0]).tolist() == [[0, 0, 0]]


def test_the_sparsity_is_that_of_the_model():
    cells = 5_000
    g = Builder(cells)
    pairs = zip(g.x[1:], g.x, strict=False)
    flows = [g.multiply(g.floor(g.x[0]), g.subtract(g.exp(a), b)) for a, b in pairs]
    total = g.x[0]
    for x in g.x[1:]:
        total = g.add(total, g.multiply(x, x))
    sparsity, _ = g.graph.jacobian([*flows, total], g.x)
    band = [(i, j) for i in range(cells - 1) for j in (i, i + 1)]
    assert sparsity == band + [(cells - 1, j) for j in range(cells)]

    gradient = g.graph.reverse([total], g.x, [g.graph.constant(1.0)])
    assert g.graph.jacobian(gradient, g.x)[0] == [(j, j) for j in range(1, cells)]
    assert len(g.graph) < 20 * cells
