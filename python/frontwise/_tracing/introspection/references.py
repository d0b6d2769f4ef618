"""Tells `k *= traced` on an array that nobody else sees from one whose write would be lost.

An array of floats cannot hold symbols, so the trace binds the name to a new array instead. That is
what Python computes only if the assignment drops the last reference to the old one.
"""

import dis
import functools
import sys
import weakref
from types import CodeType
from typing import Any

from frontwise._tracing.introspection.origins import TRACER_DIRECTORY

_ASSIGNING = ("STORE_", "SWAP", "ROT_", "EXTENDED_ARG")


class Replacement:
    """Watches the owner of some memory, which the running instruction was meant to write to."""

    def __init__(self, owner: Any) -> None:
        frame = sys._getframe()
        while frame.f_back is not None and frame.f_code.co_filename.startswith(TRACER_DIRECTORY):
            frame = frame.f_back
        start, self.is_unseen = frame.f_lasti, False

        def on_release(_: object) -> None:
            self.is_unseen = start <= frame.f_lasti < _end_of_assignment(frame.f_code, start)

        self._reference = weakref.ref(owner, on_release)


@functools.lru_cache(maxsize=1024)
def _end_of_assignment(code: CodeType, start: int) -> int:
    later = (step for step in dis.get_instructions(code) if step.offset > start)
    return next((step.offset for step in later if not step.opname.startswith(_ASSIGNING)), start)
