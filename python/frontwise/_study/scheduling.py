"""Where and in which order the runs of a study take place."""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

from frontwise._study.trial import Outcome, Trial

Keep = Callable[[Trial, Outcome], None]


class _Cancelled(BaseException):
    pass


class _Switch:
    """Stops the runs on this process's threads. A copy on a worker is never thrown."""

    def __init__(self) -> None:
        self._is_thrown = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()

    def check(self) -> None:
        if self._is_thrown.is_set():
            raise _Cancelled

    def close(self) -> None:
        self._is_thrown.set()


def run_here(trials: list[Trial], keep: Keep, threads: int, report: Callable[[], None]) -> None:
    from concurrent.futures import ThreadPoolExecutor

    native = {t: None for t in trials if t.problem.is_native and not callable(t.algorithm)}
    report()
    # The user's own code goes first, as it is the likeliest to raise.
    for trial in trials:
        if trial not in native:
            keep(trial, trial.run(threads, report))
            report()
    with ThreadPoolExecutor(threads) as pool:
        run_on_workers(list(native), keep, max(1, threads // max(1, len(native))), report, pool)


def run_on_workers(
    trials: list[Trial], keep: Keep, threads: int, report: Callable[[], None], executor: Any
) -> None:
    from frontwise._solving.workers.executors import workers_of
    from frontwise._solving.workers.pool import Task

    switch = _Switch()
    with (
        contextlib.closing(switch),
        contextlib.closing(workers_of(executor, (trials, switch))) as workers,
    ):
        unsent, running = list(enumerate(trials))[::-1], dict[Task, Trial]()
        while unsent or running:
            # Only a few ahead, so that waiting stays cheap in a study of any size.
            while unsent and len(running) < 4 * workers.count:
                index, trial = unsent.pop()
                running[workers.submit(_run, index, threads)] = trial
            # Those that have succeeded are kept before another's exception is raised.
            for task in sorted(workers.wait(running), key=lambda task: task.has_raised()):
                keep(running.pop(task), task.result())
            report()


def _run(payload: tuple[list[Trial], _Switch], index: int, threads: int) -> Outcome:
    trials, switch = payload
    return trials[index].run(threads, switch.check)
