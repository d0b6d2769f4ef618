"""Tells the `math` module's domain errors from other ValueErrors.

They have no type of their own, and their wording differs between Pythons. So this asks the
interpreter at hand for each of them, and compares.
"""

import contextlib
import functools
import math
from collections.abc import Iterator

_FUNCTIONS = "acos acosh asin atanh cos fmod gamma log log1p log2 log10 pow sin sqrt tan"
_ARGUMENTS = ((-2.0,), (-2,), (math.inf,), (-2.0, 0.5), (1.0, 0.0))


def is_outside_domain(error: BaseException) -> bool:
    """There a function is taken to give NaN, whether it uses `math` or NumPy."""
    if isinstance(error, ValueError):
        return _wording(error) in _known_wordings()
    return isinstance(error, OverflowError)


def _wording(error: ValueError) -> str:
    return str(error).partition(", got ")[0]


@functools.cache
def _known_wordings() -> frozenset[str]:
    return frozenset(map(_wording, _provoked_errors()))


def _provoked_errors() -> Iterator[ValueError]:
    for name in _FUNCTIONS.split():
        for arguments in _ARGUMENTS:
            try:
                with contextlib.suppress(TypeError):  # It takes another number of arguments.
                    getattr(math, name)(*arguments)
            except ValueError as error:
                yield error
