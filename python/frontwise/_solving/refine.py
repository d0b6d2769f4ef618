"""`refine`: the local half of "auto", on a front from any algorithm."""

from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from frontwise import _core, indicators
from frontwise._algorithms.base import traits_of
from frontwise._algorithms.memetic import Memetic
from frontwise._problems.base import BaseProblem
from frontwise._problems.candidates import read_candidates
from frontwise._problems.registry import read_problem
from frontwise._result import Status
from frontwise._result.result import (
    Result,
    evaluation_fields,
    provenance,
    row_fields,
    starting_points,
)
from frontwise._solving.driver import Callback, RunOptions, run_request
from frontwise._solving.endings import CONVERGED, EXHAUSTED, STALLED
from frontwise._solving.request import Request
from frontwise._solving.search import Limits
from frontwise._solving.shortcomings import refusal_text
from frontwise._support import checks, size_limits
from frontwise._support.warnings import SearchWarning, warn

_REFERENCE_POINT = 1.1  # Beyond the scaled nadir, so that the anchor points count too.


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
    """Improve a result by gradients: solve for its anchor points, converge the rest, fill gaps.

    The new front never has less hypervolume than the old one at the same number of points. A result
    without a feasible point is refined from its least infeasible point.

    `points` defaults to the result's number of points or its algorithm's population size, whichever
    is larger, and `seed` to the result's. All else is as in `solve`.
    """
    definition = read_problem(problem)
    X = _starts(definition, result)
    settings = Memetic(max(len(X), traits_of(Memetic).min_population), global_search=False)
    size = settings.population
    if evaluations is not None:  # The last of them are kept for looking at the old points again.
        evaluations = checks.count("evaluations", evaluations, minimum=2 * size) - size
    limits = Limits.checked(evaluations, None, seconds)
    options = RunOptions.checked(threads, executor, on_error, callback, progress)
    request = partial(
        Request,
        definition,
        settings,
        points=max(size, result.algorithm.population) if points is None else points,
        seed=result.seed if seed is None else seed,
        initial=X,
    )
    refined, ending, search = run_request(
        request(limits, checkpoint=checkpoint, accuracy=provenance(result).accuracy), options
    )
    if ending is EXHAUSTED and (refusal := search.run.refinement_refusal):
        refined = replace(refined, message=refusal_text(*refusal))
        if refusal[0] == _core.RefusalReason.no_continuous_variable:  # The run warns of the others.
            warn(refined.message, SearchWarning)
    if not _is_worse(refined, result):
        return refined
    # Spacing the points evenly can cost a little. The old values may be those of another problem.
    unwatched = options._replace(callback=None, progress=False)
    again = request(Limits(size), checkpoint=None, accuracy=provenance(refined).accuracy)
    old = run_request(again, unwatched, spent=refined.n_evaluations).result
    if _is_worse(refined, old):
        # The refinement itself may have had no feasible point, and the old ones may be untested.
        is_tested = result.status == Status.CONVERGED and np.array_equal(old.F, result.F)
        old = replace(old, optimality=result.optimality) if is_tested else old
        refined = replace(
            refined,
            **row_fields(old),
            **evaluation_fields(old),
            success=True,
            status=(STALLED if ending is CONVERGED and not is_tested else ending).status,
            least_infeasible=None,
            message=f"{refined.message} It was no better than the given one, which is kept.",
        )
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
    return read_candidates(problem, "the result's X", starting_points(result))


def _is_worse(new: Result, old: Result) -> bool:
    if len(old.F) == 0 or len(new.F) == 0:
        return len(new.F) < len(old.F)
    if new.F.shape[1] != old.F.shape[1]:
        return False
    both = _core.scaled_to_unit_box(np.vstack([new.F, old.F]) * np.where(new.maximize, -1, 1))
    a, b = both[: len(new.F)], both[len(new.F) :]
    if both.shape[1] > size_limits.QUICK_HYPERVOLUME:
        return indicators.igd_plus(a, both) > indicators.igd_plus(b, both)
    reference = np.full(both.shape[1], _REFERENCE_POINT)
    return indicators.hypervolume(a, reference) < indicators.hypervolume(b, reference)
