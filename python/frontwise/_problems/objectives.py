"""The objectives of a control problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from frontwise._support import checks


@checks.suggests_fields
@dataclass(frozen=True, kw_only=True)
class Objective:
    final: Callable[..., Any] | None = None
    integral: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        if self.final is None and self.integral is None:
            raise TypeError(
                f"{type(self).__name__}() needs final=f(t, x), integral=f(t, x, u) or both."
            )


class Minimize(Objective):
    """Minimise `final(t, x)` at the end, the integral of `integral(t, x, u)`, or their sum."""


class Maximize(Objective):
    """Maximise `final(t, x)` at the end, the integral of `integral(t, x, u)`, or their sum."""
