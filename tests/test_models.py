"""The built-in models. data/model_checks.json holds runs of DOP853 at rtol = atol = 1e-12."""

import json
from pathlib import Path

import frontwise as fw
import numpy as np
import pytest
from support import (
    XU_2018_FIGURES,
    best_of_five_dehc_runs,
    dominance,
    random_candidates,
)

CHECKS = json.loads((Path(__file__).parent / "data" / "model_checks.json").read_text())
each_model = pytest.mark.parametrize("name", CHECKS)


@each_model
@pytest.mark.parametrize("case", range(3))
def test_simulations_match_the_reference(name, case, each_instruction_set):
    check = CHECKS[name]["checks"][case]
    problem = fw.get_problem(name, rtol=1e-9, atol=1e-12)
    x = problem.encode(check["controls"], check["final_time"], check["switching_times"])
    trajectory = problem.simulate(x)

    peaks = [] if check["path_constraint"] is None else [check["path_constraint"]]
    for values, expected in [
        (trajectory.states[-1], check["final_state"]),
        (trajectory.objectives, check["objectives"]),
        (trajectory.G, peaks),
        (trajectory.H, check["terminal_residuals"]),
    ]:
        np.testing.assert_allclose(values, expected, rtol=1e-6, atol=1e-9)


@each_model
def test_model_is_compiled_and_named_as_the_reference(name):
    problem = fw.get_problem(name)
    assert problem.compiled
    assert list(problem.state_names) == CHECKS[name]["state_names"]
    assert list(problem.objective_names) == CHECKS[name]["objective_names"]
    assert problem.maximize.tolist() == [sense == "max" for sense in CHECKS[name]["senses"]]


@each_model
def test_a_result_depends_on_neither_lane_nor_neighbours_nor_threads(name, each_instruction_set):
    problem = fw.get_problem(name)
    X = random_candidates(problem, 150)
    order = np.random.default_rng(1).permutation(len(X))

    def values(rows, threads):
        evaluation = problem.evaluate(rows, threads=threads)
        return np.hstack([evaluation.F, evaluation.G, evaluation.H])

    together = values(X, 1)
    assert np.isfinite(together).all()
    assert np.array_equal(values(X[order], 3), together[order])
    assert np.array_equal(values(X[77], 1)[0], together[77])
    assert np.array_equal(problem.simulate(X[77]).objectives, together[77, : problem.n_obj])


@each_model
@pytest.mark.parametrize("algorithm", [fw.DEHC, fw.NSGA2])
def test_a_seed_gives_the_same_bits_on_one_thread_or_two(name, algorithm, recwarn):
    one, two = (fw.solve(name, algorithm(), evaluations=1500, seed=5, threads=n) for n in (1, 2))
    # A short run may find nothing feasible.
    one, two = (result.least_infeasible or result for result in (one, two))
    assert one.F.size > 0
    assert np.array_equal(one.X, two.X)
    assert np.array_equal(one.F, two.F)


@pytest.mark.parametrize(("name", "weights", "published"), XU_2018_FIGURES)
def test_dehc_reaches_the_figures_of_xu_2018(name, weights, published):
    assert best_of_five_dehc_runs(name, weights) >= published


@each_model
def test_known_front_is_non_dominated(name):
    problem = fw.get_problem(name, rtol=1e-8)
    front = problem.pareto_front()
    assert front.shape[1] == problem.n_obj
    assert not dominance(np.where(problem.maximize, -front, front)).any()


def test_known_front_is_withheld_when_the_model_is_changed():
    assert fw.get_problem("catalyst_mixing", intervals=10).pareto_front() is not None
    assert fw.get_problem("catalyst_mixing", intervals=20).pareto_front() is None
    assert fw.get_problem("tumor_iii", n_min=0.6).pareto_front() is None


def test_options_give_the_printed_variants():
    def objectives(name, u, final_time=None, **options):
        problem = fw.get_problem(name, **options)
        nodes = len(problem.decode(problem.lower).controls[0])
        return problem.simulate(problem.encode([[u] * nodes], final_time)).objectives

    fed = 2.8 * 0.4 * 35
    printed = objectives("lysine", 0.4, 35, count_initial_substrate=False)
    assert printed[1] / objectives("lysine", 0.4, 35)[1] == pytest.approx((14 + fed) / fed)
    halved = objectives("semibatch_reactor", 0.01, d_factor=1)
    assert halved / objectives("semibatch_reactor", 0.01) == pytest.approx([1, 0.5], rel=1e-5)
    variant = objectives(
        "park_ramirez", 0.5, 10, productivity_by_amount=True, count_initial_substrate=False
    )
    assert variant / objectives("park_ramirez", 0.5, 10) == pytest.approx([6, 1.05, 1])
