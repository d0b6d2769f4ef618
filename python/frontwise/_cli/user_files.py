"""Finds what the command line names: something built in, or `model.py:name`."""

import ast
import importlib.util
import sys
from pathlib import Path
from typing import Any, cast

from frontwise._problems.base import BaseProblem, set_origin
from frontwise._problems.registry import get_problem, list_problems
from frontwise._support import checks


def find_problem(reference: str) -> BaseProblem:
    file, name = _split(reference)
    if not file.endswith(".py"):
        name, *options = reference.split(":")
        if (
            options
            and all("=" in option for option in options)
            and reference not in list_problems()
        ):
            return cast(BaseProblem, get_problem(name, **dict(map(_option, options))))
        means_a_file = ":" in reference or Path(f"{reference}.py").is_file()
        if means_a_file and reference not in list_problems():
            raise ValueError(f"Unknown problem {reference!r}. Name a file as FILE.py:NAME.")
        return cast(BaseProblem, get_problem(reference))

    namespace = _run_file(Path(file))
    problems = [key for key, value in namespace.items() if isinstance(value, BaseProblem)]
    if not name and len(problems) != 1:
        none = "It has none at its top level; NAME may also be a function that returns one"
        found = f"It has {', '.join(problems)}" if problems else none
        raise ValueError(f"Say which problem to solve, as {file}:NAME. {found}.")
    chosen = _lookup(namespace, file, name or problems[0], problems)
    if callable(chosen):
        checks.takes(f"{reference}, as the maker of a problem,", chosen, ())
        chosen = chosen()
    if not isinstance(chosen, BaseProblem):
        raise TypeError(
            f"{reference} gives {checks.show(chosen)}; expected a ControlProblem or a Problem."
        )
    set_origin(chosen, reference)
    return chosen


def find_algorithm(reference: str) -> Any:
    """The name itself, or the settings or function that it stands for."""
    file, name = _split(reference)
    if not file.endswith(".py"):
        return reference
    if not name:
        raise ValueError(f"Say which algorithm to take, as {file}:NAME.")
    return _lookup(_run_file(Path(file)), file, name, [])


def listed(label: str, words: list[str]) -> tuple[str, ...]:
    """Names may be separated by commas too."""
    parts = (part for word in words for part in ([word] if ".py" in word else word.split(",")))
    return checks.names(label, filter(None, parts))


def _option(text: str) -> tuple[str, Any]:
    """As in dtlz2:n_obj=5. What is no Python literal is a word."""
    name, _, value = text.partition("=")
    try:
        return name, ast.literal_eval(value)
    except (SyntaxError, ValueError):
        return name, value


def _split(reference: str) -> tuple[str, str]:
    file, _, name = reference.rpartition(":") if ".py:" in reference else (reference, "", "")
    return file, name


def _lookup(namespace: dict[str, object], file: str, name: str, likely: list[str]) -> object:
    if name not in namespace:
        public = [key for key in namespace if not key.startswith("_")]
        raise ValueError(f"{file} has no {name!r}. {checks.suggestion(name, likely or public)}")
    return namespace[name]


def _run_file(path: Path) -> dict[str, object]:
    """As an import, so that code under `if __name__ == "__main__"` does not run."""
    spec = importlib.util.spec_from_file_location("_frontwise_model", path.resolve())
    if not path.is_file() or spec is None or spec.loader is None:
        raise FileNotFoundError(f"There is no file {path}.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(path.resolve().parent))  # For the file's own helper modules.
    spec.loader.exec_module(module)
    return vars(module)
