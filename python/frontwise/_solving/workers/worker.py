"""What runs on a worker. It keeps each payload, so that later tasks need only name it."""

import os
import pickle
import threading
import traceback
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from frontwise._problems.notes import add_note

_MAX_KEPT = 8  # A worker is not told when a run is over.

local: dict[str, Any] = {}  # Those of this very process, for its own threads.
delivered: dict[str, bytes] = {}  # By Dask, ahead of the tasks.
_opened: OrderedDict[str, Any] = OrderedDict()
_lock = threading.Lock()


class Missing:
    """The answer of a worker that has not got the payload."""


@dataclass(frozen=True)
class Raised:
    """Brings an exception back. A plain pickle could break the pool if it does not load."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        error, pickles = self.error, []
        state = {name: value for name, value in vars(error).items() if _can_pickle(value)}
        # The second way skips an __init__ whose arguments are not the exception's `args`.
        for content in (error, (type(error), error.args, state)):
            if _can_pickle(content):
                pickles.append(cloudpickle.dumps(content))
        return _rebuild, (pickles, str(error), "".join(traceback.format_exception(error)))


def perform(
    key: str, source: Path | bytes | None, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> Any:
    """`function(payload, *arguments)`, or `Missing`, or `Raised`."""
    try:
        payload = local[key] if key in local else _open(key, delivered.get(key, source))
        return payload if isinstance(payload, Missing) else function(payload, *arguments)
    except Exception as error:
        return Raised(error)


def forget(key: str) -> None:
    delivered.pop(key, None)
    with _lock:
        _opened.pop(key, None)


def _open(key: str, source: Path | bytes | None) -> Any:
    with _lock:
        if key not in _opened:
            if source is None or (isinstance(source, Path) and not os.access(source, os.R_OK)):
                return Missing()
            try:
                content = source.read_bytes() if isinstance(source, Path) else source
                _opened[key] = pickle.loads(content)
            except ImportError as error:
                add_note(error, "Each worker must be able to import the modules of the problem.")
                raise
        _opened.move_to_end(key)
        while len(_opened) > _MAX_KEPT:
            _opened.popitem(last=False)
        return _opened[key]


def _can_pickle(value: object) -> bool:
    import cloudpickle

    try:
        cloudpickle.dumps(value)
    except Exception:
        return False
    return True


def _rebuild(pickles: list[bytes], text: str, trace: str) -> Raised:
    error: BaseException = RuntimeError(f"A worker raised what cannot be sent back: {text}")
    for content in pickles:
        try:
            found = pickle.loads(content)
            if isinstance(found, tuple):
                kind, arguments, state = found
                found = kind.__new__(kind)
                found.args = arguments
                vars(found).update(state)
        except Exception:
            continue
        error = found
        if str(found) == text:  # An __init__ that formats its message does so again on loading.
            break
    error.__cause__ = RuntimeError(f"On a worker:\n{trace.rstrip()}")
    return Raised(error)


def _start_afresh() -> None:
    """A forked worker gets its payloads like any other, so that all pools behave alike."""
    global _lock
    _lock = threading.Lock()
    local.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
