"""`frontwise compare`"""

import argparse
import dataclasses
from pathlib import Path
from typing import Any

import frontwise
from frontwise._algorithms import Algorithm, settings_for
from frontwise._cli.output import Output, remark
from frontwise._cli.study_folder import write_indicator
from frontwise._cli.user_files import find_algorithm, find_problem, listed
from frontwise._study.significance import CORRECTIONS, TESTS, Rule
from frontwise._study.study import MEASURES
from frontwise._support import checks
from frontwise._support.files import require_writable

SUMMARY = "compare algorithms over problems and seeds"
EXAMPLES = (
    "compare zdt1 lysine --algorithms dehc mmopso nsga2 --out study",
    "compare model.py:problem --algorithms auto mine.py:search --indicators igd seconds",
)
_RUNS = "runs"
_TABLE_FACTS = ("baseline", "mean", "deviation", "median", "p_values", "verdicts")
_STUDY_OPTIONS = {
    "seeds": (int, "runs of each algorithm on each problem (default: 10)"),
    "evaluations": (float, "the budget of each run (default: 25000)"),
    "points": (int, "the maximum size of each front"),
    "history": (int, "at how many steps of the budget fronts are noted (default: 10)"),
    "threads": (int, "default: the usable cores"),
}


def add_arguments(compare: argparse.ArgumentParser) -> None:
    compare.usage = "%(prog)s PROBLEM [PROBLEM ...] --algorithms NAME [NAME ...] [options]"
    add = compare.add_argument
    add("problems", nargs="+", metavar="PROBLEM", help="built-in names, or model.py:problem")
    add("--algorithms", nargs="+", required=True, metavar="NAME", help="names, or file.py:function")
    add(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write tables and plots; a study goes on from there",
    )
    add("--paper", action="store_true", help="give the named algorithms their published settings")
    add("--population", type=int, metavar="N", help="the named algorithms' population size")
    for name, (kind, meaning) in _STUDY_OPTIONS.items():
        add(f"--{name}", type=kind, metavar="N", help=meaning)
    meaning = f"{', '.join(MEASURES)} (default: igd)"
    add("--indicators", nargs="+", default=["igd"], metavar="NAME", help=meaning)
    add(
        "--baseline", metavar="NAME", help="what the others are tested against (default: the first)"
    )
    add("--test", choices=TESTS, default="rank-sum", help="default: rank-sum")
    add("--correction", choices=CORRECTIONS, default="holm", help="default: holm")
    add("--alpha", type=float, default=0.05, metavar="P", help="the level (default: 0.05)")


def run(arguments: argparse.Namespace, output: Output) -> int:
    problems = {name: find_problem(name) for name in listed("the problems", arguments.problems)}
    names = listed("--algorithms", arguments.algorithms)
    algorithms = {name: _algorithm(name, arguments) for name in names}
    # All that the tables need is checked before the runs.
    indicators = listed("--indicators", arguments.indicators)
    for indicator in indicators:
        checks.choice("indicator", indicator, MEASURES)
    if "delta" in indicators and any(problem.n_obj != 2 for problem in problems.values()):
        raise ValueError("delta needs two objectives in every problem. Use spread_is.")
    if arguments.baseline is not None:
        checks.choice("baseline", arguments.baseline, names)
    rule = Rule(arguments.test, arguments.correction, arguments.alpha)
    folder = arguments.out
    if folder is not None:
        require_writable("--out", folder)

    options = {key: value for key in _STUDY_OPTIONS if (value := vars(arguments)[key]) is not None}
    try:
        study = frontwise.compare(
            problems,
            algorithms,
            checkpoint=folder and folder / _RUNS,
            progress=arguments.progress,
            **options,
        )
    except KeyboardInterrupt:
        if folder is not None:
            remark("Stopped. The same command goes on from the finished runs.")
        raise

    tables: dict[str, Any] = {}
    labels = {name: getattr(study, name) for name in ("problems", "algorithms", "seeds")}
    output.say(**labels, evaluations=study.evaluations, indicators=tables, files=[])
    for indicator in indicators:
        table = study.table(indicator, baseline=arguments.baseline, **dataclasses.asdict(rule))
        tables[indicator] = {name: getattr(table, name) for name in _TABLE_FACTS}
        tables[indicator]["values"] = study.values(indicator)
        output.say(f"{table}\n")
        if folder is not None:
            write_indicator(study, table, folder, output)
    return 0


def _algorithm(name: str, arguments: argparse.Namespace) -> Any:
    found = find_algorithm(name)
    if not isinstance(found, str) or not (arguments.paper or arguments.population is not None):
        return found
    settings: Algorithm = settings_for(found, has_equalities=False)
    settings = settings.paper() if arguments.paper else settings
    size = settings.population if arguments.population is None else arguments.population
    return dataclasses.replace(settings, population=size)
