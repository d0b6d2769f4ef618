"""Evaluates a batch of candidates on workers, in parts."""

import math
import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.evaluator import Evaluation
from frontwise._solving.workers.executors import workers_of
from frontwise._solving.workers.pool import Task
from frontwise._support.checks import Array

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

    def evaluate(self, X: Array, with_grid_constraints: bool = False) -> Part:
        started, evaluator = time.perf_counter(), self.problem.evaluators.new()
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

    def send(self, X: Array, with_grid_constraints: bool) -> None:
        # Until it is known what a candidate costs, it may be hours.
        workers, length = self._workers.count, self._workers.task_seconds
        each = self._seconds / self._rows if self._rows else length
        rounds = max(1, math.ceil(each * len(X) / (length * workers)))
        rounds = rounds if self._rows else min(rounds, _MAX_FIRST_ROUNDS)
        for rows in np.array_split(X, min(rounds * workers, len(X))):
            self._tasks.append(
                self._workers.submit(BatchPayload.evaluate, rows, with_grid_constraints)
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

    def evaluate(self, X: Array) -> Evaluation:
        """A few candidates, between two batches."""
        task = self._workers.submit(BatchPayload.evaluate, X)
        while not self._workers.wait([task]):
            pass
        values: Evaluation = task.result().values
        return values

    def close(self) -> None:
        self._workers.close()
