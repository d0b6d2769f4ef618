"""Keeps the trace of a problem's functions for as long as they stay the same."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from frontwise._support.warnings import TracingWarning, warn
from frontwise._tracing import restrictions
from frontwise._tracing.introspection.cache_key import cache_key

if TYPE_CHECKING:
    from frontwise._tracing.compiler import Compiler

T = TypeVar("T")
_CONSEQUENCE = (
    "Until then it is called from Python, which is far slower. The switches of such a function "
    "cannot be located, so in a simulation a short pulse may be missed."
)


@dataclass(frozen=True)
class Compiled(Generic[T]):
    native: T
    compilers: Sequence["Compiler"]

    @property
    def is_traced(self) -> bool:
        return all(part.nodes is not None for each in self.compilers for part in each.parts)


class CompilationCache(Generic[T]):
    def __init__(self) -> None:
        self._entry: tuple[Compiled[T], object] | None = None
        self._has_warned = False

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy or a pickle of the problem compiles for itself.
        return type(self), (), {"_has_warned": self._has_warned}

    def clear(self) -> None:
        self._entry = None

    def get(self, compile_all: Callable[[], Compiled[T]], functions: Sequence[Any]) -> Compiled[T]:
        entry, imposed = self._entry, restrictions.current()
        wants_tapes = imposed.in_python == frozenset()
        if entry is not None and wants_tapes and cache_key(functions) == entry[1]:
            return entry[0]
        compiled = compile_all()
        # What a restriction has left in Python may well be traced the next time.
        if compiled.is_traced or (wants_tapes and not imposed.is_overdue):
            self._entry = compiled, cache_key(functions)
        complaints = [p.complaint for each in compiled.compilers for p in each.parts if p.complaint]
        if complaints and not self._has_warned:
            self._has_warned = not imposed.is_overdue
            warn("\n".join([*complaints, _CONSEQUENCE]), TracingWarning)
        return compiled
