"""Crossover, mutation and repair."""

from typing import Any

import numpy as np

from frontwise import _core
from frontwise._support import checks
from frontwise.pymoo._population import Population, population_of
from frontwise.pymoo._refusals import of_kind, refuse_others, unsupported

Random = np.random.Generator


class Operator:
    """Its output is cast to `vtype` and then repaired by `repair`, if those are given."""

    vtype: Any = None
    repair: "Repair | None" = None

    def __init__(self, vtype: Any = None, repair: "Repair | None" = None, **others: Any) -> None:
        self.name = others.pop("name", type(self).__name__)
        refuse_others(f"{type(self).__name__}()", others, ("prob", "eta", "vtype", "repair"))
        self.vtype = vtype
        self.repair = None if repair is None else of_kind("repair", repair, Repair)

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        raise NotImplementedError(f"{type(self).__name__} must define _do.")

    def _changed(self, problem: Any, X: Any, shape: tuple[int, ...], **kwargs: Any) -> Any:
        """What `_do` makes of a copy of X."""
        kwargs.setdefault("random_state", np.random.default_rng())
        output = np.asarray(self._do(problem, np.array(X, dtype=self.vtype), **kwargs))
        if output.shape != shape:
            got = "None" if output.shape == () and output.item() is None else output.shape
            raise ValueError(f"{type(self).__name__}._do returned {got}; expected shape {shape}.")
        return output

    def _finished(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        X = X if self.vtype is None else X.astype(self.vtype)
        return X if self.repair is None else self.repair._repaired(problem, X, **kwargs)


class Repair(Operator):
    """A subclass defines `_do(self, problem, X, **kwargs)`, which returns the repaired rows."""

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        return X

    def do(self, problem: Any, pop: Population, **kwargs: Any) -> Population:
        X = pop.get("X")
        return pop.set("X", self._changed(problem, X, X.shape, **kwargs))

    def _repaired(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        pop = population_of({"X": X}, len(X))
        answer = self.do(problem, pop, **kwargs)
        return self._finished(problem, (pop if answer is None else answer).get("X"), **kwargs)


class NoRepair(Repair):
    """Changes nothing."""


class RoundingRepair(Repair):
    """To the nearest whole numbers."""

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        return np.rint(X).astype(int)


class Crossover(Operator):
    """A subclass's `_do(self, problem, X, **kwargs)` takes `(n_parents, n_matings, n_var)` values.

    It returns `(n_offsprings, n_matings, n_var)`. A mating crosses with probability `prob`.
    """

    def __init__(self, n_parents: int, n_offsprings: int, prob: float = 0.9, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.n_parents = checks.count("n_parents", n_parents)
        self.n_offsprings = checks.count("n_offsprings", n_offsprings)
        self.prob = checks.number("prob", prob, 0, 1)

    def __init_subclass__(cls) -> None:
        if "do" in vars(cls):
            unsupported(f"overriding do() in the crossover {cls.__name__}", "Define _do.")

    def _children(self, problem: Any, X: Any, random_state: Random, **kwargs: Any) -> Any:
        """Both the parents and the children are rows, mating by mating."""
        parents = X.reshape(-1, self.n_parents, X.shape[1]).swapaxes(0, 1)
        shape = (self.n_offsprings, *parents.shape[1:])
        crossed = self._changed(problem, parents, shape, random_state=random_state, **kwargs)
        copies = parents[np.arange(self.n_offsprings) % self.n_parents]
        is_crossed = random_state.random((shape[1], 1)) < self.prob
        children = np.where(is_crossed, crossed, copies).swapaxes(0, 1).reshape(-1, X.shape[1])
        return self._finished(problem, children, random_state=random_state, **kwargs)


class SBX(Crossover):
    """Simulated binary crossover. `prob` is for each mating, and `prob_var` for each variable."""

    def __init__(self, prob_var: float = 0.5, eta: float = 15, **kwargs: Any) -> None:
        for name, usual in {"prob_exch": 1.0, "prob_bin": 0.5, "n_offsprings": 2}.items():
            if kwargs.pop(name, usual) != usual:
                unsupported(f"a {name} other than {usual} in SBX()")
        super().__init__(2, 2, **kwargs)
        self.prob_var = checks.number("prob_var", prob_var, 0, 1)
        self.eta = checks.number("eta", eta, 0)

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        pairs = X.swapaxes(0, 1).reshape(-1, X.shape[2])
        crossed = _core.crossed(pairs, _box(problem), self.eta, self.prob_var, _seed(kwargs))
        return crossed.reshape(-1, 2, X.shape[2]).swapaxes(0, 1)


class UniformCrossover(Crossover):
    """Exchanges each variable with probability 1/2."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(2, 2, **kwargs)

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        return np.where(kwargs["random_state"].random(X.shape[1:]) < 0.5, X[::-1], X)


class PointCrossover(Crossover):
    """Cuts the parents at `n_points` places, and exchanges every other segment."""

    def __init__(self, n_points: int, **kwargs: Any) -> None:
        super().__init__(2, 2, **kwargs)
        self.n_points = checks.count("n_points", n_points)

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        _, matings, n_var = X.shape
        is_cut = kwargs["random_state"].random((matings, n_var - 1)).argsort(axis=1) < self.n_points
        segments = np.c_[np.zeros(matings), is_cut].cumsum(axis=1)
        return np.where(segments % 2 == 1, X[::-1], X)


class SinglePointCrossover(PointCrossover):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(1, **kwargs)


class TwoPointCrossover(PointCrossover):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(2, **kwargs)


class Mutation(Operator):
    """A subclass defines `_do(self, problem, X, **kwargs)`, which returns the mutated rows.

    `prob` is for each child, and `prob_var` for each variable.
    """

    prob: float = 1.0
    prob_var: float | None = None

    def __init__(self, prob: float = 1.0, prob_var: float | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.prob = checks.number("prob", prob, 0, 1)
        self.prob_var = None if prob_var is None else checks.number("prob_var", prob_var, 0, 1)

    def get_prob_var(self, problem: Any, size: Any = None) -> Any:
        probability = min(0.5, 1 / problem.n_var) if self.prob_var is None else self.prob_var
        return probability if size is None else np.full(size, probability)

    def do(self, problem: Any, pop: Population, **kwargs: Any) -> Population:
        X, random = pop.get("X"), kwargs.setdefault("random_state", np.random.default_rng())
        mutants = self._changed(problem, X, X.shape, **kwargs)
        return pop.set("X", np.where(random.random((len(X), 1)) < self.prob, mutants, X))

    def _mutated(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        pop = self.do(problem, population_of({"X": X}, len(X)), **kwargs)
        return self._finished(problem, pop.get("X"), **kwargs)


class PM(Mutation):
    """Polynomial mutation. `prob_var` defaults to 1 / n_var, but at most 1/2."""

    def __init__(self, prob: float = 0.9, eta: float = 20, **kwargs: Any) -> None:
        if kwargs.pop("at_least_once", False):
            unsupported("at_least_once= in PM()")
        super().__init__(prob, **kwargs)
        self.eta = checks.number("eta", eta, 0)

    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        return _core.mutated(X, _box(problem), self.eta, self.get_prob_var(problem), _seed(kwargs))


class BitflipMutation(Mutation):
    def _do(self, problem: Any, X: Any, **kwargs: Any) -> Any:
        is_flipped = kwargs["random_state"].random(X.shape) < self.get_prob_var(problem)
        return np.where(is_flipped, np.logical_not(X), X)


def repaired(repair: Repair, problem: Any, X: Any, **context: Any) -> Any:
    return repair._repaired(problem, X, **context)


def offspring(
    crossover: Crossover, mutation: Mutation, repair: Repair, problem: Any, X: Any, **context: Any
) -> Any:
    """Both the parents X and the children are rows, mating by mating."""
    X = crossover._children(problem, X, **context)
    return repair._repaired(problem, mutation._mutated(problem, X, **context), **context)


def _box(problem: Any) -> Any:
    return np.array([np.broadcast_to(bound, problem.n_var) for bound in problem.bounds()], float)


def _seed(kwargs: dict[str, Any]) -> int:
    return int(kwargs["random_state"].integers(2**63))
