"""What pymoo has and this adapter lacks is refused by name, never ignored."""

from collections.abc import Collection, Mapping
from typing import Any, NoReturn, TypeVar

from frontwise._support import checks

T = TypeVar("T")

_INSTEAD = {
    "vars": "Number the choices, and use fw.Problem(..., integer=mask).",
    **dict.fromkeys(("output", "display", "archive"), "Use a callback."),
    **dict.fromkeys(("checkpoint", "executor"), "fw.solve has it, and takes the same problem."),
    **dict.fromkeys(("selection", "survival", "mating"), "Each algorithm has its own."),
}


def unsupported(what: str, instead: str = "") -> NoReturn:
    raise NotImplementedError(f"frontwise.pymoo does not support {what}. {instead}".rstrip())


def refuse_others(
    owner: str, given: Mapping[str, Any], valid: Collection[str], lacking: Collection[str] = ()
) -> None:
    """`lacking` are arguments of pymoo's, which may be left at None."""
    for name in lacking:
        if given.get(name) is not None:
            unsupported(f"{name}= in {owner}", _INSTEAD.get(name, ""))
    checks.known_keywords(owner, [name for name in given if name not in lacking], valid)


def of_kind(label: str, value: Any, kind: type[T]) -> T:
    if isinstance(value, kind):
        return value
    if type(value).__module__.partition(".")[0] == "pymoo":
        unsupported(
            f"pymoo's own {type(value).__name__} as {label}", "Import it from frontwise.pymoo."
        )
    hint = f" Did you mean {value.__name__}()?" if isinstance(value, type) else ""
    raise TypeError(
        f"{label} must be of the class {kind.__name__}; got {checks.show(value)}.{hint}"
    )
