"""Tasks on an executor, all of which work on one payload that goes to each worker once."""

import os
import tempfile
from collections.abc import Callable, Collection
from concurrent import futures
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from frontwise._solving.workers import worker
from frontwise._support.threads import thread_count

_POLL_SECONDS = 0.05  # After these, the caller gets a turn.


@dataclass(eq=False)
class Task:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    source: Path | bytes | None  # Where its worker can get the payload.
    future: "futures.Future[Any]"

    def has_raised(self) -> bool:
        future = self.future
        return bool(future.cancelled() or future.exception()) or isinstance(
            future.result(), worker.Raised
        )

    def result(self) -> Any:
        answer = self.future.result()
        if isinstance(answer, worker.Raised):
            raise answer.error
        return answer


class Workers:
    """An executor cannot address its workers, so each fetches the payload when it finds it missing.

    A thread has it already. Another process reads it from a private file, and only one that cannot
    see that file gets it along with a task.
    """

    # Long beside the cost of sending a task, and short enough to balance the load.
    task_seconds = 0.1

    def __init__(self, executor: futures.Executor, payload: object) -> None:
        self._executor, self._payload = executor, payload
        self._key = f"frontwise-{os.urandom(16).hex()}"
        self._file: Path | None = None
        self._unfinished: dict[Task, None] = {}  # In the order of submission.
        worker.local[self._key] = payload

    @property
    def count(self) -> int:
        """About how many tasks run at once. The standard executors do not tell it publicly."""
        return int(getattr(self._executor, "_max_workers", 0)) or thread_count(None)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Task:
        """Runs `function(payload, *arguments)`."""
        task = Task(function, arguments, self._file, self._send(self._file, function, arguments))
        self._unfinished[task] = None
        return task

    def wait(self, tasks: Collection[Task]) -> list[Task]:
        """Those of the tasks that have finished, after a short wait if there is none."""
        if all(task in self._unfinished for task in tasks):
            futures.wait(
                [t.future for t in self._unfinished], _POLL_SECONDS, futures.FIRST_COMPLETED
            )
        for task in [task for task in self._unfinished if task.future.done()]:
            if task.has_raised() or not isinstance(task.result(), worker.Missing):
                del self._unfinished[task]
            else:
                task.source = self._written() if task.source is None else self._pickled
                task.future = self._send(task.source, task.function, task.arguments)
        return [task for task in tasks if task not in self._unfinished]

    def close(self) -> None:
        """The executor stays open. A task that has begun cannot be stopped."""
        for task in self._unfinished:
            task.future.cancel()
        worker.local.pop(self._key, None)
        if self._file is not None:
            self._file.unlink(missing_ok=True)

    def _send(
        self, source: Path | bytes | None, function: Callable[..., Any], arguments: tuple[Any, ...]
    ) -> "futures.Future[Any]":
        return self._executor.submit(worker.perform, self._key, source, function, arguments)

    @cached_property
    def _pickled(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self._payload))
        except Exception as error:
            raise TypeError(
                f"The problem cannot be sent to the executor's processes: {error}. Open files, "
                "locks and connections inside the function, or use a ThreadPoolExecutor."
            ) from error

    def _written(self) -> Path:
        if self._file is None:
            content = self._pickled
            descriptor, name = tempfile.mkstemp(prefix=self._key)
            self._file = Path(name)
            with os.fdopen(descriptor, "wb") as file:
                file.write(content)
        return self._file
