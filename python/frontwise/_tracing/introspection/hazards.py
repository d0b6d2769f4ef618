"""Signs in users' code that it may treat a symbol otherwise than the number that it stands for."""

import functools
from collections.abc import Iterable
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from frontwise._support.warnings import PACKAGE_DIRECTORY
from frontwise._tracing.introspection import bytecode, handlers, origins, reachability

_TYPE_TESTS = frozenset(
    {"type", "isinstance", "hasattr", "getattr", "dtype", "__class__", "id", "str", "repr"}
)
_LABELLED_DATA_PACKAGES = ("pandas.", "xarray.", "numpy.ma.")
_ERROR_SETTINGS = frozenset({"errstate", "seterr", "simplefilter", "filterwarnings"})


class Hazards(NamedTuple):
    identity_test: str | None = None  # The first line of a function that has one.
    tests_types: bool = False
    catches_errors: bool = False
    catches_name_errors: bool = False
    turns_warnings_into_errors: bool = False
    uses_labelled_data: bool = False


_NONE = Hazards()


def is_for_labelled_data(module: str) -> bool:
    """Such a library skips NaNs and aligns labels, and would take a symbol for any other object."""
    return f"{module}.".startswith(_LABELLED_DATA_PACKAGES)


def hazards_of(objects: Iterable[Any], modules: Iterable[str] = ()) -> Hazards:
    """Of the objects that are users' functions, and of the modules that they use, together."""
    found = [_of_code(each.__code__) for each in objects if reachability.is_users_function(each)]
    found.append(Hazards(uses_labelled_data=any(map(is_for_labelled_data, modules))))
    return Hazards(*(next(filter(None, kind), kind[0]) for kind in zip(*found, strict=True)))


def has_hidden_effects(kind: type) -> bool:
    """Whether an operator or a property of a class may store something, with no call in sight."""
    members = (item for base in kind.__mro__[:-1] for item in vars(base).items())
    functions = (
        member.fget if isinstance(member, property) else member
        for name, member in members
        if isinstance(member, property) or (name.startswith("__") and "init" not in name)
    )
    return any(isinstance(f, FunctionType) and bytecode.stores(f.__code__) for f in functions)


@functools.lru_cache(maxsize=1024)
def _of_code(code: CodeType) -> Hazards:
    # Dataclasses compare classes by identity in the `__eq__` that they generate.
    if code.co_filename.startswith(PACKAGE_DIRECTORY) or code.co_name == "__eq__":
        return _NONE
    names, parts = bytecode.names_used(code), list(bytecode.nested(code))
    line = origins.quote(code.co_filename, code.co_firstlineno)
    return Hazards(
        identity_test=line if bytecode.tests_identity(code) else None,
        tests_types=not names.isdisjoint(_TYPE_TESTS) or bytecode.matches_classes(code),
        catches_errors=any(handlers.may_catch(part, (Exception,)) for part in parts),
        catches_name_errors=any(handlers.may_catch(part, (NameError,)) for part in parts),
        turns_warnings_into_errors=not names.isdisjoint(_ERROR_SETTINGS)
        and any(word in part.co_consts for part in parts for word in ("raise", "error")),
        uses_labelled_data="ma" in names or any(map(is_for_labelled_data, names)),
    )
