"""Whether running code would catch an error, had an operation raised it. A tape never raises.

A handler counts as catching unless its bytecode shows that it lets the error through. So aliases,
`except*`, a `finally` that returns and any unknown context manager need no rule of their own.
"""

import builtins
import dis
import functools
import sys
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import NamedTuple

from frontwise._tracing.introspection import origins

Errors = tuple[type[BaseException], ...]
_Steps = list[dis.Instruction]

_MATCHES = ("CHECK_EXC_MATCH", "JUMP_IF_NOT_EXC_MATCH")  # The second is Python 3.10's.
_PASSIVE_MANAGERS = ("errstate", "catch_warnings", "nullcontext", "printoptions")
_JUMPS = frozenset(dis.hasjrel + dis.hasjabs)
_PLAIN_JUMPS = ("JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT", "JUMP_ABSOLUTE")


class _Block(NamedTuple):
    offsets: range
    handler: int


class Surroundings(NamedTuple):
    is_guarded: bool  # By any `try` or `with`.
    is_caught: bool


class HandlerWatch:
    """Looks at the frames of the trace in progress."""

    def __init__(self, errors: Errors) -> None:
        self._errors = errors
        self._known: dict[int, tuple[list[_Block], bool, CodeType]] = {}  # Hashing code is slow.

    def surroundings(self) -> Surroundings:
        is_guarded = False
        frame: FrameType | None = sys._getframe(1)
        while frame is not None:
            code = frame.f_code
            if code.co_filename == origins.COMPILER_FILE:
                break
            blocks, catches, _ = self._known.get(id(code)) or self._examine(frame)
            if blocks and any(frame.f_lasti in block.offsets for block in blocks):
                if catches:
                    return Surroundings(True, True)
                is_guarded = True
            frame = frame.f_back
        return Surroundings(True, False) if is_guarded else _IN_THE_OPEN

    def _examine(self, frame: FrameType) -> tuple[list[_Block], bool, CodeType]:
        code = frame.f_code
        is_own = code.co_filename.startswith(origins.TRACER_DIRECTORY)
        blocks = [] if is_own else _blocks(code)
        # NumPy's own handlers wait for arguments of the wrong kind.
        is_numpy = str(frame.f_globals.get("__name__")).startswith("numpy.")
        catches = bool(blocks) and not is_numpy and may_catch(code, self._errors)  # type: ignore[arg-type]
        self._known[id(code)] = blocks, catches, code
        return self._known[id(code)]


_IN_THE_OPEN = Surroundings(False, False)


@functools.lru_cache(maxsize=1024)
def may_catch(code: CodeType, errors: Errors) -> bool:
    """Whether any handler of this code, not counting nested functions, may stop such an error."""
    handlers = {block.handler for block in _blocks(code)}
    if not handlers:
        return False
    steps = list(dis.get_instructions(code))
    exits = sum(step.opname == "WITH_EXCEPT_START" for step in steps)
    passive = sum(step.argval in _PASSIVE_MANAGERS for step in steps if "LOAD" in step.opname)
    # With catch_warnings(record=True), the code can react to a warning.
    records = any(isinstance(each, tuple) and "record" in each for each in code.co_consts)
    if exits > (0 if records else passive):
        return True
    places = {step.offset: at for at, step in enumerate(steps)}
    pending = [places[offset] for offset in handlers]
    seen = set(pending)
    while pending:
        at = pending.pop()
        if steps[at].opname.startswith(("RETURN", "YIELD")) or _raises_another(steps[at]):
            return True
        following = set(_successors(steps, at, places, errors)) - seen
        seen |= following
        pending += following
    return False


@functools.lru_cache(maxsize=1024)
def _blocks(code: CodeType) -> list[_Block]:
    if sys.version_info >= (3, 11):
        entries = dis.Bytecode(code).exception_entries  # type: ignore[attr-defined]
        return [_Block(range(each.start, each.end), each.target) for each in entries]
    return [
        _Block(range(step.offset, step.argval), step.argval)
        for step in dis.get_instructions(code)
        if step.opname in ("SETUP_FINALLY", "SETUP_WITH")
    ]


def _raises_another(step: dis.Instruction) -> bool:
    return step.opname == "RAISE_VARARGS" and step.arg != 0


def _successors(steps: _Steps, at: int, places: dict[int, int], errors: Errors) -> Iterator[int]:
    """The instructions that may come next, while one of the errors is being handled."""
    step = steps[at]
    if step.opname in ("RERAISE", "RAISE_VARARGS"):
        return
    is_mismatch = step.opname in _MATCHES and _names_other_errors(steps, at, errors)
    if is_mismatch or step.opname == "WITH_EXCEPT_START":
        jump = next(k for k in range(at, len(steps)) if steps[k].opcode in _JUMPS)
        yield places[steps[jump].argval] if is_mismatch else jump + 1
        return
    if step.opcode in _JUMPS:
        yield places[step.argval]
    if step.opname not in _PLAIN_JUMPS and at + 1 < len(steps):
        yield at + 1


def _names_other_errors(steps: _Steps, at: int, errors: Errors) -> bool:
    """Whether the clause that is matched here lists nothing but unrelated built-in exceptions."""
    last = steps[at - 1]
    loads = steps[at - 1 - last.argval : at - 1] if last.opname == "BUILD_TUPLE" else [last]
    named = [vars(builtins).get(s.argval) if s.opname == "LOAD_GLOBAL" else None for s in loads]
    return all(
        isinstance(kind, type)
        and not issubclass(kind, errors)
        and not any(issubclass(error, kind) for error in errors)
        for kind in named
    )
