"""Recognise numbers as people write them, and rewrite them in one plain form without rounding."""

import re
from collections.abc import Iterable

from exactorth.errors import InputError
from exactorth.files.rows import Stored
from exactorth.inputs.categories import marks_missing
from exactorth.spelling import argument

UNCALCULATED = "#UNCALCULATED!"
"""Stands in a workbook's cell whose formula has no stored result."""

_FAILED_FORMULA = re.compile(r"#[A-Z/0]+[!?]")
_PLAIN_CHARACTERS = str.maketrans(
    "−–‒‐‑﹣－＋．，％０１２３４５６７８９", "-------+.,%0123456789", "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TIMES_TEN = re.compile(r"\s?[×x·*]\s?10(?:\^([+-]?[0-9]+)|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))$")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}(?:/[0-9]+|%)?")
_NUMERAL = re.compile(rf"[+-]?[.,]?[0-9][0-9.,]*{_EXPONENT}(?:/[0-9]+|%)?")
_RAISED_POINT = re.compile(r"[·⋅](?=[0-9]+%?$)")
"""The decimal point of British journals."""
_SPACED_GROUPS = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?:[ \u00a0\u202f\u2009'’][0-9]{3})+(?:[.,][0-9]+)?"
    r"|[+-]?[0-9]+[.,](?:[0-9]{3}[\u00a0\u202f\u2009])+[0-9]{1,3}"
)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
OTHER_MARK = {".": ",", ",": "."}

is_missing = marks_missing


def _tidy(cell: str) -> str:
    """Without the typography that does not change a number."""
    cell = cell.translate(_PLAIN_CHARACTERS)
    if cell.endswith("%"):
        cell = cell[:-1].rstrip() + "%"
    cell = _TIMES_TEN.sub(lambda power: "e" + (power[1] or power[2].translate(_RAISED)), cell)
    cell = _RAISED_POINT.sub(".", cell)
    return re.sub(r"[^0-9.,+-]", "", cell) if _SPACED_GROUPS.fullmatch(cell) else cell


def _with_mark(cell: str, mark: str) -> str | None:
    """The plain form of a cell whose decimal mark is known; None if it is no number under that mark."""
    if not _NUMERAL.fullmatch(cell):
        return None
    if OTHER_MARK[mark] in cell:
        if not _GROUPED[mark].fullmatch(cell):
            return None
        cell = cell.replace(OTHER_MARK[mark], "")
    cell = cell.replace(",", ".")
    return cell if _PLAIN.fullmatch(cell) else None


def _fitting_marks(cell: str) -> list[str]:
    tidy = _tidy(cell)
    return [mark for mark in OTHER_MARK if _with_mark(tidy, mark)]


def is_numeral(cell: str) -> bool:
    """Whether the cell is a number under some convention."""
    return bool(_PLAIN.fullmatch(cell) or _fitting_marks(cell))


def is_fraction(cell: str) -> bool:
    """Such as 1/3, but also a blood pressure of 120/80 or the month 3/2020."""
    return "/" in cell and is_numeral(cell)


def stands_for_number(cell: str) -> bool:
    """Whether the cell is a number, or a workbook's formula that failed to give one."""
    return is_numeral(cell) or (bool(_FAILED_FORMULA.fullmatch(cell)) and not is_missing(cell))


def check_calculated(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place} holds a formula that was never calculated; "
            "open the workbook in a spreadsheet program, recalculate it and save it"
        )


class Numerals:
    """The convention of one file, from --decimal or from the cells that can be read only one way."""

    def __init__(self, cells: Iterable[str], decimal: str | None) -> None:
        self.mark: str | None = decimal or "."
        """None if the cells show both marks, or neither beyond doubt."""
        self._has_grouping = decimal is not None
        typed = {cell for cell in cells if not isinstance(cell, Stored)}
        if decimal is None and any("," in cell and is_numeral(cell) for cell in typed):
            self._find_mark(typed)

    @property
    def is_settled(self) -> bool:
        """Whether the user or some cell has shown which mark groups thousands."""
        return self._has_grouping or self.mark == ","

    def _find_mark(self, cells: Iterable[str]) -> None:
        shown = set()
        for cell in cells:
            marks = _fitting_marks(cell)
            if len(marks) == 1:
                shown.add(marks[0])
                self._has_grouping |= OTHER_MARK[marks[0]] in cell
        self.mark = shown.pop() if len(shown) == 1 else None

    def read(self, cell: str, place: str) -> str:
        """A cell that is not missing, with a decimal point, no grouping, and its digits as written."""
        if isinstance(cell, Stored):
            return cell.value
        if self.mark == "." and _PLAIN.fullmatch(cell):
            return cell
        check_calculated(cell, place)
        tidy = _tidy(cell)
        readings = {mark: _with_mark(tidy, mark) for mark in OTHER_MARK}
        if not any(readings.values()):
            raise InputError(f"{place}: {cell[:50]!r} is not a finite number; correct it, or write NA if it is missing")
        if readings["."] and readings["."] == readings[","]:
            return readings["."]
        if self.mark and (self._has_grouping or OTHER_MARK[self.mark] not in tidy) and (plain := readings[self.mark]):
            return plain
        if _EITHER_WAY.fullmatch(tidy):
            point, comma = argument("decimal", '"."'), argument("decimal", '","')
            raise InputError(
                f"{place}: {tidy!r} is ambiguous: it may mean {readings['.']} or {readings[',']}; "
                f"name the decimal mark with {point} or {comma}"
            )
        raise InputError(
            f"{place}: {tidy[:50]!r} does not fit one decimal mark for the whole file; "
            f"use one mark, and name it with {argument('decimal')}"
        )
