"""`frontwise solve`"""

import argparse
import dataclasses
from pathlib import Path
from typing import Any

import frontwise
from frontwise._algorithms import settings_for
from frontwise._algorithms.base import settings_of, traits_of
from frontwise._cli.output import Output
from frontwise._cli.points import add_decimal_argument, read_starts
from frontwise._cli.run_folder import FILES, RunFolder
from frontwise._cli.user_files import find_problem
from frontwise._problems.base import describe
from frontwise._result import Result

SUMMARY = "find a problem's Pareto front"
EXAMPLES = (
    "solve lysine --out run",
    "solve model.py:problem --seconds 60 --seed 1 --out run --resume",
    "solve dtlz2:n_obj=5 --algorithm nsga3 --json",
)
_NO_FRONT = 1
_SOLVE_OPTIONS = {
    "evaluations": (float, "stop after this many evaluations"),
    "generations": (float, "stop after this many generations"),
    "seconds": (float, "stop after this long"),
    "points": (int, "the maximum size of the front"),
    "seed": (int, "repeat a run exactly"),
    "threads": (int, "default: the usable cores"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a name from `frontwise list`, or model.py:problem")
    add("--out", type=Path, metavar="FOLDER", help=f"write {', '.join(FILES)} and a checkpoint")
    earlier = parser.add_mutually_exclusive_group().add_argument
    earlier("--overwrite", action="store_true", help="replace an earlier run there")
    earlier("--resume", action="store_true", help="go on with it; larger limits extend it")
    add("--algorithm", default="auto", metavar="NAME", help="see `frontwise list` (default: auto)")
    add("--population", type=int, metavar="N", help="the population size")
    for name, (kind, meaning) in _SOLVE_OPTIONS.items():
        add(f"--{name}", type=kind, metavar="N", help=meaning)
    add("--initial", type=Path, metavar="FILE", help="start from a table's or a result's points")
    add_decimal_argument(parser)


def run(arguments: argparse.Namespace, output: Output) -> int:
    if arguments.resume and arguments.out is None:
        raise ValueError("--resume needs the run's folder: add --out FOLDER.")
    problem, algorithm = find_problem(arguments.problem), arguments.algorithm
    if arguments.population is not None:
        settings = settings_for(algorithm, describe(problem).has_equalities, arguments.points)
        algorithm = dataclasses.replace(settings, population=arguments.population)
    options = {name: getattr(arguments, name) for name in (*_SOLVE_OPTIONS, "progress")}
    if arguments.initial is not None:
        options["initial"] = read_starts(arguments.initial, problem, arguments.decimal)
    folder = arguments.out and RunFolder(arguments.out, arguments.overwrite, arguments.resume)

    def deliver(result: Result) -> None:
        output.say(f"{arguments.problem}: {result}", problem=arguments.problem, **_facts(result))
        if folder is not None:
            folder.write(result, output)

    solve = frontwise.solve if folder is None else folder.solve
    try:
        result = solve(problem, algorithm, **options)
    except BaseException as error:
        partial = getattr(error, "partial_result", None)
        if partial is not None and len(partial.X) > 0:
            deliver(partial)
        raise
    deliver(result)
    return 0 if result.success else _NO_FRONT


def _facts(result: Result) -> dict[str, Any]:
    plain = ("success", "status", "message", "seed", "seconds")
    counts = ("n_evaluations", "n_failed", "n_generations")
    columns = ("objective_names", "maximize", "variable_names", "F", "X")
    has_points, point = len(result.X) > 0, result.least_infeasible
    return {
        "version": frontwise.__version__,
        "algorithm": traits_of(result.algorithm).name,
        "settings": settings_of(result.algorithm),
        **{name: getattr(result, name) for name in plain + counts + columns},
        "knee": result.knee() if has_points else None,
        "closest_to_ideal": result.closest_to_ideal() if has_points else None,
        "least_infeasible": point and dataclasses.asdict(point),
        "verification": result.verification and dataclasses.asdict(result.verification),
        "files": [],
    }
