"""`frontwise solve`"""

import argparse
import dataclasses
from pathlib import Path

import frontwise
from frontwise._algorithms import settings_for
from frontwise._cli.user_files import find_problem
from frontwise._files import replacing, require_writable
from frontwise._plot import draw_front, new_figure

_NO_FRONT = 1
_TABLE, _PICTURE = "front.csv", "front.png"
_SOLVE_OPTIONS = {
    "evaluations": (float, "stop after this many evaluations"),
    "generations": (float, "stop after this many generations"),
    "seconds": (float, "stop after this long"),
    "points": (int, "the most points wanted on the front"),
    "seed": (int, "repeat a run exactly"),
    "threads": (int, "default: the usable cores"),
}


def add_arguments(solve: argparse.ArgumentParser) -> None:
    solve.set_defaults(run=_solve)
    solve.add_argument("problem", metavar="PROBLEM", help="a built-in name, or model.py:problem")
    solve.add_argument("--out", type=Path, metavar="FOLDER", help=f"write {_TABLE} and {_PICTURE}")
    solve.add_argument("--overwrite", action="store_true", help="replace an earlier front there")
    solve.add_argument("--algorithm", default="auto", metavar="NAME", help="see `frontwise list`")
    solve.add_argument("--population", type=int, metavar="N", help="the algorithm's members")
    for name, (kind, meaning) in _SOLVE_OPTIONS.items():
        solve.add_argument(f"--{name}", type=kind, metavar="N", help=meaning)


def _solve(arguments: argparse.Namespace) -> int:
    problem = find_problem(arguments.problem)
    settings = settings_for(arguments.algorithm, problem._has_equalities, arguments.points)
    if arguments.population is not None:
        settings = dataclasses.replace(settings, population=arguments.population)
    if arguments.out is not None:
        _check_folder(arguments.out, arguments.overwrite)
    options = {name: getattr(arguments, name) for name in _SOLVE_OPTIONS}
    try:
        result = frontwise.solve(problem, settings, **options)
    except BaseException as error:
        partial = getattr(error, "partial_result", None)
        if partial is not None and len(partial.X) > 0:
            _deliver(partial, arguments)
        raise
    _deliver(result, arguments)
    return 0 if result.success else _NO_FRONT


def _check_folder(folder: Path, overwrite: bool) -> None:
    for name in (_TABLE, _PICTURE):
        if (folder / name).exists() and not overwrite:
            raise FileExistsError(f"{folder / name} exists. Add --overwrite, or change --out.")
    require_writable("--out", folder)


def _deliver(result: frontwise.Result, arguments: argparse.Namespace) -> None:
    print(f"{arguments.problem}: {result}")
    folder = arguments.out
    if folder is None:
        return
    if len(result.X) == 0:
        if (folder / _TABLE).exists():
            print(f"Wrote nothing: {folder / _TABLE} is from an earlier run.")
        return
    folder.mkdir(parents=True, exist_ok=True)
    result.to_csv(folder / _TABLE)
    print(f"Wrote {folder / _TABLE}")
    try:
        figure = new_figure(interactive=False)
    except ImportError:
        (folder / _PICTURE).unlink(missing_ok=True)  # It would show the front that was replaced.
        print("For a picture of the front too: pip install matplotlib")
        return
    with replacing(folder / _PICTURE) as draft:
        draw_front(result, figure).savefig(draft, dpi=150)
    print(f"Wrote {folder / _PICTURE}")
