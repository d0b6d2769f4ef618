"""Evaluates a batch of candidates on workers, in parts."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.base import BaseProblem, Evaluation, cause_of_failures
from frontwise._solving.workers.pool import Task, workers_of
from frontwise._support.checks import Array


@dataclass(frozen=True)
class Part:
    values: Evaluation
    cause: str  # Of failures among them.
    seconds: float
    grid_constraints: Array


class Assessor:
    """The parcel of a run. It compiles the problem once in each process."""

    def __init__(
        self,
        problem: BaseProblem,
        evaluators: Callable[[], _core.Evaluator] | None,
        threads: int,
        skip_errors: bool,
    ) -> None:
        self._problem, self._evaluators = problem, evaluators
        self._threads, self._skip_errors = threads, skip_errors
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._problem, None, self._threads, self._skip_errors)

    def assess(self, X: Array, with_grid_constraints: bool = False) -> Part:
        problem = self._problem
        with self._lock:
            self._evaluators = self._evaluators or problem._evaluators(fresh=False)
        started, evaluator = time.perf_counter(), self._evaluators()
        values, skipped, grid_constraints = problem._evaluate_with(
            evaluator, X, self._threads, self._skip_errors, with_grid_constraints
        )
        cause = cause_of_failures(problem, evaluator, skipped)
        return Part(values, cause, time.perf_counter() - started, grid_constraints)


class Batches:
    def __init__(self, executor: Any, assessor: Assessor) -> None:
        self._workers = workers_of(executor, assessor)
        self._tasks: deque[Task] = deque()
        self._seconds, self._rows = 0.0, 0  # Of the last batch.

    @property
    def is_idle(self) -> bool:
        return not self._tasks

    def send(self, X: Array, with_grid_constraints: bool) -> None:
        # Until it is known what a candidate costs, it may be hours.
        workers, length = self._workers.count, self._workers.task_seconds
        each = self._seconds / self._rows if self._rows else length
        rounds = max(1, math.ceil(each * len(X) / (length * workers)))
        rounds = rounds if self._rows else min(rounds, 64)
        for rows in np.array_split(X, min(rounds * workers, len(X))):
            self._tasks.append(self._workers.submit(Assessor.assess, rows, with_grid_constraints))
        self._seconds, self._rows = 0.0, 0

    def next_part(self) -> Part | None:
        """None if it is not there after a short wait. In order, so that timing changes no run."""
        if not self._workers.wait([self._tasks[0]]):
            return None
        part: Part = self._tasks.popleft().result()
        self._seconds += part.seconds
        self._rows += len(part.values.CV)
        return part

    def evaluate(self, X: Array) -> Evaluation:
        """A few candidates, between two batches."""
        task = self._workers.submit(Assessor.assess, X)
        while not self._workers.wait([task]):
            pass
        values: Evaluation = task.result().values
        return values

    def close(self) -> None:
        self._workers.close()
