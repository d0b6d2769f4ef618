"""Evaluates a batch of candidates on workers, in parts."""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from frontwise._problems.accuracy import Accuracy
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.evaluator import Evaluation
from frontwise._solving.workers.executors import workers_of
from frontwise._solving.workers.pool import Task
from frontwise._support.checks import Array

T = TypeVar("T")
_MAX_FIRST_ROUNDS = 64  # Tasks for each worker before any cost is known; a cheap batch may be huge.


@dataclass(frozen=True)
class Part:
    values: Evaluation
    cause: str  # Of failures among them.
    seconds: float
    grid_constraints: Array


@dataclass(frozen=True)
class BatchPayload:
    """The payload of a run. Unpickling it compiles the problem, once in each process."""

    problem: CompiledProblem
    threads: int
    skip_errors: bool

    def evaluate(self, X: Array, with_grid_constraints: bool, accuracy: Accuracy) -> Part:
        started, evaluator = time.perf_counter(), self.problem.evaluators.at(accuracy).new()
        values, grid_constraints = evaluator.evaluate(
            X, self.threads, self.skip_errors, with_grid_constraints
        )
        cause = evaluator.cause_of_failures()
        return Part(values, cause, time.perf_counter() - started, grid_constraints)


class Batches:
    def __init__(self, executor: Any, payload: BatchPayload) -> None:
        self._workers = workers_of(executor, payload)
        self._tasks: deque[Task] = deque()
        self._seconds, self._rows = 0.0, 0  # Of the last batch.

    @property
    def is_idle(self) -> bool:
        return not self._tasks

    @property
    def worker_count(self) -> int:
        return self._workers.count

    def send(self, X: Array, with_grid_constraints: bool, accuracy: Accuracy) -> None:
        # Until it is known what a candidate costs, it may be hours.
        workers, length = self._workers.count, self._workers.task_seconds
        each = self._seconds / self._rows if self._rows else length
        rounds = max(1, math.ceil(each * len(X) / (length * workers)))
        rounds = rounds if self._rows else min(rounds, _MAX_FIRST_ROUNDS)
        for rows in np.array_split(X, min(rounds * workers, len(X))):
            self._tasks.append(
                self._workers.submit(BatchPayload.evaluate, rows, with_grid_constraints, accuracy)
            )
        self._seconds, self._rows = 0.0, 0

    def next_part(self) -> Part | None:
        """None if it is not there after a short wait. In order, so that timing changes no run."""
        if not self._workers.wait([self._tasks[0]]):
            return None
        part: Part = self._tasks.popleft().result()
        self._seconds += part.seconds
        self._rows += len(part.values.CV)
        return part

    def run_apart(self, function: Callable[..., T], calls: list[tuple[Any, ...]]) -> list[T]:
        """`function(payload, *arguments)` for each of `calls`, between batches or after the last.

        What is left of a batch that the time limit has cut short is given up.
        """
        while self._tasks:
            self._tasks.pop().future.cancel()
        tasks = [self._workers.submit(function, *arguments) for arguments in calls]
        for task in tasks:
            while not self._workers.wait([task]):
                pass
        return [task.result() for task in tasks]

    def close(self) -> None:
        self._workers.close()
