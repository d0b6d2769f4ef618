"""Tables as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from os import PathLike

from frontwise._files import write_text


def write_table(
    path: str | PathLike[str], names: Sequence[str], rows: Iterable[Iterable[str | float]]
) -> None:
    """Numbers keep all their digits, so they read back to the same bits."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(_distinct([_as_text(name) for name in names]))
    writer.writerows(
        (_as_text(cell) if isinstance(cell, str) else cell for cell in row) for row in rows
    )
    text = buffer.getvalue()
    # Without a byte-order mark, Excel misreads UTF-8; with one, some programs misread the header.
    write_text(path, text if text.isascii() else "\ufeff" + text)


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
