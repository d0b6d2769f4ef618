"""What a result claims about the way its run ended."""

import enum
import re


class Status(str, enum.Enum):
    """How a run ended. Each member is also its plain text, so `result.status == "limit"` works."""

    CONVERGED = "converged"
    """The points pass an optimality test, the anchor points are solved and the gaps filled."""
    STALLED = "stalled"
    """The search stopped by itself, without that evidence."""
    LIMIT = "limit"
    """The evaluations, generations or seconds ran out."""
    STOPPED = "stopped"
    """By a callback, Ctrl-C or an exception; or the run is still under way."""
    INFEASIBLE = "infeasible"
    """No feasible point was found, whatever ended the run."""

    # As in enum.StrEnum, which Python 3.10 lacks.
    __str__ = str.__str__
    __format__ = str.__format__  # type: ignore[assignment]


# Stored format, not prose: how the messages of results without a status begin.
_FORMER_ENDINGS = {
    "The front has stopped improving.": Status.STALLED,
    "No new candidates could be bred.": Status.STALLED,
    "The front cannot be refined.": Status.STALLED,
    "Reached the limit on ": Status.LIMIT,
}
_FORMER_EMPTY_FILTER = r"\. No point has .*: the front has "


def migrated_status(message: str, points: int) -> Status:
    """For a result that was saved, pickled or constructed without one.

    Only its message tells how it ended. No other code may decide on a message's text.
    """
    if points == 0 and not re.search(_FORMER_EMPTY_FILTER, message, re.DOTALL):
        return Status.INFEASIBLE
    matches = (status for start, status in _FORMER_ENDINGS.items() if message.startswith(start))
    return next(matches, Status.STOPPED)
