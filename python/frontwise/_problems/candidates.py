"""Decision vectors from outside: checked against a problem's variables, and rounded."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._support import checks
from frontwise._support.checks import Array, Mask

# A value on a bound may come back just outside it, after float32 or printing. It is clipped if it
# is within both of these fractions.
_SLACK_OF_VALUE, _SLACK_OF_RANGE = 1e-7, 1e-6


class HasVariables(Protocol):
    """A problem, as defined or as compiled."""

    @property
    def variable_names(self) -> tuple[str, ...]: ...
    @property
    def lower(self) -> Array: ...
    @property
    def upper(self) -> Array: ...
    @property
    def integer(self) -> Mask: ...


def read_candidates(problem: HasVariables, label: str, X: ArrayLike, bounded: bool = True) -> Array:
    """Finite rows. If `bounded`, they may leave the bounds only by what rounding explains."""
    rows, lower, upper = checks.floats(label, X), problem.lower, problem.upper
    n_var = len(lower)
    if rows.ndim not in (1, 2) or rows.shape[-1] != n_var:
        raise ValueError(
            f"{label} has shape {rows.shape}; expected (n, {n_var}), one row per "
            f"candidate, or ({n_var},)."
        )
    rows = rows.reshape(-1, n_var)
    if _core.is_inside(rows, lower, upper):
        return rows
    is_valid = np.isfinite(rows)
    inside = np.clip(rows, lower, upper)
    if bounded:
        slack = np.minimum(_SLACK_OF_VALUE * np.abs(inside), _SLACK_OF_RANGE * (upper - lower))
        is_valid = np.abs(rows - inside) <= slack
    if not is_valid.all():
        row, j = np.argwhere(~is_valid)[0]
        raise ValueError(
            f"In row {row} of {label}, variable {j} ({problem.variable_names[j]}) is "
            f"{rows[row, j]}; expected a number from {lower[j]} to {upper[j]}."
        )
    return inside if bounded else rows


def round_integers(problem: HasVariables, X: Array) -> Array:
    """Halves go up, as in the run loop."""
    return np.where(problem.integer, np.floor(X + 0.5), X)
