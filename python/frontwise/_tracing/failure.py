"""Why a function cannot be traced, and where."""

import enum
from dataclasses import dataclass

from frontwise._tracing.introspection import origins

GENERAL_FIX = (
    "Write it with arithmetic and NumPy's elementary functions, np.where, np.clip or np.interp"
)
IDENTITY_FIX = "Write `if flag:`, or compare with =="
LABELLED_DATA = (
    "a value that varies is given to pandas or a masked array, which have their own rules for NaN",
    "Use plain arrays, such as those of .to_numpy()",
)


class Cause(enum.Enum):
    """As far as it tells which style of tracing may do better."""

    PATHS = enum.auto()
    INDEX = enum.auto()
    OTHER = enum.auto()


@dataclass(frozen=True)
class TraceFailure:
    reason: str
    fix: str
    line: str | None = None
    cause: Cause = Cause.OTHER
    is_refusal: bool = True  # By the tracer, rather than an exception or a wrong result.

    def describe(self, label: str, function: object) -> str:
        line = self.line or origins.first_line(function) or ""
        return f"{label} cannot be compiled: {self.reason}.\n{line}{self.fix}."


OVERDUE = TraceFailure("tracing it takes longer than seconds= allows", "Allow the run more time")


class UntraceableError(Exception):
    """Abandons a trace."""


def interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Compiled code may raise another error in place of the one that it met."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__
    return error


def failure_from(error: BaseException) -> TraceFailure:
    line, is_users = origins.line_of(error)
    cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
    if not is_users:
        return TraceFailure(
            f"this call does not take traced values ({cause})", GENERAL_FIX, line, is_refusal=False
        )
    fix = f"Every branch is traced, so none may raise. {GENERAL_FIX}"
    return TraceFailure(f"tracing it raised {cause}", fix, line, is_refusal=False)
