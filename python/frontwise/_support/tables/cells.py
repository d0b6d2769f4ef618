"""From the bytes of a file to rows of cells, whatever its encoding and its delimiter."""

import codecs
import contextlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from frontwise._support import size_limits
from frontwise._support.tables.numbers import is_number, is_value

_BYTE_ORDER_MARKS = {  # The longer marks first, since UTF-32's begins like UTF-16's.
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_CODE_PAGES = [
    f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)
]
_BINARY_SIGNATURES = {
    b"PK\x03\x04": "a workbook, a saved result or another zip file",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x93NUMPY": "a NumPy file",
}
SPACES = " "
_DELIMITERS = ("\t", ";", ",", SPACES)  # Of two that fit equally well, the earlier one is meant.
# Samples, so that guessing the format takes no longer for a large file.
_SAMPLE_LINES = 50  # For the delimiter.
_SAMPLE_BYTES = 2_000  # For UTF-16 without a byte-order mark.
_HEADER_BYTES = 100_000  # For the code page.


class Row(NamedTuple):
    number: int  # As an editor counts lines.
    cells: list[str]


def read_rows(path: Path, names: Iterable[str], decimal: str | None) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter. `names` help to tell the code page."""
    import csv

    with path.open("rb") as file:
        content = file.read(size_limits.TABLE_BYTES + 1)
    if len(content) > size_limits.TABLE_BYTES:
        raise ValueError(f"{path} is too large; the limit is {size_limits.TABLE_BYTES:,} bytes.")
    lines = re.split(r"\r\n|\r|\n", _decoded(path, content, names))
    try:
        delimiter = _delimiter(lines, decimal)
        return _split(lines, delimiter), delimiter
    except csv.Error as error:
        raise ValueError(f"{path} is no table: {error}. Is a quotation mark unpaired?") from None


def _decoded(path: Path, content: bytes, names: Iterable[str]) -> str:
    for start, kind in _BINARY_SIGNATURES.items():
        if content.startswith(start):
            raise ValueError(f"{path} is {kind}, not text. Export the table as CSV.")
    text = content.decode(_encoding(content, names), errors="replace")
    if "\0" in text:
        raise ValueError(f"{path} is not text. Export the table as CSV.")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _encoding(content: bytes, names: Iterable[str]) -> str:
    for marks, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if 4 * max(even, odd) > len(sample):  # Digits in UTF-16 have a zero byte.
        return "utf-16-be" if even > odd else "utf-16-le"
    with contextlib.suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    # Digits are the same in all code pages, so only the names that are looked for can tell.
    wanted = [name.casefold() for name in names if not name.isascii()]

    def names_found(code_page: str) -> int:
        head = content[:_HEADER_BYTES].decode(code_page, errors="replace").casefold()
        return sum(name in head for name in wanted)

    return max(_CODE_PAGES, key=names_found)


def _delimiter(lines: list[str], decimal: str | None) -> str:
    filled = [line for line in lines if re.search(r"\d", line)]
    sample = filled[:: 1 + len(filled) // _SAMPLE_LINES]

    def fit(delimiter: str) -> tuple[int, float]:
        """The lines that split into values alone; then the values, as there may be labels too."""
        rows = [row.cells for line in sample for row in _split([line], delimiter)]
        rows = [[cell for cell in cells if cell] for cells in rows if len(cells) > 1]
        values = [sum(map(is_value, cells)) for cells in rows]
        numeric = sum(1 < count == len(cells) for count, cells in zip(values, rows, strict=True))
        # Spaces would also split the numbers out of labels and titles.
        return numeric, min(sum(values), 0.5) if delimiter == SPACES else sum(values)

    is_one_column = decimal == "," and all(map(is_number, sample[1:]))
    return ";" if is_one_column and len(sample) > 1 else max(_DELIMITERS, key=fit)


def _split(lines: Sequence[str], delimiter: str) -> list[Row]:
    import csv

    if delimiter == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    lines = ["" if line.startswith("```") else line for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = (Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    return [row for row in rows if any(row.cells)]
