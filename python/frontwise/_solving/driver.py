"""Takes a run from its start to its end, with its callback, checkpoint and progress bar."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from frontwise import _core
from frontwise._problems.notes import ApiNote, add_note, attach_partial_result
from frontwise._result import Result
from frontwise._result.verification import unverified
from frontwise._solving.endings import (
    BY_CALLBACK,
    UNFINISHED,
    Ending,
    ending_at,
    ending_at_violation,
    ending_by,
)
from frontwise._solving.evaluation import LocalEvaluation, WorkersEvaluation
from frontwise._solving.request import Request, read_on_error
from frontwise._solving.search import Search
from frontwise._support import checks
from frontwise._support.progress import Progress
from frontwise._support.threads import thread_count
from frontwise._support.warnings import SearchWarning, warn

if TYPE_CHECKING:
    from frontwise._solving.checkpoint import Checkpoint
    from frontwise._solving.verification.verifier import Verifier

Callback = Callable[[Result], object]
_MID_GENERATION = (_core.Stop.yielded, _core.Stop.waiting, _core.Stop.inaccurate)
_GOING_ON = (*_MID_GENERATION, _core.Stop.pause)
_IN_STUDY = unverified("a study gives all algorithms the same evaluations, and no others")


class RunOptions(NamedTuple):
    """The arguments that no checkpoint stores: they may change when a run is resumed."""

    threads: int
    executor: Any
    skip_errors: bool
    callback: Callback | None
    progress: bool | None

    @classmethod
    def checked(
        cls,
        threads: int | None,
        executor: Any,
        on_error: str,
        callback: Callback | None,
        progress: bool | None,
    ) -> "RunOptions":
        if callback is not None:
            checks.takes("callback", callback, ("result",))
        return cls(
            thread_count(1 if threads is None and executor is not None else threads),
            executor,
            read_on_error(on_error),
            callback,
            None if progress is None else checks.flag("progress", progress),
        )


class FinishedRun(NamedTuple):
    result: Result
    ending: Ending
    search: Search


def run_request(request: Request, options: RunOptions, spent: int = 0) -> FinishedRun:
    """Warns if the result is no success. `spent` evaluations have gone into the answer before."""
    problem, budget = request.problem, request.problem.budget
    skip_errors = options.skip_errors or (budget is not None and budget.skips_errors)
    evaluation = (
        LocalEvaluation(problem, options.threads, skip_errors)
        if options.executor is None
        else WorkersEvaluation(problem, options.threads, skip_errors, options.executor)
    )
    try:
        search = request.start(evaluation.evaluate)
        verifier = None
        if search.needs_verification and budget is None:
            from frontwise._solving.verification.verifier import Verifier

            verifier = Verifier(search, evaluation, spent)
        result, ending = _run_to_end(search, evaluation, verifier, request.checkpoint, options)
    finally:
        evaluation.close()

    if budget is not None:
        budget.spend(result.n_evaluations, result.n_failed)
    if verifier is not None:
        verifier.warn()
    search.warn_if_refinement_is_refused()
    if result.success:  # If not, the warning below says more.
        search.warn_of_weaker_solver()
    search.warn_of_split_equality(result)
    if not result.success:
        warn(result.message, SearchWarning)
    return FinishedRun(result, ending, search)


def _run_to_end(
    search: Search,
    evaluation: LocalEvaluation,
    verifier: "Verifier | None",
    checkpoint: "Checkpoint | None",
    options: RunOptions,
) -> tuple[Result, Ending]:
    limits = search.limits
    # How many evaluations a generation takes depends on the algorithm.
    counted = "generations" if limits.evaluations is None and limits.generations else "evaluations"
    bar = Progress(options.progress, limits.evaluations or limits.generations, counted)

    def report() -> None:
        bar.update(getattr(search.run, counted))
        evaluation.warn_of_trouble()

    try:
        result = None
        while result is None:
            ending = _run(search, evaluation, verifier, options.callback, checkpoint, report)
            if verifier is not None:
                result = verifier.conclude(ending)
            else:
                result = search.result(
                    ending, True, _IN_STUDY if search.needs_verification else None
                )
    except BaseException as error:
        partial = search.result(ending_by(error), completed=False)
        attach_partial_result(error, partial, len(partial.X))
        bar.close(getattr(search.run, counted))
        if checkpoint is not None and checkpoint.save_progress(search, partial):
            note = f"The same call goes on from the checkpoint {checkpoint.path}."
            add_note(error, ApiNote(note))
        raise
    bar.close(getattr(result, f"n_{counted}"))
    evaluation.warn_of_trouble()
    if checkpoint is not None:
        checkpoint.save_progress(search, result)
    return result, ending


def _run(
    search: Search,
    evaluation: LocalEvaluation,
    verifier: "Verifier | None",
    callback: Callback | None,
    checkpoint: "Checkpoint | None",
    report: Callable[[], None],
) -> Ending:
    shown = search.run.evaluations  # When the callback last saw it.
    outage, violation = None, search.problem.evaluators.initial_violation()
    while True:
        check_at = None if verifier is None else verifier.due_at
        pause_at = check_at if callback is None else min(shown + 1, check_at or shown + 1)
        stop = evaluation.advance(
            search,
            pause_at=1 if violation else pause_at,  # One generation gives `least_infeasible`.
            yield_in=None if checkpoint is None else checkpoint.due_in(),
            report=report,
        )
        if outage is None and (outage := search.outage()):
            warn(outage, SearchWarning)
        if (
            verifier
            and stop == _core.Stop.pause
            and check_at
            and search.run.evaluations >= check_at
        ):
            verifier.check_early()
        is_news = search.run.evaluations > shown and stop not in _MID_GENERATION
        if callback is not None and is_news:
            shown = search.run.evaluations
            if _asks_to_stop(callback, search.result(UNFINISHED, False)) and stop in _GOING_ON:
                return BY_CALLBACK
        if violation and stop not in _MID_GENERATION:
            if ending := ending_at_violation(violation, search.flushed()):
                return ending
            violation = None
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
