"""Recognise numbers as people write them, and rewrite them in one plain form without rounding."""

import re
from collections.abc import Iterable

from exactorth.errors import InputError

_MISSING = frozenset({"", ".", "na", "n/a", "nan", "null", "#n/a", "<na>"})
_DASHES = str.maketrans("−–‒﹣－", "-----")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}(?:/[0-9]+|%)?")
_NUMERAL = re.compile(rf"[+-]?[.,]?[0-9][0-9.,]*{_EXPONENT}(?:/[0-9]+|%)?")
_SPACED_GROUPS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
_OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _MISSING


def _tidy(cell: str) -> str:
    cell = re.sub(r"\s+%$", "%", cell.translate(_DASHES)) if len(cell) < 50 else cell.translate(_DASHES)
    return re.sub(r"[^0-9.,+-]", "", cell) if _SPACED_GROUPS.fullmatch(cell) else cell


def is_numeral(cell: str) -> bool:
    """Whether the cell is a number under some convention."""
    return bool(_PLAIN.fullmatch(cell)) or any(_with_mark(_tidy(cell), mark) for mark in _OTHER)


def _with_mark(cell: str, mark: str) -> str | None:
    """The plain form of a cell whose decimal mark is known; None if it is no number under that mark."""
    if not _NUMERAL.fullmatch(cell):
        return None
    if _OTHER[mark] in cell:
        if not _GROUPED[mark].fullmatch(cell):
            return None
        cell = cell.replace(_OTHER[mark], "")
    cell = cell.replace(",", ".")
    return cell if _PLAIN.fullmatch(cell) else None


class Numerals:
    """The convention of one file, from --decimal or from the cells that can be read only one way."""

    def __init__(self, cells: Iterable[str], decimal: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'--decimal is {decimal!r}; it must be "." or ","')
        self._mark: str | None = decimal or "."
        self._grouping = decimal is not None
        cells = list(cells)
        if decimal is None and any("," in cell and is_numeral(cell) for cell in cells):
            marks = set()
            for cell in map(_tidy, set(cells)):
                fitting = [mark for mark in _OTHER if _with_mark(cell, mark)]
                if len(fitting) == 1:
                    marks.add(fitting[0])
                    self._grouping |= _OTHER[fitting[0]] in cell
            self._mark = marks.pop() if len(marks) == 1 else None

    def plain(self, cell: str) -> str | None:
        """The cell with a decimal point and no grouping; None if it is not a number."""
        if self._mark == "." and _PLAIN.fullmatch(cell):
            return cell
        cell = _tidy(cell)
        readings = {mark: _with_mark(cell, mark) for mark in _OTHER}
        if readings["."] == readings[","]:
            return readings["."]
        if self._mark and readings[self._mark] and (self._grouping or _OTHER[self._mark] not in cell):
            return readings[self._mark]
        if _EITHER_WAY.fullmatch(cell):
            raise InputError(
                f"{cell!r} is ambiguous: it may mean {readings['.']} or {readings[',']}; "
                'name the decimal mark with --decimal "." or --decimal ","'
            )
        raise InputError(
            f"{cell!r} does not fit one decimal mark for the whole file; use one mark, and name it with --decimal"
        )
