"""What is attached to an exception on its way to the user."""

import contextlib

import numpy as np

from frontwise._support.checks import Array


class ApiNote(str):
    """A note that helps only a caller in Python, so the command line leaves it out."""


def attach_candidates(error: BaseException, candidates: Array) -> None:
    """Tell the user's own exception what was being evaluated when it was raised."""
    x = candidates[0] if len(candidates) == 1 else candidates
    shown = np.array2string(x, separator=", ", threshold=100)
    _attach(error, "x", x, f"Raised for the decision vector {shown}, this exception's `x`.")


def attach_partial_result(error: BaseException, result: object, points: int) -> None:
    note = f"This exception's `partial_result` is the front so far, of size {points}."
    _attach(error, "partial_result", result, ApiNote(note))


def add_note(error: BaseException, note: str) -> None:
    with contextlib.suppress(AttributeError):
        error.__notes__ = [*getattr(error, "__notes__", ()), note]


def _attach(error: BaseException, name: str, value: object, note: str) -> None:
    with contextlib.suppress(AttributeError):  # An exception may be frozen.
        setattr(error, name, value)
        add_note(error, note)
