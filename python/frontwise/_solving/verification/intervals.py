"""The check of a front whose plant is too unstable for any simulation from the start."""

from dataclasses import replace

import numpy as np

from frontwise._problems.control_evaluator import ControlEvaluatorFactory
from frontwise._result import Result, Status
from frontwise._result.result import row_fields, with_trajectories
from frontwise._result.verification import Verification
from frontwise._solving.search import Search
from frontwise._solving.verification.comparison import TOLERANCE

_TIGHTENING = 1e-5  # Of the problem's tolerances; a hundredth of those that gave the values.
_MAX_DEFECT = 2e-5  # Of a state's size, from the end of an interval to the next node.

FEEDBACK_WARNING = (
    "The model amplifies errors over a million times, so no simulation from the start can follow "
    "these schedules, and they need feedback to be run. `result.trajectory` gives the solver's own "
    "trajectories."
)


def checked_by_intervals(search: Search, result: Result) -> Result:
    """The points that have a trajectory from the solver, with those trajectories."""
    factory, run = search.problem.evaluators, search.flushed()
    assert isinstance(factory, ControlEvaluatorFactory)
    nodes = [run.nodes_of(x) for x in result.X]
    has_nodes = np.array([len(table) > 0 for table in nodes], bool)
    if not has_nodes.any():
        return result
    result = replace(result, **row_fields(result, has_nodes))
    pieces = [
        factory.simulate_intervals(x, table, _TIGHTENING)
        for x, table in zip(result.X, filter(len, nodes), strict=True)
    ]
    values, defects, trajectories = zip(*pieces, strict=True)
    ranges = np.ptp(result.F, axis=0)
    scales = np.where(ranges > 0, ranges, np.maximum(np.abs(result.F[0]), np.finfo(float).tiny))
    deviation = float((np.abs(np.array(values)[:, : len(scales)] - result.F) / scales).max())
    is_confirmed = deviation <= TOLERANCE and max(defects) <= _MAX_DEFECT
    verification = Verification(
        confirmed=is_confirmed,
        points=len(pieces),
        deviation=deviation,
        message=(
            f"{'Verified' if is_confirmed else 'Not confirmed'} interval by interval: finer "
            f"simulations agree to {deviation:.1g} of the objectives' ranges, and meet the "
            f"next node to {max(defects):.1g} of the states' sizes. {FEEDBACK_WARNING}"
        ),
    )
    is_misled = result.status == Status.CONVERGED and not is_confirmed
    status = Status.STALLED if is_misled else result.status
    return with_trajectories(
        replace(result, verification=verification, status=status), trajectories
    )
