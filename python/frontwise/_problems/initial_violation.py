"""A path constraint that the initial state breaks, whatever the controls and parameters are.

A traced constraint is bounded by interval arithmetic over their whole ranges. One in Python counts
only if it gives its values without looking at them.
"""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np

if TYPE_CHECKING:
    from frontwise._tracing.compiler import Compiler
    from frontwise._tracing.traced_function import TracedFunction


class InitialViolation(NamedTuple):
    constraint: int
    """Its column in G."""
    least: float
    """No candidate has a lower value."""


class _LookedAt(BaseException):
    """Not an Exception, so that a user's `except Exception` lets it through."""


class _Unknown:
    """Stands for the controls or the parameters."""

    def _refuse(self, *_: Any) -> NoReturn:
        raise _LookedAt

    __getattr__ = __getitem__ = __iter__ = __len__ = _refuse


def initial_violation(running: "Compiler", initial_state: list[float]) -> InitialViolation | None:
    """The first that is certain. `running` has compiled the functions of (t, x, u, p)."""
    path = running.parts[-1]
    if not path.is_constraint:
        return None
    if path.nodes is not None:
        least = _lower_bounds(running, path.nodes, initial_state)
    elif running.has_side_effects:
        return None  # It may read what another function has made of the controls.
    else:
        least = enumerate(_without_decisions(path, initial_state))
    return next((InitialViolation(i, value) for i, value in least if value > 0), None)


def _lower_bounds(
    running: "Compiler", nodes: list[int], initial_state: list[float]
) -> Iterator[tuple[int, float]]:
    """Bounds are costly, so only of those that the first probe breaks, which is at the start."""
    graph, signature = running.graph, running.signature
    for i in np.flatnonzero(graph.compile(nodes)(signature.probes[:1]) > 0).tolist():
        start = {k: (value, value) for k, value in enumerate([0.0, *initial_state])}
        yield i, graph.range_of(nodes[i], {**signature.ranges, **start})[0]


def _without_decisions(path: "TracedFunction", initial_state: list[float]) -> list[float]:
    """Empty if the function needs them, or does not repeat itself."""
    unknowns = [_Unknown() for _ in path.signature.arguments[2:]]
    with contextlib.suppress(Exception, _LookedAt), np.errstate(all="ignore"):
        first, second = (
            path.read(path.function(0.0, np.array(initial_state), *unknowns)).tolist()
            for _ in range(2)
        )
        return first if first == second else []
    return []
