"""What a function's code shows without being run. Its lambdas and comprehensions count too."""

import dis
import functools
import itertools
from collections.abc import Iterator
from types import CodeType

_cached = functools.lru_cache(maxsize=1024)


@_cached
def names_used(code: CodeType) -> frozenset[str]:
    """Global names and those of attributes."""
    return frozenset(name for each in nested(code) for name in each.co_names)


@_cached
def names_assigned(code: CodeType) -> frozenset[str]:
    """Those declared `global` or `nonlocal`."""
    return frozenset(
        step.argval
        for step in _steps(code)
        if step.opname == "STORE_GLOBAL"
        or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)
    )


@_cached
def imports(code: CodeType) -> bool:
    return any(step.opname == "IMPORT_NAME" for step in _steps(code))


def stores(code: CodeType) -> bool:
    """Whether it assigns to anything but its own variables."""
    stored = ("STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE")
    return bool(names_assigned(code)) or any(step.opname in stored for step in _steps(code))


def matches_classes(code: CodeType) -> bool:
    return any(step.opname == "MATCH_CLASS" for step in _steps(code))


def tests_identity(code: CodeType) -> bool:
    """With anything but None. `case True:` does so too."""
    return any(
        step.opname == "IS_OP"
        and not (before.opname.startswith("LOAD_CO") and before.argrepr == "None")
        for before, step in itertools.pairwise(_steps(code))
    )


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


@functools.lru_cache(maxsize=16)  # The questions about one function come together.
def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for each in nested(code) for step in dis.get_instructions(each)]
