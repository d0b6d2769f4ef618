"""Taint analysis: marks a stored value during a trace, to show whether the result depends on it."""

import numbers
from typing import Any, NoReturn

import numpy as np

from frontwise._tracing import arrays, recording
from frontwise._tracing.recorder import Recorder
from frontwise._tracing.symbol import Symbol


def tainted_like(value: Any, recorder: Recorder) -> Any:
    """Numbers become symbols, so that `calls += 1` still works and leaves the result as it was."""
    if isinstance(value, numbers.Real | np.bool_):
        # No model has this expression, and the graph cannot fold it into a constant.
        return recording.record("sqrt", Symbol(recorder, 0) * 0.0 - np.pi)
    if isinstance(value, np.ndarray):
        filled = np.empty(value.shape, dtype=object)
        filled.fill(tainted_like(0.0, recorder))
        return arrays.wrapped(filled)
    if type(value) in (list, tuple):
        return type(value)(tainted_like(item, recorder) for item in value)
    return _Untouchable(recorder)


class _Untouchable:
    """Any use but these raises by itself."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def _refuse(self, *others: object) -> NoReturn:
        self._recorder.refuse("it uses a stored value")

    __eq__ = __ne__ = __bool__ = __hash__ = _refuse
