"""The shapes that a control can take over time."""

from dataclasses import dataclass
from typing import ClassVar

from frontwise import _core
from frontwise._support import checks, size_limits


@checks.suggests_fields
@dataclass(frozen=True)
class Control:
    """The bounds are checked by `ControlProblem`, which can name the control."""

    lower: float
    upper: float
    intervals: int

    _shape: ClassVar[_core.Shape]

    def __post_init__(self) -> None:
        intervals = checks.count("intervals", self.intervals, maximum=size_limits.INTERVALS)
        object.__setattr__(self, "intervals", intervals)


class PiecewiseConstant(Control):
    """One value from `lower` to `upper` on each of `intervals` equal stretches of time."""

    _shape = _core.Shape.constant


class PiecewiseLinear(Control):
    """`intervals + 1` values from `lower` to `upper` at equally spaced times, joined by lines."""

    _shape = _core.Shape.linear


class BangBang(Control):
    """Either `lower` or `upper` on each of `intervals` stretches, with free switching times.

    Neighbouring stretches may have the same level, and a stretch may have no length.
    """

    _shape = _core.Shape.bang_bang


def shape_of(control: Control) -> _core.Shape:
    return control._shape
