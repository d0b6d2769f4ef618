"""MMOPSO (Lin et al. 2015), for two objectives without constraints."""

import numpy as np

from pure import pareto
from pure.operators import crossed, even_weights, mutate
from pure.pareto import Array, Indices
from pure.problems import Problem

DELTA, THETA, REBOUND = 0.9, 5.0, -0.5


class Archive:
    """Takes one point at a time, and drops the most crowded whenever it is too full."""

    def __init__(self, size: int, X: Array, F: Array) -> None:
        self.size, self.X, self.F = size, X[:0], F[:0]
        self.offer(X, F)

    def offer(self, X: Array, F: Array) -> None:
        members = np.arange(len(self.F))
        X, F = np.vstack([self.X, X]), np.vstack([self.F, F])
        covers = pareto.no_worse(F)
        for i in range(len(members), len(F)):
            if covers[members, i].any():
                continue
            members = np.append(members[~covers[i, members]], i)
            if len(members) > self.size:
                members = np.delete(members, pareto.crowding_distance(F[members]).argmin())
        self.X, self.F = X[members], F[members]


def mmopso(problem: Problem, population: int, evaluations: int, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    weights = even_weights(population)
    X = problem.sample(population, rng)
    F, V = problem.evaluate(X)[0], np.zeros_like(X)
    archive, ideal, left = Archive(population, X, F), F.min(axis=0), evaluations - population

    def offer(candidates: Array) -> None:
        nonlocal ideal, left
        if len(candidates := candidates[:left]):
            values = problem.evaluate(candidates)[0]
            archive.offer(candidates, values)
            ideal, left = np.minimum(ideal, values.min(axis=0)), left - len(candidates)

    while left > 0:
        best = _best_for_each_weight(archive.F - ideal, weights)
        anyone = rng.integers(len(archive.X), size=population)
        leaders = archive.X[np.where(rng.random(population) < DELTA, best, anyone)]
        acceleration = rng.uniform(1.5, 2.0, X.shape) * rng.random(X.shape)
        V = rng.uniform(0.1, 0.5, X.shape) * V + acceleration * (leaders - X)
        unbounded = X + V
        X = unbounded.clip(problem.lower, problem.upper)
        V[unbounded != X] *= REBOUND
        offer(X)
        offer(_breed(archive, problem, rng))
    return archive.F


def _best_for_each_weight(gaps: Array, weights: Array) -> Indices:
    """By penalty-based boundary intersection."""
    along = weights @ gaps.T / np.linalg.norm(weights, axis=1, keepdims=True)
    aside = sum((gap - along * w[:, None]) ** 2 for gap, w in zip(gaps.T, weights.T, strict=True))
    return (along + THETA * np.sqrt(aside)).argmin(axis=1)


def _breed(archive: Archive, problem: Problem, rng: np.random.Generator) -> Array:
    X = archive.X
    elite = np.argsort(-pareto.crowding_distance(archive.F))[: max(len(X) // 2, 1)]
    mates, swaps = X[rng.choice(elite, len(X))], rng.random((len(X), 1)) < 0.5
    children = crossed(np.where(swaps, mates, X), np.where(swaps, X, mates), problem, rng)
    mutate(children, problem, rng)
    return children
