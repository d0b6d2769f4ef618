"""Tables as CSV."""

import csv
from collections.abc import Sequence
from os import PathLike

from frontwise._checks import Array
from frontwise._files import replacing


def write_table(path: str | PathLike[str], names: Sequence[str], rows: Array) -> None:
    """Numbers keep all their digits, so they read back to the same bits."""
    header = _distinct([_as_text(name) for name in names])
    # Without a byte-order mark, Excel misreads UTF-8; with one, some programs misread the header.
    encoding = "utf-8" if all(name.isascii() for name in header) else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows.tolist())


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _distinct(names: list[str]) -> list[str]:
    """A final time can be both an objective and a variable."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name}_{number}"
        taken[candidate] = None
    return list(taken)
