"""Who evaluates the candidates of `solve`: this process, or the workers of an executor."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

from frontwise import _core
from frontwise._problems.accuracy import Accuracy
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.evaluator import Evaluation
from frontwise._solving.search import Search
from frontwise._support.checks import Array

T = TypeVar("T")


class Evaluating(Protocol):
    """What a function that is given to `call` or `map` gets first, here or on a worker."""

    @property
    def problem(self) -> CompiledProblem: ...
    @property
    def threads(self) -> int: ...
    @property
    def skip_errors(self) -> bool: ...


class LocalEvaluation:
    def __init__(self, problem: CompiledProblem, threads: int, skip_errors: bool) -> None:
        self.problem, self.threads, self.skip_errors = problem, threads, skip_errors
        self._evaluators = problem.evaluators
        self._evaluator = self._evaluators.new()

    def evaluate(self, X: Array, accuracy: Accuracy) -> Evaluation:
        """Apart from the run, like the next two."""
        return self.call(_evaluate, X, accuracy)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return function(self, *arguments)

    def map(self, function: Callable[..., T], X: Array, *arguments: Any) -> list[T]:
        """The answers for consecutive parts of `X`."""
        return [function(self, X, *arguments)]

    def warn_of_trouble(self) -> None:
        self._evaluator.warn_of_trouble()

    def advance(
        self,
        search: Search,
        pause_at: int | None,
        yield_in: float | None,
        report: Callable[[], None],
    ) -> _core.Stop:
        if search.problem.evaluators is not self._evaluators:  # The search has been mended.
            self._evaluators = search.problem.evaluators
            self._evaluator = self._evaluators.new()
        stop = search.advance(
            self._evaluator,
            pause_at=pause_at,
            yield_in=yield_in,
            threads=self.threads,
            skip_errors=self.skip_errors,
            report=report,
        )
        search.note_failures(self._evaluator.cause_of_failures())
        return stop

    def close(self) -> None:
        """There is nothing to give back."""


class WorkersEvaluation(LocalEvaluation):
    def __init__(
        self, problem: CompiledProblem, threads: int, skip_errors: bool, executor: Any
    ) -> None:
        from frontwise._solving.workers.batches import Batches, BatchPayload

        super().__init__(problem, threads, skip_errors)
        self._batches = Batches(executor, BatchPayload(problem, threads, skip_errors))

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return self._batches.run_apart(function, [arguments])[0]

    def map(self, function: Callable[..., T], X: Array, *arguments: Any) -> list[T]:
        parts = np.array_split(X, min(self._batches.worker_count, len(X)))
        return self._batches.run_apart(function, [(part, *arguments) for part in parts])

    def advance(
        self,
        search: Search,
        pause_at: int | None,
        yield_in: float | None,
        report: Callable[[], None],
    ) -> _core.Stop:
        stop = search.advance(pause_at=pause_at, report=report)
        if stop == _core.Stop.waiting:
            if self._batches.is_idle:
                self._batches.send(
                    search.waiting(), search.run.wants_grid_constraints, search.problem.accuracy
                )
            if part := self._batches.next_part():
                search.receive(part.values.F, part.values.G, part.values.H, part.grid_constraints)
                search.note_failures(part.cause)
        return stop

    def close(self) -> None:
        self._batches.close()


def _evaluate(host: Evaluating, X: Array, accuracy: Accuracy) -> Evaluation:
    return host.problem.at(accuracy).evaluate(X, host.threads, host.skip_errors)
