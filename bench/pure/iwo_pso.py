"""The hybrid IWO/PSO (Askarirobati et al. 2019)."""

import numpy as np

from pure import pareto
from pure.pareto import Array, Indices
from pure.problems import Problem

MIN_SEEDS, MAX_SEEDS, ACCELERATION = 1, 3, 2.0
WIDEST, NARROWEST, FIRST_INERTIA, LAST_INERTIA = 0.1, 0.01, 0.9, 0.4


def iwo_pso(problem: Problem, population: int, evaluations: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    X = problem.sample(population, rng)
    F, violation = problem.evaluate(X)
    # Each weed also has a velocity, and a personal best that it inherits.
    colony, spent = [X, F, violation, np.zeros_like(X), X, F, violation], population
    while True:
        survivors, weakness = _compete(colony[1], colony[2], population, rng)
        colony = [part[survivors] for part in colony]
        X, F, violation = colony[:3]
        if spent == evaluations:
            return F[(weakness < 1) & (violation == 0)]

        parents = _choose_parents(weakness, rng)[: evaluations - spent]
        leader, points = X[parents[weakness[parents].argmin()]], pareto.scaled(F)
        remoteness = np.sqrt(pareto.squared_distances(points, points[weakness < 1]).min(axis=1))
        deviation = NARROWEST + (WIDEST - NARROWEST) * -np.expm1(-remoteness[parents, None])
        inertia = FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * spent / evaluations

        X, _, _, V, *best = (part[parents] for part in colony)
        own_pull, leader_pull = ACCELERATION * rng.random((2, *X.shape))
        V = inertia * V + own_pull * (best[0] - X) + leader_pull * (leader - X)
        scatter = deviation * (problem.upper - problem.lower) * rng.standard_normal(X.shape)
        X = (X + V + scatter).clip(problem.lower, problem.upper)
        F, violation = problem.evaluate(X)
        spent += len(X)

        wins = _wins_or_is_lucky(F - best[1], violation, best[2], rng)
        for old, new in zip(best, (X, F, violation), strict=True):
            old[wins] = new[wins]
        seeds = [X, F, violation, V, *best]
        colony = [np.concatenate(parts) for parts in zip(colony, seeds, strict=True)]


def _compete(
    F: Array, violation: Array, size: int, rng: np.random.Generator
) -> tuple[Indices, Array]:
    order = rng.permutation(len(F))  # So that ties fall at random.
    survivors, fronts, crowding = pareto.survive(F[order], violation[order], size)
    return order[survivors], fronts + 1 / (crowding + 2)


def _choose_parents(weakness: Array, rng: np.random.Generator) -> Indices:
    """The parent of each seed: parents win a tournament, and the less weak have more seeds."""
    a, b = rng.integers(len(weakness), size=(2, len(weakness)))
    winners = np.where(weakness[a] <= weakness[b], a, b)
    strength = 1 - pareto.scaled(weakness[winners])
    return winners.repeat(MIN_SEEDS + ((MAX_SEEDS - MIN_SEEDS) * strength).astype(int))


def _wins_or_is_lucky(change: Array, new: Array, old: Array, rng: np.random.Generator) -> Array:
    """By the violations `new` and `old`, then by dominance, and else by a coin."""
    are_feasible = (new == 0) & (old == 0)
    gains = np.where(are_feasible, (change < 0).any(axis=1), new < old)
    loses = np.where(are_feasible, (change > 0).any(axis=1), new > old)
    return np.where(gains != loses, gains, rng.random(len(new)) < 0.5)
