"""The ways in which a function can be traced, and the order in which they are tried."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from frontwise._tracing.failure import Cause, TraceFailure
from frontwise._tracing.paths import Budget

# Each path is a run of the code. A loop that waits for convergence never ends on symbols.
FULL_BUDGET = Budget(paths=1024, decisions=256)
# Enough for a function with a few branches, which is then spared the reading of its source.
_FIRST_BUDGET = Budget(paths=64, decisions=16)


@dataclass(frozen=True)
class Style:
    budget: Budget = FULL_BUDGET
    # The user's objects and constant arrays are replaced too. A library may reject such a proxy.
    proxy_objects: bool = True
    # Functions are compiled again from their source, where there is one, so regions are joined.
    instruments: bool = False
    # With `instruments`: every new array of floats can hold symbols. That is slow.
    promotes: bool = False
    # Long tables are replaced by ones that take a traced index, which needs no source.
    wraps_tables: bool = False


FIRST = Style(_FIRST_BUDGET)


@dataclass
class Lessons:
    """What a failed trace leaves to the next in the same style. There is one if it adds any."""

    unjoinable: set[object] = field(default_factory=set)  # Regions.
    keeps_zeros: bool = False  # In products of matrices, since 0 * NaN is NaN.
    ignores_nan: bool = False  # In `if v < 0: ... elif v >= 0: ...`, since there is no `else`.
    branches_on_rows: bool = False  # Of tables, since a row shows what is written to its table.

    @property
    def count(self) -> int:
        return len(self.unjoinable) + self.keeps_zeros + self.ignores_nan + self.branches_on_rows


def in_order(failures: Mapping[Style, TraceFailure]) -> Iterator[Style]:
    """The cheapest first. The caller adds each one's failure before it asks for the next."""
    yield FIRST
    cause = failures[FIRST].cause
    if cause is Cause.OTHER:
        yield Style(_FIRST_BUDGET, proxy_objects=False)
    if cause is Cause.INDEX:
        yield Style(_FIRST_BUDGET, wraps_tables=True)
    yield Style(instruments=True)
    yield Style(instruments=True, promotes=True)
    yield Style(instruments=True, promotes=True, proxy_objects=False)
    for style, failure in list(failures.items()):
        if _is_cut_short(style, failure):
            yield Style(proxy_objects=style.proxy_objects, wraps_tables=style.wraps_tables)
    if cause is not Cause.OTHER and failures[Style()].cause is Cause.OTHER:
        yield Style(proxy_objects=False)


def most_telling(failures: Mapping[Style, TraceFailure]) -> TraceFailure:
    """A refusal says more than an exception, and a lack of paths may be that of one style only."""
    final = [f for style, f in failures.items() if not _is_cut_short(style, f)]
    return min(
        final, key=lambda failure: (failure.cause is not Cause.OTHER, not failure.is_refusal)
    )


def _is_cut_short(style: Style, failure: TraceFailure) -> bool:
    return style.budget is _FIRST_BUDGET and failure.cause is not Cause.OTHER
