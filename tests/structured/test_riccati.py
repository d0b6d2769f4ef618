"""The Riccati recursion against the dense KKT system of the same staged programme."""

import numpy as np
import pytest
from frontwise import _core
from scipy.linalg import block_diag, null_space

pytestmark = pytest.mark.usefixtures("each_instruction_set")

PADDING = 8
# (states, controls, rows) for each stage
SHAPES = {
    "one stage": [(2, 3, 1)],
    "scalar": [(1, 1, 0)] * 6 + [(1, 0, 0)],
    "differing sizes": [(0, 2, 1), (3, 1, 0), (7, 4, 2), (2, 0, 3), (5, 2, 0), (1, 0, 1)],
    "no controls": [(3, 0, 1)] * 4,
    "no states between": [(2, 2, 0), (0, 3, 1), (2, 1, 0)],
    "many rows": [(2, 1, 37)] * 3 + [(2, 0, 19)],
    "exactly one register": [(5, 3, 1)] * 3 + [(8, 0, 0)],
    "above 8": [(9, 2, 3), (7, 2, 0), (8, 7, 5), (9, 0, 1)],
    "above 16": [(17, 3, 2), (13, 9, 0), (18, 7, 4), (16, 1, 0)],
}
each_shape = pytest.mark.parametrize("shapes", SHAPES.values(), ids=SHAPES)


def padded(blocks):
    blocks = map(np.atleast_2d, blocks)
    return np.hstack([np.pad(b, [(0, 0), (0, -b.shape[1] % PADDING)]).ravel() for b in blocks])


class Programme:
    """Minimise d' M d / 2 + q' d, subject to A d + b = 0: the first states, then the dynamics."""

    def __init__(self, shapes, seed, growth=None):
        random = np.random.default_rng(seed)
        self.shapes = np.array(shapes)
        states, controls, rows = self.shapes.T
        self.sizes = states + controls
        roots = [random.normal(size=(size + 1, size)) for size in self.sizes]
        self.hessians = [root.T @ root for root in roots]
        self.dynamics = [
            random.normal(size=(following, size)) / np.sqrt(size)
            for following, size in zip([*states[1:], 0], self.sizes, strict=True)
        ]
        for block in self.dynamics[:-1] if growth else ():
            block[:, : len(block)] += growth * np.eye(len(block))
        self.rows = [random.normal(size=shape) for shape in zip(rows, self.sizes, strict=True)]
        self.diagonal, self.gradient = random.random((2, self.sizes.sum()))
        self.weights, self.terms = 10 ** random.uniform(-3, 3, (2, rows.sum()))
        self.is_state = np.hstack([np.arange(n + m) < n for n, m, _ in shapes])
        self.defects = random.normal(size=self.sizes.sum()) * self.is_state
        self.defects[: states[0]] = 0

        self.J = block_diag(*self.rows)
        self.M = block_diag(*self.hessians) + np.diag(self.diagonal)
        self.M += self.J.T @ (self.weights[:, None] * self.J)
        self.q = self.gradient + self.J.T @ self.terms
        self.A = -np.eye(len(self.q))[self.is_state]
        self.A[states[0] :] += block_diag(*self.dynamics)
        self.b = self.defects[self.is_state]

    def solve(self, shift=0.0):
        """With `shift` added to the diagonal: the step, the costates and the rows' changes."""

        def by_stage(vector):
            return padded(np.split(vector, np.cumsum(self.sizes)[:-1]))

        solution = _core.solve_kkt(
            self.shapes,
            padded(np.pad(block, [(0, -len(block) % PADDING), (0, 0)]) for block in self.hessians),
            padded(map(np.vstack, zip(self.dynamics, self.rows, strict=True))),
            by_stage(self.diagonal + shift),
            self.weights,
            by_stage(self.gradient),
            self.terms,
            by_stage(self.defects),
        )
        if solution is None:
            return None
        step, costates, changes = solution
        is_variable, is_state = by_stage(np.ones(len(self.q))) > 0, by_stage(self.is_state) > 0
        assert not step[~is_variable].any()
        assert not costates[~is_state].any()
        return step[is_variable], costates[is_state], changes

    def assert_solved(self, shift=0.0, tolerance=1e-11):
        step, costates, changes = self.solve(shift)
        kkt = np.block(
            [[self.M + shift * np.eye(len(step)), self.A.T], [self.A, np.zeros((len(self.b),) * 2)]]
        )
        unknowns, constants = np.r_[step, costates], np.r_[self.q, self.b]
        scales = np.abs(kkt) @ np.abs(unknowns) + np.abs(constants)
        assert (np.abs(kkt @ unknowns + constants) <= tolerance * scales).all()
        np.testing.assert_allclose(changes, self.J @ step, atol=1e-12 * np.abs(step).max())


@each_shape
def test_the_solution_meets_the_kkt_conditions(shapes):
    for seed in range(2):
        Programme(shapes, seed).assert_solved()


def test_an_unstable_plant_amplifies_no_error():
    """Without feedback, an error would grow by about 2^60."""
    Programme([(3, 2, 0)] * 60 + [(3, 0, 0)], seed=0, growth=2.0).assert_solved()


@pytest.mark.parametrize("name", [name for name in SHAPES if name != "no controls"])
def test_it_factors_exactly_if_the_reduced_hessian_is_positive_definite(name):
    programme = Programme(SHAPES[name], seed=2)
    basis = null_space(programme.A)
    least = np.linalg.eigvalsh(basis.T @ programme.M @ basis)[0]
    programme.assert_solved(shift=-least * (1 - 1e-6), tolerance=1e-9)
    assert programme.solve(shift=-least * (1 + 1e-6)) is None


def test_without_controls_any_hessian_will_do():
    Programme(SHAPES["no controls"], seed=0).assert_solved(shift=-1e4)


@pytest.mark.parametrize("entry", [np.nan, np.inf])
def test_a_hessian_that_is_not_finite_is_refused(entry):
    programme = Programme(SHAPES["scalar"], seed=0)
    programme.hessians[3][0, 0] = entry
    assert programme.solve() is None
