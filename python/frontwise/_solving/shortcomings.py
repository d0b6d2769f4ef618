"""What to tell the user when a run cannot do all that its algorithm promises."""

import numpy as np

from frontwise import _core
from frontwise._support.checks import Array

_COUNTED = {
    _core.RefusalReason.variables: "variables that are not fixed",
    _core.RefusalReason.points: "points",
    _core.RefusalReason.objectives: "objectives",
    _core.RefusalReason.values: "objectives and constraints",
}

_WEAKER = "A weaker method has taken over: a global search, with finite differences where they fit."
FALLBACK_TEXT = (
    f"The structured solver did not converge on all of the front. {_WEAKER} The usual causes are "
    "jumps in the model, and constraints that leave next to no room."
)
TOO_LARGE_TEXT = f"The model has too many states or switches for the structured solver. {_WEAKER}"


def refusal_text(reason: _core.RefusalReason, found: int, limit: int) -> str:
    if reason == _core.RefusalReason.no_continuous_variable:
        return "The front cannot be refined. That takes a continuous variable."
    return (
        f"The front cannot be refined. That takes at most {limit:,} {_COUNTED[reason]}, "
        f"and there are {found:,}."
    )


def split_equality_text(violated: Array, front: Array) -> str:
    """Empty unless two inequalities seem to be one equality.

    They are then exact negatives in `violated`, the inequalities of an infeasible point, and both
    are 0 throughout those of the `front`.
    """
    is_tight = ~front.any(axis=0) if len(front) else np.ones(len(violated), bool)
    for first in np.flatnonzero(is_tight & (violated > 0) & np.isin(violated, -violated)):
        for second in np.flatnonzero(is_tight & (violated == -violated[first])):
            return (
                f"Constraints {min(first, second)} and {max(first, second)} seem to be one "
                "equality, which they allow no rounding error. State it with `equalities=`."
            )
    return ""
