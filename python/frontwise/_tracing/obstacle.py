"""Why a function cannot be traced, and where."""

import linecache
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

_TRACER_DIRECTORY = str(Path(__file__).parent)
_LIBRARIES = frozenset({"numpy", "scipy", "pandas", *sys.stdlib_module_names})

GENERAL_FIX = (
    "Write it with arithmetic and NumPy's elementary functions, np.where, np.clip or np.interp"
)


def is_library(module: object) -> bool:
    """Whether the module with this name holds no code or settings of the user's."""
    if not isinstance(module, str) or module.partition(".")[0] not in _LIBRARIES:
        return False
    # A user's own module may be called `code` or `signal`, too.
    file = getattr(sys.modules.get(module), "__file__", None) or sys.base_prefix
    return file.startswith((sys.base_prefix, sys.prefix)) or "-packages" in file


@dataclass(frozen=True)
class Obstacle:
    reason: str
    fix: str
    line: str | None = None

    def describe(self, label: str, function: object) -> str:
        code = getattr(function, "__code__", None)
        line = self.line or (code and _quote(code.co_filename, code.co_firstlineno))
        return f"{label} cannot be compiled: {self.reason}.\n{line or ''}{self.fix}."


class UntraceableError(Exception):
    """Abandons a trace."""


def current_line() -> str | None:
    return _innermost_user_line(traceback.walk_stack(sys._getframe()))


def obstacle_from(error: BaseException) -> Obstacle:
    frames = list(traceback.walk_tb(error.__traceback__))[::-1]
    line, cause = _innermost_user_line(frames), f"{type(error).__name__}: {str(error).rstrip('.')}"
    if _innermost_user_line(frames[:1]) is None:
        return Obstacle(f"this call does not take traced values ({cause})", GENERAL_FIX, line)
    fix = f"Every branch is traced, so none may raise. {GENERAL_FIX}"
    return Obstacle(f"tracing it raised {cause}", fix, line)


def _innermost_user_line(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    for frame, number in frames:
        file = frame.f_code.co_filename
        is_ours = file.startswith(_TRACER_DIRECTORY)
        if not is_ours and not is_library(frame.f_globals.get("__name__")):
            return _quote(file, number)
    return None


def _quote(file: str, number: int) -> str:
    source = linecache.getline(file, number).strip()
    return f'  File "{file}", line {number}\n' + (f"    {source}\n" if source else "")
