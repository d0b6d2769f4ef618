"""Sets up a run, hands it to the native loop, and turns its end into a `Result`."""

import os
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _checks, _core, _limits
from frontwise._algorithms import Algorithm, settings_for
from frontwise._checks import Array
from frontwise._problems.base import BaseProblem, attach, attach_candidates
from frontwise._problems.registry import get_problem
from frontwise._progress import Progress
from frontwise._result import Point, Result
from frontwise._threads import thread_count
from frontwise._warnings import SearchWarning, warn


@_checks.suggests_keywords
def solve(
    problem: BaseProblem | str,
    algorithm: Algorithm | str = "auto",
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seconds: float | None = None,
    points: int | None = None,
    seed: int | None = None,
    initial: ArrayLike | None = None,
    threads: int | None = None,
    on_error: str = "raise",
    progress: bool | None = None,
) -> Result:
    """Find the Pareto front of a problem.

    Parameters
    ----------
    problem
        A `ControlProblem`, a `Problem`, or a name from `list_problems()`.
    algorithm
        A name from `list_algorithms()`, or settings such as `DEHC(population=50)`.
    evaluations, generations, seconds
        Limits; the first one reached ends the run. `evaluations` is never exceeded, and the first
        sample counts as a generation. With none given, the budget suits the kind of problem.
    points
        The most points wanted on the front; by default, the algorithm's population.
    seed
        The same seed gives the same bits on one machine, for any number of threads.
    initial
        Decision vectors to start from, a row each. Random ones complete the population.
    threads
        For compiled problems; by default, the usable cores. Python functions are called from the
        calling thread only.
    on_error
        "raise" lets an exception in the problem's functions through; "skip" counts it as a failed
        evaluation.
    progress
        Whether to show a bar. By default it appears on a terminal or in a notebook after a second.

    An exception that ends a run, Ctrl-C included, carries the front so far as `partial_result`.
    One from the problem's functions also carries the candidate, as `x`.
    """
    started = time.perf_counter()
    target = _read_problem(problem)
    settings = settings_for(algorithm, target._has_equalities)
    evaluations = None if evaluations is None else _checks.count("evaluations", evaluations)
    generations = None if generations is None else _checks.count("generations", generations)
    seconds = None if seconds is None else _checks.positive("seconds", seconds)
    points = _read_points(points, settings, target)
    seed = _checks.count("seed", _new_seed() if seed is None else seed, least=0, most=2**64 - 1)
    starts = _read_initial(initial, target)
    threads = thread_count(threads)
    skip_errors = _checks.choice("on_error", on_error, ("raise", "skip")) == "skip"
    progress = None if progress is None else _checks.flag("progress", progress)

    evaluator = target._evaluator(fresh=True)
    if evaluations is None and generations is None and seconds is None:
        evaluations = max(target._default_evaluations(evaluator), 10 * settings.population)
    run = _core.Run(
        evaluator,
        settings._native(points),
        lower=target.lower.tolist(),
        upper=target.upper.tolist(),
        integer=target.integer.tolist(),
        maximize=target._maximized(),
        equality_tolerance=target.equality_tolerance,
        seed=seed,
        initial=starts,
    )
    record = _Record(run, target, settings, points, seed, started)
    totals = (evaluations, generations and generations * settings.population)
    bar = Progress(progress, min(filter(None, totals), default=None))

    def report() -> None:
        bar.update(run.evaluations)
        target._review(evaluator)

    try:
        report()
        with target._error_state():
            limit, skipped = run.advance(
                evaluations=evaluations,
                generations=generations,
                seconds=None if seconds is None else seconds - (time.perf_counter() - started),
                threads=threads,
                skip_errors=skip_errors,
                report=report,
                annotate=attach_candidates,
            )
    except BaseException as error:
        partial = record.result(f"Stopped by {type(error).__name__}.", completed=False)
        note = f"The {len(partial.X)} points found so far are this exception's `partial_result`."
        attach(error, "partial_result", partial, note)
        raise
    finally:
        bar.close(run.evaluations)

    target._review(evaluator)
    cause = target._why_failed(evaluator) if skipped is None else f"the problem raised {skipped!r}"
    result = record.result(f"Reached the limit on {limit.name}.", completed=True, cause=cause)
    if not result.success:
        warn(result.message, SearchWarning)
    return result


@dataclass(frozen=True)
class _Record:
    run: _core.Run
    problem: BaseProblem
    algorithm: Algorithm
    points: int
    seed: int
    started: float

    def result(self, ending: str, completed: bool, cause: str = "") -> Result:
        run, problem = self.run, self.problem
        X, (F, G, H, CV) = run.front(self.points)
        names, maximize = problem._senses()
        miss = None if len(X) else self._least_infeasible()
        sentences = [ending]
        if miss is not None:
            sentences.append(
                f"No feasible point was found; `least_infeasible` misses by {miss.CV:.3g}. "
                "Check the constraints' signs (<= 0 is feasible), or allow more evaluations."
            )
        if run.failures:
            share = "All" if run.failures == run.evaluations else f"{run.failures:,} of"
            cause = cause or "a value was NaN or infinite"
            sentences.append(f"{share} {run.evaluations:,} evaluations failed: {cause}.")
        return Result(
            X=X,
            F=F.reshape(len(X), len(names)),  # Its width is unknown if no evaluation has returned.
            G=G,
            H=H,
            CV=CV,
            success=completed and len(X) > 0,
            message=" ".join(sentences),
            least_infeasible=miss,
            n_evaluations=run.evaluations,
            n_failed=run.failures,
            n_generations=run.generations,
            seconds=time.perf_counter() - self.started,
            seed=self.seed,
            algorithm=self.algorithm,
            objective_names=names,
            maximize=np.array(maximize),
            variable_names=problem.variable_names,
            _physical=problem._physical(X),
        )

    def _least_infeasible(self) -> Point | None:
        X, (F, G, H, CV) = self.run.least_infeasible()
        return Point(X[0], F[0], G[0], H[0], float(CV[0])) if len(X) else None


def _read_problem(problem: object) -> BaseProblem:
    target = get_problem(problem) if isinstance(problem, str) else problem
    if not isinstance(target, BaseProblem):
        hint = " Wrap the function: Problem(function, bounds)." if callable(target) else ""
        raise TypeError(
            "problem must be a ControlProblem, a Problem or the name of one; "
            f"got {_checks.show(target)}.{hint}"
        )
    return target


def _read_points(points: int | None, settings: Algorithm, problem: BaseProblem) -> int:
    wanted = settings.population if points is None else points
    wanted = _checks.count("points", wanted, most=_limits.POPULATION)
    members = max(wanted, settings.population)
    things = f"values in {members:,} members of {problem.n_var:,} variables"
    _checks.within_limit(things, members * problem.n_var, _limits.POPULATION_VALUES)
    return wanted


def _read_initial(initial: ArrayLike | None, problem: BaseProblem) -> Array:
    if initial is None:
        return np.empty((0, problem.n_var))
    return problem._candidates("initial", initial, bounded=True)


def _new_seed() -> int:
    return int.from_bytes(os.urandom(4), "little")
