"""The cells of a printed table: numbers with their places, gaps, footnote marks and runs."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from exactorth.arithmetic.conversions import decimal_parts
from exactorth.arithmetic.precision import PRINTED_DIGITS
from exactorth.files.numerals import UNCALCULATED, Numerals, is_missing, is_numeral, stands_for_number
from exactorth.files.rows import Stored
from exactorth.inputs.arguments import read_number

Absence: TypeAlias = Literal["gap", "failed", "none"]
"""Why a cell has no number: its author left it out, a program failed to give one, or there is said to be none."""

_GAP = re.compile(r"[-–—−*.…·]+")
_DASH = re.compile(r"[-–—−]+")
_FAILED = re.compile(r"[-+]?nan|null|[*#]{3,}|#[a-z][a-z/0]*[!?]?", re.IGNORECASE)
"""Fortran and spreadsheets fill a field that is too narrow with stars or hashes."""
_BARE = re.compile(r"[0-9./]+")
_SIGNS = "*∗⁎＊†‡§¶‖"
_MARKS = re.compile(
    rf"^[{_SIGNS}]+|(?:\s?(?:(?<=.)#|[{_SIGNS}ᵃᵇᶜᵈᵉᶠ]|\^[a-z{_SIGNS}](?:,[a-z])*|\^?[(\[][a-z][)\]]))++$"
)
_MARKED_DECIMAL = re.compile(r"([+−-]?[0-9]*[.,][0-9]+%?)(?:\^[0-9]|[¹²³⁴⁵⁶⁷⁸⁹]|\s?[a-d])")
"""After a whole number, a raised digit could as well be a power, and a letter a label."""
_POWER_OF_TEN = re.compile(r"10(?:\^[−-]|⁻)")
_RUN = re.compile(r"(?<=[0-9])\s*(?:[-–—]+|\sto\s)\s*(?=[0-9.])")
_BRACKETED = re.compile(r"(\S+)\s*\((\S+)\)")
_SIZES = re.compile(r"[0-9][0-9.]*(?:/[0-9][0-9.]*)+")
"""The sizes of several groups."""
_INFINITY = ("inf", "inf.", "infinity", "∞", "+∞")


@dataclass(frozen=True)
class Figure:
    """A printed number, as a plain numeral."""

    text: str
    value: Fraction
    has_places: bool
    """Whether the text shows to how many places the number is meant."""

    @property
    def places(self) -> int:
        parts = decimal_parts(self.text)
        return max(0, -parts[1]) if parts else 0

    @property
    def n_digits(self) -> int:
        return len(Decimal(self.text).as_tuple().digits)

    def with_places(self, places: int) -> "Figure":
        """With the zeros that a float has lost, as far as a double could have held them."""
        sign, digits, exponent = Decimal(self.text).as_tuple()
        n_zeros = max(0, min(places + int(exponent), PRINTED_DIGITS - len(digits)))
        padded = Decimal((sign, digits + (0,) * n_zeros, int(exponent) - n_zeros))
        return Figure(format(padded, "e" if "e" in self.text else "f"), self.value, has_places=True)


def is_gap(cell: str) -> bool:
    return is_missing(cell) or bool(_GAP.fullmatch(cell))


def absence(cell: str, can_claim_none: bool) -> Absence | None:
    if _FAILED.fullmatch(cell) and cell != UNCALCULATED:
        return "failed"
    if can_claim_none and _DASH.fullmatch(cell):
        return "none"
    return "gap" if is_gap(cell) else None


def unmarked(cell: str) -> str:
    """Without the marks that point to a footnote."""
    if isinstance(cell, Stored) or _BARE.fullmatch(cell) or absence(cell, can_claim_none=False):
        return cell
    text = _MARKS.sub("", cell).strip()
    if marked := _MARKED_DECIMAL.fullmatch(text):
        return marked[1]
    return "1×" + text if _POWER_OF_TEN.match(text) else text


def run_ends(cell: str) -> list[str]:
    """The two ends of a run such as 7-18, or else the cell alone."""
    ends = [cell] if _BARE.fullmatch(cell) else _RUN.split(cell)
    return ends if len(ends) == 2 and all(map(is_numeral, ends)) else [cell]


def with_bracketed(cell: str) -> list[str]:
    """The two numbers of a cell such as 26 (0.04), or else the cell alone."""
    found = _BRACKETED.fullmatch(cell)
    parts = list(map(unmarked, found.groups())) if found else []
    return parts if parts and all(map(is_numeral, parts)) else [cell]


def is_infinity(cell: str) -> bool:
    return cell.lower() in _INFINITY


def is_number_like(cell: str) -> bool:
    text = unmarked(cell)
    if _SIZES.fullmatch(text):
        return True
    return stands_for_number(text) or is_infinity(text) or len(run_ends(text)) > 1 or len(with_bracketed(text)) > 1


def read_figure(cell: str, numerals: Numerals, place: str) -> Figure:
    """A workbook's number counts as it is shown, not as it is stored."""
    is_shown = isinstance(cell, Stored) and is_numeral(cell)
    text = str(cell) if is_shown else numerals.read(cell, place)
    if text.endswith("%"):
        read_number(text[:-1] + "e-2", place)
        text = format(Decimal(text[:-1] + "e-2"), "f")
    # A bare 0 would pass for any probability below one half.
    has_places = cell.has_places if isinstance(cell, Stored) else text != "0"
    return Figure(text, read_number(text, place), has_places)
