"""Tables as CSV and as data frames."""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from frontwise._support.checks import Array
from frontwise._support.extras import require
from frontwise._support.files import write_text

if TYPE_CHECKING:
    import pandas

Rows = Iterable[Iterable[str | float]]


class Tabular(ABC):
    """Something that is a table of numbers with named columns."""

    @abstractmethod
    def _table(self) -> tuple[Sequence[str], Array]: ...

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the table. Numbers keep all their digits, and no name becomes a formula."""
        names, values = self._table()
        write_table(path, names, values.tolist())

    def to_dataframe(self) -> "pandas.DataFrame":
        """The table that `to_csv` writes. Needs pandas."""
        names, values = self._table()
        return require("pandas").DataFrame(values, columns=distinct(names), copy=True)


def write_table(path: str | PathLike[str], names: Sequence[str], rows: Rows) -> None:
    write_text(path, csv_text(names, rows))


def csv_text(names: Sequence[str], rows: Rows) -> str:
    import csv

    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header_cells(names))
    writer.writerows(
        (_as_text(cell) if isinstance(cell, str) else cell for cell in row) for row in rows
    )
    text = buffer.getvalue()
    # Without a byte-order mark, Excel misreads UTF-8; with one, some programs misread the header.
    return text if text.isascii() else "\ufeff" + text


def header_cells(names: Sequence[str]) -> list[str]:
    return distinct([_as_text(name) for name in names])


def distinct(names: Sequence[str]) -> list[str]:
    """A final time can be both an objective and a variable."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name}_{number}"
        taken[candidate] = None
    return list(taken)


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
