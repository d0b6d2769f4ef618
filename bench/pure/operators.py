"""Deb's bounded SBX and polynomial mutation, and weights for two objectives."""

import numpy as np

from pure.pareto import Array
from pure.problems import Problem

POWER = 21  # The distribution index, plus 1.
CROSSOVER_PROBABILITY = 0.9  # For each pair, which then crosses in half of its variables.
MIN_GAP = 1e-14  # Parents that are closer count as equal.


def crossed(A: Array, B: Array, problem: Problem, rng: np.random.Generator) -> Array:
    """Simulated binary crossover: one child of each pair of rows."""
    crosses = (rng.random((len(A), 1)) < CROSSOVER_PROBABILITY) & (rng.random(A.shape) < 0.5)
    rows, genes = np.nonzero(crosses & (np.abs(A - B) > MIN_GAP))
    a, b = A[rows, genes], B[rows, genes]
    middle, half_gap = (a + b) / 2, np.abs(a - b) / 2
    lower, upper = problem.lower[genes], problem.upper[genes]
    goes_up = rng.random(len(rows)) < 0.5
    max_spread = np.maximum(np.where(goes_up, upper - middle, middle - lower) / half_gap, 1)
    mass = rng.random(len(rows)) * (2 - max_spread**-POWER)
    step = half_gap * np.where(mass <= 1, mass, 1 / (2 - mass)) ** (1 / POWER)
    children = A.copy()
    children[rows, genes] = np.clip(middle + np.where(goes_up, step, -step), lower, upper)
    return children


def mutate(X: Array, problem: Problem, rng: np.random.Generator) -> None:
    """Polynomial mutation of one variable in a row, on average."""
    rows, genes = np.nonzero(rng.random(X.shape) < 1 / X.shape[1])
    x, lower, upper = X[rows, genes], problem.lower[genes], problem.upper[genes]
    goes_up, uniform = rng.random(len(rows)) < 0.5, rng.random(len(rows))
    room = np.where(goes_up, upper - x, x - lower) / (upper - lower)
    step = (upper - lower) * (1 - (uniform + (1 - uniform) * (1 - room) ** POWER) ** (1 / POWER))
    X[rows, genes] = np.clip(x + np.where(goes_up, step, -step), lower, upper)


def even_weights(count: int) -> Array:
    fractions = np.linspace(0, 1, count)
    return np.column_stack([fractions, 1 - fractions])
