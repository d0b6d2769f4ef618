"""Both local solvers reach the same front. An `Optimizer` sees no model, so it uses the dense."""

import frontwise as fw
import numpy as np
import pytest
from frontwise import BangBang, Maximize, Minimize, PiecewiseConstant, PiecewiseLinear

from structured.models import DEVIATION, EFFORT, REACH, cart, converged, numbered, solved

PRICE = np.array([1, 3, 2, 5, 1, 2, 4, 1.5])
POINTS = 12


def one_state(rate, objectives=(REACH, EFFORT), final_time=3, start=0):
    control = PiecewiseConstant(0, 2, 6)
    return numbered(
        lambda t, x, u: [rate(t, x[0], u[0])], [start], [control], final_time, objectives
    )


def robertson(t, x, u):
    slow, fast = 0.04 * u[0] * x[0] - 1e4 * x[1] * x[2], 3e7 * x[1] ** 2
    return [-slow, slow - fast, fast]


SMOOTH = {
    "constant control": lambda: one_state(lambda t, x, u: u * np.cos(x) - 0.2 * x),
    "linear control": lambda: cart(PiecewiseLinear(-1, 1, 5), 3, [DEVIATION, EFFORT], (1, 0)),
    "mixed grids and a free time": lambda: numbered(
        lambda t, x, u: [x[1] + u[1], u[0] - x[0]],
        [1, 0],
        [PiecewiseConstant(-1, 1, 3), PiecewiseLinear(-1, 1, 4)],
        (2, 3),
        [Minimize(integral=lambda t, x, u: x @ x), Minimize(integral=lambda t, x, u: u @ u)],
    ),
    "bang-bang beside a grid": lambda: numbered(
        lambda t, x, u: [x[1], u[0] + u[1] - x[0]],
        [0, 0],
        [BangBang(0, 1, 3), PiecewiseConstant(-1, 1, 5)],
        5,
        [REACH, Minimize(integral=lambda t, x, u: 0.5 * u[0] + u[1] ** 2)],
    ),
    "parameters alone": lambda: numbered(
        lambda t, x, u, p: [x[1], -p @ x],
        [1, 0],
        [],
        5,
        [DEVIATION, Minimize(integral=lambda t, x, u, p: (p @ x) ** 2)],
        parameters={"spring": (0.1, 10), "damper": (0.1, 5)},
    ),
    "a parameter, and constraints of each kind": lambda: numbered(
        lambda t, x, u, p: [x[1], u[0] - p[0] * x[1]],
        [0, 0],
        [PiecewiseConstant(-2, 2, 6)],
        2,
        [REACH, EFFORT],
        parameters={"drag": (0.2, 2)},
        path_constraints=lambda t, x, u, p: [x[1] - 0.8, u[0] * x[1] - 1],
        final_constraints=lambda t, x, p: [0.2 - x[0]],
        final_equalities=lambda t, x, p: [x[1] - 0.1],
    ),
    "logarithmic states": lambda: one_state(
        lambda t, x, u: x * (1.5 - x - u),
        [REACH, Maximize(integral=lambda t, x, u: x[0] * u[0] - 0.1 * u[0] ** 2)],
        start=0.2,
    ),
    "a price table": lambda: one_state(
        lambda t, x, u: u - 0.2 * x,
        [REACH, Minimize(integral=lambda t, x, u: PRICE[int(t)] * u[0] ** 2)],
        final_time=8,
    ),
    "interpolated weather": lambda: one_state(
        lambda t, x, u: u - 0.2 * (x - np.interp(t, 1.1 * np.arange(8), PRICE)),
        [Minimize(integral=lambda t, x, u: (x[0] - 5) ** 2), EFFORT],
        final_time=7,
    ),
}
HARD = {
    "a stiff model": lambda: numbered(
        robertson,
        [1, 0, 0],
        [PiecewiseConstant(0, 2, 4)],
        40,
        [Maximize(final=lambda t, x: x[2]), EFFORT],
    ),
    "a price table and a free time": lambda: one_state(
        lambda t, x, u: u - 0.2 * x,
        [REACH, Minimize(integral=lambda t, x, u: PRICE[int(t)] * u[0] ** 2)],
        final_time=(4, 8),
    ),
    "a kink in the cost": lambda: one_state(
        lambda t, x, u: u - 0.3 * x, [Minimize(integral=lambda t, x, u: abs(x[0] - 1)), EFFORT]
    ),
    "a saturation": lambda: one_state(lambda t, x, u: np.clip(3 * (u - x), -0.5, 0.5)),
    "a table of a state": lambda: one_state(
        lambda t, x, u: u * np.interp(x, [0, 0.3, 0.7, 1.2, 3], [1, 1.4, 0.8, 0.9, 0.2]) - 0.1 * x
    ),
    "a jump": lambda: one_state(lambda t, x, u: u - (0.8 if x > 0.5 else 0.2) * x),
}
PROBLEMS = SMOOTH | HARD


def by_dense_solver(problem):
    optimizer = fw.Optimizer(problem, fw.Memetic(POINTS), evaluations=4000, points=POINTS, seed=0)
    while not optimizer.done:
        values = problem.evaluate(optimizer.ask(), threads=1)
        optimizer.tell(values.F, values.G, values.H)
    return optimizer.result()


def costs(problem, *results):
    """Scaled to the ranges of all."""
    fronts = [result.F * np.where(problem.maximize, -1, 1) for result in results]
    return [F / np.ptp(np.vstack(fronts), axis=0) for F in fronts]


def assert_as_good(problem, ours, theirs):
    ours, theirs = costs(problem, ours, theirs)
    assert (ours[:, None] - theirs).min(axis=2).max() <= 1e-4  # No point is dominated,
    assert (ours.min(axis=0) - theirs.min(axis=0)).max() <= 1e-3  # no end is short,
    assert (ours[:, None] - theirs).max(axis=2).min(axis=0).max() <= 0.02  # and no part is missing.


@pytest.mark.parametrize(
    "name", [*SMOOTH, *(pytest.param(name, marks=pytest.mark.slow) for name in HARD)]
)
def test_the_dense_solver_finds_nothing_better(name):
    problem = PROBLEMS[name]()
    dense = by_dense_solver(problem)
    assert_as_good(problem, solved(problem), dense)
    assert_as_good(problem, converged(fw.refine(problem, dense, points=100, threads=1)), dense)
