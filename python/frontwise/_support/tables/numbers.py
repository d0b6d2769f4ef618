"""Numbers as people and programs write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

_OTHER_MARK = {".": ",", ",": "."}
_GROUP_SEPARATORS = " '\u00a0\u2009\u2019\u202f"  # They separate thousands in some countries.
_PLAIN = str.maketrans({"\u2212": "-", "d": "e", "D": "e"} | dict.fromkeys(_GROUP_SEPARATORS))
_QUOTED_CHARACTERS = 40  # Of a cell in an error message.
_EXPONENT = r"(?:[eEdD][-+\u2212]?[0-9]+)?"
# What stands where a number should: from programs, and a spreadsheet's errors in any language.
_PLACEHOLDER = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|n/?a|null|none|#+|#\S*[!?]|#n/?\w", re.IGNORECASE
)


def _number_pattern(mark: str) -> re.Pattern[str]:
    # One kind of separator throughout, or "12 345,678" could be twelve million.
    groups = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in _OTHER_MARK[mark] + _GROUP_SEPARATORS)
    integer = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{groups})"
    digits = (
        rf"(?:{integer})(?:,[0-9]+)?" if mark == "," else rf"(?:{integer})(?:\.[0-9]*)?|\.[0-9]+"
    )
    return re.compile(rf"[-+\u2212]?(?:{digits}){_EXPONENT}")


_PATTERNS = {mark: _number_pattern(mark) for mark in _OTHER_MARK}
_AMBIGUOUS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def is_number(cell: str) -> bool:
    return bool(_PATTERNS["."].fullmatch(cell) or _PATTERNS[","].fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell shows that its row is one of data."""
    return is_number(cell) or bool(_PLACEHOLDER.fullmatch(cell))


class Notation:
    """Reads the numbers of one file. What "1,234" means, its other numbers have to tell."""

    def __init__(self, cells: Iterable[str], delimiter: str, decimal: str | None) -> None:
        self._marks = (decimal,) if decimal else (".", ",")
        self._is_stated = decimal is not None
        self._cells = cells
        self._usual_mark = "," if delimiter == ";" else "."
        self._evidence: tuple[set[str], bool] | None = None

    def read(self, cell: str) -> float:
        """The `ValueError` ends a sentence about the cell."""
        if not self._is_stated and (match := _AMBIGUOUS.fullmatch(cell)):
            mark = self._decide(cell, match[1])
        else:
            mark = next((mark for mark in self._marks if _PATTERNS[mark].fullmatch(cell)), "")
        if not mark:
            stated = f" with the decimal mark {self._marks[0]!r}" if self._is_stated else ""
            quoted = repr(cell[:_QUOTED_CHARACTERS])
            raise ValueError(f"is {quoted}; expected a number{stated}" if cell else "is empty")
        value = float(cell.replace(_OTHER_MARK[mark], "").replace(mark, ".").translate(_PLAIN))
        if not math.isfinite(value):
            raise ValueError(f"is {cell[:_QUOTED_CHARACTERS]!r}, which is too large")
        return value

    def _decide(self, cell: str, mark: str) -> str:
        marks, has_groups = self._evidence = self._evidence or self._survey()
        if marks == {mark} or (not marks and mark == self._usual_mark):
            return mark
        if marks == {_OTHER_MARK[mark]} and has_groups:
            return _OTHER_MARK[mark]
        raise ValueError(
            f"is {cell!r}, which may mean {cell.replace(mark, '.')} or {cell.replace(mark, '')}. "
            "State the decimal mark: decimal='.' or ',' (as an option, --decimal)"
        )

    def _survey(self) -> tuple[set[str], bool]:
        """The decimal marks that are beyond doubt, and whether the other one groups thousands."""
        marks, has_groups = set(), False
        for cell in self._cells:
            fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                marks.add(fitting[0])
                has_groups = has_groups or _OTHER_MARK[fitting[0]] in cell
        return marks, has_groups
