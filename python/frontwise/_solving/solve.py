"""`solve`: checks its arguments, and sees one run through."""

import contextlib
import time
from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._algorithms import Algorithm
from frontwise._problems.base import BaseProblem, add_note, attach_partial_result
from frontwise._result import Result
from frontwise._solving.checkpoint import Checkpoint
from frontwise._solving.evaluation import LocalEvaluation, WorkersEvaluation
from frontwise._solving.request import Request, read_on_error
from frontwise._solving.search import UNFINISHED, Limits, Search, ending_at
from frontwise._support import checks
from frontwise._support.progress import Progress
from frontwise._support.threads import thread_count
from frontwise._support.warnings import SearchWarning, warn

Callback = Callable[[Result], object]
_UNDER_WAY = (_core.Stop.yielded, _core.Stop.waiting)  # A generation may be.
_GOING_ON = (*_UNDER_WAY, _core.Stop.pause)


@checks.suggests_keywords
def solve(
    problem: BaseProblem | str | Any,
    algorithm: Algorithm | str = "auto",
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seconds: float | None = None,
    points: int | None = None,
    seed: int | None = None,
    initial: ArrayLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    on_error: str = "raise",
    callback: Callback | None = None,
    progress: bool | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Result:
    """Find the Pareto front of a problem.

    Parameters
    ----------
    problem
        A `ControlProblem`, a `Problem`, a name from `list_problems()`, or a pymoo problem.
    algorithm
        A name from `list_algorithms()`, or settings such as `DEHC(population=50)`. "auto" joins a
        global search with refinement by gradients, and stops when the front stops improving.
    evaluations, generations, seconds
        Limits; the first one reached ends the run. `evaluations` is never exceeded, and the first
        sample counts as a generation. With none given, the budget suits the kind of problem.
    points
        The most points wanted on the front; by default, the algorithm's population.
    seed
        The same seed gives the same bits on one machine, for any threads or executor.
    initial
        Decision vectors to start from, a row each. Random ones complete the population.
    threads
        For compiled problems; by default, the usable cores, or one for each task of an executor.
    executor
        A `concurrent.futures` executor or a Dask `Client`, which then makes all evaluations.
        Without one, Python functions are called from the calling thread only.
    on_error
        "raise" lets an exception in the problem's functions through; "skip" counts it as a failed
        evaluation.
    callback
        Called with the `Result` so far after each generation. It stops the run by returning True.
    progress
        Whether to show a bar. By default it appears on a terminal or in a notebook after a second.
    checkpoint
        A file that is written as the run goes. A run that finds one continues it, to the same
        result as without the break. The limits count from the first start; larger ones extend it.

    An exception that ends a run, Ctrl-C included, carries the front so far as `partial_result`.
    One from the problem's functions also carries the candidate, as `x`.
    """
    started = time.perf_counter()
    limits = Limits.checked(evaluations, generations, seconds)
    request = Request(problem, algorithm, limits, points, seed, initial, checkpoint)
    target, meter = request.problem, request.problem._meter
    threads = thread_count(1 if threads is None and executor is not None else threads)
    skip_errors = read_on_error(on_error) or (meter is not None and meter.skips_errors)
    progress = None if progress is None else checks.flag("progress", progress)
    if callback is not None:
        checks.takes("callback", callback, ("result",))

    with contextlib.closing(
        LocalEvaluation(target, threads, skip_errors)
        if executor is None
        else WorkersEvaluation(target, threads, skip_errors, executor)
    ) as evaluation:
        default = target._default_evaluations(
            evaluation.evaluator, request.algorithm._stops_by_itself
        )
        search = request.start(evaluation.evaluator.dimensions(), evaluation.evaluate, default)
        search.started -= time.perf_counter() - started
        result = _run_to_end(search, evaluation, callback, request.checkpoint, progress)

    if meter is not None:
        meter.spend(result.n_evaluations)
        meter.failed += result.n_failed
    if not result.success:
        warn(result.message, SearchWarning)
    return result


def _run_to_end(
    search: Search,
    evaluation: LocalEvaluation,
    callback: Callback | None,
    checkpoint: Checkpoint | None,
    progress: bool | None,
) -> Result:
    limits = search.limits
    # How many evaluations a generation takes depends on the algorithm.
    counted = "generations" if limits.evaluations is None and limits.generations else "evaluations"
    bar = Progress(progress, limits.evaluations or limits.generations, counted)

    def report() -> None:
        bar.update(getattr(search.run, counted))
        search.problem._review(evaluation.evaluator)

    try:
        result = search.result(_run(search, evaluation, callback, checkpoint, report), True)
    except BaseException as error:
        partial = search.result(f"Stopped by {type(error).__name__}.", completed=False)
        attach_partial_result(error, partial, len(partial.X))
        bar.close(getattr(search.run, counted))
        if checkpoint is not None and checkpoint.save_progress(search, partial):
            add_note(error, f"The same call goes on from the checkpoint {checkpoint.path}.")
        raise
    bar.close(getattr(result, f"n_{counted}"))
    search.problem._review(evaluation.evaluator)
    if checkpoint is not None:
        checkpoint.save_progress(search, result)
    return result


def _run(
    search: Search,
    evaluation: LocalEvaluation,
    callback: Callback | None,
    checkpoint: Checkpoint | None,
    report: Callable[[], None],
) -> str:
    """Returns how the run ended."""
    shown = search.run.evaluations  # When the callback last saw it.
    outage = None
    while True:
        stop = evaluation.advance(
            search,
            pause_at=None if callback is None else shown + 1,
            yield_in=None if checkpoint is None else checkpoint.due_in(),
            report=report,
        )
        if outage is None and (outage := search.outage()):
            warn(outage, SearchWarning)
        is_news = search.run.evaluations > shown and stop not in _UNDER_WAY
        if callback is not None and is_news:
            shown = search.run.evaluations
            if _asks_to_stop(callback, search.result(UNFINISHED, False)) and stop in _GOING_ON:
                return "Stopped by the callback."
        if stop not in _GOING_ON:
            return ending_at(stop)
        if checkpoint is not None and checkpoint.due_in() <= 0:
            checkpoint.save_progress(search)


def _asks_to_stop(callback: Callback, result: Result) -> bool:
    try:
        answer = callback(result)
    except StopIteration:  # As in SciPy.
        return True
    # Not just any true value: `lambda result: file.write(...)` returns one.
    return answer is True or answer is np.True_
