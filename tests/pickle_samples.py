"""The objects in tests/data/pickles_v1, their functions, and a use for each.

Release 0.1.0 wrote that folder by running this file in its site-packages. Each pickle holds an
object and what its use gave then. They name the functions and classes below, so those must stay.
"""

import copy
import functools
import pickle
import sys
import tempfile
import warnings
from pathlib import Path

import frontwise as fw
import numpy as np
from frontwise import pymoo

FOLDER = Path(__file__).parent / "data" / "pickles_v1"


def wells(x):
    return [x[0] * x[0] + x[1] * x[1], -(x[0] - 1) * (x[0] - 1) - x[1] * x[1]]


def above_line(x):
    return [0.25 - x[0] - x[1]]


def impossible(x):
    return [1 + x[0] * x[0]]


def tank(t, x, u, p):
    return [u[0] - u[1] + u[2] * p[0] - 0.1 * x[0], u[0]]


def level(t, x, p):
    return x[0]


def effort(t, x, u, p):
    return u[0] * u[0] + u[2]


def overflow(t, x, u, p):
    return x[0] - 3


def overdrawn(t, x, p):
    return x[1] - 2


def half_used(t, x, p):
    return x[1] - 0.5


def random_search(problem, evaluations, seed):
    X = np.random.default_rng(seed).uniform(size=(evaluations, problem.n_var))
    problem.evaluate(X)
    return X


class Wells(pymoo.ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, n_ieq_constr=1, xl=-2, xu=2)

    def _evaluate(self, x, out, *args, **kwargs):
        out.update(F=np.multiply(wells(x), [1, -1]), G=above_line(x), distance=abs(x[1]))


class Jitter(pymoo.Mutation):
    def _do(self, problem, X, random_state=None, **kwargs):
        return np.clip(X + random_state.normal(0, 0.1, X.shape), problem.xl, problem.xu)


def plain_problem(constraints=above_line, **options):
    bounds = {"a": (-2, 2), "b": (-2, 2)}
    return fw.Problem(wells, bounds, constraints=constraints, maximize=[False, True], **options)


def control_problem(**changes):
    definition = {
        "states": {"level": 0.5, "used": 0.0},
        "controls": {
            "pump": fw.PiecewiseConstant(0, 1, 2),
            "drain": fw.PiecewiseLinear(0, 1, 2),
            "valve": fw.BangBang(0, 1, 3),
        },
        "final_time": (1, 2),
        "objectives": {"level": fw.Maximize(final=level), "effort": fw.Minimize(integral=effort)},
        "path_constraints": overflow,
        "final_constraints": overdrawn,
        "parameters": {"gain": (0.5, 1)},
    }
    return fw.ControlProblem(tank, **definition | changes)


def candidates(lower, upper):
    return lower + (upper - lower) * np.linspace(0.1, 0.9, 3 * len(lower)).reshape(3, -1)


def solved(problem, algorithm=None):
    algorithm = algorithm or fw.NSGA2(population=8)
    return fw.solve(problem, algorithm, evaluations=120, points=4, seed=1)


def after_a_solve(problem):
    solved(problem)
    return problem


def reloaded(result):
    with tempfile.TemporaryDirectory() as folder:
        result.save(Path(folder, "result.npz"))
        return fw.load(Path(folder, "result.npz"))


def infeasible_result():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fw.SearchWarning)
        return solved(plain_problem(impossible))


def with_a_models_front():
    """A built-in model needs cloudpickle, which stores bytecode. This is the rest of one."""
    problem, load = control_problem(), fw.get_problem("rocket_ascent")._load_front
    file = load.args[0].relative_to(Path.cwd())
    problem._load_front = functools.partial(load.func, file, **load.keywords)
    problem._label = "rocket_ascent"
    return problem


def small_study():
    algorithms = {"nsga2": fw.NSGA2(population=8), "random": random_search}
    references = {"zdt1": [[0, 1], [0.25, 0.5], [1, 0]]}
    return fw.compare("zdt1", algorithms, seeds=3, evaluations=40, history=2, references=references)


def under_way(algorithm, problem=None, **options):
    algorithm.setup(problem or Wells(), termination=("n_gen", 6), seed=1, **options)
    for _ in range(3):
        algorithm.next()
    return algorithm


def waiting_for_values():
    algorithm = under_way(pymoo.NSGA2(pop_size=8))
    algorithm.ask()
    return algorithm


def attributes(*names):
    return lambda value: [getattr(value, name) for name in names]


use_values = attributes("F", "G", "H", "CV")
use_schedule = attributes("columns", "values")
use_decision = attributes("controls", "final_time", "switching_times", "parameters")


def use_trajectory(trajectory):
    ends = [trajectory.t[-1], trajectory["level"][-1], trajectory["drain"][0]]
    return [ends, trajectory.objectives, trajectory.success, list(trajectory.to_dataframe())]


def use_result(result):
    again = reloaded(result)
    assert repr(again)
    record = attributes("X", "success", "message", "n_evaluations", "seed", "maximize")(again)
    if result.least_infeasible is not None:
        return [record, use_values(result.least_infeasible)]
    table = result.to_dataframe()
    return [record, use_values(result), result.knee(), list(table), table.to_numpy()]


def use_control_result(result):
    revived = result.with_problem(control_problem())
    saved = reloaded(revived)
    schedules = [use_schedule(each.schedule(0)) for each in (result, revived, saved)]
    return [use_result(result), schedules, use_trajectory(saved.trajectory(1))]


def use_loaded_result(result):
    return [use_control_result(result), use_trajectory(result.trajectory(1))]


def use_problem(problem):
    result = solved(copy.deepcopy(problem))
    np.testing.assert_allclose(problem.evaluate(result.X).F, result.F, rtol=1e-6)
    front = problem.pareto_front()
    return [
        attributes("variable_names", "objective_names", "maximize", "integer", "compiled")(problem),
        use_values(problem.evaluate(candidates(problem.lower, problem.upper))),
        None if front is None else front.mean(axis=0).round(2),
    ]


def use_control_problem(problem):
    x = candidates(problem.lower, problem.upper)[1]
    assert solved(problem).schedule(0).columns[:2] == ("start", "end")
    return [
        use_problem(problem),
        use_decision(problem.decode(x)),
        use_trajectory(problem.simulate(x)),
    ]


def use_equalities(problem):
    return use_values(problem.evaluate(candidates(problem.lower, problem.upper)))


def use_external(problem):
    optimizer = fw.Optimizer(problem, fw.NSGA2(population=8), seed=1)
    optimizer.tell([wells(x) for x in optimizer.ask()])
    return [optimizer.result().n_evaluations, problem.objective_names, problem.integer]


def use_parts(parts):
    return use_control_problem(control_problem(**parts))


def all_settings():
    kinds = [getattr(fw, name) for name in fw.__all__]
    base = fw.NSGA2.__mro__[-2]
    return [k(population=12) for k in kinds if isinstance(k, type) and issubclass(k, base)]


def use_settings(settings):
    for each in settings:
        fresh = type(each)(population=12)
        assert (each, hash(each)) == (fresh, hash(fresh))
        assert np.array_equal(solved("zdt1", each).F, solved("zdt1", fresh).F)
    return [type(each).__name__ for each in settings]


def use_table(table):
    return [table.mean, table.p_values, table.counts, table.to_markdown()]


def use_study(study):
    assert repr(study)
    fronts = [study.front("zdt1", "random", study.seeds[0]), study.reference("zdt1")]
    return [fronts, study.history("igd"), study.values("n_evaluations"), use_table(study.table())]


def use_warnings(found):
    return [[str(each), type(each) is getattr(fw, type(each).__name__)] for each in found]


def public_names():
    modules = {"": fw, "indicators": fw.indicators, "pareto": fw.pareto, "plot": fw.plot}
    return {
        (label, name): getattr(module, name)
        for label, module in (modules | {"pymoo": pymoo}).items()
        for name in module.__all__
        if callable(getattr(module, name))
    }


def use_names(names):
    current = public_names()
    return [key for key, value in names.items() if value is not current[key]]


def use_pymoo_problem(problem):
    assert len(pymoo.minimize(problem, pymoo.NSGA2(pop_size=8), ("n_gen", 3), seed=1).F)
    return problem.evaluate(candidates(problem.xl, problem.xu), return_values_of=["F"])


def use_pymoo_algorithm(algorithm):
    before = [algorithm.n_gen, algorithm.evaluator.n_eval, algorithm.pop.get("X", "F")]
    result = algorithm.run()
    F = algorithm.problem.evaluate(result.X, return_values_of=["F"])
    np.testing.assert_allclose(F, result.F)
    return [before, algorithm.n_gen, len(algorithm.history)]


def use_pymoo_result(result):
    history = [each.opt.get("F") for each in result.history]
    return [result.X, result.F, result.pop.get("distance"), result.opt[0].F, history]


def use_pymoo_tools(tools):
    F = np.array([[0.1, 0.9], [0.5, 0.6]])
    return [each.do(F) for each in tools]


def for_each(use):
    return lambda values: [use(each) for each in values]


def middle_of(problem):
    return (problem.lower + problem.upper) / 2


DIRECTIONS = np.array([[0, 1], [0.25, 0.75], [0.5, 0.5], [0.75, 0.25], [1, 0]])
BENCHMARKS = ("schaffer", "fonseca", "kursawe", "zdt3", "dtlz2", "wfg4", "cf1", "cf8")

# For each name, how the object was made and how it is used.
SAMPLES = {
    "public_names": (public_names, use_names),
    "result": (lambda: solved(plain_problem()), use_result),
    "result_of_auto": (lambda: solved(plain_problem(compile=True), "auto"), use_result),
    "infeasible_result": (infeasible_result, use_result),
    "control_result": (lambda: solved(control_problem()), use_control_result),
    "loaded_result": (lambda: reloaded(solved(control_problem())), use_loaded_result),
    "point": (lambda: infeasible_result().least_infeasible, use_values),
    "evaluation": (lambda: plain_problem().evaluate([[0, 1], [1, 1]]), use_values),
    "decision": (lambda: control_problem().decode(middle_of(control_problem())), use_decision),
    "schedule": (lambda: solved(control_problem()).schedule(0), use_schedule),
    "trajectory": (
        lambda: control_problem().simulate(middle_of(control_problem()), [0, 1, 1.5]),
        use_trajectory,
    ),
    "controls_and_objectives": (
        lambda: {
            "controls": {
                "pump": fw.BangBang(0, 1, 2),
                "drain": fw.PiecewiseLinear(0, 0.5, 3),
                "valve": fw.PiecewiseConstant(0, 2, 2),
            },
            "objectives": {
                "level": fw.Maximize(final=level),
                "both": fw.Minimize(final=overdrawn, integral=effort),
            },
        },
        use_parts,
    ),
    "settings": (all_settings, use_settings),
    "problems": (
        lambda: [
            plain_problem(),
            plain_problem(compile=True, integer=[False, True], names=["near", "far"]),
            after_a_solve(plain_problem()),
            after_a_solve(plain_problem(compile=True)),
        ],
        for_each(use_problem),
    ),
    "external_problem": (
        lambda: fw.Problem.external([(0, 1), (0, 5)], names=["a", "b"], integer=[False, True]),
        use_external,
    ),
    "control_problems": (
        lambda: [
            control_problem(),
            control_problem(final_time=1.5, method="rk4", steps=8),
            after_a_solve(control_problem(method="stiff", rtol=1e-8)),
        ],
        for_each(use_control_problem),
    ),
    "equalities": (
        lambda: [
            plain_problem(equalities=impossible, equality_tolerance=0.5),
            control_problem(final_equalities=half_used),
        ],
        for_each(use_equalities),
    ),
    "model": (with_a_models_front, use_control_problem),
    "benchmarks": (lambda: [*map(fw.get_problem, BENCHMARKS)], for_each(use_problem)),
    "study": (small_study, use_study),
    "table": (lambda: small_study().table(), use_table),
    "warnings": (
        lambda: [fw.SearchWarning("a"), fw.TracingWarning("b"), fw.IntegrationWarning("c")],
        use_warnings,
    ),
    "pymoo_problems": (
        lambda: [
            Wells(),
            pymoo.FunctionalProblem(2, [np.sum, np.prod], np.min, xl=-1, xu=1),
            *map(pymoo.get_problem, ("zdt1", "dtlz2", "kursawe")),
        ],
        for_each(use_pymoo_problem),
    ),
    "pymoo_result": (
        lambda: under_way(pymoo.NSGA2(pop_size=6), save_history=True).result(),
        use_pymoo_result,
    ),
    "pymoo_algorithms": (
        lambda: [
            under_way(pymoo.NSGA2(pop_size=8), pymoo.get_problem("kursawe")),
            under_way(pymoo.NSGA2(pop_size=8, sampling=pymoo.LHS(), mutation=Jitter())),
            under_way(pymoo.NSGA3(DIRECTIONS)),
            under_way(pymoo.MOEAD(DIRECTIONS, n_neighbors=3), pymoo.get_problem("zdt1", 3)),
            waiting_for_values(),
            pymoo.minimize(Wells(), fw.DEHC(population=8), ("n_gen", 2), seed=1).algorithm,
        ],
        for_each(use_pymoo_algorithm),
    ),
    "pymoo_tools": (
        lambda: [pymoo.IGD(DIRECTIONS), pymoo.HV(ref_point=[1, 1]), pymoo.NonDominatedSorting()],
        use_pymoo_tools,
    ),
}


def assert_same(found, expected):
    if isinstance(expected, dict):
        assert_same(list(found.items()), list(expected.items()))
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif np.asarray(expected).dtype.kind == "f":
        assert np.shape(found) == np.shape(expected)
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-8)
    else:
        np.testing.assert_equal(found, expected)


def check(name, value, expected):
    """The object works as it did, and so does a pickle of it made today."""
    use, again = SAMPLES[name][1], pickle.dumps(value)
    assert_same(use(value), expected)
    assert_same(use(pickle.loads(again)), expected)


def write(folder):
    for name, (make, use) in SAMPLES.items():
        value = make()
        expected = use(pickle.loads(pickle.dumps(value)))
        with Path(folder, f"{name}.pickle").open("xb") as file:
            pickle.dump((value, expected), file, protocol=4)


if __name__ == "__main__":
    import pickle_samples  # So that the pickles name this module, and not `__main__`.

    pickle_samples.write(sys.argv[1])
