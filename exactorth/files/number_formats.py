"""What a workbook's number format shows of a number (ECMA-376, part 1, section 18.8.31)."""

import functools
import operator
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![<>=])[^\]]*\]')
"""Quoted and escaped text, padding, and the brackets of a colour or currency."""
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]*\.?[0-9]+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
DIGITS_KEPT = 15
"""Spreadsheets round a double to this many digits before they round it for show."""
_ROUNDING = Context(prec=1000, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class _Section:
    places: int | None
    """None if the section fixes none, as General, text and fractions do not."""
    is_percent: bool
    is_scientific: bool
    thousands: int
    """A comma after the last digit shows the number in thousands."""
    condition: tuple[str, float] | None


def _section(code: str) -> _Section:
    found = _CONDITION.search(code)
    condition = (found[1], float(found[2])) if found else None
    significand, *exponent = re.split(r"[eE][+-]", _CONDITION.sub("", code))
    decimals = significand.partition(".")[2]
    fixes_places = re.search(r"[0#?]", significand) and "/" not in significand
    places = len(re.findall(r"[0#?]", decimals)) if fixes_places else None
    commas = re.search(r"[0#?](,+)[^0#?]*$", significand)
    return _Section(places, "%" in code, bool(exponent), len(commas[1]) if commas else 0, condition)


@functools.lru_cache(1000)
def _sections(number_format: str) -> list[_Section]:
    return [_section(code) for code in _LITERALS.sub("", number_format).split(";")[:3]]


def _section_for(value: float, sections: list[_Section]) -> _Section:
    """Without conditions, the sections are for positive numbers, negative numbers and zero."""
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None or _COMPARISONS[section.condition[0]](value, section.condition[1]):
                return section
    if value < 0 and len(sections) > 1:
        return sections[1]
    if value == 0 and len(sections) > 2:
        return sections[2]
    return sections[0]


def _rounded(number: Decimal, last_place: int) -> Decimal:
    return number.quantize(Decimal(f"1e{last_place}"), context=_ROUNDING)


def shown_numeral(value: float, number_format: str) -> str | None:
    """A plain numeral with the places that the format shows; None if it fixes none."""
    section = _section_for(value, _sections(number_format))
    if section.places is None:
        return None
    number = Decimal(f"{value:.{DIGITS_KEPT}g}")
    if section.is_scientific:
        return f"{_rounded(number, number.adjusted() - section.places):.{section.places}e}"
    if section.is_percent:
        return f"{_rounded(number.scaleb(2, _ROUNDING), -section.places):f}%"
    last_place = 3 * section.thousands - section.places
    return format(_rounded(number, last_place), "f" if last_place <= 0 else "e")
