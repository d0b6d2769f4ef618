"""What a caller may impose on the traces inside a `with` block: a deadline, or no tape at all."""

import contextlib
import math
import time
from collections.abc import Collection, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, replace

# An ordinary trace ends well within this, so a very short run keeps its tape on a busy machine.
_MIN_SECONDS = 0.5


@dataclass(frozen=True)
class Restrictions:
    deadline: float = math.inf  # On the clock of time.monotonic.
    in_python: frozenset[str] | None = frozenset()  # Labels of functions; None stands for all.

    @property
    def is_overdue(self) -> bool:
        return time.monotonic() > self.deadline

    def keeps_in_python(self, label: str) -> bool:
        return self.in_python is None or label in self.in_python


_NONE = Restrictions()
_current = ContextVar("restrictions", default=_NONE)


def current() -> Restrictions:
    return _current.get()


def tracing_within(seconds: float | None) -> contextlib.AbstractContextManager[None]:
    """A function that is not traced by then stays in Python, with a warning."""
    allowed = math.inf if seconds is None else max(seconds, _MIN_SECONDS)
    return _imposing(replace(current(), deadline=time.monotonic() + allowed))


def left_in_python(
    labels: Collection[str] | None = None,
) -> contextlib.AbstractContextManager[None]:
    """The functions with these labels, or all, are not traced. No warning is given for them."""
    return _imposing(replace(current(), in_python=None if labels is None else frozenset(labels)))


@contextlib.contextmanager
def _imposing(restrictions: Restrictions) -> Iterator[None]:
    token = _current.set(restrictions)
    try:
        yield
    finally:
        _current.reset(token)
