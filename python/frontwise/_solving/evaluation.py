"""Who evaluates the candidates of `solve`: this process, or the workers of an executor."""

from collections.abc import Callable
from typing import Any

from frontwise import _core
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.evaluator import Evaluation
from frontwise._solving.search import Search
from frontwise._support.checks import Array


class LocalEvaluation:
    def __init__(self, problem: CompiledProblem, threads: int, skip_errors: bool) -> None:
        self._problem, self._threads, self._skip_errors = problem, threads, skip_errors
        self._evaluator = problem.evaluators.new()

    def evaluate(self, X: Array) -> Evaluation:
        """Apart from the run."""
        return self._problem.evaluate(X, self._threads, self._skip_errors)

    def warn_of_trouble(self) -> None:
        self._evaluator.warn_of_trouble()

    def advance(
        self,
        search: Search,
        pause_at: int | None,
        yield_in: float | None,
        report: Callable[[], None],
    ) -> _core.Stop:
        stop = search.advance(
            self._evaluator,
            pause_at=pause_at,
            yield_in=yield_in,
            threads=self._threads,
            skip_errors=self._skip_errors,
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

    def evaluate(self, X: Array) -> Evaluation:
        return self._batches.evaluate(X)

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
                self._batches.send(search.waiting(), search.run.wants_grid_constraints)
            if part := self._batches.next_part():
                search.receive(part.values.F, part.values.G, part.values.H, part.grid_constraints)
                search.note_failures(part.cause)
        return stop

    def close(self) -> None:
        self._batches.close()
