"""`minimize`."""

import copy
from typing import Any

from frontwise import _algorithms
from frontwise._problems.notes import attach_partial_result
from frontwise._problems.pymoo_problem import unwrapped
from frontwise._support.progress import Progress
from frontwise._support.warnings import SearchWarning, warn
from frontwise.pymoo._algorithm import Algorithm, go_on_with
from frontwise.pymoo._refusals import of_kind, unsupported
from frontwise.pymoo._result import Result


def minimize(
    problem: Any,
    algorithm: Algorithm | _algorithms.Algorithm | str,
    termination: Any = None,
    copy_algorithm: bool = True,
    copy_termination: bool = True,
    **options: Any,
) -> Result:
    """Run a copy of `algorithm`, which is then the result's `algorithm`.

    It may also be one of frontwise's, such as `fw.DEHC()`, and the problem one of frontwise's or
    of pymoo's. The `options` are `seed`, `verbose`, `progress`, `callback`, `save_history`,
    `return_least_infeasible`, `evaluator` and `pf`. An algorithm that has run goes on.

    An exception that ends the run, Ctrl-C included, carries the result so far as `partial_result`.
    """
    if isinstance(algorithm, _algorithms.Algorithm | str):
        algorithm = Algorithm(algorithm)
    algorithm = of_kind("algorithm", algorithm, Algorithm)
    if copy_algorithm:
        algorithm = copy.deepcopy(algorithm, {id(algorithm.problem): algorithm.problem})
    options["termination"] = copy.deepcopy(termination) if copy_termination else termination
    if algorithm.n_gen is None:
        algorithm.setup(problem, **options)
    else:
        _go_on(algorithm, problem, options)

    bar = Progress(bool(algorithm.progress), 100, "percent")
    try:
        while algorithm.has_next():
            algorithm.next()
            bar.update(min(int(100 * algorithm.termination.perc), 100))
    except BaseException as error:
        if algorithm.n_gen is not None:
            partial = algorithm.result()
            attach_partial_result(error, partial, len(partial.opt or ()))
        raise
    finally:
        bar.close(min(int(100 * algorithm.termination.perc), 100))
    result = algorithm.result()
    if result.opt is None:
        warn(f"{result.message} The result's X and F are None.", SearchWarning)
    return result


def _go_on(algorithm: Algorithm, problem: Any, options: dict[str, Any]) -> None:
    """The run keeps its own copy of the problem, and its random numbers whatever the seed."""
    kinds = [type(unwrapped(each)) for each in (problem, algorithm.problem)]
    if kinds[0].__name__ != kinds[1].__name__ or problem.n_var != algorithm.problem.n_var:
        unsupported("going on with another problem", "Make a new algorithm.")
    go_on_with(algorithm, options)
