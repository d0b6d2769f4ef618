"""The one reader of users' tables."""

import re
from collections.abc import Iterable, Sequence
from os import PathLike

from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.tables.sheet import Sheet
from frontwise._support.warnings import warn


@checks.suggests_keywords
def read_front(
    path: str | PathLike[str],
    *,
    columns: Sequence[str | int] | None = None,
    decimal: str | None = None,
) -> Array:
    """Read a text file of points, from a spreadsheet or any tool, as a matrix with a row for each.

    The encoding, the delimiter and the decimal mark are recognised. Titles, a header, comments
    and blank rows are skipped. A cell that is empty, no finite number, or ambiguous is refused
    with its row and column.

    Parameters
    ----------
    columns
        Names from the header, in any letter case, or positions counted from 0. By default, all but
        those that hold only words.
    decimal
        "." or ",", for a file that leaves open whether "1,234" is a thousand.
    """
    if columns is not None and (isinstance(columns, str) or not isinstance(columns, Iterable)):
        raise TypeError(f"columns must be a list of names or places; got {checks.show(columns)}.")
    wanted = None if columns is None else list(columns)
    sheet = open_sheet(path, [each for each in wanted or () if isinstance(each, str)], decimal)
    return sheet.values(
        sheet.data_columns if wanted is None else [column(sheet, c) for c in wanted]
    )


def open_sheet(path: object, names: Iterable[str], decimal: str | None) -> Sheet:
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    return Sheet(checks.path("path", path), names, decimal)


def column(sheet: Sheet, wanted: str | int) -> int:
    if not isinstance(wanted, str):
        label = f"The place of a column in {sheet.path}"
        return sheet.columns[checks.count(label, wanted, 0, len(sheet.columns) - 1)]
    if (found := sheet.find(wanted)) is not None:
        return found
    names = filter(None, sheet.names or ())
    no_header = f"No row of it is a header of {len(sheet.columns)} names."
    hint = checks.suggestion(wanted, names) if sheet.names else no_header
    raise ValueError(f"{sheet.path} has no column {wanted!r}. {hint}")


def columns_for(sheet: Sheet, names: Sequence[str], things: str, advice: str) -> list[int]:
    """By name if the header has them all; else by position, unless a name speaks against that."""
    found = [sheet.find(name) for name in names]
    unbracketed = [sheet.find(re.sub(r"\[(\d+)\]$", r"\1", name)) for name in names]
    for positions in (found, unbracketed):
        named = [position for position in positions if position is not None]
        if len(set(named)) == len(names):
            return named
    columns = sheet.data_columns
    if len(columns) == len(names) and all(
        position in (None, usual) for position, usual in zip(found, columns, strict=True)
    ):
        if sheet.names:
            theirs, ours = checks.show([sheet.names[j] for j in columns]), checks.show([*names])
            warn(f"The columns {theirs} of {sheet.path} are taken for {ours}.", UserWarning)
        return columns
    missing = [name for name, position in zip(names, found, strict=True) if position is None]
    lack = f"none named {checks.show(missing or list(names))[1:-1]}" if sheet.names else "no header"
    raise ValueError(
        f"{sheet.path} has {len(columns)} columns and {lack}; expected the {len(names)} "
        f"{things}, by name or alone and in order. {advice}"
    )
