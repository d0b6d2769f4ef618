"""`refine`: the local half of "auto", on a front from any algorithm."""

from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from frontwise import _core, indicators
from frontwise._algorithms.memetic import Memetic
from frontwise._problems.base import BaseProblem
from frontwise._problems.registry import read_problem
from frontwise._result import ROW_FIELDS, Result
from frontwise._solving.search import ending_at
from frontwise._solving.solve import Callback, solve
from frontwise._support import checks, size_limits
from frontwise._support.warnings import SearchWarning, warn

_OUT_OF_REACH = (
    "The front cannot be refined. That takes a continuous variable, and at most 500 variables, "
    "2,000 points, 10 objectives and 3,000 objectives and constraints."
)


@checks.suggests_keywords
def refine(
    problem: BaseProblem | str | Any,
    result: Result,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    points: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    on_error: str = "raise",
    callback: Callback | None = None,
    progress: bool | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Result:
    """Improve a result by gradients: pin its ends, move its points onto the front, fill its gaps.

    The new front never has less hypervolume than the old one at the same number of points. A result
    without a feasible point is refined from its closest miss.

    `points` defaults to the result's number of points or its algorithm's population, whichever is
    larger, and `seed` to the result's. All else is as in `solve`.
    """
    target = read_problem(problem)
    X = _starts(target, result)
    settings = Memetic(max(len(X), Memetic._min_population), global_search=False)
    size = settings.population
    if evaluations is not None:  # The last of them are kept for looking at the old points again.
        evaluations = checks.count("evaluations", evaluations, minimum=2 * size) - size
    run = partial(
        solve,
        target,
        settings,
        initial=X,
        points=max(size, result.algorithm.population) if points is None else points,
        seed=result.seed if seed is None else seed,
        threads=threads,
        executor=executor,
        on_error=on_error,
    )
    refined = run(
        evaluations=evaluations,
        seconds=seconds,
        callback=callback,
        progress=progress,
        checkpoint=checkpoint,
    )
    if refined.message.startswith(ending_at(_core.Stop.exhausted)):
        warn(_OUT_OF_REACH, SearchWarning)
        refined = replace(refined, message=_OUT_OF_REACH)
    if not _is_worse(refined, result):
        return refined
    # Spacing the points evenly can cost a little. The old values may be those of another problem.
    old = run(evaluations=size, progress=False)
    if _is_worse(refined, old):
        message = f"{refined.message} It was no better than the given one, which is kept."
        kept = {name: getattr(old, name) for name in ROW_FIELDS}
        refined = replace(refined, **kept, success=True, least_infeasible=None, message=message)
    counts = ("n_evaluations", "n_failed", "seconds")
    return replace(
        refined, **{name: getattr(refined, name) + getattr(old, name) for name in counts}
    )


def _starts(problem: BaseProblem, result: Result) -> checks.Array:
    if not isinstance(result, Result):
        raise TypeError(
            f"result must be what solve() or load() returns; got {checks.show(result)}. To start "
            "from decision vectors, use solve(problem, initial=X)."
        )
    if len(result.X) == 0 and result.least_infeasible is None:
        raise ValueError(f"The result has no point to refine. {result.message}")
    return problem._candidates("the result's X", result._starts(), bounded=True)


def _is_worse(new: Result, old: Result) -> bool:
    if len(old.F) == 0 or len(new.F) == 0:
        return len(new.F) < len(old.F)
    if new.F.shape[1] != old.F.shape[1]:
        return False
    both = _core.scaled_to_unit_box(np.vstack([new.F, old.F]) * np.where(new.maximize, -1, 1))
    a, b = both[: len(new.F)], both[len(new.F) :]
    if both.shape[1] > size_limits.QUICK_HYPERVOLUME:
        return indicators.igd_plus(a, both) > indicators.igd_plus(b, both)
    corner = np.full(both.shape[1], 1.1)
    return indicators.hypervolume(a, corner) < indicators.hypervolume(b, corner)
