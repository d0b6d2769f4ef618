"""`solve`."""

from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from frontwise._algorithms import Algorithm
from frontwise._problems.base import BaseProblem
from frontwise._result import Result
from frontwise._solving.driver import Callback, RunOptions, run_request
from frontwise._solving.request import Request
from frontwise._solving.search import Limits
from frontwise._support import checks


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
        The maximum number of points on the front; by default, the population size.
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
    limits = Limits.checked(evaluations, generations, seconds)
    options = RunOptions.checked(threads, executor, on_error, callback, progress)
    request = Request(problem, algorithm, limits, points, seed, initial, checkpoint)
    return run_request(request, options).result
