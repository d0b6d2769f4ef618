"""`frontwise report`"""

import argparse
from pathlib import Path

from frontwise._cli.output import Output, remark
from frontwise._cli.points import REPORT, SAVED_RESULT, load_result, result_file
from frontwise._cli.user_files import find_problem
from frontwise._result.result import provenance
from frontwise._support.files import require_absent

SUMMARY = "write the interactive report of a saved result"
EXAMPLES = ("report run/result.npz --out front.html", "report old.npz --problem model.py:problem")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", type=Path, metavar="FILE", help="a saved result, a checkpoint, or solve's folder")
    add("--out", type=Path, metavar="FILE", help=f"default: {REPORT}, or FILE with .html")
    add("--overwrite", action="store_true", help="replace that file")
    add("--problem", metavar="PROBLEM", help="the model, if the file holds no trajectories")
    add("--title", metavar="TEXT", help="the page's heading")


def run(arguments: argparse.Namespace, output: Output) -> int:
    source = result_file(arguments.result)
    if source.is_file() and source.suffix.lower() == ".csv":
        raise ValueError(f"A report needs a saved result, such as {SAVED_RESULT}; got {source}.")
    result = load_result(arguments.result)
    usual = source.with_name(REPORT) if source.name == SAVED_RESULT else source.with_suffix(".html")
    target = arguments.out or usual
    if target.is_dir():
        target /= usual.name
    if target.resolve() == source.resolve():
        raise ValueError(f"The report would replace the result, {source}. Change --out.")
    if not arguments.overwrite:
        require_absent(target, "Add --overwrite, or change --out.")
    if arguments.problem is not None:
        result = result.with_problem(find_problem(arguments.problem))
    target.parent.mkdir(parents=True, exist_ok=True)
    result.report(target, title=arguments.title)
    output.wrote(target)
    _, record, setup, _ = provenance(result)
    # A file without a setup does not say whether its problem was a process model.
    is_complete = bool(setup) if record is None else record.knows(result.X)
    if not is_complete:
        remark(f"{source} holds no trajectories. For those of a process model, add --problem.")
    return 0
