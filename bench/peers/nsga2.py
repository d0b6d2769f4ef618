"""NSGA-II in other libraries, with Deb's settings. None spends time on removing duplicates."""

from collections.abc import Callable
from typing import Any

import numpy as np

from peers.models import Array

Solver = Callable[[int], Array]  # From a seed to the last generation's objectives.


def with_pygmo(name: str, population: int, generations: int) -> Solver:
    import pygmo

    problem = pygmo.problem({"zdt1": pygmo.zdt(1, 30), "dtlz2": pygmo.dtlz(2, 12, 3)}[name])

    def solve(seed: int) -> Array:
        settings = {"cr": 0.9, "eta_c": 20, "m": 1 / problem.get_nx(), "eta_m": 20, "seed": seed}
        algorithm = pygmo.algorithm(pygmo.nsga2(gen=generations - 1, **settings))
        return algorithm.evolve(pygmo.population(problem, population, seed=seed)).get_f()

    return solve


def with_pymoo(problem: Any, population: int, generations: int) -> Solver:
    """`problem` is one of pymoo's, or the name of one."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    if isinstance(problem, str):
        problem = get_problem(problem, **({"n_var": 12} if problem == "dtlz2" else {}))
    algorithm = NSGA2(pop_size=population, eliminate_duplicates=False)
    return lambda seed: minimize(problem, algorithm, ("n_gen", generations), seed=seed).F


def with_pymoors(
    function: Callable[[Array], Array], variables: int, population: int, generations: int
) -> Solver:
    """It has no benchmarks of its own, and no polynomial mutation."""
    import pymoors

    def solve(seed: int) -> Array:
        algorithm = pymoors.Nsga2(
            sampler=pymoors.RandomSamplingFloat(min=0, max=1),
            crossover=pymoors.SimulatedBinaryCrossover(distribution_index=20),
            mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / variables, sigma=0.1),
            fitness_fn=function,
            constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
            num_vars=variables,
            population_size=population,
            num_offsprings=population,
            num_iterations=generations - 1,
            mutation_rate=1.0,
            crossover_rate=0.9,
            verbose=False,
            seed=seed,
        )
        algorithm.run()
        return np.array(algorithm.population.fitness)

    return solve
