"""Why a function cannot be traced, and where."""

from dataclasses import dataclass

from frontwise._tracing.introspection import origins

GENERAL_FIX = (
    "Write it with arithmetic and NumPy's elementary functions, np.where, np.clip or np.interp"
)


@dataclass(frozen=True)
class TraceFailure:
    reason: str
    fix: str
    line: str | None = None

    def describe(self, label: str, function: object) -> str:
        line = self.line or origins.first_line(function) or ""
        return f"{label} cannot be compiled: {self.reason}.\n{line}{self.fix}."


OVERDUE = TraceFailure("tracing it takes longer than seconds= allows", "Allow the run more time")


class UntraceableError(Exception):
    """Abandons a trace."""


def failure_from(error: BaseException) -> TraceFailure:
    line, is_users = origins.line_of(error)
    cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
    if not is_users:
        return TraceFailure(f"this call does not take traced values ({cause})", GENERAL_FIX, line)
    fix = f"Every branch is traced, so none may raise. {GENERAL_FIX}"
    return TraceFailure(f"tracing it raised {cause}", fix, line)
