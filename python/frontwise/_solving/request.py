"""The arguments that describe a run: checks them, and starts or resumes it."""

import os
from os import PathLike

from numpy.typing import ArrayLike

from frontwise._algorithms import Algorithm, is_auto, settings_for
from frontwise._problems.base import BaseProblem
from frontwise._problems.registry import read_problem
from frontwise._solving.checkpoint import Checkpoint
from frontwise._solving.identity import Evaluate
from frontwise._solving.search import Dimensions, Limits, Search
from frontwise._support import checks, size_limits


class Request:
    """A checkpoint supplies what is left open: the seed, the limits, and the choice of "auto"."""

    def __init__(
        self,
        problem: object,
        algorithm: Algorithm | str,
        limits: Limits,
        points: int | None,
        seed: int | None,
        initial: ArrayLike | None,
        checkpoint: str | PathLike[str] | None,
    ) -> None:
        self.problem = target = read_problem(problem)
        self.algorithm, self._limits = (
            settings_for(algorithm, target._has_equalities, points),
            limits,
        )
        self.checkpoint = None if checkpoint is None else Checkpoint(checkpoint, is_auto(algorithm))
        self._stored = stored = None if self.checkpoint is None else self.checkpoint.stored
        if stored is not None:
            seed = stored.result.seed if seed is None else seed
            self._limits = limits or stored.limits
            if is_auto(algorithm) and stored.is_auto:  # A later release may choose otherwise.
                self.algorithm = stored.result.algorithm
        self._points = read_points(points, self.algorithm, target)
        self._seed = read_seed("seed", new_seed() if seed is None else seed)
        self._initial = None if initial is None else target._candidates("initial", initial, True)

    def start(
        self, dimensions: Dimensions, evaluate: Evaluate | None, default_budget: int | None
    ) -> Search:
        """`evaluate` serves to notice a checkpoint of another problem."""
        limits = self._limits
        if not limits and default_budget is not None:
            limits = Limits(max(default_budget, 10 * self.algorithm.population))
        search = Search(
            self.problem,
            self.algorithm,
            limits,
            dimensions=dimensions
            if dimensions[0] or self._stored is None
            else self._stored.dimensions,
            points=self._points,
            seed=self._seed,
            initial=self._initial,
        )
        if self.checkpoint is not None:
            self.checkpoint.resume(search, evaluate)
        return search


def read_points(points: int | None, settings: Algorithm, problem: BaseProblem) -> int:
    wanted = settings.population if points is None else points
    wanted = checks.count("points", wanted, maximum=settings._max_population)
    objectives = len(problem._senses()[0]) or 2  # They may not have been counted yet.
    members = max(wanted, settings._largest_batch(objectives))
    things = f"values in {members:,} members of {problem.n_var:,} variables"
    checks.within_limit(things, members * problem.n_var, size_limits.POPULATION_VALUES)
    return wanted


def read_seed(label: str, seed: object) -> int:
    return checks.count(label, seed, minimum=0, maximum=2**64 - 1)


def read_on_error(on_error: str) -> bool:
    """Whether errors are skipped."""
    return checks.choice("on_error", on_error, ("raise", "skip")) == "skip"


def new_seed() -> int:
    return int.from_bytes(os.urandom(4), "little")
