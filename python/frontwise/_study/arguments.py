"""What a study is given: its problems, algorithms and seeds, each under a label."""

import functools
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from frontwise._algorithms import Algorithm, settings_for
from frontwise._algorithms.base import changed_settings_of
from frontwise._problems.base import BaseProblem
from frontwise._problems.benchmark import Benchmark
from frontwise._problems.registry import read_problem
from frontwise._solving.request import read_seed
from frontwise._support import checks

T = TypeVar("T")
UserAlgorithm = Callable[[BaseProblem, int, int], Any]
AlgorithmSpec = str | Algorithm | UserAlgorithm

_MAX_SEEDS = 100_000


def read_problems(problems: Any) -> dict[str, BaseProblem]:
    return _labelled("problems", problems, read_problem, _problem_label)


def read_algorithms(algorithms: Any) -> dict[str, AlgorithmSpec]:
    return _labelled("algorithms", algorithms, _read_algorithm, _algorithm_label)


def read_seeds(seeds: Any) -> tuple[int, ...]:
    if checks.is_number(seeds) or not isinstance(seeds, Iterable) or isinstance(seeds, str):
        return tuple(range(checks.count("seeds", seeds, maximum=_MAX_SEEDS)))
    chosen: dict[int, None] = {}
    for seed in seeds:
        if (number := read_seed("Each of seeds", seed)) in chosen:
            raise ValueError(f"The seed {number} appears twice; its runs would be the same.")
        chosen[number] = None
        checks.within_limit("seeds", len(chosen), _MAX_SEEDS)
    if not chosen:
        raise ValueError("seeds is empty; give at least one, or their number.")
    return tuple(chosen)


def _labelled(
    argument: str, given: Any, read: Callable[[Any], T], label_of: Callable[[Any, int], str]
) -> dict[str, T]:
    if isinstance(given, Mapping):
        pairs = list(checks.named(argument, given, argument.removesuffix("s")).items())
    else:
        is_single = isinstance(given, str) or not isinstance(given, Iterable)
        items = [given] if is_single else list(given)
        pairs = [(label_of(item, place), item) for place, item in enumerate(items, 1)]
    labelled: dict[str, T] = {}
    for label, item in pairs:
        if label in labelled:
            raise ValueError(
                f"Two of the {argument} would be labelled {label!r}. Drop one, or pass a dict from "
                f"label to {argument.removesuffix('s')}."
            )
        labelled[label] = read(item)
    if not labelled:
        raise ValueError(f"{argument} is empty; give at least one.")
    return labelled


def _problem_label(problem: object, place: int) -> str:
    if isinstance(problem, Benchmark):
        return repr(problem).strip("<>")
    return problem if isinstance(problem, str) else f"problem {place}"


def _read_algorithm(algorithm: Any) -> AlgorithmSpec:
    if isinstance(algorithm, type):
        raise TypeError(f"An algorithm is a class. Did you mean {algorithm.__name__}()?")
    if callable(algorithm):
        checks.takes("An algorithm of your own", algorithm, ("problem", "evaluations", "seed"))
    else:
        settings_for(algorithm, has_equalities=False)  # Only to check: "auto" awaits the problem.
    spec: AlgorithmSpec = algorithm
    return spec


def _algorithm_label(algorithm: object, place: int) -> str:
    if isinstance(algorithm, Algorithm):
        name, changes = type(algorithm).__name__, changed_settings_of(algorithm)
        if changes and algorithm == algorithm.paper():
            return f"{name}.paper()"
        return _with_arguments(name, changes)
    if isinstance(algorithm, functools.partial):
        return _with_arguments(_algorithm_label(algorithm.func, place), algorithm.keywords)
    if isinstance(algorithm, str):
        return algorithm
    name = getattr(algorithm, "__name__", type(algorithm).__name__)
    return f"algorithm {place}" if name == "<lambda>" else name


def _with_arguments(name: str, arguments: Mapping[str, object]) -> str:
    # An object's address would change the label from one process to the next.
    shown = {key: re.sub(r" at 0x\w+", "", repr(value)) for key, value in arguments.items()}
    listed = ", ".join(f"{key}={text}" for key, text in shown.items())
    return f"{name}({listed})" if listed else name
