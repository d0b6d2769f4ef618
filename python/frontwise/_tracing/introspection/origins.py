"""Whose code a module or a frame is: the user's, a library's, or the tracer's own."""

import functools
import itertools
import linecache
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType, FunctionType

from frontwise._support.warnings import PACKAGE_DIRECTORY

TRACER_DIRECTORY = str(Path(__file__).parents[1])
COMPILER_FILE = str(Path(TRACER_DIRECTORY, "compiler.py"))
_LIBRARIES = frozenset({"numpy", "scipy", "pandas", *sys.stdlib_module_names})


def is_library(module: object) -> bool:
    """Whether the module with this name holds no code or settings of the user's."""
    if not isinstance(module, str) or module.partition(".")[0] not in _LIBRARIES:
        return False
    # A user's own module may be called `code` or `signal`, too.
    file = getattr(sys.modules.get(module), "__file__", None) or sys.base_prefix
    is_third_party = module.partition(".")[0] not in sys.stdlib_module_names
    return is_third_party or file.startswith((sys.base_prefix, sys.prefix)) or "-packages" in file


def is_installed(module: object) -> bool:
    """Whether it is part of this package or of one that pip has installed."""
    file = getattr(sys.modules.get(str(module)), "__file__", None) or ""
    if file.startswith(PACKAGE_DIRECTORY) or "-packages" in file:
        return True
    return bool(file) and _is_in_a_record(str(module), file)


@functools.lru_cache(maxsize=1024)
def _is_in_a_record(module: str, file: str) -> bool:
    """`pip install --target` puts packages in any folder, beside the records of their files."""
    parts = Path(file).parts
    depth = module.count(".") + 1 + (parts[-1] == "__init__.py")
    return "/".join(parts[-depth:]) in _recorded_files(Path(*parts[:-depth]))


@functools.lru_cache(maxsize=64)
def _recorded_files(folder: Path) -> frozenset[str]:
    try:
        records = [each.read_text("utf-8") for each in folder.glob("*.dist-info/RECORD")]
    except (OSError, ValueError):
        return frozenset()
    return frozenset(line.partition(",")[0] for text in records for line in text.splitlines())


def is_tracers_own(function: object) -> bool:
    """Whether it is one of the overloads and proxies that stand in for another callable."""
    code = getattr(function, "__code__", None) if type(function) is FunctionType else None
    if code is None:
        return type(function).__module__.startswith("frontwise._tracing.")
    return bool(code.co_filename.startswith(TRACER_DIRECTORY))


def first_line(function: object) -> str | None:
    code = getattr(function, "__code__", None)
    return None if code is None else quote(code.co_filename, code.co_firstlineno)


def current_line() -> str | None:
    """Within the trace in progress: the frames beyond it are those of whoever called solve."""
    frames = traceback.walk_stack(sys._getframe())
    return _innermost_user_line(
        itertools.takewhile(lambda place: place[0].f_code.co_filename != COMPILER_FILE, frames)
    )


def line_of(error: BaseException) -> tuple[str | None, bool]:
    """The user's innermost line in its traceback, and whether it was raised right there."""
    frames = list(traceback.walk_tb(error.__traceback__))[::-1]
    return _innermost_user_line(frames), _innermost_user_line(frames[:1]) is not None


def _innermost_user_line(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    places = [
        (is_installed(frame.f_globals.get("__name__")), frame.f_code.co_filename, number)
        for frame, number in frames
        if not frame.f_code.co_filename.startswith(TRACER_DIRECTORY)
        and not is_library(frame.f_globals.get("__name__"))
    ]
    # The user's call of another package says more than a line inside it.
    return quote(*min(places, key=lambda place: place[0])[1:]) if places else None


def quote(file: str, number: int) -> str:
    source = linecache.getline(file, number).strip()
    return f'  File "{file}", line {number}\n' + (f"    {source}\n" if source else "")
