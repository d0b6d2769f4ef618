"""Where and in which order the runs of a study take place."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

from frontwise._study.trial import RunRecord, Trial

OnFinished = Callable[[Trial, RunRecord], None]

_TASKS_AHEAD = 4  # For each worker: few, so that waiting stays cheap in a study of any size.


class _Cancelled(BaseException):
    pass


class _Cancellation:
    """Stops the runs on this process's threads. A copy on a worker is never cancelled."""

    def __init__(self) -> None:
        self._is_cancelled = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()

    def check(self) -> None:
        if self._is_cancelled.is_set():
            raise _Cancelled

    def close(self) -> None:
        self._is_cancelled.set()


def run_here(
    trials: list[Trial], on_finished: OnFinished, threads: int, report: Callable[[], None]
) -> None:
    from concurrent.futures import ThreadPoolExecutor

    native = {t: None for t in trials if t.problem.is_native and not callable(t.algorithm)}
    report()
    # The user's own code goes first, as it is the likeliest to raise.
    for trial in trials:
        if trial not in native:
            on_finished(trial, trial.run(threads, report))
            report()
    with ThreadPoolExecutor(threads) as pool:
        run_on_workers(
            list(native), on_finished, max(1, threads // max(1, len(native))), report, pool
        )


def run_on_workers(
    trials: list[Trial],
    on_finished: OnFinished,
    threads: int,
    report: Callable[[], None],
    executor: Any,
) -> None:
    from frontwise._solving.workers.executors import workers_of
    from frontwise._solving.workers.pool import Task

    cancellation = _Cancellation()
    with (
        contextlib.closing(cancellation),
        contextlib.closing(workers_of(executor, (trials, cancellation))) as workers,
    ):
        unsent, running = list(enumerate(trials))[::-1], dict[Task, Trial]()
        while unsent or running:
            while unsent and len(running) < _TASKS_AHEAD * workers.count:
                index, trial = unsent.pop()
                running[workers.submit(_run, index, threads)] = trial
            # Those that have succeeded are handed over before another's exception is raised.
            for task in sorted(workers.wait(running), key=lambda task: task.has_raised()):
                on_finished(running.pop(task), task.result())
            report()


def _run(payload: tuple[list[Trial], _Cancellation], index: int, threads: int) -> RunRecord:
    trials, cancellation = payload
    return trials[index].run(threads, cancellation.check)
