"""Points from the files that the command line names: users' tables, and saved results."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import frontwise
from frontwise._cli.output import remark
from frontwise._problems.base import BaseProblem, describe
from frontwise._problems.candidates import read_candidates
from frontwise._result.result import Result, starting_points
from frontwise._result.storage import container
from frontwise._support.checks import Array, Mask
from frontwise._support.tables.reading import column, columns_for, open_sheet
from frontwise._support.tables.sheet import Sheet
from frontwise._support.tables.writing import distinct

SAVED_RESULT, CHECKPOINT, REPORT = "result.npz", "checkpoint.npz", "report.html"
_FIRST_VARIABLE = re.compile(r".+\[0\]")  # As in the tables that we write.


@dataclass(frozen=True)
class Front:
    F: Array
    names: tuple[str, ...] | None
    maximize: Mask | None = None


def add_decimal_argument(parser: argparse.ArgumentParser) -> None:
    meaning = "the decimal mark of a table, if 1,234 or 1.234 is ambiguous there"
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=meaning)


def read_starts(path: Path, problem: BaseProblem, decimal: str | None) -> Array:
    """Decision vectors. A table has them in physical units, as `Result.to_csv` writes them."""
    if (result := _saved(path)) is not None:
        return read_candidates(problem, str(path), starting_points(result))
    info = describe(problem)
    names, objectives = info.variable_names, info.objective_names
    sheet = open_sheet(path, names, decimal)
    # A variable that is named like an objective has a suffix in our own tables.
    ours = distinct([*objectives, *names])[len(objectives) :]
    wanted = ours if all(sheet.find(name) is not None for name in ours) else names
    table = sheet.values(columns_for(sheet, wanted, "variables", ""))
    label = f"the points in {path} (counted from 0)"
    return read_candidates(info, label, info.from_physical(table))


def read_objectives(
    path: Path, names: Sequence[str] | None, chosen: Sequence[str] | None, decimal: str | None
) -> Front:
    """The `chosen` columns; else those with these `names`; else all but our own variables."""
    if (result := _saved(path)) is not None:
        return _of_result(result, names)
    sheet = open_sheet(path, chosen or names or (), decimal)
    if chosen is not None:
        places = [column(sheet, _name_or_place(sheet, word)) for word in chosen]
    elif names is not None:
        places = columns_for(sheet, names, "objectives", "Choose them with --columns.")
    else:
        header = sheet.names or []
        variables = [j for j, name in enumerate(header) if _FIRST_VARIABLE.fullmatch(name)]
        places = [
            j for j in sheet.data_columns if j < min(variables, default=0)
        ] or sheet.data_columns
    found = sheet.names and tuple(sheet.names[j].removeprefix("'") for j in places)
    return Front(sheet.values(places), found or None)


def _name_or_place(sheet: Sheet, word: str) -> str | int:
    """On the command line, columns count from 1."""
    if sheet.find(word) is not None or not word.isdecimal():
        return word
    if not 1 <= int(word) <= len(sheet.columns):
        raise ValueError(f"{sheet.path} has columns 1 to {len(sheet.columns)}; got {word}.")
    return int(word) - 1


def _of_result(result: Result, names: Sequence[str] | None) -> Front:
    own = result.objective_names
    is_reordered = names is not None and sorted(names) == sorted(own)
    if names is not None and not is_reordered:
        remark(f"warning: the objectives {', '.join(own)} are taken for {', '.join(names)}.")
    order = [own.index(name) for name in (names if names and is_reordered else own)]
    return Front(result.F[:, order], tuple(own[m] for m in order), result.maximize[order])


def result_file(path: Path) -> Path:
    """A run's folder stands for its saved result."""
    return path / SAVED_RESULT if path.is_dir() else path


def load_result(path: Path) -> Result:
    saved, checkpoint = result_file(path), path / CHECKPOINT
    result = frontwise.load(saved)
    if path.is_dir() and checkpoint.exists():
        latest = frontwise.load(checkpoint)
        if (latest.seed, latest.n_evaluations) != (result.seed, result.n_evaluations):
            remark(f"warning: {saved} is older than the unfinished run in {checkpoint}.")
    return result


def _saved(path: Path) -> Result | None:
    return load_result(path) if path.is_dir() or container.is_ours(path) else None
