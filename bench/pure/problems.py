"""Problems as functions of a whole population."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from peers.models import MODELS

from pure.pareto import Array
from pure.rk45 import integrate


@dataclass(frozen=True)
class Problem:
    evaluate: Callable[[Array], tuple[Array, Array]]  # The objectives and the summed violation.
    lower: Array
    upper: Array

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return rng.uniform(self.lower, self.upper, (count, len(self.lower)))


def zdt1(X: Array) -> Array:
    g = 1 + 9 * X[:, 1:].sum(axis=1) / (X.shape[1] - 1)
    return np.column_stack([X[:, 0], g - np.sqrt(X[:, 0] * g)])


def dtlz2(X: Array) -> Array:
    radius = 1 + ((X[:, 2:] - 0.5) ** 2).sum(axis=1, keepdims=True)
    cos, sin = np.cos(X[:, :2].T * np.pi / 2), np.sin(X[:, :2].T * np.pi / 2)
    return radius * np.column_stack([cos[0] * cos[1], cos[0] * sin[1], sin[0]])


def _cf1(X: Array) -> tuple[Array, Array]:
    n, first = X.shape[1], X[:, :1]
    squares = (X[:, 1:] - first ** (0.5 + 1.5 * np.arange(n - 1) / (n - 2))) ** 2
    f1 = first[:, 0] + 2 * squares[:, 1::2].mean(axis=1)
    f2 = 1 - first[:, 0] + 2 * squares[:, 0::2].mean(axis=1)
    shortfall = 1 + np.abs(np.sin(10 * np.pi * (f1 - f2 + 1))) - f1 - f2
    return np.column_stack([f1, f2]), np.maximum(shortfall, 0)


def _park_ramirez(X: Array) -> tuple[Array, Array]:
    model = MODELS["park_ramirez"]
    profiles = model.profiles(X)
    final_states = integrate(model.equations(np.exp), model.start, profiles, rtol=1e-6, atol=1e-9)
    return model.values(profiles[0], final_states) * [-1, -1, 1], np.maximum(
        final_states[:, 4] - 10, 0
    )


PROBLEMS = {
    "zdt1": Problem(lambda X: (zdt1(X), np.zeros(len(X))), np.zeros(30), np.ones(30)),
    "cf1": Problem(_cf1, np.zeros(10), np.ones(10)),
    "park_ramirez": Problem(_park_ramirez, np.r_[np.zeros(20), 10], np.r_[np.full(20, 2.5), 30]),
}
