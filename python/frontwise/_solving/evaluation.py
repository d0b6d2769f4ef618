"""Who evaluates the candidates of `solve`: this process, or the workers of an executor."""

from collections.abc import Callable
from typing import Any

from frontwise import _core
from frontwise._problems.base import BaseProblem, Evaluation, cause_of_failures
from frontwise._solving.search import Search
from frontwise._support.checks import Array


class LocalEvaluation:
    def __init__(self, problem: BaseProblem, threads: int, skip_errors: bool) -> None:
        self._problem, self._threads, self._skip_errors = problem, threads, skip_errors
        self._evaluators = problem._evaluators(fresh=True)
        self.evaluator = self._evaluators()
        self._skipped: BaseException | None = None

    def evaluate(self, X: Array) -> Evaluation:
        """Apart from the run."""
        problem, evaluator = self._problem, self._evaluators()
        return problem._evaluate_with(evaluator, X, self._threads, self._skip_errors)[0]

    def advance(
        self,
        search: Search,
        pause_at: int | None,
        yield_in: float | None,
        report: Callable[[], None],
    ) -> _core.Stop:
        stop, skipped = search.advance(
            self.evaluator,
            pause_at=pause_at,
            yield_in=yield_in,
            threads=self._threads,
            skip_errors=self._skip_errors,
            report=report,
        )
        self._skipped = skipped or self._skipped
        cause = cause_of_failures(self._problem, self.evaluator, self._skipped)
        search.cause = cause or search.cause
        return stop

    def close(self) -> None:
        """There is nothing to give back."""


class WorkersEvaluation(LocalEvaluation):
    def __init__(
        self, problem: BaseProblem, threads: int, skip_errors: bool, executor: Any
    ) -> None:
        from frontwise._solving.workers.batches import Assessor, Batches

        super().__init__(problem, threads, skip_errors)
        self._batches = Batches(executor, Assessor(problem, self._evaluators, threads, skip_errors))

    def evaluate(self, X: Array) -> Evaluation:
        return self._batches.evaluate(X)

    def advance(
        self,
        search: Search,
        pause_at: int | None,
        yield_in: float | None,
        report: Callable[[], None],
    ) -> _core.Stop:
        stop, _ = search.advance(pause_at=pause_at, report=report)
        if stop == _core.Stop.waiting:
            if self._batches.is_idle:
                self._batches.send(search.waiting(), search.run.wants_grid_constraints)
            if part := self._batches.next_part():
                search.receive(part.values.F, part.values.G, part.values.H, part.grid_constraints)
                search.cause = part.cause or search.cause
        return stop

    def close(self) -> None:
        self._batches.close()
