"""Small problems and naive references that several test files share."""

import frontwise as fw
import moocore
import numpy as np
from frontwise import _algorithms
from hypothesis import strategies as st

ALGORITHMS = _algorithms._KINDS
WITH_SCHEDULE = (fw.BoundaryMOPSO, fw.MOPSO, fw.MOGWO, fw.OMOPSO, fw.CMPSO, fw.IWOPSO, fw.NSIWO)


def control_problem(dynamics, start=(1.0,), **changes):
    """One control in [0, 1] until t = 1; the objectives are the final states."""
    definition = {
        "states": {f"x{i}": value for i, value in enumerate(start)},
        "controls": {"u": fw.PiecewiseConstant(0, 1, intervals=1)},
        "final_time": 1.0,
        "objectives": {
            f"end{i}": fw.Minimize(final=lambda t, x, *p, i=i: x[i]) for i in range(len(start))
        },
    }
    return fw.ControlProblem(dynamics, **{**definition, **changes})


def final_value(problem, u=0.5):
    return problem.evaluate(np.full(problem.n_var, u)).F[0, 0]


def robertson(t, x, u):
    fast = 3e7 * x[1] ** 2
    slow = 0.04 * x[0] - 1e4 * x[1] * x[2]
    return [-slow, slow - fast, fast]


def two_wells(x):
    """The front is the segment from (0, 0) to (1, 0) in x."""
    # Without **, whose last bit differs between NumPy's scalars and its arrays.
    return [x[0] * x[0] + x[1] * x[1], (x[0] - 1) * (x[0] - 1) + x[1] * x[1]]


def wells_problem(objectives=two_wells, **options):
    return fw.Problem(objectives, [(-2, 2), (-2, 2)], **options)


def result_with(F, **options):
    """A result whose front is exactly these points."""
    F = np.array(F, dtype=float)
    problem = fw.Problem(lambda x: F[int(x[0])], [(0, len(F) - 1)], integer=True, **options)
    starts = np.arange(len(F))[:, None]
    return fw.solve(problem, initial=starts, evaluations=len(F), seed=7)


def tank(dynamics=lambda t, x, u, p: [u[0] - u[1] + u[2] * p[0]], **changes):
    """Every shape of control, a free final time and a parameter. The names are awkward as text."""
    definition = {
        "states": {"<i>level</i>": 0.0},
        "controls": {
            "=pump": fw.PiecewiseConstant(0, 1, 2),
            "drain": fw.PiecewiseLinear(0, 1, 3),
            "valve": fw.BangBang(0, 2, 3),
        },
        "final_time": (1, 3),
        "parameters": {"gain": (0.5, 1)},
        "objectives": {
            "<b>x</b>": fw.Maximize(final=lambda t, x, p: x[0]),
            "=1+1": fw.Minimize(integral=lambda t, x, u, p: 1 + u @ u + p[0]),
        },
    }
    return fw.ControlProblem(dynamics, **{**definition, **changes})


def recording(function=two_wells, **options):
    seen = []
    return wells_problem(lambda x: seen.append(x) or function(x), **options), seen


def rugged(x):
    """Three objectives with ties, a constraint that few points meet, and a region that fails."""
    F = np.round([x[0] + x[2] ** 2, x[1] + x[2] ** 2, (2 - x[0] - x[1]) ** 2 + x[3]], 2)
    return {"F": F * (np.nan if x[0] > 0.9 else 1), "G": [abs(x[2] - 0.1) - 0.05]}


def rugged_problem(function=rugged):
    bounds = [(0, 1), (0, 1), (-1, 1), (0, 3), (7, 7)]
    return fw.Problem(function, bounds, integer=[0, 0, 0, 1, 0], maximize=[False, False, False])


def assert_same_run(a, b):
    for name in ("X", "F", "G", "H", "CV"):
        assert np.array_equal(getattr(a, name), getattr(b, name)), name
    assert np.array_equal(a.optimality, b.optimality, equal_nan=True)
    for name in ("n_evaluations", "n_failed", "n_generations", "seed", "algorithm", "success"):
        assert getattr(a, name) == getattr(b, name), name


def random_candidates(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(problem.lower, problem.upper, (count, problem.n_var))


def random_search(problem, evaluations, seed):
    X = random_candidates(problem, evaluations, seed)
    problem.evaluate(X)
    return X


def dominance(F):
    """Entry (i, j) is whether row i dominates row j."""
    return (F[:, None] <= F[None]).all(axis=2) & (F[:, None] < F[None]).any(axis=2)


def naive_crowding(F):
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column, kind="stable")
        if np.ptp(column) > 0:
            distance[order[[0, -1]]] = np.inf
            distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / np.ptp(column)
    return distance


@st.composite
def point_sets(draw, least=1):
    """Random clouds, small grids full of ties and copies, and shuffled two-objective fronts."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, objectives = int(random.integers(least, 50)), draw(st.integers(1, 6))
    kind = draw(st.sampled_from(["cloud", "grid", "front", "grid front"]))
    if kind == "cloud":
        return random.normal(size=(count, objectives))
    if kind == "grid":
        return random.integers(0, 4, (count, objectives)).astype(float)
    steps = random.random((count, 2)) if kind == "front" else random.integers(1, 3, (count, 2))
    return random.permutation(np.cumsum(steps, axis=0) * [1.0, -1.0])


def _scaled(problem, F, known):
    """F and the known front as costs, scaled to the ranges of the latter."""
    signs = np.where(problem.maximize, -1, 1)
    known = signs * (problem.pareto_front() if known is None else known)
    return [(f - known.min(axis=0)) / np.ptp(known, axis=0) for f in (F * signs, known)]


def hypervolume_fraction(problem, F, known=None):
    """Of the known front's hypervolume, from the point (1.1, 1.1, ...)."""
    found, best = (moocore.hypervolume(f, ref=1.1) for f in _scaled(problem, F, known))
    return found / best


def end_shortfall(problem, F, known=None):
    """The most by which an objective's best value falls short, as a share of its range."""
    return _scaled(problem, F, known)[0].min(axis=0).max()


# A model, the weights of its objectives, and the weighted sum that DEHC must reach.
XU_2018_FIGURES = [
    ("catalyst_mixing", [1, 0], 0.04795),
    ("semibatch_reactor", [1, 0], 0.0807),
    ("protein_lee_ramirez", [1, -5], 0.813),
]


XU_2018_POPULATIONS = {f"zdt{n}": 100 for n in (1, 2, 3, 4, 6)} | {
    f"dtlz{n}": 300 for n in range(1, 8)
}
# The least mean IGD in each row of Table 9.
BEST_OF_ZAIN_2018 = {
    f"cf{n}": igd
    for n, igd in enumerate(
        [3.42e-3, 0.0132, 0.163, 0.0331, 0.209, 0.0652, 0.162, 0.19, 0.119, 0.597], 1
    )
}


def default_run(problem, seed):
    return fw.solve(problem, seed=seed, points=100 if problem.n_obj == 2 else 300)


def igds_of_auto_and_dehc(name, seeds):
    size = XU_2018_POPULATIONS[name]
    options = {"seeds": seeds, "evaluations": 250 * size, "points": size, "history": 1}
    return fw.compare(name, ["auto", fw.DEHC(size)], **options).values("igd")[0]


def best_of_five_dehc_runs(name, weights):
    fronts = [fw.solve(name, fw.DEHC(50), evaluations=50_000, seed=seed).F for seed in range(5)]
    return (np.vstack(fronts) @ weights).max()


def untraceable(value):
    """The value itself, by way of compiled code that takes nothing but floats."""
    return np.fromiter([value], float)[0]
