"""The `frontwise` command."""

import argparse
import dataclasses
import sys
import tempfile
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import frontwise
from frontwise import _checks
from frontwise._algorithms import settings_for
from frontwise._files import replacing
from frontwise._model_file import find_problem
from frontwise._plot import draw_front, new_figure
from frontwise._problems.registry import description
from frontwise._tracing.obstacle import is_library
from frontwise._warnings import PACKAGE_DIRECTORY, SearchWarning

_NO_FRONT, _ERROR, _INTERRUPTED = 1, 2, 130
_TABLE, _PICTURE = "front.csv", "front.png"
_SOLVE_OPTIONS = {
    "evaluations": (float, "stop after this many evaluations"),
    "generations": (float, "stop after this many generations"),
    "seconds": (float, "stop after this long"),
    "points": (int, "the most points wanted on the front"),
    "seed": (int, "repeat a run exactly"),
    "threads": (int, "default: the usable cores"),
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("ignore", SearchWarning)  # The summary says the same.
        try:
            return int(arguments.run(arguments))
        except KeyboardInterrupt:
            return _INTERRUPTED
        except Exception as error:
            _show_error(error)
            return _ERROR


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, unknown = super().parse_known_args(args, namespace)
        for word in unknown:
            hint = _checks.suggestion(word.partition("=")[0], self._option_string_actions)
            self.error(f"unknown argument {word}. {hint}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        self.exit(_ERROR, f"error: {message}\nSee `{self.prog} --help`.\n")


def _parser() -> argparse.ArgumentParser:
    # Abbreviations are off: one that works today could become ambiguous with a new option.
    parser = _Parser(prog="frontwise", description="Find Pareto fronts.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=frontwise.__version__)
    commands = parser.add_subparsers(required=True, metavar="{solve,list}")

    solve = commands.add_parser("solve", help="find a problem's front", allow_abbrev=False)
    solve.set_defaults(run=_solve)
    solve.add_argument("problem", metavar="PROBLEM", help="a built-in name, or model.py:problem")
    solve.add_argument("--out", type=Path, metavar="FOLDER", help=f"write {_TABLE} and {_PICTURE}")
    solve.add_argument("--overwrite", action="store_true", help="replace an earlier front there")
    solve.add_argument(
        "--algorithm", default="auto", metavar="NAME", help=", ".join(frontwise.list_algorithms())
    )
    solve.add_argument("--population", type=int, metavar="N", help="the algorithm's members")
    for name, (kind, meaning) in _SOLVE_OPTIONS.items():
        solve.add_argument(f"--{name}", type=kind, metavar="N", help=meaning)

    listing = commands.add_parser("list", help="show problems and algorithms", allow_abbrev=False)
    listing.set_defaults(run=_list)
    listing.add_argument("name", nargs="?", metavar="PROBLEM", help="describe this one in full")
    return parser


def _list(arguments: argparse.Namespace) -> int:
    if arguments.name is not None:
        print(description(arguments.name))
        return 0
    names = frontwise.list_problems()
    print("Problems (`frontwise list PROBLEM` describes one):")
    for name in names:
        summary = description(name).partition("\n")[0]
        print(f"  {name:<{max(map(len, names))}}  {summary}")
    print(f"\nAlgorithms: {', '.join(frontwise.list_algorithms())}")
    return 0


def _solve(arguments: argparse.Namespace) -> int:
    problem = find_problem(arguments.problem)
    settings = settings_for(arguments.algorithm, problem._has_equalities)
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
    """Before the run, so that its result cannot be lost for want of a place."""
    for name in (_TABLE, _PICTURE):
        if (folder / name).exists() and not overwrite:
            raise FileExistsError(f"{folder / name} exists. Add --overwrite, or change --out.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(f"--out {folder} cannot be written to: {error.strerror}.") from None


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


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _show_error(error: Exception) -> None:
    """A traceback helps only where it leads into the user's own code."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        # A dataclass's generated methods have no file.
        if not frame.f_code.co_filename.startswith((PACKAGE_DIRECTORY, "<string>"))
        and not is_library(frame.f_globals.get("__name__"))
    ]
    if not frames and isinstance(error, ValueError | TypeError | OSError):
        print(f"error: {error}", file=sys.stderr)
        return
    lines = traceback.StackSummary.extract(iter(frames)).format()
    lines += [
        line for line in traceback.format_exception_only(error) if "partial_result" not in line
    ]
    print("".join(lines), end="", file=sys.stderr)
