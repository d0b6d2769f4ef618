"""Problems by name: the built-in ones, and those that users register."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from frontwise._problems.base import BaseProblem, set_origin
from frontwise._support import checks

Factory = Callable[..., BaseProblem]

# What every built-in model passes on to ControlProblem. None of it moves the true front.
_NUMERICAL_OPTIONS = ("rtol", "atol", "method", "steps", "max_steps", "equality_tolerance")
_registered: dict[str, Factory] = {}


def list_problems() -> list[str]:
    """The names that `get_problem` and `solve` take."""
    return sorted({*_models(), *_benchmarks(), *_registered})


def get_problem(name: str, **options: Any) -> Any:
    """Build a problem by its name.

    The built-in models take `intervals`, `rtol`, `atol`, `method`, `steps`, `max_steps` and the
    options in their descriptions, which `frontwise list NAME` shows. The benchmarks take `n_var`,
    and DTLZ and WFG also `n_obj`.
    """
    name = _known(name)
    factory = _factory(name)
    parameters = inspect.signature(factory).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.kind != each.VAR_KEYWORD}
    is_model = name not in _registered and name not in _benchmarks()
    if is_model or len(defaults) == len(parameters):
        valid = [*defaults, *(_NUMERICAL_OPTIONS if is_model else ())]
        checks.known_keywords(f"Problem {name!r}", options, valid)

    problem = factory(**options)
    if not isinstance(problem, BaseProblem):
        raise TypeError(
            f"The factory of {name!r} returned {checks.show(problem)}; "
            "expected a Problem or a ControlProblem."
        )
    settings = ", ".join(f"{key}={checks.show(value)}" for key, value in options.items())
    load_front = None
    if is_model and all(np.array_equal(options.get(key, v), v) for key, v in defaults.items()):
        file = Path(__file__).with_name("models") / "fronts" / f"{name}.csv"
        load_front = functools.partial(np.loadtxt, file, delimiter=",", skiprows=1)
    set_origin(problem, f"{name} ({settings})" if options else name, load_front)
    return problem


@checks.suggests_keywords
def register_problem(name: str, factory: Factory) -> None:
    """Let `get_problem(name, **options)` return `factory(**options)`.

    Registering a name again replaces its factory, as happens when a notebook cell is run twice.
    The names of the built-in models are taken; that of a benchmark then means the user's problem.
    """
    (name,) = checks.names("register_problem()", [name])
    if not callable(factory):
        raise TypeError(
            f"factory must be a function that returns a problem, such as `lambda: problem`; "
            f"got {checks.show(factory)}."
        )
    if name.lower() in _models():
        raise ValueError(f"{name!r} is a built-in problem. Choose another name.")
    _registered[name] = factory


def read_problem(problem: object) -> BaseProblem:
    if isinstance(problem, str):
        problem = get_problem(problem)
    if isinstance(problem, BaseProblem):
        return problem
    from frontwise._problems.pymoo_problem import from_pymoo, is_pymoo_problem

    if is_pymoo_problem(problem):
        return from_pymoo(problem)
    hint = " Wrap the function: Problem(function, bounds)." if callable(problem) else ""
    hint = f" Did you mean {problem.__name__}()?" if isinstance(problem, type) else hint
    raise TypeError(
        "problem must be a ControlProblem, a Problem, the name of one, or a pymoo problem; "
        f"got {checks.show(problem)}.{hint}"
    )


def is_built_in(name: str) -> bool:
    return _is_built_in(name) and name not in _registered


def description(name: str) -> str:
    return inspect.getdoc(_factory(_known(name))) or ""


# Imported when they are needed: the models bring the whole tracer with them.
@functools.cache
def _models() -> Mapping[str, Factory]:
    from frontwise._problems.models import MODELS

    return MODELS


@functools.cache
def _benchmarks() -> Mapping[str, Factory]:
    from frontwise._problems.benchmarks import BENCHMARKS

    return BENCHMARKS


def _is_built_in(name: str) -> bool:
    return name in _benchmarks() or name in _models()


def _factory(name: str) -> Factory:
    return _registered.get(name) or _benchmarks().get(name) or _models()[name]


def _known(name: str) -> str:
    if isinstance(name, str) and name not in _registered and _is_built_in(name.lower()):
        return name.lower()
    return checks.choice("problem", name, list_problems())
