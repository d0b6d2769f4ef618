"""NSGA2, NSGA3 and MOEAD, with pymoo's arguments and defaults."""

from typing import Any, NoReturn

import numpy as np

import frontwise as fw
from frontwise import _algorithms, _core
from frontwise._problems.compiled import CompiledProblem
from frontwise._solving.search import Search
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise._support.warnings import SearchWarning, warn
from frontwise.pymoo._algorithm import Algorithm
from frontwise.pymoo._operators import (
    PM,
    SBX,
    Crossover,
    Mutation,
    NoRepair,
    Repair,
    offspring,
    repaired,
)
from frontwise.pymoo._population import (
    Population,
    as_population,
    lacks_values,
)
from frontwise.pymoo._ranking import PBI, Tchebicheff
from frontwise.pymoo._refusals import of_kind, refuse_others, unsupported
from frontwise.pymoo._sampling import FloatRandomSampling, Sampling
from frontwise.pymoo._variation import inside_bounds, variation_settings

_Native = tuple[_algorithms.Algorithm, dict[str, Any]]


class _Genetic(Algorithm):
    _fixed = (
        *("pop_size", "n_offsprings", "eliminate_duplicates", "ref_dirs", "sampling"),
        *("crossover", "mutation", "repair", "n_neighbors", "prob_neighbor_mating"),
    )
    _taken_over: dict[str, Any] | None = None  # The operators' settings, if they run natively.

    def __init__(
        self,
        pop_size: int,
        sampling: Any,
        crossover: Crossover,
        mutation: Mutation | None = None,
        repair: Repair | None = None,
        n_offsprings: int | None = None,
        eliminate_duplicates: bool = True,
        **options: Any,
    ) -> None:
        lacking = ("selection", "survival", "mating")
        owner, own = f"{type(self).__name__}()", (*self._fixed, "output", "display", "archive")
        refuse_others(owner, options, (*own, *self._options, "disp"), lacking)
        super().__init__(**{name: value for name, value in options.items() if name not in lacking})
        if not isinstance(eliminate_duplicates, bool | np.bool_):
            unsupported("an eliminate_duplicates other than True or False")
        if not isinstance(sampling, Population | np.ndarray | list | None):
            of_kind("sampling", sampling, Sampling)
        self.sampling = FloatRandomSampling() if sampling is None else sampling
        self.pop_size = checks.count(
            "pop_size", pop_size, minimum=2, maximum=size_limits.POPULATION
        )
        self.n_offsprings = n_offsprings or self.pop_size
        self.eliminate_duplicates = bool(eliminate_duplicates)
        self.crossover = of_kind("crossover", crossover, Crossover)
        self.mutation = of_kind("mutation", mutation or PM(eta=20), Mutation)
        self.repair = of_kind("repair", repair or NoRepair(), Repair)

    def _first_sample(self, target: CompiledProblem) -> Population:
        children = checks.count("n_offsprings", self.n_offsprings)
        size = max(self.pop_size, children) * target.n_var
        checks.within_limit("values in a generation", size, size_limits.POPULATION_VALUES)
        context = {"random_state": self.random_state, "algorithm": self}
        if isinstance(self.sampling, Sampling):
            first = self.sampling.do(self.problem, self.pop_size, **context)
        else:
            first = as_population(self.sampling).copy()
        if len(first) == 0:
            raise ValueError("sampling has no rows.")
        fresh = first[lacks_values(first)]
        if len(fresh):
            fresh.set("X", repaired(self.repair, self.problem, fresh.get("X"), **context))
        label = "sampling" if type(self.repair) is NoRepair else "the sampling after repair"
        X = inside_bounds(label, first.get("X"), target)
        self._dtype = first.get("X").dtype
        if not self.eliminate_duplicates:
            return first
        distinct: Population = first[np.sort(np.unique(X, axis=0, return_index=True)[1])]
        return distinct

    @property
    def mating(self) -> NoReturn:
        unsupported("algorithm.mating", "The operators are its crossover, mutation and repair.")

    def _variation(self, target: CompiledProblem) -> dict[str, Any]:
        settings = variation_settings(self, target, self._breed)
        self._taken_over = None if "own_variation" in settings else settings
        return settings

    def _breed(self, parents: Array, target: CompiledProblem) -> Array:
        X = self._typed(parents)
        context = {"random_state": self.random_state, "algorithm": self}
        X = offspring(self.crossover, self.mutation, self.repair, self.problem, X, **context)
        children = inside_bounds("the children after crossover, mutation and repair", X, target)
        self._dtype = np.result_type(self._dtype, X)
        return children

    def _refuse_changes(self) -> None:
        super()._refuse_changes()
        taken = self._taken_over
        if taken is not None and taken != variation_settings(
            self, self._running().problem, self._breed
        ):
            unsupported(
                "changing SBX or PM during a run",
                "A subclass of either is called from Python, and may change.",
            )

    def _mating(self, target: CompiledProblem, first: int) -> dict[str, Any]:
        return self._variation(target) | {
            "first_sample": min(first, self.pop_size),
            "children": self.n_offsprings,
            "distinct": self.eliminate_duplicates,
        }

    def _optimum(self, search: Search) -> Population:
        pop = self.pop
        rank, is_feasible, CV = pop.get("rank", "feas", "cv")
        best: Population = pop[(rank == 0) if is_feasible.any() else np.argsort(CV)[:1]]
        return best


class NSGA2(_Genetic):
    """NSGA-II. It also takes `repair`, `n_offsprings` and `eliminate_duplicates`."""

    def __init__(
        self,
        pop_size: int = 100,
        sampling: Any = None,
        *,
        crossover: Crossover | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, crossover or SBX(eta=15, prob=0.9), **kwargs)

    def _native(self, target: CompiledProblem, first: int) -> _Native:
        return fw.NSGA2(self.pop_size), self._mating(target, first)


class NSGA3(_Genetic):
    """NSGA-III, by default with a member for each of `ref_dirs`. Otherwise as `NSGA2`."""

    def __init__(
        self,
        ref_dirs: Any,
        pop_size: int | None = None,
        sampling: Any = None,
        *,
        crossover: Crossover | None = None,
        **kwargs: Any,
    ) -> None:
        directions = _read_directions(ref_dirs)
        size = len(directions) if pop_size is None else pop_size
        super().__init__(size, sampling, crossover or SBX(eta=30, prob=1.0), **kwargs)
        self.ref_dirs = directions
        if size < len(directions):
            message = f"pop_size={size} cannot serve all {len(directions)} reference directions."
            warn(message, SearchWarning)

    def _native(self, target: CompiledProblem, first: int) -> _Native:
        directions = {"directions": _fitting(self.ref_dirs, target)}
        return fw.NSGA3(self.pop_size), self._mating(target, first) | directions

    def _optimum(self, search: Search) -> Population:
        """Of the front, the point nearest to each direction that has any."""
        front = super()._optimum(search)
        if len(front) <= 1:
            return front
        points = _core.scaled_to_unit_box(front.get("F"))
        along = points @ (self.ref_dirs.T / np.linalg.norm(self.ref_dirs, axis=1))
        order = np.argsort((points**2).sum(axis=1) - along.max(axis=1) ** 2, kind="stable")
        best: Population = front[order[np.unique(along.argmax(axis=1)[order], True)[1]]]
        return best


class MOEAD(_Genetic):
    """MOEA/D, with a member for each of `ref_dirs`. A generation is evaluated at once.

    `decomposition` is `Tchebicheff()`, by default up to two objectives, or `PBI(theta)`.
    """

    def __init__(
        self,
        ref_dirs: Any,
        n_neighbors: int = 20,
        decomposition: Any = None,
        prob_neighbor_mating: float = 0.9,
        sampling: Any = None,
        crossover: Crossover | None = None,
        mutation: Mutation | None = None,
        **kwargs: Any,
    ) -> None:
        for name in kwargs.keys() & {"pop_size", "n_offsprings", "eliminate_duplicates"}:
            unsupported(f"{name}= in MOEAD()", "It has one member and one child per direction.")
        directions, crossover = _read_directions(ref_dirs), crossover or SBX(eta=20, prob=1.0)
        kwargs["eliminate_duplicates"] = False
        super().__init__(len(directions), sampling, crossover, mutation, **kwargs)
        is_known = type(decomposition) in (PBI, Tchebicheff) and decomposition.eps == 0
        if decomposition is not None and not is_known:
            unsupported(
                f"{type(decomposition).__name__} as MOEAD's decomposition",
                "Use its Tchebicheff() or PBI(), without eps.",
            )
        self.ref_dirs, self.decomposition = directions, decomposition
        self.n_neighbors = checks.count("n_neighbors", n_neighbors, minimum=2)
        self.prob_neighbor_mating = checks.number(
            "prob_neighbor_mating", prob_neighbor_mating, 0, 1
        )

    def _native(self, target: CompiledProblem, first: int) -> _Native:
        if first != self.pop_size:
            raise ValueError(f"sampling has {first} rows; expected {self.pop_size}, as ref_dirs.")
        decomposition = self.decomposition or (PBI() if target.n_obj > 2 else Tchebicheff())
        settings = fw.MOEAD(
            self.pop_size,
            neighbours=self.n_neighbors,
            neighbour_probability=self.prob_neighbor_mating,
            replacements=self.n_neighbors,
            scale_objectives=False,
        )
        return settings, self._variation(target) | {
            "directions": _fitting(self.ref_dirs, target),
            "theta": getattr(decomposition, "theta", None),
            "replace_locally": True,
        }


def _read_directions(ref_dirs: Any) -> Array:
    directions = checks.finite_points("ref_dirs", ref_dirs)
    if len(directions) == 0 or (directions < 0).any() or not directions.any(axis=1).all():
        raise ValueError("ref_dirs needs rows without a negative entry, and none of all zeros.")
    return directions


def _fitting(ref_dirs: Any, target: CompiledProblem) -> Array:
    directions = _read_directions(ref_dirs)
    if directions.shape[1] != target.n_obj:
        raise ValueError(
            f"ref_dirs has {directions.shape[1]} columns; expected {target.n_obj}, like n_obj."
        )
    return directions
