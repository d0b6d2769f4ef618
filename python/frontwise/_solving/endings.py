"""The ways in which a run ends, each with its status and its sentence."""

from typing import TYPE_CHECKING, NamedTuple

from frontwise import _core
from frontwise._result import Status

if TYPE_CHECKING:
    from frontwise._problems.initial_violation import InitialViolation


class Ending(NamedTuple):
    status: Status
    """That of a result with a feasible point."""
    sentence: str

    @property
    def is_by_itself(self) -> bool:
        return self.status in (Status.CONVERGED, Status.STALLED)


UNFINISHED = Ending(Status.STOPPED, "The run has not finished.")
BY_CALLBACK = Ending(Status.STOPPED, "Stopped by the callback.")
# Programs from before there was a status look for this sentence. The status tells the two apart.
CONVERGED = Ending(Status.CONVERGED, "The front has stopped improving.")
STALLED = Ending(Status.STALLED, CONVERGED.sentence)
EXHAUSTED = Ending(Status.STALLED, "No new candidates could be bred.")

_AT_STOP = {
    _core.Stop.converged: CONVERGED,
    _core.Stop.stalled: STALLED,
    _core.Stop.exhausted: EXHAUSTED,
    **{
        stop: Ending(Status.LIMIT, f"Reached the limit on {stop.name}.")
        for stop in (_core.Stop.evaluations, _core.Stop.generations, _core.Stop.seconds)
    },
}


def ending_at(stop: _core.Stop) -> Ending:
    """`UNFINISHED` if the run loop has only handed control back."""
    return _AT_STOP.get(stop, UNFINISHED)


def ending_at_violation(violation: "InitialViolation", run: _core.Run) -> Ending | None:
    """None unless the simulations so far bear it out."""
    _, (_, G, _, _) = run.least_infeasible()
    if len(run.front(None)[0]) or not (len(G) and G[0, violation.constraint] > 0):
        return None
    return Ending(
        Status.INFEASIBLE,
        f"Path constraint {violation.constraint} is at least {violation.least:.3g} at t = 0, "
        "whatever the controls and parameters are, so no schedule is feasible. "
        "Check the initial states and the constraint's sign (<= 0 is feasible).",
    )


def ending_by(error: BaseException) -> Ending:
    return Ending(Status.STOPPED, f"Stopped by {type(error).__name__}.")
