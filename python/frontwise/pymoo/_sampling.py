"""The first generation."""

from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support import checks
from frontwise.pymoo._operators import Operator
from frontwise.pymoo._population import Population
from frontwise.pymoo._refusals import refuse_others


class Sampling(Operator):
    """A subclass defines `_do(self, problem, n_samples, **kwargs)`, which returns the rows."""

    def do(self, problem: Any, n_samples: int, **kwargs: Any) -> Population:
        if kwargs.get("random_state") is None:
            kwargs["random_state"] = np.random.default_rng(kwargs.pop("seed", None))
        X = np.asarray(self._do(problem, n_samples, **kwargs))
        return Population.new(X=self._finished(problem, X, **kwargs))

    def __call__(self, problem: Any, n_samples: int, **kwargs: Any) -> Population:
        return self.do(problem, n_samples, **kwargs)


class FloatRandomSampling(Sampling):
    def _do(self, problem: Any, n_samples: int, **kwargs: Any) -> Any:  # type: ignore[override]
        return kwargs["random_state"].uniform(*problem.bounds(), (n_samples, problem.n_var))


class IntegerRandomSampling(Sampling):
    def _do(self, problem: Any, n_samples: int, **kwargs: Any) -> Any:  # type: ignore[override]
        lower, upper = np.ceil(problem.xl).astype(int), np.floor(problem.xu).astype(int)
        return kwargs["random_state"].integers(lower, upper + 1, (n_samples, problem.n_var))


class BinaryRandomSampling(Sampling):
    def _do(self, problem: Any, n_samples: int, **kwargs: Any) -> Any:  # type: ignore[override]
        return kwargs["random_state"].random((n_samples, problem.n_var)) < 0.5


class LHS(Sampling):
    """Of `iterations` Latin hypercubes, the one whose two nearest points are furthest apart."""

    def __init__(self, smooth: bool = True, iterations: int = 20, **others: Any) -> None:
        super().__init__()
        refuse_others("LHS()", others, ("smooth", "iterations"), ("criterion",))
        self.smooth, self.iterations = smooth, checks.count("iterations", iterations)

    def _do(self, problem: Any, n_samples: int, **kwargs: Any) -> Any:  # type: ignore[override]
        random, shape = kwargs["random_state"], (n_samples, problem.n_var)

        def cube() -> Any:
            within = random.random(shape) if self.smooth else 0.5
            return (random.random(shape).argsort(axis=0) + within) / n_samples

        def least_distance(points: Any) -> float:
            if len(points) < 2:
                return 0.0
            return float(_core.neighbour_distances(points, 1, _core.Metric.euclidean).min())

        best = max((cube() for _ in range(self.iterations)), key=least_distance)
        return problem.xl + best * np.subtract(problem.xu, problem.xl)
