"""What a function's code shows without being run. Its lambdas and comprehensions count too."""

import dis
import functools
import itertools
from collections.abc import Iterator
from types import CodeType

_ARITHMETIC_ERRORS = frozenset(
    """ArithmeticError BaseException Exception FloatingPointError OverflowError RuntimeWarning
    ValueError ZeroDivisionError""".split()  # noqa: SIM905
)
_MATCHES_ERROR = ("CHECK_EXC_MATCH", "JUMP_IF_NOT_EXC_MATCH")  # The second is Python 3.10's.
_cached = functools.lru_cache(maxsize=1024)


@_cached
def names_used(code: CodeType) -> frozenset[str]:
    """Global names and those of attributes."""
    return frozenset(name for each in _nested(code) for name in each.co_names)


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


@_cached
def catches_arithmetic_errors(code: CodeType) -> bool:
    steps = list(_steps(code))
    names_one = not _ARITHMETIC_ERRORS.isdisjoint(names_used(code))
    if names_one and any(step.opname in _MATCHES_ERROR for step in steps):
        return True
    # A bare `except:` starts by dropping the exception. Python 3.10 marks the start another way.
    handlers = {step.argval for step in steps if step.opname == "SETUP_FINALLY"}
    return any(
        step.opname == "POP_TOP" and (before.opname == "PUSH_EXC_INFO" or step.offset in handlers)
        for before, step in itertools.pairwise(steps)
    )


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    return itertools.chain.from_iterable(map(dis.get_instructions, _nested(code)))
