"""DEHC (Xu et al. 2018), for two objectives without constraints."""

import numpy as np

from pure import pareto
from pure.operators import even_weights, mutate
from pure.pareto import Array, Indices
from pure.problems import Problem

WEIGHT, CROSSOVER_RATE, NEIGHBOURS, REPLACEMENTS = 0.5, 0.1, 10, 2


def dehc(problem: Problem, population: int, evaluations: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    weights = even_weights(population // 3)
    near = pareto.squared_distances(weights, weights).argsort(axis=1)[:, :NEIGHBOURS]
    first_sorted = len(weights) + (population - len(weights)) // 2
    cloning, sorting = np.arange(len(weights), first_sorted), np.arange(first_sorted, population)

    X = problem.sample(population, rng)
    F = problem.evaluate(X)[0]
    ideal = F.min(axis=0)
    elite_X, elite_F = _archive(X, F, population)
    for _ in range(evaluations // population - 1):
        trials = _breed(X, elite_X, pareto.crowding_distance(elite_F), problem, rng)
        mutate(trials[:first_sorted], problem, rng)
        values = problem.evaluate(trials)[0]
        ideal = np.minimum(ideal, values.min(axis=0))
        elite_X, elite_F = _archive(
            np.vstack([elite_X, trials]), np.vstack([elite_F, values]), population
        )
        # Each group chooses among its members and their trials.
        X, F = np.vstack([X, trials]), np.vstack([F, values])
        clones, ranked = (np.append(group, group + population) for group in (cloning, sorting))
        chosen = [
            _decompose(F - ideal, weights, rng.permuted(near, axis=1)),
            clones[_clone(F[clones], len(cloning))],
            ranked[pareto.survive(F[ranked], np.zeros(len(ranked)), len(sorting))[0]],
        ]
        X, F = (rows[np.concatenate(chosen)] for rows in (X, F))
    return elite_F


def _archive(X: Array, F: Array, size: int) -> tuple[Array, Array]:
    front = pareto.non_dominated(F)
    kept = front[pareto.truncate_cce(pareto.scaled(F[front]), size)]
    return X[kept], F[kept]


def _breed(
    X: Array, elite: Array, crowding: Array, problem: Problem, rng: np.random.Generator
) -> Array:
    count, variables = X.shape
    # Three different offsets give each member three different others.
    offsets = 1 + rng.random((count, count - 1)).argpartition(3, axis=1)[:, :3]
    plus, minus, other = X[(np.arange(count) + offsets.T) % count]
    a, b = rng.integers(len(elite), size=(2, count))
    leaders = elite[np.where(crowding[a] >= crowding[b], a, b)]
    mutants = np.where(rng.random((count, 1)) < 0.5, other, leaders) + WEIGHT * (plus - minus)
    crosses = rng.random(X.shape) < CROSSOVER_RATE
    crosses[np.arange(count), rng.integers(variables, size=count)] = True
    return np.where(crosses, mutants.clip(problem.lower, problem.upper), X)


def _decompose(gaps: Array, weights: Array, near: Indices) -> Indices:
    """The holder of each weight, among the members followed by the trials."""
    holders, first_trial = list(range(len(weights))), len(gaps) // 2
    weights = np.maximum(weights, 1e-4)
    costs = (weights * gaps[holders]).max(axis=1).tolist()
    offers = (weights[near] * gaps[first_trial : first_trial + len(weights), None]).max(axis=2)
    for i, (places, offered) in enumerate(zip(near.tolist(), offers.tolist(), strict=True)):
        won = [(j, cost) for j, cost in zip(places, offered, strict=True) if cost <= costs[j]]
        for j, cost in won[:REPLACEMENTS]:
            holders[j], costs[j] = first_trial + i, cost
    return np.array(holders)


def _clone(F: Array, size: int) -> Indices:
    """Copies of the front's least crowded points, in proportion to their crowding distance."""
    front = pareto.non_dominated(F)
    if len(front) > size:
        front = front[np.argsort(-pareto.crowding_distance(F[front]))[:size]]
    room = pareto.crowding_distance(F[front])
    room[np.isinf(room)] = 2 * room[np.isfinite(room)].max(initial=0) or 1
    order = np.argsort(-room)
    return front[order].repeat(np.ceil(size * room[order] / room.sum()).astype(int))[:size]
