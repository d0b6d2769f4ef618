"""Watches the calls and exceptions of code that has hazards, as a debugger would. It is slow."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from frontwise._tracing.introspection import origins
from frontwise._tracing.introspection.hazards import is_for_labelled_data

# What code raises when it gets a symbol in place of a number.
_REJECTIONS = (TypeError, ValueError, AttributeError, IndexError, RuntimeError, SystemError)

Rejections = dict[tuple[str, int], BaseException]  # By the file and line that they have reached.


@contextlib.contextmanager
def watching(check_arguments: Callable[[Any], None] | None = None) -> Iterator[Rejections]:
    """Collects the errors in users' code, whether or not it catches them.

    `check_arguments` sees those of each call into a library for labelled data.
    """
    rejections: Rejections = {}

    def on_call(frame: FrameType, event: str, _: object) -> Any:
        if frame.f_code.co_filename.startswith(origins.TRACER_DIRECTORY):
            return None
        module = str(frame.f_globals.get("__name__"))
        if check_arguments is not None and is_for_labelled_data(module):
            check_arguments(list(frame.f_locals.values()))
        frame.f_trace_lines = False
        return None if origins.is_library(module) else on_event

    def on_event(frame: FrameType, event: str, details: Any) -> Any:
        if event == "exception" and issubclass(details[0], _REJECTIONS):
            rejections.setdefault((frame.f_code.co_filename, frame.f_lineno), details[1])
        return on_event

    debugger = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield rejections
    finally:
        sys.settrace(debugger)
