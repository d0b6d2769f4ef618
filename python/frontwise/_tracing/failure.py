"""Why a function cannot be traced, and where."""

import itertools
import linecache
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

from frontwise._support.warnings import PACKAGE_DIRECTORY

_TRACER_DIRECTORY = str(Path(__file__).parent)
_COMPILER_FILE = str(Path(__file__).with_name("compiler.py"))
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


def is_installed(module: object) -> bool:
    """Whether it is part of this package or of one that pip has installed."""
    file = getattr(sys.modules.get(str(module)), "__file__", None) or ""
    return file.startswith(PACKAGE_DIRECTORY) or "-packages" in file


@dataclass(frozen=True)
class TraceFailure:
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
    """Within the trace in progress: the frames beyond it are those of whoever called solve."""
    frames = traceback.walk_stack(sys._getframe())
    return _innermost_user_line(
        itertools.takewhile(lambda place: place[0].f_code.co_filename != _COMPILER_FILE, frames)
    )


def failure_from(error: BaseException) -> TraceFailure:
    frames = list(traceback.walk_tb(error.__traceback__))[::-1]
    line, cause = _innermost_user_line(frames), f"{type(error).__name__}: {str(error).rstrip('.')}"
    if _innermost_user_line(frames[:1]) is None:
        return TraceFailure(f"this call does not take traced values ({cause})", GENERAL_FIX, line)
    fix = f"Every branch is traced, so none may raise. {GENERAL_FIX}"
    return TraceFailure(f"tracing it raised {cause}", fix, line)


def _innermost_user_line(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    places = [
        (is_installed(frame.f_globals.get("__name__")), frame.f_code.co_filename, number)
        for frame, number in frames
        if not frame.f_code.co_filename.startswith(_TRACER_DIRECTORY)
        and not is_library(frame.f_globals.get("__name__"))
    ]
    # The user's call of another package says more than a line inside it.
    return _quote(*min(places, key=lambda place: place[0])[1:]) if places else None


def _quote(file: str, number: int) -> str:
    source = linecache.getline(file, number).strip()
    return f'  File "{file}", line {number}\n' + (f"    {source}\n" if source else "")
