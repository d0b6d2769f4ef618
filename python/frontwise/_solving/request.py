"""The arguments that describe a run: checks them, and starts or resumes it."""

import os
import time
from os import PathLike
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from frontwise._algorithms import is_auto, settings_for
from frontwise._algorithms.base import Algorithm, largest_batch, traits_of
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.base import compile_problem, describe
from frontwise._problems.candidates import read_candidates
from frontwise._problems.compiled import CompiledProblem, ProblemInfo
from frontwise._problems.registry import read_problem
from frontwise._solving.search import Limits, Search
from frontwise._support import checks, size_limits

if TYPE_CHECKING:
    from frontwise._solving.checkpoint import Checkpoint, EvaluateAt

_MIN_DEFAULT_GENERATIONS = 10  # So that a large population does not spend a default budget at once.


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
        accuracy: Accuracy = AS_DEFINED,
    ) -> None:
        self._started = time.perf_counter()
        definition = read_problem(problem)
        info = describe(definition)
        self._algorithm, self._limits = settings_for(algorithm, info.has_equalities, points), limits
        self.checkpoint = None if checkpoint is None else _open(checkpoint, is_auto(algorithm))
        self._stored = stored = None if self.checkpoint is None else self.checkpoint.stored
        if stored is not None:
            seed = stored.result.seed if seed is None else seed
            self._limits = limits or stored.limits
            if is_auto(algorithm) and stored.is_auto:  # A later release may choose otherwise.
                self._algorithm = stored.result.algorithm
        self._accuracy = accuracy if stored is None else stored.state.accuracy
        self._points = read_points(points, self._algorithm, info)
        self._seed = read_seed("seed", new_seed() if seed is None else seed)
        self._initial = None if initial is None else read_candidates(info, "initial", initial)
        # Last, as tracing may take a while.
        if self._limits.seconds is None:
            self.problem = compile_problem(definition, info)
        else:
            from frontwise._tracing.restrictions import tracing_within

            with tracing_within(self._limits.seconds):
                self.problem = compile_problem(definition, info)

    def start(self, evaluate: "EvaluateAt") -> Search:
        """A run that ends even without limits. `evaluate` shows a checkpoint of another problem."""
        return self._search(self._limits or default_limits(self.problem, self._algorithm), evaluate)

    def start_ask_and_tell(self) -> Search:
        """A run that, without limits, goes on for as long as its caller does."""
        return self._search(self._limits, None)

    def _search(self, limits: Limits, evaluate: "EvaluateAt | None") -> Search:
        dimensions = self.problem.dimensions
        if dimensions[0] == 0 and self._stored is not None:
            dimensions = self._stored.dimensions
        search = Search(
            self.problem.at(self._accuracy),
            self._algorithm,
            limits,
            dimensions=dimensions,
            points=self._points,
            seed=self._seed,
            initial=self._initial,
            may_stall=bool(limits),
            started=self._started,
            sees_model=evaluate is not None,
            may_tighten=True,
        )
        if self.checkpoint is not None:
            self.checkpoint.resume(search, evaluate)
        search.warn_if_refinement_is_refused()
        return search


def _open(path: str | PathLike[str], is_auto: bool) -> "Checkpoint":
    from frontwise._solving.checkpoint import Checkpoint  # With all of the storage.

    return Checkpoint(path, is_auto)


def default_limits(problem: CompiledProblem, algorithm: Algorithm) -> Limits:
    default = problem.default_evaluations(is_cap=traits_of(algorithm).stops_by_itself)
    return Limits(max(default, _MIN_DEFAULT_GENERATIONS * algorithm.population))


def read_points(points: int | None, settings: Algorithm, problem: ProblemInfo) -> int:
    wanted = settings.population if points is None else points
    wanted = checks.count("points", wanted, maximum=traits_of(settings).max_population)
    objectives = problem.n_obj or 2  # They may not have been counted yet.
    size = max(wanted, largest_batch(settings, objectives))
    things = f"values in {size:,} members of {problem.n_var:,} variables"
    checks.within_limit(things, size * problem.n_var, size_limits.POPULATION_VALUES)
    return wanted


def read_seed(label: str, seed: object) -> int:
    return checks.count(label, seed, minimum=0, maximum=2**64 - 1)


def read_on_error(on_error: str) -> bool:
    """Whether errors are skipped."""
    return checks.choice("on_error", on_error, ("raise", "skip")) == "skip"


def new_seed() -> int:
    return int.from_bytes(os.urandom(4), "little")
