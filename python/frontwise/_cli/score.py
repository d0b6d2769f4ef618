"""`frontwise score`"""

import argparse
from pathlib import Path

import numpy as np

from frontwise import indicators
from frontwise._cli.output import Output, remark
from frontwise._cli.points import Front, add_decimal_argument, read_objectives
from frontwise._cli.user_files import find_problem, listed
from frontwise._problems.base import BaseProblem
from frontwise._problems.compiled import default_objective_names
from frontwise._result.result import sensed_name
from frontwise._study.scoring import MORE_IS_BETTER, ScoreReference, is_usually_scaled
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array, Mask
from frontwise._support.tables import display

SUMMARY = "measure any tool's front against a reference"
EXAMPLES = (
    "score run/front.csv --problem lysine",
    "score mine.csv theirs.txt --reference best.csv --maximize yield",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="tables of points, or saved results")
    add("--problem", metavar="PROBLEM", help="gives the objectives, their senses and the reference")
    add("--reference", type=Path, metavar="FILE", help="the front to measure against")
    add("--columns", nargs="+", metavar="NAME", help="the objectives in FILE: names, or 1 2 ...")
    add("--maximize", nargs="+", metavar="NAME", help="the objectives to maximise, likewise")
    add("--negated", action="store_true", help="FILE has maximised objectives negated, like pymoo")
    add("--indicators", nargs="+", metavar="NAME", help=", ".join(indicators.__all__))
    meaning = "map the reference's range onto [0, 1] (default: for a --problem but no benchmark)"
    add("--scale", action=argparse.BooleanOptionalAction, help=meaning)
    add_decimal_argument(parser)


def run(arguments: argparse.Namespace, output: Output) -> int:
    problem = None if arguments.problem is None else find_problem(arguments.problem)
    chosen = arguments.columns and listed("--columns", arguments.columns)
    reference = _reference(arguments, problem, chosen)
    count = reference.F.shape[1]
    given = {
        str(path): _front(path, reference, chosen, arguments.decimal) for path in arguments.files
    }
    sources = [reference, *given.values()]
    names = next((each.names for each in sources if each.names), None)
    names = names or default_objective_names(count)
    maximize = _senses(arguments.maximize, names, sources)
    if arguments.negated and not maximize.any():
        raise ValueError("--negated needs a maximised objective. Name it with --maximize.")
    signs = np.where(maximize & arguments.negated, -1.0, 1.0)
    fronts = {
        file: each.F * (signs if each.maximize is None else 1) for file, each in given.items()
    }

    # Without the fronts, so that one file's scores do not depend on the others.
    reference_front = ScoreReference(
        maximize, [], reference.F, bool(problem and is_usually_scaled(problem))
    )
    wanted = listed("--indicators", arguments.indicators or _usual_indicators(count))
    scorers = {name: reference_front.scorer(name, arguments.scale) for name in wanted}
    scores = {file: {name: each(F) for name, each in scorers.items()} for file, F in fronts.items()}
    for file, F in fronts.items():
        _doubt_signs(file, F, reference.F, names)

    is_scaled = reference_front.is_scaled(arguments.scale)
    units = "scaled to the reference's range" if is_scaled else "in their own units"
    output.say(
        f"Objectives: {', '.join(map(sensed_name, names, maximize))}, {units}.",
        objectives=names,
        maximize=maximize,
        scaled=is_scaled,
        fronts=[{"file": file, "points": len(fronts[file]), **scores[file]} for file in fronts],
    )
    own = {name: each(reference.F) for name, each in scorers.items()}
    output.say(reference={"points": len(reference.F), **own})
    rows: list[list[str | float]] = [["points", "", *map(len, fronts.values()), len(reference.F)]]
    for name in wanted:
        better = "more" if name in MORE_IS_BETTER else "less"
        rows.append([name, better, *(each[name] for each in scores.values()), own[name]])
    output.say(display.as_text(["", "better", *fronts, "reference"], rows))
    return 0


def _reference(
    arguments: argparse.Namespace, problem: BaseProblem | None, chosen: tuple[str, ...] | None
) -> Front:
    if problem is None and arguments.reference is None:
        raise ValueError("Say what to measure against: --problem NAME or --reference FILE.")
    if problem is None:
        is_by_name = chosen is not None and not any(map(str.isdecimal, chosen))
        return read_objectives(
            arguments.reference, chosen if is_by_name else None, None, arguments.decimal
        )
    names = problem.objective_names
    if arguments.reference is not None:
        known = _front(
            arguments.reference, Front(np.empty((0, len(names))), names), None, arguments.decimal
        ).F
    elif (found := problem.pareto_front()) is None:
        raise ValueError(f"{arguments.problem} has no known front. Add --reference FILE.")
    else:
        known = found
    return Front(known, names, problem.maximize)


def _front(
    path: Path, reference: Front, chosen: tuple[str, ...] | None, decimal: str | None
) -> Front:
    front = read_objectives(path, reference.names, chosen, decimal)
    if (count := front.F.shape[1]) != reference.F.shape[1]:
        raise ValueError(
            f"{path} gives {count} objectives; expected {reference.F.shape[1]}, as in the "
            "reference. Choose them with --columns."
        )
    return front


def _senses(words: list[str] | None, names: tuple[str, ...], sources: list[Front]) -> Mask:
    stated = [each.maximize for each in sources if each.maximize is not None]
    known = stated[0] if stated else None
    if any((each != known).any() for each in stated):
        raise ValueError("The fronts differ in which objectives they maximise. Is it one problem?")
    if words is None and known is None and any(each.names for each in sources):
        remark("warning: all objectives are taken as minimised. If not, add --maximize NAME.")
    if words is None:
        return np.zeros(len(names), bool) if known is None else known
    places = {str(m + 1): m for m in range(len(names))}
    places |= {name.casefold(): m for m, name in enumerate(names)}
    maximize = np.zeros(len(names), bool)
    for word in listed("--maximize", words):
        maximize[places[checks.choice("objective in --maximize:", word.casefold(), places)]] = True
    if known is not None and (known != maximize).any():
        senses = ", ".join(map(sensed_name, names, known))
        raise ValueError(f"--maximize contradicts the problem or the saved result: {senses}.")
    return maximize


def _usual_indicators(objectives: int) -> list[str]:
    volume = ["hypervolume"] if objectives <= size_limits.QUICK_HYPERVOLUME else []
    spread = "delta" if objectives == 2 else "spread_is"
    return [*volume, "igd", "igd_plus", "gd", "spacing", spread, "maximum_spread"]


def _doubt_signs(file: str, F: Array, reference: Array, names: tuple[str, ...]) -> None:
    """Tools that only minimise write a maximised objective negated."""
    if len(F) == 0 or len(reference) == 0:
        return
    middle, centre, span = (
        np.median(F, axis=0),
        np.median(reference, axis=0),
        np.ptp(reference, axis=0),
    )
    is_mirrored = (np.abs(middle + centre) < span / 2) & (np.abs(middle - centre) > span / 2)
    for m in np.flatnonzero(is_mirrored & (middle * centre < 0)):
        remark(f"warning: {names[m]} in {file} seems to have the other sign. See --negated.")
