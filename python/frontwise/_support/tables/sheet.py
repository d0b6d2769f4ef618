"""Finds the table in a user's file: its header, its rows of data and its columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.tables.cells import SPACES, Row, read_rows
from frontwise._support.tables.numbers import Notation, is_value
from frontwise._support.warnings import warn

_SAMPLE_ROWS = 200  # From each end of a long table, to tell what a row of data looks like.
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\D.*\])$")
_SUMMARY = re.compile(r"((grand |sub)?total|sum|average|mean):?", re.IGNORECASE)


class Sheet:
    """Columns are given by their position in the file's rows, from 0."""

    def __init__(self, path: Path, names: Iterable[str] = (), decimal: str | None = None) -> None:
        self.path, self._decimal = path, decimal
        rows, self._delimiter = read_rows(path, names, decimal)
        above, self._rows = _split_off_data(rows)
        if not self._rows:
            raise ValueError(f"{path} {'has no row of numbers' if rows else 'is empty'}.")
        self._width = Counter(len(row.cells) for row in self._rows).most_common(1)[0][0]
        used = [j for j in range(self._width) if any(_cell(row, j) for row in self._rows)]
        self._is_numbered = self._width > 2 and _are_row_numbers(self._rows)
        self._headers = [cells for row in above if (cells := self._as_header(row, used))]
        self.names = self._headers[0] if self._headers else None
        """A name for each position, or None without a header. A row of units may follow it."""
        self.columns = [
            j for j in range(self._width) if (self.names[j] if self.names else j in used)
        ]
        """Without empty ones, and without the row numbers that pandas and R put first."""
        self.data_columns = [j for j in self.columns if not self._holds_words(j)]
        self._require_rectangle(max(set(used) & set(self.data_columns), default=0))
        if self._headers:
            self._warn_of_skipped_rows(above, used)
        else:
            self._check_headerless(above)
        if len(self._rows) > 1 and _SUMMARY.fullmatch(self._rows[-1].cells[0]):
            self._warn_skipped(self._rows.pop(), "a summary")

    def find(self, name: str) -> int | None:
        """The column with this name; failing that, with other case or spaces, or with a unit."""
        exact, normalised = _unescaped(name), _normalised(name)
        for transform, wanted in (
            (_unescaped, exact),
            (_normalised, normalised),
            (_without_unit, normalised),
        ):
            for header in reversed(self._headers):
                found = [j for j, cell in enumerate(header) if transform(cell) == wanted]
                if len(found) > 1:
                    raise ValueError(f"{self.path} has {len(found)} columns named {name!r}.")
                if found:
                    return found[0]
        return None

    def values(self, columns: Sequence[int]) -> Array:
        cells = (_cell(row, j) for row in self._rows for j in self.columns)
        notation = Notation(cells, self._delimiter, self._decimal)
        table = np.empty((len(self._rows), len(columns)))
        for k, j in enumerate(columns):
            for i, row in enumerate(self._rows):
                try:
                    table[i, k] = notation.read(_cell(row, j))
                except ValueError as error:
                    raise ValueError(f"{self._location(row, j)} {error}.{self._hint(j)}") from None
        return table

    def _holds_words(self, column: int) -> bool:
        """Labels or remarks under a name. With any digit, it may be numbers that were mistyped."""
        cells = (cell for row in self._rows if (cell := _cell(row, column)))
        is_word = (not is_value(cell) and not any(map(str.isdigit, cell)) for cell in cells)
        return self.names is not None and next(is_word, False) and all(is_word)

    def _location(self, row: Row, column: int) -> str:
        name = self.names[column] if self.names and column < self._width else ""
        return f"In {self.path}, row {row.number}, column {column + 1}" + (
            f" ({name})" if name else ""
        )

    def _hint(self, column: int) -> str:
        if any(is_value(_cell(row, column)) for row in self._rows):
            return ""
        return " That column holds no number: remove it, or choose the others as `columns`."

    def _as_header(self, row: Row, used: list[int]) -> list[str] | None:
        """The row's cells, if they name all the columns. Anything else is a title."""
        first, *rest = row.cells
        cells = [first.lstrip("#%").strip(), *rest] if _is_comment(row) else row.cells
        if self._delimiter == SPACES and _is_comment(row) and not cells[0]:
            cells = cells[1:]
        if self._is_numbered and len(cells) == self._width - 1:
            cells = ["", *cells]
        if any(cells[self._width :]):
            return None
        cells = (cells + [""] * self._width)[: self._width]
        return cells if all(cells[j] or (j == 0 and self._is_numbered) for j in used) else None

    def _require_rectangle(self, last_used: int) -> None:
        """In a row that is too long or too short, any cell may have slipped."""
        for row in self._rows:
            if any(row.cells[self._width :]):
                comma = " Is it a decimal comma?" if self._delimiter == "," else ""
                raise ValueError(
                    f"{self._location(row, self._width)} lies beyond the {self._width} columns of "
                    f"the other rows.{comma}"
                )
            if len(row.cells) <= last_used:
                raise ValueError(
                    f"{self._location(row, len(row.cells))} is missing; the other rows have "
                    f"{last_used + 1} cells."
                )

    def _warn_of_skipped_rows(self, above: list[Row], used: list[int]) -> None:
        """Between the header and the data, a point whose cells are all mistyped may lie."""
        header = next(row for row in above if self._as_header(row, used))
        for row in above[above.index(header) + 1 :]:
            is_number_like = all(re.match(r"\W?\d", cell) for cell in row.cells)
            # A title can pass for the header, above all if spaces part the cells.
            is_second = row.number == header.number + 1 and self._delimiter != SPACES
            is_second = is_second and not _is_comment(header)
            is_units = all(_UNIT.fullmatch(cell) for cell in row.cells if cell)
            if not _is_comment(row) and (is_number_like or (is_second and not is_units)):
                self._warn_skipped(row, "units")

    def _warn_skipped(self, row: Row, kind: str) -> None:
        cells = checks.show(row.cells)
        warn(f"Row {row.number} of {self.path}, {cells}, is skipped as {kind}.", UserWarning)

    def _check_headerless(self, above: list[Row]) -> None:
        if self._delimiter != ",":
            return
        first, *others = self._rows
        has_points = ["." in cell for row in others[:_SAMPLE_ROWS] for cell in row.cells]
        if above and 2 * len(above[-1].cells) == self._width > 2 and not any(has_points):
            raise ValueError(
                f"In {self.path}, row {first.number} has twice as many cells as the header. If "
                "its commas are decimal commas too, save it with semicolons between the cells."
            )
        if first.cells == list(map(str, range(self._width))) and has_points and all(has_points):
            warn(
                f"Row {first.number} of {self.path}, {','.join(first.cells)}, is read as a point. "
                "If it is the header of a data frame without names, remove it.",
                UserWarning,
            )


def _split_off_data(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the data, and the data. A damaged first row must not pass for a title."""
    plain = [row for row in rows if not _is_comment(row)]
    if not any(is_value(row.cells[0]) for row in plain):  # A label may begin like a comment.
        plain = [row for row in rows if not _is_comment(row) or _is_labelled(row)]
    sample = [*plain[:_SAMPLE_ROWS], *plain[_SAMPLE_ROWS:][-_SAMPLE_ROWS:]]
    counts = Counter(count for row in reversed(sample) if (count := _values_in(row)))
    if not counts:
        return rows, []
    usual = counts.most_common(1)[0][0]
    start = next(i for i, row in enumerate(plain) if _values_in(row) == usual)
    if start == 0 and len(plain) > 1 and _is_frame_header(plain[0]):
        start = 1
    while start > 0 and _is_damaged_data(plain[start - 1], len(plain[start].cells), usual):
        start -= 1
    first = plain[start].number
    return [row for row in rows if row.number < first], plain[start:]


def _is_damaged_data(row: Row, width: int, usual: int) -> bool:
    values, filled = _values_in(row), sum(map(bool, row.cells))
    is_like_data = values == filled or 2 * values >= usual or len(row.cells) == filled == width
    return values > 0 and is_like_data and not _is_frame_header(row)


def _are_row_numbers(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def _is_frame_header(row: Row) -> bool:
    """What pandas writes above its row numbers if the columns have no names."""
    return len(row.cells) > 2 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    is_error = len(first) > 1 and is_value(first) and any(map(is_value, row.cells[1:] or [first]))
    return first.startswith(("#", "%")) and not is_error


def _is_labelled(row: Row) -> bool:
    label = row.cells[0].lstrip("#%")
    return bool(label) and 2 * sum(map(is_value, row.cells[1:])) >= len(row.cells)


def _values_in(row: Row) -> int:
    return sum(map(is_value, row.cells))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _unescaped(name: str) -> str:
    """Without the apostrophe that keeps a name from being a formula."""
    return name.removeprefix("'").strip()


def _normalised(name: str) -> str:
    return "".join(_unescaped(name).replace("_", " ").split()).casefold()


def _without_unit(name: str) -> str:
    return _normalised(_UNIT.sub("", name))
